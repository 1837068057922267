"""What an import made of the files: every assumption, and every case worth a look."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ..runtime.memo import cached_property
from .remedies import Remedy, Statement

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

WARNINGS = frozenset(
    {"left_out", "no_route", "point_left_out", "cut_off", "doubt", "mouth", "line_left_out"}
    | {"unused", "stray"}
)
"""Kinds that are warnings unless they have been weighed, and found light."""
_ALWAYS_WARNINGS = ("bypassed",)
_WORTH_A_WARNING = 0.01
_UNWEIGHED_RANKS_AS = 0.1
"""A warning of unknown weight comes after those that are known to be large."""
_LISTED_SINGLY = 3
_COLUMNS = ("kind", "id", "message", "habitat", "lon", "lat", "stake", "share")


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
        return {name: getattr(self, name) for name in _COLUMNS}


class Doubt(NamedTuple):
    """One warning: a finding that matters by itself, or several of one kind that do together."""

    statement: Statement
    findings: tuple[Finding, ...]
    share: float
    """Infinite if it could not be weighed."""
    text: str
    """The statement without its stake."""
    stake: str
    """Rounded and with its unit, or empty."""


@dataclass(frozen=True)
class Report:
    """What an import made of the files. Habitat is summed over species, without weights."""

    findings: tuple[Finding, ...] = ()
    """Every case that the import met."""
    assumptions: tuple[str, ...] = ()
    """Every assumption that it made, each as a sentence."""
    habitat_in: float = 0.0
    """The habitat in the files."""
    habitat_placed: float = 0.0
    """The habitat that is part of the river."""
    counts: tuple[tuple[str, int], ...] = ()
    """What was read and what was kept, for a study that has no habitat to balance."""
    stake_unit: str = ""
    """What a warning gives its stake in, once that is multiplied by `stake_scale`."""
    stake_scale: float = 1.0

    @property
    def habitat_left_out(self) -> float:
        """The habitat that the findings keep out. With the placed, it makes up all."""
        return sum(finding.habitat for finding in self.findings)

    def by_kind(self) -> dict[str, list[Finding]]:
        """Returns the findings grouped by kind, most serious first."""
        groups: dict[str, list[Finding]] = {kind: [] for kind in TOPICS}
        for finding in self.findings:
            groups[finding.kind].append(finding)
        return {kind: group for kind, group in groups.items() if group}

    def warnings(self) -> list[str]:
        """Returns a few lines on the findings that can change the answer, the largest first."""
        return [str(doubt.statement) for doubt in self.doubts]

    @cached_property
    def doubts(self) -> list[Doubt]:
        doubts = [
            each for kind, group in self.by_kind().items() for each in self._doubts(kind, group)
        ]
        return sorted(
            doubts, key=lambda d: -(_UNWEIGHED_RANKS_AS if d.share == math.inf else d.share)
        )

    def _doubts(self, kind: str, group: list[Finding]) -> list[Doubt]:
        unweighed = math.inf if kind in (*WARNINGS, *_ALWAYS_WARNINGS) else 0.0

        def share_of(finding: Finding) -> float:
            return unweighed if finding.share is None else finding.share

        group = sorted(group, key=lambda finding: -share_of(finding))
        large = sum(share_of(finding) >= _WORTH_A_WARNING for finding in group)
        if kind not in ("doubt", "unused"):  # Those have nothing in common to be counted by.
            large = min(large, _LISTED_SINGLY) if group[0].share is not None else 0
        parts = [[finding] for finding in group[:large]] + [group[large:]]
        weights = [sum(map(share_of, part)) for part in parts]
        return [
            self._doubt(part, share, is_rest=0 < large < len(group))
            for part, share in zip(parts, weights, strict=True)
            if part and (share >= _WORTH_A_WARNING or kind in _ALWAYS_WARNINGS)
        ]

    def _doubt(self, findings: list[Finding], share: float, *, is_rest: bool) -> Doubt:
        first, stake = findings[0], sum(finding.stake or 0 for finding in findings)
        stake = min(stake, self.habitat_in or stake)  # Cases on one stream have the same at stake.
        count = f"{TOPICS[first.kind]}: {len(findings):,}{' more' * is_rest}."
        text = first.text if len(findings) == 1 else count
        rounded = float(f"{stake * self.stake_scale:.2g}")
        amount = f"{rounded:,.10g} {self.stake_unit}".strip() if stake else ""
        shared = [r for r in first.remedies if all(r in other.remedies for other in findings)]
        statement = Statement(text + f" At stake: about {amount}." * bool(amount), tuple(shared))
        return Doubt(statement, tuple(findings), share, text, amount)

    def to_dataframe(self) -> pd.DataFrame:
        """Returns a table with a row for each finding."""
        rows = [finding.to_dict() for group in self.by_kind().values() for finding in group]
        return pd.DataFrame(rows, columns=list(_COLUMNS))

    def to_dict(self) -> dict[str, Any]:
        """Returns the report as `check --json` prints it."""
        groups = self.by_kind()
        habitat = {
            "in": self.habitat_in,
            "placed": self.habitat_placed,
            "left_out": self.habitat_left_out,
        }
        return {
            **({"read": dict(self.counts)} if self.counts else {"habitat": habitat}),
            "counts": {kind: len(group) for kind, group in groups.items()},
            "warnings": self.warnings(),
            "assumptions": list(self.assumptions),
            "findings": [finding.to_dict() for group in groups.values() for finding in group],
        }
