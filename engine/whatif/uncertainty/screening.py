"""The value of information at every barrier at once, with money at a price in place of a budget.

At a price, a plan's surplus is that of a barrier's subtree plus that of the rest, and the two meet
only in the share of fish that arrive. So the hulls give the best surplus for any passability or
cost of one barrier, with the projects above and below it free to change. For resident fish, and
where the hulls are too large, the other projects stay as they are.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.problem import WHOLE, actions_at
from ...river.frontier import RiverFrontier
from ...river.hulls.alike import AlikeSpecies
from ...river.hulls.building import COST, VALUE, Hulls, hulls_at_price
from ...river.hulls.options import Options
from ...river.hulls.prices import best_prices, for_money_alone
from ...river.model.arrays import passabilities_with
from ...river.model.flows import flows
from ...river.model.river import River, across_species, subtree, sum_below
from ...river.rdp.table_store import TooLargeError
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.stopping import checkpoint
from .assumed import Prior

_MOST_WAYS = 8
"""Of treating the barriers below one, which are kept for each barrier."""

Surplus = Callable[[Ints, Floats], Floats]
"""For some rows and the share that each of their options passes: the best surplus of the whole
river, before that option's own cost."""


@dataclass(frozen=True, eq=False)
class Screen:
    """Tables are (rows in play, options). The first option adds no project at the barrier."""

    first_row: int
    action: Ints
    """Each option's action, or −1."""
    floor: Floats
    """The least that passes, whatever passes today."""
    today: Floats
    money: Floats
    """What the option's cost is worth, in units of value."""
    fixed: Floats
    """What its place in a limited number of projects is worth; infinite if it is not on offer."""
    surplus: Surplus

    @classmethod
    def of(cls, frontier: RiverFrontier, chosen: Ints, budget: float, scale: float = 1) -> Self:
        """`scale` multiplies the budget's prices."""
        whole, rows, locked = frontier.river, frontier.rows_in_play, frontier.locked
        river, span = subtree(whole, frontier.top), actions_at(whole, rows)
        spare = min(budget, 2 * frontier.total_cost) - frontier.planner.requirements.least_cost
        free = locked.free_actions[np.isin(locked.free_actions, np.arange(span.start, span.stop))]
        site, forced = whole.actions.site[free] - rows.start, locked.forced_above(frontier.top)
        column = np.arange(len(free)) - np.searchsorted(site, site) + 1
        action = np.full((len(river), column.max(initial=0) + 1), -1)
        action[site, column] = free
        after = np.r_[across_species(whole, whole.actions.passability), 0]
        floor, cost = after[action], np.r_[whole.actions.cost, 0][action]
        floor[whole.actions.site[forced] - rows.start, 0] = after[forced]
        is_offered = (action >= 0) & (cost <= spare)
        is_offered[:, 0] = True
        today = across_species(river, river.passability)
        passing, barred = np.maximum(floor, today[:, None]), np.where(is_offered, 0, np.inf)
        most = frontier.planner.question(budget).most_projects
        room = None if most is None else most - len(forced)
        if frontier.objective.is_additive:
            with suppress(TooLargeError):
                per_project, price = _prices(river, passing, cost, is_offered, spare, room)
                money, fixed = scale * price * cost, barred + scale * per_project * (action >= 0)
                surplus = _by_hulls(river, passing, money + fixed)
                return cls(rows.start, action, floor, today, money, fixed, surplus)
        slope = _slopes(frontier, chosen - span.start)
        # The price at which nothing else would join the plan.
        is_open = is_offered & (cost > 0) & ~whole.site_flags(chosen)[rows, None]
        gains = slope[:, None] * (passing - passing[:, :1])
        money = scale * (gains[is_open] / cost[is_open]).max(initial=0) * cost
        return cls(rows.start, action, floor, today, money, barred, lambda r, p: slope[r, None] * p)

    def about_passability(self, rows: Ints, prior: Prior) -> Floats:
        rows = rows - self.first_row
        cost = self.money[rows] + self.fixed[rows]
        truths = np.maximum(self.floor[rows], prior.outcomes[:, None, None])
        mean = np.tensordot(prior.chances, truths, 1)
        best = np.array([(self.surplus(rows, p) - cost).max(axis=1) for p in (*truths, mean)])
        return np.asarray(prior.chances @ best[:-1] - best[-1])

    def about_cost(self, rows: Ints, prior: Prior, is_assumed: Flags) -> Floats:
        """The prior has outcomes for each row, which average 1."""
        rows = rows - self.first_row
        passing, money = np.maximum(self.floor[rows], self.today[rows, None]), self.money[rows]
        net = self.surplus(rows, passing) - self.fixed[rows] - money
        extra = (prior.outcomes.T[:, :, None] - 1) * money * is_assumed[self.action[rows]]
        return np.asarray(prior.chances @ (net - extra).max(axis=2) - net.max(axis=1))


