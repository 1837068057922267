"""From the river to one plan, against HiGHS on the same budgets."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from measuring import deerfield, heading, report, synthetic_river, timed

from river_explorer.engine import solve
from river_explorer.engine.core.rules.question import Found
from river_explorer.engine.core.rules.search import proven
from river_explorer.engine.runtime.stopping import OutOfTimeError, within

SLIDER = np.linspace(0, 1, 62)[1:-1] ** 3
EVERY_FOR_HIGHS = slice(3, None, 6)
HIGHS_SECONDS = 6
"""It can take many minutes on a small budget. Stopping it makes the ratios understate."""


def one_plan(river, budget, most=None, **options):
    # A fresh copy, so that nothing worked out for an earlier budget is reused.
    frontier = solve(replace(river), budgets=[budget], **options)
    return (frontier if most is None else frontier.at_most(most)).at_budget(budget)


def gain_by_highs(river, budget):
    """HiGHS alone. Under a time limit, `solve` would start it from the tables' plan."""
    planner = solve(river, budgets=[]).planner
    accuracy = planner.model.accuracy._replace(time_limit=HIGHS_SECONDS)
    with suppress(OutOfTimeError), within(HIGHS_SECONDS + 1):
        chosen = proven(planner.question(budget), Found(None), accuracy).chosen
        return 0.0 if chosen is None else planner.model.plan(chosen, None).gain
    return 0.0


def with_three_species(river):
    """A strong, a middling and a weak swimmer, each with its own liking for every region."""
    powers, actions = np.array([0.5, 1, 3]), river.actions
    now, after = river.passability**powers, actions.passability**powers
    return replace(
        river,
        habitat=river.habitat * np.random.default_rng(0).uniform(0, 2, (len(river), 3)),
        passability=now,
        passability_down=now,
        actions=replace(actions, passability=after, passability_down=after),
        species=("strong", "middling", "weak"),
        weights=np.array([1.0, 2, 3]),
    )


def report_gaps(label, river, budgets, **options):
    runs = [timed(one_plan, river, budget, **options) for budget in budgets]
    gaps, seconds = [plan.gap for _, plan in runs], np.median([spent for spent, _ in runs])
    report(f"{label}: widest gap, median time", f"{max(gaps):.2%}, {1e3 * seconds:,.0f} ms")


one_plan(synthetic_river(200), 1e6, 3)  # Load the kernels first.
for seed in (1, 2, 3):
    heading(f"One budget: 8,162 synthetic barriers, dollar costs, seed {seed}")
    river = synthetic_river(seed=seed)
    budgets = SLIDER * river.total_cost
    seconds, plans = zip(*(timed(one_plan, river, budget) for budget in budgets), strict=True)
    report(
        "60 budgets: median, slowest",
        f"{1e3 * np.median(seconds):.1f}, {1e3 * max(seconds):.0f} ms",
    )
    report("  proven optimal", f"{np.mean([plan.gap == 0 for plan in plans]):.0%}")
    if seed == 1:
        highs = [timed(gain_by_highs, river, b) for b in budgets[EVERY_FOR_HIGHS]]
        spent, ours = np.array([each for each, _ in highs]), seconds[EVERY_FOR_HIGHS]
        report(f"HiGHS to a 0.1% gap, at {len(highs)} of them: median", f"{np.median(spent):.1f} s")
        report(f"  stopped at {HIGHS_SECONDS} s", f"{(spent >= HIGHS_SECONDS).sum()}")
        report(
            "  ÷ ours: median, least", f"{np.median(spent / ours):.0f}×, {min(spent / ours):.0f}×"
        )
        pairs = zip(highs, plans[EVERY_FOR_HIGHS], strict=True)
        report(
            "  the most of our gain that it gets",
            f"{max(gain / plan.gain for (_, gain), plan in pairs):.4%}",
        )
    for most in (3, 25):
        report_gaps(f"at most {most} projects", river, budgets[EVERY_FOR_HIGHS], most=most)
    report_gaps("three species", with_three_species(river), budgets[EVERY_FOR_HIGHS])

heading("Resident fish on Deerfield")
budgets = (20, 100, 200, 300, 500, 1_000, 2_000, 5_000, 10_000)
report_gaps("9 budgets from 20 to 10,000", deerfield(), budgets, objective="connectivity")
