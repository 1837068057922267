"""Where trips start and end, and how those places join the roads."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .....core.cells.column import id_keys
from .....core.errors import InputError
from .....core.remedies import add_file, name_column
from .....runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from .....runtime.geodata import shapely
from .....runtime.graphs import components
from ....formats.rasters.geotiff import is_raster
from ....river.hydrography.channels import end_points
from ....tables.roles import plain
from ...assembly import NetworkImport, Sheet
from .. import tags as road_tags
from ..links.network import RoadLines
from .facilities import facilities
from .population import population_table

_AT_A_JUNCTION = 1.0
_FACILITIES = {"stations": "station", "hospitals": "hospital", "facilities": "facility"}
_COLUMNS = ["id", "name", "kind", "node", "x", "y"]


@dataclass(frozen=True)
class Demand:
    """Trips before they are on the roads."""

    places: pd.DataFrame
    """Columns id, name, kind, node (−1 until it is snapped), x, y, apart (metres from the
    nearest road), and is_unsure (a hospital that may take no emergencies)."""
    sheet: Sheet
    ends: Ints
    """For each row of the sheet, its place or its two places."""


def read_demand(job: NetworkImport, roads: RoadLines) -> Demand:
    files = job.study.files
    has_facilities = any(use in files for use in ("stations", "hospitals", "facilities"))
    if "trips" in files and "calls" in files:
        raise InputError("Give trips between pairs of places, or calls, not both.")
    if not has_facilities and "trips" in files:
        return _pairs(job, roads)
    if not has_facilities or not ("calls" in files or "trips" in files):
        raise InputError(
            "Roads need trips: a table of origins and destinations, or calls together with "
            "stations or hospitals."
        )
    job.study = replace(job.study, files={"calls": files.get("trips"), **files})  # type: ignore[dict-item]
    source = job.study.files["calls"]
    cells = population_table(source, roads, job.log) if is_raster(source.path) else None
    calls = job.open("calls", made=cells)
    assert calls is not None
    parts = [_at_centroids(job, calls, _places(job, calls, "place", roads), roads)]
    for use, kind in _FACILITIES.items():
        if sheet := job.open(use):
            parts += facilities(sheet, _places(job, sheet, kind, roads), kind)
    return Demand(pd.concat(parts, ignore_index=True), calls, np.arange(len(calls))[:, None])


def _frame(ids: Texts, names: Texts | str, kind: str, node: Ints | int, xy: Floats) -> pd.DataFrame:
    frame = pd.DataFrame(dict(zip(_COLUMNS, (ids, names, kind, node, *xy.T), strict=True)))
    return frame.assign(apart=0.0, is_unsure=False)


def _places(job: NetworkImport, sheet: Sheet, kind: str, roads: RoadLines) -> pd.DataFrame:
    """By their nodes if the roads name any, else by their points. Ids need not differ."""
    ids = sheet.keys("id")
    ids[ids == ""] = [f"{kind}-{at + 1}" for at in np.flatnonzero(ids == "")]
    if sheet.has_points and not ("node" in sheet and len(roads.node_ids)):
        return _frame(ids, sheet.texts("name"), kind, -1, roads.located(sheet))
    job.require(sheet, *(("node",) if len(roads.node_ids) else ("lon", "lat")))
    node = sheet.rows_in("node", roads.node_ids, "node")
    return _frame(ids, sheet.texts("name"), kind, node, roads.node_points()[node])


def _at_centroids(
    job: NetworkImport, sheet: Sheet, places: pd.DataFrame, roads: RoadLines
) -> pd.DataFrame:
    """In a transport model, a zone starts at the centroid that has its number."""
    if plain(sheet.found.get("id", "")) != "zoneid" or "node" in sheet:
        return places
    is_connector = road_tags.is_connector(job.main_sheet)[roads.row]
    centroids = np.setdiff1d(roads.ends[is_connector], roads.ends[~is_connector])
    centroids = centroids[centroids < len(roads.node_ids)]
    at = pd.Index(roads.node_ids[centroids]).get_indexer(pd.Index(places["id"]))
    if (at >= 0).any():
        job.log.assume("A zone starts at the centroid that has its id, if cars can leave it.")
    return places.assign(node=np.r_[centroids, -1][at])


def _pairs(job: NetworkImport, roads: RoadLines) -> Demand:
    sheet = job.open("trips")
    assert sheet is not None
    known = None
    if not len(roads.node_ids) and (nodes := job.open("nodes", "id")):
        known = _frame(nodes.ids("node"), nodes.texts("name"), "", -1, roads.located(nodes))
    elif len(roads.node_ids):
        count = len(roads.node_ids)
        known = _frame(roads.node_ids, "", "", np.arange(count), roads.node_points()[:count])
    ends = []
    for end, kind in (("origin", "place"), ("destination", "destination")):
        if known is not None and end in sheet:
            job.log.faults.raise_any()
            _zones_as_nodes(job, sheet, end)
            rows = sheet.rows_in(end, known["id"].to_numpy(object), "node")
            ends.append(known.iloc[rows].assign(kind=kind))
            continue
        if known is None and end in sheet and f"{end}_lon" not in sheet:
            raise InputError(
                f"{sheet.table.name} names nodes, and the roads have no from and to columns.",
                add_file("Give those places", "nodes"),
                name_column("Or give their coordinates", f"{end}_lon", f"{end}_lat"),
            )
        has_points = known is None or f"{end}_lon" in sheet
        job.require(sheet, *((f"{end}_lon", f"{end}_lat") if has_points else (end,)))
        found = {axis: sheet.found[f"{end}_{axis}"] for axis in ("lon", "lat")}
        xy = roads.located(replace(sheet, found=found, table=replace(sheet.table, geometry=None)))
        spot = pd.DataFrame(xy).groupby([0, 1], dropna=False, sort=False).ngroup() + 1
        ends.append(_frame((f"{end}-" + spot.astype(str)).to_numpy(object), "", kind, -1, xy))
    both = pd.concat(ends, ignore_index=True)
    place = both.groupby("id", sort=False).ngroup().to_numpy()
    return Demand(both.drop_duplicates("id", ignore_index=True), sheet, place.reshape(2, -1).T)


def _zones_as_nodes(job: NetworkImport, trips: Sheet, end: str) -> None:
    """A zone's trips use the node that has its id, or else the first node that lies in it."""
    nodes = next((s for s in job.sheets if job.log.uses[s.table.name] == "nodes"), None)
    if nodes is None or not trips.table.profile or not nodes.table.called("zoneid"):
        return
    zones, ids = id_keys(nodes.unmapped("zoneid")), nodes.keys("id")
    node_of = dict(zip(zones[::-1], ids[::-1], strict=True)) | {k: k for k in ids[ids == zones]}
    trips.fill(end, np.array([key and node_of.get(key, key) for key in trips.keys(end)], object))
    job.log.assume("A zone's trips use the node that has its id, or else its first node.")


