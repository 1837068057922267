"""One command's way from flags to a frontier, with the time that each stage takes."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import click

from ..engine import Frontier, InputError, River, Scenario, solve
from ..engine.io.reading import import_study
from ..engine.io.writing import FORMATS, check_format
from ..engine.progress import Progress
from ..engine.whatif.scenario import DATA_CHANGED
from . import printing
from .scenario_flags import scenario_of
from .study_flags import Flags, study_of


class Run:
    def __init__(self, flags: Flags, formats: tuple[str, ...] = FORMATS) -> None:
        self.flags = flags
        self.seconds = {"read": 0.0, "solve": 0.0}
        self.warnings: list[str] = []
        self.study = study_of(flags)
        if flags.get("out"):
            check_format(flags["out"], formats)
        inputs = {source.path.resolve() for source in self.study.sources()}
        for path in (flags.get("out"), flags.get("save_scenario")):
            if path and path.resolve() in inputs:
                raise InputError(f"{path} is one of the input files. Choose another name.")

    @contextmanager
    def stage(self, name: str) -> Iterator[Progress]:
        started = time.perf_counter()
        with printing.progress_shown() as progress:
            yield progress
        self.seconds[name] += time.perf_counter() - started

    def read(self) -> River:
        with self.stage("read") as progress:
            return import_study(self.study, progress)

    @cached_property
    def river(self) -> River:
        """As it was read, before weights and edits."""
        river = self.read()
        printing.print_remarks(river)
        self.warnings += river.report.warnings()
        return river

    @cached_property
    def scenario(self) -> Scenario:
        saved = Scenario.load(self.flags["scenario"]) if self.flags.get("scenario") else Scenario()
        return scenario_of(self.flags, self.checked(saved), self.river)

    def checked(self, scenario: Scenario) -> Scenario:
        if not scenario.fits(self.river):
            self.warnings.append(DATA_CHANGED)
            click.echo(f"warning: {DATA_CHANGED}", err=True)
        return scenario

    def solved(self, scenario: Scenario) -> Frontier:
        """Without the scenario's what-ifs."""
        river = scenario._weighted(self.river)
        options = {
            name: self.flags[name] for name in ("method", "epsilon", "exact") if name in self.flags
        }
        with self.stage("solve") as progress:
            return solve(
                river,
                objective=scenario.objective,
                **options,
                cache=not self.flags["no_cache"],
                progress=progress,
            )

    def frontier(self, scenario: Scenario | None = None) -> Frontier:
        scenario = scenario or self.scenario
        solved = self.solved(scenario)
        with self.stage("solve"):
            return scenario._narrowed(solved._changed_by(scenario._changes))

    def print_json(self, baseline: float, **results: Any) -> None:
        remarks = {"assumptions": self.river.report.assumptions, "warnings": self.warnings}
        printing.print_json({"baseline": baseline, "seconds": self.seconds, **results, **remarks})
