"""Columns that look as if they matter, and that no role took."""

import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import counted, quoted
from ...core.remedies import Remedy, name_column
from ...core.text import as_text
from ..formats.graphs import UNDIRECTED
from ..formats.table import Table
from ..log import ImportLog
from .numbers import MISSING_WORDS, rough_numbers
from .roles import MEASURES, plain
from .units import currencies, header_of, unit_named, words_of

SKIPPED_AS = {"barriers": "barriers", "rivers": "lines", "roads": "lines"}
"""Which of the study's conditions are for a table, by its use."""
_GONE = re.compile(
    r"(?:(?:dam|barrier|culvert|fully|permanently) )?(?:removed|demolished|destroyed|breached"
    r"|decommissioned|dismantled|planned|proposed|abandoned|disused|closed|inactive|replaced"
    r"|deleted|duplicate|gone|fixed|remediated)(?: (?:in )?\d{4})?|under construction|not built"
)
_NO = frozenset({"0", "no", "n", "false", "f"})
_YES = frozenset({"1", "yes", "y", "true", "t", "x"})
_FEW_COLUMNS = 3
_MOST_VALUES = 200
_SELDOM_MATTERS = re.compile("^state$|^condition$|volume")
_USUAL_UNITS = ("m", "min", "km/h")


class Read(NamedTuple):
    """A table, the roles that were looked for in it, and the columns found for them."""

    table: Table
    roles: Collection[str]
    found: dict[str, str]


class _Column(NamedTuple):
    read: Read
    use: str
    name: str
    counts: "pd.Series[int]"
    """How often each value is there, blanks aside."""

    def values(self, test: Callable[[str], object]) -> list[str]:
        return [value for value in self.counts.index if test(value.casefold())]

    def lacks(self, role: str) -> bool:
        return role in self.read.roles and role not in self.read.found

    @property
    def numbers(self) -> "pd.Series[float]":
        """Its distinct values, if they are all amounts."""
        numbers = pd.Series(rough_numbers(self.counts.index.to_series()))
        return numbers[np.full(len(numbers), (numbers >= 0).all())]


Concern = tuple[str, list[Remedy]] | None
"""Why a column could change the answer, and what would settle it; None if it could not."""


def note_unused(read: Read, log: ImportLog, spoken_for: Collection[str] = ()) -> None:
    """Name each such column: as a warning if its values could change the answer."""
    table, profile = read.table, read.table.profile
    known = " ".join([profile.unimportant, *profile.columns.values()]).split() if profile else []
    used = {*read.found.values(), *spoken_for}
    spare = [n for n in table.frame if n not in used and plain(n) not in known]
    # Beside an origin and a destination, a lone column of numbers is likely to be a count.
    any_may_be_weight = "weight" in read.roles and len(spare) <= _FEW_COLUMNS
    quiet = []
    for name in spare:
        words = " ".join(words_of(name))
        judges = [judge for names, judge in _JUDGES if re.search(names, words)]
        is_notable = bool(judges) and not _SELDOM_MATTERS.search(words)
        if any_may_be_weight and not _NOT_A_COUNT.search(words):
            judges.append(_as_weight)
        if not judges or log.role_of(table, name) or _is_named_already(table, name, log):
            continue
        column = _Column(read, log.uses.get(table.name, ""), name, _counts(table.frame[name]))
        if not len(column.counts):
            continue
        if concern := next(filter(None, (judge(column) for judge in judges)), None):
            message = f'{table.name}: "{name}" was not used, {concern[0]}'
            log.note("unused", message, *concern[1], file=table.name, column=name)
        elif is_notable:
            quiet.append(name)
    if quiet:
        log.note("unused", f"{table.name}: no use was made of {quoted(quiet)}.", share=0)


