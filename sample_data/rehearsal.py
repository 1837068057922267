"""Solving a little of the sample, so that its kernels are compiled and kept on disk.

The dashboard runs this in a worker of its own, because compiling holds Python's lock.
"""

import gc
from collections.abc import Callable
from functools import cache

import numpy as np

from ..engine import Frontier, ranked_plan, solve
from ..engine.core.answering.model import Effort
from ..engine.io.study.study_file import read_study
from ..engine.kinds import presenter_for
from ..engine.loader import Loader
from ..engine.river.model.river import River, subtree
from ..engine.river.rules.grids import best_on_grids
from . import SAMPLE_STUDY

_FEW_SAMPLES = 2
_BARRIERS = 450
"""Just too many to be solved exactly, which takes other kernels."""


def _ask(frontier: Frontier) -> None:
    """What the page asks of any view."""
    plan = frontier.at_budget(frontier.total_cost / 20)
    presenter = presenter_for(plan)
    presenter.headline(plan), presenter.shades(plan), presenter.rests_on(plan)
    plan.to_dataframe(), ranked_plan(frontier, plan.money)


def _tables(loader: Loader) -> None:
    river = loader.read("river")
    frontier = solve(river)
    frontier.plan(frontier.total_cost / 20, Effort.QUICK)
    frontier.what_if(lock_out=river.ids[river.actions.site[:1]]).prepare()


def _vectors(loader: Loader) -> None:
    river = loader.read("river")
    assert isinstance(river, River)
    part = subtree(river, int(np.abs(river.subtree_size - _BARRIERS).argmin()))
    _ask(solve(part, objective="connectivity"))


def _rules(loader: Loader) -> None:
    """With no time, a search under a rule that binds is one run of the local search."""
    frontier = solve(loader.read("river"), budgets=(), time_limit=1e-9)
    frontier.with_rules("projects <= 3").at_budget(frontier.total_cost / 20)
    one_pair = np.ones((1, 1, 2))
    best_on_grids(np.full(1, -1), np.arange(2), one_pair, one_pair, np.ones((1, 1)))


def _sampled(kind: str) -> Callable[[Loader], None]:
    def rehearse(loader: Loader) -> None:
        frontier = solve(loader.read(kind), samples=_FEW_SAMPLES, budgets=())
        _ask(frontier.first_look())
        frontier.only_for([frontier.total_cost / 50]).prepare()

    return rehearse


PARTS = {
    "tables": _tables,
    "vectors": _vectors,
    "rules": _rules,
    "roads": _sampled("roads"),
    "landscape": _sampled("landscape"),
}
RIVER_PARTS = ("tables", "vectors", "rules")
"""The others are named after kinds of problem."""


def rehearse(part: str) -> None:
    gc.disable()  # A tenth of compiling would go into it, and this process is soon gone.
    PARTS[part](_sample())


@cache
def _sample() -> Loader:
    return Loader(read_study(SAMPLE_STUDY))
