"""The things that must be known of a table's rows, and the words for what a value can mean."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ..known import known


@dataclass(frozen=True, eq=False)
class Aspect:
    """One thing that a column of categories can say. No two aspects share a word."""

    name: str
    role: str
    """That of the column which says it."""
    title: str
    """It completes "the column that says …"."""
    meanings: Mapping[str, str]
    """Each word, with what a row is if it has that meaning."""
    usual: str = ""
    """The meaning that yields to any other, where several columns speak of a row."""


ASPECTS = {name: Aspect(name, **about) for name, about in known("aspects").items()}
KIND, STATUS, PASSABILITY = ASPECTS["kind"], ASPECTS["status"], ASPECTS["passability"]
LINE, DRAWN, RIVER_END = ASPECTS["line"], ASPECTS["drawn"], ASPECTS["river_end"]
ACCESS, DIRECTION, FACILITY = ASPECTS["driven"], ASPECTS["direction"], ASPECTS["facility"]
BUNDLE, ZONE = ASPECTS["bundle"], ASPECTS["zone"]


ASPECTS_IN: dict[str, tuple[Aspect, ...]] = {
    "rivers": (LINE, DRAWN, RIVER_END),
    "barriers": (KIND, STATUS, PASSABILITY),
    "roads": (ACCESS, DIRECTION),
    "flood_zones": (ZONE,),
    **dict.fromkeys(("facilities", "stations", "hospitals"), (FACILITY,)),
}
"""By a file's use."""


def aspect_of(meaning: str) -> Aspect | None:
    with suppress(ValueError):
        return PASSABILITY if 0 <= float(meaning) <= 1 else None
    return next((each for each in ASPECTS.values() if meaning in each.meanings), None)


def in_words(meaning: str) -> str:
    """What a row is, if it has this meaning."""
    aspect = aspect_of(meaning)
    assert aspect is not None, meaning
    return aspect.meanings.get(meaning) or f"{float(meaning):.0%} passable"
