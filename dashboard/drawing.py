"""A river as GeoJSON for the map. A feature's id is its row, by which the browser recolours it."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..engine.arrays import Floats, Ints, Shapes
from ..engine.river.network import River, Streams, sum_above, sum_below

_WIDTH_CLASSES = 7
_DECIMALS = 5


@dataclass(frozen=True, eq=False)
class Drawing:
    style: str
    """"lines", "points" (joined downstream) or "schematic"."""
    streams: bytes
    sites: bytes
    cut_off: bytes
    boxes: Floats
    """West, south, east and north of each row's own region."""

    def box(self, rows: slice) -> list[float]:
        boxes = self.boxes[rows]
        return [*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist()]


def draw(river: River) -> Drawing:
    points = river.sites[["lon", "lat"]].to_numpy(float, copy=True)
    if river.streams:
        style, streams = "lines", river.streams
    elif np.isnan(points).all():
        style, (points, streams) = "schematic", _schematic(river)
    else:
        style, (points, streams) = "points", _joined_points(river, points)
    boxes = np.c_[points, points]
    bounds = shapely.bounds(streams.lines)
    np.minimum.at(boxes[:, :2], streams.region, bounds[:, :2])
    np.maximum.at(boxes[:, 2:], streams.region, bounds[:, 2:])
    cut_off = shapely.to_geojson(shapely.MultiLineString(list(streams.cut_off))).encode()
    return Drawing(style, streams_geojson(streams), _sites_geojson(river, points), cut_off, boxes)


def streams_geojson(streams: Streams) -> bytes:
    """One feature for each region, width and name."""
    size = streams.km_above / (streams.km_above.max(initial=0) or 1)
    width = np.rint(size**0.3 * (_WIDTH_CLASSES - 1)).astype(int)
    keys = pd.DataFrame({"row": streams.region, "width": width, "name": streams.name})
    group = keys.groupby(["width", "row", "name"]).ngroup().to_numpy()
    order = np.argsort(group, kind="stable")
    lines = shapely.transform(streams.lines[order], lambda xy: xy.round(_DECIMALS))
    shapes = (
        shapely.to_geojson(shapely.multilinestrings(lines, indices=group[order]))
        if len(order)
        else []
    )
    firsts = keys.iloc[np.unique(group, return_index=True)[1]]
    return _collection(
        [
            f'{{"type":"Feature","id":{row},"geometry":{shape},'
            f'"properties":{{"width":{width},"name":{json.dumps(name)}}}}}'
            for shape, (row, width, name) in zip(
                shapes, firsts.itertuples(index=False), strict=True
            )
        ]
    )


def _sites_geojson(river: River, points: Floats) -> bytes:
    is_dam = river.sites["type"].str.contains("dam|weir", case=False)
    kinds = np.where(river._is_barrier, np.where(is_dam, "dam", "other"), "mouth")
    columns = (points.round(6).tolist(), river.ids, river.sites["name"], kinds.tolist())
    return _collection(
        [
            f'{{"type":"Feature","id":{row},"geometry":{{"type":"Point","coordinates":{point}}},'
            f'"properties":{json.dumps({"id": barrier_id, "name": name, "kind": kind})}}}'
            for row, (point, barrier_id, name, kind) in enumerate(zip(*columns, strict=True))
        ]
    )


def _collection(features: list[str]) -> bytes:
    return f'{{"type":"FeatureCollection","features":[{",".join(features)}]}}'.encode()


def _links(river: River, paths: Floats, region: Ints, carries: Ints) -> Streams:
    lines: Shapes = np.asarray(shapely.linestrings(paths)) if len(paths) else np.empty(0, object)
    above = sum_above(river.downstream, river.habitat @ river.weights)
    return Streams(lines, region, above[carries], np.full(len(region), "", dtype=object))


def _joined_points(river: River, points: Floats) -> tuple[Floats, Streams]:
    """A row without coordinates is drawn on a neighbour that has them."""
    inner = np.flatnonzero(river.downstream >= 0)
    below = river.downstream[inner]
    gaps = np.isnan(points[:, 0])
    for row in inner[gaps[below]][::-1]:
        if np.isnan(points[river.downstream[row], 0]):
            points[river.downstream[row]] = points[row]
    for row in np.flatnonzero(np.isnan(points[:, 0])):
        points[row] = points[river.downstream[row]] if river.downstream[row] >= 0 else np.nan
    points[np.isnan(points[:, 0])] = np.nanmin(points, axis=0)
    return points, _links(river, np.stack([points[inner], points[below]], axis=1), below, inner)


def _schematic(river: River) -> tuple[Floats, Streams]:
    """Mouths at the bottom, headwaters spread evenly along the top."""
    is_leaf = (river._subtree_size == 1).astype(float)
    across = np.cumsum(is_leaf) - is_leaf + sum_above(river.downstream, is_leaf) / 2
    depth = sum_below(river.downstream, np.ones(len(river))) - 1
    step = 0.5 / (depth.max() + 1)
    points = np.c_[across / is_leaf.sum(), depth * step]
    forks = points + np.array([0, 0.45 * step])
    rows, inner = np.arange(len(river)), np.flatnonzero(river.downstream >= 0)
    below = river.downstream[inner]
    paths = np.r_[
        np.stack([points, forks], axis=1), np.stack([forks[below], points[inner]], axis=1)
    ]
    return points, _links(river, paths, np.r_[rows, below], np.r_[rows, inner])
