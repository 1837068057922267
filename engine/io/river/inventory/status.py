"""What a row says of its structure: whether it still stands, and may be fixed."""

import re
from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from ....core.errors import counted
from ....core.remedies import change_setting
from ....runtime.arrays import Flags, Texts
from ...formats.table import Table
from ...known import LISTS, WORDS
from ...log import ImportLog
from ...meanings.aspects import STATUS
from ...meanings.facets import Guess, read_meanings
from ...meanings.words import bare
from ...tables.columns import Found
from ...tables.roles import plain

_GONE_SINCE = re.compile(r"(removed|demolished) (in )?\d{4}")


def words_in(table: Table, column: str | None) -> Texts:
    """Cells in lower case without punctuation, to be matched whole; "" where missing."""
    cells = table.column(column)
    rows, texts = cells.distinct
    words = np.array([bare(text) for text in texts], object)[rows]
    return np.where(cells.is_missing | (cells.written.values == -1), "", words)


def is_among(words: Texts, wanted: Collection[str]) -> Flags:
    return pd.Index(words, dtype=object).isin(list(wanted))


def standing_of(table: Table, found: Found, log: ImportLog) -> tuple[Texts, Texts, Texts]:
    """For each row: why it is no barrier, why it may be none, and why it must not be fixed."""
    guesses: dict[str, Guess] = {found["status"]: status_of_word} if "status" in found else {}
    for column in removal_columns(table):
        is_flag = plain(column) in LISTS["removed"]
        guesses[column] = _of_a_flag if is_flag else _of_a_year
    if "type" in found and any(map(_is_absent, pd.unique(words_in(table, found["type"])))):
        guesses.setdefault(found["type"], lambda text: status_of_word(text) or "standing")
    otherwise = "standing" * ("status" in found)
    meanings, bases, causes = read_meanings(table, STATUS, guesses, log, otherwise)
    is_kept = (meanings == "kept") & (not log.settings.fix_kept)
    if count := int((is_kept & (bases != "given")).sum()):
        log.note(
            "action",
            f"{table.name} has {counted(count, 'barrier')} kept on purpose, such as against "
            "invasive species. No plan fixes those.",
            change_setting("Let plans fix them", "fix_kept", "true"),
            basis="profile",
            share=0,
        )
    return (
        np.where(meanings == "gone", "is no barrier: its " + causes, ""),
        np.where(meanings == "doubtful", "may be no barrier: its " + causes, ""),
        np.where(is_kept, causes, ""),
    )


def status_of_word(text: str) -> str:
    """Its meaning, or "" if it is no word that we know."""
    word = bare(text)
    if _GONE_SINCE.fullmatch(word):
        return _of_a_year(word)
    return next((each for each in ("gone", "doubtful", "standing") if word in WORDS[each]), "")


def _is_absent(word: str) -> bool:
    return status_of_word(word) in ("gone", "doubtful")


def _of_a_flag(text: str) -> str:
    word = bare(text)
    if word in (*WORDS["yes"], *WORDS["no"]):
        return "gone" if word in WORDS["yes"] else "standing"
    return _of_a_year(word) if re.search(r"\d", word) else status_of_word(word)


def _of_a_year(text: str) -> str:
    """A removal that is only planned has not happened."""
    year = re.search(r"\b(1[89]\d\d|20\d\d)(?:\d{4})?\b", bare(text))
    if year:
        return "gone" if int(year[1]) <= date.today().year else "standing"
    return status_of_word(text) or "standing"


def removal_columns(table: Table) -> list[str]:
    """The columns that say whether, or when, each barrier was removed."""
    names = LISTS["removed"] + LISTS["removal_year"]
    return [name for name in table.frame if plain(name) in names]
