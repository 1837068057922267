"""Bytes to text, in the one place that does it."""

import codecs
import re
import unicodedata
from pathlib import Path

from ..errors import InputError
from . import limits
from .table import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_exists(path: Path) -> None:
    if not path.exists():
        raise InputError(f"There is no file {path}.")


def read_text(path: Path, reading: Reading | None = None) -> str:
    """With a `reading` to report it in, a code page is guessed; without, the text is Unicode."""
    check_exists(path)
    limits.check_bytes(path.name, path.stat().st_size, limits.MOST_TEXT_BYTES)
    try:
        data = path.read_bytes()
    except OSError as fault:
        raise InputError(f"{path.name} cannot be read: {fault.strerror}.") from None
    known = _unicode_form(data) or (reading.settings.encoding if reading else "utf-8")
    guessed = "" if known else _code_page(data)
    try:
        text = data.decode(known or guessed)
    except UnicodeError:
        remedy = (
            "Save it as UTF-8, or give the setting encoding." if reading else "Save it as UTF-8."
        )
        raise InputError(f"{path.name} is not valid {known or guessed} text. {remedy}") from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path.name} is not a text file. Check that its ending fits its format.")
    if reading and guessed:
        reading.note(
            "doubt",
            f"{path.name} is not UTF-8 and was read as {guessed}. If names look wrong, save it "
            "as UTF-8 or give the setting encoding.",
        )
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\0\x1a"))


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return ""
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western text has lone accents, which detectors misjudge; other scripts have runs of them."""
    runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
    if sum(map(len, runs)) <= 2 * len(runs) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else "latin-1"
