"""Columns as ids, amounts and coordinates, with a fault for every cell that is none of these."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.text import as_text
from ...runtime.arrays import Flags, Floats, Texts
from ..formats.table import Table
from ..log import ImportLog
from .amounts import in_one_unit
from .numbers import MISSING_WORDS, degrees_in, read_numbers
from .roles import ALIASES, DESCRIPTIVE_ROLES, plain

YES_OR_NO = dict.fromkeys(("1", "yes", "y", "true"), 1.0) | dict.fromkeys(
    ("0", "no", "n", "false"), 0.0
)
_NO_KEY = ("nan", "null", "<null>", "<na>", "#n/a", "n/a")
DUST = 1e-6
_RANGE = r"(?i)\d\D{0,4}(?:[-–—]|\bto\b|\bbis\b)\D{0,4}\d|^[<>≤≥]|\d\D{0,2}\+$"
_WHOLE = re.compile(r"(-?\d+)(?:[.,]0+)?")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.([0-9]*[1-9]|0))?")
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]?\d*E\+\d\d")


def read_texts(table: Table, column: str | None) -> Texts:
    """Cells repeat, so each distinct one is read once."""
    if column is None:
        return np.full(len(table.frame), "", dtype=object)
    cells = table.frame[column]
    if cells.dtype == object:  # Its cells may be lists, which cannot be told apart by hashing.
        return np.array([as_text(cell) for cell in cells.tolist()], dtype=object)
    rows, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([as_text(cell) for cell in distinct.tolist()], dtype=object)[rows]


def read_ids(table: Table, column: str | None, log: ImportLog) -> Texts:
    """Ids as written; a column of nothing but whole numbers loses any ".0"."""
    ids = read_texts(table, column)
    if column is None:
        return ids
    for row, cell in zip(table.frame.index.tolist(), table.frame[column].tolist(), strict=True):
        if _ROUNDED_BY_A_SPREADSHEET.fullmatch(cell) if isinstance(cell, str) else _is_huge(cell):
            message = f"{cell} is an id that has lost digits. Export the column again, as text."
            log.fault(table, row, column, message)
    if all(_WHOLE.fullmatch(text) or text.casefold() in MISSING_WORDS for text in ids):
        return id_keys(ids)
    return ids


def _is_huge(cell: Any) -> bool:
    return isinstance(cell, float) and abs(cell) > 2**53


def id_keys(ids: Texts) -> Texts:
    """What ids are matched by: 17.0 is 17, but 017 is not."""
    matches = map(_WHOLE.fullmatch, ids)
    return np.array([m[1] if m else text for m, text in zip(matches, ids, strict=True)], object)


def read_amounts(
    table: Table, column: str, log: ImportLog, *, unknown_if_minus_one: bool = False, unit: str = ""
) -> Floats:
    """Costs, habitat, lengths or times: from 0 up, and NaN where missing.

    A scale in the column's name or in a cell is multiplied out. With a `unit`, such as "m", "min"
    or "km/h", amounts that name another are converted, and those that name none are in it already.
    """
    numbers = read_numbers(table, column, log, suffixed=True)
    is_range = numbers.words.str.contains(_RANGE)
    why = "is a range or a limit, not a number. Give the one amount to plan with."
    refuse_words(table, column, log, numbers.words[is_range], why)
    refuse_words(table, column, log, numbers.words[~is_range], "is not a number.")
    refuse(table, column, log, numbers.is_percent, "is a percentage, not an amount.")
    if unknown_if_minus_one:
        numbers.values[numbers.values == -1] = np.nan
    refuse(table, column, log, numbers.values < -DUST, "is below 0.")
    values = in_one_unit(table, column, numbers, log, unit)
    refuse(table, column, log, values > 1e18, "is too large to be real.")
    # Dust, on either side of 0, is 0: dividing by it would overflow.
    return np.where(values < 1e-18, 0.0, values)


def read_optional_amounts(
    table: Table, column: str | None, log: ImportLog, *, unit: str = ""
) -> Floats:
    if column is None:
        return np.full(len(table.frame), np.nan)
    return read_amounts(table, column, log, unit=unit)


def read_choices(
    table: Table, column: str | None, log: ImportLog, meanings: Mapping[str, float] = YES_OR_NO
) -> Floats:
    """One of a few words, as its number; NaN where missing."""
    words = [text.casefold() for text in id_keys(read_texts(table, column))]
    is_odd = np.array([word not in meanings and word not in MISSING_WORDS for word in words], bool)
    if column:
        refuse(table, column, log, is_odd, f"is none of {', '.join(meanings)}.")
    return np.array([meanings.get(word, np.nan) for word in words], dtype=float)


def read_keys(table: Table, column: str | None, log: ImportLog) -> Texts:
    """Ids that name something elsewhere; "" where missing."""
    keys = id_keys(read_ids(table, column, log))
    keys[np.array([key.casefold() in _NO_KEY for key in keys], dtype=bool)] = ""
    return keys


def read_coordinates(
    table: Table, column: str, log: ImportLog, *, in_degrees: bool, hemispheres: str = "NSEW"
) -> Floats:
    """Numbers, or degrees, minutes and seconds with any of the letters in `hemispheres`."""
    numbers = read_numbers(table, column, log, small=in_degrees)
    values, rows = numbers.values, table.frame.index.get_indexer(numbers.words.index)
    read = [degrees_in(word) or (np.nan, "") for word in numbers.words]
    values[rows] = [degrees for degrees, _ in read]
    why = "is not a number. Use decimal degrees, or the form 72°36'05\"W."
    refuse_words(table, column, log, numbers.words[np.isnan(values[rows])], why)
    crossed = numbers.words[np.array([letter not in hemispheres for _, letter in read], bool)]
    if len(crossed):
        message = f'"{crossed.iloc[0]}" belongs to the other axis. Are the axes swapped?'
        log.fault_in_rows(table, crossed.index, column, message)
    side = re.search(r"(?i)[(\[]\W*(?:deg\w*\W*)?(w|west|s|south)[)\]]", column)
    if side and side[1][0].upper() in hemispheres and 0 < np.nanmax(values, initial=0) <= 180:
        is_bare = values > 0
        is_bare[rows] &= np.array([not letter for _, letter in read], bool)
        values[is_bare] *= -1
        log.assume(f'"{column}" names its hemisphere, so its degrees are read as negative.')
    if len(rows):
        log.assume(f'Degrees, minutes and seconds in "{column}" are read as decimal degrees.')
    return values


def own_columns(table: Table, read: set[str]) -> pd.DataFrame:
    """The columns that no role took. Text becomes numbers only where nothing changes by it."""
    frame = table.frame.drop(columns=list(read - _descriptive(table))).reset_index(drop=True)
    return pd.DataFrame({name: _as_written(cells) for name, cells in frame.items()}, frame.index)


def _descriptive(table: Table) -> set[str]:
    """The columns that describe a row, and so stay with it even if a role has read them."""
    known = table.profile.columns if table.profile else {}
    names = {
        plain(name)
        for role in DESCRIPTIVE_ROLES
        for spellings in (role, ALIASES[role], known.get(role, ""))
        for name in (*spellings.split(), *table.source.columns.get(role, ()))
    }
    return {name for name in table.frame if plain(name) in names - {"name"}}


def _as_written(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    if cells.dtype.kind in "iufb":
        # Types that can hold a gap, so that joining layers never turns whole numbers into floats.
        return cells if cells.dtype.kind == "f" else cells.convert_dtypes()
    if cells.dtype == "str":
        texts = cells.fillna("").tolist()
    else:
        texts = ["" if pd.isna(cell) is True else str(cell) for cell in cells.tolist()]
    given = set(texts) - {""}
    for pattern, number, dtype in ((_INTEGER, int, "Int64"), (_DECIMAL, float, "float64")):
        if given and all(map(pattern.fullmatch, given)):
            return pd.Series([number(text) if text else None for text in texts], dtype=dtype)
    return pd.Series(texts, dtype=str)


def refuse(table: Table, column: str, log: ImportLog, wrong: Flags, why: str) -> None:
    if wrong.any():
        texts = table.frame[column][wrong].map(str)
        for text, cells in texts.groupby(texts, sort=False):
            log.fault_in_rows(table, cells.index, column, f"{text} {why}")


def refuse_words(
    table: Table, column: str, log: ImportLog, words: "pd.Series[str]", why: str
) -> None:
    for word, cells in words.groupby(words, sort=False):
        log.fault_in_rows(table, cells.index, column, f'"{word}" {why}')
