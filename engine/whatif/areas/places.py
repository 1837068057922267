"""Conditions that name a place, such as "county=Windham" or "huc12=010802*"."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.frames import beside_own_columns, column_called
from ...core.conditions import parts_of, rows_where
from ...core.problem import Problem
from ...runtime.arrays import Flags


def place_columns(problem: Problem) -> pd.DataFrame:
    """What a what-if cannot change, so that no edit moves a site into an area or out of it."""
    return beside_own_columns(problem.sites[["id", "name", "type"]], problem)


def as_texts(cells: "pd.Series[Any]") -> "pd.Series[str]":
    """Blanks are empty. A HUC has an even number of digits, of which a spreadsheet drops a 0."""
    column = Column(cells)
    texts = pd.Series(column.texts, cells.index, str).mask(column.is_blank | column.is_no_data, "")
    if "huc" not in str(cells.name).casefold():
        return texts
    return texts.mask(texts.str.fullmatch(r"\d(\d\d)*"), "0" + texts)


def rows_meeting(table: pd.DataFrame, conditions: Sequence[str]) -> Flags:
    meets = np.ones(len(table), bool)
    for group in _alternatives(conditions):
        meets &= np.any([_meets(table, condition) for condition in group], axis=0)
    return meets


def rows_unknown(table: pd.DataFrame, conditions: Sequence[str]) -> Flags:
    """The rows with a blank in a column that is tested."""
    blank = np.zeros(len(table), bool)
    for condition in conditions:
        blank |= (as_texts(column_called(table, parts_of(condition)[0]).cells) == "").to_numpy()
    return blank


def in_words(conditions: Sequence[str]) -> str:
    groups = _alternatives(conditions)
    return " and ".join(
        ("({})" if len(group) > 1 < len(groups) else "{}").format(" or ".join(group))
        for group in groups
    )


def _alternatives(conditions: Sequence[str]) -> list[list[str]]:
    """Two counties mean either; a state and a county mean both."""
    groups: dict[object, list[str]] = {}
    for condition in dict.fromkeys(conditions):
        name, test, _ = parts_of(condition)
        groups.setdefault(name.casefold() if test in "=~" else (condition,), []).append(condition)
    return list(groups.values())


def _meets(table: pd.DataFrame, condition: str) -> Flags:
    name, test, wanted = parts_of(condition)
    if test not in ("=", "!="):
        return rows_where(table, condition)
    texts, wanted = as_texts(column_called(table, name).cells).str.casefold(), wanted.casefold()
    if wanted.endswith("*"):
        same = texts.str.startswith(wanted[:-1]).to_numpy(bool)
    else:
        same = (texts == wanted).to_numpy(bool) | rows_where(table, f"{name}={wanted}")
    return np.asarray(same if test == "=" else ~same & (texts != "").to_numpy(bool))
