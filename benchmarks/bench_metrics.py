"""Every barrier's metrics, beside a full solve and beside reading the curve plan by plan; and
how project sheets grow with the river."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import heading, report, synthetic_river, timed

from river_explorer.engine import barrier_metrics, read_river, solve, write_project_sheets
from river_explorer.engine.core.answering.model import Effort

heading("Metrics for all barriers: 8,162 synthetic barriers, dollar costs")
river = synthetic_river()
barrier_metrics(solve(river))  # Load the kernels first.
full, frontier = timed(solve, river)
plan = frontier.at_budget(0.02 * river.total_cost)
seconds, table = timed(barrier_metrics, frontier, plan)
budgets = frontier.curve()["budget"].to_numpy()
some = budgets[np.linspace(0, len(budgets) - 1, 100).astype(int)]
each = timed(lambda: [frontier.plan(budget, Effort.QUICK) for budget in some])[0] / len(some)
report("full solve", f"{full:.2f} s")
report(
    f"{len(table):,} barriers: time, and ÷ full solve", f"{seconds:.2f} s, {seconds / full:.2f}×"
)
report(
    f"the curve's {len(budgets):,} plans one by one (from 100) ÷ ours",
    f"{each * len(budgets) / seconds:.0f}×",
)


def scattered_river(barriers, folder):
    """A table of points in one square degree, so that more barriers crowd every close-up."""
    random, ids = np.random.default_rng(1), np.arange(barriers)
    columns = {
        "id": ids,
        "downstream_id": ["", *random.integers(ids[1:])],
        "cost": random.integers(5, 50, barriers),
        "passability": random.choice([0, 0.2, 0.5], barriers),
        "habitat": random.integers(1, 30, barriers),
        "lon": random.uniform(-72, -71, barriers),
        "lat": random.uniform(42, 43, barriers),
    }
    pd.DataFrame(columns).to_csv(folder / "barriers.csv", index=False)
    return read_river(barriers=folder / "barriers.csv")


def per_sheet(river, path):
    """Bytes and seconds, for the plan at 2% of the cost of everything."""
    frontier = solve(river)
    plan = frontier.at_budget(0.02 * river.total_cost)
    seconds, _ = timed(write_project_sheets, frontier, plan, path, repeats=3)
    return np.array([path.stat().st_size, seconds]) / len(plan.chosen)


heading("A project sheet, on 8,162 barriers ÷ on 816")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    rivers = {"streams": synthetic_river, "points": lambda count: scattered_river(count, folder)}
    for label, make in rivers.items():
        small, large = (per_sheet(make(count), folder / "sheets.html") for count in (816, 8162))
        report(f"{label}: size, time", f"{large[0] / 1000:.1f} kB, {large[1] * 1000:.1f} ms")
        report("  ÷ the small river's", "{:.2f}×, {:.2f}×".format(*large / small))