def _counts(cells: "pd.Series[Any]") -> "pd.Series[int]":
    counts = cells.dropna().astype(str).value_counts().head(_MOST_VALUES)
    counts = counts.groupby([as_text(value).removesuffix(".0") for value in counts.index]).sum()
    return counts[np.array([text.casefold() not in MISSING_WORDS for text in counts.index], bool)]


def _is_named_already(table: Table, name: str, log: ImportLog) -> bool:
    doubts = (each.text for each in log.decisions if each.kind in ("doubt", "unused"))
    return any(table.name in text and f'"{name}"' in text for text in doubts)


def _rows_that_may_not_count(column: _Column, values: list[str]) -> Concern:
    if not values or column.use == "barriers":  # Their status is asked about by itself.
        return None
    rows = counted(int(column.counts[values].sum()), "row")
    remedies = [
        Remedy(f'Leave out "{value}"', "skip", (SKIPPED_AS[column.use],), f"{column.name}={value}")
        for value in values[:3]
        if column.use in SKIPPED_AS
    ]
    return f"so the {rows} with {quoted(values, 3)} there counted like any other.", remedies


def _as_status(column: _Column) -> Concern:
    return _rows_that_may_not_count(column, column.values(_GONE.fullmatch))


def _as_removed(column: _Column) -> Concern:
    says_so = column.values(lambda text: text in _YES or re.search(r"\b(19|20)\d\d\b", text))
    return _rows_that_may_not_count(column, says_so)


def _as_present(column: _Column) -> Concern:
    return _rows_that_may_not_count(column, column.values(_NO.__contains__))


def _as_lock(column: _Column) -> Concern:
    values = column.values(lambda text: text in _YES or text in ("in", "out", "-1"))
    is_flag = len(values) + len(column.values(_NO.__contains__)) == len(column.counts)
    if not (values and is_flag and "cost" in column.read.roles):
        return None
    rows = counted(int(column.counts[values].sum()), "row")
    return f"so plans are free to take or leave the {rows} that it marks. Lock them if not.", []


def _as_unit(column: _Column) -> Concern:
    roles = {role.partition(":")[0] for role in column.read.found} & set(MEASURES)
    about = header_of(re.sub(r"(?i)units?|uom", "", column.name)).stem
    if about:
        names = [*roles, *(plain(n) for r, n in column.read.found.items() if r in roles)]
        roles = roles if any(about[:3] in name for name in names) else set()
    named = {unit_named(value) or header_of(value, "money").scale for value in column.counts.index}
    sizes = {getattr(each, "name", each) for each in named}
    is_harmless = len(sizes) == 1 and (
        sizes <= {1.0, *_USUAL_UNITS} or (roles <= {"habitat", "cost"} and unit_named(str(*sizes)))
    )
    if not roles or is_harmless:
        return _as_currency(column)
    units = quoted(column.counts.index, 4)
    return f"so nothing is converted from {units}. Write the unit after each amount instead.", []


def _as_currency(column: _Column) -> Concern:
    signs = {header_of(value).currency for value in column.counts.index} - {""}
    if "currency" in plain(column.name):
        signs = {header_of(value).currency or value.upper() for value in column.counts.index}
    if "cost" not in column.read.found or len(currencies(signs)) < 2:
        return None
    return f"so costs in {quoted(sorted(signs), 4)} are added as they are. Convert them to one.", []


def _as_weight(column: _Column) -> Concern:
    if not column.lacks("weight") or len(column.numbers) < 2:
        return None
    remedy = name_column("If it is their weight, say so", "weight", column=column.name)
    return "so every row counts the same.", [remedy]


def _as_count(column: _Column) -> Concern:
    is_quantity = plain(column.name) in ("count", "quantity", "qty")
    if is_quantity and "cost" in column.read.found and (column.numbers > 1).any():
        return "so each cost is taken as that of the whole row, and is not multiplied.", []
    return _as_weight(column)


