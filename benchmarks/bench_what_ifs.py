"""Locks and edits against a full solve, and redraws."""

import numpy as np
from measuring import DATA, deerfield, heading, report, synthetic_river, timed

from river_explorer.engine import redraw, solve

heading("A lock or edit: 8,162 synthetic barriers, dollar costs")
river = synthetic_river()
solve(river).what_if(lock_out=["C-1"]).at_budget(1e7)  # Load the kernels first.
full, frontier = timed(solve, river, repeats=5)
report("full solve", f"{1e3 * full:.0f} ms")
rng = np.random.default_rng(0)
for share in (0.005, 0.02, 0.1):
    budget = share * river.total_cost
    chosen = frontier.at_budget(budget).actions
    changes = []
    for project in (chosen[at] for at in rng.choice(len(chosen), 8)):
        changes += [
            {"lock_out": [project.id]},
            {"costs": {(project.id, project.action): 2 * project.cost}},
            {"lock_in": [f"C-{rng.integers(1, 7000)}"]},
        ]
    seconds = [timed(lambda c=c, b=budget: frontier.what_if(**c).at_budget(b))[0] for c in changes]
    middle = np.median(seconds)
    report(
        f"answer at the {share:.1%} budget: median, slowest",
        f"{1e3 * middle:.0f}, {1e3 * max(seconds):.0f} ms; full ÷ median {full / middle:.1f}×",
    )

if DATA.is_dir():
    heading("100 redraws of Deerfield at a budget of 1,000")
    seconds, _ = timed(redraw, solve(deerfield()), 1_000)
    report("all, and in full solves of 8,162 barriers", f"{seconds:.1f} s, {seconds / full:.1f}×")
