"""The user's corrections to the lines: gaps joined, lines dropped and mouths marked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...runtime.arrays import Floats, Ints
from ...runtime.geodata import shapely
from ..log import ImportLog
from ..study.corrections import Correction
from ..tables.crs import LON_LAT
from .hydrography.channels import Channels, cut, fused, place
from .hydrography.lines import RiverLines

_WITHIN = 50.0
"""Metres from a correction's place within which its line must still lie."""


@dataclass(frozen=True)
class _Match:
    """A correction, with a row for each of its places."""

    spots: Floats
    xy: Floats
    line: Ints
    metres: Floats


def _matches(
    lines: RiverLines, corrections: Sequence[Correction], verb: str, log: ImportLog
) -> list[_Match]:
    """The corrections of one kind that still have their lines. Warns of the others."""
    wanted = [each for each in dict.fromkeys(corrections) if each.do == verb]
    tree = shapely.STRtree(lines.channels.lines if wanted else [])
    limit = _WITHIN if verb == "drop-line" else max(_WITHIN, log.settings.snap)
    matches = []
    for correction in wanted:
        spots = np.array([spot for spot in (correction.at, correction.to) if spot])
        xy = lines.plane.project(spots, LON_LAT)
        (_, line), metres = tree.query_nearest(
            shapely.points(np.clip(xy, -1e9, 1e9)), limit, return_distance=True, all_matches=False
        )
        if len(line) == len(xy):
            matches.append(_Match(spots, xy, line, metres))
        else:
            message = (
                f'The correction "{correction}" was not applied: {lines.name} has no river line '
                f"within {log.lengths.setting(limit)} of there. Remove it, or make it again."
            )
            log.note_at("unapplied", message, spots[0])
    return matches


def with_joins(lines: RiverLines, corrections: Sequence[Correction], log: ImportLog) -> RiverLines:
    matches = _matches(lines, corrections, "join", log)
    if not matches:
        return lines
    line, xy, metres = (
        np.concatenate([getattr(match, name) for match in matches])
        for name in ("line", "xy", "metres")
    )
    # A place that is about as near a line's end as the line itself means that end.
    channels, nodes = cut(lines.channels, line, shapely.points(xy), 1 + metres)
    points = channels.node_points()
    for match, pair in zip(matches, nodes.reshape(-1, 2), strict=True):
        where, width = place(match.spots[0]), np.linalg.norm(np.subtract(*points[pair]))
        if match.line[0] == match.line[1] and pair[0] != pair[1]:
            message = f"The join at {where} was not applied: both its places lie on one line."
            log.note_at("unapplied", message, match.spots[0])
            pair[1] = pair[0]
            continue
        outcome = (
            "already meet"
            if pair[0] == pair[1]
            else f"are joined across {log.lengths.m(float(width), 1)}"
        )
        log.note_at("correction", f"The lines at {where} {outcome}.", match.spots[0], stake=0.0)
    return replace(lines, channels=fused(channels, nodes.reshape(-1, 2)))


def without_dropped(
    lines: RiverLines, corrections: Sequence[Correction], log: ImportLog
) -> RiverLines:
    channels: Channels = lines.channels
    is_dropped = np.zeros(len(channels), bool)
    for match in _matches(lines, corrections, "drop-line", log):
        line, spot = match.line[0], match.spots[0]
        habitat = channels.habitat[line].sum() * ~is_dropped[line]
        message = f"{log.lengths.m(1000 * channels.km[line])} of line at {place(spot)} is dropped."
        log.note_at("correction", message, spot, habitat=habitat, stake=0.0)
        is_dropped[line] = True
    if is_dropped.all():
        raise InputError(f"The corrections drop every line of {lines.name}.")
    return lines.without(is_dropped) if is_dropped.any() else lines


def marked_mouths(lines: RiverLines, corrections: Sequence[Correction], log: ImportLog) -> Floats:
    """Their points in the lines' plane."""
    matches = _matches(lines, corrections, "mouth", log)
    for match in matches:
        message = f"A mouth is marked at {place(match.spots[0])}."
        log.note_at("correction", message, match.spots[0], stake=0.0)
    if matches:
        log.assume("Fish enter only at the mouths that are marked.")
    return np.array([match.xy[0] for match in matches]).reshape(-1, 2)
