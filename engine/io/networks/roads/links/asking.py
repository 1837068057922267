"""Offering a file's unused columns for what must be known of it."""

from collections.abc import Callable

from .....runtime.arrays import Floats
from ....meanings.aspects import Aspect
from ....meanings.candidates import (
    candidate_columns,
    categories_of,
    offer_columns,
    unused_columns,
)
from ...assembly import Sheet

_BY_NAME = 0.5
"""The least score of a column whose name speaks for a role."""


def offer(sheet: Sheet, role: str, columns: list[str], what: str, now: str, share: float) -> None:
    """Asks whether one of these columns says `what`. `now` is how it is read meanwhile."""
    if role not in sheet and not sheet.log.is_turned_off(sheet.table, role):
        about = {"topic": f"{role}_column", "rows": len(sheet), "share": share, "chance": 0.3}
        offer_columns(sheet.table, role, columns, f"say {what}", now, sheet.log, **about)


def columns_of_words(sheet: Sheet, aspect: Aspect, most: int) -> list[str]:
    """The unused columns with at most so many values, which repeat as categories do."""
    table, unused = sheet.table, unused_columns(sheet.table, sheet.log)
    few = [name for name in unused if 1 < len(categories_of(table, name)) <= most]
    named = candidate_columns(table, aspect.role, few, least=_BY_NAME)
    few = [name for name in few if name in named or len(categories_of(table, name)) < len(sheet)]
    return candidate_columns(table, aspect.role, few)


def columns_of_numbers(sheet: Sheet, role: str, fits: Callable[[Floats], bool]) -> list[str]:
    """The unused columns of amounts that have the role's shape. Blanks are NaN."""
    table = sheet.table
    possible = [n for n in unused_columns(table, sheet.log) if candidate_columns(table, role, [n])]
    return candidate_columns(
        table, role, [name for name in possible if fits(table.column(name).written.values)]
    )
