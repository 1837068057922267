"""Canals and pipes: no habitat, no way round a barrier, and no mouths."""

from dataclasses import replace

import numpy as np

from ....core.remedies import change_setting
from ....runtime.arrays import Flags
from ....runtime.graphs import shortest_ways
from ...log import ImportLog
from ...meanings.aspects import in_words
from ...study.corrections import Correction
from .channels import Channels, middles, place, trimmed
from .drainage import above, dead_ends
from .lines import RiverLines

_CLEAR_OF_RIVER = 5.0
"""Metres from a canal's ends within which a barrier is taken to be on the river instead."""
_COUNT_THEM = change_setting("If fish use them, count them", "count_canals", "true")


def without_artificial(lines: RiverLines, log: ImportLog) -> RiverLines:
    """One that is a stream's only way down stays as a way for fish, without its habitat."""
    channels, kind = lines.channels, lines.said.kind.meanings[lines.channels.feature]
    is_pipe, is_canal = kind == "pipe", (kind == "canal") & (not log.settings.count_canals)
    if (is_pipe | is_canal).all():
        log.assume("Every line is a canal, a ditch or a pipe, so all of them count as river.")
        return lines
    if not (is_pipe | is_canal).any():
        return lines
    is_way = _only_ways(channels, is_pipe, is_canal)
    _report(lines, is_pipe, is_canal, is_way, log)
    is_made = is_pipe | is_canal
    lines = replace(lines, channels=replace(channels, habitat=channels.habitat * ~is_made[:, None]))
    # A culvert on a ditch must not snap to the river beside it; a dam by its penstock must.
    ditches = trimmed(channels.take(is_canal & ~is_way), _CLEAR_OF_RIVER)
    return replace(lines.without(is_made & ~is_way), aside=ditches)


def _only_ways(channels: Channels, is_pipe: Flags, is_canal: Flags) -> Flags:
    """The least canal and pipe that drains every stream which has no natural end of its own."""
    is_made, sinks = is_pipe | is_canal, dead_ends(channels)
    is_way = np.zeros(len(channels), bool)
    if not len(sinks):
        return is_way
    made, natural = np.flatnonzero(is_made), channels.ends[~is_made]
    leads_nowhere = np.isin(channels.ends[:, 1], np.setdiff1d(sinks, natural))
    cost = 1e-3 + channels.km * np.where(is_pipe, 100, 1) + 1e4 * leads_nowhere
    pairs = np.r_[channels.ends[made, ::-1], natural, natural[:, ::-1]]
    cost = np.r_[cost[made], np.full(2 * len(natural), 1e-9)]
    link = shortest_ways(pairs, cost, channels.node_count, sinks, directed=True)[1]
    for start in np.unique(natural[np.isin(link[natural], np.arange(len(made)))]).tolist():
        at = link[start]
        while 0 <= at < len(made) and not is_way[made[at]]:
            is_way[made[at]] = True
            at = link[pairs[at, 0]]
    return is_way


def _report(
    lines: RiverLines, is_pipe: Flags, is_canal: Flags, is_way: Flags, log: ImportLog
) -> None:
    channels, rows = lines.channels, np.flatnonzero(is_pipe | is_canal)
    log.assume(
        f"{'Pipes' if log.settings.count_canals else 'Canals, ditches and pipes'} are not habitat, "
        "and fish use one only where it is a stream's only way down."
    )
    habitat = channels.habitat.sum(axis=1)
    upstream = above(channels, habitat)[channels.ends[:, 0]]
    for row, spot in zip(rows, lines.plane.lon_lat(middles(channels.lines[rows])), strict=True):
        what = f"{log.lengths.m(1000 * channels.km[row])} of line at {place(spot)} is "
        what += in_words("pipe" if is_pipe[row] else "canal")
        outcome = ", and is left out."
        if is_way[row]:
            outcome = ". It is a stream's only way down, so fish pass, but it is not habitat."
        if is_pipe[row] and is_way[row]:
            drop = Correction("drop-line", at=tuple(spot)).as_remedy("If they cannot, drop it")
            log.note_at(
                "pipes", what + outcome, spot, "", habitat[row], (drop,), stake=upstream[row]
            )
        else:
            log.note_at("line_left_out", what + outcome, spot, habitat=habitat[row], stake=0.0)
    if is_canal.any():  # One decision settles them all, so they are weighed together.
        message = (
            f"{log.lengths.km(channels.km[is_canal].sum())} of canals and ditches is not habitat."
        )
        log.note("canals", message, _COUNT_THEM, stake=float(habitat[is_canal].sum()))
