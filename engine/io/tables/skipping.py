"""Leaving out the rows that the user's conditions name."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.cells.frames import with_marks
from ...core.conditions import Condition
from ...core.errors import InputError, counted
from ..formats.opening import read_table
from ..formats.table import Table
from ..log import ImportLog, rows_named
from ..study.study import Study
from .unused import SKIPPED_AS


@dataclass
class Skipping:
    """One import's conditions, and what they have met so far."""

    study: Study
    log: ImportLog
    skipped: dict[str, Table] = field(default_factory=dict)
    """The rows that were left out, by the name of their table."""
    _seen: list[tuple[str, Table]] = field(default_factory=list)
    _met: set[tuple[str, str]] = field(default_factory=set)

    def without_skipped(self, table: Table, use: str) -> Table:
        """A condition on a column that a table lacks may be meant for another table."""
        what = SKIPPED_AS.get(use, "")
        self._seen.append((what, table.without_shapes()))
        is_skipped, given = np.zeros(len(table.frame), bool), self.log.settings.decimal
        for condition in self.study.skip.get(what, ()):
            if not (parsed := _read_for(table, condition)):
                continue
            marks = {name: table.column(name, given).mark for name in parsed.columns}
            frame = with_marks(table.frame, marks)
            meets = np.zeros_like(is_skipped)
            meets[~is_skipped] = parsed.rows(frame[~is_skipped])
            rows = table.frame.index[meets]
            if len(rows) or (is_skipped.any() and parsed.rows(frame[is_skipped]).any()):
                self._met.add((what, condition))
            if len(rows):
                said = f"{counted(len(rows), 'row')} of {table.name} left out: {condition}"
                self.log.assume(f"{said}.")
                self.log.note("skipped", f"{said} ({rows_named(table, rows)}).")
            is_skipped |= meets
        if not is_skipped.any():
            return table
        self.skipped[table.name] = table.take(is_skipped)
        return table.take(~is_skipped)

    def without_their_actions(self, actions: Table, column: str) -> Table:
        """Actions at barriers that were left out go with them. `column` has the barriers' ids."""
        gone, kept = set[str](), set[str]()
        for what, table in self._seen:
            names = [n for n in table.frame if self.log.role_of(table, n) == "id"]
            if what == "barriers" and names:
                keys = id_keys(table.texts(names[0]))
                left_out = (
                    self.skipped[table.name].frame.index if table.name in self.skipped else []
                )
                is_gone = table.frame.index.isin(left_out)
                gone, kept = gone | set(keys[is_gone]), kept | set(keys[~is_gone])
        is_gone = pd.Index(id_keys(actions.texts(column))).isin(gone - kept)
        if is_gone.any():
            rows = rows_named(actions, actions.frame.index[is_gone])
            self.log.note("skipped", f"{actions.name}, {rows}: at barriers that are left out.")
        return actions.take(~is_gone)

    def columns_tested(self, table: Table) -> list[str]:
        conditions = self.study.skip.get(SKIPPED_AS.get(self.log.uses.get(table.name, ""), ""), ())
        parsed = filter(None, (_read_for(table, condition) for condition in conditions))
        return [name for each in parsed for name in each.columns]

    def check_all_met(self) -> None:
        """A condition that fits no table is a fault, and one that fits no row is a doubt."""
        for what, conditions in self.study.skip.items():
            tables = [table for kind, table in self._seen if kind == what]
            for condition in (each for each in conditions if (what, each) not in self._met):
                if having := [table for table in tables if _read_for(table, condition)]:
                    seen = Condition.read(condition, having[0].frame).values_seen(having[0].frame)
                    names = " or ".join(table.name for table in having)
                    self.log.note("no_row_skipped", f"No row of {names} has {condition}. {seen}")
                elif not self._is_for_another_problem(what, condition):
                    self._refuse(what, condition, tables)

    def _refuse(self, what: str, condition: str, tables: list[Table]) -> None:
        source = f"The condition {condition}"
        if not tables:
            self.log.faults.add(source, f"it is for the {what}. No file gives any.")
        for table in tables:
            try:
                Condition.read(condition, table.frame)
            except InputError as fault:
                self.log.faults.add(source, f"{table.name}: {fault}")

    def _is_for_another_problem(self, what: str, condition: str) -> bool:
        study = self.study
        lines = [study.rivers, study.files.get("roads")]
        read = [table.source.path for kind, table in self._seen if kind == what]
        uses = set(self.log.uses.values())
        if what == "barriers":
            return bool((study.barriers or study.osm) and not read)  # The river's import checks it.
        unread = [s for s, use in zip(lines, ("rivers", "roads"), strict=True) if use not in uses]
        if study.osm and "roads" not in uses:
            return True
        return any(
            _read_for(read_table(source, ImportLog(study.settings), wanted="Line"), condition)
            for source in filter(None, unread)
        )


def _read_for(table: Table, condition: str) -> Condition | None:
    """None if the condition cannot be read with this table's columns."""
    try:
        return Condition.read(condition, table.frame)
    except InputError:
        return None
