"""Which of the ends that lines flow into are mouths, when the user names none."""

from dataclasses import replace

import numpy as np

from ...core.errors import counted
from ...core.remedies import Remedy, confirming
from ...runtime.arrays import Flags, Ints
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..sources.rivers.kinds import INLAND, OPEN_WATER
from ..study.corrections import Correction
from ..study.study import FOLLOW_FLOW, LARGEST_RIVER
from .hydrography.channels import Channels, cut, fused, place
from .hydrography.drainage import above, dead_ends, flows, gaps_at, km_pointing_at
from .hydrography.lines import RiverLines
from .hydrography.mouths import WIDEST_GAP, join_remedy
from .hydrography.noding import TOUCHING
from .hydrography.outlet_error import likeliest_ends, unclear_outlet
from .hydrography.routing import GUESSED, UNROUTED

_SLIP = 10.0
"""Metres within which a stream that stops short of another river is joined to it."""
_SUSPECT = 50.0
"""Metres within which such a gap is a doubt, even where the file or the user says "mouth"."""
_ONLY_LARGEST = Remedy("Keep only the largest river", "outlet", value=LARGEST_RIVER)
_ALL_ARE_MOUTHS = Remedy("Take every end as a mouth", "outlet", value=FOLLOW_FLOW)


def by_flow(lines: RiverLines, outlet: str | None, log: ImportLog) -> tuple[RiverLines, Ints]:
    """The mouths, and the lines as they are once the ends that are no mouths are dealt with."""
    is_trusted = outlet == FOLLOW_FLOW
    if not is_trusted:
        lines = _with_slips_joined(lines, log)
    mouths = np.setdiff1d(dead_ends(lines.channels), lines.stumps)
    if not is_trusted:
        mouths = _fittest(lines, mouths, log, must_be_clear=outlet is None)
        lines, mouths = _without_inland(lines, mouths, log)
    if outlet == LARGEST_RIVER:
        return _largest(lines, mouths, log)
    if not len(mouths):
        raise unclear_outlet(lines, log)
    basis = "the routing columns" if lines.is_routed else "the way the lines are drawn"
    log.assume(f"Fish enter at {counted(len(mouths), 'mouth')}, found from {basis}.")
    _report_meetings(lines, mouths, log)
    if len(mouths) > 1:
        _report_mouths(lines, mouths, log, is_trusted=is_trusted)
    return lines, mouths


def _ending(lines: RiverLines, nodes: Ints, end: str) -> Flags:
    channels = lines.channels
    return np.isin(nodes, channels.ends[lines.end[channels.feature] == end, 1])


def _with_slips_joined(lines: RiverLines, log: ImportLog) -> RiverLines:
    """As a mouth, such an end would let fish in above every barrier on the river it runs to."""
    channels, piece = lines.channels, lines.channels.piece_of_node()
    ends = np.setdiff1d(dead_ends(channels), lines.stumps)
    if len(ends) < 2 or not log.settings.gap:
        return lines
    gaps = gaps_at(channels, ends, _SLIP)
    is_only_end = np.bincount(piece[ends])[piece[ends]] == 1
    slips = np.flatnonzero(is_only_end & (gaps.metres > TOUCHING) & (gaps.line >= 0))
    if not len(slips):
        return lines
    ends, far_side = ends[slips], gaps.far_side[slips]
    stakes = above(channels, channels.habitat.sum(axis=1))[ends]
    spots = map(lines.plane.lon_lat, (channels.node_points()[ends], far_side))
    for spot, far, metres, stake in zip(*spots, gaps.metres[slips], stakes, strict=True):
        message = (
            f"A stream stops {log.lengths.m(metres, 1)} short of another at {place(spot)}. That "
            "is taken for a gap, not a mouth, and they are joined."
        )
        agree = confirming(replace(join_remedy(spot, far), advice="Confirm it"))
        log.note_at("gap", message, spot, remedies=(agree, _ALL_ARE_MOUTHS), stake=stake)
    channels, met = cut(channels, gaps.line[slips], shapely.points(far_side), 1.0)
    joined = fused(channels, np.c_[ends, met])
    stumps = joined.ends[np.isin(channels.ends, lines.stumps)]
    return replace(lines, channels=joined, stumps=stumps)


