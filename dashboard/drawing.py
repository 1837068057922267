"""A river as GeoJSON for the map. A feature's id is its row, by which the browser recolours it."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ..engine.arrays import Floats
from ..engine.river.network import River, Streams
from ..engine.river.sketch import sketch_of, width_classes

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
    style, points, streams = sketch_of(river)
    boxes = np.c_[points, points]
    bounds = shapely.bounds(streams.lines)
    np.minimum.at(boxes[:, :2], streams.region, bounds[:, :2])
    np.maximum.at(boxes[:, 2:], streams.region, bounds[:, 2:])
    cut_off = shapely.to_geojson(shapely.MultiLineString(list(streams.cut_off))).encode()
    return Drawing(style, streams_geojson(streams), _sites_geojson(river, points), cut_off, boxes)


def streams_geojson(streams: Streams) -> bytes:
    """One feature for each region, width and name."""
    width = width_classes(streams)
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
