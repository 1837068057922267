"""What every format is read into, and the notes kept while reading."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..arrays import Shapes
from ..errors import Faults
from ..report import Finding
from .settings import Settings
from .study import Source


@dataclass(frozen=True, eq=False)
class Table:
    source: Source
    frame: pd.DataFrame
    """Indexed by the row or feature number that a user sees in the file."""
    geometry: Shapes | None = None
    crs: Any = None
    separator: str = ""
    """Of a delimited text file."""

    @property
    def name(self) -> str:
        return self.source.name

    def place(self, row: int) -> str:
        return f"{'row' if self.geometry is None else 'feature'} {row}"


@dataclass
class Reading:
    """One import's settings, and all that it has to say so far."""

    settings: Settings = field(default_factory=Settings)
    faults: Faults = field(default_factory=Faults)
    findings: list[Finding] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    _faulty_cells: set[tuple[str, int, str]] = field(default_factory=set)

    def fault(self, table: Table, row: int, column: str, message: str) -> None:
        """A cell's first fault is enough; any later one follows from it."""
        if (table.name, row, column) in self._faulty_cells:
            return
        self._faulty_cells.add((table.name, row, column))
        self.faults.add(table.name, f"{table.place(row)}, {column}: {message}", row=row)

    def note(self, kind: str, message: str) -> None:
        self.findings.append(Finding(kind, message))

    def note_at(
        self, kind: str, message: str, spot: Any, barrier_id: str = "", habitat: float = 0.0
    ) -> None:
        """`spot` is (lon, lat), which may be NaN."""
        lon, lat = (None, None) if pd.isna(spot[0]) else (float(spot[0]), float(spot[1]))
        self.findings.append(Finding(kind, message, barrier_id, lon, lat, float(habitat)))

    def assume(self, statement: str) -> None:
        if statement not in self.assumptions:
            self.assumptions.append(statement)
