"""The same structure in two inventories. Neighbours within one inventory are never merged."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....core.cells.spellings import MISSING_WORDS
from ....core.remedies import confirming
from ....runtime.arrays import Flags, Floats, Ints, Texts
from ....runtime.geodata import shapely
from ...study.settings import Settings
from ..barriers import Barriers
from .corrections import DROPPED, Corrected, offer
from .names import agreement, structure_called
from .stakes import Stakes

TWIN = "is another inventory's row for a barrier that is counted"
_NAMESAKE_RANGE = 10
"""Times the setting. Inventories can put one dam hundreds of metres apart."""
_ONE_CROSSING = 10.0
"""Metres. The two carriageways of a highway are further apart."""
_DISAGREEMENT = 0.1
_NATIONAL = re.compile(r"(?<![a-z0-9])([a-z]{2}\d{5,}|[0-9a-f]{12})$")
"""A NID or NAACC id, or the end of a UUID."""


class Pair(NamedTuple):
    counted: int
    other: int
    metres: float
    chance: float
    """That they are one structure; 1 where the evidence is clear."""


def twin_pairs(barriers: Barriers, xy: Floats, settings: Settings) -> list[Pair]:
    """Rows of different inventories that may be one structure, the better described first."""
    limit, inventory = settings.same_structure, barriers.inventory
    located = np.flatnonzero(~np.isnan(xy[:, 0]))
    if not limit or len(set(inventory)) < 2:
        return []
    points = shapely.points(xy[located])
    near = located[shapely.STRtree(points).query(points, "dwithin", _NAMESAKE_RANGE * limit)]
    one, other = near[:, inventory[near[0]] < inventory[near[1]]]
    metres = np.hypot(*(xy[one] - xy[other]).T)
    chance = _chances(barriers, one, other, metres, settings)
    known = 2 * ~barriers.is_assumed + ~np.isnan(barriers.cost)
    swap = known[other] > known[one]
    one, other = np.where(swap, other, one), np.where(swap, one, other)
    order = np.lexsort((*xy[one].T, metres, -chance))
    return [Pair(one[at], other[at], metres[at], chance[at]) for at in order if chance[at]]


def _chances(
    barriers: Barriers, one: Ints, other: Ints, metres: Floats, settings: Settings
) -> Floats:
    names = [np.array(list(map(structure_called, barriers.name[r])), object) for r in (one, other)]
    both_named = (names[0] != "") & (names[1] != "")
    namesakes = both_named & (names[0] == names[1])
    kind = np.select([barriers.is_natural, barriers.is_dam], [2, 1])
    untyped = (barriers.type[one] == "") | (barriers.type[other] == "")
    alike = kind[one] == kind[other]
    same_code, is_telling = _same_codes(barriers.code[one], barriers.code[other])
    is_close = metres <= settings.same_structure
    elsewhere = agreement(barriers.stream[one], barriers.stream[other]) < 0
    rivals = is_close & alike
    # Counted by inventory, so that a third list of the same dam does not look like a neighbour.
    sides = (
        np.r_[one, other] * (barriers.inventory.max() + 1) + barriers.inventory[np.r_[other, one]]
    )
    crowded = pd.Index(sides[np.tile(rivals, 2)])
    alone = is_close & ~np.isin(sides, crowded[crowded.duplicated()]).reshape(2, -1).any(axis=0)
    at_one_place = alone & alike & ~both_named & ((kind[one] > 0) | (metres <= _ONE_CROSSING))
    return np.select(
        [
            (is_telling | (same_code & is_close)) & (alike | untyped),
            elsewhere,
            (is_close & namesakes & (alike | untyped)) | at_one_place,
            is_close & (alike | untyped),
            namesakes & alike & (kind[one] > 0),
            is_close,
        ],
        [1.0, 0.0, 1.0, 0.5, 0.5, 0.1],
    )


def _same_codes(ours: Texts, theirs: Texts) -> tuple[Flags, Flags]:
    """Whether two ids are equal, and whether they end in the same national id.

    Two lists may well both number their rows from 1, but "MA_MA01326" can only be "MA01326".
    """
    ends = [
        np.array(
            [m[1] if (m := _NATIONAL.search(code.casefold())) else "" for code in codes], object
        )
        for codes in (ours, theirs)
    ]
    is_given = np.array([code.casefold() not in MISSING_WORDS for code in ours], bool)
    return is_given & (ours == theirs), (ends[0] != "") & (ends[0] == ends[1])


def folded(barriers: Barriers, pairs: list[Pair]) -> tuple[Barriers, Ints]:
    """The barriers with clear twins set aside, and for each row the one that counts for it."""
    absence, counted = barriers.absence.copy(), np.arange(len(barriers))
    inventories: dict[int, set[int]] = {}
    for first, other, _, chance in pairs:
        first, other = counted[first], counted[other]
        ours, theirs = (inventories.get(row, {barriers.inventory[row]}) for row in (first, other))
        if chance == 1 and not (absence[first] or absence[other] or ours & theirs):
            absence[other], inventories[first] = TWIN, ours | theirs
            counted[counted == other] = first
    return replace(barriers, absence=absence), counted


def completed(barriers: Barriers, counted: Ints) -> Barriers:
    """Each barrier with what only its twins' rows say."""
    twins = np.flatnonzero(barriers.absence == TWIN)
    if not len(twins):
        return barriers
    filled = {}
    for field in ("name", "type", "stream", "reach", "cost", "passability_after"):
        values = filled[field] = getattr(barriers, field).copy()
        # What a cost buys belongs with that cost.
        told_by = barriers.cost if field == "passability_after" else values
        lacks = told_by == "" if told_by.dtype == object else np.isnan(told_by)
        givers = twins[lacks[counted[twins]] & ~lacks[twins]]
        values[counted[givers]] = values[givers]
    # A kind comes with the type that was taken over, and one row's protection holds for both.
    kind, protection = barriers.kind.copy(), barriers.protection.copy()
    givers = twins[(barriers.type[counted[twins]] == "") & (barriers.type[twins] != "")]
    kind[counted[givers]] = kind[givers]
    givers = twins[protection[twins] != ""]
    protection[counted[givers]] = protection[givers]
    return replace(barriers, **filled, kind=kind, protection=protection)


