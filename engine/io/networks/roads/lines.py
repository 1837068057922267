"""Roads as links between junctions, from a link table or from lines."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....runtime.arrays import Flags, Floats, Ints, Shapes
from ....runtime.geodata import shapely
from ....runtime.graphs import components
from ....runtime.schematic import as_degrees, laid_out, straight_lines
from ...river.hydrography.channels import end_points, middles
from ...river.hydrography.noding import spot_numbers
from ...tables.crs import Plane, plane_for
from ...tables.lines import lines_in_plane
from ...tables.roles import plain
from ...tables.values import id_keys
from ..assembly import NetworkImport, Sheet
from ..nodes import node_points, numbered_ends
from . import tags as road_tags
from .links.directions import by_direction
from .links.junctions import split_at_junctions, with_gaps_closed, with_overlaps_cut
from .links.network import RoadLines
from .links.twins import Stored, twins_among

__all__ = ["RoadLines", "main_links", "read_road_lines", "report_islands"]


def read_road_lines(job: NetworkImport, sheet: Sheet) -> tuple[RoadLines, Floats, Floats]:
    """The links, and each row's time and direction.

    The sheet is left with a row for each road that is driven, or for each of its directions
    where they differ.
    """
    job.rows_read["Roads in the file"] = len(sheet)
    if sheet.table.geometry is None:
        job.require(sheet, "from", "to", *(() if "length" in sheet else ("time",)))
        _keep_roads(job, sheet, np.ones(len(sheet), bool))
        roads, km = _from_table(job, sheet), sheet.amounts("length", unit="m") / 1000
    else:
        roads, km = _from_lines(job, sheet)
    direction = road_tags.directions(
        sheet, is_turned_off=job.log.is_turned_off(sheet.table, "oneway")
    )
    if sheet.table.geometry is not None and len(roads.node_ids):
        roads = _facing_their_nodes(sheet, roads, direction)
    time = road_tags.times(sheet, km, direction)
    job.log.faults.raise_any()
    roads, time, order = _each_road_once(job, sheet, roads, time)
    if not len(roads.node_ids):
        joined = with_gaps_closed(sheet, roads, _is_apart(sheet)[roads.row])
        if joined.ends.max() != roads.ends.max() or len(joined.row) != len(roads.row):
            joined, time, _ = _each_road_once(job, sheet, joined, time)
        roads, order = joined, np.arange(len(joined.row)).repeat(2).reshape(-1, 2)
    if (is_connector := road_tags.is_connector(sheet)).any():
        # It is no real road, so like a tunnel it meets no stream, crossing or place on its way.
        sheet.fill("tunnel", np.where(is_connector, "yes", sheet.texts("tunnel")))
    return by_direction(sheet, roads, time, order)


def _keep_roads(job: NetworkImport, sheet: Sheet, is_line: Flags) -> Flags:
    is_kept = is_line & road_tags.is_drivable(sheet)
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
    if "time" not in sheet:
        column = sheet.found["length"]
        sheet.log.assume(f'Lengths come from "{column}", in metres unless it names another unit.')
    rows = np.arange(len(sheet))
    return RoadLines(ends, straight_lines(xy[ends]), rows, np.ones(len(rows)), plane, ids)


def _from_lines(job: NetworkImport, sheet: Sheet) -> tuple[RoadLines, Floats]:
    log = sheet.log
    lines, row, km, plane = lines_in_plane(sheet.table, log, "road")
    is_line = np.isin(np.arange(len(sheet)), row)
    row_km = np.bincount(row, km, len(sheet)).astype(float)
    for at in np.flatnonzero(~is_line):
        log.note("line_left_out", f"{sheet.where(at)} is not a line, and is left out.")
    is_kept = _keep_roads(job, sheet, is_line)
    lines, row = lines[is_kept[row]], (np.cumsum(is_kept) - 1)[row[is_kept[row]]]
    row_km = row_km[is_kept]
    if "from" in sheet and "to" in sheet:
        return _by_node_ids(job, sheet, lines, row, plane), row_km
    log.assume("Roads join where they share a vertex, or where one ends on another.")
    pieces, ends, line = split_at_junctions(lines, _is_apart(sheet)[row])
    length = shapely.length(pieces)
    share = length / np.bincount(row[line], length)[row[line]].clip(1e-12)
    roads = RoadLines(ends, pieces, row[line], share, plane, np.empty(0, object))
    return with_overlaps_cut(roads), row_km


def _by_node_ids(
    job: NetworkImport, sheet: Sheet, lines: Shapes, row: Ints, plane: Plane
) -> RoadLines:
    ends, ids = numbered_ends(sheet, job.undriven_nodes)
    xy, part = shapely.get_coordinates(lines, return_index=True)
    lines = np.asarray(shapely.linestrings(xy, indices=row[part]))
    return RoadLines(ends, lines, np.arange(len(sheet)), np.ones(len(sheet)), plane, ids)


def _facing_their_nodes(sheet: Sheet, roads: RoadLines, direction: Floats) -> RoadLines:
    """A line that is drawn from its `to` node to its `from` node is turned round.

    An undirected graph's u and v are in no order, so there a one-way road runs as drawn: this
    changes `direction` in place.
    """
    tips = spot_numbers(end_points(roads.lines).reshape(-1, 2)).reshape(-1, 2)
    claims = roads.ends[:, :, None] * (tips.max() + 1) + tips[:, None, :]
    _, claim, count = np.unique(claims.ravel(), return_inverse=True, return_counts=True)
    votes = count[claim].reshape(-1, 2, 2)
    is_turned = votes[:, 0, 1] + votes[:, 1, 0] > votes[:, 0, 0] + votes[:, 1, 1]
    against = np.flatnonzero(is_turned & (direction != 0))
    start, end = sheet.found["from"], sheet.found["to"]
    if len(against) and (plain(start), plain(end)) == ("u", "v"):
        direction[against] *= -1
        sheet.log.assume("One-way roads run as they are drawn, whichever end is u.")
    elif len(against):
        sheet.log.note(
            "drawn_against",
            f'One-way roads that are drawn from "{end}" to "{start}" follow those columns, and not '
            f"the drawing ({counted(len(against), 'road')}, such as {sheet.where(against[0])}).",
        )
    return replace(roads, lines=np.where(is_turned, shapely.reverse(roads.lines), roads.lines))


def _each_road_once(
    job: NetworkImport, sheet: Sheet, roads: RoadLines, time: Floats
) -> tuple[RoadLines, Floats, Ints]:
    """The roads without their twins, the rows' times, and where each direction stood before."""
    own = time[roads.row] * roads.share.clip(1e-18)[:, None]
    stored = Stored(roads.ends, roads.lines, roads.row, own)
    twins = twins_among(sheet, stored, by_ids=len(roads.node_ids) > 0)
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
