"""The dams, weirs, falls and culverts of an OpenStreetMap extract, gathered into one inventory."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import counted
from ....runtime.arrays import Floats
from ....runtime.geodata import pyproj, shapely
from ....runtime.graphs import components
from ...formats.table import Table
from ...importing import Import
from ...networks.extract import layers_for
from ...study.study import Source
from ...tables.crs import LON_LAT, plane_for
from ..profile import WORKED_OUT, profiles, recognised

SOURCE = "OpenStreetMap barriers"
ON_A_WATERWAY = f"on a waterway{WORKED_OUT}"
_TOUCHING = 3.0
"""Metres within which a node, a line and an outline are drawings of one structure."""


def barriers_of(job: Import, extract: Source, crossings: Callable[[], pd.DataFrame]) -> Table:
    """One row for each structure. A culvert takes the id of the road's crossing over it."""
    source = replace(extract, layer="barriers")
    found = pd.concat(
        _waterways(job.stages.table(replace(extract, layer=layer), job.log, wanted="Line"))
        for layer in layers_for(extract, "barriers")
    ).sort_values(["structure", "osm_id"], kind="stable", ignore_index=True)
    if found.empty:
        return Table(source, found)
    xy = shapely.get_coordinates(found["shape"])
    plane = plane_for(Table(source, found), xy, pyproj.CRS(LON_LAT))
    found["shape"] = shapely.transform(found["shape"], lambda xy: plane.project(xy, LON_LAT))
    profile = next(each for each in profiles() if each.name == SOURCE)
    kind = found["structure"].map({each.value: each.meaning for each in profile.meanings})
    is_pass = found["structure"] == "fish_pass"
    ways = found[kind.isna() & ~is_pass & (shapely.get_dimensions(found["shape"]) == 1)]
    built = _each_once(found.assign(kind=kind)[kind.notna()])
    reach = job.log.settings.same_structure or _TOUCHING
    served = shapely.STRtree(built["shape"]).query_nearest(found["shape"][is_pass], reach)[1]
    built["fish_pass"] |= built.index.isin(served)
    built["id"] = built["structure"] + "-" + built["osm_id"]
    rows = pd.concat([built, _culverts(ways, crossings, plane.project)], ignore_index=True)
    is_on = shapely.STRtree(ways["shape"]).query(rows["shape"], "dwithin", _TOUCHING)[0]
    frame = rows[
        ["id", "name", "structure", "osm_id", "fish_pass", "height_m", "road_class"]
    ].assign(**{ON_A_WATERWAY: rows.index.isin(is_on)})
    job.log.assume(
        f"The barriers are those that mappers have drawn in {extract.path.name}. Any on the river "
        "below its edge are not counted."
    )
    if passes := int(frame["fish_pass"].sum()):
        job.log.assume(
            f"A fish pass lets {job.log.settings.unknown_fish_pass:.0%} of fish by "
            f"({counted(passes, 'barrier')})."
        )
    shapes = shapely.transform(rows["shape"].to_numpy(), plane.lon_lat)
    table = Table(source, frame.set_axis(frame.index + 1), shapes, "EPSG:4326")
    return job.completed(recognised(table, "barriers", job.log), "barriers")


def _waterways(layer: Table) -> pd.DataFrame:
    """The features that have the tag `waterway`, with those of their other tags that matter."""
    assert layer.geometry is not None
    is_water = layer.texts(layer.called("waterway fclass")) != ""
    layer = layer.take(is_water & (shapely.get_num_coordinates(layer.geometry) > 0))
    packed = pd.Series(layer.texts(layer.called("othertags")), dtype=str)
    own, way = (layer.texts(layer.called(name)) for name in ("osmid", "osmwayid"))
    texts = {
        "osm_id": np.where(own == "", way, own),
        "name": layer.texts(layer.called("name")),
        "structure": layer.texts(layer.called("waterway fclass")),
    }
    return pd.DataFrame(texts, dtype=str).assign(
        is_culvert=layer.texts(layer.called("tunnel")) == "culvert",
        fish_pass=packed.str.contains(r'"(?:fish_pass|fishway)"=>"(?!no")'),
        height_m=packed.str.extract(r'"height"=>"(\d+(?:\.\d+)?) ?m?"')[0].astype(float),
        shape=layer.geometry,
    )


def _each_once(found: pd.DataFrame) -> pd.DataFrame:
    """Drawings of one kind that touch are one structure, with all that any of them says."""
    found = found.reset_index(drop=True)
    if found.empty:
        return found
    pairs = shapely.STRtree(found["shape"]).query(found["shape"], "dwithin", _TOUCHING).T
    kinds = found["kind"].to_numpy(object)[pairs]
    same = components(pairs[kinds[:, 0] == kinds[:, 1]], len(found))
    how = {"osm_id": "first", "structure": "first", "name": "max", "fish_pass": "any"}
    merged = found.groupby(same).agg(how | {"height_m": "max"}).reset_index(drop=True)
    shapes = pd.Series(shapely.make_valid(found["shape"].to_numpy())).groupby(same)
    return merged.assign(shape=[shapely.union_all(each) for _, each in shapes])


def _culverts(
    ways: pd.DataFrame, crossings: Callable[[], pd.DataFrame], project: Callable[..., Floats]
) -> pd.DataFrame:
    """A point in the middle of each, however many ways it is drawn in."""
    ways = ways[ways["is_culvert"]].assign(road_class="")
    if ways.empty:
        return ways.assign(id="")
    drawn = shapely.multilinestrings(shapely.get_parts(ways["shape"].to_numpy()))
    pipes = shapely.get_parts(shapely.line_merge(drawn, directed=True))
    middles = shapely.line_interpolate_point(pipes, 0.5, normalized=True)
    rows = ways.iloc[shapely.STRtree(ways["shape"]).nearest(middles)].reset_index(drop=True)
    rows = rows.assign(id="culvert-" + rows["osm_id"], structure="culvert", shape=middles)
    if len(roads := crossings()):
        spots = shapely.points(project(roads[["lon", "lat"]].to_numpy(float), LON_LAT))
        pipe, road = shapely.STRtree(spots).query(pipes, "dwithin", _TOUCHING)
        over = roads.iloc[road].assign(pipe=pipe, away=shapely.distance(middles[pipe], spots[road]))
        over = over.sort_values(["away", "id"], kind="stable").drop_duplicates("id")
        over = over.drop_duplicates("pipe")
        told = ["id", "name", "road_class"]
        rows.loc[over["pipe"], told] = over[told].to_numpy()
    return rows
