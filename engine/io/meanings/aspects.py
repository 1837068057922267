"""The things that must be known of a table's rows, and the words for what a value can mean."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass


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


KIND = Aspect(
    "kind",
    "type",
    "what each barrier is",
    {
        "dam": "a dam or weir",
        "crossing": "a culvert or crossing",
        "natural": "a natural barrier",
        "other": "another built barrier",
    },
)
STATUS = Aspect(
    "status",
    "status",
    "whether a barrier still stands",
    {"standing": "standing", "gone": "gone", "doubtful": "perhaps gone", "kept": "kept on purpose"},
    usual="standing",
)
PASSABILITY = Aspect(
    "passability",
    "passability",
    "how much passes a barrier",
    {"0": "impassable", "0.5": "half passable", "1": "fully passable", "unknown": "unknown"},
    usual="unknown",
)
"""Any other share from 0 to 1 is a meaning too."""

LINE = Aspect(
    "line",
    "line_kind",
    "what each line is",
    {
        "river": "river",
        "canal": "a canal or ditch",
        "pipe": "a pipe or conduit",
        "coast": "coastline",
        "not_stream": "not a stream",
    },
    usual="river",
)
DRAWN = Aspect(
    "drawn",
    "drawn",
    "which way a line is drawn",
    {"downstream": "drawn with the flow", "upstream": "drawn against the flow"},
)
RIVER_END = Aspect(
    "river_end",
    "river_end",
    "where a line's river ends",
    {"sea": "on a river that reaches open water", "inland": "on a river that ends inland"},
)
BUNDLE = Aspect(
    "bundle",
    "bundle",
    "which sites are done together",
    {"bundled": "in a bundle", "alone": "in no bundle"},
)
"""Any table of sites may say it, and none has to."""

ACCESS = Aspect(
    "driven",
    "driven",
    "which lines are driven",
    {"driven": "open to driving", "closed": "closed to driving"},
    usual="driven",
)
DIRECTION = Aspect(
    "direction",
    "oneway",
    "which way each road is driven",
    {
        "forward": "one-way, from its start to its end",
        "backward": "one-way, from its end to its start",
        "two-way": "two-way",
    },
)
FACILITY = Aspect(
    "facility",
    "type",
    "which places send help or take patients",
    {
        "station": "a station that sends help",
        "hospital": "a hospital for emergencies",
        "both": "both a station and a hospital",
        "neither": "neither a station nor a hospital for emergencies",
    },
)

ASPECTS_IN: dict[str, tuple[Aspect, ...]] = {
    "rivers": (LINE, DRAWN, RIVER_END),
    "barriers": (KIND, STATUS, PASSABILITY),
    "roads": (ACCESS, DIRECTION),
    **dict.fromkeys(("facilities", "stations", "hospitals"), (FACILITY,)),
}
"""By a file's use."""
ASPECTS = {aspect.name: aspect for aspects in ASPECTS_IN.values() for aspect in aspects}
ASPECTS[BUNDLE.name] = BUNDLE


def aspect_of(meaning: str) -> Aspect | None:
    with suppress(ValueError):
        return PASSABILITY if 0 <= float(meaning) <= 1 else None
    return next((each for each in ASPECTS.values() if meaning in each.meanings), None)


def in_words(meaning: str) -> str:
    """What a row is, if it has this meaning."""
    aspect = aspect_of(meaning)
    assert aspect is not None, meaning
    return aspect.meanings.get(meaning) or f"{float(meaning):.0%} passable"
