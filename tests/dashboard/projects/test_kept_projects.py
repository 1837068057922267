import errno
import io
import json
import os
import signal
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.client import HTTPException
from itertools import count
from types import SimpleNamespace

import pytest
from keeping import Server, Tab, own_server
from restarting import real_server
from visiting import Visitor

from river_explorer.dashboard.projects import store
from river_explorer.dashboard.server.access import Access
from river_explorer.dashboard.wsgi import application
from river_explorer.engine import InputError, Scenario, read_river
from river_explorer.engine.io.projects.home import data_folder
from river_explorer.engine.runtime.solution_cache import cache_folder


@pytest.fixture
def study(small_table, write):
    return write("study.toml", 'version = 1\n[files]\nbarriers = "barriers.csv"\n')


@pytest.fixture
def two_tabs(study, small_table):
    """On one project, each through a server of its own."""
    first = own_server(study).upload("mine.csv", small_table.read_bytes())
    first.keep("Board").save()
    return first, own_server(study).tab(first.project)


@contextmanager
def unwritable(code=errno.ENOSPC):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    def outside_projects(act):
        def guarded(path, *more, **options):
            is_inside = str(path).startswith(str(data_folder()))
            return refuse() if is_inside else act(path, *more, **options)

        return guarded

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        for name in ("open", "mkdir", "rename") if code == errno.EROFS else ():
            patch.setattr(os, name, outside_projects(getattr(os, name)))
        yield


def packed_table(reply):
    with zipfile.ZipFile(io.BytesIO(reply.data)) as archive:
        return archive.read(next(name for name in archive.namelist() if name.endswith(".csv")))


@pytest.mark.skipif(os.name == "nt", reason="stops a process with a signal")
def test_two_processes_and_a_kill_in_mid_save_lose_nothing_that_was_saved(study, small_table):
    projects, confirmed = data_folder() / "projects", []
    with real_server(study) as (process, address):
        visitor = Visitor(address)
        visitor.open_files({"mine.csv": small_table.read_bytes().replace(b"4.3", b"9.3")})
        figures = visitor.answer(amount=400, lock_out=["E"])["figures"]
        remote = SimpleNamespace(post=lambda route, **body: visitor.post(route, body))
        there = Tab(remote, visitor.view["study"]).ask(lock_out=["E"])
        here = own_server(study).tab(there.project)

        def keep_sixty(tab, name):
            return sum("revision" in tab.keep(f"{name} {n}").save() for n in range(60))

        with ThreadPoolExecutor() as threads:
            assert sum(threads.map(keep_sixty, (here, there), ("here", "there"))) == 120

        def save_for_ever():
            with suppress(OSError, HTTPException):
                for step in count():
                    there.work["view"] = {"steps": [f"{step:0100}"] * 20_000}
                    assert there.save()["revision"]
                    confirmed.append(step)

        (saver := threading.Thread(target=save_for_ever)).start()
        while saver.is_alive():
            if len(confirmed) > 1 and any(projects.glob("*/.draft-*")):
                process.send_signal(signal.SIGSTOP)
                os.waitpid(process.pid, os.WUNTRACED)
                if any(projects.glob("*/.draft-*")):
                    break
                process.send_signal(signal.SIGCONT)
    saver.join()
    assert any(projects.glob("*/.draft-*")), "The kill came in mid-save."

    server = own_server(study)
    assert [(each["name"], each["fault"]) for each in server.listed()] == [("Mine", "")]
    assert server.post("answer", **visitor.view)["figures"] == figures  # By the key that it had.
    tab = Tab(server, visitor.view["study"])
    assert (tab.scenario["lock_out"], len(tab.names)) == (["E"], 120)
    assert tab.work["view"] == {"steps": [f"{confirmed[-1]:0100}"] * 20_000}
    assert "revision" in tab.save(), "The lock went with its holder."


def test_a_save_must_name_the_revision_that_it_builds_on(two_tabs):
    first, stale = two_tabs
    first.ask(lock_out=["B"]).save()
    body = stale.ask(amount=7).body()
    assert stale.server.post("projects/save", **body) == {"isStale": True}
    del body["revision"]
    assert stale.server.send("projects/save", **body).status_code == 400
    assert first.server.tab(first.project).scenario["amount"] != 7


def test_changes_that_do_not_collide_are_merged(two_tabs):
    first, stale = two_tabs
    edit = {"id": "E", "action": None, "field": "cost", "value": 9}
    first.ask(lock_out=["B"], edits=[edit], amount=1).delete("Board").keep("Ours").save()
    assert "merged" in stale.ask(lock_in={"F": None}, max_projects=2, amount=7).keep("Own").save()
    wanted = {"lock_out": ["B"], "lock_in": {"F": None}, "edits": [edit], "max_projects": 2}
    assert stale.scenario == stale.scenario | wanted | {"amount": 7}
    assert stale.names == ["Ours", "Own"]
    first.ask(lock_out=[]).save()
    assert (first.scenario["lock_out"], first.scenario["lock_in"]) == ([], {"F": None})


