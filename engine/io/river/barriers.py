"""Barrier rows from tables and point layers: ids, types, passabilities and costs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.errors import quoted
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ...runtime.memo import cached_property
from ..formats.table import Table
from ..known import NAMES
from ..log import ImportLog
from ..meanings.aspects import PASSABILITY
from ..meanings.facets import FOR_EVERY_ROW, key_of, read_meanings, said_of
from ..meanings.shares import read_passabilities, share_of_word
from ..sources.profile import WORKED_OUT, profiles
from ..study.profiles import Profile
from ..tables.columns import Found, candidates
from ..tables.own_columns import own_columns
from ..tables.roles import plain
from ..tables.values import read_amounts, read_ids
from .inventory.asking import ask_for_columns
from .inventory.kinds import read_kinds
from .inventory.status import standing_of, words_in

MODELLED = "modelled crossing"
"""The type of a barrier that is only inferred from a road and a stream."""
_ALIASES: dict[str, str] = NAMES["aliases_of_barriers"]
_EVIDENCE = ("stream_name", "reach_id", "status")
_NATIONAL_IDS = ("nidid", "crossingcode", "cabdid")


@dataclass(frozen=True, eq=False)
class Barriers:
    """Barriers as given; NaN stands for unknown. Shapes: (rows,) and (rows, species)."""

    id: Texts
    name: Texts
    type: Texts
    kind: Texts
    """One of the meanings of `KIND`."""
    passability: Floats
    passability_down: Floats
    passability_after: Floats
    cost: Floats
    has_unknown_outcome: Flags
    """Whether the file says that the passability after a fix is not known."""
    lon_lat: Floats
    origin: Texts
    """With the next, for messages: the file and its word for a row."""
    row_number: Ints
    is_assumed: Flags
    """Whether the passability is unknown in the file, for any species."""
    inventory: Ints
    """Which of the study's tables it is from."""
    code: Texts
    """The id that another inventory would know it by."""
    stream: Texts
    reach: Texts
    absence: Texts
    """Why it is not counted, in words that follow its id; "" if it stands."""
    doubt: Texts
    """Why it may be no barrier, though it is counted."""
    protection: Texts
    """The cell that says that it is kept on purpose, and so is never fixed; or ""."""
    user_columns: pd.DataFrame

    def __len__(self) -> int:
        return len(self.id)

    @cached_property
    def is_dam(self) -> Flags:
        return np.asarray(self.kind == "dam")

    @cached_property
    def is_natural(self) -> Flags:
        return np.asarray(self.kind == "natural")

    @property
    def is_modelled(self) -> Flags:
        return np.asarray(self.type == MODELLED)

    def take(self, rows: Ints | Flags) -> "Barriers":
        arrays = [getattr(self, each.name)[rows] for each in fields(self)[:-1]]
        return Barriers(*arrays, self.user_columns.iloc[rows].reset_index(drop=True))  # type: ignore[call-arg]

    def called(self, row: int) -> str:
        return f"{self.id[row]} ({self.name[row]})" if self.name[row] else str(self.id[row])


def joined(parts: list[Barriers]) -> Barriers:
    arrays = {
        each.name: np.concatenate([getattr(part, each.name) for part in parts])
        for each in fields(Barriers)[:-1]
    }
    own = pd.concat([part.user_columns for part in parts], ignore_index=True)
    return Barriers(**arrays, user_columns=own)


