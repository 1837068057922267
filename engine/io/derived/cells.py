"""A table's columns as a formula sees them: numbers, texts or truths, with blanks unknown."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ...core.text import as_text
from ...runtime.arrays import Flags, Floats, Texts
from ...runtime.memo import cached_property
from ..formats.table import Table
from ..log import ImportLog
from ..study.settings import Settings
from ..tables.numbers import MISSING_WORDS, currency_of, read_numbers
from ..tables.roles import plain
from ..tables.units import header_of
from ..tables.values import YES_OR_NO

BLANK_TEXTS = MISSING_WORDS - {"none"}
"""Among words, "None" is as likely to be a class of its own."""
_TRUTHS = YES_OR_NO | {"t": 1.0, "f": 0.0}


@dataclass(frozen=True, eq=False)
class Cells:
    """One column, read in whichever ways a formula asks for."""

    table: Table
    name: str
    settings: Settings

    @cached_property
    def texts(self) -> Texts:
        return texts_of(self.table.frame[self.name])

    @cached_property
    def reading(self) -> tuple[Floats, Flags, ImportLog]:
        """Its numbers, the cells that hold something else, and any doubt of the decimal mark."""
        log, index = ImportLog(self.settings), self.table.frame.index
        read = read_numbers(self.table, self.name, log, suffixed=True)
        values = read.values / np.where(read.is_percent, 100, 1)
        is_word = index.isin(read.words.index)
        is_money = "cost" in plain(self.name) or currency_of(self.table, self.name)
        meanings = {s: header_of(s, "money" if is_money else "") for s in read.suffixes.unique()}
        units = {header_of(self.name).unit, *(each.unit for each in meanings.values())} - {None}
        for suffix, meaning in meanings.items():
            rows = index.isin(read.suffixes.index[read.suffixes == suffix])
            values[rows] *= meaning.scale
            # A formula converts no units, so it takes them only where they all agree.
            if (
                meaning.stem
                or (meaning.unit and len(units) > 1)
                or (suffix == "M" and not is_money)
            ):
                is_word |= rows
        if is_word.any():
            truths = pd.Series(self.texts[is_word]).str.casefold().map(_TRUTHS).to_numpy(float)
            values[is_word] = truths
            is_word[is_word] = np.isnan(truths)
        return values, is_word, log

    @property
    def is_numeric(self) -> bool:
        values, is_word, _ = self.reading
        return bool(is_word.sum() <= np.isfinite(values).sum())

    @property
    def is_blank(self) -> Flags:
        values, is_word, _ = self.reading
        return np.isnan(values) & ~is_word if self.is_numeric else blank_texts(self.texts)


def texts_of(cells: "pd.Series[Any]") -> Texts:
    """As `read_texts`, but reading each distinct value once."""
    if cells.dtype == object:  # Its cells may be lists, which cannot be told apart by hashing.
        return np.array([as_text(cell) for cell in cells.tolist()], object)
    rows, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([as_text(cell) for cell in distinct.tolist()], object)[rows]


def folded(texts: Texts) -> Texts:
    rows, distinct = pd.factorize(texts)
    return np.array([text.casefold() for text in distinct], object)[rows]


def blank_texts(texts: Texts) -> Flags:
    return pd.Index(folded(texts), dtype=object).isin(BLANK_TEXTS)


def column_named(names: Iterable[str], wanted: str) -> str | None:
    """Case and punctuation matter only where they tell two columns apart."""
    names = list(names)
    for simplify in (str, str.casefold, _bare):
        simple = simplify(wanted)
        matches = [name for name in names if simplify(name) == simple]
        if len(matches) == 1:
            return matches[0]
    return None


def likely_column(names: Iterable[str], wanted: str) -> str | None:
    by_bare, bare = {_bare(name): name for name in names}, _bare(wanted)
    close = get_close_matches(bare, by_bare, 1, 0.7) or [n for n in by_bare if n.startswith(bare)]
    return by_bare[close[0]] if close else None


@lru_cache(2**13)
def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name
