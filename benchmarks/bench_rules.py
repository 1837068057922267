"""Plans under a rule and the trade-off curve, beside plain HiGHS on the same questions."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from inspect import getsource
from pathlib import Path

import numpy as np
from measuring import DATA, cpu_timed, heading, release_in, report, synthetic_river, timed

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.core.rules.question import Found
from river_explorer.engine.core.rules.search import Accuracy, proven
from river_explorer.engine.whatif.rules import trade_off
from river_explorer.sample_data import SAMPLE_STUDY

HIGHS_SECONDS, TURNS = 30, 3


def clocked(work, *arguments):
    started = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - started, result


def compare(river, budget, rules, goal):
    """Each question gets a fresh frontier, so that nothing is reused.

    HiGHS is asked for just the gap that our quick plan proved, and both are timed by processor.
    """
    for method in (None, "milp"):  # Load the kernels, and start HiGHS's process.
        warming = solve(river, method=method, budgets=(), time_limit=2).with_rules(rules[0])
        warming.plan(budget / 2, Effort.QUICK)
    for rule in rules:
        ruled = solve(river, budgets=()).with_rules(rule)
        ours, plan = cpu_timed(ruled.plan, budget, Effort.QUICK)
        report(rule, f"{ours:.2f} s, {plan.value:,.2f}, proven within {plan.gap:.2%}")
        question = ruled.planner.question(budget)
        # A proof gives HiGHS nine tenths of the gap that it is asked for.
        accuracy = Accuracy(gap=plan.gap / 0.9, time_limit=HIGHS_SECONDS)
        waited, (theirs, found) = timed(cpu_timed, proven, question, Found(None), accuracy)
        cut = " (stopped)" * (waited >= HIGHS_SECONDS)
        value = "no plan" if found.chosen is None else f"{question.goal.value(found.chosen):,.2f}"
        report("  HiGHS, to the same gap", f"{theirs:.2f} s{cut}, {value}")
        report("  our share of its time", f"{ours / theirs:.1%}")
    spent, curve = clocked(trade_off, solve(river, budgets=()).with_second_goal(goal), budget)
    widest = (1 - curve["second"] / curve["second_bound"])[curve["keep"] < 1].max()
    report(f"trade-off with {goal}: {len(curve)} points", f"{spent:.2f} s, widest gap {widest:.1%}")


def traced(budget):
    """Prints the clock's and the processor's seconds for the sample's trade-off, and its points."""
    trade_off(solve(read_river(SAMPLE_STUDY), budgets=()).with_second_goal("travel"), 2e5, [0.5])
    # That loaded the kernels and HiGHS. A second reading shares no floods or plans with it.
    both = solve(read_river(SAMPLE_STUDY), budgets=()).with_second_goal("travel")
    waited, (spent, curve) = timed(cpu_timed, trade_off, both, budget)
    print(json.dumps([waited, spent, curve[["keep", "kept", "second"]].to_numpy().tolist()]))


def fish_and_roads(budget):
    """Beside release 0.2.0, in turns. Each point's time is a mean over the same held-out floods."""
    with tempfile.TemporaryDirectory() as folder:
        sources = [], [release_in(Path(folder), "0.2.0")]
        turns = [[traced_apart(budget, source) for source in sources] for _ in range(TURNS)]
    ours, theirs = np.median([[run[:2] for run in turn] for turn in turns], axis=0)
    for name, new, old in zip(("by the clock", "by processor"), ours, theirs, strict=True):
        report(f"trade-off with travel, {name}", f"{new:.1f} s, {new / old:.2f}× release 0.2.0")
    points, released = (np.array(run[2]) for run in turns[0])
    for (keep, kept, minutes), before in zip(points, released[:, 2], strict=True):
        figures = f"{kept:.1%} of the fish gain, {minutes:.2f} min ({minutes - before:+.2f})"
        report(f"  keep {keep:.0%}: kept, a trip's time (less the release's)", figures)
    report("  the mean difference", f"{(points - released)[:, 2].mean():+.2f} min")