def open_rows(ids: Sequence[str], kind: str, lon_lat: Floats, species: int) -> Barriers:
    """Rows that are in no file, and that everything passes."""
    count = len(ids)
    texts = ("name", "origin", "code", "stream", "reach", "absence", "doubt", "protection")
    shares = ("passability", "passability_down", "passability_after")
    same: dict[str, Any] = dict.fromkeys(texts, np.full(count, "", object))
    same |= dict.fromkeys(shares, np.ones((count, species)))
    same |= dict.fromkeys(("has_unknown_outcome", "is_assumed"), np.zeros(count, bool))
    return Barriers(
        id=np.array(ids, dtype=object),
        type=np.full(count, kind, dtype=object),
        kind=np.full(count, "other", dtype=object),
        cost=np.full(count, np.nan),
        lon_lat=lon_lat,
        inventory=np.full(count, -1),
        row_number=np.zeros(count, np.int64),
        user_columns=pd.DataFrame(index=range(count)),
        **same,
    )


def aliases_for(table: Table) -> dict[str, str]:
    """Further names for the roles that none of the table's columns has a usual name for."""
    others = [name for name in table.frame if plain(name) != "name"]
    return {role: names for role, names in _ALIASES.items() if not candidates(others, role)}


def read_barriers(
    table: Table,
    found: Found,
    species: list[str],
    lon_lat: Floats,
    log: ImportLog,
    *,
    has_costs: bool = True,
) -> Barriers:
    ids = read_ids(table, found.get("id"), log)
    passability = passabilities(table, found, "passability", species, log)
    passability = _with_meanings(table, found, passability, log)
    after = passabilities(table, found, "passability_after", species, log)
    has_unknown_outcome = said_unknown(table, found, "passability_after", species, after)
    reach = table.texts(found.get("reach_id"))
    absence, doubt, protection = standing_of(table, found, log)
    kinds, types = read_kinds(table, found, log, is_scored=not np.isnan(passability).any())
    ask_for_columns(_with_all_words(table), found, kinds, passability, log, has_costs=has_costs)
    return Barriers(
        id=ids,
        name=table.texts(found.get("name")),
        type=types,
        kind=kinds,
        passability=passability,
        passability_down=passabilities(table, found, "passability_down", species, log),
        passability_after=after,
        cost=_costs(table, found, has_unknown_outcome, log),
        has_unknown_outcome=has_unknown_outcome,
        lon_lat=lon_lat,
        origin=np.array([f"{table.name}, {table.place(0).split()[0]}"], object).repeat(len(ids)),
        row_number=table.frame.index.to_numpy(),
        is_assumed=np.isnan(passability).sum(axis=1) > 0,
        inventory=np.zeros(len(ids), np.int64),
        code=_codes(table, ids),
        stream=table.texts(found.get("stream_name")),
        reach=id_keys(reach) if "reach_id" in found else reach,
        absence=absence,
        doubt=doubt,
        protection=protection,
        user_columns=own_columns(table, _used_up(table, found), log),
    )


def _with_meanings(table: Table, found: Found, shares: Floats, log: ImportLog) -> Floats:
    """What other columns say: the user's meanings overrule a score, and a profile's fill gaps."""
    scores = [name for role, name in found.items() if "passability" in role]
    classes = _class_columns(table, found) if np.isnan(shares).any() else []
    guesses = dict.fromkeys(classes, partial(share_of_word, table=table, log=log))
    meanings, bases, causes = read_meanings(table, PASSABILITY, guesses, log, "unknown", scores)
    is_told = (meanings != "") & (meanings != "unknown")
    told = np.full((len(shares), 1), np.nan)
    told[is_told, 0] = meanings[is_told]
    overrules = is_told & (bases == "given") & (causes != FOR_EVERY_ROW)
    return np.where(overrules[:, None] | np.isnan(shares), told, shares)


def _class_columns(table: Table, found: Found) -> list[str]:
    """Those that stand in for the source's own score. They do not for one that the user chose."""
    profile, score = table.profile, found.get("passability", "")
    if profile is None or plain(score) not in profile.columns.get("passability", "").split():
        return []
    columns = (table.called(name) for name in profile.classes.split())
    return [name for name in columns if name and name != score]


