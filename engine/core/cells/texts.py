"""Bare texts, such as a formula's results, read as a column's cells are."""

from typing import Any

import pandas as pd

from ...runtime.arrays import Flags, Texts
from .column import Column
from .spellings import BLANK_WORDS, UNKNOWN_WORDS

BLANK_TEXTS = BLANK_WORDS | UNKNOWN_WORDS
"""Among words, "None" is as likely to be a class of its own."""


def texts_of(cells: "pd.Series[Any]") -> Texts:
    return Column(cells).texts


def folded(texts: Texts) -> Texts:
    return Column(pd.Series(texts, dtype=str)).folded


def blank_texts(texts: Texts) -> Flags:
    return Column(pd.Series(texts, dtype=str)).is_among(BLANK_TEXTS)
