"""Lines as plain arrays, which are cut, turned and projected without a shape for each."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints, Shapes
from ..runtime.geodata import in_batches, shapely
from ..runtime.memo import cached_property


@dataclass(frozen=True, eq=False)
class FlatLines:
    """Each line is two tips and a run of vertices, which all that is made from it shares."""

    tips: Floats
    """Shape: (lines, 2 ends, 2 axes)."""
    vertices: Floats
    runs: Ints
    """The bounds of each line's slice of the vertices: the higher first, if it runs backwards."""
    made: Shapes
    is_made: Flags
    """Whether a line has its shape in `made` yet."""

    @classmethod
    def of(cls, lines: Shapes) -> "FlatLines":
        xy, sizes = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
        stops, inner_stops = np.cumsum(sizes), np.cumsum(sizes - 2)
        tips, runs = np.c_[stops - sizes, stops - 1], np.c_[inner_stops - sizes + 2, inner_stops]
        vertices = xy.take(np.delete(np.arange(len(xy)), tips), axis=0)
        return cls(xy.take(tips, axis=0), vertices, runs, lines, np.ones(len(lines), bool))

    @classmethod
    def unmade(cls, tips: Floats, vertices: Floats, runs: Ints) -> "FlatLines":
        return cls(tips, vertices, runs, np.empty(len(tips), object), np.zeros(len(tips), bool))

    def without_shapes(self) -> "FlatLines":
        return FlatLines.unmade(self.tips, self.vertices, self.runs)

    def __len__(self) -> int:
        return len(self.tips)

    def __getitem__(self, rows: Ints | Flags) -> "FlatLines":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        tips, runs = self.tips.take(rows, axis=0), self.runs.take(rows, axis=0)
        return FlatLines(tips, self.vertices, runs, self.made[rows], self.is_made[rows])

    def __add__(self, others: "FlatLines") -> "FlatLines":
        """These and then the others, which must come from the same lines."""
        names = ("tips", "runs", "made", "is_made")
        tips, *rest = (np.concatenate([getattr(self, n), getattr(others, n)]) for n in names)
        return FlatLines(tips, self.vertices, *rest)

    @cached_property
    def shapes(self) -> Shapes:
        rows: Any = np.flatnonzero(~self.is_made)
        self.made[rows], self.is_made[rows] = in_batches(self._shapes_of, rows), True
        return self.made

    def _shapes_of(self, rows: Any) -> Shapes:
        xy, owner = self.coordinates(rows)
        return np.asarray(shapely.linestrings(xy, indices=owner), object)

    @cached_property
    def tree(self) -> "shapely.STRtree":
        return shapely.STRtree(self.shapes)

    @cached_property
    def corners(self) -> Floats:
        """The lowest x and y and the highest, among the tips and all the shared vertices."""
        axes = np.r_[self.tips.reshape(-1, 2), self.vertices].T
        return np.array([(axis.min(), axis.max()) for axis in axes]).T

    def coordinates(self, rows: Ints) -> tuple[Floats, Ints]:
        """All points of these lines in turn, and for each its line's position among them."""
        start, stop = self.runs.take(rows, axis=0).T
        sizes, step = abs(stop - start) + 2, np.where(stop < start, -1, 1)
        first, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(rows)), sizes)
        at = np.repeat(start - (step > 0) - step * first, sizes)
        at += np.repeat(step, sizes) * np.arange(len(owner))
        xy = (self.vertices if len(self.vertices) else np.zeros((1, 2))).take(at, 0, mode="clip")
        xy[first], xy[first + sizes - 1] = self.tips.take(rows, axis=0).transpose(1, 0, 2)
        return xy, owner

    def turned(self, rows: Flags) -> "FlatLines":
        tips, runs = self.tips.copy(), self.runs.copy()
        tips[rows], runs[rows] = tips[rows, ::-1], runs[rows, ::-1]
        return FlatLines(tips, self.vertices, runs, self.made.copy(), self.is_made & ~rows)

    def stretches(self, line: Ints, start: Floats, stop: Floats) -> "FlatLines":
        """The part of each of these lines, which come sorted, between two distances along it."""
        is_first = np.diff(line, prepend=-1) > 0
        xy, owner = self.coordinates(line[is_first])
        # One ruler runs along all lines in turn, with a metre between them.
        is_apart = np.diff(owner) > 0
        ruler = np.r_[0, np.cumsum(np.where(is_apart, 1.0, np.hypot(*np.diff(xy, axis=0).T)))]
        bounds, which = np.r_[0, np.flatnonzero(is_apart) + 1, len(xy)], np.cumsum(is_first) - 1
        first, last = bounds[which], bounds[which + 1] - 1
        start, stop = ruler[first] + start, np.minimum(ruler[first] + stop, ruler[last])
        low, high = np.searchsorted(ruler, start, side="right"), np.searchsorted(ruler, stop)
        inside = np.c_[low, np.maximum(high, low)] - first[:, None] - 1
        runs = self.runs[line, :1] + np.sign(np.diff(self.runs[line])) * inside
        tips = np.stack([np.interp(np.c_[start, stop], ruler, axis) for axis in xy.T], axis=2)
        return FlatLines.unmade(tips, self.vertices, runs)
