"""What a project sheet says about its project, for each kind of problem."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ...core.errors import counted
from ...core.frontier import Frontier
from ...core.plan import Plan
from ...core.problem import NOTHING
from ...presentation import wording
from ...presentation.geometry import MapGeometry
from ...presentation.presenter import Presenter
from ...presentation.reasons.stretches import on_standards
from ...presentation.sampled import SampledPresenter, chances
from ...presentation.views import Card, Facts
from ...river.frontier import RiverFrontier
from ...river.functional_networks import FunctionalNetworks
from ...river.model import upstream
from ...river.model.river import across_species, rows_above, rows_below
from ...river.out_of_reach import open_regions
from ...river.plan import RiverPlan
from ...runtime.arrays import Ints
from ...runtime.memo import cached_property
from ...saa.plan import SampledPlan
from ...whatif.metrics import cost_is_ours, length_ending, metrics_by_row
from ...whatif.reliance import site_flags

_LISTED, _NAME_LETTERS = 3, 26


class Story(NamedTuple):
    alone: str
    """What the project gains if nothing else is done."""
    cost_note: str
    facts: Facts
    links: Facts
    """How it and other sites depend on each other."""
    notes: list[str]
    opened: Ints
    """The lines of the map that it opens."""
    tones: Callable[[Ints], Ints]
    """For some of the map's lines: 2 for what it opens, 1 for what it opens with others, else 0."""
    stream: str = ""
    opens: str = ""
    """The size of the network above it."""


class _LineIndex(NamedTuple):
    """Finds the map's lines by a number that each has, without a look at the others."""

    lines: Ints
    keys: Ints

    @classmethod
    def of(cls, keys: Ints) -> "_LineIndex":
        lines = np.argsort(keys, kind="stable")
        return cls(lines, keys[lines])

    def between(self, start: int, stop: int) -> Ints:
        return self.lines[slice(*np.searchsorted(self.keys, [start, stop]))]


def stories_of(
    presenter: Presenter[Any, Any],
    frontier: Frontier,
    plan: Plan,
    geometry: MapGeometry,
    rows: Ints,
) -> Iterator[Story]:
    """One for each of these rows, which are the plan's projects in the order of their sheets."""
    if isinstance(frontier, RiverFrontier):
        teller = _RiverStories(presenter, frontier, cast(RiverPlan, plan), geometry, rows)
        return map(teller.of, rows.tolist())
    return _sampled(cast(SampledPresenter[Any], presenter), cast(SampledPlan, plan), geometry, rows)


def _cost_note(plan: Plan, *, is_estimate: bool) -> str:
    if not is_estimate:
        return "cost"
    is_relative = plan.problem.labels.relative_costs
    return "default relative cost, not money" if is_relative else "estimated cost, not a quote"


def _sampled(
    presenter: SampledPresenter[Any], plan: SampledPlan, geometry: MapGeometry, rows: Ints
) -> Iterator[Story]:
    problem = plan.problem
    is_assumed = site_flags(problem, "survival_assumed")
    is_estimate = problem.site_flags(plan.chosen[cost_is_ours(problem, plan.changes)[plan.chosen]])
    gains = zip(plan.gains_alone(rows), plan.stakes(rows), strict=True)
    outlines = _LineIndex.of(NOTHING if geometry.outlined_site is None else geometry.outlined_site)
    for row, (alone, together) in zip(rows.tolist(), gains, strict=True):
        notes = ["Its chance of failure is assumed."] if is_assumed[row] else []
        if not plan.held_out.is_exact:
            simulations = counted(len(plan.held_out.weights), "simulation")
            notes.append(f"What it gains is an estimate, from {simulations}.")
        if np.isclose(alone, together, rtol=0.05):
            link = "It does about as much with them as alone."
        elif together > alone:
            link = "It does more with them than alone, so it depends on some of them."
        else:
            link = "It does less with them than alone: some of them serve the same end."
        opened = outlines.between(row, row + 1)
        yield Story(
            presenter.in_words(alone) + presenter.measure.qualifier,
            _cost_note(plan, is_estimate=is_estimate[row]),
            [
                ("Gains are in", presenter.measure.axis),
                *presenter.with_facts(Card("", "", []), plan, geometry, row).facts,
                *on_standards(problem, row, presenter.money),
            ],
            [("The plan's other projects", link)] * (len(rows) > 1),
            notes,
            opened,
            partial(_lit, opened),
        )


def _lit(opened: Ints, lines: Ints) -> Ints:
    return 2 * np.isin(lines, opened)


