"""Which of the ends that lines flow into are mouths, when the user names none."""

from dataclasses import replace

import numpy as np

from ...core.errors import counted
from ...core.remedies import Remedy, add_file
from ...runtime.arrays import Flags, Floats, Ints
from ..log import ImportLog
from ..study.study import FOLLOW_FLOW, LARGEST_RIVER
from .gaps import ALL_ARE_MOUTHS, with_gaps_joined
from .hydrography.channels import Channels, place
from .hydrography.drainage import above, dead_ends, flows, gaps_at, km_pointing_at
from .hydrography.lines import RiverLines
from .hydrography.mouths import WIDEST_GAP, join_remedy
from .hydrography.outlet_error import unclear_outlet
from .hydrography.routing import GUESSED, UNROUTED

_SUSPECT = 50.0
"""Metres within which a gap to another river is a doubt, even where the file says "mouth"."""
_RIVALS_OFFERED, _MOST_MOUTHS_RESTATED = 3, 100
_ONLY_LARGEST = Remedy("Keep only the largest river", "outlet", value=LARGEST_RIVER)


def by_flow(lines: RiverLines, outlet: str | None, log: ImportLog) -> tuple[RiverLines, Ints]:
    """The mouths, and the lines as they are once the ends that are no mouths are dealt with."""
    is_trusted = outlet == FOLLOW_FLOW
    if not is_trusted:
        lines = with_gaps_joined(lines, None, log)
    mouths = np.setdiff1d(dead_ends(lines.channels), lines.stumps)
    rivals: dict[int, Ints] = {}
    if not is_trusted:
        mouths, rivals = _likeliest(lines, _fittest(lines, mouths, log))
        lines, mouths = _without_inland(lines, mouths, log)
    if not len(mouths):
        raise unclear_outlet(lines)
    if outlet == LARGEST_RIVER:
        lines, mouths = _largest(lines, mouths, log)
    else:
        basis = "the routing columns" if lines.is_routed else "the way the lines are drawn"
        statement = f"Fish enter at {counted(len(mouths), 'mouth')}, found from {basis}."
        log.assume(statement, "guessed" if rivals else "measured")
    _ask_which_end(lines, mouths, rivals, log)
    _ask_if_clipped(lines, mouths, log)
    if len(mouths) > 1:
        _report_mouths(lines, mouths, log, is_trusted=is_trusted)
    return lines, mouths


def _ending(lines: RiverLines, nodes: Ints, end: str) -> Flags:
    channels = lines.channels
    return np.isin(nodes, channels.ends[lines.end[channels.feature] == end, 1])


def _most_at(channels: Channels, of_feature: Floats | Ints, sides: slice = slice(1, 2)) -> Floats:
    """For each node, the largest value among the lines that flow into it; −1 if none has any."""
    most = np.full(channels.node_count, -1.0)
    for nodes in channels.ends.T[sides]:
        np.fmax.at(most, nodes, of_feature[channels.feature])
    return most


def _fittest(lines: RiverLines, ends: Ints, log: ImportLog) -> Ints:
    """In each piece, the ends that the routing speaks for most."""
    if not lines.is_routed:
        return ends
    channels, piece = lines.channels, lines.channels.piece_of_node
    fitness, best = _most_at(channels, lines.fitness), np.zeros(channels.node_count)
    ends = ends[np.isin(piece[ends], piece[fitness > UNROUTED])]
    np.maximum.at(best, piece[ends], fitness[ends])
    is_best = fitness[ends] == best[piece[ends]]
    others = ends[~is_best]
    habitat = np.bincount(channels.ends[:, 1], channels.habitat.sum(axis=1), channels.node_count)
    for node, spot in zip(others, lines.plane.lon_lat(channels.points_at(others)), strict=True):
        message = (
            f"A line is drawn flowing to a dead end at {place(spot)}. The routing does not end "
            "the river there, so it is not taken as a mouth."
        )
        log.note_at("mouth", message, spot, remedies=(ALL_ARE_MOUTHS,), stake=habitat[node])
    return ends[is_best]


