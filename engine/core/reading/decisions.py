"""Every choice that an import makes: what it is about, what was taken, and on what basis."""

from dataclasses import dataclass
from typing import Any, Literal

from ..remedies import Remedy, Statement

Basis = Literal["given", "declared", "profile", "measured", "guessed"]
"""Said by the user, by the file, by a profile of its source, by a cross-check, or by nothing."""

TOPICS = {
    "left_out": "Barriers left out",
    "no_route": "Trips with no route even when nothing fails",
    "point_left_out": "Points left out",
    "cut_off": "Pieces that reach no outlet",
    "doubt": "Readings to check",
    "unused": "Columns that may matter, and were not used",
    "mouth": "River mouths to check",
    "same_structure": "Structures that are listed twice",
    "near_tie": "Points that could be on another line",
    "stray": "Points that are out of place",
    "snapped_far": "Barriers snapped far",
    "moved": "Points snapped far",
    "island": "Roads that are not joined to the rest",
    "bypassed": "Barriers that fish can swim around",
    "loop": "Loops, and how they were settled",
    "stacked": "Barriers at one spot",
    "gap": "Gaps closed",
    "midway": "Tributaries joined mid-way",
    "duplicate": "Duplicate lines, counted once",
    "line_left_out": "Lines left out",
    "skipped": "Rows that are not counted",
    "correction": "Corrections",
    "id": "Ids made unique",
    "merged_rows": "Rows read as one crossing",
    "assumed": "Assumed values",
    "action": "Actions changed or left out",
    "source": "Sources recognised",
    "reading": "How the files were read",
}
"""Kinds of finding, most serious first."""

COLUMNS = ("kind", "id", "message", "habitat", "lon", "lat", "stake", "share")
"""Of a table of findings."""


@dataclass(frozen=True)
class Finding:
    """One case that an import met: what it was, where, and what would settle it."""

    kind: str
    """What sort of case it is, such as "left_out" or "doubt"."""
    text: str
    id: str = ""
    """The id of the barrier or place that it is about, if any."""
    lon: float | None = None
    """Its longitude in degrees, if it has a place."""
    lat: float | None = None
    """Its latitude in degrees, if it has a place."""
    habitat: float = 0.0
    """The habitat that it keeps out of the river, in the study's habitat unit."""
    remedies: tuple[Remedy, ...] = ()
    stake: float | None = None
    """How much habitat, or how many minutes, could be wrong because of it; None if unknown."""
    share: float | None = None
    """The stake as a share of the answer. From 1% up, it is a warning."""

    @property
    def statement(self) -> Statement:
        return Statement(self.text, self.remedies)

    @property
    def message(self) -> str:
        """The case in a sentence or two, with any remedy worded as a flag."""
        return str(self.statement)

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in COLUMNS}


@dataclass(frozen=True)
class Decision(Finding):
    """One choice that an import made. Its `remedies` are the alternatives.

    Beside the kinds of finding there are four that only record: an "assumption", what a "file" is,
    the role of a "column", and what a "value" means.
    """

    basis: Basis = "guessed"
    """"given" by the user, "declared" by the file, from a "profile", "measured" or "guessed"."""
    topic: str = ""
    """Decisions on one topic, file and column are asked about together."""
    file: str = ""
    """The table that it is about, if it is about one."""
    column: str = ""
    """The column that it is about, if it is about one."""
    value: str = ""
    """The value in that column that it is about. For a file, the name of its source."""
    meaning: str = ""
    """What the file is used as, the column's role, or what the value stands for."""
    rows: int = 0
    """How many rows it touches, where they were counted."""
    chance: float = 1.0
    """That the guess is wrong, roughly. It scales the share that trying the alternatives finds."""

    @property
    def key(self) -> str:
        """What a study lists to say that the guess is accepted."""
        column, file = (self.column and f":{self.column}"), (self.file and f"@{self.file}")
        return f"{self.topic or self.kind}{column}{file}"

    @property
    def is_case(self) -> bool:
        """Whether it is about one site or place, and not about the study as a whole."""
        return bool(self.id) or self.lon is not None
