"""Choosing how a river is solved, from the accuracy asked for and the river's size."""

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

METHODS = ("rdp", "dp", "milp", "greedy", "ranking")
DEFAULT_EPSILON = 1e-3

_MOST_ENTRIES = 150_000_000
"""At 32 bytes each, about 5 GB."""
_MOST_ENTRIES_WHEN_STRICT = 3_000_000
"""Past this, HiGHS proves one budget sooner than the tables prove all of them."""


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
    if method == "dp":
        return EachBudget(river, objective, integer_dp)
    loss = DEFAULT_EPSILON if epsilon is None else epsilon
    if method == "rdp":
        if loss >= DEFAULT_EPSILON:
            return _rounded_tables(river, loss, _MOST_ENTRIES, progress, strict=epsilon is not None)
        try:
            return _rounded_tables(river, loss, _MOST_ENTRIES_WHEN_STRICT, progress, strict=True)
        except InputError:
            pass
    return EachBudget(river, objective, partial(_milp, gap=loss))


def _milp(river: River, budget: float, gap: float) -> Answer:
    from .milp import milp  # HiGHS and SciPy take long to import, and most runs need neither.

    return milp(river, budget, gap=gap)


def _rounded_tables(
    river: River, loss: float, most_entries: int, progress: Progress, *, strict: bool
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
