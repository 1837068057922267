"""Adding a joined file's columns to a table, and saying what did not match."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import UNSETTLED, Column
from ...core.cells.spellings import MISSING_WORDS, UNKNOWN_WORDS
from ...core.cells.texts import blank_texts, folded, texts_of
from ...core.errors import counted, quoted
from ...core.remedies import name_column
from ...runtime.arrays import Flags, Ints
from ..formats.table import Table
from ..log import ImportLog, rows_named
from ..meanings.candidates import suggested_columns
from ..study.settings import Settings
from ..tables.columns import PASSABILITY_FORMS, candidates
from ..tables.roles import DECISIVE_ROLES, plain
from .keys import Key, Pairing, matched_keys
from .targets import Target, free_name

_EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
_FRACTION = r"-?0[.,]\d+|-?[\d.,]+[eE]-\d+"
_MOSTLY = 0.5
_SAME_TO = 1e-5


@dataclass(eq=False)
class Link:
    """A file, joined to one table by a key that is settled."""

    joined: Table
    target: Target
    pairing: Pairing
    elsewhere: frozenset[str] = frozenset()
    """The file's keys that other layers of the same use have."""
    added: dict[str, str] = field(default_factory=dict)
    """The name that each of its columns has in the table."""
    _disputed: dict[str, Flags] = field(default_factory=dict)

    def to(self, target: Target) -> "Link":
        """The same join, on another reading of the table."""
        other = self.pairing.other
        key = Key(other.name, other.given_name, target.table.frame[other.name])
        return Link(self.joined, target, Pairing(self.pairing.own, key), self.elsewhere)

    def attach(self) -> None:
        target, rows = self.target, self.pairing.rows
        frame, columns = target.table.frame, dict[str, Any]()
        spelt = {name.casefold(): name for name in frame}
        stem = re.sub(r"\W+", "_", self.joined.source.layer or Path(self.joined.name).stem)
        for name in self.joined.frame.columns.drop(self.pairing.own.name):
            cells = _taken(*self._agreed(name, self.joined.frame[name], rows)).set_axis(frame.index)
            new, namesake = name, spelt.get(name.casefold())
            if namesake and _adds_nothing(cells, frame[namesake]):
                self._disputed.pop(name, None)
                continue
            if namesake or name.casefold() in map(str.casefold, columns):
                new = free_name(f"{stem}_{name}", [*frame, *self.joined.frame, *columns])
                target.renamed[new] = name
            columns[new], self.added[name], target.joined_from[new] = cells, new, self.joined.name
        if self.joined.mark == UNSETTLED:  # It leaves 1.250 in doubt, if the column is used.
            target.table = replace(target.table, mark=target.table.mark or UNSETTLED)
        target.add(columns, self._kept_roles(list(columns)))
        target.remarks.append(self._report)

    def _agreed(self, name: str, cells: "pd.Series[Any]", rows: Ints) -> tuple[Any, Ints]:
        """Where rows share a key, take the value that they give, or none if they differ."""
        places = self.pairing.own.coded[0]
        if self.pairing.own.uniqueness == 1:
            return cells, rows
        texts = texts_of(cells)
        given = pd.DataFrame({"key": places, "text": folded(texts)})
        given = given[~blank_texts(texts) & (places >= 0)].drop_duplicates()
        is_disputed = given["key"].duplicated(keep=False)
        wanted = np.where(rows >= 0, places[rows], -1)
        disputed = np.isin(wanted, given["key"][is_disputed])
        if disputed.any():
            self._disputed[name] = disputed
        agreed = given[~is_disputed]
        return cells, np.r_[agreed.index, -1][pd.Index(agreed["key"]).get_indexer(wanted)]

    def _kept_roles(self, new: list[str]) -> dict[str, tuple[str, ...]]:
        """A joined column takes no role from the table's own, such as its id or its name."""
        target, kept = self.target, dict[str, tuple[str, ...]]()
        own, mapped = (
            list(target.table.frame),
            {**target.study.columns, **target.table.source.columns},
        )
        for role in set(target.roles) - DECISIVE_ROLES - set(mapped) - set(PASSABILITY_FORMS):
            had = candidates(own, role)
            if had and candidates([*own, *new], role)[0] in new:
                kept[role] = (had[0],)
        return kept

    def _matters(self, name: str) -> bool:
        """Whether a role, a formula or a condition may use one of the file's columns."""
        target, study, new = self.target, self.target.study, self.added.get(name, "")
        mapped = {**study.columns, **target.table.source.columns}
        texts = [*study.formulas.values(), *(c for each in study.skip.values() for c in each)]
        texts += study.natural_barriers
        return bool(new) and (
            any(plain(new) == plain(each) for names in mapped.values() for each in names)
            or any(re.search(rf"(?i)(?<!\w){re.escape(new)}(?!\w)", text) for text in texts)
            or bool(self._role_by_name(new))
        )

    def _role_by_name(self, name: str) -> str:
        target = self.target
        mapped = {**target.study.columns, **target.table.source.columns}
        settled = {*mapped, *(PASSABILITY_FORMS if set(mapped) & set(PASSABILITY_FORMS) else ())}
        roles = (role for role in target.roles if role not in settled)
        return next((role for role in roles if candidates([name], role)), "")

    def _report(self, rows: "pd.Index[int]", log: ImportLog) -> None:
        table, name, own, other = self.target.table, self.joined.name, *self._keys
        index = table.frame.index
        counts, is_matched = index.isin(rows), self.pairing.rows >= 0
        log.note(
            "reading",
            f'{name} is joined to {table.name}, "{own.name}" to "{other.name}": '
            f"{(is_matched & counts).sum():,} of {counted(len(rows), 'row')} match.",
        )
        matters = any(map(self._matters, self.added))
        if len(lacking := index[counts & ~is_matched]):
            share, length = self.target.share_of(lacking, rows)
            keys = quoted(dict.fromkeys(texts_of(other.cells[lacking])), 3)
            log.note(
                "join_lacking",
                f"{name} has nothing for {counted(len(lacking), 'row')} of {table.name}{length}, "
                f"so its columns are blank there: {keys}.",
                share=share if matters or share > _MOSTLY else 0,
            )
        self._report_unused(log, matters)
        self._report_keys(log, counts)
        self._report_names(log)

    @property
    def _keys(self) -> tuple[Key, Key]:
        return self.pairing.own, self.pairing.other

    def unused_rows(self) -> "pd.Index[int]":
        """Those of the joined file that match nothing."""
        own, other = self._keys
        places, used = own.coded[0], matched_keys(own, other)[0]
        is_used = np.isin(places, used[used >= 0])
        is_used |= np.r_[pd.Index(own.loose).isin(self.elsewhere), False][places]
        return self.joined.frame.index[~is_used]

    def _report_unused(self, log: ImportLog, matters: bool) -> None:
        if len(rows := self.unused_rows()):
            # They can change the answer only if they were meant for rows that have no match.
            lacking = self.pairing.rows < 0
            keys = quoted(dict.fromkeys(texts_of(self.pairing.own.cells[rows])), 3)
            log.note(
                "join_unmatched",
                f"{counted(len(rows), 'row')} of {self.joined.name} matched nothing, and went "
                f"unused ({rows_named(self.joined, rows)}): {keys}.",
                share=matters * min(len(rows), int(lacking.sum())) / len(lacking),
            )

    def _report_keys(self, log: ImportLog, counts: Flags) -> None:
        (own, other), name = self._keys, self.joined.name
        places, is_loose = matched_keys(own, other)
        if is_loose.any():
            at = int(is_loose.argmax())
            log.assume(
                f"In joining {name}, leading zeros and letter case are ignored in "
                f'{counted(int(is_loose.sum()), "key")}: "{own.coded[1][places[at]]}" is '
                f'"{texts_of(other.cells.iloc[[at]])[0]}".'
            )
        if own.uniqueness == 1:
            return
        disputed = counts & np.any([counts & False, *self._disputed.values()], axis=0)
        repeated = own.coded[1][np.bincount(own.coded[0] + 1)[1:] > 1]
        message = f"{name} repeats {counted(len(repeated), 'key')} ({quoted(repeated, 3)})."
        if not disputed.any():
            log.note("reading", f"{message} The rows that are used agree.")
            return
        share = float(disputed.sum() / counts.sum())
        log.note(
            "join_repeats",
            f"{message} The rows differ in {quoted(self._disputed, 5)}, which is left blank in "
            f"{counted(int(disputed.sum()), 'row')} of {self.target.table.name}. Keep one row for "
            "each key.",
            share=None if any(map(self._matters, self._disputed)) else share * (share > _MOSTLY),
        )

    def _report_names(self, log: ImportLog) -> None:
        table, file = self.target.table.name, self.joined.name
        changed = {name: new for name, new in self.added.items() if new != name}
        if changed:
            said = f"{table} already has {quoted(changed, 8)}, so {file} gives"
            log.note("reading", f"{said} {quoted(changed.values(), 8)}.")
        for name, new in self.added.items():
            role = self._role_by_name(name)
            if role.partition(":")[0] not in (*DECISIVE_ROLES, *PASSABILITY_FORMS):
                continue
            if new == name:
                log.assume(f'The {role} is "{name}" in {file}.')
                self._doubt_passability(role, name, log)
            elif not self._matters(name):
                remedy = name_column("Use the joined one", role, column=new, file=table)
                message = f'{table} and {file} differ in "{name}", and that of {file} is not used.'
                log.note("join_differs", message, remedy)

    def _doubt_passability(self, role: str, name: str, log: ImportLog) -> None:
        """The table's own score may only lack a name that is known."""
        table = self.target.table
        own = replace(
            table, frame=table.frame.drop(columns=list(self.target.joined_from), errors="ignore")
        )
        if role in PASSABILITY_FORMS and (likely := suggested_columns(own, "passability")):
            log.note(
                "join_passability",
                f'Passabilities come from "{name}" in {self.joined.name}, though {table.name} may '
                "have its own.",
                name_column("To use those, name them", "passability", column=likely[0]),
            )


