"""Limits on sums over a plan's projects. A floor is a limit on the negative sum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ..money import total_cost
from .program import Program


class Limits(NamedTuple):
    """Sparse rows. Shapes: (entries,), and (rows,) for `most`."""

    row: Ints
    action: Ints
    amount: Floats
    most: Floats

    @classmethod
    def single(cls, amounts: Floats, most: float) -> "Limits":
        action = np.flatnonzero(amounts)
        return cls(
            np.zeros(len(action), np.int64), action, amounts[action], np.array([most], float)
        )

    @classmethod
    def stacked(cls, parts: Sequence["Limits"]) -> "Limits":
        if len(parts) == 1:
            return parts[0]
        parts = [cls.single(np.empty(0), 0.0).only(np.zeros(1, bool)), *parts]
        firsts = np.cumsum([0, *(len(part.most) for part in parts)])
        moved = [p._replace(row=p.row + first) for p, first in zip(parts, firsts, strict=False)]
        return cls(*map(np.concatenate, zip(*moved, strict=True)))

    def only(self, rows: Flags) -> "Limits":
        kept = rows[self.row]
        row = (np.cumsum(rows) - 1)[self.row[kept]]
        return Limits(row, self.action[kept], self.amount[kept], self.most[rows])

    def by_row(self, amounts: Floats) -> Floats:
        return np.bincount(self.row, amounts, len(self.most)).astype(float)

    def sums(self, chosen: Ints) -> Floats:
        return self.by_row(self.amount * np.isin(self.action, chosen, kind="table"))

    def exact_sums(self, chosen: Ints) -> Floats:
        """Added as an accountant would, wherever the last digits could decide."""
        taken = np.isin(self.action, chosen, kind="table")
        sums, size = (self.by_row(amount * taken) for amount in (self.amount, abs(self.amount)))
        inexact = self.by_row(1.0 * (taken & (self.amount != np.rint(self.amount)))) > 0
        for row in np.flatnonzero(inexact & (np.abs(sums - self.most) <= 1e-9 * size)):
            sums[row] = total_cost(self.amount[taken & (self.row == row)])
        return sums

    def hold(self, chosen: Ints) -> bool:
        return bool((self.exact_sums(chosen) <= self.most).all())

    def largest(self) -> Floats:
        """Each row's largest amount, as its scale."""
        largest = np.zeros(len(self.most))
        np.maximum.at(largest, self.row, np.abs(self.amount))
        return np.where(largest > 0, largest, 1.0)

    def write(self, program: Program) -> bool:
        """Returns False if the fixed actions alone break a limit."""
        is_free = np.isin(self.action, program.free, kind="table")
        room = self.most - self.sums(program.fixed) + 1e-12 * np.abs(self.most)
        variable = np.searchsorted(program.free, self.action[is_free])
        rest = Limits(self.row[is_free], variable, self.amount[is_free], room)
        if (rest.by_row(np.minimum(rest.amount, 0)) > room + 1e-9 * self.largest()).any():
            return False
        rest = rest.only(rest.by_row(np.maximum(rest.amount, 0)) > room)
        scale = 100 / rest.largest()
        program.add_rows(rest.most * scale, (rest.row, rest.action, rest.amount * scale[rest.row]))
        return True
