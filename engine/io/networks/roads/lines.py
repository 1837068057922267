"""Roads as links between junctions, from a link table or from lines."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.cells.column import id_keys
from ....core.errors import InputError, counted
from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.geodata import shapely
from ....runtime.graphs import components
from ....runtime.schematic import as_degrees, laid_out, straight_lines
from ...river.hydrography.channels import middles
from ...tables.crs import plane_for
from ...tables.lines import lines_in_plane
from ..assembly import NetworkImport, Sheet
from ..nodes import node_points, numbered_ends
from . import tags as road_tags
from .links.access import directions, is_drivable
from .links.directions import by_direction
from .links.junctions import split_at_junctions, with_gaps_closed, with_overlaps_cut
from .links.network import RoadLines
from .links.node_ids import by_node_ids
from .links.obstacles import spots_by_level, with_bollards
from .links.times import lengths, times
from .links.twins import twins_among


def read_road_lines(job: NetworkImport, sheet: Sheet) -> tuple[RoadLines, Floats, Floats]:
    """The links, and each row's time and direction.

    The sheet is left with a row for each road that is driven, or for each of its directions
    where they differ.
    """
    job.rows_read["Roads in the file"] = len(sheet)
    if sheet.table.geometry is None:
        job.require(sheet, "from", "to", *(() if "length" in sheet else ("time",)))
        _keep_roads(job, sheet, np.ones(len(sheet), bool))
        roads, direction = _from_table(job, sheet), directions(sheet)
        km = lengths(sheet, roads)
    else:
        roads, km, direction = _from_lines(job, sheet)
    time = times(sheet, roads, km, direction)
    job.log.faults.raise_any()
    roads, time, order = _each_road_once(job, sheet, roads, time)
    if not len(roads.node_ids):
        joined = with_gaps_closed(sheet, roads, _is_apart(sheet)[roads.row])
        if joined.ends.max() != roads.ends.max() or len(joined.row) != len(roads.row):
            joined, time, _ = _each_road_once(job, sheet, joined, time)
        roads = with_bollards(job, sheet, joined)
        order = np.arange(len(roads.row)).repeat(2).reshape(-1, 2)
    if (is_connector := road_tags.is_connector(sheet)).any():
        # It is no real road, so like a tunnel it meets no stream, crossing or place on its way.
        sheet.fill("tunnel", np.where(is_connector, "yes", sheet.texts("tunnel")))
    return by_direction(sheet, roads, time, order)


def _keep_roads(job: NetworkImport, sheet: Sheet, is_line: Flags) -> Flags:
    is_kept = is_line & is_drivable(sheet)
    if not is_kept.any():
        raise InputError(f"{sheet.table.name} holds only paths that cannot be driven.")
    left_out = replace(sheet, table=sheet.table.take(~is_kept))
    sheet.keep(is_kept)
    if len(left_out):
        job.undriven_roads = {*id_keys(left_out.texts("id"))} - {"", *sheet.keys("id")}
        job.undriven_nodes = {*id_keys(np.r_[left_out.texts("from"), left_out.texts("to")])} - {""}
    return is_kept


def _is_apart(sheet: Sheet) -> Flags:
    return road_tags.is_tagged(sheet, "bridge") | road_tags.is_tagged(sheet, "tunnel")


def _from_table(job: NetworkImport, sheet: Sheet) -> RoadLines:
    ends, ids = numbered_ends(sheet, job.undriven_nodes)
    xy, crs, _ = node_points(job, job.open("nodes", "id"), ids)
    plane = None if xy is None or crs is None else plane_for(sheet.table, xy, crs)
    if xy is None:
        xy = laid_out(ends, len(ids))
    else:
        xy = plane.project(xy, crs) if plane else as_degrees(xy)
    rows = np.arange(len(sheet))
    return RoadLines(ends, straight_lines(xy[ends]), rows, np.ones(len(rows)), plane, ids)


def _from_lines(job: NetworkImport, sheet: Sheet) -> tuple[RoadLines, Floats, Floats]:
    """The links, and each row's length in km and its direction."""
    log = sheet.log
    lines, row, km, plane = lines_in_plane(sheet.table, log, "road")
    is_line = np.isin(np.arange(len(sheet)), row)
    row_km = np.bincount(row, km, len(sheet)).astype(float)
    for at in np.flatnonzero(~is_line):
        log.note("line_left_out", f"{sheet.where(at)} is not a line, and is left out.")
    is_kept = _keep_roads(job, sheet, is_line)
    lines, row = lines[is_kept[row]], (np.cumsum(is_kept) - 1)[row[is_kept[row]]]
    row_km, direction = row_km[is_kept], directions(sheet)
    if "from" in sheet and "to" in sheet:
        return by_node_ids(job, sheet, lines, row, plane, direction), row_km, direction
    log.assume("Roads join where they share a vertex, or where one ends on another.")
    spot = spots_by_level(sheet, lines, row)
    pieces, ends, line = split_at_junctions(lines, spot, _is_apart(sheet)[row])
    length = shapely.length(pieces)
    share = length / np.bincount(row[line], length)[row[line]].clip(1e-12)
    roads = RoadLines(ends, pieces, row[line], share, plane, np.empty(0, object))
    return with_overlaps_cut(roads), row_km, direction


def _each_road_once(
    job: NetworkImport, sheet: Sheet, roads: RoadLines, time: Floats
) -> tuple[RoadLines, Floats, Ints]:
    """The roads without their twins, the rows' times, and where each direction stood before."""
    own = time[roads.row] * roads.share.clip(1e-18)[:, None]
    twins = twins_among(sheet, roads, own)
    if twins is None:
        return roads, time, np.arange(len(own)).repeat(2).reshape(-1, 2)
    is_kept = twins.kept == np.arange(len(own))
    ids = sheet.keys("id")[roads.row]
    is_gone = ~pd.Series(ids).isin(["", *ids[is_kept]]).to_numpy() & (ids[twins.kept] != "")
    job.same_road |= dict(zip(ids[is_gone], ids[twins.kept][is_gone], strict=True))
    whole = twins.time / roads.share.clip(1e-18)[:, None]
    for way in range(2):  # So that rounding does not tell a row's stretches or directions apart.
        mine = time[roads.row, way, None]
        whole = np.where(np.isclose(whole, mine, rtol=1e-9, atol=0), mine, whole)
    roads, whole = roads.take(is_kept), whole[is_kept]
    rows, row = np.unique(np.c_[roads.row, whole], axis=0, return_inverse=True)
    sheet.keep(rows[:, 0].astype(np.int64))
    return replace(roads, row=row.ravel()), rows[:, 1:], twins.source[is_kept]


def main_links(roads: RoadLines, direction: Floats) -> Flags:
    """Those of the largest piece in which every junction can reach every other."""
    way = direction[roads.row]
    arcs = np.r_[roads.ends[way >= 0], roads.ends[way <= 0, ::-1]]
    piece = components(arcs, roads.ends.max() + 1, strong=True)
    return (piece[roads.ends] == np.bincount(piece).argmax()).all(axis=1)


def report_islands(sheet: Sheet, roads: RoadLines) -> None:
    piece = components(roads.ends, roads.ends.max() + 1)[roads.ends[:, 0]]
    pieces, link, size = np.unique(piece, return_index=True, return_counts=True)
    spots = roads.lon_lat(middles(roads.lines[link])) * (1 if roads.plane else np.nan)
    for at in np.delete(np.arange(len(pieces)), size.argmax()):
        message = (
            f"A piece of {counted(size[at], 'link')}, with {sheet.where(roads.row[link[at]])}."
        )
        sheet.log.note_at("island", message, spots[at])
