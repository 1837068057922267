"""Plans that allow for wrong values: the one of least regret (§7.3.1), and one that keeps to its
budget. Each is chosen on one set of redraws, and must be judged on another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.money import total_cost
from ...runtime.arrays import Floats, Ints
from .draws import Draws
from .resolving import Resolver, averaged, best_within, with_costs

CONFIDENCE = 0.9
COST_DRAWS = 10_000
CHOOSING, CHECKING = 1, 2
"""The streams of the draws of costs alone."""
_HALVINGS = 9
_NINE_IN_TEN = 1.28
"""In standard deviations."""


class Trial(NamedTuple):
    """Some plans in one redraw. Shapes: (plans,)."""

    value: Floats
    cost: Floats
    best: Floats
    """The best value for the budget, or for the plan's cost if that is more. So an overrun buys a
    plan nothing: it is set against what that much money could have done."""
    chosen: Ints
    """The best plan for the budget there."""

    @property
    def regret(self) -> Floats:
        return self.best - self.value


@dataclass(frozen=True, eq=False)
class Trials:
    """All that trying plans in a redraw needs, so that it can run on another machine."""

    resolver: Resolver
    draws: Draws
    plans: Sequence[Ints]
    most_solves: int = 3
    """For overruns. Past that many, the best value is interpolated between those solved."""

    def run(self, number: int) -> Trial:
        river, budget = self.draws.drawn(number), self.resolver.budget
        planner = self.resolver.on(river)
        value = np.array([self.resolver.value(river, plan) for plan in self.plans])
        cost = np.array([total_cost(river.actions.cost[plan]) for plan in self.plans])
        best = best_within(planner, budget)
        known, left = {best.money: best.value}, cost[cost > best.money]
        for _ in range(self.most_solves):
            if len(left):
                rival = best_within(planner, float(left.max()))
                # It is the best for every budget down to its own cost.
                known |= dict.fromkeys(left[left >= rival.cost], rival.value)
                left = left[left < min(rival.cost, left.max())]
        money = sorted(known)
        rivals = np.interp(cost, money, [known[each] for each in money])
        return Trial(value, cost, np.maximum(rivals, value), best.chosen)

    def at_usual_costs(self, number: int) -> Ints:
        """The best plan for a redraw's passabilities. Unlike its plan for the redrawn costs, which
        favours whatever came out cheap, this one always fits the budget as it stands."""
        usual = self.resolver.river.actions.cost
        return self.resolver.best(with_costs(self.draws.drawn(number), usual))

    def on_average(self, count: int) -> Ints:
        """The best plan for the mean passabilities of the first redraws."""
        mean = averaged(list(map(self.draws.drawn, range(count))), np.full(count, 1 / count))
        return self.resolver.best(with_costs(mean, self.resolver.river.actions.cost))


def affordable(resolver: Resolver, plans: Iterable[Ints]) -> list[Ints]:
    """The distinct plans that fit the budget at the costs as given, in their order."""
    distinct = {plan.tobytes(): plan for plan in plans}.values()
    cost = resolver.river.actions.cost
    return [plan for plan in distinct if total_cost(cost[plan]) <= resolver.budget]


def least_regret(trials: Sequence[Trial]) -> int:
    """The plan whose worst regret is least; of equals, that of least mean, and then the first."""
    scale = max(trial.best.max() for trial in trials) or 1.0
    regrets = np.array([trial.regret for trial in trials]) / scale
    return int(np.lexsort((regrets.mean(axis=0).round(10), regrets.max(axis=0).round(10)))[0])


def within_budget(resolver: Resolver, draws: Draws, plan: Ints) -> Ints | None:
    """The best plan found that fits nine times in ten; None if even the cheapest allowed does not.

    It keeps back as little of the budget as it can. That is tried with the costs as they are, and
    with a charge on the uncertain ones, since many small projects are safer than one large one.
    """
    river, budget = resolver.river, resolver.budget

    def is_safe(chosen: Ints) -> bool:
        count = int(np.clip(2_000_000 // (len(chosen) + 1), 1_000, COST_DRAWS))
        # The margin is for the luck of these draws, so that fresh ones agree.
        margin = 3 * np.sqrt(CONFIDENCE * (1 - CONFIDENCE) / count)
        return draws.share_within(chosen, budget, count, CHOOSING) >= CONFIDENCE + margin

    if is_safe(plan):
        return plan
    forced = resolver.requirements.cheapest.chosen
    if forced is None or not is_safe(forced):
        return None
    variance, cost, found = draws.cost_variance, river.actions.cost, [forced]
    # The tangent of mean + 1.28 deviations, at the given plan.
    charge = _NINE_IN_TEN * variance / (2 * np.sqrt(variance[plan].sum()))
    charge[forced] = 0
    for charged in (cost, cost + charge):
        planner = resolver.on(with_costs(river, charged))
        low, high = total_cost(cost[forced]), budget
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            tried = best_within(planner, middle)
            if is_safe(tried.chosen):
                found.append(tried.chosen)
                low = middle
            else:
                high = max(tried.cost, low)
    return max(affordable(resolver, found), key=partial(resolver.value, river), default=None)
