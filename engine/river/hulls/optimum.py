"""The best plan for one budget, by branch and bound on prices.

The best prices give a bound, and plans on either side of the budget. Where those differ by much, as
when one large dam straddles the budget, the search branches on that dam.

For sea-run fish that pass barriers alike, the gap is then closed. A plan falls short of the bound
by its regret and by the price of what it leaves unspent. So if the best of the plans within an
allowance of regret is also within that allowance of the bound, it is optimal.
"""

import heapq
from contextlib import suppress
from itertools import count

import numpy as np

from ...core.money import DUST, in_whole_units, total_cost
from ...core.problem import NOTHING, WHOLE
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.column_generation import Relaxation
from ...runtime.stopping import OutOfTimeError
from ..baselines.greedy import padded
from ..model.objectives import RiverObjective
from ..model.river import River
from ..model.search import Answer
from ..rdp.table_store import TooLargeError
from . import building
from .alike import AlikeSpecies
from .near_plans import COST, PROJECTS, VALUE, near_plans, plan_at
from .options import Options, actions_in, by_option, options_of
from .prices import Pricing, best_prices, for_money_alone, priced
from .resident import Residents
from .species import DifferingSpecies

_EFFORT = 16_000_000
"""The work that one budget gets, in entries of lists. Effort is counted, not timed, so that a
question has one answer."""
_EFFORT_OF_A_LIST = 400_000
_EFFORT_OF_A_ROUND, _EFFORT_A_BARRIER = 8_000, 3
"""The work of trying one price. A very large river thus gets few branches, and needs few."""
_EFFORT_WITHOUT_LISTS, _EFFORT_FOR_A_WIDE_GAP = 2_000_000, 48_000_000
_WIDE_GAP = 0.009
_FIRST_ALLOWANCE = 0.002
"""The first allowance of regret, as a share of the median project's priced cost."""
_WIDENING = 1.8
_MOST_PADDED = 30_000


def pricing_for(river: River, objective: RiverObjective) -> Pricing:
    if not objective.is_additive:
        return Residents.of(river)
    return AlikeSpecies(options_of(river)) if river.passes_alike else DifferingSpecies.of(river)


def optimum(
    river: River,
    objective: RiverObjective,
    budget: float,
    most_projects: int | None = None,
    *,
    gap: float = 0.0,
    known: Ints = NOTHING,
) -> Answer:
    """The best plan found, with a bound that equals its value if it is proven optimal.

    It is no worse than the `known` plan, and the search stops within `gap` of the best gain. A
    river whose hulls take too long, such as a long chain, gets no bound.
    """
    return _BranchAndBound(river, objective, budget, most_projects, gap, known).run()


