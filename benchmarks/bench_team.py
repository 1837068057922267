"""Twenty visitors drag, lock and export on one server, while others' long solves run.

The baseline is one such visitor with nobody else. An argument gives the number of runs.
"""

import random
import secrets
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np
import psutil
from measuring import heading, report, synthetic_study, timed

# isort: split
from visiting import Visitor

VIEWS = ["river"] * 16 + ["roads", "landscape"] * 2
SOLVING_IN = ["roads", "landscape"]
SECONDS, SECONDS_ALONE, RUNS = 60, 20, 3
GRACE_SECONDS = 0.4


def visitor_in(address, kind):
    visitor = Visitor(address)
    visitor.open_study(f"{visitor.view['study']}.{kind}")
    return visitor


def project_ids(visitor, *, effort="finished"):
    return [row["id"] for row in visitor.table(effort=effort)["response"]["table"]["rowData"]]


@contextmanager
def at_rest(visitor):
    """As on the page: the finished plan is asked for, and given up when the slider moves on."""
    ticket = {"ticket": secrets.token_hex()}
    with ThreadPoolExecutor(1) as pool:
        finishing = pool.submit(visitor.post, "answer", visitor.view | ticket)
        yield "finished" if wait([finishing], GRACE_SECONDS).done else "at_once"
        visitor.post("abandon", ticket)
    assert "error" not in finishing.result()


def visit(address, number, goes_on, seed, longest_pause=5):
    """A drag of ten steps in a second, a pause to read, and at times a lock or an export."""
    rng, kind, times = random.Random(seed + number), VIEWS[number], defaultdict(list)
    visitor = visitor_in(address, kind)
    opening = visitor.view["scenario"]["amount"]
    time.sleep(longest_pause * rng.random())
    while goes_on():
        budget = opening * 10 ** rng.uniform(-0.5, 1)
        for step in range(10):
            seconds = timed(visitor.answer, effort="at_once", amount=budget * (1 + step / 20))[0]
            times[f"lookups in the {kind} view"].append(seconds)
            time.sleep(0.1)
        with at_rest(visitor) as effort:
            ids = project_ids(visitor, effort=effort)
            time.sleep(rng.uniform(1, longest_pause))
        if kind == "river" and rng.random() < 0.3:
            times["river locks"].append(timed(visitor.answer, lock_out=[rng.choice(ids)])[0])
            visitor.curve()
        if kind == "river" and rng.random() < 0.15:
            times["exports"].append(timed(visitor.export, "xlsx")[0])
    return times


def lock_and_refine(address, kind, goes_on, seed):
    """Without a pause. As on the page, the table and the curve are asked for beside the figures."""
    rng, visitor, times = random.Random(seed), visitor_in(address, kind), defaultdict(list)
    ids = project_ids(visitor)

    def ask():
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(lambda send: send(), (visitor.answer, visitor.table, visitor.curve)))

    while goes_on():
        locked = rng.sample(ids, 2)
        times[f"{kind} locks"].append(timed(visitor.answer, effort="at_once", lock_out=locked)[0])
        times[f"{kind} refinements"].append(timed(ask)[0])
    return times


def import_and_solve(address, goes_on):
    folder, times = synthetic_study(100_000).parent, defaultdict(list)
    files = {
        name: (folder / name).read_bytes()
        for name in ("study.toml", "streams.gpkg", "barriers.csv", "actions.csv")
    }
    while goes_on():
        visitor = Visitor(address)
        times["imports of 100,000 barriers"].append(timed(visitor.open_files, files)[0])
        for part in ("sites", "vertices"):
            visitor.fetch(f"_river/drawing/{visitor.view['study']}/{part}")
    return times


def milliseconds(seconds):
    return ", ".join(f"{1e3 * each:,.0f}" for each in np.percentile(seconds, [50, 95])) + " ms"


def until_idle(server):
    """So that no baseline is slowed by what the server does ahead, or has left to do."""
    whole = psutil.Process(server.pid)

    def spent():
        return sum(sum(each.cpu_times()[:4]) for each in (whole, *whole.children(recursive=True)))

    before = -1
    while spent() - before > 0.1:
        before = spent()
        time.sleep(2)


def for_seconds(seconds):
    until = time.monotonic() + seconds
    return lambda: time.monotonic() < until


def alone(address, seed):
    times = {}
    for kind in dict.fromkeys(VIEWS):
        name, goes_on = f"lookups in the {kind} view", for_seconds(SECONDS_ALONE)
        times[name] = visit(address, VIEWS.index(kind), goes_on, seed, longest_pause=1)[name]
    return times


def together(address, seed):
    """The visitors stay until the last import is on screen, so they meet every stage of it."""
    goes_on, times = for_seconds(SECONDS), defaultdict(list)
    with ThreadPoolExecutor(len(VIEWS) + len(SOLVING_IN) + 1) as pool:
        importing = pool.submit(import_and_solve, address, goes_on)

        def stays():
            return not importing.done()

        everyone = [
            importing,
            *(pool.submit(visit, address, number, stays, seed) for number in range(len(VIEWS))),
            *(pool.submit(lock_and_refine, address, kind, stays, seed) for kind in SOLVING_IN),
        ]
    for each in everyone:
        for what, seconds in each.result().items():
            times[what] += seconds
    return times


def one_run(server, address, run):
    until_idle(server)
    baseline, times = alone(address, 200 * run), together(address, 200 * run + 100)
    heading(f"Run {run + 1}: {len(VIEWS)} visitors beside three who solve: median, 95th percentile")
    for what, seconds in sorted(times.items()):
        report(f"{len(seconds):,} {what}", milliseconds(seconds))
        if what in baseline:
            ratio = np.percentile(seconds, 95) / np.percentile(baseline[what], 95)
            report(f"  {len(baseline[what])} with nobody else", milliseconds(baseline[what]))
            report("  the one 95th percentile ÷ the other", f"{ratio:.1f}×")


def main(runs=RUNS):
    sys.setswitchinterval(0.0002)  # Real visitors do not wait for each other's interpreter.
    synthetic_study(100_000)
    command = [sys.executable, "-m", "river_explorer.cli", "serve", "--no-browser", "--port", "0"]
    command.append("--no-keep-projects")  # As a team's server, which caches no upload.
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(word for word in server.stdout.readline().split() if "://" in word)
            for kind in dict.fromkeys(VIEWS):
                visitor_in(address, kind).export("xlsx")
            Visitor(address).answer(lock_out=["C-7"])
            for run in range(int(runs)):
                one_run(server, address, run)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
