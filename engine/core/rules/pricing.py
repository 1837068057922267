"""Prices on a question's limits, which give a bound and plans that are nearly right."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.column_generation import NoPricesError, Relaxation, generate_columns
from ...runtime.stopping import checkpoint
from ..problem import NOTHING
from .goals import Floor, Goal, Pricer, Tangent, Total
from .limits import Limits
from .question import Question
from .shares import WorstShare

_MOST_ROWS, _FEW_ROWS = 40, 12
"""Of more limits than the first, column generation prices no more than the second."""
_MOST_STAGES, _MOST_ROUNDS, _SUBGRADIENT_ROUNDS = 5, 120, 50
_WORK_OF_JOINING = 15
"""How many times as long the best plan at a price takes to find when species have prices too."""
_TOLERANCE = 5e-4
_MOST_SCORED = 6
_NUDGES = (-0.07, 0.07)


class Hint(NamedTuple):
    """What the best prices found say of a question."""

    bound: float
    plans: list[Ints]
    """The best at these prices or near them; first, the one that the mix has most of."""
    lead: Goal
    cost: Floats
    """Each action's priced cost, in the unit of the lead."""
    shares: Floats
    """The share that the mix has of each of the first few plans."""
    prices: Floats
    """In the question's order: for each floor, and then for each limit."""
    weight: float
    """What a unit of the lead is worth in the question's goal."""
    is_exact: bool
    """Whether every goal was priced as it is, so that another anchor would change nothing."""
    work: int
    """How many actions were priced in all."""

    def branching_action(self, question: Question) -> tuple[int, float]:
        """The action that matters most of those that the mix takes only in part, and the share
        of the goal's gain that hangs on it."""
        taken, stake = np.zeros((2, len(self.cost)))
        is_balance = isinstance(question.goal, WorstShare)  # A project may be large for any goal.
        lead, weight = (question.goal, 1.0) if is_balance else (self.lead, self.weight)
        for at, (plan, share) in enumerate(zip(self.plans, self.shares, strict=False)):
            taken[plan] += share
            if at < _MOST_SCORED:
                stake[plan] = np.maximum(stake[plan], lead.scores(plan)[plan])
        doubt = np.minimum(taken, 1 - taken) * stake * question.free
        gain = max(map(question.goal.value, self.plans[:2])) - question.goal.value(NOTHING)
        return int(doubt.argmax()), float(weight * doubt.max() / (abs(gain) or 1.0))

    def near_ties(self, question: Question, chosen: Ints, count: int) -> Ints:
        """The actions that would lose least at these prices, if added to a plan or dropped."""
        surplus = self.lead.scores(chosen) - self.cost
        held = np.zeros(question.site.max() + 1)
        held[question.site[chosen]] = surplus[chosen]
        regret = held[question.site] - surplus
        regret[chosen] = surplus[chosen]
        is_taken = np.isin(np.arange(len(regret)), chosen)
        sides = (np.flatnonzero(question.free & side) for side in (is_taken, ~is_taken))
        return np.concatenate([a[np.argsort(regret[a], kind="stable")[:count]] for a in sides])


def hint_for(question: Question, anchor: Ints, start: Floats | None, *, join: bool) -> Hint:
    """Prices, sought from those at `start`. Goals that cannot be priced are taken to be linear, as
    they are at the `anchor`; so is a rule on a species, unless it may `join` the goal."""
    if not isinstance(worst := question.goal, WorstShare):
        return _hint(question, anchor, start, join=join)
    start = None if start is None else start[:-1]
    hint = _hint(worst.at_level(question, 0.0), anchor, start, join=join)
    mixed = [[each.share(plan) for each in worst.sum.scales] for plan in hint.plans]
    level = (hint.shares @ mixed[: len(hint.shares)]).min()
    return hint._replace(prices=np.r_[hint.prices, level])


def _hint(question: Question, anchor: Ints, start: Floats | None, *, join: bool) -> Hint:
    for lead in filter(None, (question.lead, question.goal)):
        others = [floor for floor in question.floors if floor.goal is not lead]
        joinable = [floor for floor in others if join and lead.can_join(floor.goal)]
        for joined in [joinable, []] if joinable else [joinable]:
            with suppress(NoPricesError):
                if pricer := lead.pricer(question.free, question.forced, [f.goal for f in joined]):
                    return _Pricing(question, anchor, lead, pricer, joined).hint(start)
    tangent = question.goal.tangent(anchor)
    hint = _Pricing(question, anchor, question.goal, _linear(question, tangent), []).hint(start)
    return hint if tangent.is_above else hint._replace(bound=np.inf, is_exact=False)


