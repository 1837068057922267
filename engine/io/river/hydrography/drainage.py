"""What flows where, by the direction that the lines have."""

from typing import NamedTuple

import numpy as np

from ....river.model.river import sum_above, sum_below
from ....runtime.arrays import Floats, Ints
from ....runtime.geodata import shapely
from ....runtime.graphs import components, shortest_ways
from .channels import Channels


def flows(channels: Channels) -> tuple[Ints, Ints]:
    """For each node, how many lines leave it and how many arrive. A ring does neither."""
    starts, stops = channels.ends[channels.ends[:, 0] != channels.ends[:, 1]].T
    count = channels.node_count
    return np.bincount(starts, minlength=count), np.bincount(stops, minlength=count)


def dead_ends(channels: Channels) -> Ints:
    """The nodes that lines flow into and none leaves."""
    leaving, arriving = flows(channels)
    return np.flatnonzero((leaving == 0) & (arriving > 0))


def above(channels: Channels, amount: Floats) -> Floats:
    """For each node, the lines' amounts that drain through it by the shortest way down."""
    count, ends = channels.node_count, channels.ends
    own = np.bincount(ends[:, 1], amount, count).astype(float)
    sinks = dead_ends(channels)
    if not len(sinks):
        return own
    distance, leaves_by, _ = shortest_ways(
        ends[:, ::-1], channels.km + 1e-9, count, sinks, directed=True
    )
    order = np.argsort(distance, kind="stable")
    position = np.argsort(order, kind="stable")
    below = np.where(leaves_by >= 0, position[ends[leaves_by, 1]], -1)
    return sum_above(below[order], own[order])[position]


def km_pointing_at(ends: Ints, km: Floats, count: int) -> Floats:
    """For each node, the length of line whose direction would be right if it were the mouth."""
    piece = components(ends, count)
    roots = np.unique(piece, return_index=True)[1]
    distance, arrives_by, _ = shortest_ways(ends, km + 1e-9, count, roots)
    order = np.argsort(distance, kind="stable")
    line = arrives_by[order]
    points_away = ends[line, 1] == order
    km = np.where(line >= 0, km[line], 0)
    at_root = np.bincount(piece[order], km * ~points_away)
    # Moving the mouth along a line turns that one line from wrong to right, or the reverse.
    position = np.argsort(order, kind="stable")
    before = np.where(line >= 0, position[ends[line, 1 - points_away]], -1)
    return at_root[piece] + sum_below(before, np.where(points_away, km, -km))[position]


class Gaps(NamedTuple):
    """From each of some dead ends to another river: infinitely wide where there is none near."""

    metres: Floats
    line: Ints
    far_side: Floats


def gaps_at(channels: Channels, nodes: Ints, widest: float) -> Gaps:
    """Two rivers that end side by side have no gap between them: both have reached the shore."""
    gaps = Gaps(np.full(len(nodes), np.inf), np.full(len(nodes), -1), np.zeros((len(nodes), 2)))
    piece = channels.piece_of_node
    if len(np.unique(piece[nodes])) < 2:
        return gaps
    xy = channels.node_points()[nodes]
    points = shapely.points(xy)
    end, line = channels.flat.tree.query(points, "dwithin", widest)
    foreign = piece[nodes[end]] != piece[channels.ends[line, 0]]
    end, line = end[foreign], line[foreign]
    metres = shapely.distance(points[end], channels.lines[line])
    order = np.lexsort((line, metres, end))
    nearest = order[np.unique(end[order], return_index=True)[1]]
    end, line, metres = end[nearest], line[nearest], metres[nearest]
    far_side = shapely.get_coordinates(shapely.shortest_line(channels.lines[line], points[end]))[
        ::2
    ]
    sinks = dead_ends(channels)
    to_sea = shortest_ways(channels.ends, channels.km + 1e-9, channels.node_count, sinks)[0]
    along = shapely.line_locate_point(channels.lines[line], shapely.points(far_side))
    left = 1000 * to_sea[channels.ends[line, 1]] + shapely.length(channels.lines[line]) - along
    real = left > 2 * metres + 10
    gaps.metres[end[real]], gaps.line[end[real]] = metres[real], line[real]
    gaps.far_side[end[real]] = far_side[real]
    return gaps
