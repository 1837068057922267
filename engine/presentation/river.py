"""The presenter of rivers."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ..core.errors import counted
from ..core.problem import NOTHING, WHOLE, actions_at, row_of
from ..core.rules.goals import Goal
from ..river.model.river import River, across_species, rows_above, rows_below
from ..river.out_of_reach import habitat_by_reach, open_regions
from ..river.plan import RiverPlan
from ..runtime.arrays import Floats, Ints
from ..whatif.areas.outside import gain_if_all_fixed, held_back_by
from . import wording
from .geometry import MapGeometry
from .presenter import Presenter
from .river_map import river_geometry
from .river_objectives import WORDS, SeaRunWords
from .views import Card, Effect, Headline, HeldBack, Scope, Shading

_BLOCKERS_LISTED = 3
_OF_A_LIST = "Exact value", "Of a fixed list, which may not be the best for its cost"


class RiverPresenter(Presenter[River, RiverPlan]):
    arrow_key = "Direction of flow"
    effect = Effect("Fish passing", "passability_before", "passability_after")
    own_meanings: ClassVar[dict[str, str]] = {
        "passability_before": "The share of arriving fish that pass today.",
        "passability_after": "The share that pass once the action is done.",
        "passability_down_before": "For resident fish: the share that pass going downstream today.",
        "passability_down_after": "The same share once the action is done.",
        "reach_before": "The share of fish that get above this barrier today, counted from the "
        "mouth (or from the foot of the tributary, if one is being planned).",
        "reach_after": "The same share once the whole plan is done.",
        "habitat_above": "Habitat between this barrier and the next ones upstream.",
        "habitat_above_total": "All habitat upstream, whatever blocks it.",
        "barriers_below": "Barriers between this one and the mouth.",
        "barriers_above": "Barriers anywhere upstream.",
    }
    opening_share = 0.2
    objective_titles: ClassVar[dict[str, str]] = {key: words.title for key, words in WORDS.items()}
    traits = frozenset(
        {
            "streams",
            "tributaries",
            "species",
            "objectives",
            "metrics",
            "survey",
            "redraws",
            "reasons",
        }
    )

    @property
    def names_actions(self) -> bool:
        return True

    def measure_of(self, goal: Goal) -> wording.Measure:
        words = WORDS.get(goal.name)
        return words.measure(self.problem.labels) if words else super().measure_of(goal)

    def held_back(self, plan: RiverPlan) -> HeldBack | None:
        if plan.changes.area is None:
            return None
        barriers, gain = held_back_by(plan), gain_if_all_fixed(plan)
        if barriers.empty:
            return HeldBack(barriers, gain, "No barrier outside the area holds this plan back.")
        words = (
            f"Held back by {counted(len(barriers), 'barrier')} outside the area. With "
            f"{'all' if len(barriers) > 1 else 'it'} fixed, these same projects would give "
            f"{self.in_words(gain)} more."
        )
        return HeldBack(barriers, gain, words)

    @property
    def _words(self) -> SeaRunWords:
        return WORDS[self.objective.name]

    @property
    def measure(self) -> wording.Measure:
        return self._words.measure(self.problem.labels)

    def site_count(self) -> int:
        return int(self.problem.is_barrier.sum())

    def size(self) -> str:
        return counted(self.site_count(), "barrier")

    def species(self) -> list[tuple[str, float]]:
        return list(zip(self.problem.species, self.problem.weights.tolist(), strict=True))

    def import_summary(self) -> list[str]:
        river, report = self.problem, self.problem.report
        mouths = counted((river.downstream < 0).sum(), "mouth")
        return [
            f"{self.size()}, {counted(len(river.actions), 'action')}, {mouths}",
            f"Habitat: {self._habitat(report.habitat_in)} in = "
            f"{self._habitat(report.habitat_placed)} placed + "
            f"{self._habitat(report.habitat_left_out)} left out",
        ]

    def line_directions(self, geometry: MapGeometry) -> Ints:
        return np.full(len(geometry.lines), int(geometry.style != "schematic"))

    def rows_by_kind(self) -> dict[str, list[int]]:
        river = self.problem
        natural, dam = (river.sites.get(name, False) for name in ("is_natural", "is_dam"))
        kinds = np.select([~river.is_barrier, natural, dam], ["", "natural", "dam"], "other")
        return {
            kind: np.flatnonzero(kinds == kind).tolist() for kind in ("other", "natural", "dam")
        }

    def geometry(self) -> MapGeometry:
        return river_geometry(self.problem)

    def shading(self, plan: RiverPlan) -> Shading:
        return Shading(self._words.shading)

    def shades(self, plan: RiverPlan, year: int | None = None) -> Floats:
        river, rows = self.problem, rows_above(self.problem, self.top)
        shades = np.full(len(river), np.nan)
        access = plan.objective.access(river, plan.chosen, self.top)
        shades[rows] = across_species(river, access[rows])
        return shades

    def headline(self, plan: RiverPlan) -> Headline:
        river, top = self.problem, self.top
        others = [
            f"{words.title}: {words.measure(river.labels).in_words(score)} "
            f"{words.meaning(score, river, top)}."
            for name, score in plan.own_scores.items()
            if (words := WORDS[name]) is not self._words
        ]
        note = self._words.meaning(plan.value, river, top)
        is_a_list = plan.budget is None and plan.gap is None
        proof = _OF_A_LIST if is_a_list else wording.proof_headline(plan.gap)
        return self.headline_with(plan, note, proof, " ".join(others))

    def out_of_reach(self, plan: RiverPlan) -> str:
        figures = plan.more_figures()
        if "out_of_reach" not in figures:
            return ""
        return (
            f"{self._habitat(figures['out_of_reach'])} is out of reach whatever is fixed. "
            f"Fish reach {wording.percent(figures['share_of_reachable'])} of the rest."
        )

    def as_a_side_effect(self, plan: RiverPlan) -> str:
        words = self.headline(plan)
        return f"For sea-run fish: {words.value} ({words.gain}) {words.value_note}."

    def settings(self, plan: RiverPlan) -> list[tuple[str, Any]]:
        parts = [plan.above and f"{plan.above} and all above it"]
        parts += [f"the area ({plan.changes.area.title})"] if plan.changes.area else []
        return [
            ("Planned for", ", in ".join(filter(None, parts)) or "the whole river"),
            ("Habitat unit", self.problem.labels.habitat_unit or "as in the input"),
            *((f"Weight of {name}", w) for name, w in self.species() if self.by_species(plan)),
        ]

    def scope(self) -> Scope:
        river, rows = self.problem, rows_above(self.problem, self.top)
        habitat = self._habitat(sum(habitat_by_reach(river, self.top)))
        habitat += "" if river.labels.habitat_unit else " of habitat"
        size = f"{counted(river.is_barrier[rows].sum(), 'barrier')} · {habitat}"
        scope = super().scope()._replace(size=size)
        if self.top == WHOLE:
            return scope
        title = f"Above {river.sites['name'].iloc[self.top] or river.ids[self.top]}"
        scope = scope._replace(title=title, note=self._words.tributary_note)
        return scope if scope.note else self._with_its_foot(scope)

    def _with_its_foot(self, scope: Scope) -> Scope:
        """Adds how many fish get to the tributary today, and what stops the others."""
        river = self.problem
        below = np.array(rows_below(river, self.top), dtype=np.int64)
        passing = across_species(river, river.passability[below])
        order = np.argsort(passing, kind="stable")[: (passing < 1).sum()]
        if not len(order):
            return scope._replace(note="All fish reach its foot today: nothing blocks them below.")
        remarks = [f" passes {wording.percent(share)}" for share in passing[order]]
        arriving = self._share(river.passability[below].prod(axis=0))
        return scope._replace(
            lead=f"Today {arriving} of fish reach its foot.",
            note=" The figures are for those that do. The rest are stopped by:",
            links=self.links(below[order], remarks, _BLOCKERS_LISTED),
        )

    def card(self, plan: RiverPlan, geometry: MapGeometry, point_id: str, line: str | None) -> Card:
        card = self.card_without_a_plan(plan, geometry, point_id, line)
        river, row = self.problem, row_of(self.problem, point_id)
        if row not in range(len(river))[rows_above(river, self.top)]:
            return card
        is_open = open_regions(river)[row]
        today, planned = (
            self._share(plan.objective.access(river, chosen, self.top)[row] * is_open)
            for chosen in (NOTHING, plan.chosen)
        )
        facts = [(self._words.access, wording.from_to(today, planned)), *card.facts]
        facts += [("Out of reach", "A natural barrier stops fish below")] * (not is_open.any())
        card = replace(card, facts=facts, verdict="", can_explain=True)
        return self.with_verdict(card, plan, row) if river.is_barrier[row] else card

    def card_without_a_plan(
        self, nothing: RiverPlan, geometry: MapGeometry, point_id: str, line: str | None
    ) -> Card:
        river, row = self.problem, row_of(self.problem, point_id)
        site, above = river.sites.iloc[row], rows_above(river, row)
        title = site["name"] or site["id"]
        subtitle = " · ".join(filter(None, (site["name"] and site["id"], site["type"])))
        if line is not None:
            subtitle = (
                f"The stretch above {title}" if river.is_barrier[row] else "Open to the mouth"
            )
            title = line or "Stream"
        below = river.is_barrier[rows_below(river, row)].sum()
        facts = [
            ("Up to the next barriers", self._habitat_in(slice(row, row + 1))),
            ("All upstream", self._habitat_in(above)),
            ("Barriers", f"{below:,} below, {river.is_barrier[above][1:].sum():,} above"),
        ]
        offered = range(len(river.actions))[actions_at(river, row)]
        shares = {None: river.passability[row]} | {a: river.actions.passability[a] for a in offered}
        return Card(
            title,
            subtitle,
            facts,
            "Not part of what is being planned.",
            site=row,
            has_tools=river.is_barrier[row] and line is None,
            passing={key: f"{100 * across_species(river, p):.4g}%" for key, p in shares.items()},
            is_planned_above=row == self.top,
        )

    def _habitat(self, amount: float) -> str:
        return wording.habitat(amount, self.problem.labels)

    def _habitat_in(self, rows: slice) -> str:
        return self._habitat((self.problem.habitat[rows] @ self.problem.weights).sum())

    def _share(self, by_species: Floats) -> str:
        return wording.percent(float(across_species(self.problem, by_species)))
