"""An import's decisions, and the ways to look at them."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...runtime.memo import cached_property
from .decisions import COLUMNS, TOPICS, Decision
from .questions import MOST_AT_ONCE, OpenQuestion, open_groups, question_on

_SUBJECT = ("kind", "file", "column", "value", "meaning", "rows", "basis", "text")


@dataclass(frozen=True)
class Report:
    """What an import made of the files. Habitat is summed over species, without weights."""

    decisions: tuple[Decision, ...] = ()
    """Every choice that it made. The findings, assumptions and questions are views of these."""
    habitat_in: float = 0.0
    """The habitat in the files."""
    habitat_placed: float = 0.0
    """The habitat that is part of the river."""
    counts: tuple[tuple[str, int], ...] = ()
    """What was read and what was kept, for a study that has no habitat to balance."""
    stake_unit: str = ""
    """What a question gives its amount in, once that is multiplied by `stake_scale`."""
    stake_scale: float = 1.0
    profile: str = field(default="", compare=False, repr=False)
    """The study's answers as the text of a profile file. Only the library's readers fill it."""

    @cached_property
    def findings(self) -> tuple[Decision, ...]:
        """Every case that the import met."""
        return tuple(each for each in self.decisions if each.kind in TOPICS)

    @cached_property
    def assumptions(self) -> tuple[str, ...]:
        """Every assumption that it made, each as a sentence."""
        return tuple(each.text for each in self.of_kind("assumption"))

    @cached_property
    def questions(self) -> tuple[OpenQuestion, ...]:
        """The guesses that can change the result and are not answered, the largest first."""
        return tuple(question_on(each, self._amount(each)) for each in open_groups(self.decisions))

    @property
    def habitat_left_out(self) -> float:
        """The habitat that the findings keep out. With the placed, it makes up all."""
        return sum(finding.habitat for finding in self.findings)

    def of_kind(self, kind: str, file: str | None = None) -> list[Decision]:
        return [d for d in self.decisions if d.kind == kind and file in (None, d.file)]

    def files(self) -> list[Decision]:
        """One for each use of each table. An extract's lines are both roads and streams."""
        return list({(each.file, each.meaning): each for each in self.of_kind("file")}.values())

    def by_kind(self) -> dict[str, list[Decision]]:
        """Returns the findings grouped by kind, most serious first."""
        groups: dict[str, list[Decision]] = {kind: [] for kind in TOPICS}
        for finding in self.findings:
            groups[finding.kind].append(finding)
        return {kind: group for kind, group in groups.items() if group}

    def warnings(self) -> list[str]:
        """Returns a line for each open question, with the flags that answer it."""
        return [question.warning for question in self.questions]

    def _amount(self, group: list[Decision]) -> str:
        whole = max((each.stake or 0 for each in group if not each.is_case), default=0)
        stake = whole or sum(each.stake or 0 for each in group)
        stake = min(stake, self.habitat_in or stake)  # Cases on one stream have the same at stake.
        rounded = float(f"{stake * self.stake_scale:.2g}")
        return f"{rounded:,.10g} {self.stake_unit}".strip() if stake else ""

    def to_dataframe(self) -> pd.DataFrame:
        """Returns a table with a row for each finding."""
        rows = [finding.to_dict() for group in self.by_kind().values() for finding in group]
        return pd.DataFrame(rows, columns=list(COLUMNS))

    def to_dict(self) -> dict[str, Any]:
        """Returns the report as `check --json` prints it."""
        groups = self.by_kind()
        habitat = {
            "in": self.habitat_in,
            "placed": self.habitat_placed,
            "left_out": self.habitat_left_out,
        }
        subjects = [each for each in self.decisions if each.kind in ("file", "column", "value")]
        return {
            **({"read": dict(self.counts)} if self.counts else {"habitat": habitat}),
            "counts": {kind: len(group) for kind, group in groups.items()},
            "questions": [question.to_dict() for question in self.questions[:MOST_AT_ONCE]],
            "warnings": self.warnings(),
            "assumptions": list(self.assumptions),
            "decisions": [{name: getattr(each, name) for name in _SUBJECT} for each in subjects],
            "findings": [finding.to_dict() for group in groups.values() for finding in group],
        }
