"""A table's columns as numbers and degrees, with a fault where the mark is in doubt."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.frames import EITHER_MARK, SAY_THE_MARK
from ...runtime.arrays import Flags, Floats
from ..formats.table import Table
from ..log import ImportLog

_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW]?)\s*([+-]?)\s*{_PART}"
    rf"(?:(?:\s*(?:[°º˚:]|DEG|D)\s*|[\s-]+){_PART}"
    rf"(?:(?:\s*(?:['\u2032’:]|MIN|M)\s*|[\s-]+){_PART})?)?"
    r"""\s*(?:[°º˚"″”]|['\u2032’]{1,2}|DEG|SEC)?\s*([NSEW]?)"""
)


class Numbers(NamedTuple):
    values: Floats
    """NaN where missing or unreadable."""
    is_percent: Flags
    words: "pd.Series[str]"
    """The cells that hold something other than a number or a mark for missing, by row."""
    suffixes: "pd.Series[str]"
    """The words that follow numbers, as in "1.2M" and "3 km", by row."""
    cells: Column
    """Its codes such as −9999 stay among the values, since a coordinate can be such a number."""


def read_numbers(
    table: Table, column: str, log: ImportLog, *, small: bool = False, suffixed: bool = False
) -> Numbers:
    """`small` says that values stay below 1,000, so that no mark can be grouping thousands.

    With `suffixed`, a word may follow a number, and it is for the caller to make sense of it.
    """
    cells = table.column(column, log.settings.decimal, small=small)
    (values, is_percent, suffixes, _), index = cells.written, table.frame.index
    check_mark(table, cells, log)
    has_suffix = suffixes != ""
    is_word = (np.isnan(values) & ~cells.is_missing) | (has_suffix & (not suffixed))
    words = pd.Series(cells.texts[is_word] if is_word.any() else [], index[is_word], str)
    after = pd.Series(suffixes[has_suffix & ~is_word], index[has_suffix & ~is_word], str)
    return Numbers(np.where(is_word, np.nan, values), is_percent, words, after, cells)


def check_mark(table: Table, cells: Column, log: ImportLog) -> None:
    """A fault for the first number that depends on a decimal mark which nothing settles."""
    for at in np.flatnonzero(cells.written.is_doubtful)[:1]:
        message = f'"{cells.texts[at]}" {EITHER_MARK}'
        log.fault(table, table.frame.index[at], cells.name, message, *SAY_THE_MARK)


def degrees_in(text: str) -> tuple[float, str] | None:
    """From 72°36'00"W, N 42 35.4, -72:36:00 and the like: degrees, and any hemisphere's letter."""
    text = re.sub(r"(?<=[\dm])(\s*[\d.]+)s(?=\s*[NSEW]$)", r'\1"', text.strip()).upper()
    match = _DEGREES.fullmatch(text.replace("−", "-"))
    if not match:
        return None
    before, sign, *given, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in given if part]
    letter = before or after
    contradicts = (before and after) or (sign == "-" and letter in ("N", "E"))
    if contradicts or any(part % 1 for part in parts[:-1]) or max([0, *parts[1:]]) > 60:
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return (-size if sign == "-" or letter in ("S", "W") else size), letter
