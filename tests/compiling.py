"""Compiles the kernels as a first start does, so that the test processes need not each do it."""

import sys

from river_explorer.dashboard.ahead import kernels
from river_explorer.dashboard.server.jobs import Jobs
from river_explorer.engine import read_river, solve
from river_explorer.engine.runtime.compiling import wait_for_kernels
from river_explorer.sample_data import SAMPLE_STUDY
from river_explorer.sample_data.rehearsal import PARTS, RIVER_PARTS

for parts in (RIVER_PARTS, [part for part in PARTS if part not in RIVER_PARTS]):
    kernels.compile_in_background(Jobs(), parts)
solve(read_river(SAMPLE_STUDY), budgets=()).at_budget(5e6)  # As the server does meanwhile.
for part in PARTS:
    wait_for_kernels(part)
folder = kernels._record_folder()
if failed := [part for part in PARTS if folder and not (folder / part).exists()]:
    sys.exit(f"The rehearsal of {', '.join(failed)} failed.")
