"""What a user or a profile says that the values in a column mean."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...core.errors import InputError, quoted
from ...core.schema import shown
from ..meanings.aspects import ASPECTS, aspect_of

ANY = "*"
"""As a value, any other that is not blank. In a study file, any file."""
_EVERY_ROW = "every_row"


class Meaning(NamedTuple):
    """With no `file` it is for any that has the column; with no `column`, for a whole file."""

    file: str
    column: str
    value: str
    meaning: str

    def __str__(self) -> str:
        """As `--meaning` takes it."""
        subject = self.column.replace("=", " ") + (self.file and f"@{self.file}")
        return f"{subject}={f'{self.value}:' * bool(self.column)}{self.meaning}"


def meaning_of(file: str, column: str, value: Any, word: Any) -> Meaning:
    """Raises InputError unless the word is a known meaning, or a share such as 0.4 or 40%."""
    text = str(word).strip().casefold()
    if number := re.fullmatch(r"(\d+\.?\d*|\.\d+)(%?)", text):
        text = f"{float(number[1]) / (100 if number[2] else 1):.12g}"
    if aspect_of(text) is None:
        words = [word for each in ASPECTS.values() for word in each.meanings if word[0].isalpha()]
        raise InputError(
            f"{shown(word)} is not a meaning. Give a passability from 0 to 1, or "
            f"{quoted(words, 60)}."
        )
    return Meaning(file, column, str(value).strip(), text)


def meaning_from(given: Any) -> Meaning:
    """From the text COLUMN[@FILE]=VALUE:MEANING, or @FILE=MEANING for all the rows of a file."""
    if isinstance(given, Meaning):
        return given
    subject, equals, rest = str(given).partition("=")
    (column, file), (value, colon, word) = with_file(subject), rest.rpartition(":")
    if not equals or not (colon if column else file and not colon):
        raise InputError(
            f"{shown(given)} does not give a meaning. Write it like Type=stuw:dam, or like "
            "@weirs.csv=dam for a whole file."
        )
    return meaning_of(file, column, value, word)


def with_file(text: str) -> tuple[str, str]:
    """The two parts of NAME@FILE. A name may hold "@" too, but only a file has an ending."""
    parts = re.fullmatch(r"(.*?)@(.+\.\w+(?:::.+)?)", text.strip(), re.DOTALL)
    return (parts[1].strip(), parts[2]) if parts else (text.strip(), "")


def with_meanings(old: Iterable[Meaning], new: Iterable[Meaning]) -> tuple[Meaning, ...]:
    """A later meaning takes the place of an earlier one for the same value and aspect."""
    latest = {(*m[:2], m.value.casefold(), aspect_of(m.meaning)): m for m in (*old, *new)}
    return tuple(latest.values())


def meanings_in(tables: Any, file: str = "") -> list[Meaning]:
    """From one file's part of a study or profile: a table for each column, and `every_row`."""
    if not isinstance(tables, Mapping):
        raise InputError(f"Meanings are given as a table for each column, not {shown(tables)}.")
    found = []
    for column, values in tables.items():
        if isinstance(values, Mapping):
            for value, words in values.items():
                listed = words if isinstance(words, list) else [words]
                found += [meaning_of(file, column, value, word) for word in listed]
        elif column == _EVERY_ROW:
            listed = values if isinstance(values, list) else [values]
            found += [meaning_of(file, "", "", word) for word in listed]
        else:
            raise InputError(
                f'The meanings for "{column}" must be a table, as in {{stuw = "dam"}}.'
            )
    return found


def as_tables(meanings: Iterable[Meaning]) -> dict[str, Any]:
    """One file's meanings, as `meanings_in` takes them."""
    tables: dict[str, Any] = {}
    for _, column, value, word in meanings:
        table, key = (tables.setdefault(column, {}), value) if column else (tables, _EVERY_ROW)
        earlier = table.get(key, [])
        table[key] = (
            [*([earlier] if isinstance(earlier, str) else earlier), word] if earlier else word
        )
    return tables
