"""Where lines that name no nodes meet."""

import numpy as np

from .....runtime.arrays import Flags, Ints, Shapes
from .....runtime.geodata import shapely
from ....river.hydrography.channels import cut, end_points, fused, middles
from ....river.hydrography.noding import TOUCHING
from ...assembly import Sheet
from .network import RoadLines

_ALONG = 0.05
"""Metres within which one line runs along another."""


def split_at_junctions(lines: Shapes, spot: Ints, is_apart: Flags) -> tuple[Shapes, Ints, Ints]:
    """The pieces, their nodes and their lines. A bridge or tunnel is met only where a line ends.

    `spot` has a number for each vertex, which is the same for those that touch.
    """
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_first, is_last = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    is_tip = np.bincount(spot, is_first | is_last)[spot] > 0
    is_shared = np.bincount(spot, ~is_apart[line])[spot] > 1
    is_cut = (is_tip | (is_shared & ~is_apart[line])) & ~is_first & ~is_last
    vertex = np.repeat(np.arange(len(xy)), 1 + is_cut)
    starts = is_first[vertex] | (np.diff(vertex, prepend=-1) == 0)
    first = np.flatnonzero(starts)
    tips = spot[vertex[np.c_[first, np.r_[first[1:], len(vertex)] - 1]]]
    ends = np.unique(tips.ravel(), return_inverse=True)[1].reshape(-1, 2)
    pieces = np.asarray(shapely.linestrings(xy[vertex], indices=np.cumsum(starts) - 1))
    return pieces, ends, line[vertex[first]]


def with_overlaps_cut(roads: RoadLines) -> RoadLines:
    """Where a link lies along a longer one, that is cut at its ends, so that the two can be one."""
    lines, length = roads.lines, shapely.length(roads.lines)
    xy = middles(lines)
    part, whole = shapely.STRtree(lines).query(shapely.box(*(xy - _ALONG).T, *(xy + _ALONG).T))
    is_longer = (length[whole] > length[part] + 2 * _ALONG) & (length[part] > 20 * _ALONG)
    part, whole = part[is_longer], whole[is_longer]
    for spots in (xy, *end_points(lines).transpose(1, 0, 2)):
        is_along = shapely.dwithin(shapely.points(spots[part]), lines[whole], _ALONG)
        part, whole = part[is_along], whole[is_along]
    if not len(part):
        return roads
    tips = shapely.points(end_points(lines[part]).reshape(-1, 2))
    channels, met = cut(roads.as_channels(), np.repeat(whole, 2), tips, _ALONG)
    return roads.with_channels(fused(channels, np.c_[roads.ends[part].ravel(), met]))


def with_gaps_closed(sheet: Sheet, roads: RoadLines, is_apart: Flags) -> RoadLines:
    """A dead end joins the nearest road within the gap, unless that passes over or under it."""
    channels, gap = roads.as_channels(), max(sheet.log.settings.gap, TOUCHING)
    loose = np.flatnonzero(channels.degree() == 1)
    points = shapely.points(channels.node_points()[loose])
    end, link = shapely.STRtree(roads.lines).query(points, "dwithin", gap)
    neighbour = np.zeros(channels.node_count, np.int64)
    neighbour[roads.ends] = roads.ends[:, ::-1]
    is_own = (roads.ends[link] == neighbour[loose[end], None]).any(axis=1)
    at_tip = shapely.dwithin(points[end], shapely.boundary(roads.lines[link]), gap)
    end, link = (each[~is_own & (at_tip | ~is_apart[link])] for each in (end, link))
    apart = shapely.distance(points[end], roads.lines[link])
    order = np.argsort(apart, kind="stable")
    nearest = order[np.unique(end[order], return_index=True)[1]]
    end, link, apart = end[nearest], link[nearest], apart[nearest]
    spots = roads.lon_lat(shapely.get_coordinates(points[end]))
    for spot, metres in zip(spots[apart > TOUCHING], apart[apart > TOUCHING], strict=True):
        sheet.log.note_at("gap", f"A gap of {sheet.log.lengths.m(metres, 2)} was closed.", spot)
    channels, met = cut(channels, link, points[end], gap)
    return roads.with_channels(fused(channels, np.c_[loose[end], met]))
