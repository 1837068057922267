"""Which roads are carried over the water, pass under it, or run through it."""

import re
from typing import NamedTuple

import numpy as np

from ....runtime.arrays import Flags, Texts
from ...meanings.words import by_cell
from ..assembly import Sheet
from . import tags as road_tags

_THROUGH_WATER = r"\b(?:low[\W_]*water|fords?\b|irish bridge|submersible)"
_NO_SAFER_THAN_A_CULVERT = rf"{_THROUGH_WATER}|\bscour.critical|\bbridge.(?:size|class)"
_AT_GROUND_LEVEL = ("building_passage", "passage", "covered", "culvert")


class Structures(NamedTuple):
    """Shapes: (rows of the roads' file,)."""

    is_bridge: Flags
    is_tunnel: Flags
    is_ford: Flags
    is_merged: Flags
    """Made of several ways, as by OSMnx, so that a tag may hold for only a part of it."""


def structures_of(sheet: Sheet) -> Structures:
    is_ford = _matches(sheet.texts("bridge"), _THROUGH_WATER)
    is_ford |= _matches(sheet.unmapped("ford"), r"\b(?:yes|true|1|stream|intermittent|seasonal)\b")
    is_merged = np.zeros(len(sheet), bool)
    for cells in (sheet.unmapped("osmid"), sheet.texts("bridge"), sheet.texts("tunnel")):
        is_merged |= _matches(cells, r"^[\[({].*[,\s]")
    is_covered = _matches(sheet.texts("tunnel"), f"^(?:{'|'.join(_AT_GROUND_LEVEL)})$")
    return Structures(
        road_tags.is_tagged(sheet, "bridge") & ~is_ford,
        road_tags.is_tagged(sheet, "tunnel") & ~is_covered,
        is_ford,
        is_merged,
    )


def names_a_bridge(types: Texts) -> Flags:
    return _matches(types, "bridge|viaduct") & ~_matches(types, _THROUGH_WATER)


def names_a_sound_bridge(types: Texts) -> Flags:
    """One that can be expected to stand clear of a flood."""
    return _matches(types, "bridge") & ~_matches(types, _NO_SAFER_THAN_A_CULVERT)


def names_a_tunnel(types: Texts) -> Flags:
    return _matches(types, "tunnel|underpass")


def names_a_low_crossing(types: Texts) -> Flags:
    return _matches(types, f"culvert|pipe|{_THROUGH_WATER}") & ~names_a_bridge(types)


def _matches(cells: Texts, pattern: str) -> Flags:
    return by_cell(cells, lambda text: bool(re.search(pattern, text)))
