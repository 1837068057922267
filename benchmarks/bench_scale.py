"""Very large rivers and the two worst shapes, each in a process of its own."""

import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from measuring import (
    cpu_seconds,
    cpu_timed,
    heading,
    in_a_new_process,
    peak_megabytes,
    raw_read,
    report,
    synthetic_river,
    synthetic_study,
    timed,
)

from river_explorer.engine import read_river, solve
from river_explorer.engine.river.model.river import BarrierActions, River, in_order


def copies(river, count):
    """Barriers with the habitat, passabilities and costs of a generated river's, over and over."""
    rows = np.arange(count) % len(river)
    counts = np.diff(river.first_action)[rows]
    offers = np.repeat(river.first_action[rows] - np.cumsum(counts) + counts, counts) + np.arange(
        counts.sum()
    )
    actions = river.actions.take(offers)
    cost = (actions.cost * np.random.default_rng(0).lognormal(0, 0.1, len(offers))).round()
    return {
        "habitat": river.habitat[rows],
        "passability": river.passability[rows],
        "passability_down": river.passability[rows],
        "actions": BarrierActions(
            np.repeat(np.arange(count), counts),
            actions.name,
            cost,
            actions.passability,
            actions.passability,
        ),
        "sites": pd.DataFrame(
            {
                "id": np.arange(count).astype(str),
                "name": "",
                "type": "",
                "lon": np.nan,
                "lat": np.nan,
            }
        ),
        "user_columns": pd.DataFrame(index=range(count)),
    }


def river_of(shape, count):
    if shape == "river":
        return pickle.loads(synthetic_study(count).with_name("tree.pickle").read_bytes())
    below = np.arange(count) - 1 if shape == "chain" else np.minimum(np.arange(count) - 1, 0)
    return in_order(River(downstream=below, **copies(synthetic_river(), count)))


def measure(shape, count):
    solve(synthetic_river(200)).at_budget(1)
    baseline, _ = timed(solve, synthetic_river(), repeats=3)
    river = river_of(shape, count)
    after_import = peak_megabytes()
    heading(f"A {shape} of {count:,} synthetic barriers")
    if shape != "chain":
        budgets = np.array([0.001, 0.02, 0.1]) * river.total_cost
        runs = [timed(lambda b=b: solve(river, budgets=[b]).at_budget(b)) for b in budgets]
        slowest, gap = max(spent for spent, _ in runs), max(plan.gap for _, plan in runs)
        report(
            "one budget: slowest of three, and ÷ the tables of 8,162",
            f"{slowest:.2f} s, {slowest / baseline:.1f}×",
        )
        report("  widest gap, peak memory", f"{gap:.6%}, {peak_megabytes():.0f} MB")
    seconds, frontier = timed(solve, river)
    report("tables, and ÷ those of 8,162 barriers", f"{seconds:.1f} s, {seconds / baseline:.0f}×")
    report(
        "peak memory: before the solve, after it",
        f"{after_import:.0f}, {peak_megabytes():.0f} MB",
    )
    looks = [
        timed(frontier.on_the_curve, share * river.total_cost)
        for share in np.geomspace(1e-4, 0.9, 12)
    ]
    report("slowest lookup", f"{max(spent for spent, _ in looks):.2f} s")
    report(
        "proven gap: median, widest",
        ", ".join(
            f"{gap:.2%}" for gap in np.percentile([plan.gap for _, plan in looks], [50, 100])
        ),
    )


def raw_seconds(count):
    raw_read(synthetic_study(200).parent)
    return cpu_seconds(raw_read, synthetic_study(count).parent)


def with_its_questions(study):
    river = read_river(study)
    return river, river.report.questions


def import_river(count):
    raw = min(in_a_new_process(raw_seconds, count) for _ in range(2))
    synthetic_river(200)  # Neither time includes the loading of modules.
    seconds, (river, _) = cpu_timed(with_its_questions, synthetic_study(count))
    heading(f"Importing the lines and points of {count:,} synthetic barriers: CPU time")
    report("the raw read by geopandas and pandas", f"{raw:.2f} s")
    report("the import with its questions, and ÷ that", f"{seconds:.1f} s, {seconds / raw:.1f}×")
    report("peak memory", f"{peak_megabytes():,.0f} MB")
    tree = pickle.dumps(replace(river, streams=None))
    synthetic_study(count).with_name("tree.pickle").write_bytes(tree)


STAGES = {"generate": synthetic_study, "import": import_river}
if __name__ == "__main__" and len(sys.argv) == 3:
    STAGES.get(sys.argv[1], partial(measure, sys.argv[1]))(int(sys.argv[2]))
elif __name__ == "__main__":
    rivers = [f"{stage} {count}" for count in (10**5, 10**6) for stage in (*STAGES, "river")]
    for case in ("chain 20000", "chain 100000", "star 100000", *rivers):
        subprocess.run([sys.executable, __file__, *case.split()], check=True)