@dataclass(frozen=True, eq=False)
class _RiverStories:
    presenter: Presenter[Any, Any]
    frontier: RiverFrontier
    plan: RiverPlan
    geometry: MapGeometry
    rows: Ints

    @cached_property
    def _metrics(self) -> dict[str, Any]:
        table = metrics_by_row(self.frontier, self.plan)
        return {str(name): cells.to_numpy() for name, cells in table.items()}

    @cached_property
    def _sheet(self) -> Ints:
        """By row, the number of its sheet, or 0."""
        numbers = np.zeros(len(self.plan.river), np.int64)
        numbers[self.rows] = np.arange(len(self.rows)) + 1
        return numbers

    @cached_property
    def _networks(self) -> tuple[FunctionalNetworks, Ints, Ints]:
        """Today's, and each row's foot today and with the plan's barriers out of the way."""
        today = FunctionalNetworks.of(self.plan.river)
        return today, today.feet(), replace(today, blocks=today.blocks & (self._sheet == 0)).feet()

    @cached_property
    def _by_row(self) -> _LineIndex:
        return _LineIndex.of(self.geometry.line_row)

    @cached_property
    def _by_network(self) -> _LineIndex:
        """By the foot of its network today, and within that by its row."""
        region = self.geometry.line_row
        return _LineIndex.of(self._networks[1][region] * len(self.plan.river) + region)

    def _tones(self, row: int, lines: Ints) -> Ints:
        above, (_, today, planned) = rows_above(self.plan.river, row), self._networks
        region = self.geometry.line_row[lines]
        is_above = (region >= above.start) & (region < above.stop)
        return is_above * np.where(today[region] == today[row], 2, planned[region] == planned[row])

    @cached_property
    def _shares(self) -> dict[str, Any]:
        river, plan, both = self.plan.river, self.plan, (NOTHING, self.plan.chosen)
        label = "Fish getting above it" if plan.objective.is_additive else "River it connects to"
        shares = {
            "Fish passing it": [upstream.passability_with(river, chosen) for chosen in both],
            label: [plan.objective.access(river, c, plan.top) * open_regions(river) for c in both],
        }
        return {name: [across_species(river, s) for s in pair] for name, pair in shares.items()}

    def of(self, row: int) -> Story:
        presenter, river = self.presenter, self.plan.river
        metric = {name: cells[row] for name, cells in self._metrics.items()}
        above, network = rows_above(river, row), int(self._networks[1][row]) * len(river)
        lengths = self._lengths(metric)
        return Story(
            presenter.in_words(metric["gain_alone"]) + presenter.measure.qualifier,
            _cost_note(self.plan, is_estimate=metric["cost_estimated"]),
            [
                *((name, chances(a[row], b[row])) for name, (a, b) in self._shares.items()),
                *lengths,
                (
                    "Barriers below, above",
                    "{barriers_below:,}, {barriers_above:,}".format(**metric),
                ),
                ("Least budget for any work here", self._least_budget(metric["least_budget"])),
            ],
            self._links(row),
            self._notes(row, metric),
            self._by_network.between(network + above.start, network + above.stop),
            partial(self._tones, row),
            self._stream(row),
            lengths[0][1],
        )

    def _least_budget(self, budget: float) -> str:
        return "none does" if np.isnan(budget) else f"about {self.presenter.money(budget)}"

    def _lengths(self, metric: dict[str, Any]) -> Facts:
        """Habitat stands beside each length where it is something else, or alone with no lines."""
        labels = self.plan.river.labels
        ending = length_ending(labels)

        def in_words(name: str) -> str:
            length, habitat = metric[f"{name}_{ending}"], metric.get(f"{name}_habitat")
            words = [] if np.isnan(length) else [f"{wording.rounded(length)} {labels.length_unit}"]
            if habitat is None or [wording.habitat(habitat, labels)] == words:
                return "".join(words)
            amount = f"{wording.habitat(habitat, labels)} habitat"
            return f"{words[0]} ({amount})" if words else amount

        titles = {
            "upstream": "Upstream network",
            "downstream": "Downstream network",
            "gain": "Network gain",
            "total_upstream": "All upstream",
            "to_mouth": "To the mouth",
        }
        return [(title, words) for name, title in titles.items() if (words := in_words(name))]

    def _below(self, row: int) -> Ints:
        """The barriers in play on the way down, the nearest first."""
        below = np.array(rows_below(self.plan.river, row)[::-1], np.int64)
        return below[below >= self.plan.top]

    def _links(self, row: int) -> Facts:
        below, passing = self._below(row), self._metrics["passability"]
        left = below[self._networks[0].blocks[below] & (self._sheet[below] == 0)]
        above = self.rows[(self.rows > row) & (self.rows < rows_above(self.plan.river, row).stop)]
        titles = ("It depends on, below", "Depending on it, above")
        if not self.plan.objective.is_additive:  # Resident fish gain from projects on either side.
            titles = ("Projects below it", "Projects above it")
        return [
            (titles[0], self._listed(below[self._sheet[below] > 0]) or "No other project."),
            (titles[1], self._listed(above) or "No other project."),
            (
                "Still in the way, below",
                self._listed(left[np.argsort(passing[left], kind="stable")])
                or "No barrier outside the plan.",
            ),
        ]

    def _listed(self, rows: Ints) -> str:
        metrics, words = self._metrics, []
        for row in rows[:_LISTED].tolist():
            name, sheet = metrics["name"][row] or metrics["id"][row], self._sheet[row]
            name = name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"
            passes = f"passes {wording.percent(metrics['passability'][row])}"
            words.append(f"{name} ({f'sheet {sheet}' if sheet else passes})")
        return ", ".join(words) + f" and {len(rows) - _LISTED:,} more" * (len(rows) > _LISTED)

    def _notes(self, row: int, metric: dict[str, Any]) -> list[str]:
        notes = []
        if metric["passability_assumed"]:
            share = wording.percent(metric["passability"])
            notes.append(f"This barrier has no known passability: {share} is assumed.")
        if count := int(self._metrics["passability_assumed"][self._below(row)].sum()):
            notes.append(f"Passability is assumed for {counted(count, 'barrier')} below it.")
        if self.plan.objective.is_additive:
            start = "the tributary's foot" if self.plan.above else "the mouth"
            notes.append(f"A gain is habitat × the added share of fish that reach it from {start}.")
        return notes

    def _stream(self, row: int) -> str:
        """The name of the largest line just above it."""
        geometry = self.geometry
        lines = self._by_row.between(row, row + 1)
        if not len(lines):
            return ""
        name = geometry.line_name[lines[geometry.line_width[lines].argmax()]]
        return f"on {name}" if name else ""
