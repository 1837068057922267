"""An import beside the raw read and release 0.2.0; reading again after an answer; and memory."""

import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from measuring import (
    DATA,
    DISSERTATION_SIZE,
    cpu_seconds,
    heading,
    in_a_new_process,
    peak_megabytes,
    raw_read,
    release_in,
    report,
    synthetic_study,
)

from river_explorer.engine.core.remedies import change_setting, give_meaning, name_column
from river_explorer.engine.io.river.inventory.corrections import offer
from river_explorer.engine.io.stages import Stages
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader

TURNS, LARGE = 3, 88_000
ANSWERS = {
    "a meaning": give_meaning("", "0", "barriers.csv", "owner", "Private"),
    "a setting": change_setting("", "unknown_other", 0.3),
    "a column": name_column("", "name", column="road", file="barriers.csv"),
    "a barrier is dropped": offer("", "drop", "DAM-1"),
}
TIMER = """
import json, sys, time
from concurrent.futures import ThreadPoolExecutor
from river_explorer import engine
for line in sys.stdin:
    reader, arguments = json.loads(line)
    started = time.process_time()
    with ThreadPoolExecutor(1) as fresh:  # PROJ keeps what it has looked up for each thread.
        fresh.submit(getattr(engine, reader), **arguments).result()
    print(time.process_time() - started, flush=True)
"""


def studies():
    mersey = f"{DATA}/mersey/mersey.gpkg::"
    layers = {"roads": "roads", "rivers": "streams", "calls": "places", "facilities": "facilities"}
    deerfield = {
        "rivers": f"{DATA}/deerfield/streams.gpkg",
        "barriers": f"{DATA}/deerfield/crossings.geojson",
        "columns": {"passability": "new_aq_sc"},
    }
    yield "Deerfield", "read_river", deerfield
    barriers = [f"{mersey}{a}_{b}Park" for a in ("Dams", "Culverts") for b in ("Keji", "Outside")]
    files = {"rivers": f"{mersey}Linear_Waterbodies", "outlet": f"{mersey}Outlflow_Sink"}
    yield "Mersey", "read_river", files | {"barriers": barriers}
    table = {"barriers": f"{DATA}/washington/culverts.csv", "columns": {"habitat": "hmarg_length"}}
    yield "Washington", "read_river", table
    file = f"{DATA}/liechtenstein/liechtenstein.gpkg"
    yield "Liechtenstein", "read_roads", {use: f"{file}::{name}" for use, name in layers.items()}
    for count in (DISSERTATION_SIZE, LARGE):
        yield f"{count:,} synthetic barriers", "read_river", {"study": str(synthetic_study(count))}


def timer(source=None):
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    command, pipe = [sys.executable, "-P", "-c", TIMER], subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True)


def seconds_in(process, study):
    print(json.dumps(study), file=process.stdin, flush=True)
    return float(process.stdout.readline())


def beside_the_release():
    heading(f"Importing, the least of {TURNS} turns: CPU time, and ÷ release 0.2.0's")
    with (
        tempfile.TemporaryDirectory() as folder,
        timer() as ours,
        timer(release_in(Path(folder), "0.2.0")) as released,
    ):
        for name, *study in studies():
            turns = [[seconds_in(each, study) for each in (ours, released)] for _ in range(TURNS)]
            now, before = map(min, zip(*turns, strict=True))
            report(name, f"{now:.2f} s, {now / before:.2f}×")


def imported(study, stages=None):
    return Loader(study, stages=stages).read().report.questions


def beside_the_raw_read():
    heading(f"{LARGE:,} barriers, the least of {TURNS} turns: CPU time")
    file = synthetic_study(LARGE)
    study, seconds = read_study(file), defaultdict(list)
    for _ in range(TURNS):
        seconds["raw"].append(cpu_seconds(raw_read, file.parent))
        seconds["whole"].append(cpu_seconds(imported, study, stages := Stages()))
        for name, answer in ANSWERS.items():  # The last one alone moves a barrier.
            seconds[name].append(cpu_seconds(imported, remedied(study, answer), stages))
    least = {name: min(each) for name, each in seconds.items()}
    raw, whole = least.pop("raw"), least.pop("whole")
    report("the raw read by geopandas and pandas", f"{raw:.2f} s")
    report(
        "the import with its questions, and ÷ the raw read", f"{whole:.2f} s, {whole / raw:.1f}×"
    )
    for name, again in least.items():
        report(f"again after {name}, and ÷ the import", f"{again:.2f} s, {again / whole:.2f}×")


def peak_after(file):
    imported(read_study(file))
    return peak_megabytes()


def memory():
    heading("Peak memory of an import, each in a new process")
    for size in (DISSERTATION_SIZE, LARGE):
        peak = in_a_new_process(peak_after, synthetic_study(size))
        report(f"{size:,} barriers", f"{peak:,.0f} MB")


if __name__ == "__main__":
    memory()  # First, since a new process starts out with the peak of the one that made it.
    beside_the_raw_read()
    beside_the_release()
