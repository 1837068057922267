"""A sample as a mixed-integer program for HiGHS (Figs. 5.3, 5.7 and 6.2)."""

import time

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.stopping import checkpoint
from .greedy import Greedy, Limits

MOST_VARIABLES = 400_000
_WORTH_SCALE = 1e4


class Milp:
    """Maximises worth over variables from 0 to 1. The first are the sites, and are whole."""

    def __init__(self, sites: int) -> None:
        self.constant = 0.0
        self._worth: list[Floats] = [np.zeros(sites)]
        self._limits: list[Floats] = []
        self._terms: list[Floats] = [np.empty((3, 0))]
        self._width, self._height = sites, 0

    def variables(self, worth: Floats) -> Ints:
        checkpoint()
        self._worth.append(worth)
        self._width += len(worth)
        if self._width > MOST_VARIABLES:
            raise InputError(
                f"The MILP would have more than {MOST_VARIABLES:,} variables. Ask for fewer "
                "samples, or use the default method, which proves a gap for known floods."
            )
        return np.arange(self._width - len(worth), self._width)

    def at_most(self, limits: Floats) -> Ints:
        """New rows, whose terms may add up to no more than these."""
        self._limits.append(limits)
        self._height += len(limits)
        return np.arange(self._height - len(limits), self._height)

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike) -> None:
        self._terms.append(np.array(np.broadcast_arrays(rows, variables, factors), dtype=float))

    def solved(self, greedy: Greedy, limits: Limits, deadline: float) -> tuple[Flags, float | None]:
        """The best plan, and HiGHS's limit on its worth if it has one by the deadline."""
        from scipy import sparse

        from ..runtime.highs import Highs, as_proof

        cost, forced, free = greedy.choices
        sites = np.flatnonzero(forced | free)
        money = min(limits.budget, cost[sites].sum()) or 1.0
        rows = self.at_most(np.array([limits.budget / money, limits.projects]))
        self.add(rows[0], sites, cost[sites] / money)
        self.add(rows[1], sites, 1)
        if (rivalries := greedy.rivalries()) is not None:
            self.add(self.at_most(np.ones(rivalries.max() + 1))[rivalries[sites]], sites, 1)
        row, column, factor = np.concatenate(self._terms, axis=1)
        shape = (self._height, self._width)
        matrix = sparse.csc_array((factor, (row.astype(int), column.astype(int))), shape)
        worth = np.concatenate(self._worth)
        scale = _WORTH_SCALE / (np.abs(worth).max(initial=0) or 1)

        solver = Highs(
            matrix,
            np.concatenate(self._limits),
            worth * scale,
            forced=forced,
            allowed=forced | free,
            gap=1e-7,
        )
        while True:
            chosen, bound = solver.best(deadline)
            if chosen is None:
                return forced, None
            if greedy.fits(chosen, limits):
                bound = self.constant + bound / scale
                return greedy.pruned(chosen), as_proof(bound, greedy.sample.worth(chosen), scale)
            solver.rule_out(np.flatnonzero(chosen))


def by_highs(
    greedy: Greedy, limits: Limits, deadline: float = np.inf
) -> tuple[Flags, float | None]:
    milp = Milp(len(greedy.choices.cost))
    if not greedy.choices.free.any():
        return greedy.choices.forced, greedy.sample.worth(greedy.choices.forced)
    greedy.sample.write(milp)
    chosen, bound = milp.solved(greedy, limits, deadline)
    if time.time() < deadline:
        return chosen, bound
    padded = greedy.settled(greedy.choices.forced, limits)
    everything = greedy.sample.worth(greedy.choices.forced | greedy.choices.free)
    return max(chosen, padded, key=greedy.sample.worth), min(bound or everything, everything)
