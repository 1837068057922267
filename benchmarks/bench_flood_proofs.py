"""Proofs for known floods on Kampen and Cambridge, beside the search in the same run."""

from instances import cambridge, kampen
from measuring import DATA, heading, report, timed

from river_explorer.engine import solve
from river_explorer.engine.core.answering.model import Effort

cases = {"Cambridge": (cambridge, (1, 5, 20)), "Kampen": (kampen, (5, 10, 15, 30, 50))}
for title, (read, millions) in cases.items() if DATA.is_dir() else ():
    roads = read()
    heading(f"{title}: {len(roads.actions):,} actions")
    for budget in (1e6 * each for each in millions):
        frontier = solve(roads, budgets=[]).only_for([budget])
        searching, first = timed(frontier.plan, budget, Effort.QUICK)
        proving, plan = timed(frontier.at_budget, budget)
        better = f"{plan.gain / first.gain:.2f}" if first.gain else "-"
        report(
            f"${budget / 1e6:g}M: proof, ÷ the search; gap; gain ÷ the search's",
            f"{proving:.1f} s, {proving / searching:.1f}×; {plan.gap:.2%}; {better}",
        )
