"""A road network over the basin, and where it crosses the streams."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from ..engine.arrays import Floats, Ints, Shapes
from .terrain import warped

_POINTS_PER_ROAD = 6


def road_lines(corners: Floats, towns: Floats, junctions: int, rng: np.random.Generator) -> Shapes:
    """Connected, winding roads between junctions that crowd around the towns."""
    spacing = (np.prod(np.ptp(corners, axis=0)) / junctions) ** 0.5
    in_towns = rng.normal(rng.choice(towns, junctions // 5), 1.5 * spacing)
    points = np.r_[towns, in_towns, rng.uniform(*corners, (junctions, 2))]
    starts, others = Delaunay(points).vertex_neighbor_vertices
    pairs = np.c_[np.repeat(np.arange(len(points)), np.diff(starts)), others]
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    length = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    spanning = minimum_spanning_tree(sparse.coo_array((length, tuple(pairs.T)), (len(points),) * 2))
    extra = (length < 1.6 * spacing) & (rng.random(len(pairs)) < 0.35)
    pairs = np.unique(np.r_[np.sort(np.transpose(spanning.nonzero())), pairs[extra]], axis=0)
    along = np.linspace(0, 1, _POINTS_PER_ROAD)[:, None]
    straight = points[pairs[:, :1]] * (1 - along) + points[pairs[:, 1:]] * along
    winding = warped(straight.reshape(-1, 2), [1.5 * spacing], rng)
    return np.asarray(shapely.linestrings(winding.reshape(straight.shape)))


def crossings(roads: Shapes, streams: Shapes) -> tuple[Ints, Ints, Floats]:
    """For each road that crosses a stream line: the road, the line, and the metres along it."""
    road, line = shapely.STRtree(streams).query(roads, predicate="crosses")
    order = np.lexsort((road, line))
    road, line = road[order], line[order]
    points = shapely.get_geometry(shapely.intersection(roads[road], streams[line]), 0)
    return road, line, np.nan_to_num(shapely.line_locate_point(streams[line], points))
