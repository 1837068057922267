"""Limits on input, set well above real use so that a mistake or a bomb is refused quickly."""

import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from ...core.errors import InputError

MOST_UPLOAD_BYTES = 2 * 1024**3
MOST_UNPACKED_BYTES = 8 * 1024**3
MOST_TEXT_BYTES = 2 * 1024**3
"""For formats that are parsed in memory: CSV, GeoJSON and the sheets of a workbook."""
MOST_ARCHIVE_MEMBERS = 5_000
MOST_FEATURES = 5_000_000
MOST_COLUMNS = 1_900
"""A GeoPackage holds 2,000, and an export adds its own to the user's."""
MOST_NESTING = 50
# A few bytes can stand for any amount of work, so beyond a free amount a file must pay in bytes.
FREE_CELLS, CELLS_PER_BYTE, MOST_CELLS = 2_000_000, 20, 2**28
FREE_TAGS, TAGS_PER_ZIPPED_BYTE = 250_000, 20


def check_features(name: str, count: int) -> None:
    if count > MOST_FEATURES:
        raise InputError(
            f"{name} has more than {MOST_FEATURES:,} rows or features, which is the limit. "
            "Clip it to the study area first."
        )


def check_columns(name: str, count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"{name} has {count:,} columns; the limit is {MOST_COLUMNS:,}. "
            "Delete those that are not needed."
        )


def check_cells(path: Path, count: int) -> None:
    """For a table whose repeated or blank cells take up no room in its file."""
    if count <= FREE_CELLS:
        return
    size = path.stat().st_size
    if count > (most := max(size, min(FREE_CELLS + CELLS_PER_BYTE * size, MOST_CELLS))):
        raise InputError(
            f"{path.name} spreads over more than {most:,} cells, which is the limit for a file of "
            f"{size_in_words(size)}. Delete what is repeated, or lies far from the table."
        )


def check_tags(name: str, documents: Iterable[IO[bytes]]) -> None:
    """Refuse XML that is only filler, before it is parsed. Attributes count as tags."""
    room = FREE_TAGS
    for document in documents:
        with document:
            while chunk := document.read(2**20):
                room += TAGS_PER_ZIPPED_BYTE * len(zlib.compress(chunk, 4))
                room -= chunk.count(b"<") + chunk.count(b"=")
                if room < 0:
                    raise InputError(
                        f"{name} repeats the same XML elements over and over; the limit is "
                        f"{FREE_TAGS:,} tags that hold next to no data. Export it again."
                    )


def check_nesting(name: str, document: Any) -> None:
    """JSON that only just parses would overflow the stack of whatever walks it next."""
    level = [document]
    for _ in range(MOST_NESTING):
        holders = (each for each in level if isinstance(each, list | dict))
        level = [
            part for each in holders for part in (each.values() if isinstance(each, dict) else each)
        ]
        if not level:
            return
    raise nested_too_deeply(name)


def nested_too_deeply(name: str) -> InputError:
    return InputError(f"{name} is nested too deeply; the limit is {MOST_NESTING} levels.")


def check_bytes(name: str, size: int, limit: int, what: str = "is") -> None:
    if size > limit:
        raise InputError(
            f"{name} {what} {size_in_words(size)}; the limit is {size_in_words(limit)}. "
            "Clip it to the study area first."
        )


def size_in_words(size: int) -> str:
    for unit, scale in (("GB", 1024**3), ("MB", 1024**2), ("kB", 1024)):
        if size >= scale:
            return (
                f"{size / scale:,.3g} {unit}" if size < 999 * scale else f"{size // scale} {unit}"
            )
    return f"{size} bytes"