def _fittest(lines: RiverLines, ends: Ints, log: ImportLog, *, must_be_clear: bool) -> Ints:
    """In each piece, the ends that the routing speaks for most. Several guesses are no answer."""
    channels, piece = lines.channels, lines.channels.piece_of_node()
    of_line = lines.fitness[channels.feature]
    fitness, best = np.full((2, channels.node_count), UNROUTED)
    np.maximum.at(fitness, channels.ends[:, 1], of_line)
    if lines.is_routed:
        ends = ends[np.isin(piece[ends], piece[channels.ends[of_line > UNROUTED, 0]])]
    np.maximum.at(best, piece[ends], fitness[ends])
    is_best = fitness[ends] == best[piece[ends]]
    count = np.bincount(piece[ends[is_best]], minlength=len(piece))
    is_unclear = (count > 1) & (best <= GUESSED)
    if not lines.is_routed:
        flowing = np.setdiff1d(piece[flows(channels)[0] > 0], piece[lines.stumps])
        is_unclear[flowing] |= count[flowing] == 0
    if must_be_clear and is_unclear.any():
        raise unclear_outlet(lines, log)
    others = ends[~is_best]
    habitat = np.bincount(channels.ends[:, 1], channels.habitat.sum(axis=1), channels.node_count)
    for node, spot in zip(others, lines.plane.lon_lat(channels.node_points()[others]), strict=True):
        message = (
            f"A line is drawn flowing to a dead end at {place(spot)}. The routing does not end "
            "the river there, so it is not taken as a mouth."
        )
        log.note_at("mouth", message, spot, remedies=(_ALL_ARE_MOUTHS,), stake=habitat[node])
    return ends[is_best]


def _without_inland(lines: RiverLines, ends: Ints, log: ImportLog) -> tuple[RiverLines, Ints]:
    is_inland = _ending(lines, ends, INLAND)
    if is_inland.all() and len(ends):
        log.assume("Every river ends inland, so fish are taken to enter from its lake or sink.")
    if is_inland.all() or not is_inland.any():
        return lines, ends
    cause = "ends in an inland sink"
    mouths, sinks = ends[~is_inland], ends[is_inland]
    doubted = np.ones(len(sinks), bool)
    return _set_aside(lines, mouths, sinks, cause, doubted, log), mouths


def _largest(lines: RiverLines, ends: Ints, log: ImportLog) -> tuple[RiverLines, Ints]:
    channels, piece = lines.channels, lines.channels.piece_of_node()
    drained = km_pointing_at(channels.ends, channels.km, channels.node_count)
    mouth = ends[np.argsort(-drained[ends], kind="stable")[:1]]
    is_guess = not lines.is_routed and (piece[ends] == piece[mouth[:1]].sum()).sum() != 1
    if is_guess or not len(mouth):
        mouth = likeliest_ends(channels)[0][:1]
    if not len(mouth):
        raise unclear_outlet(lines, log)
    spot = lines.plane.lon_lat(channels.node_points()[mouth])[0]
    log.assume(f"Fish enter only at the mouth that the most river drains to, at {place(spot)}.")
    if is_guess:
        # The choice is as doubtful as the runner-up is close.
        rivals = np.setdiff1d(ends[piece[ends] == piece[mouth]], mouth)
        message = (
            f"The largest river's lines do not all flow one way. The likeliest of its ends, at "
            f"{place(spot)}, is taken as its mouth."
        )
        confirm = confirming(Correction("mouth", at=tuple(spot)).as_remedy("Confirm it"))
        stake = above(channels, channels.habitat.sum(axis=1))[rivals].max(initial=0)
        log.note_at("mouth", message, spot, remedies=(confirm,), stake=stake)
    _report_meetings(lines, mouth, log)
    # A piece that nearly touches another is left to be reported as cut off, with its gap.
    is_near = gaps_at(channels, ends, _SUSPECT).line >= 0
    others = ends[~np.isin(piece[ends], piece[ends[is_near]])]
    cause = "is not part of the largest river"
    return _set_aside(lines, mouth, others, cause, np.zeros(len(others), bool), log), mouth