def _options(river: River, passing: Floats) -> Options:
    first = np.arange(len(river) + 1) * passing.shape[1]
    habitat = river.habitat @ river.weights
    return Options(np.array(river.downstream), river.subtree_size, habitat, first, passing.ravel())


def _prices(
    river: River, passing: Floats, cost: Floats, is_offered: Flags, spare: float, room: int | None
) -> tuple[float, float]:
    """What one more project, and one more unit of money, would add."""
    options, allowed = _options(river, passing), is_offered.ravel()
    if room is None:
        if np.where(is_offered, cost, 0).max(axis=1).sum() <= spare:  # Money is no object.
            return 0.0, 0.0
        money = np.where(allowed, cost.ravel(), np.inf)
        return 0.0, for_money_alone(options, money, spare, enough=np.inf)[0]
    counts = np.arange(cost.size) % cost.shape[1] > 0
    uses, limits = np.array([counts, cost.ravel()]), np.array([room, spare])
    tolerance = 1e-7 * options.habitat.sum()
    prices = best_prices(
        AlikeSpecies(options), uses, allowed, limits, np.zeros(2), tolerance=tolerance
    ).prices
    return prices[0], prices[1]


def _by_hulls(river: River, passing: Floats, cost: Floats) -> Surplus:
    # Hulls leave out shares that cannot arrive. Two options that never pay keep them all.
    ends = np.tile([0.0, 1.0], (len(river), 1))
    too_dear = np.full_like(ends, 2 * (river.habitat @ river.weights).sum() or 1)
    hulls = hulls_at_price(_options(river, np.c_[passing, ends]), np.c_[cost, too_dear].ravel())
    arriving, outside = _ways_below(river, hulls, passing, cost)

    def surplus(rows: Ints, shares: Floats) -> Floats:
        above = _worth(hulls, rows, arriving[rows, :, None] * shares[:, None])
        return np.asarray((outside[rows, :, None] + above).max(axis=1))

    return surplus


def _ways_below(river: River, hulls: Hulls, passing: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """For each barrier and a few ways of treating those below it: the share that arrives, and the
    best surplus outside its subtree, up to a constant. Shapes: (rows, ways)."""
    arriving = np.ones((len(river), _MOST_WAYS))
    outside = np.full_like(arriving, -np.inf)
    outside[:, 0] = 0
    depth = sum_below(river.downstream, np.ones(len(river)))
    order = np.argsort(depth, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]:
        checkpoint()
        below = river.downstream[rows]
        share = (arriving[below, :, None] * passing[below, None]).reshape(len(rows), -1)
        total = (outside[below, :, None] - cost[below, None]).reshape(len(rows), -1)
        total += _worth(hulls, below, share)
        own = _worth(hulls, rows, share[:, :, None] * passing[rows, None]) - cost[rows, None]
        rest = total - own.max(axis=2)
        kept = _best_ways(share, rest, total)
        arriving[rows], outside[rows] = (np.take_along_axis(a, kept, 1) for a in (share, rest))
    return arriving, outside


def _best_ways(share: Floats, rest: Floats, total: Floats) -> Ints:
    """The way that brings the most fish, then the best of those that no other beats outright."""
    order = np.lexsort((-rest, -np.where(rest > -np.inf, share, -1)), axis=1)
    rest, total = (np.take_along_axis(each, order, 1) for each in (rest, total))
    total[:, 1:][rest[:, 1:] <= np.maximum.accumulate(rest, axis=1)[:, :-1]] = -np.inf
    total[:, 0] = np.inf
    return np.take_along_axis(order, np.argsort(-total, axis=1, kind="stable")[:, :_MOST_WAYS], 1)


def _worth(hulls: Hulls, rows: Ints, shares: Floats) -> Floats:
    """`building.worth` over whole arrays. The first axis of `shares` goes with `rows`."""
    value, cost, flat = hulls.corners[:, VALUE], hulls.corners[:, COST], shares.ravel()
    low, high = np.repeat(hulls.span[rows] - [0, 1], np.prod(shares.shape[1:]), axis=0).T.copy()
    left = np.flatnonzero(low < high)
    while len(left):
        at = (low[left] + high[left]) // 2
        pays = flat[left] * (value[at + 1] - value[at]) > cost[at + 1] - cost[at]
        low[left[pays]], high[left[~pays]] = at[pays] + 1, at[~pays]
        left = left[low[left] < high[left]]
    return np.asarray(flat * value[low] - cost[low]).reshape(shares.shape)


def _slopes(frontier: RiverFrontier, chosen: Ints) -> Floats:
    """What opening each barrier from shut to fully passable adds to this plan."""
    arrays = frontier.objective.arrays(subtree(frontier.river, frontier.top), WHOLE)
    up, down = passabilities_with(arrays, chosen)
    flow = flows(arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
    both_ways = flow.arriving * flow.reached_above + flow.from_above * flow.reached_below
    return np.asarray(both_ways @ arrays.worth)
