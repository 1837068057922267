"""Goals as shares of their own best gain: the least of several, and their sum."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..problem import NOTHING
from .goals import Floor, Goal, LocalSearch, Tangent
from .program import Expression, Program
from .question import Question

_RUNS, _LEAST_WEIGHT = 4, 0.02


class Scale(NamedTuple):
    """A goal with its value for doing nothing, and its best gain, which is above 0."""

    goal: Goal
    baseline: float
    gain: float

    def share(self, chosen: Ints) -> float:
        return (self.goal.value(chosen) - self.baseline) / self.gain

    def floor(self, share: float) -> Floor:
        return Floor(self.goal, self.baseline + share * self.gain)

    def stated(self, program: Program) -> Expression:
        constant, variables, weights = self.goal.stated(program)
        return Expression((constant - self.baseline) / self.gain, variables, weights / self.gain)


class SumOfShares(Goal):
    def __init__(self, scales: Sequence[Scale]) -> None:
        self.scales, self.is_exact = scales, all(each.goal.is_exact for each in scales)

    def value(self, chosen: Ints) -> float:
        return sum(each.share(chosen) for each in self.scales)

    def scores(self, chosen: Ints) -> Floats:
        return np.add.reduce([each.goal.scores(chosen) / each.gain for each in self.scales])

    def stated(self, program: Program) -> Expression:
        constants, *terms = zip(*(each.stated(program) for each in self.scales), strict=True)
        return Expression(sum(constants), *map(np.concatenate, terms))


class WorstShare(Goal):
    """The least of the shares, up to 1. It is priced and annealed as a question with floors."""

    def __init__(self, scales: Sequence[Scale]) -> None:
        self.sum = SumOfShares(scales)
        self.is_exact = self.sum.is_exact
        self._harms = [np.minimum(each.goal.scores(NOTHING), 0) / each.gain for each in scales]
        self.lowest = float(np.sum(self._harms, axis=1).min())

    def value(self, chosen: Ints) -> float:
        return min(1.0, *(each.share(chosen) for each in self.sum.scales))

    def scores(self, chosen: Ints) -> Floats:
        """Those of the mean share, since one project seldom moves the least by itself."""
        return self.sum.scores(chosen) / len(self.sum.scales)

    def stated(self, program: Program) -> Expression:
        level, span = program.new_variables(1), 1 - self.lowest
        for constant, variables, weights in (each.stated(program) for each in self.sum.scales):
            above = Expression(constant, np.r_[variables, level], np.r_[weights, -span])
            program.at_least(above, self.lowest)
        return Expression(self.lowest, level, np.array([span]))

    def tangent(self, chosen: Ints) -> Tangent:
        """Nothing: pricing takes the level for a variable of its own, which lifts the floors."""
        return Tangent(0.0, np.zeros_like(self._harms[0]), True)

    def at_level(self, question: Question, level: float) -> Question:
        """With a floor at this share for each goal. These come before the question's own."""
        goals = [each.goal for each in self.sum.scales]
        leads = filter(None, [question.lead, *goals])
        lead = min(leads, key=lambda goal: (not goal.can_join(goal), goal.is_exact))
        given = [floor for floor in question.floors if floor.goal not in goals]
        floors = (*(each.floor(level) for each in self.sum.scales), *given)
        return replace(question, floors=floors, lead=lead)

    def local_search(self, question: Question) -> LocalSearch | None:
        """Bisection on the level. Prices are those of `at_level`, and last the level they reach."""

        def offered(level: float, prices: Floats) -> LocalSearch | None:
            weighed = [
                each._replace(gain=each.gain / (price * each.gain + _LEAST_WEIGHT))
                for each, price in zip(self.sum.scales, prices, strict=False)
            ]
            return replace(self.at_level(question, level), goal=SumOfShares(weighed)).local_search()

        def run(start: Ints, prices: Floats, moves: int, seed: int) -> Ints | None:
            prices = prices if prices.any() else unpriced
            best, high = start if question.admits(start) else None, prices[-1]
            low = 0.8 * high if best is None else self.value(best)
            for turn in range(_RUNS):
                search = offered(level := (low + high) / 2, prices)
                found = search and search(start, prices[:-1], moves // 2, seed + turn)
                if found is not None and question.admits(found):
                    best = start = found
                    low = self.value(found)
                else:
                    high = level
                if low >= high:
                    break
            return best

        count = len(self.at_level(question, 0).floors) + len(question.limits.most)
        unpriced = np.r_[np.zeros(count), 1.0]
        return run if offered(0.0, unpriced) else None
