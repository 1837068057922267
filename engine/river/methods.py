"""Choosing how a river is solved, from the accuracy asked for and the river's size."""

import gc
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..core.answering.model import Effort
from ..core.curve import Curve
from ..core.errors import InputError, quoted
from ..core.problem import NOTHING, WHOLE
from ..runtime.arrays import Ints
from ..runtime.progress import Progress, silent
from ..runtime.stopping import OutOfTimeError, within
from .model.objectives import RiverObjective
from .model.river import River, first_action_above, subtree, sum_below
from .model.search import Answer, Tables
from .rdp.pareto import Rounding
from .rdp.table_store import TooLargeError
from .rdp.tables import RdpTables, build_rdp_tables
from .rdpb.tables import TableSizes, build_rdpb_tables

METHODS = ("rdp", "dp", "milp", "greedy", "ranking")
DEFAULT_EPSILON = 1e-3
_QUICK_EPSILON = 5e-3

_DEEP = 400
"""Barriers in series, beyond which tables are folded."""
_LOSS_A_BARRIER_IN_SERIES = 4e-8
"""Time grows with depth ÷ loss. This keeps it to seconds, and binds beyond 25,000 in series."""
_LEAST_ROOM, _ROOM_A_BARRIER = 32_000_000, 220
_MOST_ENTRIES_WHEN_STRICT = 2_000_000
"""Past this, HiGHS proves one budget sooner than the tables prove all of them."""
_PROVING = TableSizes(most_pairs=2_000_000, most_entries=8_000)


@dataclass(frozen=True)
class Method:
    """`epsilon` is the share of the optimal gain that may be lost; None asks for the default."""

    objective: RiverObjective
    name: str = "rdp"
    epsilon: float | None = None
    effort: Effort = Effort.FINISHED
    """The most that any answer gets. Work that solves many rivers makes do with QUICK."""
    time_limit: float | None = None
    """Seconds for proving `epsilon`: for the tables, and then for each budget."""

    @property
    def loss(self) -> float:
        """The share of the optimal gain that may be lost."""
        return DEFAULT_EPSILON if self.epsilon is None else self.epsilon

    def check(self, river: River) -> None:
        """Raises InputError if there is no such method, or it cannot do what is asked."""
        name = self.name
        if name not in METHODS:
            raise InputError(f'There is no method "{name}". Choose from {quoted(METHODS)}.')
        if name in ("greedy", "ranking") and self.epsilon is not None:
            raise InputError(f"The {name} method proves nothing, so takes no epsilon or exact.")
        if name in ("dp", "milp") and not self.objective.is_additive:
            raise InputError(f"The {name} method is only for the upstream objective.")
        if name == "dp" and not self.is_scalar(river):
            raise InputError("DP+ cannot plan for species that pass barriers differently.")

    def tables(self, river: River, progress: Progress) -> Tables:
        """Tables of the accuracy asked for; or if those take too much, the usual ones."""
        if self.epsilon is not None and self.name == "rdp":
            with suppress(TooLargeError, OutOfTimeError), within(self.time_limit):
                return self.guaranteed(river, self.epsilon, progress)
            if not (self.objective.is_additive or self.time_limit):
                return _ProvedInParts(river, self)
        return self._usual(river, progress)

    def counting_tables(self, river: River, most_projects: int) -> Tables:
        """Tables that count projects as well as money."""
        sizes = usual_sizes(river)
        bits = min(max(sizes.bin_bits - 3, 2), 4)
        sizes = sizes._replace(bin_bits=bits, most_projects=most_projects)
        return build_rdpb_tables(river, self.objective, sizes, silent)

    def is_scalar(self, river: River) -> bool:
        """Whether one number ranks the plans for a subtree."""
        return river.passes_alike and self.objective.is_additive

    def _usual(self, river: River, progress: Progress) -> Tables:
        is_quick = self.effort is Effort.QUICK
        if self.is_scalar(river):
            return fitting_tables(river, _QUICK_EPSILON if is_quick else DEFAULT_EPSILON, progress)
        if is_quick:
            return build_rdpb_tables(
                river, self.objective, TableSizes(200, 100, bin_bits=4), progress
            )
        by_rdp = partial(fitting_tables, loss=_QUICK_EPSILON, progress=progress)
        limit_for = by_rdp if self.objective.is_additive else None
        return build_rdpb_tables(
            river, self.objective, usual_sizes(river), progress, limit_for=limit_for
        )

    def guaranteed(self, river: River, loss: float, progress: Progress) -> Tables:
        if self.is_scalar(river):
            room = room_for(river) if loss >= DEFAULT_EPSILON else _MOST_ENTRIES_WHEN_STRICT
            return _proven_tables(river, loss, room, progress)
        return build_rdpb_tables(river, self.objective, _PROVING, progress, loss=loss)

    def is_met(self, river: River, answer: Answer) -> bool:
        """Whether an answer's bound proves the accuracy that was asked for."""
        if answer.bound is None:
            return False
        short = answer.bound * (1 - 1e-12) - self.objective.value(river, answer.chosen, WHOLE)
        return short <= 0 or short <= self.loss * (
            answer.bound - self.objective.value(river, NOTHING, WHOLE)
        )


