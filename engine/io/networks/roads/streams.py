"""Crossings that are found where roads meet streams."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....core.remedies import add_file
from ....river.model.river import River
from ....runtime.arrays import Flags, Ints, Shapes, Texts
from ....runtime.geodata import shapely
from ....runtime.graphs import components
from ....runtime.progress import silent
from ...importing import Import, start_import
from ...projects.contents import state_of
from ...river.hydrography.noding import TOUCHING
from ...tables.crs import LON_LAT
from ...tables.lines import lines_in_plane
from ...tables.roles import plain
from ..assembly import NetworkImport
from ..extract import StandIn, with_extract
from .hazards import Hazards, RoadLayer, axes, link_ids
from .lines import read_road_lines
from .links.network import RoadLines
from .snapping import ONE_STRUCTURE
from .stakes import Stakes
from .structures import structures_of


def at_streams(job: NetworkImport, layer: RoadLayer) -> Hazards:
    """If the study has barriers, the crossings beside them take their ids."""
    met = _meetings(job, layer)
    return met.drop_duplicates(["id", "link"]) if len(met) else met


def meetings_for_a_river(start: Import) -> pd.DataFrame:
    """The id, name, type, road class, lon and lat of each point where a road meets a stream.

    The ids are those of the roads' own import, which alone reports on the roads.
    """
    study = with_extract(replace(start.study, corrections=(), outlet=None, accepted=()), "roads")

    def work() -> pd.DataFrame:
        job = NetworkImport(
            **vars(start_import(study, silent, stages=start.stages)), main_use="roads"
        )
        sheet = job.open("roads")
        assert sheet is not None
        roads, _, direction = read_road_lines(job, sheet)
        ids, built = link_ids(sheet, roads, direction), structures_of(sheet)
        met = _meetings(job, RoadLayer(sheet, roads, ids, direction, built, Stakes(job.log)))
        if met.empty:
            return met
        xy = met[["x", "y"]].to_numpy(float)
        if "crossings" in study.files and start.read_other:
            given = start.read_other("roads").sites.dropna(subset="lon")
            met["id"] = _named_as(given, met["id"].to_numpy(object), shapely.points(xy), roads)[0]
        met[["lon", "lat"]] = roads.lon_lat(xy)
        return met.assign(road_class=sheet.texts("class")[roads.row[met["link"]]])

    same = replace(study, settings=replace(study.settings, barriers_from_roads=False))
    inputs = same, [state_of(source) for source in study.sources()]
    return start.stages.once("crossings", inputs, start.log, work)


def _meetings(job: NetworkImport, layer: RoadLayer) -> pd.DataFrame:
    assert job.study.rivers is not None
    sheet, roads, built = layer.sheet, layer.roads, layer.built
    if roads.plane is None:
        raise InputError("Crossings can be found on streams only if the roads have coordinates.")
    table = job.table(job.study.rivers, "rivers")
    if isinstance(job.study.rivers, StandIn) and not len(table.frame):
        job.log.assume(f"{table.source.path.name} has no streams, so no crossings are found.")
        return pd.DataFrame()
    streams, feature, _, plane = lines_in_plane(table, job.log, "river")
    to_plane = roads.plane.project
    streams = shapely.transform(streams, lambda xy: to_plane(plane.lon_lat(xy), LON_LAT))
    link, stream = shapely.STRtree(streams).query(roads.lines, "dwithin", TOUCHING)
    pairs = roads.lines[link], streams[stream]
    met = shapely.intersection(*pairs)
    met = np.where(shapely.is_empty(met), shapely.shortest_line(*pairs), met)
    parts, pair = shapely.get_parts(met, return_index=True)
    xy, link, stream = shapely.get_coordinates(shapely.centroid(parts)), link[pair], stream[pair]
    job.counts["Points where a road meets a stream"] = len(np.unique(xy.round(2), axis=0))
    order = np.lexsort(xy.T)
    order = order[~(built.is_tunnel & ~built.is_merged)[roads.row[link[order]]]]
    xy, link, stream = xy[order], link[order], stream[order]
    points = shapely.points(xy)
    near = shapely.STRtree(points).query(points, "dwithin", ONE_STRUCTURE).T
    crossing = components(near, len(xy)) if len(xy) else link
    job.log.assume(
        f"A crossing is wherever a road meets a stream, but not in a road tunnel. Those within "
        f"{job.log.lengths.setting(ONE_STRUCTURE)} of each other fail and are reinforced as one."
    )
    ids = np.array([f"X-{number + 1}" for number in crossing], dtype=object)
    if job.study.barriers and job.read_other:
        river = cast(River, job.read_other("river"))
        sites = river.sites[river.is_barrier & ~river.sites["is_dam"] & ~river.sites["is_natural"]]
        ids, count = _named_as(sites, ids, points, roads)
        job.log.assume(
            f"{counted(count, 'crossing')} within {job.log.lengths.setting(ONE_STRUCTURE)} of a "
            "barrier took its id."
        )
    named = next((name for name in table.frame if plain(name) in ("name", "gnisname")), None)
    road, water = sheet.texts("name")[roads.row[link]], table.texts(named)[feature[stream]]
    return pd.DataFrame(
        {
            "link": link,
            "share": 1.0,
            "id": ids,
            "name": [" at ".join(filter(None, names)) for names in zip(road, water, strict=True)],
            "type": _types(layer, link, crossing),
            "is_priced": False,
            "is_whole_link": False,
            **axes(xy),
        }
    )


def _named_as(
    sites: pd.DataFrame, ids: Texts, points: Shapes, roads: RoadLines
) -> tuple[Texts, int]:
    """The crossings' ids with those of the sites beside them, and how many took one."""
    assert roads.plane is not None
    xy = roads.plane.project(sites[["lon", "lat"]].to_numpy(float), LON_LAT)
    (at, barrier), apart = shapely.STRtree(shapely.points(xy)).query_nearest(
        points, ONE_STRUCTURE, return_distance=True, all_matches=False
    )
    pairs = pd.DataFrame({"ours": ids[at], "theirs": sites["id"].to_numpy(object)[barrier]}).iloc[
        np.argsort(apart, kind="stable")
    ]
    pairs = pairs.drop_duplicates("ours").drop_duplicates("theirs")
    names = dict(zip(pairs["ours"], pairs["theirs"], strict=True))
    return np.array([names.get(key, key) for key in ids], dtype=object), len(names)


