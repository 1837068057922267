"""Projects of a size that can be built: all the flooding on one section of one road.

Sections come from the roads alone, so a section has the same id under any flood maps.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .....runtime.arrays import Floats, Ints, Texts
from .....runtime.geodata import shapely
from ...assembly import numbered
from ..snapping import ONE_STRUCTURE
from .sampling import Chainage, Pieces
from .stretches import joined, stretch_of

_LEEWAY = 0.1
"""The share by which a section may be too long. Things this close, as a share of it, adjoin."""
_LONGEST_NAME = 24


class Sections(NamedTuple):
    """Shapes: (parts,) for the parts of links, in order; and (sections,) for the ids."""

    start: Floats
    section: Ints
    ids: Texts

    def of(self, pieces: Pieces) -> Ints:
        return self.section[np.searchsorted(self.start, (pieces.start + pieces.stop) / 2) - 1]

    def cut(self, pieces: Pieces) -> Pieces:
        """The same pieces, divided wherever one runs from a section into the next."""
        at = (np.searchsorted(pieces.start, self.start) - 1).clip(0)
        inside = (self.start > pieces.start[at] + 0.01) & (self.start < pieces.stop[at] - 0.01)
        start = np.sort(np.r_[pieces.start, self.start[inside]], kind="stable")
        was = np.searchsorted(pieces.start, start, "right") - 1
        stop = np.minimum(pieces.stop[was], np.r_[start[1:], np.inf])
        return Pieces(pieces.link[was], start, stop, pieces.depth[:, was])


def sections_of(chainage: Chainage, links: Ints, road: Ints, name: Texts, size: float) -> Sections:
    """Of these links, which are whole roads. `road` and `name` are by link; `size` is in metres."""
    first, last = chainage.ends[links].T
    count = _parts_in(last - first, size)
    link, step = np.repeat(links, count), np.repeat((last - first) / count, count)
    start = np.repeat(first, count) + step * pd.Series(link).groupby(link).cumcount().to_numpy()
    tips = np.stack([chainage.points(start + step * share) for share in (0, 0.5, 1)], axis=1)
    whole = joined(tips[:, ::2], road[link], _gap(size))
    groups = pd.Series(whole).groupby(whole).indices.values()
    found = [each for parts in groups for each in _divided(np.asarray(parts), tips, size)]
    section = np.empty(len(link), np.int64)
    for number, parts in enumerate(found):
        section[parts] = number
    centres = [(tips[p].min(axis=(0, 1)) + tips[p].max(axis=(0, 1))) / 2 for p in found]
    places = zip(found, chainage.plane.lon_lat(np.array(centres)), strict=True)
    ids = [_id(name[link[parts[0]]], *place) for parts, place in places]
    return Sections(start, section, numbered(np.array(ids, object)))


def project_of(pieces: Pieces, section: Ints, chainage: Chainage, road: Ints, size: float) -> Ints:
    """By piece: the section whose project it is part of.

    Water that spills over a section's end stays with the rest of it, unless it is longer than a
    section, and the spill is itself worth a project.
    """
    water = stretch_of(pieces, chainage, road, _gap(size))
    table = pd.DataFrame({"water": water, "section": section, "metres": pieces.metres})
    table[["x", "y"]] = chainage.points((pieces.start + pieces.stop) / 2)
    grouped = table.groupby(["water", "section"], as_index=False)
    parts = grouped.agg({"metres": "sum", "x": "mean", "y": "mean"}).round(2)
    lengths = parts.groupby("water")["metres"]
    stands = (lengths.transform("sum") > size * (1 + _LEEWAY)) & (parts["metres"] >= size / 4)
    stands[lengths.idxmax()] = True
    pairs = parts.reset_index().merge(parts[stands], on="water", suffixes=("", "_to"))
    apart = (pairs["x"] - pairs["x_to"]) ** 2 + (pairs["y"] - pairs["y_to"]) ** 2
    nearest = pairs["section_to"][apart.groupby(pairs["index"]).idxmin()]
    return nearest.to_numpy(np.int64)[grouped.ngroup().to_numpy()]


def _gap(size: float) -> float:
    return max(_LEEWAY * size, ONE_STRUCTURE)


def _parts_in(metres: Floats, size: float) -> Ints:
    return np.ceil(metres / size - _LEEWAY).clip(1).astype(np.int64)


def _divided(parts: Ints, tips: Floats, size: float) -> Iterator[Ints]:
    """By how far they reach, not by their length, so that two carriageways stay together."""
    if len(parts) > 1:
        hull = shapely.get_coordinates(shapely.multipoints(tips[parts].reshape(-1, 2)).convex_hull)
        chords = (hull[:, None] - hull).reshape(-1, 2)
        chord = chords[np.argmax(np.hypot(*chords.T).round(2))]
        count = int(_parts_in(np.hypot(*chord), size))
        low, high = (hull @ chord).min(), (hull @ chord).max()
        is_before = tips[parts, 1] @ chord < low + (high - low) * (count // 2 / count + 1e-6)
        if count > 1 and 0 < is_before.sum() < len(parts):
            yield from _divided(parts[is_before], tips, size)
            yield from _divided(parts[~is_before], tips, size)
            return
    yield parts


def _id(name: str, lon: float, lat: float) -> str:
    """Such as main-street-42.3651N-71.1042W, which needs no quotes in a shell."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = "-".join(re.findall(r"\w+", plain.casefold()))[:_LONGEST_NAME].strip("-") or "road"
    return f"{words}-{abs(lat):.4f}{'NS'[int(lat < 0)]}-{abs(lon):.4f}{'EW'[int(lon < 0)]}"
