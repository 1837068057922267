"""Tabs on two servers work on projects of the same data, while servers die and the disk fills.

The model knows only what each tab did, and which of its saves were acknowledged. Every scenario,
edit and correction carries a number of its own, by which it is found again on disk.
"""

import errno
import os
import tempfile
import threading
from collections import defaultdict
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)
from keeping import own_server

from river_explorer.engine import InputError
from river_explorer.engine.io.projects.contents import check_intact, manifest_in, study_in
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.loader import Loader

TABS, SERVERS = st.integers(0, 3), st.integers(0, 1)
BARRIERS, NAMES = st.sampled_from("BC"), st.sampled_from(["Board", "Mine"])


class Killed(BaseException):
    """Nothing in the server catches it, and the tab gets no reply."""


def what_ifs(scenario):
    locks = {("lock", key, "in") for key in scenario["lock_in"]}
    locks |= {("lock", key, "out") for key in scenario["lock_out"]}
    return locks | {("edit", each["id"], each["value"]) for each in scenario["edits"]}


def named(scenarios):
    return {("named", "", each["amount"]) for each in scenarios if "conflict" not in each["name"]}


def corrections(tab):
    formulas = tab.server.space.study(tab.study).definition.formulas
    return {("correction", "", each) for each in formulas}


class Office(RuleBasedStateMachine):
    def __init__(self, table, seen):
        super().__init__()
        self.table, self.seen, self.numbers = table, seen, count(1000)
        self.patch, self.folder = pytest.MonkeyPatch(), tempfile.TemporaryDirectory()
        self.patch.setenv("RIVER_EXPLORER_DATA", self.folder.name)
        self.is_full, self.steps_left = False, None
        self.patch.setattr(os, "fsync", self.fsync)
        for name in ("rename", "replace"):
            self.patch.setattr(os, name, self.mortal(getattr(os, name)))
        # Importing would take most of the time, and the corrections here change no value.
        river = Loader(study_from(None, barriers=table)).read()
        self.patch.setattr(Loader, "_imported", lambda *_: river)
        self.servers, self.tabs = [self.new_server(), self.new_server()], {}
        self.acknowledged = defaultdict(set)
        """By project, what it must hold."""
        self.allowed = defaultdict(set)
        """By project, all that its own tabs have had."""
        self.touched = defaultdict(set)
        """By project and what-if, the tabs that changed it."""

    def teardown(self):
        self.patch.undo()
        self.folder.cleanup()

    def fsync(self, _file):
        if self.is_full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def mortal(self, rename):
        def step(path):
            # A job's thread would die alone, and leave its tab waiting for ever.
            is_request = threading.current_thread() is threading.main_thread()
            if self.steps_left is not None and is_request and self.folder.name in str(path):
                self.steps_left -= 1
                if self.steps_left < 0:
                    raise Killed

        return lambda old, new: (step(new), rename(old, new), step(new))

    def new_server(self):
        return own_server(self.table.with_name("study.toml"), cache=False)

    def seat(self, at, tab):
        tab.done, tab.undone, tab.had = set(), set(), corrections(tab)
        tab.had |= what_ifs(tab.scenario) | named(tab.work["scenarios"])
        self.tabs[at] = tab
        self.allowed[tab.study.partition("-")[0]] |= tab.had
        return tab

    def did(self, tab, before):
        """Record the difference that an action made to what the tab shows."""
        after = what_ifs(tab.scenario) | named(tab.work["scenarios"])
        tab.done = (tab.done | (after - before)) - (before - after)
        tab.undone |= before - after
        tab.had |= after

    def acting(self, at, action):
        tab = self.tabs[at]
        before = what_ifs(tab.scenario) | named(tab.work["scenarios"])
        action(tab)
        self.did(tab, before)

    @initialize()
    def start(self):
        """Two tabs on one project, one on another of the same data, and one on the first study."""
        mine = self.seat(0, self.servers[0].upload("barriers.csv", self.table.read_bytes()))
        self.seat(1, self.servers[1].tab(mine.project))
        self.seat(2, self.servers[0].upload("barriers.csv", self.table.read_bytes()))
        self.seat(3, self.servers[0].tab())

    @rule(at=TABS, server=SERVERS, like=TABS, how=st.sampled_from(["recent", "zip", "first"]))
    def open_another(self, at, server, like, how):
        other, server = self.tabs[like], self.servers[server]
        if how == "first":
            self.seat(at, server.tab())
        elif how == "recent" and other.project:
            self.seat(at, server.tab(other.project))
        elif (packed := other.pack()).mimetype == "application/zip":
            tab = self.seat(at, server.upload("sent.zip", packed.data))
            assert tab.work["scenarios"] == other.work["scenarios"]
            assert corrections(tab) == corrections(other)

    @rule(at=TABS, key=BARRIERS, lock=st.sampled_from(["in", "out", None]), saves=st.booleans())
    def lock(self, at, key, lock, saves):
        now = self.tabs[at].scenario
        ins = [each for each in now["lock_in"] if each != key] + [key] * (lock == "in")
        outs = [each for each in now["lock_out"] if each != key] + [key] * (lock == "out")
        self.acting(at, lambda tab: tab.ask(lock_in=dict.fromkeys(ins), lock_out=outs))
        if saves:
            self.save(at)

    @rule(at=TABS, key=BARRIERS)
    def edit(self, at, key):
        edits = [each for each in self.tabs[at].scenario["edits"] if each["id"] != key]
        edits.append({"id": key, "action": None, "field": "cost", "value": next(self.numbers)})
        self.acting(at, lambda tab: tab.ask(edits=edits))
        self.save(at)

    @rule(at=TABS, server=SERVERS, key=BARRIERS, other_key=BARRIERS)
    def edit_in_two_tabs(self, at, server, key, other_key):
        self.open_another((at + 1) % 4, server, at, "recent")
        self.edit(at, key)
        self.edit((at + 1) % 4, other_key)

    @rule(at=TABS, server=SERVERS)
    def correct_in_two_tabs(self, at, server):
        self.open_another((at + 1) % 4, server, at, "recent")
        self.correct(at)
        self.correct((at + 1) % 4)

    @rule(at=TABS, name=NAMES, saves=st.booleans())
    def keep(self, at, name, saves):
        self.acting(at, lambda tab: tab.keep(name, amount=next(self.numbers)))
        if saves:
            self.save(at)

    @rule(at=TABS, name=NAMES)
    def delete(self, at, name):
        self.acting(at, lambda tab: tab.delete(name))

    @rule(at=TABS)
    def correct(self, at):
        tab, column = self.tabs[at], f"column{next(self.numbers)}"
        try:
            self.seen["joined"] += bool(tab.correct(column, "cost*2"))
        except InputError as fault:
            if "no longer open" not in str(fault):
                raise
            return
        tab.had |= corrections(tab)
        self.allowed[tab.study.partition("-")[0]] |= tab.had
        tab.done.add(("correction", "", column))
        self.save(at)

    @rule(at=TABS)
    def save(self, at):
        tab = self.tabs[at]
        home = tab.project or tab.study.partition("-")[0]
        self.acknowledged[home] -= tab.undone
        self.allowed[home] |= tab.had
        for fact in tab.done | tab.undone:
            self.touched[home, fact[:2]].add(tab)
        reply = tab.save()
        self.allowed[tab.project or tab.study.partition("-")[0]] |= tab.had
        if "revision" in reply:
            self.acknowledged[tab.project] |= tab.done
            tab.done, tab.undone = set(), set()
            tab.had |= what_ifs(tab.scenario) | named(tab.work["scenarios"])
            self.seen["merged"] += "merged" in reply
            self.seen["conflict"] += any("conflict" in name for name in tab.names)
        elif reply.get("isBehind"):
            assert not tab.project  # Its server died before the disk had room for a project.
        else:
            assert self.is_full
            assert "No space left" in reply["error"]
            self.seen["refused"] += 1

    @rule(is_full=st.sampled_from([False, False, True]))
    def fill_or_free_the_disk(self, is_full):
        self.is_full = is_full

    @rule(at=TABS, steps=st.integers(0, 2), corrects=st.booleans())
    def kill_in_mid_save(self, at, steps, corrects):
        tab, self.steps_left = self.tabs[at], steps
        with suppress(Killed):
            self.correct(at) if corrects else self.save(at)
        self.seen["killed"] += self.steps_left < 0
        dead, self.steps_left = tab.server, None
        self.servers[self.servers.index(dead)] = new = self.new_server()
        for each in self.tabs.values():
            if each.server is dead:
                each.server = new
                # A correction that was never acknowledged lived only in that server.
                each.done = {fact for fact in each.done if fact[0] != "correction"}

    @invariant()
    def nothing_is_lost_and_nothing_crosses(self):
        folders = {path.name: path for path in Path(self.folder.name).glob("projects/[!.]*")}
        assert {key for key, facts in self.acknowledged.items() if facts} <= set(folders)
        for key, folder in folders.items():
            manifest, study = manifest_in(folder, key), study_in(folder)
            check_intact(study)
            held = named(manifest.scenarios) | {("correction", "", f) for f in study.formulas}
            held |= what_ifs(manifest.scenario) if manifest.scenario else set()
            copies = [what_ifs(s) for s in manifest.scenarios if "conflict" in s["name"]]
            for fact in self.acknowledged[key] - held:
                assert len(self.touched[key, fact[:2]]) > 1, fact
                assert any(fact in copy for copy in copies), fact
            # A project whose making was never acknowledged holds one tab's work.
            owners = [self.allowed[key]] if key in self.allowed else self.allowed.values()
            assert any(held <= own | self.in_flight(key, held) for own in owners)

    def in_flight(self, key, held):
        """Corrections that were written by a server that died before it could say so."""
        elsewhere = set().union(*(own for other, own in self.allowed.items() if other != key))
        return {fact for fact in held if fact[0] == "correction"} - elsewhere


def test_nothing_acknowledged_is_lost_and_nothing_crosses_between_projects(small_table, write):
    write("study.toml", 'version = 1\n[files]\nbarriers = "barriers.csv"\n')
    seen = defaultdict(int)
    office = Office(small_table, seen)
    try:  # One run that meets every fault, whatever is drawn afterwards.
        for step, *arguments in (
            (office.start,),
            (office.edit_in_two_tabs, 0, 1, "B", "B"),
            (office.correct_in_two_tabs, 0, 1),
            (office.fill_or_free_the_disk, True),
            (office.keep, 2, "Board", True),
            (office.fill_or_free_the_disk, False),
            (office.kill_in_mid_save, 2, 1, False),
            (office.save, 2),
        ):
            step(*arguments)
            office.nothing_is_lost_and_nothing_crosses()
    finally:
        office.teardown()
    assert all(seen[each] for each in ("merged", "conflict", "joined", "refused", "killed")), seen
    run_state_machine_as_test(
        lambda: Office(small_table, seen),
        # Shrinking a failure would take minutes.
        settings=settings(max_examples=10, stateful_step_count=30, phases=[Phase.generate]),
    )