def _as_cost(column: _Column) -> Concern:
    # The reader of barriers has its own doubt about costs.
    if column.use == "barriers" or not column.lacks("cost") or not len(column.numbers):
        return None
    remedy = name_column("If it is the cost, say so", "cost", column=column.name)
    return "so costs are assumed.", [remedy]


def _as_habitat(column: _Column) -> Concern:
    if column.use == "actions" and len(column.numbers):
        return "since what an action gains is worked out from the river and its passability.", []
    if column.use == "rivers" and len(column.numbers) and "habitat" in plain(column.name):
        is_read = any(role.startswith("habitat") for role in column.read.found)
        remedy = name_column("If it is the habitat, say so", "habitat", column=column.name)
        return None if is_read else ("so a line's habitat is its length.", [remedy])
    return None


def _as_after(column: _Column) -> Concern:
    if column.use != "barriers" or not column.lacks("passability_after"):
        return None
    if "cost" not in column.read.found or not column.numbers.between(0, 1, "neither").any():
        return None
    remedy = name_column(
        "If it is what a fix leads to, say so", "passability_after", column=column.name
    )
    return "so a fix makes a barrier fully passable.", [remedy]


def _as_speed(column: _Column) -> Concern:
    if not column.lacks("speed") or not column.lacks("time") or not column.numbers.gt(1).any():
        return None
    remedy = name_column("If it is the speed, say so", "speed", column=column.name)
    return "so speeds are assumed. They are in km/h unless a name says mph.", [remedy]


def _as_oneway(column: _Column) -> Concern:
    if column.use != "roads" or "oneway" not in column.read.roles:
        return None
    is_read = column.name != UNDIRECTED and "oneway" in column.read.found
    if is_read or not column.values(lambda text: text not in (*_NO - {"f"}, "b", "both")):
        return None
    if column.name == UNDIRECTED:
        return "since the graph does not say which way those roads run. They are two-way.", []
    remedy = name_column("If it marks one-way roads, say so", "oneway", column=column.name)
    return "so roads are two-way.", [remedy]


def _as_survival(column: _Column) -> Concern:
    if not column.lacks("survival") or not column.numbers.between(0, 1, "right").any():
        return None
    return 'so chances of failing are assumed. Give 1 minus each in a column "survival".', []


_NOT_A_COUNT = re.compile(
    r"id\b|\b(?:no|nr|code|zip|year|lon|lat|x|y|z|index|unnamed|node|zone|ele|alt|height)"
)
_JUDGES: tuple[tuple[str, Callable[[_Column], Concern]], ...] = (
    (r"status|^state$|^condition$|lifecycle", _as_status),
    (r"removed|demolished|decommissioned|^(?:is )?(?:deleted|duplicate|closed)$", _as_removed),
    (r"^(?:is |in )?(?:active|exists|existing|include|included|service)$", _as_present),
    (r"\block(?:ed)?\b|mandatory|forced|committed|funded|\bmust\b|\bexcluded?\b", _as_lock),
    (r"units?$|\buom\b", _as_unit),
    (
        r"currency|^curr?$|\b(?:ccy|devise|monnaie|moneda|moeda|valuta|w(?:ä|ae)hrung)\b",
        _as_currency,
    ),
    (r"speed|\b(?:spd|mph|kph|kmh|vitesse|velocidad|tempo)\b|geschwindigkeit", _as_speed),
    (r"one ?way|\b(?:dir|direction)\b.*\btra[vf]|\btra[vf].*\bdir|^sens$|einbahn", _as_oneway),
    (r"\b(?:p ?fail|fail|failure|closure|washout)", _as_survival),
    (r"\b(?:count|quantity|qty|trips|volume|pop|population|households|people)\b", _as_count),
    (r"cost|price", _as_cost),
    (r"habitat|\bhab\b", _as_habitat),
    (r"(?:pass|perm).*(?:after|post|new|future)|(?:after|post|future).*(?:pass|perm)", _as_after),
    (r"\bzone\b", lambda _: None),
)
