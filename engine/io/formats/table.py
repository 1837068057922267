"""What every format is read into."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...core.cells.column import Column
from ...core.cells.frames import mark_of_table
from ...runtime.arrays import Flags, Ints, Shapes, Texts
from ..study.profiles import Profile
from ..study.study import Source
from ..tables.roles import plain


@dataclass(frozen=True, eq=False)
class Table:
    source: Source
    frame: pd.DataFrame
    """Indexed by the row or feature number that a user sees in the file."""
    geometry: Shapes | None = None
    crs: Any = None
    separator: str = ""
    """Of a delimited text file."""
    profile: Profile | None = None
    """Of the public data set that it was recognised as."""
    shapes_from: str = ""
    """The column that held the geometry, if one did."""
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By column, what the file itself says that each of its codes stands for."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """By column, the further name that the file gives it."""
    mark: str | None = None
    """Its decimal mark: settled when it is first made, and kept by every part of it."""
    known: dict[object, Any] = field(default_factory=dict, repr=False)
    """What has been worked out from the frame, which a copy with the same frame shares."""

    def __post_init__(self) -> None:
        if self.known.get("frame") is not self.frame:
            object.__setattr__(self, "known", {"frame": self.frame})
        if self.mark is None:
            object.__setattr__(self, "mark", mark_of_table(self.frame, self.separator))

    def column(self, name: str | None, given_mark: str = "", *, small: bool = False) -> Column:
        """A column's cells, ready to be read. With no name, they are all blank."""
        if (key := ("column", name)) not in self.known:
            cells = pd.Series("", self.frame.index, str) if name is None else self.frame[name]
            self.known[key] = cells, {}
        cells, known = self.known[key]
        return Column(cells, given_mark, self.mark or "", small, known)

    def texts(self, name: str | None) -> Texts:
        """As written; all blank if there is no such column."""
        return self.column(name).texts

    def called(self, names: str) -> str | None:
        """The first of these plain names that it has, as it spells it."""
        spelt = {plain(name): name for name in reversed(self.frame.columns)}
        return next((spelt[name] for name in names.split() if name in spelt), None)

    def take(self, rows: Ints | Flags) -> "Table":
        """These rows, which keep their numbers."""
        geometry = None if self.geometry is None else self.geometry[rows]
        return replace(self, frame=self.frame.iloc[rows], geometry=geometry)

    def without_shapes(self) -> "Table":
        """For whatever holds on to a table for its cells alone."""
        return self if self.geometry is None else replace(self, geometry=self.geometry[:0].copy())

    @property
    def name(self) -> str:
        return self.source.name

    def place(self, row: int) -> str:
        is_grid = self.geometry is None or self.shapes_from
        return f"{'row' if is_grid else 'feature'} {row}"