def _set_aside(
    lines: RiverLines, mouths: Ints, ends: Ints, cause: str, doubted: Flags, log: ImportLog
) -> RiverLines:
    """Leaves out the pieces that have these ends and no mouth."""
    channels, piece = lines.channels, lines.channels.piece_of_node()
    of_line = piece[channels.ends[:, 0]]
    km, habitat = (np.bincount(of_line, each) for each in (channels.km, channels.habitat.sum(1)))
    first = np.unique(piece[ends], return_index=True)[1]
    first = first[~np.isin(piece[ends[first]], piece[mouths])]
    spots = lines.plane.lon_lat(channels.node_points()[ends[first]])
    for at, spot, is_doubt in zip(piece[ends[first]], spots, doubted[first], strict=True):
        message = (
            f"{log.lengths.km(km[at], 2)} of river, down to {place(spot)}, {cause}, and is left "
            "out."
        )
        stake = habitat[at] * is_doubt
        log.note_at("cut_off", message, spot, "", habitat[at], (_ALL_ARE_MOUTHS,), stake=stake)
    is_out = np.isin(of_line, piece[ends[first]])
    aside: Channels = lines.aside.with_aside(channels.take(is_out))
    return replace(lines, channels=channels.take(~is_out), aside=aside)


def _report_meetings(lines: RiverLines, mouths: Ints, log: ImportLog) -> None:
    channels = lines.channels
    guessed = channels.ends[lines.fitness[channels.feature] <= GUESSED, 1]
    mouths = np.intersect1d(mouths[flows(channels)[1][mouths] > 1], guessed)
    if not len(mouths):
        return
    stakes = above(channels, channels.habitat.sum(axis=1))[mouths]
    remedy = Remedy("If one of them is drawn backwards, name the real mouth", "outlet")
    for spot, stake in zip(
        lines.plane.lon_lat(channels.node_points()[mouths]), stakes, strict=True
    ):
        message = f"Several lines flow into the mouth at {place(spot)}."
        log.note_at("mouth", message, spot, remedies=(remedy,), stake=stake)


def _report_mouths(lines: RiverLines, mouths: Ints, log: ImportLog, *, is_trusted: bool) -> None:
    """Lists them, likeliest first. Nothing is at stake at one that the file or user vouches for."""
    channels = lines.channels
    km, habitat = (above(channels, each)[mouths] for each in (channels.km, channels.habitat.sum(1)))
    gaps = gaps_at(channels, mouths, WIDEST_GAP)
    is_suspect = gaps.metres <= _SUSPECT
    is_vouched = (_ending(lines, mouths, OPEN_WATER) | is_trusted) & ~is_suspect
    order = np.lexsort((-km, ~is_vouched, is_suspect))
    is_vouched[np.argmax(km)] = not is_suspect[np.argmax(km)]
    spots, far_sides = map(lines.plane.lon_lat, (channels.node_points()[mouths], gaps.far_side))
    for number, at in enumerate(order, 1):
        message = (
            f"The end at {place(spots[at])}, which drains {log.lengths.km(km[at])} of river, is "
            f"taken as a mouth ({number:,} of {len(mouths):,})."
        )
        remedy = Correction("mouth", at=tuple(spots[at])).as_remedy("Mark each real mouth")
        if gaps.line[at] >= 0 and not is_vouched[at]:
            message += (
                f" It may be a gap: another river passes {log.lengths.m(gaps.metres[at], 1)} away."
            )
            remedy = join_remedy(spots[at], far_sides[at])
        remedies = (remedy, _ONLY_LARGEST, *([] if is_trusted else [_ALL_ARE_MOUTHS]))
        stake = 0.0 if is_vouched[at] else habitat[at]
        log.note_at("mouth", message, spots[at], remedies=remedies, stake=stake)
