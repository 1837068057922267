"""Which lines are driven, and which way."""

import re
from functools import partial

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import give_meaning
from .....runtime.arrays import Flags, Floats, Texts
from ....formats.graphs import UNDIRECTED
from ....formats.table import Table
from ....known import WORDS
from ....log import ImportLog
from ....meanings.aspects import ACCESS, DIRECTION, in_words
from ....meanings.candidates import categories_of, unused_columns
from ....meanings.facets import Guess, Told, facet_of, read_meanings, record, said_of
from ....meanings.words import bare, by_cell
from ....tables.roles import plain
from ...assembly import Sheet
from ..tags import FOR_OTHERS, NEVER_ROADS, ROADS, classes, has_osm_classes, is_set, kinds
from .asking import columns_of_words, offer

ACCESS_TAGS = ("access", "vehicle", "motorvehicle", "motorcar", "emergency")
"""Each overrides those before it."""
_SIGNS = {"forward": 1.0, "backward": -1.0, "two-way": 0.0}
_SAYS_ONE_WAY = "oneway|dir.*tra[vf]|tra[vf].*dir"
"""A column with such a name is offered even if all its rows say the same."""
_MOST_DIRECTIONS, _MOST_CLASSES = 6, 24


def is_drivable(sheet: Sheet) -> Flags:
    """Reports the rest. Of OpenStreetMap's classes, only those known to be roads are driven."""
    table, log, is_osm = sheet.table, sheet.log, has_osm_classes(sheet)
    # An agency's "access" may be about ramps.
    keys = ACCESS_TAGS if is_osm else ("motorvehicle", "motorcar")
    tags = [column for key in keys if (column := table.called(key))]
    guesses, main = _guesses(sheet, is_osm=is_osm), sheet.found.get("class")
    is_asked = "driven" in sheet or (main and not table.profile and categories_of(table, main))
    meant = read_meanings(table, ACCESS, guesses, log, "driven" * bool(is_asked), without=tags)
    is_road, access = meant.meanings != "closed", by_access_tags(table, tags, log)
    is_open = np.zeros(len(sheet), bool)
    if is_osm:
        is_open = by_cell(sheet.texts("class"), lambda cell: FOR_OTHERS.issuperset(kinds(cell)))
        is_open &= (access == "driven") & (meant.bases != "given")
    is_road = (is_road | is_open) & ~_is_another_line(sheet, is_osm=is_osm)
    if not is_road.all():
        causes = pd.Series(meant.causes[~is_road]).str.removeprefix(f"{main} is ")
        counts = causes.replace(["", '""'], "no class").value_counts()
        listed = ", ".join(f"{cause} {count:,}" for cause, count in counts.head(12).items())
        log.assume(f"Only roads are driven, and not {counted(len(causes), 'line')}: {listed}.")
    if closed := (is_road & (access == "closed")).sum():
        log.assume(
            f"Roads whose access tags bar motor vehicles are not driven ({counted(closed, 'road')})"
            ", unless they admit emergency vehicles. Private roads are.",
            "declared",
        )
    if not is_osm and not said_of(table, ACCESS, log):
        _ask_what_is_closed(sheet, is_road & (access == ""))
    return np.asarray(is_road & (access != "closed"))


def _guesses(sheet: Sheet, *, is_osm: bool) -> dict[str, Guess]:
    named = set(sheet.log.settings.speeds) - NEVER_ROADS
    of_class = partial(_of_class, allowed=ROADS | named, is_osm=is_osm)
    guesses: dict[str, Guess] = {
        sheet.found[role]: of_class if role == "class" else partial(of_class, is_osm=False)
        for role in ("driven", "class")
        if role in sheet
    }
    source = sheet.table.profile.name if sheet.table.profile else ""
    if source == "GMNS" and (uses := sheet.table.called("alloweduses")):
        guesses[uses] = lambda c: "closed" if {*kinds(c)} <= {*WORDS["unmotorised"]} else "driven"
    # Each mode is one letter, and "c" is the usual one for cars. A model may use others.
    if source == "AequilibraE" and any("c" in each for each in set(sheet.unmapped("modes"))):
        guesses[sheet.table.called("modes") or ""] = lambda c: ("closed", "driven")["c" in c]
    return guesses


def _of_class(text: str, allowed: frozenset[str], *, is_osm: bool) -> str:
    if allowed.issuperset(kinds(text)):
        return "driven"
    return "closed" * (is_osm or not NEVER_ROADS.isdisjoint(kinds(text)))


def _is_another_line(sheet: Sheet, *, is_osm: bool) -> Flags:
    """Lines with no class, in a layer that holds streams or railways too."""
    if is_osm:
        is_mixed = sheet.table.called("othertags") or any(
            by_cell(sheet.unmapped(key), is_set).any() for key in WORDS["other_lines"]
        )
        return np.asarray((classes(sheet) == "") & bool(is_mixed))
    # An agency's "waterway" may name the stream that a road crosses.
    is_other = [by_cell(sheet.unmapped(k), WORDS[k].__contains__) for k in ("waterway", "railway")]
    return np.asarray(np.any(is_other, axis=0) & (sheet.texts("class") == ""))


