"""What a river lends to the search under rules."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.problem import NOTHING
from ...core.rules.planner import Kit
from ...core.rules.question import Found
from ...core.rules.search import Effort
from ...runtime.arrays import Floats, Ints
from ...runtime.stopping import OutOfTimeError, within
from ..methods import DEFAULT_EPSILON
from ..model.objectives import OBJECTIVES
from ..plan import RiverPlan
from .goals import RiverGoal, SpeciesReach
from .travel import TRAVEL, TravelGoal

if TYPE_CHECKING:
    from ..frontier import RiverFrontier

_SHARE_WITHOUT_RULES = 0.25
"""Of a time limit: for the plan that the search under rules starts from."""


def kit_for(
    frontier: "RiverFrontier",
    unruled: Callable[[float, bool], RiverPlan],
    ranked: Callable[[float], RiverPlan],
) -> Kit:
    river, top, method = frontier.river, frontier.top, frontier.method

    def found(budget: float, prove: bool) -> Found:
        # Resident fish start from their tables, which have no plan until they are finished.
        limit = method.time_limit if frontier.objective.is_additive else None
        try:
            with within(limit and limit * _SHARE_WITHOUT_RULES):
                plan = unruled(budget, prove)
        except OutOfTimeError:
            return Found(NOTHING)
        return Found(plan.chosen, np.inf if plan.bound is None else plan.bound)

    def ranking(budget: float) -> tuple[Ints, Floats]:
        site = river.actions.site
        raised = river.actions.passability - river.passability[site]
        return ranked(budget).chosen, (raised * river.habitat[site]) @ river.weights

    is_strict = method.epsilon is not None and not method.time_limit
    seconds = np.inf if is_strict else method.time_limit or Effort().seconds
    return Kit(
        first=RiverGoal(river, frontier.objective, top),
        unruled=found,
        ranking=ranking,
        plan=frontier.plan_of,
        effort=Effort(
            DEFAULT_EPSILON if method.epsilon is None else method.epsilon,
            seconds,
            method.time_limit,
        ),
        method="" if method.name == "rdp" else method.name,
        species={
            name: partial(SpeciesReach, river, top, kind) for kind, name in enumerate(river.species)
        },
        goals={each.name: partial(RiverGoal, river, each, top) for each in OBJECTIVES}
        | {TRAVEL: partial(TravelGoal, river, top)},
    )
