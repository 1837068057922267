"""Users' text: cells as they are written, and amounts as they are typed."""

import math
import re
from decimal import Decimal
from typing import Any

import pandas as pd

from .errors import InputError
from .schema import LARGEST_AMOUNT, shown
from .spreadsheet_ids import cleaned

_SUFFIXES = {"": 1, "k": 10**3, "m": 10**6, "b": 10**9, "bn": 10**9}


def parse_amount(text: str, whole: float | None = None) -> float:
    """Read "250000", "$1,250,000", "2.5M", or "10%" of `whole`."""
    bare = re.sub(r"^\s*(?:[a-z]{0,2}[$€£¥])?|[\s_]|(?<=\s)[a-z]{3}\s*$", "", text.lower())
    match = re.fullmatch(
        r"(\d{1,3}(?:,\d{3})+(?:\.\d*)?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)(%|k|m|bn?|)", bare
    )
    if not match or (match[2] == "%" and whole is None):
        share = "" if whole is None else " or 10%"
        raise InputError(f'"{text}" is not an amount from 0 up. Write it like 250000, 2.5M{share}.')
    number = match[1].replace(",", "")
    if float(number) > LARGEST_AMOUNT:
        raise InputError(f"{shown(text)} is too large to be real.")
    if match[2] == "%" and whole is not None:
        return whole * (float(number) / 100)
    return float(Decimal(number) * _SUFFIXES[match[2]])


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cleaned(cell)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else "" if math.isnan(cell) else str(cell)
    return "" if pd.isna(cell) is True else str(cell)
