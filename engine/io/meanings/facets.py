"""Reading a column of categories: each distinct value gets one meaning, on a stated basis."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.cells.column import Column
from ...core.cells.spellings import MISSING_WORDS
from ...core.errors import counted
from ...core.reading.decisions import Basis, Decision
from ...core.reading.questions import WORTH_ASKING
from ...core.remedies import Remedy, confirming, give_meaning
from ...runtime.arrays import Ints, Texts
from ..formats.table import Table
from ..log import ImportLog
from ..study.meanings import ANY, Meaning
from ..tables.roles import plain
from .aspects import Aspect, aspect_of, in_words

Guess = Callable[[str], str]
"""From a value in lower case to its meaning, or to "" if it is no word that we know."""

FOR_EVERY_ROW = "file holds only such"
"""In place of a cell, as the cause of a meaning."""
_MOST_LISTED, _MOST_NAMED, _MOST_OFFERED = 60, 8, 4


class Told(NamedTuple):
    meaning: str
    basis: Basis


@dataclass(frozen=True, eq=False)
class Facet:
    """A column's distinct values, the commonest first, and what each means."""

    column: str
    values: list[str]
    counts: Ints
    of_row: Ints
    told: list[Told]

    @property
    def meanings(self) -> Texts:
        return np.array([each.meaning for each in self.told], object)[self.of_row]

    @property
    def unknown(self) -> dict[str, int]:
        """The values that are not blank and have no meaning, with their counts."""
        listed = zip(self.values, self.counts.tolist(), self.told, strict=True)
        return {v: n for v, n, told in listed if not told.meaning and not is_blank(v)}


class Meant(NamedTuple):
    """By row: its meaning or "", its basis, and the cell that says so, as in `Status is "Out"`."""

    meanings: Texts
    bases: Texts
    causes: Texts


def is_blank(value: str) -> bool:
    return value.casefold() in MISSING_WORDS


def key_of(value: str) -> str:
    """What values are matched by: 4.0 is 4, and letter case does not matter."""
    key = value.strip().casefold()
    return key[:-2] if key.endswith(".0") and key[:-2].lstrip("-").isdigit() else key


def distinct_values(column: Column) -> tuple[list[str], Ints, Ints]:
    """A column's values as first written, the commonest first; their counts; and each row's."""
    codes, texts = column.distinct
    keys, first, same = np.unique([key_of(text) for text in texts], True, True)
    counts = np.bincount(same[codes], minlength=len(keys))
    order = np.argsort(-counts, kind="stable")
    return (
        texts[first[order]].tolist(),
        counts[order],
        np.argsort(order, kind="stable")[same[codes]],
    )


def said_of(table: Table, aspect: Aspect, log: ImportLog) -> dict[str, dict[str, Told]]:
    """By column and value, what the user and then the profile say. Column "" is every row."""
    names = (table.name, table.source.path.name, "")
    given = [each for each in log.meanings if each.file in names]
    known = table.profile.meanings if table.profile else ()
    said: dict[str, dict[str, Told]] = {}
    sources: tuple[tuple[Basis, Any], ...] = (("given", given[::-1]), ("profile", known))
    for basis, meanings in sources:
        for each in meanings:
            if aspect_of(each.meaning) is aspect and (column := column_of(table, each)) is not None:
                said.setdefault(column, {}).setdefault(
                    key_of(each.value), Told(each.meaning, basis)
                )
    return said


def column_of(table: Table, meaning: Meaning) -> str | None:
    """A profile may list several spellings, joined by spaces."""
    if not meaning.column or meaning.column in table.frame:
        return meaning.column
    return table.called(f"{plain(meaning.column)} {meaning.column}")


def facet_of(table: Table, column: str, said: Mapping[str, Told], guess: Guess | None) -> Facet:
    """What was said of a value comes first, then the file's own label for it, then the guess."""
    values, counts, of_row = distinct_values(table.column(column))
    labels = {key_of(code): label for code, label in table.labels.get(column, {}).items()}

    def told(value: str) -> Told:
        key = key_of(value)
        label = key_of(labels.get(key, ""))
        if known := said.get(key) or (label and said.get(label)):
            return known
        if is_blank(label or key):
            return Told(
                "unknown" if label and guess and guess("unknown") == "unknown" else "", "declared"
            )
        if ANY in said:
            return said[ANY]
        is_its_word = table.profile and table.profile.name and key in table.profile.words
        basis: Basis = "declared" if label else "profile" if is_its_word else "guessed"
        return Told(guess(label or key) if guess else "", basis)

    return Facet(column, values, counts, of_row, [told(value) for value in values])


