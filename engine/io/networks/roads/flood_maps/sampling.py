"""Depths along the roads, by cell or by zone: none that a road passes through is missed."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .....core.errors import InputError
from .....runtime.arrays import Floats, Ints, Shapes
from .....runtime.geodata import shapely
from ....formats import limits
from ....tables.crs import Plane
from .reading import DepthMap
from .zones import ZoneMap

_STRAIGHT = 100.0
"""Metres over which a straight line stays straight in any projection."""
_SLIVER = 1e-4
"""Metres. A road that only grazes a cell's corner or edge is not in that cell."""
_APART = 1.0
MOST_CELLS = 2 * limits.MOST_FEATURES


@dataclass(frozen=True)
class Chainage:
    """All links laid end to end, so that one number, in metres, is a place on any of them."""

    xy: Floats
    link: Ints
    along: Floats
    """These three are by vertex."""
    ends: Floats
    """Where each link starts and stops. Shape: (links, 2)."""
    plane: Plane

    @classmethod
    def of(cls, lines: Shapes, plane: Plane) -> Self:
        lines = lines.copy()
        is_long = shapely.length(lines) > _STRAIGHT
        lines[is_long] = shapely.segmentize(lines[is_long], _STRAIGHT)
        xy, link = shapely.get_coordinates(lines, return_index=True)
        steps = np.where(np.diff(link) == 0, np.hypot(*np.diff(xy, axis=0).T), _APART)
        along, first = np.r_[0, np.cumsum(steps)], np.searchsorted(link, np.arange(len(lines) + 1))
        return cls(xy, link, along, np.c_[along[first[:-1]], along[first[1:] - 1]], plane)

    def points(self, along: Floats) -> Floats:
        return self.between(self.xy, along)

    def between(self, at_vertices: Floats, along: Floats) -> Floats:
        return np.column_stack([np.interp(along, self.along, axis) for axis in at_vertices.T])

    def lines(self, start: Floats, stop: Floats) -> Shapes:
        """The parts of links between these places."""
        line, vertex = _ranges(*np.searchsorted(self.along, [start, stop]))
        each = np.arange(len(start))
        line, along = np.r_[each, line, each], np.r_[start, self.along[vertex], stop]
        order = np.argsort(line, kind="stable")
        if not len(order):
            return np.empty(0, object)
        return np.asarray(shapely.linestrings(self.points(along[order]), indices=line[order]))


class Profile(NamedTuple):
    """One flood's depth in metres, from each start up to the next.

    NaN is where nothing was mapped. Infinity is water that closes a road, of unknown depth.
    """

    start: Floats
    depth: Floats


class Pieces(NamedTuple):
    """Parts of links, in order, over each of which every flood has one depth."""

    link: Ints
    start: Floats
    stop: Floats
    depth: Floats
    """In metres; infinite where a road is closed at no known depth. Shape: (floods, pieces)."""

    @property
    def metres(self) -> Floats:
        return self.stop - self.start


def cells_under(chainage: Chainage, flood: DepthMap | ZoneMap) -> tuple[Floats, Ints, Floats]:
    """The links cut at every cell's or zone's edge: each part's start, link and position."""
    at_vertices = flood.positions(chainage.plane.lon_lat(chainage.xy))
    at_vertices[~np.isfinite(at_vertices).all(axis=1)] = np.nan
    if isinstance(flood, ZoneMap):
        cuts = [_edge_crossings(chainage, at_vertices, flood)]
    else:
        cuts = [_grid_crossings(chainage, at_vertices[:, axis], flood, axis) for axis in range(2)]
    start, stop, link = _parts(chainage, np.concatenate([chainage.along, *cuts]))
    return start, link, chainage.between(at_vertices, (start + stop) / 2)


def profile_of(chainage: Chainage, flood: DepthMap | ZoneMap) -> Profile:
    start, _, positions = cells_under(chainage, flood)
    depth = flood.depths_at(positions)
    is_new = np.diff(np.nan_to_num(depth, nan=-1, posinf=-2), prepend=-3) != 0
    return Profile(start[is_new], depth[is_new])


def pieces_of(chainage: Chainage, profiles: list[Profile]) -> Pieces:
    cuts = np.unique(np.concatenate([chainage.ends.ravel(), *(each.start for each in profiles)]))
    if len(cuts) * len(profiles) > 4 * MOST_CELLS:
        raise _too_fine("the flood maps")
    start, stop, link = _parts(chainage, cuts)
    middle = (start + stop) / 2
    depth = [each.depth[(np.searchsorted(each.start, middle) - 1).clip(0)] for each in profiles]
    return Pieces(link, start, stop, np.array(depth))


def _grid_crossings(chainage: Chainage, position: Floats, flood: DepthMap, axis: int) -> Floats:
    """Where the links pass from one column of cells to the next, or from one row."""
    step = np.diff(position)
    at = np.flatnonzero((np.diff(chainage.link) == 0) & (np.abs(step) > 0))
    low, high = np.sort([position[at], position[at + 1]], axis=0)
    beyond = flood.raster.size[axis] + 1
    first, last = (np.ceil(each).clip(0, beyond).astype(np.int64) for each in (low, high))
    if (last - first).sum() > MOST_CELLS / 2:
        raise _too_fine(flood.raster.name)
    segment, edge = _ranges(first, last)
    at = at[segment]
    return chainage.along[at] + (edge - position[at]) / step[at] * np.diff(chainage.along)[at]


def _edge_crossings(chainage: Chainage, positions: Floats, flood: ZoneMap) -> Floats:
    """Where the links meet the side of a polygon."""
    at = np.flatnonzero((np.diff(chainage.link) == 0) & ~np.isnan(np.diff(positions[:, 0])))
    if not len(at) or not len(edges := flood.edges_near(positions)):
        return np.empty(0)
    steps = np.stack([positions[at], positions[at + 1]], axis=1)
    tree = shapely.STRtree(shapely.linestrings(edges))
    step, edge = tree.query(np.asarray(shapely.linestrings(steps)), "intersects")
    at, side = at[step], edges[edge, 1] - edges[edge, 0]
    to_edge, whole = (
        towards[:, 0] * side[:, 1] - towards[:, 1] * side[:, 0]
        for towards in (edges[edge, 0] - positions[at], positions[at + 1] - positions[at])
    )
    # A side that runs along the road needs no cut: the sides before and after it make theirs.
    share = np.divide(to_edge, whole, out=np.zeros(len(at)), where=whole != 0).clip(0, 1)
    return chainage.along[at] + share * np.diff(chainage.along)[at]


def _parts(chainage: Chainage, cuts: Floats) -> tuple[Floats, Floats, Ints]:
    """The start, stop and link of what lies between these cuts."""
    cuts = np.unique(cuts)
    start, stop = cuts[:-1], cuts[1:]
    middle = (start + stop) / 2
    link = (np.searchsorted(chainage.ends[:, 0], middle) - 1).clip(0)
    is_road = (middle < chainage.ends[link, 1]) & (stop - start > _SLIVER)
    return start[is_road], stop[is_road], link[is_road]


def _ranges(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Every number from each first up to before its last: which range it is in, and itself."""
    count = last - first
    which = np.repeat(np.arange(len(count)), count)
    return which, np.arange(len(which)) + (last - np.cumsum(count))[which]


def _too_fine(name: str) -> InputError:
    return InputError(
        f"The roads pass through too many cells of {name}; the limit is about {MOST_CELLS:,}. "
        "Use larger cells, keeping the greatest depth in each, or a smaller study area."
    )
