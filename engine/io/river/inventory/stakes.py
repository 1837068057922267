"""How much each doubt about a barrier could move the answer.

A doubt has a stake: the habitat that would change hands if it came true. Its share is that change,
times the chance that it does, as a part of the answer. The answer lies between today's river and
the one with everything fixed, so both are tried and the larger share counts.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....core.remedies import Remedy
from ....river.model.river import River, sum_above, sum_below
from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.geodata import shapely
from ...flat_lines import FlatLines
from ...log import ImportLog
from ..barriers import Barriers

_LEAST_ANSWER = 0.05
"""Of the best answer. A plan is seldom about less, even where nothing is open today."""
_NEARLY_SHUT = 1e-6
_STEPS_BETWEEN_RIVALS = 25


@dataclass(frozen=True, eq=False)
class Drainage:
    """Lines as a tree, by the shortest way down. Shapes: (lines,)."""

    lines: FlatLines
    habitat: Floats
    below: Ints
    order: Ints
    """Lines from the mouths up."""
    starts_low: Flags

    def above(self, amount: Floats) -> Floats:
        position = np.full(len(self.order) + 1, -1)
        position[self.order] = np.arange(len(self.order))
        return sum_above(position[self.below[self.order]], amount[self.order])[position[:-1]]

    def is_in_line(self, first: int, second: int) -> bool:
        """Whether one lies a little way downstream of the other."""
        for upper, lower in ((first, second), (second, first)):
            for _ in range(_STEPS_BETWEEN_RIVALS):
                if upper == lower:
                    return True
                upper = int(self.below[upper]) if upper >= 0 else upper
        return False


class _Case(NamedTuple):
    finding: int
    id: str
    chance: float
    swing: float
    spots: tuple[Floats, ...]


@dataclass
class Stakes:
    """Findings about barriers that wait for the river to be built."""

    log: ImportLog
    _cases: list[_Case] = field(default_factory=list)

    def note(
        self,
        kind: str,
        message: str,
        barriers: Barriers,
        row: int,
        *remedies: Remedy,
        chance: float,
        swing: float | None = None,
        spots: tuple[Floats, ...] = (),
    ) -> None:
        """`swing` is how far the passability could be wrong: by default, all that it blocks.

        With one spot in the lines' plane, the barrier is weighed as if it stood there. With two,
        the doubt is which of them it stands at.
        """
        if swing is None:
            swing = 1 - barriers.passability[row].min()
        name = barriers.id[row]
        self._cases.append(_Case(len(self.log.decisions), name, chance, swing, spots))
        self.log.note_at(kind, message, barriers.lon_lat[row], name, remedies=remedies)

    def weigh(self, river: River, drainage: Drainage | None) -> None:
        if not self._cases:
            return
        rows = pd.Index(river.ids).get_indexer(pd.Index([case.id for case in self._cases]))
        habitat = river.habitat.sum(axis=1)
        moved, answers = [], []
        for passability in _today_and_at_best(river):
            reach = np.exp(sum_below(river.downstream, np.log(passability)))
            behind = sum_above(river.downstream, habitat * reach) / passability
            moved.append(np.where(rows >= 0, behind[rows], 0.0))
            answers.append(habitat @ reach)
            if drainage and river.streams:
                moved.append(drainage.habitat * reach[river.streams.region])
        today, best = self._at_spots(drainage, *moved) if drainage else moved
        least = _LEAST_ANSWER * answers[1] or 1.0
        shares = np.maximum(today / max(answers[0], least), best / max(answers[1], least))
        findings = self.log.decisions
        for case, stake, share in zip(self._cases, best, np.minimum(shares, 1), strict=True):
            findings[case.finding] = replace(
                findings[case.finding],
                stake=round(float(case.swing * stake), 4),
                share=float(case.chance * case.swing * share),
            )

    def _at_spots(
        self, drainage: Drainage, today: Floats, open_today: Floats, best: Floats, open_best: Floats
    ) -> list[Floats]:
        """The habitat behind each case, with those that have spots measured on the lines."""
        spots = [spot for case in self._cases for spot in case.spots]
        if not spots:
            return [today, best]
        points = shapely.points(spots)
        line = drainage.lines.tree.nearest(points)
        with np.errstate(invalid="ignore"):  # A line may have no length.
            along = np.nan_to_num(
                shapely.line_locate_point(drainage.lines.shapes[line], points, normalized=True)
            )
        passed = np.where(drainage.starts_low[line], along, 1 - along)
        counts = np.array([len(case.spots) for case in self._cases])
        cases = np.flatnonzero(counts)
        last = np.cumsum(counts)[cases] - 1
        first = last - counts[cases] + 1
        pairs = zip(line[first], line[last], first < last, strict=True)
        in_line = np.array([is_pair and drainage.is_in_line(a, b) for a, b, is_pair in pairs], bool)
        for behind, amount in ((today, open_today), (best, open_best)):
            above = drainage.above(amount)[line] - passed * amount[line]
            one, other = above[first], above[last]
            behind[cases] = np.where(in_line, abs(one - other), np.maximum(one, other))
        return [today, best]


def _today_and_at_best(river: River) -> list[Floats]:
    today = np.maximum(river.passability.mean(axis=1), _NEARLY_SHUT)
    best = today.copy()
    np.maximum.at(best, river.actions.site, river.actions.passability.mean(axis=1))
    return [today, best]
