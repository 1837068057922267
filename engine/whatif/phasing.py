"""A programme over several years, in which earlier projects stay.

Best plans do not nest, so a programme has a price. Two are built: forwards, each year the best on
top of the last; and backwards, each year the best part of the next. The one with more value over
all years is kept. Neither is proven the best programme.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..frontier import Frontier
from ..money import total_cost
from ..plan import Plan, Project


@dataclass(frozen=True)
class Phase:
    budget: float
    """This year's. What a year leaves unspent carries over."""
    projects: list[Project]
    """Started this year."""
    plan: Plan
    """All that is done by the end of this year."""
    optimum: Plan
    """The best plan for all the money so far, had nothing to stay."""

    @property
    def shortfall(self) -> float:
        return max(self.optimum.gain - self.plan.gain, 0.0)


def phases(frontier: Frontier, budgets: Sequence[float]) -> list[Phase]:
    """Must-do projects fall in the first year."""
    if not len(budgets) or not all(budget >= 0 for budget in budgets):
        raise InputError("Give a budget from 0 up for each year.")
    totals = [
        total_cost(np.array(budgets[: year + 1], dtype=float)) for year in range(len(budgets))
    ]
    optima = [frontier.at_budget(total) for total in totals]
    locked = frontier._locked
    forwards, backwards = optima[:1], optima[-1:]
    step = frontier
    for total in totals[1:]:
        step = step._relocked(
            replace(locked, forced=np.union1d(locked.forced, forwards[-1]._chosen))
        )
        forwards.append(step._only_for([total]).at_budget(total))
    step = frontier
    for total in totals[-2::-1]:
        others = np.setdiff1d(np.arange(len(frontier.problem.actions)), backwards[0]._chosen)
        step = step._relocked(replace(locked, banned=others))
        backwards.insert(0, step._only_for([total]).at_budget(total))
    programme = max(backwards, forwards, key=lambda plans: sum(plan.gain for plan in plans))
    done: set[Project] = set()
    result = []
    for budget, plan, optimum in zip(budgets, programme, optima, strict=True):
        started = [project for project in plan.actions if project not in done]
        result.append(Phase(float(budget), started, replace(plan, _bound=optimum.bound), optimum))
        done.update(started)
    return result
