"""One command's way from flags to a frontier, with the time that each stage takes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import click

from ..engine import Frontier, InputError, Scenario, solve
from ..engine.core.problem import Problem
from ..engine.core.reading.questions import OpenQuestionsError
from ..engine.export.table_files import FORMATS, check_format
from ..engine.io.study.study import source_at
from ..engine.loader import Loader
from ..engine.runtime.memo import cached_property
from ..engine.runtime.parallel import on_cluster
from ..engine.runtime.progress import Progress
from . import printing
from .checking.report import print_questions
from .scenario_flags import scenario_of
from .study_flags import Flags, kind_of, study_of

QUESTIONS_ARE_OPEN = 3
"""The exit code of a strict reading."""


class CommandContext:
    def __init__(self, flags: Flags, formats: tuple[str, ...] = FORMATS) -> None:
        self.flags = flags
        self.seconds = {"read": 0.0, "solve": 0.0}
        self.warnings: list[str] = []
        self.study = study_of(flags)
        self.loader = Loader(self.study, cache=not flags.get("no_cache", True))
        self.kind = kind_of(flags, self.loader, self._saved.objective if self._saved else None)
        printing.say_when_compiling()
        if flags.get("out"):
            check_format(flags["out"], formats)
        inputs = {source.path.resolve() for source in self.study.sources()}
        inputs |= {source_at(flags["area"]).path.resolve()} if flags.get("area") else set()
        for path in (flags.get("out"), flags.get("save_scenario"), flags.get("save_profile")):
            if path and path.resolve() in inputs:
                raise InputError(f"{path} is one of the input files. Choose another name.")
        self.is_strict = self.study.strict if flags["strict"] is None else flags["strict"]

    @contextmanager
    def stage(self, name: str) -> Iterator[Progress]:
        started = time.perf_counter()
        with printing.progress_shown() as progress:
            yield progress
        self.seconds[name] += time.perf_counter() - started

    def read(self) -> Problem:
        with self.stage("read") as progress:
            return self.loader.read(self.kind, progress)

    @cached_property
    def problem(self) -> Problem:
        """As it was read, before weights and edits."""
        problem = self.read()
        self.check_accepted(problem)
        self.stop_if_strict(problem)
        printing.print_remarks(problem)
        self.warnings += problem.report.warnings()
        return problem

    def check_accepted(self, problem: Problem) -> None:
        """It is no fault, since a pasted answer may itself do away with the key that it accepts."""
        report = problem.report
        for key in sorted({*self.flags["accept"]} - {each.key for each in report.findings}):
            near = get_close_matches(key, [each.key for each in report.questions], 1)
            hint = f'Is "{near[0]}" meant?' if near else "Another answer may have settled it."
            click.echo(f'warning: No question has the key "{key}" to accept. {hint}', err=True)

    def stop_if_strict(self, *problems: Problem) -> None:
        questions = [each for problem in problems for each in problem.report.questions]
        if self.is_strict and questions:
            if self.flags.get("as_json"):
                printing.print_json(printing.questions_as_json(questions))
            print_questions(questions, err=True)
            click.echo(f"\n{OpenQuestionsError(questions).summary}", err=True)
            raise click.exceptions.Exit(QUESTIONS_ARE_OPEN)

    @cached_property
    def executor(self) -> Executor | None:
        if not self.flags.get("scheduler"):
            return None
        try:
            return click.get_current_context().with_resource(on_cluster(self.flags["scheduler"]))
        except ConnectionError as fault:
            raise InputError(str(fault)) from None

    @cached_property
    def _saved(self) -> Scenario | None:
        return Scenario.load(self.flags["scenario"]) if self.flags.get("scenario") else None

    @cached_property
    def scenario(self) -> Scenario:
        return scenario_of(self.flags, self.checked(self._saved or Scenario()), self.problem)

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        click.echo(f"warning: {warning}", err=True)

    def checked(self, scenario: Scenario) -> Scenario:
        for doubt in scenario.doubts(self.problem):
            self.warn(doubt)
        return scenario.in_units_of(self.problem)

    def solved(self, scenario: Scenario) -> Frontier:
        """Without the scenario's what-ifs."""
        problem = scenario.weighted(self.problem)
        with self.stage("solve") as progress:
            return solve(
                problem,
                **scenario.solve_options(problem),
                **scenario.solving,
                budgets=(),
                cache=not self.flags["no_cache"],
                executor=self.executor,
                progress=progress,
            )

    def frontier(
        self,
        scenario: Scenario | None = None,
        budgets: Callable[[Frontier], list[float]] | None = None,
        *,
        prepare: bool = True,
    ) -> Frontier:
        """`budgets` says which alone will be asked about; their sizes can depend on the costs."""
        scenario = scenario or self.scenario
        solved = self.solved(scenario)
        with self.stage("solve") as progress:
            frontier = scenario.narrowed(solved.changed_by(scenario.changes))
            frontier = frontier.only_for(budgets(frontier)) if budgets else frontier
            if prepare and not frontier.planner.is_ruled:  # A plan under rules needs no curve.
                frontier.prepare(progress)
            return frontier

    def print_json(self, baseline: float, **results: Any) -> None:
        report = self.problem.report
        remarks = {"assumptions": report.assumptions, "warnings": self.warnings}
        remarks |= printing.questions_as_json(report.questions)
        printing.print_json({"baseline": baseline, "seconds": self.seconds, **results, **remarks})
