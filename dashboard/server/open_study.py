"""One problem of a study on the server, with the frontiers that tabs have asked of it."""

import threading
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...engine import Frontier, InputError, Scenario, solve
from ...engine.core.problem import Problem, fingerprint
from ...engine.core.rules.parsing import Terms
from ...engine.export.drawing import Drawing, map_of
from ...engine.io.projects.contents import Layout
from ...engine.io.study.study import Study
from ...engine.kinds import KINDS, presenter_for
from ...engine.loader import Loader
from ...engine.presentation.slider import opening_budget
from ...engine.runtime.compiling import wait_for_kernels
from ...engine.runtime.memo import Memo, cached_property
from ...engine.runtime.progress import Progress
from ...engine.whatif.scenario import MOST_REFINED
from .uploads import Upload

_FEW_SITES = 50
_BYTES_FOR_WHAT_IFS = 8 * 1024**3
"""Counted as if each were a whole study; most of its tables are in fact shared."""


@dataclass(frozen=True)
class SolverResources:
    """What the server may use in solving."""

    cache: bool = False
    executor: Executor | None = None
    time_limit: float | None = None

    def first_solved(self, problem: Problem, progress: Progress) -> Frontier:
        """Solved as far as the slider needs."""
        frontier = self.frontier(problem, Scenario())
        frontier.first_look().prepare(progress)
        return frontier

    def frontier(self, problem: Problem, scenario: Scenario) -> Frontier:
        """Without the scenario's what-ifs. Nothing is solved until it is asked for."""
        return solve(
            scenario.weighted(problem),
            **scenario.solve_options(problem),
            cache=self.cache,
            executor=self.executor,
            time_limit=self.time_limit,
            budgets=(),
        )


@dataclass(frozen=True)
class Origin:
    """What it takes to read a study again, besides the study itself."""

    upload: Upload | None = None
    """None for the files that the server was started with, and for a project's copies."""
    earlier: tuple[tuple[str, Study], ...] = ()
    """For Undo: each change in words, with the study as it was before."""
    was_uploaded: bool = False
    """Whether it is read from a project that was made of an upload."""

    @property
    def is_visitors(self) -> bool:
        """Whether its files came from a tab. All others are the host's."""
        return self.upload is not None or self.was_uploaded


