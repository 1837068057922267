"""The budget slider: its scale, where it starts, and the curve beside it."""

from bisect import bisect_left

import numpy as np

from ..core.answering.model import Effort
from ..core.curve import Curve
from ..core.frontier import Frontier
from ..core.money import DUST
from ..runtime.arrays import Floats
from ..whatif.budget_changes import BUDGET_POWER, spread_of_budgets

SLIDER_POWER = BUDGET_POWER
"""A position p along the slider stands for p to this power of the cost of everything."""


def curve_to_draw(frontier: Frontier, curve: Curve | None = None) -> tuple[Floats, Floats]:
    """Enough of the curve's budgets and values to draw it."""
    curve = curve or frontier.planner.curve
    budgets = np.union1d(spread_of_budgets(frontier, 400), curve.cost[:60])
    return budgets, curve.value[np.searchsorted(curve.cost, budgets * (1 + DUST), "right") - 1]


def opening_budget(frontier: Frontier, share: float) -> float:
    """A round budget that buys about this share of all there is to gain."""
    planner = frontier.planner
    if planner.has_whole_curve and not planner.can_be_refined:  # A plan is sooner than the curve.
        return _by_bisection(frontier, share)
    curve = frontier.first_look().planner.curve
    gain = frontier.objective.sign * (curve.value - curve.value[0])
    cost = float(curve.cost[min(np.searchsorted(gain, share * gain[-1]), len(gain) - 1)])
    return min(_rounded_up(cost), frontier.total_cost)


def _by_bisection(frontier: Frontier, share: float) -> float:
    least, most = frontier.planner.requirements.least_cost, frontier.total_cost
    start, end = (frontier.plan(budget, Effort.AT_ONCE).value for budget in (least, most))
    if end <= start:
        return min(_rounded_up(least), most)
    costs = frontier.problem.actions.cost
    budgets = [_rounded_up(max(least, costs[costs > 0].min(initial=most)))]
    while budgets[-1] < most:
        budgets.append(_rounded_up(budgets[-1] * 1.01))
    wanted = start + share * (end - start)
    found = bisect_left(
        budgets, wanted, key=lambda budget: frontier.plan(budget, Effort.AT_ONCE).value
    )
    return min(budgets[min(found, len(budgets) - 1)], most)


def _rounded_up(cost: float) -> float:
    """To one figure."""
    unit = 10 ** np.floor(np.log10(cost or 1))
    return float(f"{np.ceil(cost / unit) * unit:.1g}")