def _types(layer: RoadLayer, link: Ints, crossing: Ints) -> Texts:
    """By meeting. A merged road's bridge is at its crossing only if it has no other."""
    sheet, built, row = layer.sheet, layer.built, layer.roads.row[link]
    settings = sheet.log.settings

    def anywhere(is_so: Flags) -> Flags:
        return np.isin(crossing, crossing[is_so])

    def doubt(is_so: Flags, what: str, chance: float) -> None:
        if is_so.any():
            sheet.log.note(
                "merged_ways",
                f"Roads that are merged from several ways do not say where their {what} "
                f"({counted(len(set(crossing[is_so])), 'crossing')}).",
                add_file("Give the roads unsimplified, or give the crossings", "crossings"),
            )
            layer.stakes.on_last(link[is_so], chance)

    has_several = pd.Series(crossing).groupby(row).transform("nunique").to_numpy() > 1
    is_unsure = built.is_bridge[row] & built.is_merged[row] & has_several
    is_ford = anywhere(built.is_ford[row])
    is_bridge = anywhere(built.is_bridge[row] & ~is_unsure) & ~is_ford
    tunnels = "tunnels are, so every stream that they meet counts as a crossing"
    doubt(built.is_tunnel[row], tunnels, 1 - settings.survival)
    bridges = "bridges are, so where one meets several streams, each counts as a culvert"
    doubt(is_unsure & ~is_bridge, bridges, abs(settings.bridge_survival - settings.survival))
    if (is_bridge & built.is_merged[row]).any():
        sheet.log.assume("A merged road's bridge is at the stream, if it meets only one.")
    return np.select([is_ford, is_bridge], ["ford", "bridge"], "culvert").astype(object)
