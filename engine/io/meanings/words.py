"""Matching a value with the words whose meaning is taken without asking."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...runtime.arrays import Flags, Texts


def bare(text: str) -> str:
    """In lower case and without punctuation, to be matched whole."""
    return re.sub(r"[\W_]+", " ", text.casefold().removesuffix(".0")).strip()


def has_word(text: str, words: tuple[str, ...]) -> bool:
    """Whether a text holds one of the words: "Low-head DAM" is a dam, "Damaged pipe" is not."""
    return bool(_pattern(words).search(text.casefold()))


def has_type(types: Texts, words: tuple[str, ...]) -> Flags:
    """As `has_word`, for each of many texts."""
    return by_cell(types, lambda text: has_word(text, words))


def by_cell(texts: Texts, meaning: Callable[[str], Any], dtype: type = bool) -> Any:
    """A column has few distinct cells, so each is read once, in lower case."""
    codes, distinct = pd.factorize(texts)
    return np.array([meaning(text.casefold()) for text in distinct], dtype=dtype)[codes]


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    whole = (rf"(?<![a-z]){re.escape(word.casefold())}s?(?![a-z])" for word in words)
    return re.compile("|".join(whole) or "$^.")
