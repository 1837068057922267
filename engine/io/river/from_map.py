"""A river from lines and barrier points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ...river.model.river import MOUTH, BarrierActions, River, Streams
from ...runtime.arrays import Flags, Floats, Ints, Shapes
from ..flat_lines import FlatLines
from ..formats.table import Table
from ..log import ImportLog
from ..study.study import Source
from ..tables.amounts import habitat_unit
from ..tables.crs import LON_LAT, Plane
from ..tables.points import lon_lat_of, read_points
from .assembly import RiverImport
from .barriers import Barriers, joined, open_rows
from .hydrography import mouths as mouth_finding
from .hydrography.channels import Channels
from .hydrography.lines import RiverLines
from .hydrography.regions import drainage_of, forest_of, regions_of
from .hydrography.snapping import Snaps, cut_at, in_plane, snaps_of
from .inventory.corrections import Corrected, corrected, report_absent
from .inventory.ids import unique_ids
from .inventory.placing import beside_large_rivers, report_left_out, report_moved, report_near_ties
from .inventory.shapes import as_points, on_the_river
from .inventory.stakes import Drainage
from .inventory.twins import TWIN, Pair, completed, folded, report_twins, twin_pairs
from .inventory.unsurveyed import as_mapped, with_modelled
from .natural_stops import stopping_features, up_to_the_stops, with_stops
from .network import find_mouths, joined_lines, open_lines

_MOST_LINES_KEPT = 1_000_000
"""Beyond this, the lines as they were read are freed before those for the map are made."""


@dataclass(frozen=True, eq=False)
class _Inventory:
    """All the study's barrier rows, whether they count or not."""

    fixed: Corrected
    xy: Floats
    """In the lines' plane."""
    pairs: list[Pair]
    counted: Ints
    """For each row, the one that counts for it: itself, unless it is a twin."""
    listed: BarrierActions | None


def river_from_map(job: RiverImport, rivers: Source) -> River:
    log, progress, stakes = job.log, job.progress, job.stakes
    table, found = open_lines(job, rivers)
    stops = stopping_features(job, table)
    job.open_actions()
    progress("Joining the lines", 0.2)
    lines = joined_lines(job, table, found)
    progress("Reading the barriers", 0.5)
    network = cache(partial(find_mouths, job, lines))
    inventory = _inventory(job, table, lines, network)
    fixed, plane, habitat_in = inventory.fixed, lines.plane, lines.habitat_in

    progress("Placing the barriers", 0.6)
    uncut, mouths = network()
    told = _projected(fixed.snap_to, lines)
    snap = partial(snaps_of, uncut, fixed.barriers, inventory.xy, told, log.settings)
    clues = (fixed.barriers.stream, fixed.barriers.reach, fixed.barriers.is_dam)
    snaps = job.stages.once(
        "snaps", log.settings.snap, log, snap, uncut, inventory.xy, told, *clues
    )
    is_free = ~fixed.is_kept & np.isnan(told[:, 0])
    order = np.r_[lines.said.order[uncut.feature], np.nan][snaps.line]
    if len(uncut) > _MOST_LINES_KEPT:
        job.stages.let_go()
        uncut = replace(uncut, flat=uncut.flat.without_shapes())
    del snap, network, lines, table  # The table last, whose shapes are freed in the order made.
    is_beside = is_free & beside_large_rivers(fixed.barriers, snaps, order)
    snaps = replace(snaps, is_placed=snaps.is_placed & ~(is_beside & (snaps.evidence < 0)))
    is_cut = snaps.is_placed & (fixed.barriers.absence == "")
    cut = partial(_cut_up, uncut, mouths, snaps, is_cut, plane, log)
    pieces, is_kept, node = job.stages.once(
        "cuts", None, log, cut, snaps.spot, snaps.line, uncut, is_cut
    )
    placed = node >= 0
    report_absent(fixed.barriers, fixed.barriers.absence != TWIN, log)
    report_left_out(fixed.barriers, snaps, placed, uncut.reach, plane, stakes)
    report_near_ties(fixed.barriers, snaps, placed & is_free, uncut.name, plane, stakes)
    report_moved(fixed.barriers, snaps, placed & is_free, is_beside, uncut.name, stakes)
    report_twins(fixed, inventory.pairs, inventory.counted, placed, stakes)
    rows = np.flatnonzero(placed)[np.argsort(fixed.barriers.id[placed], kind="stable")]
    barriers, listed, node = fixed.barriers.take(rows), _listed_at(inventory, rows), node[rows]
    del uncut, snaps, cut, inventory, fixed, clues
    drain = partial(_drained, job, pieces, is_kept, mouths, stops, plane)
    channels, is_open, drainage, distance, drawn, cut_off = job.stages.once(
        "drainage", None, log, drain, pieces, stops
    )
    job.report_doubts(barriers)

    progress("Finding the regions", 0.8)
    actions = job.actions(barriers, listed)
    divide = partial(regions_of, channels, distance, mouths, node)
    regions = job.stages.once("regions", None, log, divide, channels, node)
    forest = forest_of(channels, mouths, regions, barriers, actions, stakes)
    count = len(forest.downstream)
    habitat = np.c_[*(np.bincount(forest.row_of_line, h, count) for h in channels.habitat.T)]
    spots = plane.lon_lat(channels.points_at(forest.mouth_nodes))
    km_above = drainage.above(channels.km)
    barriers = joined([barriers, _mouth_rows(spots, set(barriers.id), len(job.species))])
    river = job.river(
        barriers,
        actions,
        forest.downstream,
        habitat,
        habitat_in=habitat_in,
        habitat_unit=habitat_unit(log)
        if any(role.startswith("habitat") for role in found)
        else "km",
        streams=Streams(drawn, forest.row_of_line, km_above, channels.name, cut_off),
        drainage=drainage,
        lengths={
            "region_km": np.bincount(forest.row_of_line, channels.km, count),
            "km_to_mouth": np.r_[distance[node], np.zeros(len(spots))],
        },
    )
    return with_stops(river, is_open, pieces.habitat[is_kept], habitat_in)