def test_where_changes_collide_the_first_stands_and_the_other_is_kept(two_tabs):
    first, stale = two_tabs
    first.ask(lock_out=["B"]).keep("Board", amount=1).save()
    stale.ask(lock_in={"B": None}).keep("Board", amount=2)
    stale.server.post("projects/save", **stale.body(), base=stale.base)  # Its reply is lost.
    stale.save()
    assert (stale.scenario["lock_out"], stale.scenario["lock_in"]) == (["B"], {})
    assert stale.names == ["Board", "Board (2)", "What-ifs, in conflict"]
    board, own, copy = stale.work["scenarios"]
    assert (board["amount"], own["amount"], copy["lock_in"]) == (1, 2, {"B": None})


def test_a_tab_on_another_view_keeps_this_views_locks(two_tabs):
    first, stale = two_tabs
    first.ask(lock_out=["B"]).save()
    stale.work["view"] = {"parked": {"river": {"scenario": stale.scenario}}}
    stale.work["view"]["parked"]["river"]["fingerprint"] = first.work["scenarios"][0]["fingerprint"]
    stale.ask(objective="travel").save()
    assert stale.scenario["objective"] == "travel"
    assert stale.work["view"]["parked"]["river"]["scenario"]["lock_out"] == ["B"]


def test_a_stale_tab_adds_to_corrections_and_never_undoes_them(two_tabs, study):
    first, stale = two_tabs
    stale.correct("early", "cost")
    first.correct("cost", "cost*2")
    for undoing in (lambda: stale.correct("cost", "cost*3"), lambda: stale.reread("undo")):
        with pytest.raises(InputError, match="would undo that"):
            undoing()
    assert stale.server.post("projects/save", **stale.body()) == {"isBehind": True}
    assert "Both changes" in stale.correct("late", "cost")
    opened = own_server(study).space.study(stale.study)
    assert list(opened.definition.formulas) == ["early", "cost", "late"]
    assert opened.problem.total_cost == 2 * 590


def test_a_scenario_with_an_unknown_key_is_never_replaced_without_a_copy(two_tabs):
    first, _ = two_tabs
    file = data_folder() / "projects" / first.project / "project.json"
    document = json.loads(file.read_text())
    document["scenario"] |= {"lock_out": ["B"], "colour": "red"}
    document["scenarios"][0]["colour"] = "blue"
    file.write_text(json.dumps(document))
    tab = first.server.tab(first.project)
    tab.work["scenario"] = first.scenario
    for each in (tab, first):
        each.save()
        copy = document["scenario"] | {"name": "What-ifs, as it was saved"}
        assert each.work["scenarios"] == [*document["scenarios"], copy]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_projects_open_on_a_disk_that_refuses_and_saves_resume(two_tabs, study, small_table, code):
    with unwritable(code):
        server = own_server(study)
        tabs = [server.tab(two_tabs[0].project), server.upload("new.csv", small_table.read_bytes())]
        assert tabs[0].names == ["Board"]
        for tab in tabs:
            tab.correct("cost", "cost*2")
            tab.correct("more", "cost")
        for tab in (tabs := [*tabs, server.tab()]):
            assert os.strerror(code) in tab.keep("Later").save()["error"]
            assert tab.pack().mimetype == "application/zip"
    assert all("revision" in tab.save() for tab in tabs)
    server = own_server(study)
    again = [server.tab(tab.project) for tab in tabs]
    assert [tab.names for tab in again] == [["Board", "Later"], ["Later"], ["Later"]]
    assert [server.space.study(tab.study).problem.total_cost for tab in again] == [1180, 1180, 590]


def test_corrections_that_waited_for_room_become_a_copy_if_others_got_there_first(two_tabs):
    first, late = two_tabs
    with unwritable():
        late.correct("late", "cost")
    first.correct("first", "cost")
    late.save()
    assert (late.project != first.project, late.names) == (True, ["Board"])
    studies = [first.server.space.study(first.server.tab(t.project).study) for t in two_tabs]
    assert [list(each.definition.formulas) for each in studies] == [["first"], ["late"]]


def test_a_file_that_is_edited_while_served_never_stands_in_for_the_screen(study, small_table):
    server, on_screen = own_server(study), small_table.read_bytes()
    tab = server.tab()
    small_table.write_bytes(on_screen)  # Saved again, but the same.
    assert packed_table(tab.pack()) == on_screen
    small_table.write_bytes(edited := on_screen.replace(b"4.3", b"9.3"))
    for reply in (tab.pack().json, tab.save()):
        assert "barriers.csv has been changed" in reply["error"]
    with pytest.raises(InputError, match="has been changed"):
        tab.correct("more", "cost")
    assert server.listed() == []

    small_table.write_bytes(on_screen)
    corrected = server.tab()
    corrected.correct("more", "cost")
    small_table.write_bytes(edited)  # Now a project has a copy of what is on screen.
    corrected.correct("most", "cost")
    assert tab.keep("Board").save()["project"]
    for each in (tab, corrected, server.tab(tab.project)):
        assert packed_table(each.pack()) == on_screen


