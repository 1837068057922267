"""A mixed-integer program over some of the actions. All the others stay as in a base plan."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.highs import Highs

_SMALLEST_FOR_PRESOLVE = 1e-4
"""With coefficients below this, HiGHS's presolve has been seen to hang or cut off the optimum."""


class Expression(NamedTuple):
    constant: float
    variables: Ints
    weights: Floats


class Program:
    """Variable k is whether action `free[k]` is taken. Further ones run from 0 to 1."""

    def __init__(self, site: Ints, base: Ints, is_free: Flags) -> None:
        self.base, self.free = base, np.flatnonzero(is_free)
        self.fixed = base[~is_free[base]]
        self.sites, self.node = np.unique(site[self.free], return_inverse=True)
        self.size = len(self.free)
        self._entries: list[list[Floats]] = []
        self._limits: list[Floats] = []
        shared = np.flatnonzero(np.bincount(self.node)[self.node] > 1)
        sites, row = np.unique(self.node[shared], return_inverse=True)
        self.add_rows(np.ones(len(sites)), (row, shared, 1.0))

    @property
    def rows(self) -> int:
        return sum(map(len, self._limits))

    def new_variables(self, count: int) -> Ints:
        self.size += count
        return np.arange(self.size - count, self.size)

    def add_rows(self, limits: Floats, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """Sums that are at most `limits`. A term gives rows, variables and their weights."""
        for term in terms:
            row, variable, weight = np.broadcast_arrays(*term)
            self._entries.append([row + self.rows, variable, weight])
        self._limits.append(limits)

    def total(self, amounts: Floats, constant: float = 0.0) -> Expression:
        constant += amounts[self.fixed].sum()
        return Expression(constant, np.arange(len(self.free)), amounts[self.free])

    def at_least(self, expression: Expression, least: float) -> None:
        constant, variables, weights = expression
        scale = 100 / (np.abs(weights).max(initial=0) or 1.0)
        room = constant - least + 1e-11 * abs(least)
        self.add_rows(np.array([room * scale]), (0, variables, -weights * scale))

    def near_base(self, changes: int) -> None:
        is_taken = np.isin(self.free, self.base)
        limit = np.array([changes - is_taken.sum()], float)
        self.add_rows(limit, (0, np.arange(len(self.free)), np.where(is_taken, -1.0, 1.0)))

    def solver(self, objective: Expression, scale: float, gap: float) -> Highs:
        from scipy import sparse  # It is slow to import, and most runs do not need it.

        row, variable, weight = map(np.concatenate, zip(*self._entries, strict=True))
        limits, used = np.concatenate(self._limits), weight != 0
        entries = (weight[used], (row[used], variable[used]))
        every = np.ones(len(self.free), bool)
        return Highs(
            sparse.csc_array(entries, (len(limits), self.size)),
            limits,
            np.bincount(objective.variables, objective.weights * scale, self.size).astype(float),
            forced=~every,
            allowed=every,
            gap=gap,
            offset=objective.constant * scale,
            presolve=np.abs(weight[used]).min(initial=1) >= _SMALLEST_FOR_PRESOLVE,
        )

    def plan(self, taken: Flags) -> Ints:
        return np.union1d(self.fixed, self.free[taken])
