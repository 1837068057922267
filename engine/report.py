"""What an import made of the files: every assumption, and every case worth a look."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

TOPICS = {
    "left_out": "Barriers left out",
    "no_route": "Trips with no route even when nothing fails",
    "point_left_out": "Points left out",
    "cut_off": "Pieces that reach no outlet",
    "doubt": "Readings to check",
    "mouth": "River mouths to check",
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
    "id": "Ids made unique",
    "merged_rows": "Rows read as one crossing",
    "assumed": "Assumed values",
    "action": "Actions changed or left out",
    "reading": "How the files were read",
}
"""Kinds of finding, most serious first."""

WARNINGS = frozenset(
    {"left_out", "no_route", "point_left_out", "cut_off", "doubt", "mouth", "line_left_out"}
)


@dataclass(frozen=True)
class Finding:
    """One case. `habitat` is the amount that it keeps out of the river, if any."""

    kind: str
    message: str
    id: str = ""
    lon: float | None = None
    lat: float | None = None
    habitat: float = 0.0


@dataclass(frozen=True)
class Report:
    """The import report. Habitat is summed over species, without weights."""

    findings: tuple[Finding, ...] = ()
    assumptions: tuple[str, ...] = ()
    habitat_in: float = 0.0
    habitat_placed: float = 0.0
    counts: tuple[tuple[str, int], ...] = ()
    """What was read and what was kept, for a study that has no habitat to balance."""

    @property
    def habitat_left_out(self) -> float:
        return sum(finding.habitat for finding in self.findings)

    def by_kind(self) -> dict[str, list[Finding]]:
        """Findings grouped by kind, most serious first."""
        groups: dict[str, list[Finding]] = {kind: [] for kind in TOPICS}
        for finding in self.findings:
            groups[finding.kind].append(finding)
        return {kind: group for kind, group in groups.items() if group}

    def warnings(self) -> list[str]:
        """A few lines on the findings that can change the answer."""
        lines = []
        for kind, group in self.by_kind().items():
            if kind == "doubt" or (kind in WARNINGS and len(group) == 1):
                lines += [finding.message for finding in group]
            elif kind in WARNINGS:
                lines.append(f"{TOPICS[kind]}: {len(group):,}.")
        return lines

    def to_dataframe(self) -> pd.DataFrame:
        rows = [asdict(finding) for group in self.by_kind().values() for finding in group]
        return pd.DataFrame(rows, columns=["kind", "id", "message", "habitat", "lon", "lat"])

    def to_dict(self) -> dict[str, Any]:
        groups = self.by_kind()
        habitat = {
            "in": self.habitat_in,
            "placed": self.habitat_placed,
            "left_out": self.habitat_left_out,
        }
        return {
            **({"read": dict(self.counts)} if self.counts else {"habitat": habitat}),
            "counts": {kind: len(group) for kind, group in groups.items()},
            "assumptions": list(self.assumptions),
            "findings": [asdict(finding) for group in groups.values() for finding in group],
        }
