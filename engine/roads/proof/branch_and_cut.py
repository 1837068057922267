"""Branch and cut: a bound on all plans within the limits, and any better plan that it meets."""

import heapq
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ...runtime.arrays import Flags, Floats
from ...runtime.stopping import OutOfTimeError
from .relaxation import Relaxation, UnsolvedError

GAIN = 1e4
"""The gain of doing everything, on the scale where HiGHS's tolerances do not matter."""
DUST = 1e-3
_GAPS = ((3e3, 0.0), (3e4, 1e-3), (np.inf, 1e-2))
"""Up to so much work, the gap that is enough."""
_FRACTION = 1e-6
_STALL_ROUNDS, _STALL = 6, 0.05
"""Cutting ends when so many rounds have closed less than this share of what is left."""


@dataclass
class BranchAndCut:
    """Its values are gains, on the relaxation's scale."""

    relaxation: Relaxation
    gain_of: Callable[[Flags], float]
    """Of the plan in some columns that are rounded; −inf if it breaks a limit."""
    best: float
    most_work: float
    plan: Flags | None = None
    """The columns of the best plan, once one has beaten the first."""
    _open: list[tuple[float, int, dict[int, int]]] = field(default_factory=list)
    """Branches, each with its bound made negative, the latest first among equals."""
    _given_up: float = -np.inf
    _turn: "count[int]" = field(default_factory=lambda: count(0, -1))

    def bound(self) -> float:
        """Search until the gap is enough, the work is done, or the user's time is up."""
        self._keep(GAIN, {})
        with suppress(OutOfTimeError):
            while self._open and -self._open[0][0] > self._enough and self._has_work_left:
                bound, _, fixed = heapq.heappop(self._open)
                self._plunge(-bound, fixed)
        return max([self.best, self._given_up, *(-branch[0] for branch in self._open[:1])])

    @property
    def _has_work_left(self) -> bool:
        return self.relaxation.work < self.most_work

    @property
    def _enough(self) -> float:
        """A bound so low that it needs no more work."""
        gap = next(gap for work, gap in _GAPS if self.relaxation.work < work)
        return self.best / (1 - gap) + DUST

    def _keep(self, bound: float, fixed: dict[int, int]) -> None:
        heapq.heappush(self._open, (-bound, next(self._turn), fixed))

    def _plunge(self, bound: float, fixed: dict[int, int]) -> None:
        """Go on opening gates while the bound stays high: that is where plans are found."""
        floor = (bound + self._enough) / 2
        try:
            while True:
                value, columns = self._tightened(fixed)
                bound = min(bound, value)
                if bound <= self._enough or not self._has_work_left:
                    break
                if (column := self._branching_column(columns, bound)) is None:
                    raise UnsolvedError  # Its plan is over a limit by less than HiGHS's tolerance.
                self._keep(bound, fixed | {column: 0})
                fixed = fixed | {column: 1}
                if bound < floor:
                    break
        except UnsolvedError:
            self._given_up, bound = max(self._given_up, bound), -np.inf
        finally:
            self._keep(bound, fixed)

    def _tightened(self, fixed: dict[int, int]) -> tuple[float, Floats]:
        """The relaxation of one branch, cut for as long as that pays."""
        relaxation, values = self.relaxation, list[float]()
        relaxation.fix(fixed)
        while True:
            value, columns = relaxation.solve(self.most_work)
            values.append(value)
            is_whole = self._fractions(columns).max(initial=0) <= _FRACTION
            fall = values[-1 - _STALL_ROUNDS] - value if len(values) > _STALL_ROUNDS else np.inf
            has_stalled = not is_whole and fall < _STALL * (value - self._enough)
            is_done = value <= self._enough or has_stalled or not self._has_work_left
            if is_done or not relaxation.cut_off(columns, _FRACTION if is_whole else 1e-4):
                break
        if value > self.best and (gain := self.gain_of(columns > 0.5)) > self.best + DUST / 10:
            self.best, self.plan = gain, columns > 0.5
        return value, columns

    def _fractions(self, columns: Floats) -> Floats:
        return np.minimum(columns, 1 - columns)[: self.relaxation.whole]

    def _branching_column(self, columns: Floats, bound: float) -> int | None:
        """The fraction with the most at stake, in what a journey saves or in what a gate costs."""
        relaxation, fraction = self.relaxation, self._fractions(columns)
        if fraction.max(initial=0) <= _FRACTION:
            return None
        price = max(relaxation.price, (bound - self.best) / (relaxation.cost @ columns or 1.0))
        stake = (relaxation.worth + price * relaxation.cost)[: len(fraction)] + DUST
        return int(np.argmax(fraction * stake * (fraction > _FRACTION)))
