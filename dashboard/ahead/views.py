"""Solving a study's other views while the user looks at the first."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...engine import InputError, evaluate
from ...engine.core.problem import Problem
from ...engine.kinds import KINDS
from ...engine.runtime.stopping import checkpoint
from ...engine.runtime.workers import apart
from ...sample_data.rehearsal import PARTS, RIVER_PARTS
from ..server.collecting import spare_what_is_loaded
from ..server.jobs import Job, Jobs
from ..server.open_study import OpenStudy
from .kernels import compile_in_background

_PATIENCE_SECONDS = 20
"""For the first plan to be asked for. Nobody may have opened the page."""
_PAUSE_SECONDS = 3
"""After the first plan, for the page to draw it and ask for its table and curve."""
_MOST_SITES = 20_000
"""A larger problem takes too much time and memory to be solved on the chance that it is wanted."""


class Ahead:
    """Works on one study at a time: the one that was opened last."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._has_a_plan = jobs, False
        self._job: Job | None = None
        compile_in_background(jobs, RIVER_PARTS)

    def take_up(self, study: OpenStudy) -> None:
        if self._job:
            self._job.stop.set()
        self._job = self._jobs.start_unasked(partial(self._work, study))

    def _work(self, study: OpenStudy) -> None:
        study.has_answered.wait(_PATIENCE_SECONDS)
        if not self._has_a_plan:
            self._has_a_plan = True
            spare_what_is_loaded()
            others = [part for part in PARTS if part not in (*RIVER_PARTS, study.problem.kind)]
            compile_in_background(self._jobs, others, after=RIVER_PARTS[0])
        time.sleep(_PAUSE_SECONDS)
        for step in _steps(study):
            checkpoint()
            with suppress(InputError):  # Whoever opens that view is told why.
                step()


def _steps(study: OpenStudy) -> Iterator[Callable[[], None]]:
    """Every view gets something to show before any is finished."""
    others = [kind for kind in study.view_keys() if kind != study.problem.kind]
    yield from (partial(_open, study, kind) for kind in others)
    for objective in KINDS[study.problem.kind].objectives:
        yield partial(_finish, study, "", objective.name)
    yield from (partial(_finish, study, kind, None) for kind in others)
    if not study.is_tiny:  # So that the first export or rule need not wait for the worker to start.
        yield partial(apart, _scored, study.problem if _small_view(study, "") else None)


def _scored(problem: Problem | None) -> None:
    if problem is not None:
        evaluate(problem, ()).to_dataframe()


def _small_view(study: OpenStudy, kind: str) -> OpenStudy | None:
    view = study.view(kind)
    return view if len(view.problem) <= _MOST_SITES else None


def _open(study: OpenStudy, kind: str) -> None:
    if view := _small_view(study, kind):
        _ = view.drawing, view.opening


def _finish(study: OpenStudy, kind: str, objective: str | None) -> None:
    if view := _small_view(study, kind):
        scenario = replace(view.opening, objective=objective or view.opening.objective)
        view.frontier(scenario).prepare()
        settled = view.settled(scenario)
        settled.asked_of(view.frontier(settled))