class _BranchAndBound:
    def __init__(
        self,
        river: River,
        objective: RiverObjective,
        budget: float,
        most_projects: int | None,
        gap: float,
        known: Ints,
    ) -> None:
        self.river, self.objective, self.budget, self.gap = river, objective, budget, gap
        self.most_projects, self.pricing = most_projects, pricing_for(river, objective)
        self.first = river.first_action + np.arange(len(river) + 1)
        cost, limit = in_whole_units(river.actions.cost, budget)
        counted = by_option(river, float(most_projects is not None))
        self.uses = np.array([counted, by_option(river, cost)])
        self.limits = np.array([most_projects or 0, limit])
        self.baseline = objective.value(river, NOTHING, WHOLE)
        self.chosen, self.value, self.effort = NOTHING, self.baseline, 0
        # The best value of a plan that is over the budget only by the error in a sum of floats.
        self.overrun = -np.inf
        if len(known):
            self._consider(known)

    @property
    def enough(self) -> float:
        """A bound at which a branch needs no further search."""
        return self.value + self.gap * (self.value - self.baseline) + DUST * self.value

    def run(self) -> Answer:
        if not (self.river.actions.cost <= self.budget).any() or self.most_projects == 0:
            return Answer(NOTHING, self.baseline)
        turn, settled = count(1), -np.inf
        branches = [(-np.inf, 0, np.ones(self.uses.shape[1], bool), np.zeros(2))]
        with suppress(TooLargeError, OutOfTimeError):
            while branches and self._goes_on(-branches[0][0]):
                ceiling, _, allowed, prices = branches[0]
                allowed = self._affordable(allowed)
                relaxed = self._relaxed(allowed, prices)
                bound = min(relaxed.bound, -ceiling)
                # For a wide gap a few branches mostly do, and then `near_plans` is not compiled.
                may_list = self.gap < _WIDE_GAP or self.effort > _EFFORT_OF_A_LIST
                if bound > self.enough and may_list and isinstance(self.pricing, AlikeSpecies):
                    bound = min(bound, self._listed(self.pricing.options, allowed, relaxed.prices))
                halves = self._halves(allowed, relaxed) if bound > self.enough else []
                settled = settled if halves else max(settled, bound)
                heapq.heappop(branches)
                for half in halves:
                    heapq.heappush(branches, (-bound, next(turn), half, relaxed.prices))
        bound = max(settled, self.overrun, *(-branch[0] for branch in branches))
        bound = self.value if bound <= self.value * (1 + DUST) else bound
        return Answer(self.chosen, float(bound) if bound < np.inf else None)

    def _goes_on(self, bound: float) -> bool:
        if not self.pricing.is_exact:  # No branching would close the gap.
            most = 1
        elif bound - self.value >= _WIDE_GAP * (bound - self.baseline):
            most = _EFFORT_FOR_A_WIDE_GAP
        else:
            most = _EFFORT if isinstance(self.pricing, AlikeSpecies) else _EFFORT_WITHOUT_LISTS
        return bound > self.enough and self.effort < most

    def _affordable(self, allowed: Flags) -> Flags:
        """Without the options that do not fit beside those which the branch must take."""
        for use, limit in zip(self.uses, self.limits, strict=True):
            if use.any():
                least = np.minimum.reduceat(np.where(allowed, use, np.inf), self.first[:-1])
                room = max(limit - least.sum(), 0) + np.repeat(least, np.diff(self.first))
                allowed = allowed & (use <= room)
        return allowed

    def _relaxed(self, allowed: Flags, start: Floats) -> Relaxation:
        uses, limits, pricing = self.uses, self.limits, self.pricing
        relaxed = None
        if isinstance(pricing, AlikeSpecies):
            relaxed = self._for_money_alone(pricing.options, allowed)
        if not relaxed or any(uses[PROJECTS, p].sum() > limits[PROJECTS] for p in relaxed.plans):
            tolerance = max(0.1 * self.gap * (self.value - self.baseline), 1e-9 * self.value)
            relaxed = best_prices(
                pricing, uses, allowed, limits, start, tolerance=tolerance, enough=self.enough
            )
        self.effort += relaxed.rounds * (_EFFORT_OF_A_ROUND + _EFFORT_A_BARRIER * len(self.river))
        for plan in relaxed.plans:
            chosen = actions_in(self.river, plan)
            if self._consider(chosen) and not isinstance(pricing, AlikeSpecies):
                self._consider(self._padded(chosen))
        return relaxed

    def _for_money_alone(self, options: Options, allowed: Flags) -> Relaxation:
        money = np.where(allowed, self.uses[COST], np.inf)
        price, bound, plans = for_money_alone(options, money, self.limits[COST], self.enough)
        return Relaxation(np.array([0, price]), bound, plans, np.full(len(plans), 0.5), rounds=6)

    def _padded(self, chosen: Ints) -> Ints:
        if len(self.river) > _MOST_PADDED:
            return chosen
        arrays = self.objective.arrays(self.river, WHOLE)
        if self.most_projects is not None:
            arrays = arrays._replace(most_projects=self.most_projects)
        return padded(arrays, chosen, self.budget)[0]

    def _listed(self, options: Options, allowed: Flags, prices: Floats) -> float:
        """Look through the plans near the best surplus, and return the bound that this proves."""
        cost = priced(self.uses, prices, allowed)
        hulls = building.hulls_at_price(options, cost)
        bound = proven = building.best_surplus(hulls) + float(prices @ self.limits)
        some = cost[(cost > 0) & allowed][:: len(cost) // 500 + 1]
        allowance = _FIRST_ALLOWANCE * (np.median(some) if len(some) else bound)
        allowance *= min(3_000 / len(cost), 1)
        while proven > self.enough:
            open_gap = bound - self.enough + DUST * self.value / 2
            allowance = max(min(allowance, open_gap), open_gap / 1e4)
            near = near_plans(
                options, self.uses, cost, hulls, allowance + DUST * bound, _EFFORT_OF_A_LIST
            )
            self.effort += near.effort + 2 * len(cost)
            if not len(near.plans):
                break
            fitting = np.flatnonzero((near.plans[:, :VALUE] <= self.limits).all(axis=1))
            fitting = fitting[near.plans[fitting, VALUE] > self.value]
            for entry in fitting[np.argsort(-near.plans[fitting, VALUE], kind="stable")]:
                plan = plan_at(near, entry, options, cost, hulls)
                if self._consider(actions_in(self.river, plan)):
                    break
            proven = bound - allowance
            allowance *= _WIDENING if near.effort > _EFFORT_OF_A_LIST / 100 else _WIDENING**2
        return proven

    def _consider(self, chosen: Ints) -> bool:
        """Keep a plan if it is the best so far. Returns whether it is within the limits."""
        options = chosen + self.river.actions.site[chosen] + 1
        if (self.uses[:, options].sum(axis=1) > self.limits).any():
            return False
        value = self.objective.value(self.river, chosen, WHOLE)
        if value <= self.value:
            return True
        if total_cost(self.river.actions.cost[chosen]) > self.budget:
            self.overrun = max(self.overrun, value)
            return False
        self.chosen, self.value = chosen, value
        return True

    def _halves(self, allowed: Flags, relaxed: Relaxation) -> list[Flags]:
        """The branch with and without the dearest option that the mix takes only in part."""
        taken = np.zeros(len(allowed))
        for plan, share in zip(relaxed.plans, relaxed.shares, strict=True):
            taken[plan] += share
        doubt = np.minimum(taken, 1 - taken).round(8) * (relaxed.prices @ self.uses)
        option = int(doubt.argmax())
        if doubt[option] <= 0:
            return []
        row = np.searchsorted(self.first, option, side="right") - 1
        with_it, without = allowed.copy(), allowed.copy()
        with_it[self.first[row] : self.first[row + 1]] = False
        with_it[option], without[option] = True, False
        return [with_it, without]
