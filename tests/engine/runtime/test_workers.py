"""Calls in a worker process. Nothing here is timed."""

import gc
import math
import os
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

from river_explorer.engine.runtime import stopping
from river_explorer.engine.runtime.memo import cached_property
from river_explorer.engine.runtime.stopping import Stop, StoppedError, checkpoint, within
from river_explorer.engine.runtime.workers import (
    Callback,
    Lent,
    Worker,
    WorkerEndedError,
    apart,
    briefly,
    long_work,
    own_worker,
)

PATIENCE = 60
SEEN = weakref.WeakSet()


@pytest.fixture(scope="module")
def worker():
    yield (started := Worker(niceness=2))
    started.end()


@dataclass(frozen=True, eq=False)
class Table(Lent):
    rows: np.ndarray
    name: str = ""

    @cached_property
    def reader(self):
        return os.getpid(), threading.Lock()  # It could not be sent.


@long_work
def looked_at(table):
    SEEN.add(table)
    return id(table), id(table.rows), table.reader[0], table


def count_seen():
    return len(SEEN)


def until_stopped(progress):
    progress("begun")
    try:
        for _ in range(100 * PATIENCE):
            threading.Event().wait(0.01)
            checkpoint()
    except StoppedError:
        Stop().run(progress, "stopped")


def best_by_the_deadline():
    while True:
        try:
            checkpoint()
        except stopping.OutOfTimeError:
            return "the best so far"


def test_long_work_stays_here_unless_a_worker_takes_it(worker):
    assert apart(os.getpid) == os.getpid()
    assert worker.taking_long_work(apart, os.getpid) == worker.process.pid != os.getpid()


@pytest.mark.skipif(os.name == "nt", reason="asks for a niceness")
def test_it_has_a_low_priority_within_this_session(worker):
    assert worker.call(partial(os.nice, 0)) == min(os.nice(0) + 2, 19)
    assert worker.call(partial(os.getsid, 0)) == os.getsid(0)
    assert worker.call(os.getpgrp) != os.getpgrp()


def test_what_is_lent_goes_once_comes_back_as_itself_and_is_forgotten(worker):
    table, ask = Table(np.arange(5)), partial(worker.taking_long_work, looked_at)
    assert table.reader[0] == os.getpid()
    first, again, renamed = ask(table), ask(table), ask(replace(table, name="copy"))
    assert first == again
    assert first[2:] == (worker.process.pid, table)
    assert (renamed[0] != first[0], renamed[1]) == (True, first[1])
    del table, first, again, renamed
    gc.collect()
    for _ in range(100 * PATIENCE):
        if worker.call(count_seen) == 0:
            return
        threading.Event().wait(0.01)
    pytest.fail("The worker still holds the tables.")


def test_a_stop_reaches_one_call_and_no_other(worker):
    stop, heard = Stop(), {"begun": threading.Event(), "stopped": threading.Event()}
    progress = Callback(lambda news: heard[news].set())
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(stop.run, worker.call, partial(until_stopped, progress))
        assert heard["begun"].wait(PATIENCE)
        pid = worker.call(os.getpid)
        stop.set()
        with pytest.raises(StoppedError):
            waiting.result()
    assert heard["stopped"].wait(PATIENCE)
    assert worker.call(os.getpid) == pid


def test_brief_work_goes_to_a_spare_worker_only_while_the_first_is_crowded(worker):
    def where(**how):
        return worker.taking_long_work(partial(briefly, os.getpid, **how))

    assert (where(), where(else_here=True)) == (worker.process.pid, os.getpid())
    stop, begun = Stop(), threading.Semaphore(0)
    long = partial(until_stopped, Callback(lambda _: begun.release()))
    with ThreadPoolExecutor(3) as pool:
        for _ in range(3):
            pool.submit(stop.run, worker.call, long)
            assert begun.acquire(timeout=PATIENCE)
        seen = [where(else_here=True), where()]
        while seen[-1] == os.getpid() or len(seen) < 3:
            seen.append(where(else_here=True))
        stop.set()
    assert seen[0] == os.getpid()
    assert seen[1] == seen[-1] == worker.spare.process.pid != worker.process.pid
    worker.spare.end()


def test_at_a_time_limit_the_work_still_gives_what_it_has(worker):
    with within(0.2):
        assert worker.taking_long_work(apart, best_by_the_deadline) == "the best so far"


def test_a_fault_comes_back_as_it_was_raised(worker):
    with pytest.raises(ValueError, match="domain") as raised:
        worker.call(partial(math.sqrt, -1))
    assert "In the other process" in str(raised.value.__cause__)
    with pytest.raises(TypeError, match="pickle"):
        worker.call(threading.Lock)


def test_a_crash_is_an_error_and_the_next_call_starts_afresh(worker):
    table = Table(np.arange(5))
    before = worker.taking_long_work(looked_at, table)[2]
    with pytest.raises(WorkerEndedError):
        worker.call(partial(os._exit, 1))
    assert worker.taking_long_work(looked_at, table)[2] not in (before, os.getpid())


def test_long_work_that_is_given_an_executor_stays_here(worker):
    where = long_work(lambda executor: os.getpid())
    with ThreadPoolExecutor(1) as pool:
        assert worker.taking_long_work(partial(where, executor=pool)) == os.getpid()


def test_ending_a_worker_on_purpose_is_no_crash(worker):
    with pytest.raises(StoppedError):
        worker.call(partial(until_stopped, Callback(lambda _: worker.end())))


def test_a_worker_of_ones_own_is_used_again_but_never_shared():
    with own_worker("a test") as first, own_worker("a test", may_rest=False) as second:
        pids = first.call(os.getpid), second.call(os.getpid)
    assert pids[0] != pids[1]
    assert second.process.poll() is not None
    with own_worker("a test", may_rest=False) as third:
        assert third.call(os.getpid) == pids[0]