def _costs(table: Table, found: Found, outcome_is_unknown: Flags, log: ImportLog) -> Floats:
    if "cost" not in found:
        return np.full(len(table.frame), np.nan)
    cost = read_amounts(table, found["cost"], log, unknown_if_minus_one=True)
    if len(rows := table.frame.index[outcome_is_unknown & ~np.isnan(cost)]):
        log.note(
            "fix_outcome",
            f"{table.name}: a fix is not offered where the passability after it is unknown: "
            f"{quoted(map(table.place, rows), 5)}. Leave the cell empty for fully passable.",
        )
    return np.where(outcome_is_unknown, np.nan, cost)


def said_unknown(
    table: Table, found: Found, role: str, species: list[str], values: Floats
) -> Flags:
    """The rows where a value is missing in so many words, such as "TBD", and not just left out."""
    unknown = np.zeros(len(values), bool)
    for at, name in enumerate(species):
        if given := column_for(found, role, name):
            cells = table.column(given[1], small=True)
            says_so = cells.is_unknown | cells.is_no_data | (cells.written.values == -1)
            unknown |= says_so & np.isnan(values[:, at])
    return unknown


def _codes(table: Table, ids: Texts) -> Texts:
    for name in _NATIONAL_IDS:
        if column := table.called(name):
            ids = np.where(words_in(table, column) == "", ids, table.texts(column))
    return ids


def _used_up(table: Table, found: Found) -> set[str]:
    """The columns that do not travel with their barriers: those known by a role's usual names."""
    special = _ALIASES | dict(table.profile.columns if table.profile else {})

    def travels(role: str, name: str) -> bool:
        is_special = plain(name) in special.get(role, "").split() and not candidates([name], role)
        return role in _EVIDENCE or is_special

    used = {name for role, name in found.items() if not travels(role, name)}
    return used | {name for name in table.frame if name.endswith(WORKED_OUT)}


def column_for(found: Found, role: str, species: str) -> tuple[str, str] | None:
    """The role and column that give a value for one species: its own, else the shared one."""
    forms = ("impassability", "passability_percent") if role == "passability" else ()
    return next(((r, found[r]) for r in (f"{role}:{species}", role, *forms) if r in found), None)


def passabilities(
    table: Table, found: Found, role: str, species: list[str], log: ImportLog
) -> Floats:
    values = np.full((len(table.frame), len(species)), np.nan)
    table = _with_all_words(table)
    for at, name in enumerate(species):
        if given := column_for(found, role, name):
            values[:, at] = read_passabilities(
                _decoded(table, given[1], log), given[1], log, given[0]
            )
    return values


def _decoded(table: Table, column: str, log: ImportLog) -> Table:
    """Where the file labels its codes with numbers, such as 20 with "33%", those are read."""
    spoken_for = {*said_of(table, PASSABILITY, log).get(column, ()), *log.settings.words}
    numbers = {
        key_of(code): label
        for code, label in table.labels.get(column, {}).items()
        if re.fullmatch(r"[\d.,]+ ?%?", label) and key_of(code) not in spoken_for
    }
    if not numbers:
        return table
    cells = [numbers.get(key_of(cell), cell) for cell in table.texts(column)]
    rest = {code: label for code, label in table.labels[column].items() if code not in numbers}
    return replace(table, frame=table.frame.assign(**{column: cells}), labels={column: rest})


def habitats(table: Table, found: Found, species: list[str], log: ImportLog) -> Floats:
    values = np.full((len(table.frame), len(species)), np.nan)
    for at, name in enumerate(species):
        if given := column_for(found, "habitat", name):
            values[:, at] = read_amounts(table, given[1], log)
    return values


def _with_all_words(table: Table) -> Table:
    """An extract keeps its inventory's words, even without the columns that would identify it."""
    profile = table.profile or Profile(name="", uses=(), identified_by=(), is_complete=False)
    known = {word: share for each in profiles() for word, share in each.words.items()}
    return replace(table, profile=replace(profile, words=known | dict(profile.words)))
