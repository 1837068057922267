"""What a row says of its structure: whether it still stands, and may be fixed."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ....core.text import as_text
from ....runtime.arrays import Flags, Texts
from ...formats.table import Table
from ...log import ImportLog
from ...meanings.aspects import STATUS
from ...meanings.facets import Guess, read_meanings
from ...meanings.words import WORDS, bare
from ...tables.columns import Found
from ...tables.numbers import MISSING_WORDS
from ...tables.roles import plain

ABSENT, DOUBTED, TYPE = VERDICTS = ("_why_absent", "_why_doubted", "_kind_of_structure")
"""Columns in which a profile leaves its verdicts. They stay verdicts, and do not drop the rows, so
that a user's correction can overrule them."""

YES = WORDS["yes"]
_GONE_SINCE = re.compile(r"(removed|demolished) (in )?\d{4}")
STATUS_NAMES = (
    "status damstatus structurestatus operatingstatus operationalstatus crossingstatus "
    "barrierstatus removalstatus sitestatus featurestatus"
)
_REMOVED_NAMES = "removed isremoved damremoved barrierremoved"
_REMOVAL_YEAR_NAMES = (
    "yearremoved yrremoved removedyear removalyear yearofremoval dateremoved removeddate "
    "removaldate yearremove removedyea"
)


def words_in(table: Table, column: str | None) -> Texts:
    """Cells in lower case without punctuation, to be matched whole; "" where missing."""
    if column is None:
        return np.full(len(table.frame), "", dtype=object)
    cells = table.frame[column]
    codes, distinct = pd.factorize(cells.astype(str) if cells.dtype == object else cells)
    return np.array([*(_words(as_text(cell)) for cell in distinct), ""], dtype=object)[codes]


def _words(text: str) -> str:
    text = text.casefold()
    if text in MISSING_WORDS or text in ("-1", "-1.0", "nat"):
        return ""
    return bare(text)


def is_among(words: Texts, wanted: Collection[str]) -> Flags:
    return pd.Index(words, dtype=object).isin(list(wanted))


def with_verdict(table: Table, verdict: str, rows: Flags, text: str | Texts) -> Table:
    """For `ABSENT` and `DOUBTED`, the text follows the barrier's id in a sentence."""
    return with_cells(table, verdict, rows, text) if rows.any() else table


def with_cells(table: Table, column: str, rows: Flags, cells: object) -> Table:
    old = table.frame[column].to_numpy(object) if column in table.frame else ""
    new = pd.Series(np.where(rows, np.asarray(cells, object), old), table.frame.index, object)
    frame = table.frame.copy()
    frame[column] = new
    return replace(table, frame=frame)


def verdicts(table: Table, verdict: str) -> Texts:
    if verdict in table.frame:
        return table.frame[verdict].to_numpy(object, copy=True)
    return np.full(len(table.frame), "", dtype=object)


def standing_of(table: Table, found: Found, log: ImportLog) -> tuple[Texts, Texts, Texts]:
    """For each row: why it is no barrier, why it may be none, and why it must not be fixed."""
    guesses: dict[str, Guess] = {found["status"]: status_of_word} if "status" in found else {}
    is_asked = guesses and not (
        table.profile and table.profile.is_complete and _is_its(table, found)
    )
    for column in removal_columns(table):
        is_flag = plain(column) in _REMOVED_NAMES.split()
        guesses[column] = _of_a_flag if is_flag else _of_a_year
    if "type" in found and any(map(_is_absent, pd.unique(words_in(table, found["type"])))):
        guesses.setdefault(found["type"], lambda text: status_of_word(text) or "standing")
    meanings, _, causes = read_meanings(table, STATUS, guesses, log, "standing" * bool(is_asked))
    absence, doubt = verdicts(table, ABSENT), verdicts(table, DOUBTED)
    for reasons, meaning, verb in ((absence, "gone", "is"), (doubt, "doubtful", "may be")):
        rows = (meanings == meaning) & (reasons == "")
        reasons[rows] = f"{verb} no barrier: its " + causes[rows]
    return absence, doubt, np.where(meanings == "kept", causes, "")


def _is_its(table: Table, found: Found) -> bool:
    assert table.profile is not None
    return plain(found["status"]) in table.profile.columns.get("status", "").split()


def status_of_word(text: str) -> str:
    """Its meaning, or "" if it is no word that we know."""
    word = bare(text)
    if _GONE_SINCE.fullmatch(word):
        return _of_a_year(word)
    return next((each for each in ("gone", "doubtful", "standing") if word in WORDS[each]), "")


def _is_absent(word: str) -> bool:
    return status_of_word(word) in ("gone", "doubtful")


def _of_a_flag(text: str) -> str:
    return "gone" if bare(text) in YES else _of_a_year(text)


def _of_a_year(text: str) -> str:
    """A removal that is only planned has not happened."""
    year = re.search(r"\b(1[89]\d\d|20\d\d)(?:\d{4})?\b", bare(text))
    if year:
        return "gone" if int(year[1]) <= date.today().year else "standing"
    return status_of_word(text) or "standing"


def removal_columns(table: Table) -> list[str]:
    """The columns that say whether, or when, each barrier was removed."""
    names = f"{_REMOVED_NAMES} {_REMOVAL_YEAR_NAMES}".split()
    return [name for name in table.frame if plain(name) in names]
