"""The map's geometry, sent once. The browser colours it by row.

`vertices` holds four float32 numbers a vertex: east and north of `origin` in Mercator radians, the
row, and a code. On a line the code is the width class + 8 × the number of its name; on the last
vertex of a line it is END. A line's code has a fraction, in sixteenths: 0 to 14 for the share
of fish that natural barriers keep from it, or 15 above a barrier that nothing opens. Coarse lines
for the overview come first, then the full ones.
"""

import json
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..core.problem import Problem
from ..io.study.study import Study
from ..presentation.geometry import MapGeometry
from ..presentation.places.surroundings import surroundings
from ..runtime.arrays import Floats, Ints, Shapes
from ..runtime.geodata import in_batches, shapely

_END, _CUT_OFF = -1, -1
_OVERVIEW_STEPS = 2_500
"""Coarse lines stray from the full ones by at most the map's extent over this."""


@dataclass(frozen=True, eq=False)
class Drawing:
    geometry: MapGeometry
    vertices: bytes
    sites: bytes
    """JSON: the points, the lines' names, and how to read `vertices`."""
    boxes: Floats
    """West, south, east and north of each row."""

    _boxes_around: dict[tuple[int, int], list[float]] = field(default_factory=dict)

    def box(self, rows: slice) -> list[float]:
        """West, south, east and north of these rows. Every slider step asks, so it is kept."""
        if (key := (rows.start, rows.stop)) not in self._boxes_around:
            self._boxes_around[key] = _around(self.boxes[rows]).ravel().tolist()
        return self._boxes_around[key]


def map_of(problem: Problem, geometry: MapGeometry, study: Study | None) -> Drawing:
    """With all its names and context layers."""
    return draw(geometry, surroundings(problem, geometry, study))


def draw(geometry: MapGeometry, places: dict[str, Any] | None = None) -> Drawing:
    points = geometry.lon_lat
    boxes = np.full((max(len(points), geometry.line_row.max(initial=0) + 1), 4), np.nan)
    boxes[: len(points)] = np.c_[points, points]
    bounds = shapely.bounds(geometry.lines)
    np.fmin.at(boxes[:, :2], geometry.line_row, bounds[:, :2])
    np.fmax.at(boxes[:, 2:], geometry.line_row, bounds[:, 2:])
    corners = _mercator(_around(boxes))
    origin, tolerance = corners.mean(axis=0), np.ptp(corners, axis=0).max() / _OVERVIEW_STEPS

    name_number, names = pd.factorize(geometry.line_name)
    widths = geometry.line_width
    order = np.argsort(widths, kind="stable")  # Wide lines are drawn last, on top.
    lines = np.r_[geometry.cut_off, geometry.lines[order]]
    rows = np.r_[np.full(len(geometry.cut_off), _CUT_OFF), geometry.line_row[order]]
    stopped = np.rint(14 * geometry.line_stopped)
    limits = np.where(geometry.line_is_shut & (stopped < 14), 15, stopped)
    codes = np.rint(widths) + 8 * name_number + limits / 16
    codes = np.r_[np.zeros(len(geometry.cut_off)), codes[order]]
    # A degree is longest on the map at its highest latitude.
    degrees = np.degrees(tolerance) / np.cosh(np.abs(corners[:, 1]).max())
    simplified = partial(shapely.simplify, tolerance=degrees, preserve_topology=False)
    coarse = _vertices(in_batches(simplified, lines), origin, rows, codes)
    sites = {
        "origin": origin.tolist(),
        "coarse": len(coarse),
        "tolerance": tolerance,
        "lineNames": list(names),
        "ids": geometry.points["id"].tolist(),
        "names": geometry.points["name"].tolist(),
        "kinds": geometry.points["kind"].tolist(),
        "hasOutOfReach": bool(np.any(limits >= 14)),
        "places": places,
        "areas": _areas(geometry),
        "points": points.round(6).tolist(),
    }
    vertices = np.r_[coarse, _vertices(lines, origin, rows, codes)].astype("<f4")
    return Drawing(geometry, vertices.tobytes(), json.dumps(sites).encode(), boxes)


def _areas(geometry: MapGeometry) -> list[tuple[int, list[float]]]:
    if geometry.outlined_site is None:
        return []
    rings = (shapely.get_coordinates(line).round(6).tolist() for line in geometry.lines)
    return list(zip(geometry.outlined_site.tolist(), rings, strict=True))


def _around(boxes: Floats) -> Floats:
    return np.array([np.nanmin(boxes[:, :2], axis=0), np.nanmax(boxes[:, 2:], axis=0)])


def _mercator(lon_lat: Floats) -> Floats:
    lon, lat = np.radians(lon_lat[:, 0]), np.radians(np.clip(lon_lat[:, 1], -85, 85))
    return np.c_[lon, np.arcsinh(np.tan(lat))]


def _vertices(lines: Shapes, origin: Floats, rows: Ints, codes: Floats) -> Floats:
    xy = _mercator(in_batches(shapely.get_coordinates, lines)) - origin
    line = np.repeat(np.arange(len(lines)), shapely.get_num_coordinates(lines))
    is_last = np.diff(line, append=-1) != 0
    return np.c_[xy, rows[line], np.where(is_last, _END, codes[line])]
