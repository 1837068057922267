"""Matching a value with the words whose meaning is taken without asking."""

import re
from functools import cache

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
    codes, distinct = pd.factorize(types)
    return np.array([has_word(text, words) for text in distinct], dtype=bool)[codes]


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    whole = (rf"(?<![a-z]){re.escape(word.casefold())}s?(?![a-z])" for word in words)
    return re.compile("|".join(whole) or "$^.")