def _linear(question: Question, tangent: Tangent) -> Pricer:
    def best_at(cost: Floats, _: Floats) -> tuple[float, Ints]:
        surplus = tangent.scores - cost
        paying = np.flatnonzero(question.free & (surplus > 0))
        paying = paying[np.lexsort((-surplus[paying], question.site[paying]))]
        best = paying[np.diff(question.site[paying], prepend=-1) > 0]
        chosen = np.union1d(best, question.forced)
        return tangent.constant + surplus[chosen].sum(), chosen

    return best_at


class _Pricing:
    """Prices are of the rows, then of the joined floors, and last of the lead's floor, if the lead
    is not the question's goal."""

    def __init__(
        self, question: Question, anchor: Ints, lead: Goal, pricer: Pricer, joined: list[Floor]
    ) -> None:
        self.question, self.lead, self.pricer, self.joined = question, lead, pricer, joined
        own = [floor for floor in question.floors if floor.goal is lead]
        others = [floor for floor in question.floors if floor not in joined + own]
        tangents = [floor.goal.tangent(anchor) for floor in others]
        rows = [
            Limits.single(-tangent.scores, tangent.constant - floor.least)
            for tangent, floor in zip(tangents, others, strict=True)
        ]
        self.limits, self.rounds = Limits.stacked([question.limits, *rows]), 0
        count, floors = len(question.limits.most), [*others, *joined, *own]
        # Where each price of the question's order stands in this one.
        place = {id(floor): count + at for at, floor in enumerate(floors)}
        self.order = [*(place[id(floor)] for floor in question.floors), *range(count)]
        self.floors = -np.array([floor.least for floor in joined + own], float)
        self.rise, self.lowest = np.zeros(len(self.order)), 0.0
        """In a balance, how far each floor rises with the worst share; and the least that is."""
        if isinstance(worst := question.goal, WorstShare):
            gains = [each.gain for each in worst.sum.scales]
            self.rise[self.order[: len(gains)]], self.lowest = gains, worst.lowest
        self.unit = float(np.abs(question.goal.scores(anchor)).max()) or 1.0
        self.baseline = question.goal.value(question.forced)
        self.aim, self.least_weight = Tangent(0.0, np.zeros(len(question.site)), True), 0.0
        if own:
            self.aim = question.goal.tangent(anchor)
            self.least_weight = 1e-6 * self.unit / (self.rise[-1] or abs(self.floors[-1]) or 1.0)
        self.is_proof = all(tangent.is_above for tangent in (self.aim, *tangents))
        linearised = [floor.goal for floor in others] + [question.goal] * len(own)
        self.is_exact = all(isinstance(goal, Total | WorstShare) for goal in linearised)

    def hint(self, start: Floats | None) -> Hint:
        """Rows are priced only once they are broken, since each slows the search for prices."""
        every, count = self.limits, len(self.limits.most)
        scale = np.maximum(np.abs(every.most), every.largest())
        active = (np.arange(count) < 1) | (self.rise[:count] > 0)
        prices = np.zeros(count + len(self.floors))
        prices[count + len(self.joined) :] = self.least_weight * 1e7
        if start is not None:
            prices[self.order] = start
            active |= prices[:count] > 0
        for _ in range(_MOST_STAGES):
            is_many = count > _MOST_ROWS and active.sum() > _FEW_ROWS
            active |= is_many
            rows, limits = np.r_[active, np.ones(len(self.floors), bool)], every.only(active)
            relaxed = self._relaxed(
                limits, scale[active], self.rise[rows], prices[rows], by_subgradient=is_many
            )
            prices[rows] = relaxed.prices
            sums = relaxed.shares @ np.array([every.sums(plan) for plan in relaxed.plans])
            if not (broken := ~active & (sums - every.most > 1e-9 * scale)).any():
                break
            active |= broken
        cost, weights, own = self._priced(limits, relaxed.prices)
        order = np.argsort(-relaxed.shares, kind="stable")
        plans = [relaxed.plans[at] for at in order]
        with suppress(NoPricesError):
            plans += [self.pricer(cost + np.abs(cost) * nudge, weights)[1] for nudge in _NUDGES]
        for weight, floor in zip(weights, self.joined, strict=True):
            cost = cost - weight * floor.goal.scores(plans[0])
        bound = relaxed.bound if self.is_proof else np.inf
        work = self.rounds * len(cost) * (_WORK_OF_JOINING if self.joined else 1)
        shares, prices = relaxed.shares[order], prices[self.order]
        return Hint(bound, plans, self.lead, cost, shares, prices, own, self.is_exact, work)

    def _priced(self, limits: Limits, prices: Floats) -> tuple[Floats, Floats, float]:
        """In the lead's unit, each action's cost and each joined goal's weight; and its own."""
        weight = prices[-1] + self.least_weight if self.least_weight else 1.0
        cost = np.bincount(limits.action, limits.amount * prices[limits.row], len(self.aim.scores))
        joined = prices[len(limits.most) :][: len(self.joined)]
        return (cost - self.aim.scores) / weight, joined / weight, weight

    def _relaxed(
        self, limits: Limits, scale: Floats, rise: Floats, start: Floats, *, by_subgradient: bool
    ) -> Relaxation:
        def best_plan_at(prices: Floats) -> tuple[float, Ints, Floats]:
            checkpoint()
            self.rounds += 1
            cost, weights, weight = self._priced(limits, prices)
            surplus, chosen = self.pricer(cost, weights)
            values = np.array([floor.goal.value(chosen) for floor in self.joined], float)
            sums = np.r_[limits.sums(chosen), -values]
            if not self.least_weight:
                return surplus, chosen, sums
            # The least weight is a price on the floor too, so the bound allows for it.
            worth = self.aim.constant + weight * surplus + self.least_weight * self.floors[-1]
            return worth, chosen, np.r_[sums, weights @ values - surplus - cost[chosen].sum()]

        def best_at(prices: Floats) -> tuple[float, Ints, Floats]:
            surplus, chosen, sums = best_plan_at(prices)
            if not rise.any():
                return surplus, chosen, sums
            worth = 1 - prices @ rise - self.least_weight * rise[-1]
            level = 1.0 if worth > 0 else self.lowest
            return surplus + level * worth, chosen, sums + level * rise

        most = np.r_[limits.most, self.floors]
        scales = np.where(rise > 0, rise, np.r_[scale, np.abs(self.floors) + (self.floors == 0)])
        if by_subgradient:
            return _by_subgradient(best_at, most, scales, start, self.baseline)
        return generate_columns(
            best_at,
            most,
            scales,
            start,
            tolerance=lambda bound: _TOLERANCE * abs(bound - self.baseline) + 1e-9 * self.unit,
            most_rounds=_MOST_ROUNDS,
        )


