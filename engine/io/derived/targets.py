"""A study's table, as joins and formulas add to it."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.units import unit_named
from ...core.conditions import Condition
from ...core.errors import InputError
from ...runtime.arrays import Floats
from ...runtime.memo import cached_property
from ..formats.table import Table
from ..log import ImportLog
from ..stages import Stages
from ..study.study import ColumnMap, Study
from ..tables.columns import column_named
from ..tables.lines import lines_in_plane
from ..tables.roles import BARRIER_ROLES, ROLES_IN, with_species
from .gradients import NO_HEIGHTS, Course, gradients, has_heights

LENGTHS = {"length_km": "km", "length_miles": "miles"}
"""The columns that every layer of lines has, with their units."""
_OF_RIVERS = ("gradient", "km_from_mouth")
_LINES = ("rivers", "roads")

Remark = Callable[["pd.Index[int]", ImportLog], None]
"""Reports on a join or a formula, once it is known which rows count."""


@dataclass(eq=False)
class Target:
    """A table that can take columns, with those that it has taken so far."""

    study: Study
    use: str
    _table: Table
    stages: Stages = field(default_factory=Stages)
    renamed: dict[str, str] = field(default_factory=dict)
    """For a joined column whose name was taken: the name in its own file."""
    computed: dict[str, str] = field(default_factory=dict)
    """Each formula's column, by the formula's name."""
    length_units: dict[str, str] = field(default_factory=dict)
    """The unit of each computed column that is a weighted length."""
    joined_from: dict[str, str] = field(default_factory=dict)
    """The file that each joined column is from."""
    added: set[str] = field(default_factory=set)
    """The columns that are not in its file under that name."""
    replaced: set[str] = field(default_factory=set)
    """The names that formulas have taken over."""
    inputs: set[str] = field(default_factory=set)
    """The columns that formulas have used."""
    remarks: list[Remark] = field(default_factory=list)
    passed_over: list[Remark] = field(default_factory=list)
    """On the formulas that other layers of its use have the columns for, and it has not."""
    _waiting: dict[str, Any] = field(default_factory=dict)
    """Columns that are not in the frame yet, since each addition to it copies the others."""
    _cells: dict[str, Column] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        if self._waiting:
            parts = [self._table.frame, pd.DataFrame(self._waiting, self.index)]
            self._table, self._waiting = replace(self._table, frame=pd.concat(parts, axis=1)), {}
        return self._table

    @table.setter
    def table(self, table: Table) -> None:
        self._table, self._waiting, self._cells = table, {}, {}

    @property
    def index(self) -> "pd.Index[int]":
        return self._table.frame.index

    @property
    def columns(self) -> list[str]:
        return [*self._table.frame.columns.tolist(), *self._waiting]

    @property
    def roles(self) -> list[str]:
        is_on_lines = self.use == "barriers" and (self.study.rivers or self.study.osm)
        return with_species(
            BARRIER_ROLES if is_on_lines else ROLES_IN[self.use], self.study.species
        )

    @property
    def has_lines(self) -> bool:
        return self.use in _LINES and self._table.geometry is not None

    @property
    def names(self) -> list[str]:
        """All that a formula may name."""
        return [*self.columns, *(LENGTHS if self.has_lines else ()), *self._of_rivers]

    @cached_property
    def _of_rivers(self) -> tuple[str, ...]:
        shapes = self._table.geometry
        if self.use != "rivers" or shapes is None:
            return ()
        return _OF_RIVERS if has_heights(shapes) else _OF_RIVERS[1:]

    def why_lacking(self, name: str) -> str:
        """Why it has no such column, if there is more to say than that."""
        return NO_HEIGHTS if self._of_rivers and name.casefold() == "gradient" else ""

    def must_measure(self, name: str) -> bool:
        """Whether a name stands for one of a river's measures, and not for a column."""
        return self.spelt(name) in set(self._of_rivers) - set(self.columns)

    def measure_for_conditions(self) -> None:
        """Add the measures of a river's lines that the study's conditions cannot do without."""
        study = self.study
        for text in (*study.natural_barriers, *study.skip.get("lines", ())):
            species, _, rest = text.partition(":")
            with suppress(InputError):
                Condition.read(rest if species.strip() in study.species else text, self.table.frame)
                continue
            may_be_for_roads = text not in study.natural_barriers and "roads" in study.files
            for name in (*LENGTHS, *_OF_RIVERS)[len(LENGTHS) * may_be_for_roads :]:
                if not (self.has_lines and re.search(rf"(?i)\b{name}\b", text)):
                    continue
                if (spelt := self.spelt(name)) and spelt not in self.columns:
                    self.add({name: self._cells_called(name)}, {})
                elif not (spelt or may_be_for_roads):
                    raise InputError(f'{self._table.name} has no column "{name}". {NO_HEIGHTS}')

    @cached_property
    def _course(self) -> Course:
        from ..river.network import course_of  # The river's import rests on this module.

        return course_of(self.study, self.table, self.stages)

    @cached_property
    def km(self) -> Floats:
        _, feature, km, _ = lines_in_plane(self.table, ImportLog(self.study.settings), "drawn")
        return np.bincount(feature, km, len(self.table.frame)).astype(float)

    def is_called(self, name: str) -> bool:
        """By its use, its file, or as "lines": the rivers, or the roads if there are none."""
        source, lines = self._table.source, "rivers" if self.study.rivers else "roads"
        names = (self.use, source.name, source.path.name, "lines" if self.use == lines else "")
        return name.casefold() in map(str.casefold, names)

    def spelt(self, name: str) -> str | None:
        exact = self.computed.get(name) or (name if name in self._table.frame else None)
        return exact or column_named(dict.fromkeys(self.names), name)

    def cells(self, name: str) -> Column:
        """Each column is read once, however many formulas name it."""
        if name not in self._cells:
            cells, mark = self._cells_called(name), self._table.mark or ""
            self._cells[name] = Column(cells, self.study.settings.decimal, mark)
        return self._cells[name]

    def _cells_called(self, name: str) -> "pd.Series[Any]":
        if name in self._waiting:
            return self._waiting[name].rename(name)
        if name in self._table.frame:
            return self._table.frame[name]
        if name == "km_from_mouth":
            return pd.Series(self._course.km_from_mouth(len(self.index)), self.index, name=name)
        if name == "gradient":
            said = ImportLog(self.study.settings)
            values = gradients(self.table, self._course, said)
            self.remarks.append(lambda _, log: log.decide(said.decisions[0]))
            return pd.Series(values, self.index, name=name)
        unit = unit_named(LENGTHS[name])
        assert unit
        return pd.Series(self.km / (unit.size / 1000), self.index, name=name)

    def add(self, columns: dict[str, Any], roles: ColumnMap) -> None:
        self.added.update(columns)
        self._waiting |= columns
        for name in columns:  # It may be called as one of the LENGTHS is.
            self._cells.pop(name, None)
        source = self._table.source
        source = replace(source, columns={**source.columns, **roles})
        self._table = replace(self._table, source=source)

    def share_of(self, rows: "pd.Index[int]", among: "pd.Index[int]") -> tuple[float, str]:
        """How much of the table some rows are, and for lines, how long they are in words."""
        if not self.has_lines:
            return len(rows) / max(len(among), 1), ""
        km = pd.Series(self.km, self.table.frame.index)
        part = float(km[rows].sum())
        if self.study.settings.units == "miles":
            return part / float(km[among].sum() or 1), f", {part / 1.609344:,.1f} miles"
        return part / float(km[among].sum() or 1), f", {part:,.1f} km"


def free_name(name: str, taken: Collection[str]) -> str:
    """The name, or with a number after it if it is taken in any letter case."""
    used = set(map(str.casefold, taken))
    numbered = (f"{name}_{number}" for number in range(2, len(used) + 3))
    return next(each for each in chain([name], numbered) if each.casefold() not in used)


def word_for(use: str) -> str:
    return "lines" if use == "rivers" else use


def uses_of(targets: Iterable[Target]) -> list[str]:
    return list(dict.fromkeys(target.use for target in targets))
