"""What each barrier is: a dam, a crossing, natural, or something else that was built."""

import re
from functools import partial

import numpy as np

from ....core.cells.units import words_of
from ....core.errors import counted
from ....core.remedies import confirming, give_meaning
from ....runtime.arrays import Texts
from ...formats.table import Table
from ...known import WORDS
from ...log import ImportLog
from ...meanings.aspects import KIND, in_words
from ...meanings.candidates import candidate_columns, choices_of, unused_columns, with_values
from ...meanings.facets import Told, key_of, read_meanings, record_all
from ...meanings.words import bare, has_type, has_word
from ...study.settings import Settings
from ...tables.columns import Found
from .status import status_of_word

_TYPE_OF_KIND = {"natural": "natural barrier", "other": ""}
_PLURALS = {"dam": "dams or weirs", "crossing": "culverts", "natural": "waterfalls"}


def kind_of_word(text: str, settings: Settings) -> str:
    """A "Culvert, free fall" is built, unless the user has listed its word among the waterfalls."""
    listed = [word.casefold() for word in settings.waterfall_types]
    built = tuple(word for word in WORDS["built"] if not any(word in each for each in listed))
    is_fall = has_word(text, settings.waterfall_types) and not has_word(text, built)
    if is_fall or bare(text) in WORDS["natural"]:
        return "natural"
    words = {"dam": settings.dam_types, "crossing": WORDS["crossing"], "other": WORDS["other"]}
    named = next((kind for kind, own in words.items() if has_word(text, own)), "")
    return named or "other" * bool(status_of_word(text))


def read_kinds(
    table: Table, found: Found, log: ImportLog, *, is_scored: bool
) -> tuple[Texts, Texts]:
    """Each row's kind, and its type in words. `is_scored` says that every passability is known."""
    guess, column = partial(kind_of_word, settings=log.settings), found.get("type")
    types, implied = _types(table, column), _implied_type(table)
    # In a list of dams, "Earth" is an earth dam.
    otherwise = "" if implied == "dam" else "other"
    kinds, bases, _ = read_meanings(table, KIND, {column: guess} if column else {}, log, otherwise)
    is_dam = (implied == "dam") & ~has_type(types, WORDS["built"]) & (bases != "given")
    is_dam &= np.isin(kinds, ["", "other"]) & (types != "")
    types = np.where(is_dam, types + " dam", types)
    is_told = (types == "") & (kinds != "")
    types[is_told] = [_TYPE_OF_KIND.get(kind, kind) for kind in kinds[is_told]]
    is_filled = is_dam | ((types == "") & (kinds == ""))
    types = np.where(is_filled & ~is_dam, table.source.type or implied, types)
    for text in sorted(set(types[is_filled]) - {""}):
        rows = is_filled & (types == text)
        kinds[rows] = guess(text) or "other"
    is_silent = (kinds == "") & (types == "")
    if is_silent.any():
        kinds[is_silent] = named = _of_the_silent(table, is_silent.sum(), is_scored, log)
        # Where it changes nothing else, a type would only rename the action that scenarios lock.
        if named == "natural" or (named == "dam" and not is_scored):
            types[is_silent] = _TYPE_OF_KIND.get(named, named)
    return np.where(kinds == "", "other", kinds), types


def _types(table: Table, column: str | None) -> Texts:
    """A code that is a number gives way to the file's own label for it."""
    types, labels = table.texts(column), table.labels.get(column or "", {})
    worded = {code: label for code, label in labels.items() if code.isdecimal()}
    return np.array([worded.get(key_of(each), each) for each in types], object) if worded else types


def _implied_type(table: Table) -> str:
    if table.profile is None:
        return ""
    fitting = (each for each, names in table.profile.type_if.items() if table.called(names))
    return table.profile.type or next(fitting, "")


def _of_the_silent(table: Table, count: int, is_scored: bool, log: ImportLog) -> str:
    """The kind of the rows that say nothing: what their file's name says, or else a question."""
    is_all, name = count == len(table.frame), table.source.layer or table.source.path.stem
    words = words_of(re.sub(r"(?<=[a-z])(?=\d)", " ", name))
    named = {kind_of_word(word, log.settings) for word in words} - {"", "other"}
    kind = named.pop() if len(named) == 1 and is_all else ""
    record_all(
        table, KIND, Told(kind or "other", "declared" if kind else "guessed"), int(count), log
    )
    if kind in ("dam", "natural"):
        log.assume(f"By its name, each row of {table.name} is {in_words(kind)}.", "declared")
    if kind or is_scored or log.is_turned_off(table, "type"):
        return kind or "other"
    columns = candidate_columns(table, "type", unused_columns(table, log)) if is_all else []
    offer = f" Does a column say so: {with_values(table, columns)}?" if columns else ""
    log.note(
        KIND.name,
        f"What type of barrier is in {table.name}? For now, {counted(count, 'row is', 'rows are')} "
        f"each read as one that is fixed like a culvert, and {log.settings.unknown_other:.0%} "
        f"passable unless a passability is given.{offer}",
        *(give_meaning(f"They are {many}", each, table.name) for each, many in _PLURALS.items()),
        *choices_of(table, "type", columns),
        confirming(give_meaning("Accept it as read", "other", table.name)),
        file=table.name,
        rows=int(count),
        share=max(0.5 * count / len(table.frame), 0.01),
        chance=0.9,
    )
    return "other"
