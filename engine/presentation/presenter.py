"""What words and draws a problem and its plans. Each kind of problem has a subclass."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..core.plan import Plan
from ..core.problem import NOTHING, Objective, Problem, actions_at
from ..core.rules.goals import Goal
from ..runtime.arrays import Floats, Ints
from ..whatif.reliance import ModelledReliance, Reliance, modelled_reliance, reliance_of
from . import wording
from .geometry import BLUES, GREENS, TEALS, MapGeometry, scale_end
from .goals.balance import headline_of
from .views import (
    Card,
    Effect,
    FloodTable,
    Headline,
    HeldBack,
    MapShades,
    Scope,
    Shading,
    SiteLinks,
)

AnyProblem = TypeVar("AnyProblem", bound=Problem)
AnyPlan = TypeVar("AnyPlan", bound=Plan)

_FIRST_MEANINGS = {
    "id": "The site's id, as in the input.",
    "name": "The site's name.",
    "type": "The kind of site.",
    "action": "What the plan does there.",
    "cost": "What that action costs.",
}
_ESTIMATE_MEANING = {"cost_estimated": "Whether that cost is an estimate, and not from the input."}
_LAST_MEANINGS = {
    "loss_if_dropped": "The value that the plan loses if this project alone is dropped. Projects "
    "depend on each other, so these losses do not add up to the plan's gain.",
    "lon": "Longitude (WGS 84).",
    "lat": "Latitude (WGS 84).",
}


@dataclass(frozen=True)
class Presenter(ABC, Generic[AnyProblem, AnyPlan]):
    """Presents one problem under one objective, and the plans that were made for those."""

    problem: AnyProblem
    objective: Objective
    top: int
    """The site above which the plans lie, or WHOLE."""
    presenter_for: "Callable[[Plan], Presenter[Any, Any]]"
    """For a plan that is of another kind of problem."""

    effect: ClassVar[Effect]
    own_meanings: ClassVar[dict[str, str]]
    """What the columns mean that only this kind's tables of projects have."""
    opening_share: ClassVar[float] = 0.5
    """The share of all possible gain that the slider starts at."""
    objective_titles: ClassVar[dict[str, str]] = {}
    """By name, if there are several objectives to choose from."""
    traits: ClassVar[frozenset[str]] = frozenset()
    """What the page can offer for this kind; docs/architecture.md lists them."""
    arrow_key: ClassVar[str] = ""
    """What an arrow on a line means, where the files are shown as they were read."""

    @property
    @abstractmethod
    def measure(self) -> wording.Measure:
        """The units in which values are shown."""

    @property
    def names_actions(self) -> bool:
        """Whether actions differ, so that a table must say which one is taken."""
        return len(set(self.problem.actions.name)) > 1

    @abstractmethod
    def size(self) -> str:
        """How large the whole problem is, as in "2,000 barriers"."""

    @abstractmethod
    def geometry(self) -> MapGeometry:
        """The points and lines of the map. It can be slow to make, so callers keep it."""

    @abstractmethod
    def shading(self, plan: AnyPlan) -> Shading:
        """The legend for `shades`."""

    @abstractmethod
    def shades(self, plan: AnyPlan, year: int | None = None) -> Floats:
        """For each row of the geometry, a shade from 0 to 1; NaN where it is out of play."""

    @abstractmethod
    def headline(self, plan: AnyPlan) -> Headline:
        """The plan's large figures."""

    @abstractmethod
    def as_a_side_effect(self, plan: AnyPlan) -> str:
        """What the plan does here, for a reader who is planning for another goal."""

    @abstractmethod
    def settings(self, plan: AnyPlan) -> list[tuple[str, Any]]:
        """How the plan was made, as the rows of an export's About sheet."""

    @abstractmethod
    def card(self, plan: AnyPlan, geometry: MapGeometry, point_id: str, line: str | None) -> Card:
        """The card of a point, or of the line with this name that the point's row stands for."""

    def card_without_a_plan(
        self, nothing: AnyPlan, geometry: MapGeometry, point_id: str, line: str | None
    ) -> Card:
        """The card while the question has no answer. `nothing` is the plan of no projects."""
        return self.card(nothing, geometry, point_id, line)

    def map_shades(
        self, plan: AnyPlan, ramp: tuple[str, ...], showing: str = "plan", year: int | None = None
    ) -> MapShades:
        """`showing` is "plan", "today" or "change", and `ramp` is the geometry's own."""
        if showing == "plan":
            return MapShades(self.shades(plan, year), self.shading(plan), ramp)
        nothing, shading = replace(plan, chosen=NOTHING), self.shading(plan)
        if showing == "today":
            # Land is shown in a year to come, which "today" alone would belie.
            title = shading.title + ", if nothing is bought" * bool(self.years())
            return MapShades(self.shades(nothing, year), shading._replace(title=title), ramp)
        change, shading = self.change_from(nothing, plan, year)
        return MapShades(np.clip(change, 0, 1), shading, BLUES if ramp == GREENS else TEALS)

    def change_from(
        self, nothing: AnyPlan, plan: AnyPlan, year: int | None
    ) -> tuple[Floats, Shading]:
        """How much better each row is with the plan, on a scale that ends at 1; and its legend."""
        change, title = self.shades(plan, year) - self.shades(nothing, year), self.shading(plan)[0]
        end, title = scale_end(change), f"Rise in the {title[0].lower()}{title[1:]}"
        return change / end, Shading(title, "0", f"+{100 * end:.0f} points")

    def line_directions(self, geometry: MapGeometry) -> Ints:
        """For each line: 1 if it runs as drawn, −1 if the other way, and 0 for both or neither."""
        return np.full(len(geometry.lines), int(bool(self.arrow_key)))

    def rows_by_kind(self) -> dict[str, list[int]]:
        """The sites' rows by what they are, where they differ in ways that a plan does not show."""
        return {}

    def floods(self) -> dict[str, Any]:
        """What assets/floods/extents.js draws: each flood's picture, and the roads it reaches."""
        return {"floods": [], "lines": []}

    def each_flood(self, plan: AnyPlan) -> FloodTable | None:
        """None unless the floods are the user's own, from maps or a list."""
        return None

    def held_back(self, plan: AnyPlan) -> HeldBack | None:
        """None unless the plan is for an area, and sites outside can stand in its way."""
        return None

    def margin_between(self, plan: AnyPlan, other: AnyPlan) -> float:
        """The uncertainty of the difference between two plans' values."""
        return 0.0

    def measure_of(self, goal: Goal) -> wording.Measure:
        """The units of a second goal. Those of a column are not known."""
        return wording.Measure(goal.unit, goal.name, goal.name)

    def scope(self) -> Scope:
        """The heading of the side panel."""
        labels = self.problem.labels
        return Scope(labels.name, self.size(), ["Synthetic data"] * labels.synthetic)

    def species(self) -> list[tuple[str, float]]:
        """The species and their weights, if the problem has any."""
        return []

    def years(self) -> int:
        """How many years the map can show, if it has any."""
        return 0

    def site_count(self) -> int:
        """How many of the problem's rows are real sites."""
        return len(self.problem)

    def import_summary(self) -> list[str]:
        """The lines that head the import report in a terminal."""
        return [f"{label}: {count:,}" for label, count in self.problem.report.counts]

    def quality(self, plan: AnyPlan) -> str:
        """What is proven about the plan, to follow its value in a sentence."""
        if plan.balance:
            return "balanced between its goals"
        return wording.proof(plan.gap) + wording.for_this_reading(plan.problem.report, plan.gap)

    def reliance(self, plan: AnyPlan) -> Reliance:
        """How much of the plan rests on assumed values. It is too slow for a slider's step."""
        return reliance_of(plan)

    def modelled_reliance(self, plan: AnyPlan) -> ModelledReliance | None:
        return modelled_reliance(plan)

    def rests_on(self, plan: AnyPlan) -> str:
        """The same in a sentence or two; empty if nothing does."""
        found, projects = self.reliance(plan), counted(len(plan.chosen), "project")
        gain = f"{wording.percent(found.passability_share_of_gain)} of the gain"
        lines = []
        if found.passability_projects and found.passability_projects == len(plan.chosen):
            lines.append("Every project rests on an assumed passability.")
        elif count := found.passability_projects:
            lines.append(f"{count:,} of {projects}, and {gain}, rest on assumed passability.")
        elif found.passability_share_of_gain:
            lines.append(f"{gain} rests on assumed passability.")
        if count := found.survival_projects:
            lines.append(f"The chance of failure is assumed for {count:,} of {projects}.")
        if self.has_estimates:
            lines += self._on_estimates(plan)
        elif found.cost_projects and found.cost_projects == len(plan.chosen):
            lines.append("Every cost is assumed.")
        elif count := found.cost_projects:
            share = wording.percent(found.cost_share)
            lines.append(f"The cost is assumed for {count:,} of {projects} ({share} of the money).")
        if modelled := self.modelled_reliance(plan):
            lines.append(
                f"{wording.percent(modelled.share_of_gain)} of the gain hangs on unsurveyed road "
                "crossings. A plan that ignored them would promise "
                f"{self.in_words(modelled.promised_in_vain)} in vain."
            )
        return " ".join(lines)

    def _on_estimates(self, plan: AnyPlan) -> list[str]:
        estimates = plan.chosen[plan.problem.cost_is_estimate[plan.chosen]]
        if len(estimates) in (0, len(plan.chosen)):
            return [f"Every cost is an estimate ({wording.ESTIMATE})."] * bool(len(estimates))
        share = wording.percent(plan.problem.actions.cost[estimates].sum() / (plan.cost or 1))
        return [
            f"The cost is an estimate ({wording.ESTIMATE}) for {len(estimates):,} of "
            f"{counted(len(plan.chosen), 'project')}: {share} of the money."
        ]

    def in_words(self, value: float) -> str:
        """A value, rounded and with its unit."""
        return self.measure.in_words(value)

    def money(self, amount: float, *, short: bool = False) -> str:
        """An amount, rounded and with its currency; if `short`, as in "$2.5M"."""
        return wording.money(amount, self.problem.labels, short=short)

    def exact_money(self, amount: float) -> str:
        """An amount with all its digits and its currency."""
        return wording.exact_money(amount, self.problem.labels)

    def cost_of(self, plan: AnyPlan) -> str:
        """What the plan costs, marked if any of that is an estimate."""
        is_estimate = bool(plan.problem.cost_is_estimate[plan.chosen].any())
        return wording.cost(plan.cost, self.problem.labels, is_estimate=is_estimate)

    def cost_in(self, row: Any, *, short: bool = False) -> str:
        """The cost in one row of a table, marked if it is an estimate."""
        mark = wording.ESTIMATE * bool(row.get("cost_estimated"))
        return mark + self.money(row["cost"], short=short)

    def costs_in(self, table: pd.DataFrame) -> list[str]:
        """The costs in a table of projects, with the estimates marked."""
        marks = table["cost_estimated"] if self.has_estimates else [False] * len(table)
        return [
            wording.cost(cost, self.problem.labels, is_estimate=mark)
            for cost, mark in zip(table["cost"], marks, strict=True)
        ]

    @property
    def has_estimates(self) -> bool:
        """Whether the import estimated any cost, so that tables have `cost_estimated`."""
        return "cost_estimated" in self.problem.sites

    def by_species(self, plan: AnyPlan) -> dict[str, float]:
        """Each species' value, if there are several."""
        return plan.species_values if len(plan.species_values) > 1 else {}

    def column_meanings(self) -> dict[str, str]:
        """What each of our columns in the table of projects means."""
        first = _FIRST_MEANINGS | (_ESTIMATE_MEANING if self.has_estimates else {})
        return first | self.own_meanings | _LAST_MEANINGS

    def summary(self, plan: AnyPlan) -> str:
        """The plan in one line."""
        words, value = self.headline(plan), self.in_words(plan.value) + self.measure.qualifier
        return f"{value} ({words.gain}), {words.projects}, {self.cost_of(plan)}"

    def out_of_reach(self, plan: AnyPlan) -> str:
        """How much no plan can reach, and this one's share of the rest; empty if there is none."""
        return ""

    def elsewhere(self, plan: AnyPlan) -> str:
        """What the plan does for the other goal: minutes for a river plan, habitat for roads."""
        twin = plan.twin_plan
        return self.presenter_for(twin).as_a_side_effect(twin) if twin else ""

    def headline_with(
        self, plan: AnyPlan, note: str, proof: tuple[str, str], other: str
    ) -> Headline:
        """The figures that every kind has, around the words that differ."""
        change, measure = plan.value - plan.baseline, self.measure
        is_up = change > 0 or (change == 0 and self.objective.sign > 0)
        brief = measure._replace(unit="") if len(measure.unit) > 4 else measure
        spent, (figure, small_print) = f"costing {self.cost_of(plan)}", proof
        if plan.cost_bound is not None and plan.second_goal is None:
            figure, small_print = wording.cheapest_headline(plan.cost, plan.cost_bound)
        if plan.balance:
            figure, small_print = headline_of(plan, plan.balance)
        none = "Nothing that helps fits this budget"
        if plan.rulebook:
            none = "Nothing that helps was found within this budget and the rules"
        return Headline(
            self.in_words(plan.value),
            f"{'+' if is_up else '−'}{brief.in_words(abs(change))}",
            note,
            counted(len(plan.chosen), "project"),
            spent if len(plan.chosen) else none,
            figure,
            small_print + wording.for_this_reading(plan.problem.report, plan.gap),
            other,
        )

    def with_verdict(self, card: Card, plan: AnyPlan, row: int) -> Card:
        """The card of a site, with what the plan does there."""
        problem = self.problem
        offered = range(len(problem.actions))[actions_at(problem, row)]
        for action in np.intersect1d(offered, plan.chosen).astype(int).tolist():
            cost, is_estimate = problem.actions.cost[action], problem.cost_is_estimate[action]
            price = wording.cost(cost, problem.labels, is_estimate=is_estimate)
            words = f"{problem.actions.name[action]}, {price}"
            return replace(card, verdict=f"In the plan: {words}", is_chosen=True)
        words = "Not in the plan." if offered else f"There is no action for this {problem.noun}."
        return replace(card, verdict=words)

    def links(self, rows: Ints, remarks: Sequence[str], most: int) -> SiteLinks:
        """The first few of these sites, each with its remark."""
        ids, names = self.problem.ids[rows[:most]], self.problem.sites["name"].iloc[rows[:most]]
        return SiteLinks(list(zip(ids, names, remarks, strict=False)), max(len(rows) - most, 0))
