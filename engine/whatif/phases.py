"""A programme over several years, in which earlier projects stay.

Best plans do not nest, so a programme has a price. Two are built: forwards, each year the best on
top of the last; and backwards, each year the best part of the next. The one with more value over
all years is kept. Neither is proven the best programme.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.answering.balancing import FloorsError
from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.money import total_cost
from ..core.plan import Plan, Project
from ..core.rules.conflicts import ConflictError


@dataclass(frozen=True)
class Phase:
    """One year of a programme."""

    budget: float
    """This year's budget. What a year leaves unspent carries over."""
    projects: list[Project]
    """The projects that start this year."""
    plan: Plan
    """All that is done by the end of this year."""
    optimum: Plan
    """The best plan for all the money so far, had nothing to stay."""

    @property
    def shortfall(self) -> float:
        """How much less `plan` gains than `optimum`."""
        return max(self.optimum.gain - self.plan.gain, 0.0)


def phases(frontier: Frontier, budgets: Sequence[float]) -> list[Phase]:
    """Plan several years, in which earlier projects stay. The programme is not proven the best.

    Args:
        frontier: A solved problem. Its must-do projects fall in the first year, and its rules
            hold for all that is done by the end of each year.
        budgets: Each year's own budget, in the unit of the costs.

    Returns:
        One phase for each year.

    Raises:
        InputError: If there is no budget, or one is below 0.
    """
    if not len(budgets) or not all(budget >= 0 for budget in budgets):
        raise InputError("Give a budget from 0 up for each year.")
    totals = [
        total_cost(np.array(budgets[: year + 1], dtype=float)) for year in range(len(budgets))
    ]
    optima = [frontier.at_budget(total) for total in totals]
    locked = frontier.locked
    forwards, backwards = optima[:1], optima[-1:]
    step = frontier
    for optimum in optima[1:]:
        step = step.relocked(replace(locked, forced=np.union1d(locked.forced, forwards[-1].chosen)))
        forwards.append(_in_place_of(optimum, step))
    step = frontier
    for optimum in optima[-2::-1]:
        others = np.setdiff1d(np.arange(len(frontier.problem.actions)), backwards[0].chosen)
        step = step.relocked(replace(locked, banned=others))
        try:
            backwards.insert(0, _in_place_of(optimum, step))
        except (ConflictError, FloorsError):  # No part of the later plan meets them.
            backwards = forwards
            break
    programme = max(backwards, forwards, key=lambda plans: sum(map(_worth, plans)))
    done: set[Project] = set()
    result = []
    for budget, plan, optimum in zip(budgets, programme, optima, strict=True):
        started = [project for project in plan.actions if project not in done]
        result.append(Phase(float(budget), started, optimum.with_projects(plan.chosen), optimum))
        done.update(started)
    return result


def _in_place_of(optimum: Plan, step: Frontier) -> Plan:
    if optimum.balance:
        return step.planner.again(optimum)
    return step.only_for([optimum.money]).at_budget(optimum.money)


def _worth(plan: Plan) -> float:
    return plan.balance.worst if plan.balance else plan.gain