def tidied(table: Table, settings: Settings) -> Table:
    """Among numbers, NA is a blank, and 1.250 is read as the file that it is in has it."""
    columns, is_in_doubt = {}, False
    for name, cells in table.frame.items():
        columns[name] = cells
        if cells.dtype != "str":
            continue
        is_mark = (column := table.column(str(name), settings.decimal)).is_among(
            MISSING_WORDS - UNKNOWN_WORDS
        )
        given = cells[~is_mark]
        if not len(given) or not given.str.fullmatch(r"[-+.,\deE]+").all():
            continue
        columns[name] = cells.mask(is_mark, "")
        # Whole numbers may be codes, and stay as they are written.
        if given.str.fullmatch(f"{_EITHER_WAY}|{_FRACTION}").any():
            is_in_doubt |= column.mark == UNSETTLED
            if column.mark != UNSETTLED and not column.is_word.any():
                columns[name] = pd.Series(column.written.values, cells.index)
    frame = pd.DataFrame(columns, table.frame.index)
    return replace(table, frame=frame, mark=UNSETTLED * is_in_doubt)


def _taken(cells: "pd.Series[Any]", rows: Ints) -> "pd.Series[Any]":
    """The cells at these positions, and blanks at -1. Whole numbers stay whole."""
    cells = cells.convert_dtypes() if cells.dtype.kind in "iub" else cells
    taken = cells.reset_index(drop=True).reindex(rows)
    return taken.fillna("") if taken.dtype == "str" else taken


def _adds_nothing(new: "pd.Series[Any]", old: "pd.Series[Any]") -> bool:
    texts = texts_of(new)
    differs = ~blank_texts(texts) & (texts != texts_of(old))
    if not differs.any():
        return True
    ours, theirs = (Column(cells[differs]).written.values for cells in (new, old))
    tolerance = _SAME_TO * bool((ours % 1).any())  # Formats round fractions differently.
    return bool(np.isclose(ours, theirs, rtol=0, atol=tolerance).all())
