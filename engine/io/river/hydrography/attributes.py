"""What the columns of a river layer say of each line, beside its habitat and its routing."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ....runtime.arrays import Floats, Texts
from ...formats.table import Table
from ...known import WORDS
from ...log import ImportLog
from ...meanings.aspects import DRAWN, LINE, RIVER_END, Aspect
from ...meanings.candidates import (
    candidate_columns,
    offer_columns,
    unused_columns,
)
from ...meanings.facets import Guess, Meant, distinct_values, read_meanings, said_of
from ...meanings.words import bare
from ...tables.columns import Found

_FCODES = {"336": "canal", "428": "pipe"}
"""How the NHD's five-digit codes begin. Agencies keep them in layers of their own."""
_FEW, _HIGHEST_ORDER, _ENOUGH_TO_COMPARE = 3, 12, 50


class Attributes(NamedTuple):
    """Each has a value for every row of the layer. An unknown number is NaN."""

    kind: Meant
    drawn: Meant
    end: Texts
    order: Floats
    area: Floats
    km_to_sea: Floats


def read_attributes(table: Table, found: Found, log: ImportLog) -> Attributes:
    def meant(aspect: Aspect, otherwise: str) -> Meant:
        """The values of a column that has the aspect's role are asked about, unless known."""
        guesses = {found[aspect.role]: _meaning_of_word(aspect)} if aspect.role in found else {}
        return read_meanings(table, aspect, guesses, log, otherwise)

    if "line_kind" in found or said_of(table, LINE, log) or log.is_turned_off(table, "line_kind"):
        kind = meant(LINE, "river")
    else:
        kind = read_meanings(table, LINE, dict.fromkeys(_kind_column(table), _kind_of_word), log)
    numbers = (
        _numbers(table, found.get(r)) for r in ("stream_order", "drainage_area", "km_to_sea")
    )
    return Attributes(kind, meant(DRAWN, "downstream"), meant(RIVER_END, "sea").meanings, *numbers)


def _numbers(table: Table, column: str | None) -> Floats:
    numbers = table.column(column).written.values
    return np.where(numbers >= 0, numbers, np.nan)


def _kind_of_word(text: str) -> str:
    word = bare(text.partition(":")[0])
    by_code = _FCODES.get(word[:3], "river") if len(word) == 5 else "river"
    return next((kind for kind in ("canal", "pipe") if word in WORDS[kind]), by_code)


def _meaning_of_word(aspect: Aspect) -> Guess:
    def guess(text: str) -> str:
        named = _kind_of_word(text) if aspect is LINE else ""
        return text if text in aspect.meanings else named.replace("river", "")

    return guess


def _kind_column(table: Table) -> list[str]:
    """The first that names some lines as canals or pipes. If all are such, they are meant."""
    for column in filter(None, (table.called(name) for name in WORDS["line_columns"])):
        kinds = set(map(_kind_of_word, distinct_values(table.column(column))[0]))
        if "river" in kinds and len(kinds) > 1:
            return [column]
    return []


def ask_for_habitat(table: Table, km: Floats, log: ImportLog) -> None:
    """Among a few unexplained amounts, one may be the habitat. Among many, a hint would mislead."""
    asked = {each.column for each in log.decisions if each.remedies and each.file == table.name}
    columns = candidate_columns(table, "habitat", unused_columns(table, log))
    offered = [name for name in columns if _may_be_habitat(_numbers(table, name), km)]
    if len(columns) <= _FEW and asked.isdisjoint(columns):
        what, now = "give each line's habitat", "its length does"
        offer_columns(table, "habitat", offered, what, now, log, share=0.03, chance=0.1)


def _may_be_habitat(amounts: Floats, km: Floats) -> bool:
    """It is not the length in another unit, a stream order, or a serial number."""
    known = (amounts > 0) & (km > 0)
    if known.sum() < 2:
        return False
    amounts, km = amounts[known], km[known]
    if len(km) >= _ENOUGH_TO_COMPARE and np.ptp(km) > km.mean() / 10:
        ranks = pd.DataFrame({"amounts": amounts, "km": km}).corr("spearman")
        if not ranks.to_numpy()[0, 1] > 0.3:  # Longer lines hold more habitat, but are no warmer.
            return False
    low, high = np.quantile(amounts / km, [0.2, 0.8])
    is_code = amounts.max() <= _HIGHEST_ORDER or np.ptp(amounts) < amounts.min() / 10
    return bool(high > 1.05 * low and np.ptp(amounts) and ((amounts % 1).any() or not is_code))
