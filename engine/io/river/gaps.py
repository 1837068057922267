"""Streams that stop short of the river that they run to, by a slip of the pen or at a lake."""

from dataclasses import replace

import numpy as np

from ...core.remedies import Remedy, change_setting, confirming
from ...runtime.arrays import Floats, Ints
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.study import FOLLOW_FLOW
from .hydrography.channels import cut, fused, place
from .hydrography.drainage import Gaps, above, dead_ends, flows, gaps_at
from .hydrography.lines import RiverLines
from .hydrography.mouths import join_remedy
from .hydrography.noding import TOUCHING, joining_pieces
from .inventory.names import agreement

_SLIP, _LAKE = 10.0, 2_000.0
"""Metres across which a stream is joined to any other, and to the head of one with its name."""
ALL_ARE_MOUTHS = Remedy("Take every end as a mouth", "outlet", value=FOLLOW_FLOW)
_NONE_ARE_JOINED = change_setting("Leave all gaps open", "gap", 0)


def with_gaps_joined(lines: RiverLines, outlets: Floats | None, log: ImportLog) -> RiverLines:
    """As a mouth, such an end would let fish in above every barrier on the river it runs to.

    `outlets` are those that the user names. Their own rivers end there, and are joined to none.
    """
    channels, piece = lines.channels, lines.channels.piece_of_node
    ends = np.setdiff1d(dead_ends(channels), lines.stumps)
    if len(ends) < 2 or not log.settings.gap:
        return lines
    gaps = gaps_at(channels, ends, _SLIP)
    _across_lakes(lines, ends, gaps)
    is_loose = np.bincount(piece[ends])[piece[ends]] == 1
    if outlets is not None:
        points = shapely.points(np.clip(outlets, -1e9, 1e9))
        named = channels.flat.tree.query_nearest(points)[1]
        is_loose &= ~np.isin(piece[ends], piece[channels.ends[named, 0]])
    slips = np.flatnonzero(is_loose & (gaps.metres > TOUCHING) & (gaps.line >= 0))
    slips = slips[np.argsort(gaps.metres[slips], kind="stable")]
    is_first = joining_pieces(piece[ends[slips]], piece[channels.ends[gaps.line[slips], 0]])
    slips = np.sort(slips[is_first | (gaps.metres[slips] <= _SLIP)])
    if not len(slips):
        return lines
    ends, far_side = ends[slips], gaps.far_side[slips]
    stakes = above(channels, channels.habitat.sum(axis=1))[ends]
    spots = map(lines.plane.lon_lat, (channels.node_points()[ends], far_side))
    undo = ALL_ARE_MOUTHS if outlets is None else _NONE_ARE_JOINED
    for spot, far, metres, stake in zip(*spots, gaps.metres[slips], stakes, strict=True):
        other = "another" if metres <= _SLIP else "the head of one with its name, as at a lake,"
        message = (
            f"A stream stops {log.lengths.m(metres, 1)} short of {other} at {place(spot)}. That "
            "is taken for a gap, not a mouth, and they are joined."
        )
        agree = confirming(replace(join_remedy(spot, far), advice="Confirm it"))
        log.note_at("gap", message, spot, remedies=(agree, undo), stake=stake)
    if len(slips) > 1:
        text = f"{len(slips):,} streams stop short of another, and are joined to it across the gap."
        log.sum_up("gap", text, undo)
    channels, met = cut(channels, gaps.line[slips], shapely.points(far_side), 1.0)
    joined = fused(channels, np.c_[ends, met])
    stumps = joined.ends[np.isin(channels.ends, lines.stumps)]
    return replace(lines, channels=joined, stumps=stumps)


def _across_lakes(lines: RiverLines, ends: Ints, gaps: Gaps) -> None:
    """Adds to `gaps` the nearest head of another piece that has the name of each end's stream."""
    channels, piece = lines.channels, lines.channels.piece_of_node
    xy, is_named = channels.node_points(), channels.name != ""
    is_open = np.isin(lines.end[channels.feature], ["", "clipped"])
    last = np.flatnonzero(is_named & is_open & np.isin(channels.ends[:, 1], ends[gaps.line < 0]))
    first = np.flatnonzero(is_named & (flows(channels)[1][channels.ends[:, 0]] == 0))
    feet, heads = channels.ends[last, 1], channels.ends[first, 0]
    tree = shapely.STRtree(shapely.points(xy[heads]))
    foot, head = tree.query(shapely.points(xy[feet]), "dwithin", _LAKE)
    metres = np.hypot(*(xy[feet[foot]] - xy[heads[head]]).T)
    is_same = agreement(channels.name[last[foot]], channels.name[first[head]]) > 0
    is_same &= piece[feet[foot]] != piece[heads[head]]
    # Two forks of one name that end side by side do not run into each other's heads.
    lower_ends = np.zeros((channels.node_count, 2))
    lower_ends[piece[ends]] = xy[ends]
    is_same &= metres < np.hypot(*(xy[feet[foot]] - lower_ends[piece[heads[head]]]).T)
    for at in np.flatnonzero(is_same)[np.argsort(-metres[is_same], kind="stable")]:
        row = np.searchsorted(ends, feet[foot[at]])
        gaps.metres[row], gaps.line[row] = metres[at], first[head[at]]
        gaps.far_side[row] = xy[heads[head[at]]]
