"""Choosing how a river is solved, from the accuracy asked for and the river's size."""

from contextlib import suppress
from functools import partial

from ..errors import InputError, quoted
from ..progress import Progress
from .integer_dp import integer_dp
from .network import River
from .objectives import Objective
from .pareto import Rounding
from .rules_of_thumb import greedy, ranking
from .search import Answer, EachBudget, Search
from .tables import Tables, TooLargeError, build_tables
from .vector_tables import Effort, build_vector_tables

METHODS = ("rdp", "dp", "milp", "greedy", "ranking")
DEFAULT_EPSILON = 1e-3

_MOST_ENTRIES = 150_000_000
"""At 32 bytes each, about 5 GB."""
_MOST_ENTRIES_WHEN_STRICT = 3_000_000
"""Past this, HiGHS proves one budget sooner than the tables prove all of them."""
_PROVING = Effort(most_pairs=4_000_000, most_entries=12_000)


def search_for(
    river: River, objective: Objective, method: str, epsilon: float | None, progress: Progress
) -> Search:
    """`epsilon` is the share of the optimal gain that may be lost; None asks for the default."""
    method = {"dp+": "dp"}.get(method.lower(), method.lower())
    if method not in METHODS:
        raise InputError(f'There is no method "{method}". Choose from {quoted(METHODS)}.')
    if method in ("greedy", "ranking"):
        if epsilon is not None:
            raise InputError(
                f"The {method} method proves nothing, so it takes no epsilon or exact."
            )
        rule = partial(greedy, objective) if method == "greedy" else ranking
        return EachBudget(river, objective, rule)
    is_scalar = _species_pass_alike(river)
    if method == "dp":
        if not is_scalar:
            raise InputError("DP+ cannot plan for species that pass barriers differently.")
        return EachBudget(river, objective, integer_dp)
    loss = DEFAULT_EPSILON if epsilon is None else epsilon
    if method == "rdp" and not is_scalar:
        if epsilon is None:
            limit_for = partial(
                _rounded_tables, loss=0.005, most_entries=_MOST_ENTRIES, progress=progress
            )
            return build_vector_tables(
                river, objective, usual_effort(river), progress, limit_for=limit_for
            )
        with suppress(TooLargeError):
            return build_vector_tables(river, objective, _PROVING, progress, loss=loss)
    elif method == "rdp":
        if loss >= DEFAULT_EPSILON:
            return _rounded_tables(river, loss, _MOST_ENTRIES, progress, strict=epsilon is not None)
        with suppress(InputError):
            return _rounded_tables(river, loss, _MOST_ENTRIES_WHEN_STRICT, progress, strict=True)
    return EachBudget(river, objective, partial(_milp, gap=loss))


def usual_effort(river: River) -> Effort:
    """Small rivers are solved exactly; larger ones get wider bins, to stay within seconds."""
    if len(river) <= 400:
        return Effort(200_000, 3_000, bin_bits=7)
    bits = (
        7
        if len(river) <= 2_500
        else 6
        if len(river) <= 12_000
        else 5
        if len(river) <= 50_000
        else 4
    )
    return Effort(2_000, 300, bin_bits=bits)


def _species_pass_alike(river: River) -> bool:
    return all((p == p[:, :1]).all() for p in (river.passability, river.actions.passability))


def _milp(river: River, budget: float, gap: float) -> Answer:
    from .milp import milp  # HiGHS and SciPy take long to import, and most runs need neither.

    return milp(river, budget, gap=gap)


def _rounded_tables(
    river: River, loss: float, most_entries: int, progress: Progress, *, strict: bool = False
) -> Tables:
    """Tables in which every plan provably keeps 1 − loss of the optimal gain.

    When they would not fit and `strict` is off, coarser ones, whose bounds say what was lost.
    """
    tolerance = loss / (1 - loss)
    rounding = Rounding(0.9 * tolerance, tolerance / 200)
    while True:
        try:
            tables = build_tables(river, rounding, most_entries, progress)
        except TooLargeError:
            if strict or tolerance > 1:
                raise InputError(
                    f"The tables for this river do not fit in memory at epsilon {loss:g}. "
                    "Allow a larger epsilon, or solve a part of the river."
                ) from None
            tolerance *= 4
            rounding = Rounding(0.9 * tolerance, tolerance / 200)
            continue
        if tables.worst_ratio() <= 1 + tolerance + 1e-12:
            return tables
        rounding = rounding._replace(least_step=rounding.least_step / 10)
