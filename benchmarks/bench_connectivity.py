"""Resident fish beside greedy, in the settings of §4.6."""

import numpy as np
from instances import with_actions_of_section_4_6
from measuring import DATA, deerfield, heading, peak_megabytes, report, synthetic_river, timed

from river_explorer.engine import solve
from river_explorer.engine.core.problem import WHOLE
from river_explorer.engine.river.model.objectives import CONNECTIVITY
from river_explorer.engine.river.rdpb.tables import TableSizes, build_rdpb_tables
from river_explorer.engine.runtime.progress import silent


def whole_curve(river):
    frontier = solve(river, objective="connectivity")
    frontier.curve()
    return frontier


def beside_greedy(river, budgets, repeats=1):
    seconds, frontier = timed(whole_curve, river, repeats=repeats)
    greedy = solve(river, objective="connectivity", method="greedy")
    greedy_seconds, _ = timed(greedy.at_budget, river.total_cost)
    report(
        "whole curve; greedy's; ratio",
        f"{seconds:.2f} s; {greedy_seconds:.2f} s; {seconds / greedy_seconds:.1f}×",
    )
    for budget in budgets:
        lookup, plan = timed(frontier.at_budget, budget)
        theirs = greedy.at_budget(budget)
        figures = f"{plan.value:.2f}; {theirs.value:.2f}; {plan.gain / theirs.gain:.2f}×"
        figures += f"; {1e3 * lookup:.0f} ms"
        report(f"at {budget:,.0f}: ours; greedy; ratio of gains; lookup", figures)


whole_curve(synthetic_river(500)).at_budget(1e6)  # Load the kernels first.
if DATA.is_dir():
    heading("Resident fish: Deerfield")
    beside_greedy(deerfield(), (100, 500, 1_000, 2_000, 5_000, 10_000), repeats=3)
river = synthetic_river()
symmetric = with_actions_of_section_4_6(river, (0.2, 0.5, 1))
heading("8,162 synthetic barriers, symmetric (§4.6.3)")
beside_greedy(symmetric, (2_000, 20_000))
heading("The same with dollar costs")
beside_greedy(river, (0.02 * river.total_cost, 0.1 * river.total_cost))
heading("The hard asymmetric setting (§4.6.4)")
beside_greedy(with_actions_of_section_4_6(river, (0.8, 0.9, 1)), (2_000, 20_000))
report("peak memory of the process", f"{peak_megabytes():.0f} MB")

heading("Time against quality, symmetric (§4.6.5)")
budgets, frontier, results = np.geomspace(500, 40_000, 15), whole_curve(symmetric), {}
for bits in range(1, 8):
    seconds, tables = timed(
        build_rdpb_tables, symmetric, CONNECTIVITY, TableSizes(2_000, 300, bin_bits=bits), silent
    )
    plans = [frontier.model.plan(*tables.best(WHOLE, budget)) for budget in budgets]
    results[bits] = seconds, np.array([plan.gain for plan in plans])
best = np.max([gains for _, gains in results.values()], axis=0)
for bits, (seconds, gains) in results.items():
    shares = f"{np.mean(gains / best):.2%}; {np.min(gains / best):.2%}"
    report(
        f"{2**bits} bins a doubling: tables; mean, least share of best",
        f"{seconds:.2f} s; {shares}",
    )
