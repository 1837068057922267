"""What a balanced plan does for each of its goals."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.memo import cached_property
from ..problem import NOTHING
from .goals import Goal
from .shares import Scale


class Claim(NamedTuple):
    """A goal of a balance, with the share that it must keep, if any."""

    goal: Goal
    floor: float | None


class GoalShare(NamedTuple):
    """One goal of a balance. Figures are in that goal's own unit."""

    goal: str
    """Its name."""
    unit: str
    """Empty if it is not known."""
    value: float
    """The plan's value for it."""
    baseline: float
    """The value of doing nothing."""
    best: float
    """The best value found for this goal alone, with the same budget, rules and locks."""
    best_bound: float | None
    """A proven limit on `best`, or None."""
    share: float | None
    """The plan's gain as a share of the best gain; None if nothing was found to gain."""
    floor: float | None
    """The share that it had to keep, or None."""


def scale_of(goal: Goal, best: Ints) -> Scale | None:
    """None for a goal that its best plan gains nothing for."""
    baseline = goal.value(NOTHING)
    gain = goal.value(best) - baseline
    return Scale(goal, baseline, gain) if gain > 1e-12 * abs(baseline) else None


@dataclass(frozen=True, eq=False)
class Balance:
    """What a balanced plan does for each goal, and what is proven of that."""

    claims: tuple[Claim, ...]
    chosen: Ints
    bests: tuple[Ints, ...]
    ceilings: tuple[float, ...]
    """For each goal alone: the best plan found, and a bound."""
    raw_bound: float = np.inf

    @cached_property
    def goals(self) -> list[GoalShare]:
        """Each goal, in the order given."""
        rows = []
        for (goal, floor), plan, most in zip(self.claims, self.bests, self.ceilings, strict=True):
            value, none, best = map(goal.reported, (self.chosen, NOTHING, plan))
            has_gain = scale_of(goal, plan) and goal.sign * (best - none) > 0
            share = (value - none) / (best - none) + 0.0 if has_gain else None
            bound = float(goal.sign * most) if np.isfinite(most) and not goal.is_estimate else None
            rows.append(GoalShare(goal.name, goal.unit, value, none, best, bound, share, floor))
        return rows

    @cached_property
    def balanced(self) -> list[GoalShare]:
        """Those that can gain and have no floor; or if there are none, all that can gain."""
        gaining = [each for each in self.goals if each.share is not None]
        return [each for each in gaining if each.floor is None] or gaining

    @property
    def worst(self) -> float:
        """The least share among the goals with no floor, or among all if each has one."""
        return min((each.share or 0.0 for each in self.balanced), default=1.0)

    @property
    def is_estimate(self) -> bool:
        return any(goal.has_sampling_error for goal, _ in self.claims)

    @cached_property
    def _assured(self) -> float | None:
        """The worst share, were each goal's best as high as its bound. None without those."""
        shares = []
        for each in self.goals:
            if each.best_bound is None:
                return None
            is_open = abs(each.best_bound - each.best) > 1e-9 * abs(each.best)
            if is_open and (each.share is None or each.share < 0):
                return None
            if each in self.balanced:
                most = each.best_bound if is_open else each.best
                shares.append((each.value - each.baseline) / (most - each.baseline))
        return min(shares, default=1.0)

    @property
    def bound(self) -> float | None:
        """A proven limit on `worst` among all plans that keep the floors, or None."""
        is_proof = np.isfinite(self.raw_bound) and self._assured is not None
        return max(float(self.raw_bound), self.worst) if is_proof else None

    @property
    def gap(self) -> float | None:
        """The most by which the worst share can fall short of the best possible, as a share of
        that, or None. It allows for each goal's own best being known only within its bound."""
        if self.bound is None or self._assured is None:
            return None
        short = self.bound - self._assured
        return 0.0 if short <= 1e-8 else short / max(abs(self.bound), short)

    def to_dict(self) -> dict[str, Any]:
        goals = [each._asdict() for each in self.goals]
        return {"worst": self.worst, "bound": self.bound, "gap": self.gap, "goals": goals}
