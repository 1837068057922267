"""A river's geometry for the map, sent once. The browser colours it by row.

`vertices` holds four float32 numbers a vertex: east and north of `origin` in Mercator radians, the
row, and a code. On a stream the code is the width class + 8 × the number of its name; on the last
vertex of a line it is END. Coarse lines for the overview come first, then the full ones.
"""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..engine.arrays import Floats, Ints, Shapes
from ..engine.river.network import River
from ..engine.river.sketch import sketch_of, width_classes

_END, _CUT_OFF = -1, -1
_OVERVIEW_STEPS = 2_500
"""Coarse lines stray from the full ones by at most the river's extent over this."""


@dataclass(frozen=True, eq=False)
class Drawing:
    style: str
    vertices: bytes
    sites: bytes
    """JSON: the barriers, the streams' names, and how to read `vertices`."""
    boxes: Floats
    """West, south, east and north of each row's own region."""

    def box(self, rows: slice) -> list[float]:
        boxes = self.boxes[rows]
        return [*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist()]


def draw(river: River) -> Drawing:
    style, points, streams = sketch_of(river)
    boxes = np.c_[points, points]
    bounds = shapely.bounds(streams.lines)
    np.minimum.at(boxes[:, :2], streams.region, bounds[:, :2])
    np.maximum.at(boxes[:, 2:], streams.region, bounds[:, 2:])
    corners = _mercator(np.array([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]))
    origin, tolerance = corners.mean(axis=0), np.ptp(corners, axis=0).max() / _OVERVIEW_STEPS

    name_number, names = pd.factorize(streams.name)
    widths = width_classes(streams)
    order = np.argsort(widths, kind="stable")  # Large rivers are drawn last, on top.
    lines = shapely.transform(
        np.r_[streams.cut_off, streams.lines[order]], lambda xy: _mercator(xy) - origin
    )
    rows = np.r_[np.full(len(streams.cut_off), _CUT_OFF), streams.region[order]]
    codes = np.r_[np.zeros(len(streams.cut_off), int), (widths + 8 * name_number)[order]]
    coarse = _vertices(shapely.simplify(lines, tolerance, preserve_topology=False), rows, codes)
    is_dam = river.sites["type"].str.contains("dam|weir", case=False)
    sites = {
        "origin": origin.tolist(),
        "coarse": len(coarse),
        "tolerance": tolerance,
        "streamNames": list(names),
        "ids": river.ids.tolist(),
        "names": river.sites["name"].tolist(),
        "kinds": np.where(river._is_barrier, np.where(is_dam, "dam", "other"), "mouth").tolist(),
        "points": points.round(6).tolist(),
    }
    vertices = np.r_[coarse, _vertices(lines, rows, codes)].astype("<f4")
    return Drawing(style, vertices.tobytes(), json.dumps(sites).encode(), boxes)


def _mercator(lon_lat: Floats) -> Floats:
    lon, lat = np.radians(lon_lat[:, 0]), np.radians(np.clip(lon_lat[:, 1], -85, 85))
    return np.c_[lon, np.arcsinh(np.tan(lat))]


def _vertices(lines: Shapes, rows: Ints, codes: Ints) -> Floats:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_last = np.diff(line, append=-1) != 0
    return np.c_[xy, rows[line], np.where(is_last, _END, codes[line])]
