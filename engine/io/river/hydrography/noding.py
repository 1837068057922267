"""Joining lines by where they are drawn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ....runtime.arrays import Flags, Floats, Ints, Shapes
from ....runtime.geodata import shapely
from ...log import ImportLog
from ...tables.crs import Plane
from .channels import Channels, cut, fused, lines_near, middles

TOUCHING = 0.05
"""Metres within which a line's end is on another line."""
_OVERSHOOT = 10.0
"""Metres by which a line may run past the junction that its routing names."""


def spot_numbers(xy: Floats) -> Ints:
    """Points that are the same to a millimetre get the same number."""
    x, y = np.rint(xy * 1000).T
    if not (len(xy) and (np.ptp(x) + 1) * (np.ptp(y) + 1) < 2**62):
        return np.unique(x + 1j * y, return_inverse=True)[1]
    # Whole numbers sort far faster than pairs.
    x, y = ((axis - axis.min()).astype(np.int64) for axis in (x, y))
    return np.unique(x * (y.max() + 1) + y, return_inverse=True)[1]


def joined_by_geometry(
    channels: Channels, plane: Plane, log: ImportLog, ids: Ints | None = None
) -> Channels:
    """Ends that touch always join. A wider gap is closed only between separate pieces, so that
    it never opens a way round a barrier. `ids` are each line's upper and lower routing id."""
    tips = channels.flat.tips.reshape(-1, 2)
    node = spot_numbers(tips)
    channels = replace(channels, ends=node.reshape(-1, 2), node_count=int(node.max(initial=-1)) + 1)

    points = np.empty((channels.node_count, 2))
    points[node] = tips
    reach = max(log.settings.gap, TOUCHING)
    tree = channels.flat.tree
    node, line = lines_near(tree, points, reach)
    foreign = (channels.ends[:, 0][line] != node) & (channels.ends[:, 1][line] != node)
    node, line = node[foreign], line[foreign]
    gap = shapely.distance(shapely.points(points[node]), channels.lines[line])
    order = np.lexsort((line, node, gap))
    order = order[gap[order] <= reach]
    if ids is not None and len(order):
        is_settled = _is_settled(channels, ids, node[order], line[order], reach)
        # A copy of other lines must still be cut where they are, or it would not be found.
        is_settled[is_settled] = ~_is_covered(channels.lines[line[order[is_settled]]], tree)
        order = order[~is_settled]
    node, line, gap = node[order], line[order], gap[order]

    if not len(node):
        return channels

    piece = channels.piece_of_node
    joins = (gap <= TOUCHING) | joining_pieces(piece[node], piece[channels.ends[line, 0]])
    node, line, gap = node[joins], line[joins], gap[joins]
    old_nodes = channels.node_count
    tolerance = np.where(gap > TOUCHING, reach, TOUCHING)
    channels, met = cut(channels, line, shapely.points(points[node]), tolerance)
    _report(node, met >= old_nodes, gap, plane.lon_lat(points[node]), log)
    return fused(channels, np.c_[node, met])


def _is_settled(channels: Channels, ids: Ints, node: Ints, line: Ints, reach: float) -> Flags:
    """Whether the routing joins each node elsewhere than to the middle of the line it lies on."""
    id_count = ids.max() + 2
    codes = channels.ends[:, :, None] * id_count + ids[:, None, :] + 1
    agrees = np.isin(codes[..., 1], codes[..., 0]) & (ids[:, 1:] >= 0)
    shares_id = np.isin(node[:, None] * id_count + ids[line] + 1, codes) & (ids[line] >= 0)
    tips = channels.flat.tips[line] - channels.node_points()[node, None]
    to_tip = np.linalg.norm(tips, axis=2).min(axis=1)
    overshoots = shares_id.any(axis=1) & (to_tip <= _OVERSHOOT)
    return np.asarray((np.isin(node, channels.ends[agrees]) | overshoots) & (to_tip > reach))


def _is_covered(lines: Shapes, tree: shapely.STRtree) -> Flags:
    """Whether other lines run along the whole of each of these."""
    shares = np.linspace(0.05, 0.95, 7)
    samples = shapely.line_interpolate_point(lines[:, None], shares, normalized=True).ravel()
    count = np.bincount(tree.query(samples, "dwithin", TOUCHING)[0], minlength=len(samples))
    return np.asarray((count.reshape(-1, len(shares)) > 1).all(axis=1))


def joining_pieces(from_piece: Ints, to_piece: Ints) -> Flags:
    """Which links join pieces that the links before them have not already joined."""
    joins = np.zeros(len(from_piece), bool)
    leader = np.arange(max(from_piece.max(initial=0), to_piece.max(initial=0)) + 1).tolist()
    for at, pair in enumerate(np.c_[from_piece, to_piece].tolist()):
        for side in range(2):
            while leader[pair[side]] != pair[side]:
                leader[pair[side]] = leader[leader[pair[side]]]
                pair[side] = leader[pair[side]]
        joins[at] = pair[0] != pair[1]
        leader[pair[0]] = pair[1]
    return joins


def _report(node: Ints, is_midway: Flags, gap: Floats, spots: Floats, log: ImportLog) -> None:
    for at in np.unique(node, return_index=True)[1]:
        if gap[at] > TOUCHING:
            log.note_at(
                "gap", f"A gap of {log.lengths.m(gap[at], 2)} was closed.", spots[at], stake=0.0
            )
        elif is_midway[at]:
            log.note_at("midway", "A line ends on the middle of another.", spots[at], stake=0.0)


def without_duplicates(channels: Channels, plane: Plane, log: ImportLog) -> Channels:
    """A copy would count its habitat twice, and let fish swim round a barrier on the original."""
    key = np.sort(channels.ends, axis=1) @ (channels.node_count, 1)
    order = np.flatnonzero(pd.Index(key).duplicated(keep=False))
    order = order[np.lexsort((-channels.habitat[order].sum(axis=1), key[order]))]
    is_copy = np.zeros(len(channels), bool)
    for distance in range(1, len(order)):
        first, later = order[:-distance], order[distance:]
        alike = key[first] == key[later]
        if not (alike & ~is_copy[later]).any():
            break
        first, later = first[alike & ~is_copy[later]], later[alike & ~is_copy[later]]
        apart = shapely.hausdorff_distance(channels.lines[first], channels.lines[later])
        is_copy[later] |= (apart <= 2 * TOUCHING) & (channels.km[later] > 0)
    if not is_copy.any():
        return channels
    copies = channels.take(is_copy)
    spots = plane.lon_lat(middles(copies.lines))
    for spot, km, habitat in zip(spots, copies.km, copies.habitat.sum(axis=1), strict=True):
        message = f"{log.lengths.m(1000 * km)} of line is drawn twice."
        log.note_at("duplicate", message, spot, habitat=habitat, stake=0.0)
    return channels.take(~is_copy)
