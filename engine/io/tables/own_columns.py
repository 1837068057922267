"""The columns that travel with a table's rows: as written, with what it takes to read them."""

import re
from typing import Any

import pandas as pd

from ...core.cells.column import UNSETTLED, Column
from ...core.cells.frames import DECIMAL
from ...core.reading.decisions import Basis, Decision
from ..formats.table import Table
from ..log import ImportLog
from ..meanings.bundles import with_ties
from .roles import ALIASES, DESCRIPTIVE_ROLES, plain

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_FRACTION = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.([0-9]*[1-9]|0))?")
_MAY_BE_GROUPED = re.compile(r"\d[.,]\d{3}(?!\d)")
_MARKS = {".": "a point", ",": "a comma", UNSETTLED: "not settled"}


def own_columns(table: Table, read: set[str], log: ImportLog) -> pd.DataFrame:
    """The columns that no role took. Text becomes numbers only where nothing changes by it."""
    used = read - _descriptive(table)
    kept = [
        name for name in table.frame if name not in used or log.role_of(table, name) == "bundle"
    ]
    columns = {name: _as_written(table, name, log).reset_index(drop=True) for name in kept}
    return with_ties(pd.DataFrame(columns, pd.RangeIndex(len(table.frame))), table, log)


def _descriptive(table: Table) -> set[str]:
    """The columns that describe a row, and so stay with it even if a role has read them."""
    known = table.profile.columns if table.profile else {}
    names = {
        plain(name)
        for role in DESCRIPTIVE_ROLES
        for spellings in (role, ALIASES.get(role, ""), known.get(role, ""))
        for name in (*spellings.split(), *table.source.columns.get(role, ()))
    }
    return {name for name in table.frame if plain(name) in names - {"name"}}


def _as_written(table: Table, name: str, log: ImportLog) -> "pd.Series[Any]":
    cells = table.frame[name]
    if cells.dtype.kind in "iufb":
        # Types that can hold a gap, so that joining layers never turns whole numbers into floats.
        return cells if cells.dtype.kind == "f" else cells.convert_dtypes()
    written = cells if cells.dtype == "str" else cells.astype(object).map(str, na_action="ignore")
    rows, distinct = pd.factorize(written := written.astype(str).fillna(""))
    texts = distinct.tolist()
    given, column = set(texts) - {""}, table.column(name, log.settings.decimal)
    needs_mark = any(map(_MAY_BE_GROUPED.search, given))
    mark = (needs_mark and column.mark) or "."
    for pattern, number, dtype in ((_INTEGER, int, "Int64"), (_FRACTION, float, "float64")):
        if given and mark == "." and all(map(pattern.fullmatch, given)):
            numbers = [number(text) if text else None for text in texts]
            return pd.Series(numbers, dtype=dtype).take(rows)
    if needs_mark:
        _record_mark(table, column, mark, log)
    if mark != "." and cells.dtype == object:  # As text, a true 1.255 would be read as 1255.
        return cells
    return written


def _record_mark(table: Table, column: Column, mark: str, log: ImportLog) -> None:
    """Rules and conditions read the text by this decision, long after the table is gone."""
    basis: Basis = "given" if column.given_mark else "measured"
    text = f'The decimal mark in "{column.name}" is {_MARKS[mark]}.'
    about: dict[str, Any] = {"file": table.name, "column": column.name, "meaning": mark}
    log.decide(Decision(DECIMAL, text, basis=basis, topic=DECIMAL, **about))
