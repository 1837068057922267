"""What the benchmarks share: synthetic studies, clocks and a result table."""

import gc
import io
import os
import platform
import resource
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import psutil

from river_explorer.engine import read_river, solve
from river_explorer.sample_data.generate import write_sample

RELEASES = {"0.1.0": "20e6f49", "0.2.0": "8ee1b8a"}
DISSERTATION_SIZE = 8_162
ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
sys.path.append(str(ROOT / "tests"))  # For the browser driver.


def synthetic_study(barriers, seed=1):
    folder = Path(tempfile.gettempdir()) / "river-explorer-benchmarks" / f"{barriers}-{seed}"
    if not (folder / "study.toml").exists():
        write_sample(folder, barriers=barriers, seed=seed)
    return folder / "study.toml"


def synthetic_river(barriers=DISSERTATION_SIZE, seed=1):
    return read_river(synthetic_study(barriers, seed))


def deerfield():
    return read_river(
        rivers=DATA / "deerfield/streams.gpkg",
        barriers=DATA / "deerfield/crossings.geojson",
        columns={"passability": "new_aq_sc"},
    )


def release_in(folder, release="0.1.0"):
    """A folder from which Python imports this release."""
    command = ["git", "archive", RELEASES[release]]
    packed = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder / "river_explorer", filter="data")
    return folder


def timed(work, *arguments, repeats=1, **options):
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work(*arguments, **options)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def _children_seconds():
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for child in psutil.Process().children():
        with suppress(psutil.NoSuchProcess):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def cpu_timed(work, *arguments, **options):
    """The processor seconds, with those of HiGHS's process, and the result."""
    before = _children_seconds()
    started = time.process_time()
    result = work(*arguments, **options)
    own = time.process_time() - started
    return own + _children_seconds() - before, result


def cpu_seconds(work, *arguments):
    gc.collect()
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def in_a_new_process(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(work, *arguments).result()


def raw_read(folder):
    """What an import is measured against: a synthetic river's files, read and no more."""
    import geopandas
    import pandas as pd

    geopandas.read_file(folder / "streams.gpkg")
    for table in ("barriers.csv", "actions.csv"):
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            pd.read_csv(folder / table)


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1024**2 if sys.platform == "darwin" else 1024)


def heading(text):
    print(f"\n## {text} ({os.cpu_count()} cores, {platform.machine()})", flush=True)


def report(label, figure):
    print(f"  {label:58} {figure}", flush=True)


def against_baselines(problem, budget, methods, **options):
    """One budget, timed from the problem as it was read, beside each baseline."""
    seconds, plan = timed(lambda: solve(problem, budgets=[budget], **options).at_budget(budget))
    margin = plan.interval[1] - plan.value
    report(
        "one budget: time, held-out value", f"{seconds:.1f} s, {plan.value:,.1f} ± {margin:,.1f}"
    )
    report("  with no action", f"{plan.baseline:,.1f}")
    for method in methods:
        spent, other = timed(solve(problem, method=method, **options).at_budget, budget)
        figures = f"{spent / seconds:.2f}×, {other.value:,.1f}, {other.gain / plan.gain:.2%}"
        report(f"  {method}: time ÷ ours, value, share of our gain", figures)
    return seconds
