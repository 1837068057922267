"""HiGHS runs in a process that ends when it must. Nothing here is timed."""

import math
import os
import subprocess
import sys
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy import sparse

from river_explorer.engine.runtime import workers
from river_explorer.engine.runtime.highs import Highs, running
from river_explorer.engine.runtime.stopping import OutOfTimeError, Stop, StoppedError, deadline_in
from river_explorer.engine.runtime.workers import Worker, WorkerEndedError, channel

PATIENCE = 120
OFFSET = 700.0


def knapsacks(rows, items, seed=0):
    """With 30 rows and 500 items, plans come at once and the proof takes years."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 1_000, (rows, items)).astype(float)
    worth, room = sizes.mean(axis=0) + rng.integers(500, size=items), sizes.sum(axis=1) / 2
    every = np.ones(items, bool)
    matrix = sparse.csc_array(sizes)
    solver = Highs(matrix, room, worth, forced=~every, allowed=every, gap=0, offset=OFFSET)
    return solver, sizes, room, worth


def is_solved_right(seed):
    solver, sizes, room, worth = knapsacks(3, 10, seed)
    plans = np.array(list(product((0, 1), repeat=10)))
    best = (plans @ worth)[(plans @ sizes.T <= room).all(axis=1)].max()
    taken, bound = solver.best()
    return (worth @ taken, bound) == pytest.approx((best, best + OFFSET))


@pytest.fixture
def in_mid_solve(monkeypatch):
    """Calls a function with HiGHS's process, once that has reported a plan and a bound."""
    call, awaited = Worker.call, channel.awaited

    def arrange(act):
        def watched(worker, work):
            def wait(future):
                reports = work.args[1]._work.__self__
                while reports["taken"] is None or reports["bound"] == math.inf:
                    assert not future.done()
                    threading.Event().wait(0.01)
                seen.append(worker.process)
                act(worker.process)
                return awaited(future)

            with monkeypatch.context() as patch:
                patch.setattr(channel, "awaited", wait)
                return call(worker, work)

        seen = []
        monkeypatch.setattr(Worker, "call", watched)
        return seen

    return arrange


def raising(fault):
    def act(_):
        raise fault

    return act


def test_a_process_that_is_killed_at_the_deadline_leaves_its_best_plan_and_bound(in_mid_solve):
    solver, sizes, room, worth = knapsacks(30, 500)
    seen = in_mid_solve(raising(OutOfTimeError))
    taken, bound = solver.best()
    assert seen[0].poll() is not None
    assert (sizes @ taken <= room).all()
    assert worth @ taken + OFFSET < bound <= worth.sum() + OFFSET


def test_a_deadline_ends_a_process_that_does_not_answer(monkeypatch):
    started, popen = [], subprocess.Popen

    def deaf(_, **options):
        started.append(popen([sys.executable, "-c", "import time; time.sleep(600)"], **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", deaf)
    monkeypatch.setattr(workers, "_resting", defaultdict(list))
    solver = knapsacks(30, 500)[0]  # More than a pipe holds.
    assert solver.best(deadline_in(0.1)) == (None, math.inf)
    assert started[0].poll() is not None


@pytest.mark.parametrize("fault", [StoppedError, KeyboardInterrupt])
def test_cancel_and_ctrl_c_kill_the_process(in_mid_solve, fault):
    stop = Stop()
    seen = in_mid_solve((lambda _: stop.set()) if fault is StoppedError else raising(fault))
    with pytest.raises(fault):
        stop.run(knapsacks(30, 500)[0].best)
    assert seen[0].poll() is not None


def test_a_crash_is_an_error_and_not_an_answer(in_mid_solve):
    in_mid_solve(lambda process: process.kill())
    with pytest.raises(WorkerEndedError):
        knapsacks(30, 500)[0].best()


def test_every_bound_on_the_way_holds_for_the_optimum():
    class Recorded(dict):
        def update(self, news):
            bounds.extend([news["bound"]] if "bound" in news else [])
            super().update(news)

    bounds, reports = [], Recorded()
    solver, _, _, worth = knapsacks(4, 30)
    solver.start_from(np.arange(3))
    assert running.solve(solver._program | {"deadline": math.inf}, reports.update) == "kOptimal"
    assert len(set(bounds)) > 2
    assert min(bounds) == pytest.approx(worth @ reports["taken"] + OFFSET)


def test_a_process_is_used_again_unless_it_died_and_threads_do_not_share_one():
    assert is_solved_right(0)
    resting = workers._resting[os.getpid(), "HiGHS"]
    last = resting[-1][0].process
    assert is_solved_right(1)
    assert resting[-1][0].process is last
    last.kill()
    last.wait()
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(is_solved_right, range(8)))
    assert last not in [worker.process for worker, _ in resting]


def test_it_works_in_a_script_with_no_guard_and_never_outlives_it(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"""
import sys, threading, time
sys.path.append({str(Path(__file__).parent)!r})
from functools import partial
from river_explorer.engine.runtime.workers import Callback, Worker
from test_highs import knapsacks, running
program, reports = knapsacks(30, 500)[0]._program | {{"deadline": float("inf")}}, {{}}
work = partial(running.solve, program, Callback(reports.update))
threading.Thread(target=Worker().call, args=(work,), daemon=True).start()
while "taken" not in reports:
    time.sleep(0.01)
print("solving", flush=True)
input()
"""
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, script], stdin=pipe, stdout=pipe) as parent:
        try:
            assert parent.stdout.readline().strip() == b"solving"
            children = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert children
    for _ in range(PATIENCE * 20):
        if not (children := list(filter(is_running, children))):
            break
        threading.Event().wait(0.05)
    for child in children:
        child.kill()
    assert children == []


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
