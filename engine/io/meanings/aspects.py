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

ASPECTS_IN: dict[str, tuple[Aspect, ...]] = {"barriers": (KIND, STATUS, PASSABILITY)}
"""By a file's use."""
ASPECTS = {aspect.name: aspect for aspects in ASPECTS_IN.values() for aspect in aspects}


def aspect_of(meaning: str) -> Aspect | None:
    with suppress(ValueError):
        return PASSABILITY if 0 <= float(meaning) <= 1 else None
    return next((each for each in ASPECTS.values() if meaning in each.meanings), None)


def in_words(meaning: str) -> str:
    """What a row is, if it has this meaning."""
    aspect = aspect_of(meaning)
    assert aspect is not None, meaning
    return aspect.meanings.get(meaning) or f"{float(meaning):.0%} passable"