def _inventory(
    job: RiverImport, table: Table, lines: RiverLines, network: Callable[[], tuple[Channels, Ints]]
) -> _Inventory:
    """Twins are found before corrections apply, so that no correction changes another row's id."""
    barriers, xy = _as_given(job, lines)
    pairs = twin_pairs(barriers, xy, job.log.settings)
    barriers, counted = folded(barriers, pairs)
    ids, repeated = unique_ids(barriers, job.log)
    barriers = replace(barriers, id=ids)
    if job.log.settings.barriers_from_roads or (job.study.osm and not job.study.barriers):
        barriers, xy = with_modelled(job, barriers, xy, table, lines, network())
    fixed = corrected(barriers, job.study.corrections, job.log, on_a_map=True)
    barriers, rows = fixed.barriers, np.arange(len(fixed.barriers))
    xy = np.r_[xy, np.empty((len(rows) - len(xy), 2))]
    xy[fixed.is_moved] = _projected(barriers.lon_lat[fixed.is_moved], lines)
    counted = np.where(barriers.absence == TWIN, np.r_[counted, rows[len(counted) :]], rows)
    if not (job.has_costs or job.log.settings.estimate_costs) and not np.isnan(barriers.cost).all():
        job.log.note("added_cost", "An added barrier's cost is not used: the files give no others.")
    barriers = job.filled(completed(barriers, counted))
    listed = job.listed_actions(barriers, repeated)
    return _Inventory(replace(fixed, barriers=barriers), xy, pairs, counted, listed)


def _as_given(job: RiverImport, lines: RiverLines) -> tuple[Barriers, Floats]:
    """The rows of all tables, and their points in the lines' plane."""
    parts, points, drawn = [], [np.empty((0, 2))], lines.channels.flat
    for number, (table, found) in enumerate(job.tables):
        middles = table if table.source == job.study.rivers else as_points(table)
        xy, crs = read_points(middles, found, job.log)
        lon_lat = lon_lat_of(xy, crs)
        points.append(in_plane(table, xy, crs, drawn, lines.plane))
        if middles is not table:
            points[-1] = on_the_river(table, points[-1], crs, drawn, lines.plane)
            lon_lat = lines.plane.lon_lat(points[-1])
        part = job.barriers_in(table, found, lon_lat)
        if table is job.mapped:
            part = as_mapped(job, part, points[-1], lines)
        parts.append(replace(part, inventory=np.full(len(part), number)))
    job.log.faults.raise_any()
    return joined(parts or [open_rows([], "", points[0], len(job.species))]), np.concatenate(points)


