"""OpenStreetMap's waterways: among all of an extract's lines, or in a layer of their own."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import counted
from ....runtime.arrays import Texts
from ...formats.table import Table
from ...log import ImportLog
from ...tables.lines import keys_in
from ..profile import column_in, profiles
from .kinds import CANAL, PIPE, RIVER, kinds_of, with_kinds

_NAME = "OpenStreetMap waterways"
_KINDS = (
    dict.fromkeys(("river", "stream", "brook", "tidal_channel", "flowline", "rapids"), RIVER)
    | dict.fromkeys(("canal", "ditch", "drain"), CANAL)
    # A fish pass is drawn round its dam, whose own passability already allows for it.
    | dict.fromkeys(("pressurised", "fish_pass"), PIPE)
)
_KIND_NAMES = (
    "type featuretype feattype ftypedesc fcodedesc fcode form kind class category watertype "
    "streamtype linetype typ tipo nature"
)
_OWN_WORDS = {
    CANAL: re.compile(
        r"(?:(?:irrigation|diversion|drainage) )?(?:canal|ditch)(?: ?/? ?ditch)?|336\d\d"
    ),
    PIPE: re.compile(r"pipeline|penstock|aqueduct|conduite forcée|druckleitung|428\d\d"),
}
"""Whole values, up to any colon. The numbers are the NHD's FCodes."""


def _waterways(table: Table) -> Texts:
    column = column_in(table, "waterway fclass type")
    tags = column_in(table, "othertags")
    if tags and not column_in(table, "waterway"):
        found = table.frame[tags].astype(str).str.extract(r'"waterway"=>"([^"]*)"')[0]
        return np.array(found.fillna(""), object)
    return np.array([value.casefold() for value in keys_in(table, column)], object)


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    values = _waterways(table)
    kinds = np.array([_KINDS.get(value, "") for value in values], object)
    others = Counter(values[kinds == ""])
    if others:
        listed = ", ".join(
            f"{value or 'no waterway'} ({n:,})" for value, n in others.most_common(8)
        )
        message = f"{table.name}: {counted(others.total(), 'line')} not read as river: {listed}."
        log.note("skipped", message, stake=0.0)
    return with_kinds(table, kinds).take(kinds != "")


def recognised_by_values(table: Table, log: ImportLog) -> Table:
    """Some extracts keep the waterway tag in a column whose name alone says nothing."""
    names = "waterway fclass" + " type" * bool(column_in(table, "osmid"))
    if table.profile or not column_in(table, names):
        return _with_own_kinds(table, log)
    values = _waterways(table)
    is_tag = np.isin(values[values != ""], [*_KINDS, "dam", "weir"])
    if 2 * is_tag.sum() <= len(is_tag):
        return _with_own_kinds(table, log)
    log.note("source", f"{table.name} is read as {_NAME}.")
    return prepare(
        replace(table, profile=next(p for p in profiles() if p.name == _NAME)), "rivers", log
    )


def _with_own_kinds(table: Table, log: ImportLog) -> Table:
    """An agency's own layer may name its canals and pipelines. If all are such, they are meant."""
    if table.profile and "ftype" in table.profile.unimportant and column_in(table, "ftype fcode"):
        return table
    kinds = kinds_of(table)
    if (kinds != RIVER).any() or (table.profile and table.profile.name == _NAME):
        return table
    for column in filter(None, (column_in(table, name) for name in _KIND_NAMES.split())):
        rows, values = pd.factorize(keys_in(table, column))
        words = [value.casefold().partition(":")[0].strip() for value in values]
        named = [next((k for k, p in _OWN_WORDS.items() if p.fullmatch(w)), RIVER) for w in words]
        if RIVER in named and len(set(named)) > 1:
            log.note("reading", f'{table.name}: "{column}" says which lines are canals or pipes.')
            return with_kinds(table, np.array(named, object)[rows])
    return table