def read_meanings(
    table: Table,
    aspect: Aspect,
    guesses: Mapping[str, Guess],
    log: ImportLog,
    otherwise: str = "",
    without: Collection[str] = (),
    offered: Collection[str] = (),
) -> Meant:
    """What each row is, by all the columns that speak of it. Every value is recorded.

    `guesses` has a guess for each column that plays the aspect's role. With `otherwise`, values in
    the first that nothing explains are taken to mean that, and are asked about. The columns that
    the user gave meanings come first, and what is said of every row comes last. `without` are
    columns that are read elsewhere. `offered` narrows the meanings that a question offers.
    """
    said = {name: own for name, own in said_of(table, aspect, log).items() if name not in without}
    count = len(table.frame)
    given = [name for name, own in said.items() if next(iter(own.values())).basis == "given"]
    meant = Meant(*(np.array([""], object).repeat(count) for _ in range(3)))
    whole = said.pop("", {}).get("")
    for column in filter(None, dict.fromkeys((*given, *guesses, *said))):
        facet = facet_of(table, column, said.get(column, {}), guesses.get(column))
        is_main = column == next(iter(guesses), None)
        record(table, aspect, facet, log, whole or Told(otherwise * is_main, "guessed"))
        meanings = facet.meanings
        rows = (meant.meanings == "") | ((meant.meanings == aspect.usual) & (meanings != ""))
        rows |= (meant.meanings == "doubtful") & np.isin(meanings, ("gone", "kept"))
        bases, causes = [t.basis for t in facet.told], [f'{column} is "{v}"' for v in facet.values]
        for result, own in zip(meant, (meanings, bases, causes), strict=True):
            result[rows] = (
                own[rows] if own is meanings else np.array(own, object)[facet.of_row[rows]]
            )
        if is_main and otherwise and not whole and facet.unknown:
            ask_about(table, aspect, facet, otherwise, log, offered)
    if whole:
        rows = np.isin(meant.meanings, ["", aspect.usual])
        meant.meanings[rows], meant.bases[rows], meant.causes[rows] = *whole, FOR_EVERY_ROW
        record_all(table, aspect, whole, int(rows.sum()), log)
    return meant


def record(table: Table, aspect: Aspect, facet: Facet, log: ImportLog, rest: Told) -> None:
    """`rest` is what a value is taken for if nothing explains it."""
    log.roles.setdefault((table.name, facet.column), aspect.role)
    listed = zip(facet.values[:_MOST_LISTED], facet.counts.tolist(), facet.told, strict=False)
    for value, count, told in listed:
        meaning, basis = told if told.meaning else rest
        what = f"is {in_words(meaning)}" if meaning else "says nothing"
        text = f'"{value}" in "{facet.column}" {what}.'
        about: dict[str, Any] = {"file": table.name, "column": facet.column, "value": value}
        about |= {"meaning": meaning, "rows": count, "basis": basis, "topic": aspect.name}
        log.decide(Decision("value", text, **about))


def record_all(table: Table, aspect: Aspect, told: Told, rows: int, log: ImportLog) -> None:
    """What the rows are taken for of which no column says anything."""
    text = f"Where no column says otherwise, a row of {table.name} is {in_words(told.meaning)}."
    about: dict[str, Any] = {"file": table.name, "meaning": told.meaning, "rows": rows}
    log.decide(Decision("value", text, basis=told.basis, topic=aspect.name, **about))


def ask_about(
    table: Table,
    aspect: Aspect,
    facet: Facet,
    otherwise: str,
    log: ImportLog,
    offered: Collection[str] = (),
) -> None:
    """One question for all the values in a column that nothing explains."""
    unknown, column = facet.unknown, facet.column
    values, rows = list(unknown), sum(unknown.values())
    named = ", ".join(f'"{value}" ({unknown[value]:,})' for value in values[:_MOST_NAMED])
    named += f" and {len(values) - _MOST_NAMED:,} more" * (len(values) > _MOST_NAMED)

    def answer(meaning: str, *some: str) -> Remedy:
        subject = f'"{some[0]}" is' if len(some) == 1 else "Each of these is"
        return give_meaning(f"{subject} {in_words(meaning)}", meaning, table.name, column, *some)

    others = [meaning for meaning in offered or aspect.meanings if meaning != otherwise]
    remedies = [answer(meaning, value) for value in values[:_MOST_OFFERED] for meaning in others]
    if 1 < len(values) <= _MOST_LISTED:
        remedies += [answer(meaning, *values) for meaning in others]
    if len(values) <= _MOST_LISTED:
        remedies.append(confirming(answer(otherwise, *values)))
    log.note(
        aspect.name,
        f'In {table.name}, "{column}" says {aspect.title}. What is meant by {named}? For now, '
        f"{counted(rows, 'row is', 'rows are')} read as {in_words(otherwise)}.",
        *remedies,
        file=table.name,
        column=column,
        rows=rows,
        share=max(0.5 * rows / len(table.frame), WORTH_ASKING),
        chance=0.5,
    )
