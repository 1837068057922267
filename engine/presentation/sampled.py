"""What the presenters of roads, land and graphs share: their values are estimates."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..core.errors import InputError, counted
from ..core.problem import NOTHING
from ..saa.plan import SampledPlan, margin_of
from ..saa.problem import SampledProblem
from . import wording
from .geometry import MapGeometry
from .presenter import Presenter
from .views import Card, Headline

AnySampled = TypeVar("AnySampled", bound=SampledProblem)
LINKS_LISTED = 12


class SampledPresenter(Presenter[AnySampled, SampledPlan]):
    traits = frozenset({"estimates"})

    @abstractmethod
    def meaning(self) -> str:
        """The words that follow a value."""

    @abstractmethod
    def with_facts(self, card: Card, plan: SampledPlan, geometry: MapGeometry, row: int) -> Card:
        """A card that has only its heading, filled in for this row of the geometry's points."""

    def remark(self, plan: SampledPlan) -> str:
        """A second figure, in a sentence."""
        return ""

    def headline(self, plan: SampledPlan) -> Headline:
        if plan.bound is not None:
            proof = wording.proof_headline(plan.gap)
        elif plan.held_out.is_exact:
            proof = "Exact value", "Every outcome is counted. The plan is not proven the best"
        else:
            proof = (
                f"± {self.measure.margin(plan.interval[1] - plan.value)}",
                f"An estimate: 95% interval on {len(plan.held_out.weights):,} fresh simulations. "
                "The plan is not proven the best",
            )
        words = self.headline_with(plan, self.meaning(), proof, self.remark(plan))
        value = self.measure.estimate(plan.value, plan.interval[1] - plan.value)
        return words._replace(value=value, gain=self._change(plan, sign=words.gain[0]))

    def margin_between(self, plan: SampledPlan, other: SampledPlan) -> float:
        """Both plans meet the same scenarios, so the difference has an uncertainty of its own."""
        gaps = plan.outcome.values - other.outcome.values
        return 0.0 if plan.held_out.is_exact else margin_of(gaps, 0.975)

    def _change(self, plan: SampledPlan, sign: str) -> str:
        measure, margin = self.measure, self.margin_between(plan, replace(plan, chosen=NOTHING))
        brief = measure._replace(unit="") if len(measure.unit) > 4 else measure
        size = brief.estimate(abs(plan.value - plan.baseline), margin)
        return f"{size} {'up' if sign == '+' else 'down'}" if size[0].isalpha() else sign + size

    def summary(self, plan: SampledPlan) -> str:
        words = self.headline(plan)
        return f"{words.value} ({words.gain}), {words.projects}, {self.cost_of(plan)}"

    def quality(self, plan: SampledPlan) -> str:
        if plan.held_out.is_exact:
            return f"exact value, {super().quality(plan)}"
        interval = self.measure.interval(*plan.interval)
        found = f", found on {counted(plan.trained_on, 'simulation')}" if plan.trained_on else ""
        return f"an estimate (95% interval {interval}){found}, no proven bound"

    def as_a_side_effect(self, plan: SampledPlan) -> str:
        words, how = self.headline(plan), "" if plan.held_out.is_exact else "an estimated "
        meaning = words.value_note.partition(",")[0]
        return f"On the roads: {how}{words.value} ({words.gain}) {meaning}."

    def settings(self, plan: SampledPlan) -> list[tuple[str, Any]]:
        return [
            ("Training scenarios", plan.trained_on),
            ("Held-out scenarios", len(plan.held_out.weights)),
            ("Seed", plan.seed),
        ]

    def card(
        self, plan: SampledPlan, geometry: MapGeometry, point_id: str, line: str | None
    ) -> Card:
        problem, points = self.problem, geometry.points
        rows = np.flatnonzero(points["id"] == point_id)
        if not len(rows):
            raise InputError(f'Nothing on this map is called "{point_id}".')
        row = int(rows[0])
        name = points["name"].iloc[row]
        kind = problem.sites["type"].iloc[row] if row < len(problem) else points["kind"].iloc[row]
        subtitle = " · ".join(filter(None, (name and point_id, kind.replace("reached", "node"))))
        card = self.with_facts(Card(name or point_id, subtitle, []), plan, geometry, row)
        if row >= len(problem):
            return card
        if kind == "reserve":
            return replace(card, verdict="Protected already.")
        [stake] = plan.stakes(np.array([row]))
        what = "Lost if dropped" if plan.chosen_sites[row] else "Would add to the plan"
        facts = [*card.facts, (what, self.in_words(stake))]
        return self.with_verdict(replace(card, facts=facts, site=row, has_tools=True), plan, row)


def chances(before: float, after: float) -> str:
    """As in "40% → 95%"."""
    return wording.from_to(wording.percent(before), wording.percent(after))
