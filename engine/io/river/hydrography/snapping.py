"""Putting barrier points on the lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....runtime.arrays import Flags, Floats, Ints, Shapes
from ....runtime.geodata import shapely
from ....runtime.graphs import components
from ...flat_lines import FlatLines
from ...formats.table import Table
from ...study.settings import Settings
from ...tables.crs import LON_LAT, Plane, degrees_as_metres, fits_degrees, swapped_axes
from ..barriers import Barriers
from ..inventory.names import ITS_RECEIVER, agreement
from .channels import Channels, cut_along, lines_near

ONE_SPOT = 0.25
"""Metres within which a barrier is on a junction, or on another barrier: above the rounding of
six-decimal degrees, and well below a metre."""

_ON_THE_LINE = 1.0
"""Metres. A barrier this near was put on its line on purpose."""
_OUTWEIGHED = 4
"""A name alone does not move a crossing off an unnamed line that is this many times nearer:
surveyors often give a tributary the name of the river that it joins."""
_CLOSE = 30.0
"""Metres within which most barriers have their line. It changes only the speed."""
_NEAR_TIE = 2
_ITS_REACH = 2
_INSIDE = 1.0
"""Metres from a junction at which a barrier blocks only its own line."""


@dataclass(frozen=True, eq=False)
class Snaps:
    """Where each barrier would go, however far. Shapes: (barriers,) and (barriers, 2)."""

    line: Ints
    spot: Floats
    along: Floats
    """Metres from the start of its line."""
    length: Floats
    """Of that line."""
    metres: Floats
    """NaN for a barrier that has no coordinates."""
    is_placed: Flags
    evidence: Ints
    """Above 0 if its name, its reach or the user speaks for the line; below 0 if against."""
    rival_line: Ints
    """On another stream that it could as well be on, or −1."""
    rival_spot: Floats
    rival_metres: Floats


def in_plane(table: Table, xy: Floats, crs: Any, lines: FlatLines, plane: Plane) -> Floats:
    """A layer's points in the lines' plane; refused if they make sense only when read otherwise."""
    corners = lines.corners
    margin = 1_000 + 0.1 * np.ptp(corners, axis=0).max()

    def share_inside(points: Floats) -> float:
        inside = ((points > corners[0] - margin) & (points < corners[1] + margin)).all(axis=1)
        return float(inside.sum() / max((~np.isnan(xy[:, 0])).sum(), 1))

    points = plane.project(xy, crs)
    if share_inside(points) == 0:
        if share_inside(plane.project(xy[:, ::-1], crs)) > 0:
            raise swapped_axes(table)
        if fits_degrees(xy) and share_inside(plane.project(xy, LON_LAT)) > 0:
            raise degrees_as_metres(table, crs)
    return np.where(np.isfinite(points), points, np.nan)


def snaps_of(
    channels: Channels, barriers: Barriers, xy: Floats, told: Floats, settings: Settings
) -> Snaps:
    """`told` is a point by the line that the user puts each barrier on, or NaN."""
    limit, tree = max(settings.snap, 1e-3), channels.flat.tree
    xy = np.where(np.isnan(xy), told, xy)
    points, located = shapely.points(xy), np.flatnonzero(~np.isnan(xy).any(axis=1))
    line, metres = np.full(len(xy), -1), np.full(len(xy), np.nan)
    line[located], metres[located] = _nearest(tree, xy[located], points[located])
    is_told = ~np.isnan(told[:, 0])
    if len(located) and metres[located].min() > max(limit, 5_000) and not is_told.any():
        apart = settings.lengths.km(np.nanmin(metres) / 1000, 0)
        raise InputError(
            f"No barrier lies near the river lines: the nearest is {apart} away. "
            "Check that the files cover the same area, that each CRS is right, and that "
            "no axes are swapped."
        )
    is_placed, nearest, stream = (metres <= limit) | is_told, line.copy(), _streams(channels)
    evidence = np.zeros(len(xy), np.int64)
    evidence[located] = _evidence(channels, barriers, located, line[located])

    has_clues = (barriers.stream != "") | (barriers.reach != "")
    in_doubt = is_placed & ~is_told & (has_clues | (metres > _ON_THE_LINE))
    reach = np.where(has_clues, limit, np.minimum(limit, _NEAR_TIE * metres))[in_doubt]
    row, other = tree.query(points[in_doubt], "dwithin", reach)
    row = np.flatnonzero(in_doubt)[row]
    apart = shapely.distance(points[row], channels.lines[other])
    said = _evidence(channels, barriers, row, other)

    is_dam = barriers.is_dam
    is_credible = is_dam[row] | (apart <= _OUTWEIGHED * metres[row])
    is_credible |= (evidence[row] < 0) & (said > 0)
    is_credible &= (metres[row] > _ON_THE_LINE) & ((said > 0) | (evidence[row] == ITS_RECEIVER))
    wins = _best((said > evidence[row]) & (is_credible | (said == _ITS_REACH)), row, -said, apart)
    line[row[wins]], metres[row[wins]], evidence[row[wins]] = other[wins], apart[wins], said[wins]
    for each in np.flatnonzero(is_told):
        pieces = np.flatnonzero(stream == stream[tree.nearest(shapely.Point(told[each]))])
        away = shapely.distance(points[each], channels.lines[pieces])
        line[each], metres[each], evidence[each] = pieces[away.argmin()], away.min(), _ITS_REACH

    is_tie = (apart <= _NEAR_TIE * metres[row]) & (metres[row] > _ON_THE_LINE)
    is_tie &= (said == evidence[row]) & (said <= 0)
    is_rival = is_tie | (said > np.maximum(evidence[row], 0)) | (other == nearest[row])
    is_rival &= stream[other] != stream[line[row]]
    rivals = _best(is_rival, row, -said, apart)
    rival_line, rival_metres = np.full(len(xy), -1), np.full(len(xy), np.nan)
    rival_line[row[rivals]], rival_metres[row[rivals]] = other[rivals], apart[rivals]
    place = _places(channels, line, points, inside=(line != nearest) | is_told)
    rival_spot = _places(channels, rival_line, points, inside=rival_line >= 0)[0]
    return Snaps(line, *place, metres, is_placed, evidence, rival_line, rival_spot, rival_metres)


def cut_at(channels: Channels, snaps: Snaps, rows: Flags) -> tuple[Channels, Ints]:
    """The lines cut at these barriers, and each barrier's node, or −1."""
    node = np.full(len(rows), -1)
    cuts = snaps.line[rows], snaps.along[rows], snaps.length[rows]
    channels, node[rows] = cut_along(channels, *cuts, ONE_SPOT)
    return channels, node


