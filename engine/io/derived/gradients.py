"""How steep each river line is, and how far from its mouth."""

from typing import NamedTuple

import numpy as np

from ...core.cells.units import unit_named
from ...runtime.arrays import Floats, Ints, Shapes
from ...runtime.geodata import pyproj, shapely
from ...runtime.graphs import shortest_ways
from ..formats.table import Table
from ..log import ImportLog
from ..river.hydrography.channels import Channels, end_points
from ..tables.crs import crs_of
from ..tables.lines import lines_in_plane, simple_lines

NO_HEIGHTS = (
    "Its lines have no heights (Z) to give a gradient. Drape them on an elevation model in a GIS, "
    "or give them a column called gradient, by a join or a formula."
)
_LOWEST, _HIGHEST = -500, 30_000
"""Beyond these, in metres or in feet, a height is a code for no data."""
_SHORT, _ROUNDING = 10.0, 1.0
"""Metres. On so short a run, so small a drop may be only the rounding of heights."""


class Course(NamedTuple):
    """The lines as a network, with each node's km from a mouth: infinite if it reaches none."""

    channels: Channels
    distance: Floats

    @classmethod
    def of(cls, channels: Channels, mouths: Ints) -> "Course":
        km, _, _ = shortest_ways(channels.ends, channels.km + 1e-9, channels.node_count, mouths)
        return cls(channels, km)

    def km_from_mouth(self, features: int) -> Floats:
        """To the foot of each feature; NaN if it reaches no mouth."""
        km = np.full(features, np.inf)
        np.minimum.at(km, self.channels.feature, self.distance[self.channels.ends].min(axis=1))
        return np.where(np.isfinite(km), km, np.nan)

    def distance_at(self, xy: Floats) -> Floats:
        """That of the node nearest to each point."""
        from scipy.spatial import KDTree

        nodes = KDTree(self.channels.flat.tips.reshape(-1, 2))
        return self.distance[self.channels.ends.ravel()[nodes.query(xy)[1]]]


def has_heights(shapes: Shapes) -> bool:
    return bool(len(_heights(shapes[shapely.has_z(shapes)])[0]))


def gradients(table: Table, course: Course, log: ImportLog) -> Floats:
    """Each feature's drop towards the mouth over its run, or NaN if that is not known."""
    lines, feature, km, _ = lines_in_plane(table, ImportLog(log.settings), "river")
    parts, count = simple_lines(table, "river")[0], len(table.frame)
    xy, owner = shapely.get_coordinates(lines, return_index=True)
    ruler = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    known, z = _heights(parts)
    # Each part is measured between its first and last known heights.
    part, first, sizes = np.unique(owner[known], return_index=True, return_counts=True)
    last, drawn = first + sizes - 1, shapely.length(lines[part])
    run = (ruler[known[last]] - ruler[known[first]]) * 1000 * km[part] / np.where(drawn, drawn, 1)
    drop = (z[first] - z[last]) * _metres_in_a_height(table, parts, log)
    start, end = course.distance_at(end_points(lines[part])).T
    drop = np.select([start > end, start < end], [drop, -drop], abs(drop))
    run, drop = (np.bincount(feature[part], each, count).astype(float) for each in (run, drop))
    is_known = (run >= _SHORT) | ((run > 0) & (abs(drop) > _ROUNDING))
    return np.divide(drop, run, out=np.full(count, np.nan), where=is_known)


def _heights(shapes: Shapes) -> tuple[Ints, Floats]:
    """The vertices that have a height, and those heights. Exactly 0 stands for none."""
    z = shapely.get_coordinates(shapes, include_z=True)[:, 2]
    known = np.flatnonzero((z != 0) & (z > _LOWEST) & (z < _HIGHEST) & (z != 9999))
    return known, z[known]


def _metres_in_a_height(table: Table, parts: Shapes, log: ImportLog) -> float:
    xy = shapely.get_coordinates(parts)
    crs = crs_of(table, xy[:, ::-1] if table.source.swap_axes else xy, ImportLog(log.settings))
    said = f"Gradients are from the heights (Z) in {table.name}"
    if unit := unit_named(log.settings.z_unit):
        log.assume(f"{said}, in {unit.name}.", "given")
        return unit.size
    declared = table.source.crs or table.crs or crs  # With the vertical axis, which `crs` drops.
    if axis := next(
        (each for each in pyproj.CRS(declared).axis_info if each.direction == "up"), None
    ):
        log.assume(f"{said}, whose unit is the {axis.unit_name}.", "declared")
        return float(axis.unit_conversion_factor)
    axis = crs.axis_info[0] if crs.is_projected else None
    name, size = (axis.unit_name, axis.unit_conversion_factor) if axis else ("metre", 1)
    log.assume(f"{said}, whose unit is taken to be the {name}. The setting z_unit gives another.")
    return float(size)
