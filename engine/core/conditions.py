"""Conditions on a table's rows, such as "owner=State" or "cost>1M"."""

import operator
import re

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags
from .cells.column import Column
from .cells.frames import column_called, refuse_doubtful
from .cells.numerals import PLAIN
from .errors import InputError, quoted
from .text import parse_amount

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def parts_of(condition: str) -> tuple[str, str, str]:
    """The column's name, the test, and the value."""
    parts = re.fullmatch(r"(.+?)(!=|<=|>=|[=~<>])(.*)", condition, re.DOTALL)
    if not parts:
        raise InputError(f'"{condition}" is not a condition. Write it like owner=State or cost>1M.')
    return parts[1].strip(), parts[2], parts[3].strip()


def rows_where(table: pd.DataFrame, condition: str) -> Flags:
    name, test, wanted = parts_of(condition)
    column = column_called(table, name)
    if test in _ORDERS:
        return _in_order(column, test, wanted)
    if test == "~":
        return np.array([wanted.casefold() in text for text in column.folded], bool)
    return _equals(column, wanted) == (test == "=")


def values_seen(table: pd.DataFrame, condition: str) -> str:
    """A sentence for when no row meets a condition."""
    texts = column_called(table, parts_of(condition)[0]).texts
    return f"That column holds {quoted(filter(None, dict.fromkeys(texts)), 8)}."


def _in_order(column: Column, test: str, wanted: str) -> Flags:
    """A missing number meets no test, but "below 0" is how people look for codes like −9999."""
    if column.is_word.any():
        word = column.texts[column.is_word][0]
        raise InputError(f'"{column.name}" holds "{word}", which {test} cannot compare.')
    refuse_doubtful(column)
    size = parse_amount(wanted.removeprefix("-"), 1.0)
    bound = -size if wanted.startswith("-") else size
    return np.asarray(
        _ORDERS[test](column.amounts if bound > 0 else column.amounts_and_codes, bound)
    )


def _equals(column: Column, wanted: str) -> Flags:
    """By text, so "Unknown" finds that very word, and in a column of numbers by value too."""
    if not wanted:
        return column.is_blank
    same = column.is_among({wanted.casefold()})
    if not PLAIN.fullmatch(wanted):
        return same
    has_value = np.where(column.is_no_data, column.written.values, column.numbers) == float(wanted)
    if column.cells.dtype.kind not in "iuf":  # Among texts, 007 and 7 may be two sites' ids.
        is_identifier = column.is_identifier | Column(pd.Series([wanted])).is_identifier
        has_value &= ~is_identifier & column.is_numeric
    return np.asarray(same | has_value)
