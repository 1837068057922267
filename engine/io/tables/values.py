"""Columns as ids, amounts and coordinates, with a fault for every cell that is none of these."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import WHOLE
from ...core.cells.column import id_keys as id_keys
from ...core.cells.spellings import MISSING_WORDS, TRUTHS
from ...core.errors import quoted
from ...runtime.arrays import Flags, Floats, Texts
from ..formats.table import Table
from ..log import ImportLog, rows_named
from .amounts import in_one_unit
from .numbers import degrees_in, read_numbers

YES_OR_NO = {word: truth for word, truth in TRUTHS.items() if word not in ("t", "f")}
"""Without the letters that may stand for "to" and "from"."""
_NO_KEY = ("nan", "null", "<null>", "<na>", "#n/a", "n/a")
"""Fewer than the usual marks, since a node may well be called "NA"."""
DUST = 1e-6
_RANGE = r"(?i)\d\D{0,4}(?:[-–—]|\bto\b|\bbis\b)\D{0,4}\d|^[<>≤≥]|\d\D{0,2}\+$"
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]?\d*E\+\d\d")


def read_ids(table: Table, column: str | None, log: ImportLog) -> Texts:
    """Ids as written; a column of nothing but whole numbers loses any ".0"."""
    cells = table.column(column)
    if column is None:
        return cells.texts
    suspects = cells.cells
    if suspects.dtype == "str":
        suspects = suspects[suspects.str.contains("E+", regex=False)]
    for row, cell in zip(suspects.index.tolist(), suspects.tolist(), strict=True):
        if _ROUNDED_BY_A_SPREADSHEET.fullmatch(cell) if isinstance(cell, str) else _is_huge(cell):
            message = f"{cell} is an id that has lost digits. Export the column again, as text."
            log.fault(table, row, column, message)
    given = (text for text in cells.texts if text.casefold() not in MISSING_WORDS)
    return cells.keys if all(map(WHOLE.fullmatch, given)) else cells.texts


def _is_huge(cell: Any) -> bool:
    return isinstance(cell, float) and abs(cell) > 2**53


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
    if (codes := numbers.cells.is_no_data).any():
        written = pd.unique(numbers.cells.texts[codes])
        log.note(
            "no_data",
            f'In {table.name}, "{column}" has {quoted(written, 3)} '
            f"({rows_named(table, table.frame.index[codes])}). That is read as no data, like an "
            "empty cell.",
            file=table.name,
            column=column,
            rows=int(codes.sum()),
            share=float(codes.mean()),
        )
        numbers.values[codes] = np.nan
    if unknown_if_minus_one:
        numbers.values[numbers.values == -1] = np.nan
    refuse(table, column, log, numbers.values < -DUST, "is below 0.")
    values = in_one_unit(table, column, numbers, log, unit)
    refuse(table, column, log, values > 1e18, "is too large to be real.")
    # Dust, on either side of 0, is 0: dividing by it would overflow.
    return np.where(values < 1e-18, 0.0, values)


def read_choices(
    table: Table, column: str | None, log: ImportLog, meanings: Mapping[str, float] = YES_OR_NO
) -> Floats:
    """One of a few words, as its number; NaN where missing."""
    cells = table.column(column)
    choices = np.array([meanings.get(key.casefold(), np.nan) for key in cells.keys], float)
    if column:
        is_odd = np.isnan(choices) & ~cells.is_missing
        refuse(table, column, log, is_odd, f"is none of {', '.join(meanings)}.")
    return choices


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