def _likeliest(lines: RiverLines, ends: Ints) -> tuple[Ints, dict[int, Ints]]:
    """One mouth for each piece that flows to several ends or to none, and the runners-up to it.

    The loose end with the largest drainage area wins, and then the one that most line points at.
    """
    channels, piece = lines.channels, lines.channels.piece_of_node
    (leaving, arriving), count = flows(channels), np.bincount(piece[ends], minlength=len(piece))
    guessed = ends[_most_at(channels, lines.fitness)[ends] <= GUESSED]
    # Where lines meet head-on, one of them may be the way out, drawn backwards.
    unclear = piece[guessed[(count[piece[guessed]] > 1) | (arriving[guessed] > 1)]]
    if not lines.is_routed:
        flowing = np.setdiff1d(piece[leaving > 0], piece[lines.stumps])
        unclear = np.r_[unclear, flowing[count[flowing] == 0]]
    if not len(unclear):
        return ends, {}
    is_loose, is_end = channels.degree() == 1, np.isin(np.arange(len(piece)), ends)
    nodes = np.setdiff1d(
        np.flatnonzero((is_loose | is_end) & np.isin(piece, unclear)), lines.stumps
    )
    area = _most_at(channels, lines.said.area, slice(2)) * is_loose
    drained = km_pointing_at(channels.ends, channels.km, channels.node_count).round(6)
    is_fit = is_end & (is_loose | (count[piece] == 1))
    keys = (-drained, ~is_loose, ~is_fit, -np.maximum(area, 0), piece)
    nodes = nodes[np.lexsort([key[nodes] for key in keys])]
    ranked = np.split(nodes, np.flatnonzero(np.diff(piece[nodes])) + 1) if len(nodes) else []
    rivals = {int(each[0]): each[1:][is_loose[each[1:]]] for each in ranked}
    return np.union1d(ends[~np.isin(piece[ends], unclear)], list(rivals)).astype(int), rivals


def _without_inland(lines: RiverLines, ends: Ints, log: ImportLog) -> tuple[RiverLines, Ints]:
    is_inland = _ending(lines, ends, "inland")
    if is_inland.all() and len(ends):
        log.assume("Every river ends inland, so fish are taken to enter from its lake or sink.")
    if is_inland.all() or not is_inland.any():
        return lines, ends
    cause = "ends in an inland sink"
    if is_inland.sum() > 1:
        text = f"{is_inland.sum():,} rivers end inland, and are left out."
        log.sum_up("cut_off", text, ALL_ARE_MOUTHS)
    mouths, sinks = ends[~is_inland], ends[is_inland]
    doubted = np.ones(len(sinks), bool)
    return _set_aside(lines, mouths, sinks, cause, doubted, log), mouths


def _largest(lines: RiverLines, ends: Ints, log: ImportLog) -> tuple[RiverLines, Ints]:
    channels, piece = lines.channels, lines.channels.piece_of_node
    drained = km_pointing_at(channels.ends, channels.km, channels.node_count)
    mouth = ends[np.argsort(-drained[ends], kind="stable")[:1]]
    spot = place(lines.plane.lon_lat(channels.node_points()[mouth])[0])
    log.assume(f"Fish enter only at the mouth that the most river drains to, at {spot}.", "given")
    # A piece that nearly touches another is left to be reported as cut off, with its gap.
    is_near = gaps_at(channels, ends, _SUSPECT).line >= 0
    others = ends[~np.isin(piece[ends], piece[ends[is_near]])]
    cause = "is not part of the largest river"
    return _set_aside(lines, mouth, others, cause, np.zeros(len(others), bool), log), mouth


def _set_aside(
    lines: RiverLines, mouths: Ints, ends: Ints, cause: str, doubted: Flags, log: ImportLog
) -> RiverLines:
    """Leaves out the pieces that have these ends and no mouth."""
    channels, piece = lines.channels, lines.channels.piece_of_node
    of_line = piece[channels.ends[:, 0]]
    km, habitat = (np.bincount(of_line, each) for each in (channels.km, channels.habitat.sum(1)))
    first = np.unique(piece[ends], return_index=True)[1]
    first = first[~np.isin(piece[ends[first]], piece[mouths])]
    spots = lines.plane.lon_lat(channels.points_at(ends[first]))
    for at, spot, is_doubt in zip(piece[ends[first]], spots, doubted[first], strict=True):
        message = (
            f"{log.lengths.km(km[at], 2)} of river, down to {place(spot)}, {cause}, and is left "
            "out."
        )
        stake = habitat[at] * is_doubt
        log.note_at("cut_off", message, spot, "", habitat[at], (ALL_ARE_MOUTHS,), stake=stake)
    is_out = np.isin(of_line, piece[ends[first]])
    aside: Channels = lines.aside.with_aside(channels.take(is_out))
    return replace(lines, channels=channels.take(~is_out), aside=aside)


def _ask_which_end(
    lines: RiverLines, mouths: Ints, rivals: dict[int, Ints], log: ImportLog
) -> None:
    """One question, whose answers are the other likely mouths of the largest river in doubt."""
    channels, piece = lines.channels, lines.channels.piece_of_node
    doubted = [mouth for mouth in mouths.tolist() if len(rivals.get(mouth, ()))]
    if not doubted:
        return
    habitat = np.bincount(piece[channels.ends[:, 0]], channels.habitat.sum(axis=1))[piece[doubted]]
    worst, points = doubted[habitat.argmax()], channels.node_points()
    places = dict(
        zip(mouths.tolist(), map(place, lines.plane.lon_lat(points[mouths])), strict=True)
    )
    others = [at for mouth, at in places.items() if mouth != worst]
    answers = []
    for node in rivals[worst][: _RIVALS_OFFERED * (len(others) < _MOST_MOUTHS_RESTATED)]:
        spot = lines.plane.lon_lat(points[[node]])[0]
        name = channels.name[(channels.ends == node).any(axis=1)][0]
        advice = f"It is at {place(spot)}" + f", on {name}" * bool(name)
        answers.append(Remedy(advice, "mouth", value=";".join([place(spot), *others])))
    more = f" The same doubt holds for {counted(len(doubted) - 1, 'smaller river')}."
    log.note(
        "outlet",
        f"Where is the mouth? The lines of {lines.name} do not all flow to one loose end. For now "
        f"it is the likeliest, at {places[worst]}.{more * (len(doubted) > 1)}",
        *answers,
        ALL_ARE_MOUTHS,
        Remedy("It is somewhere else", "outlet"),
        kind="mouth",
        stake=float(habitat.sum()),
        share=float(0.5 * habitat.sum() / (lines.habitat_in or 1)),
    )


