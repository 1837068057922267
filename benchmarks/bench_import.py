"""Import time beside release 0.1.0, on real files and large synthetic ones."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import DATA, heading, release_in, report, synthetic_study

TURNS = 4
TIMER = """
import json, sys, time
from concurrent.futures import ThreadPoolExecutor
from river_explorer import engine
for line in sys.stdin:
    reader, arguments = json.loads(line)
    started = time.perf_counter()
    with ThreadPoolExecutor(1) as fresh:  # PROJ keeps what it has looked up for each thread.
        fresh.submit(getattr(engine, reader), **arguments).result()
    print(time.perf_counter() - started, flush=True)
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
    for count in (8_162, 88_000):
        yield f"{count:,} synthetic barriers", "read_river", {"study": str(synthetic_study(count))}


def timer(source=None):
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    command, pipe = [sys.executable, "-P", "-c", TIMER], subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True)


def seconds_in(process, study):
    print(json.dumps(study), file=process.stdin, flush=True)
    return float(process.stdout.readline())


heading(f"Importing, the least of {TURNS} turns: time, and ÷ release 0.1.0's")
with (
    tempfile.TemporaryDirectory() as folder,
    timer() as ours,
    timer(release_in(Path(folder))) as released,
):
    for name, *study in studies():
        turns = [[seconds_in(each, study) for each in (ours, released)] for _ in range(TURNS)]
        now, before = map(min, zip(*turns, strict=True))
        report(name, f"{now:.2f} s, {now / before:.2f}×")
