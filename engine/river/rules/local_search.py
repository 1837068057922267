"""A question about sea-run fish as the annealing takes it, and one run of the annealing."""

from collections.abc import Sequence

import numpy as np

from ...core.rules.question import Question
from ...runtime.arrays import Floats, Ints
from ...runtime.stopping import checkpoint, stop_flag
from ..hulls.options import actions_in
from ..model.flows import flows
from ..model.river import River
from .annealing import State, Sums, Tree, anneal

_COOLING = np.cumprod(np.r_[0.012, np.full(999, 0.998)], dtype=np.float64)
"""The temperatures, as shares of what the average project adds to the goal."""
_RATES = (0.003, 0.015, 0.06)
"""How fast penalties change. The next is tried if all limits never held in a run's second half."""
_MOST_RECENT = 512


class Annealing:
    """`river` is the subtree whose actions start at `offset`. `terms` states the goal and then each
    floor, as a weight for each species' habitat and an amount for each action."""

    def __init__(
        self, river: River, offset: int, question: Question, terms: Sequence[tuple[Floats, Floats]]
    ) -> None:
        self.river, self.offset, self.question = river, offset, question
        self.goals = [question.goal, *(floor.goal for floor in question.floors)]
        self.option = np.arange(len(question.site)) - offset  # For each of the subtree's actions.
        self.option[offset : offset + len(river.actions)] += river.actions.site + 1
        self.tree = self._tree()
        self.sums = self._sums(terms)

    def _tree(self) -> Tree:
        river, question, free = self.river, self.question, np.flatnonzero(self.question.free)
        first = river.first_action + np.arange(len(river) + 1)
        row = np.repeat(np.arange(len(river)), np.diff(first))
        passability, bundled = river.passability[row], np.arange(len(row))
        passability[first[row] != bundled] = river.actions.passability
        if question.bundle is not None:
            members = free[question.bundle[free] >= 0]
            members = members[np.argsort(question.bundle[members], kind="stable")]
            bundle = question.bundle[members]
            place = bundle * len(row) + row[self.option[members]]
            after = np.searchsorted(place, place, side="right")
            is_last = after == np.searchsorted(bundle, bundle, side="right")
            following = members[np.where(is_last, np.searchsorted(bundle, bundle), after)]
            bundled[self.option[members]] = self.option[following]
        shape = (river.downstream, river.subtree_size, river.habitat, first, row, passability)
        # One layout, so that the kernel compiles once.
        return Tree._make(np.array(a, order="C") for a in (*shape, self.option[free], bundled))

    def _sums(self, terms: Sequence[tuple[Floats, Floats]]) -> Sums:
        limits, few, free = self.question.limits, len(terms), np.flatnonzero(self.question.free)
        is_free = self.question.free[limits.action]
        option = self.option[np.r_[np.tile(free, few), limits.action[is_free]]]
        of_sum = np.r_[np.repeat(np.arange(few), len(free)), limits.row[is_free] + few]
        amount = np.concatenate([*(-amounts[free] for _, amounts in terms), limits.amount[is_free]])
        order = np.argsort(option, kind="stable")
        first = np.searchsorted(option[order], np.arange(len(self.tree.row) + 1))
        count = np.bincount(of_sum, minlength=few + len(limits.most))
        first_recent = np.r_[0, np.cumsum(np.minimum(count, np.clip(count // 8, 4, _MOST_RECENT)))]
        # A limit on a small share of the options is broken for that share of the time, so that
        # a hundred such limits often hold at once.
        share = np.clip(count / len(free), 1e-3, 1)
        rise, worth = 1 / np.sqrt(np.sqrt(share)), -np.array([weights for weights, _ in terms])
        entries = option[order], of_sum[order], amount[order]
        return Sums(worth, first, *entries, rise, rise * share, first_recent)

    def __call__(self, start: Ints, prices: Floats, moves: int, seed: int) -> Ints | None:
        question, sums = self.question, self.sums
        start = np.union1d(start[question.free[start]], question.forced)
        gain = abs(question.goal.value(start) - question.goal.value(question.forced))
        average = gain / max(len(start) - len(question.forced), 1)
        average = average or np.abs(question.goal.scores(start)[question.free]).mean() or 1.0
        state = self._state(start, self._penalties(start, prices, average), seed)
        temperatures = float(average) * _COOLING
        plans: list[Ints] = []
        for rate in _RATES:
            each = 1 + moves // len(_COOLING) // (1 if rate == _RATES[0] else 2)
            paced = sums._replace(rise=1 + rate * sums.rise, fall=1 / (1 + rate * sums.fall))
            last = anneal(self.tree, paced, state, temperatures, each, stop_flag())
            checkpoint()
            plans += [actions_in(self.river, state.best) + self.offset] * (last >= 0)
            if last > len(_COOLING) / 2:
                break
        return max(plans, key=question.goal.value, default=None)

    def _penalties(self, start: Ints, prices: Floats, average: float) -> Floats:
        """A little over each price. With no price, a usual project's amount is charged its gain."""
        count = np.bincount(self.sums.sum, minlength=len(prices) + 1)
        usual = np.bincount(self.sums.sum, np.abs(self.sums.amount), len(count)) / count.clip(1)
        for at, goal in enumerate(self.goals):
            usual[at] = np.median(np.abs(goal.scores(start))[start if len(start) else slice(None)])
        guess, prices = average / np.where(usual > 0, usual, 1.0), np.r_[0.0, prices]
        return np.where(prices > 0, np.maximum(1.2 * prices, guess / 10), guess)

    def _state(self, start: Ints, penalty: Floats, seed: int) -> State:
        tree, sums, question = self.tree, self.sums, self.question
        plan = tree.first[:-1].copy()
        plan[tree.row[self.option[start]]] = self.option[start]
        passability = tree.passability[plan]
        flow = flows(tree.downstream, tree.habitat, passability, passability, False)
        totals = np.r_[[-goal.value(start) for goal in self.goals], question.limits.sums(start)]
        most = np.r_[0.0, [-floor.least for floor in question.floors], question.limits.most]
        # The options that are taken are the first to count as recent.
        order = np.lexsort((plan[tree.row[sums.option]] != sums.option, sums.sum))
        of_sum = sums.sum[order]
        rank = np.arange(len(order)) - np.searchsorted(of_sum, of_sum)
        recent = order[rank < np.diff(sums.first_recent)[of_sum]]
        return State(
            plan=plan,
            best=plan.copy(),
            arriving=flow.arriving,
            reached=flow.reached_above,
            excess=totals - most - 5e-13 * np.abs(most),
            penalty=penalty,
            recent=recent,
            is_recent=np.bincount(recent, minlength=len(order)) > 0,
            move=np.zeros(2 * len(plan), np.int64),
            change=np.zeros(len(most)),
            random=np.array([seed], np.int64),
        )
