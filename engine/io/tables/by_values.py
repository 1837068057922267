"""Columns whose values show their role, where no known name does."""

import re
from collections.abc import Collection

import pandas as pd

from ...core.text import as_text
from ..formats.table import Table
from ..meanings.words import WORDS
from .numbers import MISSING_WORDS
from .units import words_of

_KIND = r"(?:^| )(?:(?:sub|f)?type?|tipo|art|kind|class|category|feature|structure|origin|mtfcc)$"
_TELLING = {
    ("barriers", "status"): (
        # A project or a permit may be removed while its barrier stands.
        r"^(?:(?:struct|structure|dam|barrier|current) )?"
        r"(?:status|stat|state|condition|[eé]tat|statut|estado|stato|zustand)$",
        "|".join((r"(?:dam )?(?:removed|demolished)(?: (?:in )?\d{4})?", *WORDS["gone"])),
    ),
    ("barriers", "type"): (
        _KIND,
        "|".join((r"natural(?: \w+)?|(?:bedrock |water ?)?falls?|cascades?", *WORDS["natural"])),
    ),
    ("roads", "class"): (
        _KIND,
        "|".join(("rail|railway|footway|path|cycleway", *WORDS["not_driven"])),
    ),
}
"""By use and role: what its column may be called, and a value that it would be wrong to ignore."""
_BARRIER_RESULTS = frozenset({"barrier", "potential", "passable"})
_NEXT_DOWN = re.compile(
    r"(?:next ?down|next|to|ds|dn|down|downstream) ?(?:id|link|reach|seg|segment|comid)(?: ?id)?"
    r"|next ?down|(?:rch|reach) id (?:dn|down)"
)
_AN_ID = re.compile(r"id$|link|reach|seg")
_MOST_VALUES = 200


def found_by_values(
    table: Table, use: str, lacking: Collection[str], free: list[str]
) -> dict[str, str]:
    """For the roles that are still `lacking`, the `free` columns that plainly play them."""
    names, found = {name: " ".join(words_of(name)) for name in free}, dict[str, str]()
    for (its_use, role), (called, telling) in _TELLING.items():
        if its_use == use and role in lacking:
            likely = (name for name in free if re.search(called, names[name]))
            for name in likely:
                if any(re.fullmatch(telling, word) for word in _words(table, name)):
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
    cells = table.frame[name]
    if cells.dtype.kind in "iufb":
        return set()
    texts = {
        as_text(cell).casefold() for cell in cells.dropna().astype(str).unique()[:_MOST_VALUES]
    }
    return {re.sub(r"[\W_]+", " ", text).strip() for text in texts - MISSING_WORDS}


def _routing_pair(table: Table, names: dict[str, str]) -> dict[str, str]:
    """A column named as the next line down, and the only column of ids that its values are in."""
    for following in (name for name, words in names.items() if _NEXT_DOWN.fullmatch(words)):
        below = _keys(table, following)
        is_named = ~below.isin(["0", "-1", "-9999", *MISSING_WORDS])
        fits = {}
        for name in (n for n, words in names.items() if n != following and _AN_ID.search(words)):
            own = _keys(table, name)
            if own.nunique() > len(own) / 2 and (own == below).mean() < 0.5:
                fits[name] = (below.isin(own) & is_named).sum()
        best = [name for name, count in fits.items() if count == max(fits.values())]
        if len(best) == 1 and fits[best[0]] >= max(is_named.sum() / 2, 1):
            return {"line_id": best[0], "next_down": following}
    return {}


def _keys(table: Table, name: str) -> "pd.Series[str]":
    return table.frame[name].astype(str).fillna("").str.strip().str.removesuffix(".0")