def report_twins(
    fixed: Corrected, pairs: list[Pair], counted: Ints, is_placed: Flags, stakes: Stakes
) -> None:
    """`fixed.barriers` have their default passabilities by now."""
    barriers = fixed.barriers
    for row in np.flatnonzero(barriers.absence == TWIN).tolist():
        _report_fold(barriers, counted[row], row, stakes)
    is_settled = fixed.is_kept | fixed.is_moved | np.isin(barriers.absence, (TWIN, DROPPED))
    for first, other, metres, chance in pairs:
        first, other = (first, other) if is_placed[other] else (other, first)
        if is_settled[first] or is_settled[other] or not is_placed[other]:
            continue
        both = (
            f"{barriers.called(other)} is {stakes.log.lengths.m(metres)} from "
            f"{barriers.called(first)}"
        )
        if barriers.absence[first] and chance == 1:
            message = f"{both}, which {barriers.absence[first]}. It is still counted."
        elif is_placed[first]:
            message = f"{both}, of another inventory. Both are counted."
        else:
            continue
        name = barriers.id[other]
        remedies = (
            offer(f"If they are one structure, drop {name}", "drop", name),
            confirming(offer("Or confirm that they are two", "keep", name)),
        )
        stakes.note("same_structure", message, barriers, other, *remedies, chance=chance)


def _report_fold(barriers: Barriers, first: int, twin: int, stakes: Stakes) -> None:
    ours, theirs = barriers.passability[[first, twin]].mean(axis=1)
    swing = 0.0 if barriers.is_assumed[twin] else abs(ours - theirs)
    message = f"{barriers.called(first)} and {barriers.called(twin)} are counted as one structure."
    if swing > _DISAGREEMENT:
        message += f" Their passabilities differ: {ours:g} is used, not {theirs:g}."
    remedy = offer("If they are two, keep both", "keep", barriers.id[twin])
    chance = 0.5 * (swing > _DISAGREEMENT)
    stakes.note("same_structure", message, barriers, first, remedy, chance=chance, swing=swing)
