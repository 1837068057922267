"""Cancel, Ctrl-C and time limits stop work that would otherwise outlast the test run.

Nothing is timed here: benchmarks/bench_stopping.py measures how soon.
"""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from rivers import random_river

from river_explorer.dashboard.server.jobs import Jobs
from river_explorer.engine import InputError, read_roads, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.runtime.memo import Memo, cached_property
from river_explorer.engine.runtime.parallel import on_all_cores, thread_count
from river_explorer.engine.runtime.stopping import Stop, StoppedError, checkpoint
from river_explorer.sample_data import SAMPLE_STUDY

PATIENCE = 120


def fine_costs():
    river = random_river(1, 3_000, "star")
    cost = np.rint(river.actions.cost * 2_000) + 1
    return replace(river, actions=replace(river.actions, cost=cost))


ENDLESS = {
    "highs": lambda: solve(random_river(1, 6_000, species=3), method="milp", exact=True),
    "greedy": lambda: solve(random_river(1, 200_000), method="greedy"),
    "dp": lambda: solve(fine_costs(), method="dp"),
    "roads": lambda: solve(read_roads(SAMPLE_STUDY), samples=5_000, budgets=()),
}


def endless(name):
    frontier = ENDLESS[name]()
    return lambda: frontier.at_budget(199_000 if name == "dp" else frontier.total_cost / 3)


@pytest.mark.parametrize("name", ENDLESS)
def test_cancel_stops_a_solve(name):
    work, started, ended = endless(name), threading.Event(), threading.Event()

    def job(progress):
        started.set()
        try:
            return work()
        finally:
            ended.set()

    jobs = Jobs()
    running = jobs.find(jobs.start(job))
    assert started.wait(PATIENCE)
    assert not ended.wait(1)
    running.stop.set()
    assert ended.wait(PATIENCE)
    assert running.result is None


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_ctrl_c_stops_the_command_line_without_a_traceback(tmp_path):
    asked = ["solve", "--objective", "travel", "--samples", "5000", "--budget", "10%"]
    command = [sys.executable, "-m", "river_explorer.cli", *asked, "--out", tmp_path / "plan.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert any(line.startswith("note:") for line in process.stderr)
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(2)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 1
        finally:
            process.kill()
        rest = process.stderr.read()
    assert "Stopped." in rest
    assert "Traceback" not in rest
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("method", "seconds"), [("rdp", 1e-6), ("milp", 0.1)])
def test_a_time_limit_gives_the_best_plan_so_far_with_its_gap(method, seconds):
    river = random_river(1, 900, species=2)
    budget, usual = river.total_cost / 10, solve(river)
    plan = solve(river, method=method, exact=True, time_limit=seconds).at_budget(budget)
    assert plan.cost <= budget
    assert usual.plan(budget, Effort.QUICK).value <= plan.value < plan.bound
    assert 0 < plan.gap < 1


def test_a_time_limit_on_resident_fish_gives_a_plan_and_claims_no_proof():
    river = random_river(1, 600, two_way=True)
    frontier = solve(river, objective="connectivity", exact=True, time_limit=1e-6)
    for plan in (frontier.at_budget(500), frontier.at_most(3).at_budget(500)):
        assert plan.gain > 0
        assert plan.gap is None


@pytest.mark.parametrize("method", ["combined", "milp"])
def test_a_time_limit_on_roads_gives_a_plan_from_the_command_line(method, cli, write):
    links = write("links.csv", "from,to,time,survival,cost\na,b,1,0,2\nb,c,1,0,1\na,c,9,1,\n")
    trips = write("trips.csv", "origin,destination\na,b\n")
    asked = ["--method", method, "--time-limit", "0.000001", "--budget", 2, "--json"]
    [plan] = cli("solve", "--roads", links, "--trips", trips, *asked).json["plans"]
    assert (plan["value"], plan["gap"]) == (1, 0)


@pytest.mark.parametrize(
    "options", [{"time_limit": 0}, {"time_limit": np.nan}, {"time_limit": 5, "method": "greedy"}]
)
def test_a_time_limit_that_cannot_work_is_refused(options):
    with pytest.raises(InputError, match="time limit"):
        solve(random_river(1, 5), **options)


class Slow:
    def __init__(self, gate):
        self.gate, self.entered, self.runs = gate, threading.Event(), 0

    @cached_property
    def answer(self):
        self.runs += 1
        self.entered.set()
        return self.gate.wait(PATIENCE)


def test_a_cached_property_holds_up_only_its_own_instance_and_runs_once():
    stuck, free = Slow(threading.Event()), Slow(threading.Event())
    free.gate.set()
    with ThreadPoolExecutor(2) as pool:
        waiting = [pool.submit(lambda: stuck.answer) for _ in range(2)]
        assert stuck.entered.wait(PATIENCE)
        assert free.answer
        assert not any(each.done() for each in waiting)
        stuck.gate.set()
    assert all(each.result() for each in waiting)
    assert stuck.runs == 1


def test_kernels_do_not_queue_behind_another_visitors():
    stuck = Slow(threading.Event())

    def block(_):
        stuck.entered.set()
        return stuck.gate.wait(PATIENCE)

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(on_all_cores, block, range(20 * thread_count()))
        assert stuck.entered.wait(PATIENCE)
        assert on_all_cores(abs, [-1, -2]) == [1, 2]
        assert not other.done()
        stuck.gate.set()


def test_one_visitors_cancel_is_not_anothers():
    memo, stop, first = Memo(1), Stop(), Slow(threading.Event())

    def cancelled():
        assert first.answer
        checkpoint()

    with ThreadPoolExecutor(2) as pool:
        theirs = pool.submit(stop.run, memo.get, "key", cancelled)
        assert first.entered.wait(PATIENCE)
        ours = pool.submit(memo.get, "key", lambda: 42)
        threading.Timer(0.2, lambda: (stop.set(), first.gate.set())).start()
    assert isinstance(theirs.exception(), StoppedError)
    assert ours.result() == 42
