"""From a question on roads whose floods are all known, to a plan with a proven bound."""

import time

import numpy as np

from ...core.rules.limits import Limits
from ...core.rules.question import Found, Question
from ...core.rules.search import best_of
from ...runtime.arrays import Flags, Ints
from ...runtime.stopping import within
from ...saa.problem import SampledProblem
from ..scenarios import RoadSample

_SIZE_A_PIVOT, _LARGEST = 30, 3_000_000
"""The most arcs, over all floods and hubs, that pay for the work allowed and fit in memory."""


def proved(
    problem: SampledProblem,
    sample: RoadSample,
    question: Question,
    known: Ints,
    work: float,
    deadline: float,
) -> Found:
    """That plan or a better one. No plan beats doing everything that is affordable by itself, and
    with `work`, in simplex pivots, branch and cut lowers that bound."""
    forced, free = map(problem.switched_on, (question.forced, np.flatnonzero(question.free)))
    today, worth, most = map(
        sample.worth, (np.zeros_like(free), problem.switched_on(known), forced | free)
    )
    if most - worth <= sample.dust:
        return Found(known, question.goal.value(known))
    shift = question.goal.value(known) - worth
    floods = sample.as_detours(forced, free, min(_SIZE_A_PIVOT * work, _LARGEST))
    if floods is None:
        return Found(known, most + shift)
    # HiGHS and SciPy are slow to import, and most runs need neither.
    from .branch_and_cut import DUST, GAIN, BranchAndCut
    from .relaxation import Relaxation

    scale = GAIN / (most - today)

    def plan_in(columns: Flags) -> Ints:
        return problem.actions_of(columns[: len(free)])

    def gain_of(columns: Flags) -> float:
        is_plan = question.admits(plan_in(columns))
        return scale * (sample.worth(columns[: len(free)]) - today) if is_plan else -np.inf

    floods = floods._replace(constant=floods.constant - today)
    relaxation = Relaxation(floods, _on_switches(problem, question), forced, free, scale)
    search = BranchAndCut(relaxation, gain_of, scale * (worth - today), work)
    with within(deadline - time.time()):
        bound = search.bound()
    chosen = known if search.plan is None else best_of(question, [plan_in(search.plan)]).chosen
    assert chosen is not None
    is_met = bound - search.best <= DUST
    return Found(chosen, question.goal.value(chosen) if is_met else today + bound / scale + shift)


def _on_switches(problem: SampledProblem, question: Question) -> Limits:
    """The question's limits, and that a site takes one action at most."""
    site = problem.actions.site
    rivals = np.flatnonzero(np.bincount(site)[site] > 1)
    sites, row = np.unique(site[rivals], return_inverse=True)
    one_each = Limits(row, rivals, np.ones(len(row)), np.ones(len(sites)))
    limits = Limits.stacked([question.limits, one_each])
    return limits._replace(action=problem.switches[limits.action])