def _nearest(tree: "shapely.STRtree", xy: Floats, points: Shapes) -> tuple[Ints, Floats]:
    """The tree's own search is slow, so it is left the points that are far off, or tied."""
    row, near = lines_near(tree, xy, _CLOSE)
    apart = shapely.distance(points[row], tree.geometries[near])
    line, metres = np.full(len(xy), -1), np.full(len(xy), _CLOSE)
    np.minimum.at(metres, row, apart)
    is_least = (apart <= metres[row] + 1e-6) & (metres[row] < _CLOSE - 1)
    line[row[is_least]] = near[is_least]
    rest = np.flatnonzero(np.bincount(row[is_least], minlength=len(xy)) != 1)
    (_, line[rest]), metres[rest] = tree.query_nearest(
        points[rest], return_distance=True, all_matches=False
    )
    return line, metres


def _streams(channels: Channels) -> Ints:
    """A number for each stretch between junctions, however many lines it is drawn in."""
    ends = channels.ends.ravel()
    plain = np.flatnonzero(channels.degree()[ends] == 2)
    pairs = plain[np.argsort(ends[plain], kind="stable")].reshape(-1, 2) // 2
    return components(pairs, len(channels))


def _evidence(channels: Channels, barriers: Barriers, rows: Ints, lines: Ints) -> Ints:
    on_reach = (barriers.reach[rows] != "") & (barriers.reach[rows] == channels.reach[lines])
    return np.where(on_reach, _ITS_REACH, agreement(barriers.stream[rows], channels.name[lines]))


def _best(allowed: Flags, row: Ints, first: Ints, then: Floats) -> Ints:
    """For each barrier with any allowed candidate, the least by two measures."""
    order = np.flatnonzero(allowed)
    order = order[np.lexsort((then[order], first[order]))]
    return order[np.unique(row[order], return_index=True)[1]]


def _places(
    channels: Channels, line: Ints, points: Shapes, *, inside: Flags
) -> tuple[Floats, Floats, Floats]:
    """The nearest spot on each line, as `Snaps` has it; where `inside`, clear of its ends."""
    found, rows = np.full((len(line), 4), np.nan), np.flatnonzero(line >= 0)
    rows = rows[np.argsort(channels.feature[line[rows]], kind="stable")]  # As they lie in memory.
    lines = channels.lines[line[rows]]
    length = shapely.length(lines)
    margin = np.minimum(_INSIDE * inside[rows], length / 2)
    along = np.nan_to_num(shapely.line_locate_point(lines, points[rows]))
    spots = shapely.line_interpolate_point(lines, np.clip(along, margin, length - margin))
    along = np.nan_to_num(shapely.line_locate_point(lines, spots))
    found[rows] = np.c_[shapely.get_coordinates(spots), along, length]
    return found[:, :2], found[:, 2], found[:, 3]
