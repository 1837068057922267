"""Where fish enter, when the user says so, and the pieces of river that they cannot reach."""

import numpy as np

from ....core.errors import InputError
from ....core.remedies import Remedy
from ....runtime.arrays import Flags, Floats, Ints
from ....runtime.geodata import shapely
from ....runtime.graphs import components
from ...log import ImportLog
from ...study.corrections import Correction
from ...tables.crs import Plane
from .channels import Channels, cut, place
from .lines import RiverLines
from .noding import TOUCHING

_FARTHEST_OUTLET = 2_000.0
WIDEST_GAP = 500.0
"""Metres up to which joining two pieces is offered."""


def at_outlets(lines: RiverLines, outlets: Floats, log: ImportLog) -> tuple[Channels, Ints]:
    """Each outlet goes to a line's loose end if one is about as near as any line."""
    channels, lon_lat = lines.channels, lines.plane.lon_lat(outlets)
    points = shapely.points(outlets)
    (_, line), distance = channels.flat.tree.query_nearest(
        points, return_distance=True, all_matches=False
    )
    if len(line) < len(points) or distance.max() > max(_FARTHEST_OUTLET, log.settings.snap):
        worst = int(np.argmax(distance)) if len(line) == len(points) else 0
        how_far = f"{log.lengths.km(distance[worst] / 1000)}" if len(line) == len(points) else "far"
        raise InputError(
            f"The outlet at {place(lon_lat[worst])} lies {how_far} from every line in "
            f"{lines.name}. Give it as LON,LAT, longitude first; check that it is not swapped."
        )
    loose = np.flatnonzero(channels.degree() == 1)
    mouths = np.full(len(points), -1)
    if len(loose):
        tree = shapely.STRtree(shapely.points(channels.node_points()[loose]))
        (_, nearest), to_end = tree.query_nearest(points, return_distance=True, all_matches=False)
        mouths = np.where(to_end <= 2 * distance + 5, loose[nearest], -1)
    midway = mouths < 0
    channels, mouths[midway] = cut(channels, line[midway], points[midway], TOUCHING)
    for spot, stake in zip(lon_lat[midway], _lesser_sides(channels, mouths[midway]), strict=True):
        message = f"The outlet at {place(spot)} is not at a line's end; lines on both sides count."
        log.note_at("mouth", message, spot, stake=stake)
    return channels, np.unique(mouths)


def _lesser_sides(channels: Channels, nodes: Ints) -> Floats:
    """For each node, the habitat on all sides of it but the largest."""
    if not len(nodes):
        return np.empty(0)
    line, side = np.nonzero(np.isin(channels.ends, nodes))
    ends = channels.ends.copy()
    ends[line, side] = channels.node_count + np.arange(len(line))
    piece = components(ends, channels.node_count + len(line))
    habitat = np.bincount(piece[ends[:, 0]], channels.habitat.sum(axis=1))
    sides = (
        habitat[np.unique(piece[ends[line, side]][channels.ends[line, side] == node])]
        for node in nodes
    )
    return np.array([each.sum() - each.max() for each in sides])


def join_remedy(spot: Floats, far_side: Floats) -> Remedy:
    return Correction("join", at=tuple(spot), to=tuple(far_side)).as_remedy("Join the gap")


def reaching_a_mouth(
    channels: Channels, piece: Ints, mouths: Ints, plane: Plane, log: ImportLog
) -> Flags:
    """For each node, whether its piece has a mouth. Reports the pieces that have none."""
    connected = np.isin(piece, piece[mouths])
    is_kept = connected[channels.ends[:, 0]]
    if not len(lost := channels.take(~is_kept & ~channels.is_aside)):
        return connected
    kept = channels.lines[is_kept]
    (_, nearest), gap = shapely.STRtree(kept).query_nearest(
        lost.lines, return_distance=True, all_matches=False
    )
    order = np.argsort(gap, kind="stable")
    _, first, group = np.unique(piece[lost.ends[order, 0]], True, True)
    closest = order[first]
    bridges = shapely.shortest_line(lost.lines[closest], kept[nearest[closest]])
    spots = plane.lon_lat(shapely.get_coordinates(bridges)).reshape(-1, 2, 2)
    km = np.bincount(group, lost.km[order])
    habitat = np.bincount(group, lost.habitat[order].sum(axis=1))
    if len(km) > 1:
        pieces = f"{len(km):,} pieces of river, {log.lengths.km(km.sum())} in all,"
        log.sum_up("cut_off", f"{pieces} reach no outlet, and are left out.")
    for at in np.argsort(-km, kind="stable"):
        metres, (spot, far_side) = gap[closest[at]], spots[at]
        message = (
            f"{log.lengths.km(km[at], 2)} of river reaches no outlet, and is left out. The gap to "
            f"the nearest line that does is {log.lengths.m(metres, 1)}, at {place(spot)}."
        )
        remedies = (join_remedy(spot, far_side),) if TOUCHING < metres <= WIDEST_GAP else ()
        log.note_at("cut_off", message, spot, "", habitat[at], remedies, stake=habitat[at])
    return connected
