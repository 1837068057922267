"""Answering at once after a change to a large river.

Rebuilding the tables between a barrier and the mouth repeats the largest merges. Rebuilding them
coarsely is many times quicker, and still gives the exact hull. A coarse plan, padded, is often
provably close enough; only when it is not are the fine tables rebuilt.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from ..arrays import Ints
from ..money import total_cost
from ..progress import Progress, silent
from .climbing import polished
from .locks import differing_rows
from .network import River, actions_at, rows_above
from .objectives import NOTHING, UPSTREAM
from .pareto import Rounding
from .search import Answer, Curve, Search
from .tables import Tables

_FEWEST_ROWS = 1_000
_COARSE = Rounding(tolerance=0.02, least_step=0.004)


@dataclass(frozen=True, eq=False)
class Draft:
    coarse: Tables
    earlier: Tables
    """Fine tables for some earlier version of the river."""
    knows_every_budget: ClassVar[bool] = True

    @cached_property
    def fine(self) -> Tables:
        river = self.coarse.river
        return self.earlier.after_change(river, differing_rows(self.earlier.river, river), silent)

    def best(self, top: int, budget: float) -> Answer:
        # Even once the fine tables exist, so that one question always gets one answer.
        river = self.coarse.river
        chosen, bound = self.coarse.best(top, budget)
        offset = actions_at(river, rows_above(river, top)).start
        chosen = offset + polished(UPSTREAM.hill(river, top), chosen - offset, budget)
        baseline = UPSTREAM.value(river, NOTHING, top)
        gain = UPSTREAM.value(river, chosen, top) - baseline
        allowed = gain * (1 + self.earlier.rounding.tolerance)
        fits = total_cost(river.actions.cost[chosen]) <= budget
        if fits and bound is not None and bound - baseline <= allowed:
            return Answer(chosen, bound)
        return self.fine.best(top, budget)

    def curve(self, top: int) -> Curve:
        return self.fine.curve(top)

    def after_change(self, river: River, changed: Ints, progress: Progress) -> "Draft":
        fine = self.__dict__.get("fine")
        coarse = replace(fine, rounding=_COARSE) if fine else self.coarse
        return Draft(coarse.after_change(river, changed, progress), fine or self.earlier)


def after_change(search: Search, river: River, changed: Ints, progress: Progress) -> Search:
    if not len(changed):
        return search
    if isinstance(search, Tables) and len(river) >= _FEWEST_ROWS and search.rounding.tolerance:
        search = Draft(replace(search, rounding=_COARSE), search)
    return search.after_change(river, changed, progress)


def behind_the_curve(search: Search) -> Search:
    """The search whose plans are at least as good as its curve says."""
    return search.fine if isinstance(search, Draft) else search
