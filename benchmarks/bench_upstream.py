"""All budgets and subtrees at the dissertation's size, against HiGHS on one budget."""

import numpy as np
from measuring import heading, peak_megabytes, report, synthetic_river, timed

from river_explorer.engine import solve
from river_explorer.engine.core.answering.model import Effort

solve(synthetic_river(200)).at_budget(1)  # Load the kernels first.
for seed in (1, 2, 3):
    heading(f"Upstream tables: 8,162 synthetic barriers, dollar costs, seed {seed}")
    river = synthetic_river(seed=seed)
    seconds, frontier = timed(solve, river, repeats=5)
    report("every budget and subtree", f"{seconds:.2f} s")
    rough_seconds, rough = timed(solve, river, epsilon=0.005, repeats=5)
    report("  with epsilon 0.005", f"{rough_seconds:.3f} s")
    if seed == 1:
        report("peak memory of the process, before HiGHS runs", f"{peak_megabytes():.0f} MB")
    budgets = river.total_cost * np.geomspace(1e-4, 1, 300)
    lookups = [timed(lambda b=b, f=frontier: f.plan(b, Effort.QUICK).value)[0] for b in budgets]
    report(
        "lookup, median and slowest", f"{1e3 * np.median(lookups):.2f}, {1e3 * max(lookups):.2f} ms"
    )
    report("widest proven gap", f"{max(frontier.plan(b, Effort.QUICK).gap for b in budgets):.3%}")
    highs_seconds = []
    for share in (0.02, 0.1):
        budget = share * river.total_cost
        spent, best = timed(solve(river, method="milp").at_budget, budget)
        highs_seconds.append(spent)
        gains = [
            f"{name} {other.plan(budget, Effort.QUICK).gain / best.gain:.2%}"
            for name, other in (
                ("tables", frontier),
                ("epsilon 0.005", rough),
                ("greedy", solve(river, method="greedy")),
                ("ranking", solve(river, method="ranking")),
            )
        ]
        report(f"HiGHS at the {share:.0%} budget, to a 0.1% gap", f"{spent:.1f} s")
        report("  share of its gain", ", ".join(gains))
    report("HiGHS's mean for one budget ÷ tables", f"{np.mean(highs_seconds) / seconds:.1f}×")
    report("  with epsilon 0.005", f"{np.mean(highs_seconds) / rough_seconds:.1f}×")
    least = min(
        rough.plan(b, Effort.QUICK).gain / (frontier.plan(b, Effort.QUICK).gain or 1)
        for b in budgets
    )
    report("  its least share of the default's gain, over 300 budgets", f"{least:.2%}")