def on_the_roads(
    job: NetworkImport, demand: Demand, roads: RoadLines, is_main: Flags
) -> tuple[Demand, RoadLines]:
    """Each point joins the nearest road, or the main network if that is hardly further."""
    places, settings = demand.places, job.log.settings
    xy, node = places[["x", "y"]].to_numpy(float), places["node"].to_numpy(copy=True)
    is_loose, is_undriven = node < 0, (node >= 0) & ~np.isin(node, roads.ends)
    node[is_undriven], distance = -1, np.select([is_loose, is_undriven], [np.nan, np.inf], 0.0)
    if not is_loose.any():
        return replace(demand, places=places.assign(node=node, apart=distance)), roads
    located = np.flatnonzero(is_loose & ~np.isnan(xy).any(axis=1))
    points = shapely.points(xy[located])
    entries = _entries(job.main_sheet, roads)
    link, apart = _nearest(entries, np.ones(len(is_main), bool), points)
    if is_main.any():
        main_link, main_apart = _nearest(entries, is_main, points)
        prefers = main_apart <= np.minimum(apart + settings.snap, settings.place_snap)
        link, apart = np.where(prefers, main_link, link), np.where(prefers, main_apart, apart)
    at_an_end = shapely.get_dimensions(entries[link]) == 0
    ways_in = shapely.shortest_line(entries[link[at_an_end]], points[at_an_end])
    points[at_an_end] = shapely.get_point(ways_in, 0)
    near = apart <= settings.place_snap
    roads, node[located[near]] = _cut_both_ways(roads, link[near], points[near])
    distance[located] = apart
    job.log.assume(
        f"Places join the nearest road within {settings.lengths.setting(settings.place_snap)}, or "
        f"the main network if that is at most {settings.lengths.setting(settings.snap)} further. "
        "Getting to the road takes no time."
    )
    return replace(demand, places=places.assign(node=node, apart=distance)), roads


def _entries(sheet: Sheet, roads: RoadLines) -> Shapes:
    """Where each link can be joined: a bridge, tunnel or connector only at its ends."""
    is_shut = road_tags.is_off_the_ground(sheet)[roads.row]
    entries = roads.lines.copy()
    if is_shut.any():
        tips = end_points(roads.lines[is_shut])
        is_arrival = np.isin(roads.ends[is_shut], list(roads.centroids.values()))
        entries[is_shut] = shapely.multipoints(np.where(is_arrival[..., None], tips[:, ::-1], tips))
    return entries


def _nearest(entries: Shapes, among: Flags, points: Shapes) -> tuple[Ints, Floats]:
    tree = shapely.STRtree(entries[among])
    (_, link), apart = tree.query_nearest(points, return_distance=True, all_matches=False)
    return np.flatnonzero(among)[link], apart


def _cut_both_ways(roads: RoadLines, link: Ints, points: Shapes) -> tuple[RoadLines, Ints]:
    """Where a road is a link for each direction, a place joins both. They share one line."""
    lines = pd.factorize(np.fromiter(map(id, roads.lines), np.int64))[0]
    twin = pd.Series(np.arange(len(lines))).groupby(lines).transform("sum").to_numpy()[link] - link
    both = np.flatnonzero(np.bincount(lines)[lines[link]] == 2)
    before = roads.as_channels().node_count
    roads, node = roads.cut_at(np.r_[link, twin[both]], np.r_[points, points[both]], _AT_A_JUNCTION)
    pairs = np.c_[node[both], node[len(link) :]]
    pairs = pairs[(pairs >= before).all(axis=1)]
    if not len(pairs):
        return roads, node[: len(link)]
    same = components(pairs, roads.ends.max() + 1)
    return replace(roads, ends=same[roads.ends]), same[node[: len(link)]]
