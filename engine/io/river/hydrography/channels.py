"""River lines as a graph that can be cut and joined without losing a metre."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ....runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from ....runtime.geodata import in_batches, shapely
from ....runtime.graphs import components
from ....runtime.memo import cached_property
from ...flat_lines import FlatLines


@dataclass(frozen=True, eq=False)
class Channels:
    """Simple lines in a plane in metres. Shapes: (lines,), (lines, 2) and (lines, species)."""

    flat: FlatLines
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
        return len(self.flat)

    @property
    def lines(self) -> Shapes:
        return self.flat.shapes

    def take(self, rows: Ints | Flags) -> "Channels":
        return replace(self, **{name: each[rows] for name, each in self._arrays().items()})

    def _arrays(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "node_count"}

    def with_aside(self, others: "Channels") -> "Channels":
        """These lines and the others, which join nothing and have no habitat."""
        if not len(others):
            return self
        ends = self.node_count + np.arange(2 * len(others)).reshape(-1, 2)
        others = replace(
            others, ends=ends, habitat=0 * others.habitat, is_aside=np.ones(len(others), bool)
        )
        ours = self._arrays().items()
        arrays = {k: np.concatenate([v, getattr(others, k)]) for k, v in ours if k != "flat"}
        return Channels(self.flat + others.flat, **arrays, node_count=self.node_count + ends.size)

    def degree(self) -> Ints:
        return np.bincount(self.ends.ravel(), minlength=self.node_count)

    def node_points(self) -> Floats:
        """Where each node is; NaN for one that no line ends at."""
        points = np.full((self.node_count, 2), np.nan)
        points[self.ends] = self.flat.tips
        return points

    def points_at(self, nodes: Ints) -> Floats:
        """Where these nodes are. It looks only at their own lines."""
        return self.take(np.flatnonzero(np.isin(self.ends, nodes)) // 2).node_points()[nodes]

    @cached_property
    def piece_of_node(self) -> Ints:
        return components(self.ends, self.node_count)


def end_points(lines: Shapes) -> Floats:
    """Shape: (lines, 2 ends, 2 axes)."""
    return FlatLines.of(lines).tips


def lines_near(tree: "shapely.STRtree", xy: Floats, reach: float) -> Ints:
    """Pairs of a point and a line that may be within reach of it, as far as their bounds tell."""

    def pairs(rows: Any) -> Ints:
        at, line = tree.query(shapely.linestrings(xy[rows, None] + [[-reach], [reach]]))
        return np.c_[rows[at], line]

    # From west to east, each search finds its part of the tree in the processor's cache.
    order: Any = np.argsort(xy[:, 0], kind="stable")
    return np.asarray(in_batches(pairs, order).T)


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
    flat = channels.flat.stretches(each, np.full(len(each), metres), length - metres)
    return replace(channels, flat=flat)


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
    lines = channels.lines[line]
    along = np.nan_to_num(shapely.line_locate_point(lines, points))
    return cut_along(channels, line, along, shapely.length(lines), tolerance)


def cut_along(
    channels: Channels, line: Ints, along: Floats, length: Floats, tolerance: float | Floats
) -> tuple[Channels, Ints]:
    """As `cut`, at these metres from the starts of lines that have these lengths."""
    tolerance = np.broadcast_to(tolerance, len(line))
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
    return _split(channels, line[new], along[new], length[new], node[new]), node


def _split(channels: Channels, line: Ints, along: Floats, length: Floats, node: Ints) -> Channels:
    """Cuts come sorted by line, then by distance along it."""
    cuts = np.bincount(line, minlength=len(channels))
    parent, before_cut = np.repeat(np.arange(len(channels)), 1 + cuts), line + np.arange(len(line))
    whole = np.ones(len(parent))
    whole[before_cut] = whole[before_cut + 1] = length
    start, stop = np.zeros(len(parent)), whole.copy()
    stop[before_cut] = start[before_cut + 1] = along
    pieces, share = channels.take(parent), (stop - start) / whole
    pieces.ends[before_cut, 1] = pieces.ends[before_cut + 1, 0] = node
    rows = np.flatnonzero(cuts[parent])
    flat, new = pieces.flat, channels.flat.stretches(parent[rows], start[rows], stop[rows])
    flat.tips[rows], flat.runs[rows], flat.is_made[rows] = new.tips, new.runs, False
    return replace(
        pieces,
        km=pieces.km * share,
        habitat=pieces.habitat * share[:, None],
        node_count=channels.node_count + len(line),
    )
