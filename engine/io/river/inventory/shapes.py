"""Barriers that are drawn as lines or polygons."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....runtime.arrays import Floats
from ....runtime.geodata import shapely
from ...flat_lines import FlatLines
from ...formats.table import Table
from ...tables.crs import Plane


def as_points(table: Table) -> Table:
    """The table with a point in the middle of each line or polygon."""
    if table.geometry is None or not (shapely.get_dimensions(table.geometry) > 0).any():
        return table
    is_drawn = shapely.get_dimensions(table.geometry) > 0
    return replace(
        table, geometry=np.where(is_drawn, shapely.centroid(table.geometry), table.geometry)
    )


def on_the_river(table: Table, middles: Floats, crs: Any, flat: FlatLines, plane: Plane) -> Floats:
    """Points in the lines' plane: where each shape crosses a line, or else comes nearest to one.

    Of several such places, the one nearest the shape's middle serves.
    """
    if table.geometry is None:
        return middles
    rows = np.flatnonzero((shapely.get_dimensions(table.geometry) > 0) & ~np.isnan(middles[:, 0]))
    if not len(rows):
        return middles
    step = -1 if table.source.swap_axes else 1
    shapes = shapely.transform(table.geometry[rows], lambda xy: plane.project(xy[:, ::step], crs))
    shapes = shapely.make_valid(shapes)
    lines, (at, line) = flat.shapes, flat.tree.query_nearest(shapes)
    shared = shapely.intersection(shapes[at], lines[line])
    middle = shapely.points(middles[rows[at]])
    ways = np.where(
        shapely.is_empty(shared),
        shapely.shortest_line(shapes[at], lines[line]),
        shapely.shortest_line(shared, middle),
    )
    spots = shapely.get_coordinates(shapely.get_point(ways, 0))
    order = np.lexsort((*spots.T, np.hypot(*(spots - middles[rows[at]]).T)))[::-1]
    points = middles.copy()
    points[rows[at[order]]] = spots[order]
    return points
