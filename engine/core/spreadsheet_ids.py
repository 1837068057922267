"""Recognising an id after a file format or a spreadsheet has changed it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from itertools import combinations

from .errors import quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_PART = rf"(\d{{1,4}}(?!\d)|{_MONTH})"
_DATE = re.compile(rf"{_PART}[-/. ]?{_PART}(?:[-/. ]{_PART})?(?:[ t]00:00:00)?")
_XLSX_CONTROL = re.compile("_x00(0[1-9A-F]|1[0-9A-F])_")
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


def cleaned(text: str) -> str:
    """The same text whichever format held it, so that an export's ids match the study's."""
    if "_x00" in text:
        text = _XLSX_CONTROL.sub(lambda code: chr(int(code[1], 16)), text)
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip().strip("\u200b\ufeff").strip())


def by_spreadsheet_value(ids: Iterable[str]) -> dict[Hashable, list[str]]:
    """Ids under each number or date that a spreadsheet may make of them."""
    index: dict[Hashable, list[str]] = defaultdict(list)
    for text in ids:
        value = _value(text)
        values = {value} if value is not None else set()
        if isinstance(value, float) and value >= 1e11:
            # Fifteen digits are kept, and six are shown and saved to CSV.
            values |= {float(f"{value:.5e}"), _value(text[:15].ljust(len(text), "0")) or value}
        for each in values:
            index[each].append(text)
    return dict(index)


def likely_original(text: str, index: Mapping[Hashable, list[str]]) -> str:
    """A sentence that names the ids which may have become `text`, or "" if there are none."""
    value = _value(text)
    values: list[Hashable] = [value]
    if isinstance(value, tuple):  # A spreadsheet adds the year, or the day, that an id lacks.
        is_reformatted = len(value) == 3 or re.search(_MONTH, text.lower())
        values = [value, *combinations(value, 2)] if is_reformatted else []
    ids = dict.fromkeys(each for value in values for each in index.get(value, ()))
    if not ids:
        return ""
    return (
        f"A spreadsheet may have made that {'date' if isinstance(value, tuple) else 'number'} of "
        f"{'one of ' * (len(ids) > 1)}{quoted(ids, 5)}. Format the id column as text and correct "
        "it, or start from an xlsx export, which keeps ids as text."
    )


def _value(text: str) -> float | tuple[int, ...] | None:
    """A date is its sorted parts, since their order and the century depend on the locale."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if date := _DATE.fullmatch(text.lower()):
        parts = filter(None, date.groups())
        return tuple(
            sorted(int(p) % 100 if p.isdigit() else _MONTHS.index(p[:3]) + 1 for p in parts)
        )
    return None
