"""Twenty visitors drag, lock and export on one server while another's long solve runs."""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from measuring import heading, report, synthetic_study, timed

# isort: split
from visiting import Visitor

VISITORS, SECONDS = 20, 60


def visit(address, number, until):
    """A drag of ten steps in a second, a pause to read, and at times a lock or an export."""
    rng, visitor, times = (
        random.Random(number),
        Visitor(address),
        {"lookup": [], "lock": [], "export": []},
    )
    time.sleep(5 * rng.random())
    while time.monotonic() < until:
        budget = 10 ** rng.uniform(6, 7.7)
        for step in range(10):
            times["lookup"].append(timed(visitor.answer, amount=budget * (1 + step / 20))[0])
            time.sleep(0.1)
        rows = visitor.table()["response"]["table"]["rowData"]
        if rng.random() < 0.3:
            times["lock"].append(timed(visitor.answer, lock_out=[rng.choice(rows)["id"]])[0])
            visitor.curve()
        if rng.random() < 0.15:
            times["export"].append(timed(visitor.export, "xlsx")[0])
        time.sleep(rng.uniform(1, 5))
    return times


def solve_on_and_on(address, until):
    folder = synthetic_study(100_000).parent
    files = {
        name: (folder / name).read_bytes()
        for name in ("study.toml", "streams.gpkg", "barriers.csv", "actions.csv")
    }
    seconds = []
    while time.monotonic() < until:
        seconds.append(timed(Visitor(address).open_files, files)[0])
    return seconds


def milliseconds(seconds):
    return ", ".join(f"{1e3 * each:.0f}" for each in np.percentile(seconds, [50, 95])) + " ms"


synthetic_study(100_000)
command = [sys.executable, "-m", "river_explorer.cli", "serve", "--no-browser", "--port", "0"]
with subprocess.Popen(
    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
) as server:
    try:
        address = next(word for word in server.stdout.readline().split() if "://" in word)
        first = Visitor(address)
        first.answer(lock_out=["C-7"]), first.export("xlsx"), first.answer(lock_out=[])
        alone = [timed(first.answer, amount=1e6 * step)[0] for step in range(1, 50)]
        until = time.monotonic() + SECONDS
        with ThreadPoolExecutor(VISITORS + 1) as pool:
            solves = pool.submit(solve_on_and_on, address, until)
            visits = list(pool.map(lambda number: visit(address, number, until), range(VISITORS)))
    finally:
        server.terminate()

heading(f"{VISITORS} visitors on the sample, while 100,000 barriers are imported and solved")
report("a lookup with nobody else: median, 95th percentile", milliseconds(alone))
for what in visits[0]:
    seconds = [each for visit in visits for each in visit[what]]
    report(
        f"{len(seconds):,} {what}s, with no error: median, 95th percentile", milliseconds(seconds)
    )
report("the long job", ", ".join(f"{each:.0f} s" for each in solves.result()))
