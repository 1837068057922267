"""Conditions that name a place, such as "county=Windham" or "huc12=010802*"."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.frames import beside_own_columns, column_called
from ...core.conditions import SHORT_TEST, Condition
from ...core.problem import Problem
from ...runtime.arrays import Flags

_FURTHER_TEST = re.compile(r"^\s*(not\s|\()|\s(and|or)\s.*[=~<>]", re.IGNORECASE)


def place_columns(problem: Problem) -> pd.DataFrame:
    """What a what-if cannot change, so that no edit moves a site into an area or out of it."""
    return beside_own_columns(problem.sites[["id", "name", "type"]], problem)


def as_texts(cells: "pd.Series[Any]") -> "pd.Series[str]":
    """The names of the places in a column, with blanks empty."""
    return pd.Series(Column(cells).labels, cells.index, str)


def place_condition(text: str, table: pd.DataFrame) -> Condition:
    return Condition.read(text, table, is_place=True)


def rows_meeting(table: pd.DataFrame, conditions: Sequence[str]) -> Flags:
    meets = np.ones(len(table), bool)
    for group in _alternatives(conditions):
        meets &= np.any([place_condition(text, table).rows(table) for text in group], axis=0)
    return meets


def rows_unknown(table: pd.DataFrame, conditions: Sequence[str]) -> Flags:
    """The rows with a blank in a column that is tested."""
    blank = np.zeros(len(table), bool)
    for name in {name for text in conditions for name in place_condition(text, table).columns}:
        blank |= column_called(table, name).labels == ""
    return blank


def in_words(conditions: Sequence[str]) -> str:
    either = [" or ".join(group) for group in _alternatives(conditions)]
    return " and ".join(f"({each})" if " or " in each and either[1:] else each for each in either)


def _alternatives(conditions: Sequence[str]) -> list[list[str]]:
    """Two counties mean either; a state and a county mean both."""
    groups: dict[object, list[str]] = {}
    for text in dict.fromkeys(conditions):
        test = None if _FURTHER_TEST.search(text) else SHORT_TEST.match(text)
        key = test[1].strip().casefold() if test and test[2] in ("=", "~") else (text,)
        groups.setdefault(key, []).append(text)
    return list(groups.values())