class OpenStudy:
    """Its other problems, the *views*, are read and solved when a tab first turns to them."""

    def __init__(
        self,
        key: str,
        solved: Frontier,
        loader: Loader | None = None,
        origin: Origin | None = None,
        resources: SolverResources | None = None,
    ) -> None:
        self.key, self.problem, self.origin = key, solved.problem, origin or Origin()
        self.resources, self.loader, self._first = resources or SolverResources(), loader, solved
        self._opening, self._keeps_question = Scenario(**solved.scenario_fields()), False
        self.doing = ""
        """How far the work on it has got."""
        self.has_answered = threading.Event()
        self._views: Memo[OpenStudy] = Memo(len(KINDS))
        self._solved: Memo[Frontier] = Memo(4)
        what_ifs = int(np.clip(_BYTES_FOR_WHAT_IFS / self.problem.footprint(), 4, 64))
        self._changed: Memo[Frontier] = Memo(what_ifs)
        self._narrowed: Memo[Frontier] = Memo(2 * what_ifs)

    @classmethod
    def at_start(
        cls,
        solved: Frontier,
        scenario: Scenario | None = None,
        *,
        loader: Loader | None = None,
        keep_question: bool = False,
        resources: SolverResources | None = None,
    ) -> Self:
        """Its key comes from the data, so that a tab finds it again after a restart."""
        study = cls(fingerprint(solved.problem)[:16], solved, loader, resources=resources)
        if scenario:
            study._opening = replace(scenario, **solved.scenario_fields())
            study._keeps_question = keep_question
            study.frontier(study._opening)  # Refuses what-ifs that do not fit.
        return study

    @cached_property
    def opening(self) -> Scenario:
        """What a new tab shows. Finding its budget is the first thing that needs a solver."""
        if self._keeps_question:
            return self._opening
        wait_for_kernels(self.problem.kind)
        # Kernels are compiled in turn, and those of the figures must not queue behind a proof's.
        presenter_for(self._first).headline(self._first.planner.scored({}))
        return replace(self._opening, amount=starting_budget(self.frontier(self._opening)))

    @property
    def has_an_opening(self) -> bool:
        """Whether `opening` is known, so that asking for it takes no time."""
        return "opening" in vars(self)

    def finish(self, frontier: Frontier) -> None:
        """Turn its first look into the finished curve, saying how far that has got."""
        if frontier.first_look().is_provisional:
            try:
                frontier.prepare(self.say)
            finally:
                self.doing = ""

    def doing_in(self, kind: str) -> str:
        """How far the work on this view has got, without waiting for it to be read."""
        view = self._views.finished(kind)
        return (view or self).doing

    def say(self, stage: str, share: float) -> None:
        self.doing = f"{stage}… {share:.0%}" if share else f"{stage}…"

    @property
    def definition(self) -> Study | None:
        """Its files, columns and settings; None if it was not read from files."""
        return self.loader.study if self.loader else None

    @property
    def layout(self) -> Layout:
        """As a project holds it, with the digests of the data that is on screen."""
        if self.loader is None:
            raise InputError("This study was not read from files, so it cannot be a workspace.")
        return self.loader.layout

    @property
    def is_tiny(self) -> bool:
        """Whether its exports take less time than starting a worker would."""
        return len(self.problem) <= _FEW_SITES

    @property
    def can_be_corrected(self) -> bool:
        """Only a river that was read from lines has a map to correct."""
        return bool(self.loader and getattr(self.problem, "streams", None))

    @cached_property
    def drawing(self) -> Drawing:
        drawn = self.loader.drawings.get(self.problem.kind) if self.loader else None
        return drawn or map_of(self.problem, presenter_for(self._first).geometry(), self.definition)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.problem)

    def footprint(self) -> float:
        """Of all its views. The stages that are kept for the next reading count as much again."""
        problems = self.loader.read_all() if self.loader else [self.problem]
        copies = 2 if self.loader and self.loader.stages else 1
        return copies * sum(problem.footprint() for problem in problems)

    def question_counts(self) -> dict[str, int]:
        """By kind. A visitor's views were all read on opening; the host's are not waited for."""
        are_read = self.loader and self.origin.is_visitors
        problems = self.loader.read_all() if self.loader and are_read else [self.problem]
        return {problem.kind: len(problem.report.questions) for problem in problems}

    def view_keys(self) -> dict[str, str]:
        """By kind, what to ask the server for."""
        kinds = self.loader.kinds if self.loader else []
        return {kind: f"{self.key.partition('.')[0]}.{kind}" for kind in kinds}

    def view(self, kind: str) -> "OpenStudy":
        if kind in ("", self.problem.kind) or self.loader is None:
            return self
        loader = self.loader

        def opened() -> OpenStudy:
            solved = self.resources.frontier(loader.read(kind, self.say), Scenario())
            self.doing = ""
            return OpenStudy(f"{self.key}.{kind}", solved, loader, self.origin, self.resources)

        return self._views.get(kind, opened)

    @property
    def plain(self) -> Frontier:
        """With no what-ifs."""
        return self._first

    def frontier(self, scenario: Scenario) -> Frontier:
        grows = replace(scenario, weights=None).weighted(self.problem) is not self.problem
        goal = (scenario.weights, grows, *scenario.solve_options(self.problem).values())
        changes = (goal, repr(scenario.changes))

        def changed() -> Frontier:
            recipe = self._first.scenario_fields()
            if (
                scenario.weights is None
                and not grows
                and all(getattr(scenario, k) == v for k, v in recipe.items())
            ):
                return self._first.changed_by(scenario.changes)
            solved = self._solved.get(goal, lambda: self.resources.frontier(self.problem, scenario))
            return solved.changed_by(scenario.changes)

        def narrowed() -> Frontier:
            if scenario.refined:  # Each refinement builds on the one before.
                earlier = self.frontier(replace(scenario, refined=scenario.refined[:-1]))
                return earlier.refined(scenario.refined[-1])
            if scenario.also is not None and scenario.keep is not None:
                # Every share starts from the same best plans for either goal.
                any_share = self.frontier(replace(scenario, keep=None))
                return any_share.with_second_goal(scenario.also, scenario.keep)
            if scenario.balance and (names := tuple(scenario.goals)) != scenario.balance:
                any_floors = self.frontier(replace(scenario, balance=names))
                return any_floors.with_balance(scenario.balance)
            return scenario.narrowed(self._changed.get(changes, changed))

        terms = (scenario.rules, scenario.also, scenario.keep, scenario.balance)
        key = (changes, scenario.above, scenario.max_projects, terms, scenario.refined)
        return self._narrowed.get(key, narrowed)

    def settled(self, scenario: Scenario) -> Scenario:
        """With its budget refined, where that can better the curve's plan."""
        amount, refined = scenario.amount, scenario.refined
        if scenario.question != "budget" or amount in (0, *refined) or len(refined) >= MOST_REFINED:
            return scenario
        frontier = self.frontier(scenario)
        if not frontier.planner.can_be_refined or amount < frontier.planner.requirements.least_cost:
            return scenario
        return replace(scenario, refined=(*refined, amount))


def starting_budget(frontier: Frontier) -> float:
    """Where the slider starts. It does not wait for a curve under rules, which takes seconds."""
    if frontier.planner.is_ruled:
        budget = starting_budget(frontier.under(Terms(has_bundles=False)))
        with suppress(InputError):  # The plan says which rules conflict.
            budget = max(budget, frontier.least_budget)
        return budget
    return opening_budget(frontier, presenter_for(frontier).opening_share)