def traced_apart(budget, source):
    paths = os.pathsep.join([*map(str, source), *sys.path])
    code = "import json; from measuring import *; from river_explorer.engine import trade_off\n"
    code += (
        f"from river_explorer.sample_data import SAMPLE_STUDY\n{getsource(traced)}traced({budget})"
    )
    environment = os.environ | {"PYTHONPATH": paths}
    return json.loads(subprocess.check_output([sys.executable, "-P", "-c", code], env=environment))


def many_limits(river, budget, rule, best_known):
    """Times are by the clock, so that they count HiGHS's process, beside a plan with no rule."""

    def worked(rules, effort):
        frontier, started = solve(river, budgets=()).with_rules(rules), time.perf_counter()
        plan = frontier.plan(budget, effort)
        return time.perf_counter() - started, plan

    worked([rule], Effort.QUICK)  # Load the kernels.
    plain, _ = worked([], Effort.FINISHED)
    for effort in (Effort.QUICK, Effort.FINISHED):
        spent, plan = worked([rule], effort)
        share = plan.gain / (best_known - plan.value + plan.gain)
        report(
            f"{rule}, {effort.name.lower()}",
            f"{spent:.2f} s, {spent / plain:.0f}× no rule, {share:.1%} of the reference gain, "
            f"proven within {plan.gap:.1%}",
        )


def other_budgets(river, *questions):
    """Each is a budget, a rule, and the gain that a search with five times the work found."""
    for budget, rule, reference in questions:
        plan = solve(river, budgets=()).with_rules(rule).at_budget(budget)
        report(f"{rule}, at {budget:,.0f}", f"{plan.gain / reference:.1%} of the reference gain")


heading("Fish and roads on the sample, at a budget of 5 million")
fish_and_roads(5e6)

heading("A rule for each of 100 towns, and caps on a species")
folder = DATA / "large-rules"
tables = {"barriers": folder / "barriers.csv", "actions": folder / "actions.csv"}
river = read_river(**tables)
many_limits(river, 5e6, "projects >= 1 per town", 1330.5)
many_limits(river, 5e6, "cost <= 100k per town", 301.5)
other_budgets(
    river,
    (3e6, "projects >= 1 per town", 616.53),
    (10e6, "projects >= 1 per town", 2558.95),
    (20e6, "projects >= 2 per town", 3892.04),
    (2e6, "cost <= 100k per town", 233.02),
    (5e6, "cost <= 200k per town", 722.67),
    (15e6, "cost <= 300k per town", 1512.68),
)
river = read_river(**tables, species={"trout": 1, "shad": 2, "lamprey": 0})
many_limits(river, 20e6, "lamprey <= 2056", 5404.4)
other_budgets(
    river,
    (10e6, "lamprey <= 1000", 2830.50),
    (20e6, "lamprey <= 1200", 3400.50),
    (40e6, "lamprey <= 3000", 7170.85),
)
river = read_river(barriers=folder / "small.csv", species={"trout": 1, "lamprey": 0})
many_limits(river, 8.4e6, "lamprey <= 925", 1992.4)
other_budgets(
    river,
    (4e6, "lamprey <= 600", 1114.04),
    (8.4e6, "lamprey <= 600", 1193.88),
    (16e6, "lamprey <= 1300", 2059.03),
)

heading("Rules on Deerfield, at a budget of 2,000")
folder = DATA / "deerfield"
deerfield = read_river(
    rivers=folder / "streams.gpkg",
    barriers=folder / "crossings.geojson",
    columns={"passability": "new_aq_sc"},
    joins=[folder / "crossing_scores.tsv", folder / "crossing_places.tsv"],
)
floors = [f"trans_vuln >= {least}" for least in (20, 40, 60)]
compare(
    deerfield,
    2_000,
    [*floors, "cost >= 1000 where state=Vermont", "cost <= 200 per town"],
    "trans_vuln",
)

heading("Rules on 8,162 synthetic barriers, at 2% of the cost of everything")
river = synthetic_river()
risk = np.random.default_rng(0).random(len(river)) ** 3
town = np.arange(len(river)) * 30 // len(river)
river = replace(river, user_columns=river.user_columns.assign(risk=risk, district=town))
budget = round(0.02 * river.total_cost)
alone = solve(river, budgets=()).at_budget(budget).to_dataframe()["risk"].sum()
compare(river, budget, [f"risk >= {2 * alone:.0f}", f"cost <= {budget // 15} per district"], "risk")