def test_a_damaged_project_is_reported_and_stays(study, small_table):
    server = own_server(study)
    for name in ("manifest", "cut", "newer", "whole"):
        server.upload(f"{name}.csv", small_table.read_bytes())
    ids = {each["name"].lower(): each["id"] for each in server.listed()}
    folders = {name: data_folder() / "projects" / key for name, key in ids.items()}
    (folders["manifest"] / "project.json").write_text('{"format": "river-')
    (folders["newer"] / "project.json").write_text(
        newer := '{"format": "river-explorer-project", "version": 2}'
    )
    table = next(folders["cut"].glob("files/*/*"))
    table.write_text("\n".join(table.read_text().splitlines()[:-1]))

    server = own_server(study)
    faults = {each["name"].lower(): each["fault"] for each in server.listed()}
    assert "damaged" in faults["manifest"]
    assert "Upgrade" in faults["newer"]
    assert "cut.csv is missing or has been changed" in server.opened(ids["cut"])["error"]
    assert "Upgrade" in server.opened(ids["newer"])["error"]
    assert (folders["newer"] / "project.json").read_text() == newer
    assert "without its what-ifs" in server.opened(ids["manifest"])["notice"]
    assert next(folders["manifest"].glob("damaged-*")).read_text() == '{"format": "river-'
    assert server.opened(ids["whole"])["notice"] == ""
    assert len(server.listed()) == 4


def test_tabs_on_the_first_study_never_share_their_work(study, small_table):
    server = own_server(study)
    tabs = [server.tab() for _ in range(3)]
    assert [tab.ask(amount=5).save()["project"] for tab in tabs] == [""] * 3
    assert len(server.listed()) == 1
    for tab, key in zip(tabs, "BCE", strict=True):
        tab.ask(lock_out=[key]).save()
    assert [server.tab(tab.project).scenario["lock_out"] for tab in tabs] == [["B"], ["C"], ["E"]]
    for tab in tabs:
        assert server.post("projects/delete", project=tab.project) == {}
    assert list((data_folder() / "projects").iterdir()) == []
    assert small_table.exists()


def test_the_button_packs_what_the_upload_box_opens(study, small_table, tmp_path):
    tab = own_server(study).upload("mine.csv", small_table.read_bytes())
    tab.ask(amount=400, lock_out=["B"]).keep("Mine")
    tab.work["view"] = {"later": [1, {"key": 2}], "parked": {"roads": {"at": f"{tab.study}.roads"}}}
    packed = tab.pack().data
    assert tab.project.encode() not in zipfile.ZipFile(io.BytesIO(packed)).read("project.json")
    (path := tmp_path / "sent.zip").write_bytes(packed)
    expected = replace(Scenario(), amount=400, lock_out=("B",)).plan(read_river(study))
    assert Scenario.load(path).plan(read_river(path)).value == expected.value

    for other in (own_server(study), Server(application(study))):
        found = other.upload("sent.zip", packed)
        assert found.work["scenarios"] == tab.work["scenarios"]
        assert (found.scenario["lock_out"], found.work["view"]["later"]) == (["B"], [1, {"key": 2}])
    assert Server(application(path)).post("study")["scenario"]["lock_out"] == ["B"]


def test_a_shared_server_keeps_nothing_unless_asked(study, small_table):
    assert not Access("a token of some length").keeping_projects(None).keeps_projects
    server = Server(application(study))
    tab = server.upload("mine.csv", small_table.read_bytes())
    assert "does not keep" in tab.save()["error"]
    assert [*data_folder().iterdir(), *cache_folder().glob("readings/*")] == []
    others = (
        server.upload("again.csv", small_table.read_bytes()),
        server.upload("sent.zip", tab.keep("Board").pack().data),
    )
    own, again, colleagues = (
        server.post("projects/work", study=t.study)["shelf"] for t in (tab, *others)
    )
    assert own == again != colleagues


def test_on_a_shared_server_projects_are_private_and_bounded(study, small_table, monkeypatch):
    monkeypatch.setattr(store, "MOST_HOSTED", 2)
    server = Server(application(study, keep_projects=True))
    assert server.tab().save()["project"] == ""
    tabs = [server.upload(f"{name}.csv", small_table.read_bytes()) for name in "abc"]
    first, second, third = (tab.save() for tab in tabs)
    assert "is full" in third["error"]
    assert "figures" in server.post("answer", **tabs[2].body())

    server = Server(application(study, keep_projects=True))
    assert server.listed() == server.listed("*", "..", "0" * 32) == []
    assert [each["name"] for each in server.listed(first["project"])] == ["A"]
    assert "error" in server.post("projects/delete", project="..")
    monkeypatch.setattr(store, "MOST_HOSTED_BYTES", 10_000)
    large = tabs[0].body() | {"view": {"text": "x" * 10_000}}
    assert "is full" in server.post("projects/save", **large)["error"]

    readings = len(list(cache_folder().glob("readings/*")))
    os.utime(data_folder() / "hosted-projects" / second["project"], (1, 1))
    server = Server(application(study, keep_projects=True))
    assert [each["name"] for each in server.listed(first["project"], second["project"])] == ["A"]
    assert len(list(cache_folder().glob("readings/*"))) == readings - 1
