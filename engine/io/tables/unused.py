"""Columns that look as if they matter, and that no role took."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.spellings import TRUTHS
from ...core.cells.units import currencies, header_of, unit_named, words_of
from ...core.errors import counted, quoted
from ...core.remedies import Remedy, name_column
from ..formats.table import Table
from ..known import NAMES
from ..log import ImportLog
from .roles import MEASURES, plain

SKIPPED_AS = {"barriers": "barriers", "rivers": "lines", "roads": "lines"}
"""Which of the study's conditions are for a table, by its use."""
_USUAL_UNITS = ("m", "min", "km/h")


class Read(NamedTuple):
    """A table, the roles that were looked for in it, and the columns found for them."""

    table: Table
    roles: Collection[str]
    found: dict[str, str]


class _Spare(NamedTuple):
    read: Read
    use: str
    cells: Column

    @property
    def values(self) -> list[str]:
        """Its distinct values, blanks aside."""
        return list(pd.unique(self.cells.texts[~self.cells.is_missing]))

    def lacks(self, role: str) -> bool:
        return role in self.read.roles and role not in self.read.found


Concern = tuple[str, list[Remedy]] | None
"""Why a column could change the answer, and what would settle it; None if it could not."""


def note_unused(read: Read, log: ImportLog, spoken_for: Collection[str] = ()) -> None:
    """Name each such column: as a warning if its values could change the answer."""
    table, profile = read.table, read.table.profile
    known = " ".join([profile.unimportant, *profile.columns.values()]).split() if profile else []
    used = {*read.found.values(), *spoken_for}
    spare = [n for n in table.frame if n not in used and plain(n) not in known]
    quiet = []
    for name in spare:
        words = " ".join(words_of(name))
        kinds = [kind for kind, each in NAMES["unused"].items() if re.search(each["name"], words)]
        if not kinds or log.role_of(table, name) or _is_named_already(table, name, log):
            continue
        column = _Spare(read, log.uses.get(table.name, ""), table.column(name))
        if column.cells.is_missing.all():
            continue
        if concern := next(filter(None, (_JUDGES[kind](column, kind) for kind in kinds)), None):
            message = f'{table.name}: "{name}" was not used, {concern[0]}'
            log.note("unused", message, *concern[1], file=table.name, column=name)
        elif words not in ("state", "condition"):
            quiet.append(name)
    if quiet:
        log.note("unused", f"{table.name}: no use was made of {quoted(quiet)}.", share=0)


def _is_named_already(table: Table, name: str, log: ImportLog) -> bool:
    doubts = (each.text for each in log.decisions if each.kind in ("doubt", "unused"))
    return any(table.name in text and f'"{name}"' in text for text in doubts)


def _as_gone(column: _Spare, kind: str) -> Concern:
    """Whether a barrier still stands is a question of its own."""
    pattern, name = NAMES["unused"][kind]["values"], column.cells.name
    values = [value for value in column.values if re.fullmatch(pattern, value.casefold())]
    if not values or column.use == "barriers":
        return None
    rows = counted(int(np.isin(column.cells.texts, values).sum()), "row")
    remedies = [
        Remedy(f'Leave out "{value}"', "skip", (SKIPPED_AS[column.use],), f"{name}={value}")
        for value in values[:3]
        if column.use in SKIPPED_AS
    ]
    return f"so the {rows} with {quoted(values, 3)} there counted like any other.", remedies


def _as_lock(column: _Spare, _: str) -> Concern:
    cells = column.cells
    is_marked = cells.is_among({"x", "in", "out", "-1"}) | (cells.amounts == 1)
    is_flag = (is_marked | cells.is_among(TRUTHS) | cells.is_missing).all()
    if not (is_marked.any() and is_flag and "cost" in column.read.roles):
        return None
    rows = counted(int(is_marked.sum()), "row")
    return f"so plans are free to take or leave the {rows} that it marks. Lock them if not.", []


def _as_unit(column: _Spare, kind: str) -> Concern:
    roles = {role.partition(":")[0] for role in column.read.found} & set(MEASURES)
    about = header_of(re.sub(r"(?i)units?|uom", "", column.cells.name)).stem
    if about:
        names = [*roles, *(plain(n) for r, n in column.read.found.items() if r in roles)]
        roles = roles if any(about[:3] in name for name in names) else set()
    named = {unit_named(value) or header_of(value, "money").scale for value in column.values}
    sizes = {getattr(each, "name", each) for each in named}
    is_harmless = len(sizes) == 1 and (
        sizes <= {1.0, *_USUAL_UNITS} or (roles <= {"habitat", "cost"} and unit_named(str(*sizes)))
    )
    if not roles or is_harmless:
        return _as_currency(column, kind)
    units = quoted(column.values, 4)
    return f"so nothing is converted from {units}. Write the unit after each amount instead.", []


def _as_currency(column: _Spare, _: str) -> Concern:
    signs = {header_of(value).currency for value in column.values} - {""}
    if "currency" in plain(column.cells.name):
        signs = {header_of(value).currency or value.upper() for value in column.values}
    if "cost" not in column.read.found or len(currencies(signs)) < 2:
        return None
    return f"so costs in {quoted(sorted(signs), 4)} are added as they are. Convert them to one.", []


def _as_amount(column: _Spare, kind: str) -> Concern:
    """A column of amounts, whose kind is the role that it could play."""
    cells, use, found = column.cells, column.use, column.read.found
    values = cells.written.values[~cells.is_missing]
    if not (values >= 0).all():
        return None
    is_share = (values > 0) & (values < 1)
    if kind == "habitat" and use == "actions":
        return "since what an action gains is worked out from the river and its passability.", []
    matters = {
        "quantity": "cost" in found and (values > 1).any(),
        "survival": column.lacks(kind) and (is_share | (values == 1)).any(),
        "cost": column.lacks(kind) and use != "barriers",  # Theirs is a question of its own.
        "habitat": use == "rivers"
        and kind in plain(cells.name)
        and not any(role.startswith(kind) for role in found),
        "passability_after": column.lacks(kind)
        and use == "barriers"
        and "cost" in found
        and is_share.any(),
    }
    words = NAMES["unused"][kind]
    offers = [name_column(words["offer"], kind, column=cells.name)] if "offer" in words else []
    return (words["effect"], offers) if matters[kind] else None


_JUDGES: dict[str, Callable[[_Spare, str], Concern]] = {
    **dict.fromkeys(("status", "removed", "present"), _as_gone),
    **dict.fromkeys(("quantity", "survival", "cost", "habitat", "passability_after"), _as_amount),
    "lock": _as_lock,
    "unit": _as_unit,
    "currency": _as_currency,
}
