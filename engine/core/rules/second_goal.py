"""What a plan does for its second goal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.memo import cached_property
from ..problem import NOTHING
from .goals import Goal


@dataclass(frozen=True, eq=False)
class SecondGoal:
    """What a plan does for its second goal. Figures are in that goal's own unit."""

    goal: Goal
    first: Goal
    keep: float
    """The share of the first goal's best gain that was to be kept."""
    chosen: Ints
    for_first: Ints | None = None
    for_second: Ints | None = None
    """The best plans found for each goal alone. A list that was scored has neither."""
    raw_bound: float = np.inf
    raw_best_bound: float = np.inf

    @property
    def name(self) -> str:
        """The goal."""
        return self.goal.name

    @property
    def title(self) -> str:
        """The goal, in words."""
        return self.goal.title or self.name

    @property
    def unit(self) -> str:
        """The unit of its figures; empty if that is not known."""
        return self.goal.unit

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of an estimated value, or None."""
        return self.goal.interval(self.chosen)

    @property
    def reached(self) -> float | None:
        """The plan's gain for this goal, as a share of that of planning for this goal alone."""
        if self.best is None:
            return None
        most = self.best - self.baseline
        return (self.value - self.baseline) / most + 0.0 if most else 1.0

    @cached_property
    def value(self) -> float:
        """The plan's value for this goal."""
        return self.goal.reported(self.chosen)

    @cached_property
    def baseline(self) -> float:
        """The value of doing nothing."""
        return self.goal.reported(NOTHING)

    @cached_property
    def best(self) -> float | None:
        """The best value found for this budget and these rules, for this goal alone."""
        return None if self.for_second is None else self.goal.reported(self.for_second)

    @cached_property
    def without(self) -> float | None:
        """Its value in the plan for the first goal alone."""
        return None if self.for_first is None else self.goal.reported(self.for_first)

    @cached_property
    def kept(self) -> float | None:
        """The share of the first goal's best gain that the plan keeps."""
        if self.for_first is None:
            return None
        none, ours, best = map(self.first.reported, (NOTHING, self.chosen, self.for_first))
        return 1.0 if best == none else (ours - none) / (best - none)

    @property
    def bound(self) -> float | None:
        """A proven limit on this goal among plans that keep the share, or None."""
        return self._proof(self.raw_bound)

    @property
    def best_bound(self) -> float | None:
        """A proven limit on `best`, or None."""
        return self._proof(self.raw_best_bound)

    @property
    def gap(self) -> float | None:
        """The most by which this goal's gain can fall short of `bound`'s, as a share of that."""
        if (bound := self.bound) is None:
            return None
        short = abs(bound - self.value)
        return (
            0.0 if short <= 1e-12 * abs(bound) else short / max(abs(bound - self.baseline), short)
        )

    def _proof(self, bound: float) -> float | None:
        is_proof = np.isfinite(bound) and not self.goal.is_estimate
        return float(self.goal.sign * bound) if is_proof else None

    @property
    def serves(self) -> list[str]:
        """For each of the plan's `actions`: "first", "second", "both", or "neither" for one that
        only a rule or a lock asks for. A project serves a goal that would lose without it. With
        travel, "fish" and "roads" take the place of "first" and "second"."""
        return [("neither", *self.goal.served, "both")[code] for code in self.served_codes]

    @cached_property
    def served_codes(self) -> Ints:
        """By action: 1 for the first goal, plus 2 for the second."""
        first, second = (g.losses(self.chosen) > 0 for g in (self.first, self.goal))
        return first + 2 * second

    def to_dict(self) -> dict[str, Any]:
        names = (
            "keep",
            "kept",
            "value",
            "baseline",
            "bound",
            "gap",
            "best",
            "best_bound",
            "without",
            "reached",
            "unit",
        )
        figures = {name: getattr(self, name) for name in names}
        figures["interval"] = self.interval and list(self.interval)
        return {"goal": self.name, **figures, "notes": list(self.goal.notes)}
