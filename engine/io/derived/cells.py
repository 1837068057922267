"""Finding the columns that a formula names, and its texts' blanks."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

import pandas as pd

from ...core.cells.column import Column
from ...core.cells.frames import letters_of
from ...core.cells.spellings import BLANK_WORDS, UNKNOWN_WORDS
from ...runtime.arrays import Flags, Texts

BLANK_TEXTS = BLANK_WORDS | UNKNOWN_WORDS
"""Among words, "None" is as likely to be a class of its own."""


def texts_of(cells: "pd.Series[Any]") -> Texts:
    return Column(cells).texts


def folded(texts: Texts) -> Texts:
    return Column(pd.Series(texts, dtype=str)).folded


def blank_texts(texts: Texts) -> Flags:
    return Column(pd.Series(texts, dtype=str)).is_among(BLANK_TEXTS)


def likely_column(names: Iterable[str], wanted: str) -> str | None:
    by_bare, bare = {letters_of(name): name for name in names}, letters_of(wanted)
    close = get_close_matches(bare, by_bare, 1, 0.7) or [n for n in by_bare if n.startswith(bare)]
    return by_bare[close[0]] if close else None