def by_access_tags(table: Table, tags: list[str], log: ImportLog) -> Texts:
    """By row, "driven" if the tags let an ambulance in, "closed" if they bar it, and else ""."""
    access, said = np.full(len(table.frame), "", object), said_of(table, ACCESS, log)
    for column in tags:
        facet = facet_of(table, column, said.get(column, {}), _of_access)
        record(table, ACCESS, facet, log, Told("", "declared"))
        is_said = np.array([each.basis != "declared" for each in facet.told], bool)[facet.of_row]
        access = np.where(is_said | (facet.meanings != ""), facet.meanings, access)
    if service := table.called("service"):
        access[table.frame[service].isin(["emergency_access"]).to_numpy()] = "driven"
    return access


def _of_access(text: str) -> str:
    return "closed" if "no" in kinds(text) else "driven" * (text in WORDS["open"])


def _ask_what_is_closed(sheet: Sheet, is_unsaid: Flags) -> None:
    table, column = sheet.table, sheet.table.called("access")
    if column and (barred := by_cell(sheet.unmapped("access"), "no".__eq__)[is_unsaid].sum()):
        sheet.log.note(
            "access",
            f'{table.name} has "no" under access for {counted(barred, "road")}. They are driven, '
            "since some agencies use that column for something else.",
            give_meaning("They are closed to cars", "closed", table.name, column, "no"),
            file=table.name,
            column=column,
        )
    elif "class" not in sheet:
        columns = columns_of_words(sheet, ACCESS, _MOST_CLASSES)
        offer(sheet, "driven", columns, ACCESS.title, "all are", 0.02)


def directions(sheet: Sheet) -> Floats:
    """1 as drawn, −1 against, 0 both ways."""
    table, log, column = sheet.table, sheet.log, sheet.found.get("oneway")
    if log.is_turned_off(table, "oneway"):
        log.assume("With no oneway column, every road is two-way.", "given")
        return np.zeros(len(sheet))
    guesses = {column: _guess_for(sheet, column)} if column else {}
    meant = read_meanings(table, DIRECTION, guesses, log, "two-way").meanings
    is_implied = (sheet.unmapped("junction") == "roundabout") | (classes(sheet) == "motorway")
    is_implied &= (meant == "") & bool(column or has_osm_classes(sheet))
    if is_implied.any():
        log.assume("Motorways and roundabouts are one-way unless they say otherwise.")
    if not column and (meant == "").all():
        which = "every other road" if is_implied.any() else "every road"
        log.assume(f"With no oneway column, {which} is two-way.")
        named = (n for n in unused_columns(table, log) if re.search(_SAYS_ONE_WAY, plain(n)))
        columns = [name for name in named if any(categories_of(table, name)) and name != UNDIRECTED]
        columns = columns or columns_of_words(sheet, DIRECTION, _MOST_DIRECTIONS)
        offer(sheet, "oneway", columns, DIRECTION.title, f"{which} is two-way", 0.1)
    if UNDIRECTED in table.frame:
        message = f"{table.name} marks one-way roads, but not which way they run. They are two-way."
        log.note("undirected", message, file=table.name)
    return np.where(is_implied, 1.0, by_cell(meant, lambda each: _SIGNS.get(each, 0.0), float))


def _guess_for(sheet: Sheet, column: str) -> Guess:
    """Words are taken at face value, unless the column's other values or its name cast doubt."""
    table, log, is_osm = sheet.table, sheet.log, has_osm_classes(sheet)
    said = said_of(table, DIRECTION, log).get(column, {})
    known = {word: meaning for meaning in _SIGNS for word in WORDS[meaning]}
    values = {value.casefold() for value in categories_of(table, column)} - {""}
    is_true_or_false = values <= {"t", "f"} and plain(sheet.found.get("class", "")) != "fclass"
    if is_true_or_false and len(values) == 2:
        known |= {"t": "forward", "f": "two-way"}
    if not is_osm and any(value.isdecimal() and value not in known for value in values):
        del known["0"], known["1"]  # Among the codes 1, 2 and 3, any may be the two-way one.
    is_named = re.search("oneway|direct", plain(column))
    unsure = sorted(v for v in values.difference(said) & {*WORDS["yes"], *WORDS["no"]} & {*known})
    if unsure and (is_true_or_false or not is_named) and column not in table.labels:
        read = " and ".join(f'"{value}" as {in_words(known[value])}' for value in unsure)
        log.note(
            "true_or_false",
            f'In {table.name}, "{column}" could be meant another way. It is read with {read}.',
            *(
                give_meaning(f'"{value}" is {in_words(other)}', other, table.name, column, value)
                for value in unsure
                for other in _SIGNS
                if other != known[value]
            ),
            file=table.name,
            column=column,
            chance=0.3,
        )
    return lambda text: known.get(text if text == "-1" else bare(text), "two-way" * is_osm)