def _ask_if_clipped(lines: RiverLines, mouths: Ints, log: ImportLog) -> None:
    channels, clipped = lines.channels, mouths[_ending(lines, mouths, "clipped")]
    if not len(clipped):
        return
    habitat = above(channels, channels.habitat.sum(axis=1))[clipped]
    largest = clipped[[habitat.argmax()]]
    km = _most_at(channels, lines.said.km_to_sea)[largest[0]]
    text = (
        f"The river goes on {f'for {log.lengths.km(km, 0)} ' * bool(km > 0)}below the last line of "
        f"{lines.name}, at {place(lines.plane.lon_lat(channels.node_points()[largest])[0])}"
        + f", as it does at {counted(len(clipped) - 1, 'other end')}" * (len(clipped) > 1)
        + ". Any barriers down there are not counted."
    )
    log.assume(text, "declared")
    log.note(
        "clipped",
        f"{text} Do fish reach that point freely?",
        add_file("No: open lines and barriers that reach the sea", "rivers"),
        Remedy("Yes, plan from there", "accept", value="clipped", confirms=True),
        share=float(0.05 * habitat.sum() / (lines.habitat_in or 1)),
    )


def _all_but(places: list[str], at: int) -> list[Remedy]:
    if len(places) > _MOST_MOUTHS_RESTATED:
        return []
    others = ";".join(places[:at] + places[at + 1 :])
    return [Remedy(f"Leave out the river at {places[at]}", "mouth", value=others)]


def _report_mouths(lines: RiverLines, mouths: Ints, log: ImportLog, *, is_trusted: bool) -> None:
    """Lists them, likeliest first. Nothing is at stake at one that the file or user vouches for."""
    channels = lines.channels
    km, habitat = (above(channels, each)[mouths] for each in (channels.km, channels.habitat.sum(1)))
    gaps, points = gaps_at(channels, mouths, WIDEST_GAP), channels.node_points()
    is_vouched = (_ending(lines, mouths, "sea") | is_trusted) & (gaps.metres > _SUSPECT)
    # The largest is the mouth, unless it stops above the head of another, as at a lake.
    head = channels.ends[gaps.line, 0]
    is_above = (flows(channels)[1][head] == 0) & (np.hypot(*(points[head] - gaps.far_side).T) < 1)
    is_clear = (gaps.metres > _SUSPECT) & ~(is_above & (gaps.line >= 0) & ~is_vouched)
    is_vouched[np.argmax(km * is_clear)] = is_clear.any()
    is_gap = (gaps.line >= 0) & ~is_vouched
    spots, far_sides = map(lines.plane.lon_lat, (points[mouths], gaps.far_side))
    places = list(map(place, spots))
    every = () if is_trusted else (ALL_ARE_MOUTHS,)
    for number, at in enumerate(np.lexsort((-km, ~is_vouched, is_gap)), 1):
        message = (
            f"The end at {places[at]}, which drains {log.lengths.km(km[at])} of river, is "
            f"taken as a mouth ({number:,} of {len(mouths):,})."
        )
        topic, remedies = "mouth", (*_all_but(places, at), _ONLY_LARGEST, *every)
        if is_gap[at]:
            width = log.lengths.m(gaps.metres[at], 1)
            message += f" It may be a gap or a lake: another river is {width} away."
            topic, remedies = "river_gap", (join_remedy(spots[at], far_sides[at]), *every)
        where = dict(zip(("lon", "lat"), spots[at].tolist(), strict=True))
        stake = 0.0 if is_vouched[at] else float(habitat[at])
        log.note(topic, message, *remedies, kind="mouth", stake=stake, **where)
    if (~is_vouched & ~is_gap).sum() > 1:
        text = f"The lines end at {len(mouths):,} places, and fish are taken to enter at each."
        log.sum_up("mouth", text, _ONLY_LARGEST)
    if is_gap.sum() > 1:
        log.sum_up(
            "river_gap",
            f"{is_gap.sum():,} streams end within {log.lengths.m(WIDEST_GAP)} of another. Each is "
            "taken to have a mouth there, but may only have a gap or a lake.",
        )
