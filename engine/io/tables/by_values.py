"""Columns whose values show their role, where no known name does."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from ...core.cells.column import Column
from ...core.cells.spellings import MISSING_WORDS
from ...core.cells.units import words_of
from ...runtime.arrays import Ints
from ..formats.table import Table
from ..known import PATTERNS, WORDS
from ..meanings.words import bare

_TELLING = {
    ("barriers", "status"): ("status_column", "gone"),
    ("barriers", "type"): ("kind_column", "natural"),
    ("roads", "class"): ("kind_column", "not_driven"),
}
"""By use and role: what its column may be called, and a value that it would be wrong to ignore."""
_BARRIER_RESULTS = frozenset({"barrier", "potential", "passable"})
_AN_ID = re.compile(r"id$|link|reach|seg")
_MOST_VALUES, _LEAST_LINKS = 200, 8


def found_by_values(
    table: Table, use: str, lacking: Collection[str], free: list[str]
) -> dict[str, str]:
    """For the roles that are still `lacking`, the `free` columns that plainly play them."""
    names, found = {name: " ".join(words_of(name)) for name in free}, dict[str, str]()
    for (its_use, role), (called, telling) in _TELLING.items():
        if its_use == use and role in lacking:
            for name in (name for name in free if PATTERNS[called].search(names[name])):
                words = _words(table, name)
                if words & set(WORDS[telling]) or any(map(PATTERNS[telling].fullmatch, words)):
                    found.setdefault(role, name)
    if use == "barriers" and {"passability", "impassability", "passability_percent"} <= {*lacking}:
        # British Columbia's shapefiles abbreviate the column's name, but not its words.
        results = [
            n for n in free if len(words := _words(table, n)) > 1 and words <= _BARRIER_RESULTS
        ]
        found |= {"passability": results[0]} if len(results) == 1 else {}
    if use == "rivers" and {"line_id", "next_down", "from_node"} <= {*lacking}:
        found |= _routing_pair(table, names)
    return found


def _words(table: Table, name: str) -> set[str]:
    if table.frame[name].dtype.kind in "iufb":
        return set()
    return {*map(bare, {*pd.unique(table.column(name).folded)[:_MOST_VALUES]} - MISSING_WORDS)}


def _routing_pair(table: Table, names: dict[str, str]) -> dict[str, str]:
    """A column named as the next line down, and the only column of ids that its values are in."""
    for following in (
        name for name, words in names.items() if PATTERNS["next_down"].fullmatch(words)
    ):
        below = pd.Series((links := table.column(following)).keys)
        is_named = ~links.is_missing & ~below.isin(["0", "-1"])
        fits = {}
        for name in (n for n, words in names.items() if n != following and _AN_ID.search(words)):
            own = pd.Series(table.column(name).keys)
            if own.nunique() > len(own) / 2 and (own == below).mean() < 0.5:
                fits[name] = (below.isin(own) & is_named).sum()
        best = [name for name, count in fits.items() if count == max(fits.values())]
        if len(best) == 1 and fits[best[0]] >= max(is_named.sum() / 2, 1):
            return {"line_id": best[0], "next_down": following}
    return {}


def found_by_shape(
    table: Table, lacking: Collection[str], found: Mapping[str, str]
) -> dict[str, str]:
    """The ids, links and coordinates that a cross-check proves, whatever their names."""
    free, proven = [name for name in table.frame if name not in found.values()], dict[str, str]()
    axes = [role for role in ("lon", "lat") if role in lacking] * (table.geometry is None)
    is_linked = "downstream_id" in (*lacking, *found)
    if is_linked and ("id" in lacking or "downstream_id" in lacking):
        proven = _tree_columns(table, lacking, found, free)
    is_half_named = len(axes) == 1 and ("lon" in found or "lat" in found)
    if not (is_half_named or (is_linked and len(axes) == 2)):
        return proven
    pair, known = degree_columns(table, free), {**found, **proven}
    if is_half_named:
        return proven | ({axes[0]: pair[0]} if len(pair) == 1 else {})
    if len(pair) != 2 or not {"id", "downstream_id"} <= known.keys():
        return proven
    down = _rows_below(table.column(known["id"]), table.column(known["downstream_id"]))
    xy = np.column_stack([table.column(name, small=True).numbers for name in pair])
    is_longitude = np.nanmedian(np.abs(xy), axis=0) > 90
    if down is None or (down >= 0).sum() < _LEAST_LINKS or is_longitude.sum() != 1:
        return proven
    # Barriers that follow each other on a river lie closer together than barriers at large.
    steps = pd.DataFrame(np.abs(xy - xy[down])[down >= 0]).median().to_numpy()
    if not (steps < np.nanstd(xy, axis=0)).all():
        return proven
    return proven | {"lon": pair[is_longitude.argmax()], "lat": pair[is_longitude.argmin()]}


def degree_columns(table: Table, among: Collection[str]) -> list[str]:
    """The columns that could be coordinates: fine fractions of a degree, all in one region."""
    likely = []
    for name in among:
        cells = Column(table.frame[name].head(_MOST_VALUES), small=True)
        values = cells.numbers[~np.isnan(cells.numbers)]
        is_near = len(values) > 1 and 1 < np.abs(values).max() <= 180 and 0 < np.ptp(values) < 15
        if is_near and not cells.is_word.any() and (values.round(2) != values).mean() > 0.5:
            likely.append(name)
    return likely


def _tree_columns(
    table: Table, lacking: Collection[str], found: Mapping[str, str], free: list[str]
) -> dict[str, str]:
    """The one pair of columns that links all the rows into trees."""
    ids, links = (
        free if role in lacking else [found[role]] if role in found else []
        for role in ("id", "downstream_id")
    )
    ids = [name for name in ids if table.frame[name].astype(str).is_unique]
    columns, pairs = {name: table.column(name) for name in (*ids, *links)}, []
    for own, below in ((own, below) for own in ids for below in links if own != below):
        down = _rows_below(columns[own], columns[below])
        if down is None or not (down >= 0).any():
            continue
        # Only a fork shows that links point downstream, and a few small numbers fit by chance.
        forks = np.bincount(down[down >= 0]).max() > 1
        is_telling = (down >= 0).sum() >= _LEAST_LINKS or not columns[own].is_numeric
        if "downstream_id" in found or (forks and is_telling):
            pairs.append({"id": own, "downstream_id": below})
    return {r: name for r, name in pairs[0].items() if r in lacking} if len(pairs) == 1 else {}


def _rows_below(ids: Column, links: Column) -> Ints | None:
    """−1 at a mouth. None unless each link names another row, and all lead to a mouth."""
    first = [key for key in links.keys[:_LEAST_LINKS] if key.casefold() not in MISSING_WORDS]
    if first and first[0] not in ids.keys:  # Most pairs fail here, at little cost.
        return None
    if not (own := pd.Index(ids.keys)).is_unique or "" in own:
        return None
    down = np.asarray(own.get_indexer(pd.Index(links.keys)), np.int64)
    if not links.is_among(MISSING_WORDS)[down < 0].all():
        return None
    ends = np.append(down, -1)
    for _ in range(len(down).bit_length()):
        ends = ends[ends]
    return down if (ends < 0).all() else None