def _cut_up(
    uncut: Channels, mouths: Ints, snaps: Snaps, rows: Flags, plane: Plane, log: ImportLog
) -> tuple[Channels, Flags, Ints]:
    """The lines cut at these barriers, which reach a mouth, and each barrier's node there or −1."""
    pieces, node = cut_at(uncut, snaps, rows)
    piece = np.resize(uncut.piece_of_node, pieces.node_count)  # Cuts part no piece from another.
    piece[node[rows]] = piece[uncut.ends[snaps.line[rows], 0]]
    connected = mouth_finding.reaching_a_mouth(pieces, piece, mouths, plane, log)
    return pieces, connected[pieces.ends[:, 0]], np.where(connected[node], node, -1)


def _drained(
    job: RiverImport, pieces: Channels, is_kept: Flags, mouths: Ints, stops: Flags, plane: Plane
) -> tuple[Channels, Flags, Drainage, Floats, Shapes, Shapes]:
    """What `up_to_the_stops` and `drainage_of` give, then the kept and other lines in degrees."""
    kept = pieces if is_kept.all() else pieces.take(is_kept)
    channels, is_open = up_to_the_stops(job, kept, mouths, stops)
    drainage, distance = drainage_of(channels, mouths)
    every = _in_degrees(job, pieces, plane)
    # They are turned to run with the flow, which the map shows with arrows.
    drawn = (every if is_kept.all() else every[is_kept]).turned(drainage.starts_low)
    return channels, is_open, drainage, distance, drawn.shapes, every[~is_kept].shapes


def _in_degrees(job: RiverImport, pieces: Channels, plane: Plane) -> FlatLines:
    """Projecting is slow, so it is done once for each node, and once for all ways to cut."""
    flat, nodes = pieces.flat, pieces.node_points()
    nodes[np.isnan(nodes[:, 0])] = flat.tips[0, 0]
    tips = plane.lon_lat(nodes).take(pieces.ends, axis=0)
    is_off = nodes.take(pieces.ends, axis=0) != flat.tips
    is_off = is_off[..., 0] | is_off[..., 1]
    tips[is_off] = plane.lon_lat(flat.tips[is_off])
    project = partial(plane.lon_lat, flat.vertices)
    vertices = job.stages.once("degrees", None, job.log, project, flat.vertices, plane)
    return FlatLines.unmade(tips, vertices, flat.runs)


def _projected(lon_lat: Floats, lines: RiverLines) -> Floats:
    xy, is_known = np.full_like(lon_lat, np.nan), ~np.isnan(lon_lat[:, 0])
    if is_known.any():
        xy[is_known] = lines.plane.project(lon_lat[is_known], LON_LAT)
    return np.where(np.isfinite(xy), xy, np.nan)


def _listed_at(inventory: _Inventory, rows: Ints) -> BarrierActions | None:
    """The listed actions, by position in `rows`. A twin's serve where its barrier has none."""
    listed, counted = inventory.listed, inventory.counted
    if listed is None:
        return None
    speaker = np.arange(len(counted))
    speaker[counted[listed.site]] = listed.site
    speaker[listed.site] = listed.site
    position = np.full(len(counted), -1)
    position[speaker[rows]] = np.arange(len(rows))
    return replace(listed, site=position[listed.site]).take(position[listed.site] >= 0)


def _mouth_rows(lon_lat: Floats, taken: set[str], species: int) -> Barriers:
    """Named so that they clash with no barrier."""
    count = len(lon_lat)
    free = (name for n in range(1, count + len(taken) + 1) if (name := f"{MOUTH}-{n}") not in taken)
    return open_rows([next(free) for _ in range(count)], MOUTH, lon_lat, species)