@dataclass(frozen=True, eq=False)
class _ProvedInParts:
    """For a river that is too large to prove whole: a subtree of it may be small enough."""

    river: River
    method: Method
    _parts: dict[int, Tables] = field(default_factory=dict)

    def _part(self, top: int) -> Tables:
        loss = self.method.epsilon or 0
        if top not in self._parts and top != WHOLE:
            with suppress(TooLargeError):
                self._parts[top] = self.method.guaranteed(subtree(self.river, top), loss, silent)
        if top not in self._parts:
            raise _too_large_to_prove(loss)
        return self._parts[top]

    def best(self, top: int, budget: float) -> Answer:
        chosen, bound = self._part(top).best(WHOLE, budget)
        return Answer(chosen + first_action_above(self.river, top), bound)

    def curve(self, top: int) -> Curve:
        return self._part(top).curve(WHOLE)

    def after_change(self, river: River, changed: Ints, progress: Progress) -> Tables:
        return self.method.tables(river, progress)


def _too_large_to_prove(epsilon: float) -> InputError:
    wanted = f"connectivity to within {epsilon:g}" if epsilon else "the exact connectivity optimum"
    return InputError(
        f"This river is too large to guarantee {wanted}. Plan a tributary, or ask for no "
        "guarantee: the default plans are never worse than greedy's, but carry no proof."
    )


def usual_sizes(river: River) -> TableSizes:
    """Small rivers are solved exactly; larger ones get wider bins, to stay within seconds."""
    if len(river) <= 400:
        return TableSizes(200_000, 3_000, bin_bits=7)
    bits = 8 - int(np.searchsorted((2_500, 12_000, 50_000, 200_000), len(river)))
    return TableSizes(2_000, 300, bin_bits=bits)


def fitting_tables(river: River, loss: float, progress: Progress) -> RdpTables:
    """Tables at this loss or, if those take too much, coarser ones whose bounds say so."""
    loss = max(loss, _LOSS_A_BARRIER_IN_SERIES * _depth(river))
    while loss < 0.5:
        with suppress(TooLargeError):
            return _proven_tables(river, loss, room_for(river), progress)
        gc.collect()  # The failed attempt's traceback holds its tables.
        loss *= 4
    raise InputError("The tables for this river do not fit in memory. Solve a part of it.")


def _depth(river: River) -> int:
    return int(sum_below(river.downstream, np.ones(len(river))).max())


def room_for(river: River) -> int:
    """In entries of 32 bytes: about 1 GB, or twice what a real river of this size takes."""
    return max(_LEAST_ROOM, _ROOM_A_BARRIER * len(river))


def _proven_tables(river: River, loss: float, most_entries: int, progress: Progress) -> RdpTables:
    """Tables in which every plan provably keeps 1 − loss of the optimal gain."""
    tolerance = loss / (1 - loss)
    rounding = Rounding(0.9 * tolerance, tolerance / 200)
    if _depth(river) > _DEEP:
        # Along a chain an entry's error fades as gains are added to it, so lifts may round freely.
        rounding = rounding._replace(lift_share=0.6, fold_from=64.0)
    while True:
        tables = build_rdp_tables(river, rounding, most_entries, progress)
        if tables.worst_ratio() <= 1 + tolerance + 1e-12:
            return tables
        rounding = rounding._replace(least_step=rounding.least_step / 10)