def _by_subgradient(
    best_at: Callable[[Floats], tuple[float, Ints, Floats]],
    limits: Floats,
    scales: Floats,
    prices: Floats,
    baseline: float,
) -> Relaxation:
    """For more limits than column generation can price. Each price has a step of its own, which
    grows while its limit stays broken, or stays slack, and shrinks when that changes."""
    best, plans, misfits = Relaxation(prices, np.inf, [], np.empty(0)), list[Ints](), list[float]()
    step = before = mean_square = np.zeros(len(limits))
    for turn in range(_SUBGRADIENT_ROUNDS):
        surplus, plan, sums = best_at(prices)
        if (bound := surplus + float(prices @ limits)) < best.bound:
            best = best._replace(prices=prices, bound=bound)
        excess = np.where(prices > 0, sums - limits, np.maximum(sums - limits, 0))
        plans.append(plan)
        misfits.append(bound + float(prices @ np.abs(excess)))
        if not turn:
            step = np.maximum(prices / 10, abs(bound - baseline) / scales / 400)
        step = step * np.choose(np.sign(excess * before).astype(int) + 1, (0.75, 0.99, 1.2))
        mean_square = 0.9 * mean_square + (0.1 if turn else 1.0) * excess**2
        prices = np.maximum(prices + step * excess / np.sqrt(mean_square + 1e-300), 0)
        before = excess
    # The last plans stand in for a mix, after the one that came nearest to meeting the limits.
    plans = [plans[int(np.argmin(misfits))], *plans[-_MOST_SCORED:]]
    return best._replace(plans=plans, shares=np.full(len(plans), 1 / len(plans)))
