"""One number as people write it: "$1,250,000", "0,5", "33%", "1.2M"."""

import re
from collections.abc import Iterable

import numpy as np

from .units import CURRENCY

_SUFFIXED = re.compile(r"(.*\d)\s*([^\W\d_](?:[^\W\d]|[ ./^])*2?)")
_ABOUT = re.compile(r"^(?:[~≈]|(?:approx|about|ca|est|circa)\b\.?)\s*", re.IGNORECASE)
_ACCOUNTING_ZERO = re.compile(rf"(?:{CURRENCY})\s*[-–]|[-–]\s*(?:{CURRENCY})")
_DIGIT_OR_DASH = re.compile(r"[-\d−–\uff0d]")
PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number whose mark may be a decimal mark, or may group thousands."""
_GROUPS = {
    decimal: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}(?:{group}\d\d)*(?:{group}\d{{3}})+(?:{re.escape(decimal)}\d*)?"
    )
    for decimal, group in ((".", ","), (",", r"\."))
}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


def bare(text: str) -> str:
    """Without currency, percent sign, or spaces and apostrophes between thousands."""
    if PLAIN.fullmatch(text) or not _DIGIT_OR_DASH.search(text):
        return text
    text = text.translate(_FULL_WIDTH).strip().lstrip("'").replace("−", "-").replace("–", "-")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return "0"
    text = _ABOUT.sub("", text)
    text = re.sub(
        rf"^([+(-]?)\s*(?:{CURRENCY})\s*|\s*(?:{CURRENCY}|%|(?<![a-zA-Z])(?:kr\.?|zł))$",
        r"\1",
        text,
    )
    # Accounts write a debt in brackets or as 12-, and a round sum as 1.200,-
    text = re.sub(r"^([\d.,]*\d)-$", r"-\1", text)
    text = re.sub(r"(?<=\d)([.,])-+$", r"\g<1>00", re.sub(r"^\((\d[^()]*)\)$", r"-\1", text))
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)


def split(text: str) -> tuple[str, str]:
    """A number, and any word after it."""
    match = None if PLAIN.fullmatch(text) else _SUFFIXED.fullmatch(text)
    return (match[1], match[2].strip()) if match else (text, "")


def _mark_shown(text: str) -> str:
    """The decimal mark that a number proves, or "" if it proves none."""
    if EITHER_WAY.fullmatch(text):
        return ""
    for decimal, grouped in _GROUPS.items():
        if grouped.fullmatch(text) or (
            decimal in text and PLAIN.fullmatch(text.replace(decimal, "."))
        ):
            return decimal
    return ""


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these bare numbers prove."""
    return {_mark_shown(text) for text in texts if "." in text or "," in text} - {""}


def value_of(text: str, decimal: str, small: bool) -> float:
    """NaN unless the bare text is a number. A `small` one has no thousands to group."""
    if EITHER_WAY.fullmatch(text):
        is_decimal = small or decimal in text
        return float(text.replace(",", ".") if is_decimal else re.sub("[.,]", "", text))
    if not PLAIN.fullmatch(text):
        mark = _mark_shown(text)
        if not mark:
            return np.nan
        text = text.replace("," if mark == "." else ".", "").replace(",", ".")
    return float(text)
