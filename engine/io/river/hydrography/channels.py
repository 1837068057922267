"""River lines as a graph that can be cut and joined without losing a metre."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from ....runtime.geodata import shapely
from ....runtime.graphs import components


@dataclass(frozen=True, eq=False)
class Channels:
    """Simple lines in a plane in metres. Shapes: (lines,), (lines, 2) and (lines, species)."""

    lines: Shapes
    ends: Ints
    """The node at each line's start and end."""
    km: Floats
    habitat: Floats
    name: Texts
    node_count: int
    reach: Texts
    """The id of the reach that each line is part of, as `id_keys` spells it; "" if unknown."""
    feature: Ints
    """The position, in the lines' table, of the row that each came from."""
    is_aside: Flags
    """Lines that are already reported as left out, and stay only to catch their barriers."""

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Ints | Flags) -> "Channels":
        return replace(self, **{name: each[rows] for name, each in self._arrays().items()})

    def _arrays(self) -> dict[str, Any]:
        return {name: each for name, each in vars(self).items() if name != "node_count"}

    def with_aside(self, others: "Channels") -> "Channels":
        """These lines and the others, which join nothing and have no habitat."""
        if not len(others):
            return self
        ends = self.node_count + np.arange(2 * len(others)).reshape(-1, 2)
        others = replace(
            others, ends=ends, habitat=0 * others.habitat, is_aside=np.ones(len(others), bool)
        )
        arrays = {k: np.concatenate([v, getattr(others, k)]) for k, v in self._arrays().items()}
        return Channels(**arrays, node_count=self.node_count + ends.size)

    def degree(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=self.node_count)

    def node_points(self) -> Floats:
        """Where each node is; NaN for one that no line ends at."""
        points = np.full((self.node_count, 2), np.nan)
        points[self.ends] = end_points(self.lines)
        return points

    def points_at(self, nodes: Ints) -> Floats:
        """Where these nodes are. It looks only at their own lines."""
        return self.take(np.isin(self.ends, nodes).sum(axis=1) > 0).node_points()[nodes]

    def piece_of_node(self) -> Ints:
        return components(self.ends, self.node_count)


def end_points(lines: Shapes) -> Floats:
    """Shape: (lines, 2 ends, 2 axes)."""
    xy, sizes = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
    stops = np.cumsum(sizes)
    return np.stack([xy[stops - sizes], xy[stops - 1]], axis=1)


def lines_near(tree: "shapely.STRtree", xy: Floats, reach: float) -> Ints:
    """Pairs of a point and a line that may be within reach of it, as far as their bounds tell."""
    return np.asarray(tree.query(shapely.linestrings(np.stack([xy - reach, xy + reach], axis=1))))


def middles(lines: Shapes) -> Floats:
    return shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))


def place(lon_lat: Floats) -> str:
    return f"{lon_lat[0]:.6f},{lon_lat[1]:.6f}"


def trimmed(channels: Channels, metres: float) -> Channels:
    """Each line without this much at either end; a shorter one is dropped."""
    channels = channels.take(shapely.length(channels.lines) > 2 * metres)
    if not len(channels):
        return channels
    length, each = shapely.length(channels.lines), np.arange(len(channels))
    lines = _stretches(channels.lines, each, np.full(len(each), metres), length - metres)
    return replace(channels, lines=lines)


def fused(channels: Channels, pairs: Ints) -> Channels:
    """Make each pair of nodes one node."""
    node = components(pairs, channels.node_count)
    return replace(channels, ends=node[channels.ends], node_count=int(node.max()) + 1)


def cut(
    channels: Channels, line: Ints, points: Shapes, tolerance: float | Floats
) -> tuple[Channels, Ints]:
    """Put a node on each given line where it comes nearest its point; return those nodes too.

    Within `tolerance` of a line's end or of the cut before, that node serves instead.
    """
    tolerance = np.broadcast_to(tolerance, len(line))
    length = shapely.length(channels.lines[line])
    along = np.nan_to_num(shapely.line_locate_point(channels.lines[line], points))
    node = channels.ends[line, (along > length / 2).astype(int)]
    inner = np.flatnonzero(np.minimum(along, length - along) > tolerance)
    if not len(inner):
        return channels, node
    inner = inner[np.lexsort((along[inner], line[inner]))]
    is_new = np.r_[
        True, (np.diff(line[inner]) > 0) | (np.diff(along[inner]) > tolerance[inner[1:]])
    ]
    node[inner] = channels.node_count + np.cumsum(is_new) - 1
    new = inner[is_new]
    return _split(channels, line[new], along[new], node[new]), node


def _split(channels: Channels, line: Ints, along: Floats, node: Ints) -> Channels:
    """Cuts come sorted by line, then by distance along it."""
    parent = np.repeat(np.arange(len(channels)), 1 + np.bincount(line, minlength=len(channels)))
    before_cut = line + np.arange(len(line))
    length = shapely.length(channels.lines)[parent]
    start, stop = np.zeros(len(parent)), length.copy()
    stop[before_cut] = start[before_cut + 1] = along
    pieces = channels.take(parent)
    pieces.ends[before_cut, 1] = pieces.ends[before_cut + 1, 0] = node
    changed = np.flatnonzero(np.isin(parent, line))
    share = np.ones(len(parent))
    share[changed] = (stop - start)[changed] / length[changed]
    cut_lines, which = np.unique(parent[changed], return_inverse=True)
    pieces.lines[changed] = _stretches(
        channels.lines[cut_lines], which, start[changed], stop[changed]
    )
    return replace(
        pieces,
        km=pieces.km * share,
        habitat=pieces.habitat * share[:, None],
        node_count=channels.node_count + len(line),
    )


def _stretches(lines: Shapes, which: Ints, start: Floats, stop: Floats) -> Shapes:
    """The part of lines[which] between two distances, for many at once."""
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    # One ruler runs along all lines in turn, with a metre between them.
    steps = np.where(np.diff(owner) > 0, 1.0, np.hypot(*np.diff(xy, axis=0).T))
    ruler = np.r_[0, np.cumsum(steps)]
    first = np.searchsorted(owner, which)
    last = np.searchsorted(owner, which, side="right") - 1
    start, stop = ruler[first] + start, np.minimum(ruler[first] + stop, ruler[last])
    low, high = np.searchsorted(ruler, start, side="right"), np.searchsorted(ruler, stop)
    sizes = np.maximum(high - low, 0) + 2
    ends = np.cumsum(sizes)
    stretch = np.repeat(np.arange(len(which)), sizes)
    points = xy[np.minimum((low - 1 - (ends - sizes))[stretch] + np.arange(ends[-1]), len(xy) - 1)]
    for axis in range(2):
        points[ends - sizes, axis] = np.interp(start, ruler, xy[:, axis])
        points[ends - 1, axis] = np.interp(stop, ruler, xy[:, axis])
    return np.asarray(shapely.linestrings(points, indices=stretch))
