"""A road network over the basin: highways between towns, and local roads."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

from ..engine.runtime.arrays import Flags, Floats, Ints, Shapes
from .terrain import warped

_POINTS_PER_ROAD = 6


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """One connected network of roads from junction to junction, in metres. Shapes: (roads,)."""

    lines: Shapes
    ends: Ints
    """(roads, 2) junction numbers. The first junctions are the towns, in the order given."""
    highway: Ints
    """Roads of one highway share a number; -1 for a local road."""


def road_network(
    corners: Floats, towns: Floats, junctions: int, rng: np.random.Generator
) -> RoadNetwork:
    """Winding roads between about this many junctions, which crowd around the towns."""
    spacing = (np.prod(np.ptp(corners, axis=0)) / junctions) ** 0.5
    in_towns = rng.normal(rng.choice(towns, junctions // 6), 2 * spacing)
    points = np.r_[towns, in_towns, _scattered(corners, spacing, rng)]
    ends = _neighbour_pairs(points)
    length = np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)
    highway = _highways(ends, length, len(towns))
    closes_loop = (length < 1.6 * spacing) & (rng.random(len(ends)) < 0.2)
    built = _spanning(ends, length) | closes_loop | (highway >= 0)
    return RoadNetwork(_winding(points, ends[built], spacing, rng), ends[built], highway[built])


def _scattered(corners: Floats, spacing: float, rng: np.random.Generator) -> Floats:
    """One point somewhere in each square, so that no valley is left without a road."""
    columns, rows = (np.arange(low, high, spacing) for low, high in corners.T)
    squares = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
    return squares + rng.uniform(0, spacing, squares.shape)


def _neighbour_pairs(points: Floats) -> Ints:
    """The edges of a triangulation, so that roads meet only at junctions."""
    starts, others = Delaunay(points).vertex_neighbor_vertices
    pairs = np.c_[np.repeat(np.arange(len(points)), np.diff(starts)), others]
    return pairs[pairs[:, 0] < pairs[:, 1]]


def _graph(ends: Ints, weight: Floats) -> sparse.csr_array:
    # Up to SciPy 1.17.0, a spanning tree needs 32-bit indices.
    return sparse.csr_array((weight, tuple(ends.T.astype(np.int32))), (ends.max() + 1,) * 2)


def _spanning(ends: Ints, length: Floats) -> Flags:
    """Which pairs make the shortest network that joins everything."""
    # The tree depends only on the order of the lengths, and a rank also says which pair it is.
    shortest_first = np.argsort(length, kind="stable")
    tree = minimum_spanning_tree(_graph(ends[shortest_first], np.arange(1.0, len(ends) + 1)))
    chosen = np.zeros(len(ends), bool)
    chosen[shortest_first[tree.data.astype(int) - 1]] = True
    return chosen


def _highways(ends: Ints, length: Floats, towns: int) -> Ints:
    """Number the pairs on the shortest ways between neighbouring towns; -1 for the others."""
    distance, homeward, town = dijkstra(
        _graph(ends, length), False, np.arange(towns), return_predecessors=True, min_only=True
    )
    border = np.flatnonzero(town[ends[:, 0]] != town[ends[:, 1]])
    trip = distance[ends[border]].sum(axis=1) + length[border]
    border, trip = border[np.argsort(trip, kind="stable")], np.sort(trip)
    joined, best = np.unique(np.sort(town[ends[border]]), axis=0, return_index=True)
    links = border[best][_spanning(joined, trip[best]) | (trip[best] < np.median(trip[best]))]

    leaves_by = np.full(len(town), -1)
    junction, number = ends[links].ravel(), np.repeat(np.arange(len(links)), 2)
    while len(junction):
        np.maximum.at(leaves_by, junction, number)
        going_on = homeward[junction] >= 0
        junction, number = homeward[junction[going_on]], number[going_on]
    highway = np.where(homeward[ends] == ends[:, ::-1], leaves_by[ends], -1).max(axis=1)
    highway[links] = np.arange(len(links))
    return highway


def _winding(points: Floats, ends: Ints, spacing: float, rng: np.random.Generator) -> Shapes:
    along = np.linspace(0, 1, _POINTS_PER_ROAD)[:, None]
    straight = points[ends[:, :1]] * (1 - along) + points[ends[:, 1:]] * along
    bent = warped(straight.reshape(-1, 2), [1.5 * spacing], rng)
    return np.asarray(shapely.linestrings(bent.reshape(straight.shape)))
