"""Asking a frontier's question again, of the same river with other passabilities or costs."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core.answering.model import Effort
from ...core.answering.planner import Planner
from ...core.changes import Changes
from ...core.plan import Plan
from ...core.rules.goals import Floor
from ...core.rules.requirements import Requirements
from ...river.frontier import RiverFrontier
from ...river.lazy_tables import LazyTables
from ...river.methods import Method
from ...river.model.locks import LockedRiver
from ...river.model.objectives import RiverObjective
from ...river.model.river import River
from ...river.rules.goals import RiverGoal, SpeciesReach
from ...river.rules.with_roads import RiverWithRoads
from ...river.solvers import RiverModel
from ...runtime.arrays import Floats, Ints

_MOST_ROWS_FOR_FINE_TABLES = 400


@dataclass(frozen=True, eq=False)
class Resolver:
    """A plan's question without the frontier's tables, so that it can go to another machine.

    Every version of the river has the same actions, so a plan of one is a plan of all. Rules are
    judged on the data as given, and any other goal becomes a floor at what the plan does for it.
    """

    requirements: Requirements
    locked: LockedRiver
    objective: RiverObjective
    method: Method
    top: int
    budget: float

    @classmethod
    def of(cls, frontier: RiverFrontier, plan: Plan, effort: Effort) -> Self:
        river, rows = replace(frontier.river, streams=None, read_twin=None), frontier.rows_in_play
        method, top = frontier.tables.method, frontier.top
        if not method.is_scalar(river) and rows.stop - rows.start > _MOST_ROWS_FOR_FINE_TABLES:
            effort = Effort.QUICK
        method = replace(method, name="rdp", epsilon=None, effort=effort)
        locked, given = replace(frontier.locked, problem=river), frontier.planner.requirements
        species = RiverModel(locked, frontier.objective, LazyTables(river, method), top).species
        floors = tuple(
            Floor(species[goal.name](goal.sign), least)
            for clause in given.rulebook.clauses
            for goal, least in clause.floors
        )
        others = [plan.second_goal.goal] if plan.second_goal else []
        others += [goal for goal, _ in plan.balance.claims] if plan.balance else []
        for goal in (g.guide(plan.chosen) for g in others if g is not frontier.planner.model.goal):
            if isinstance(goal, SpeciesReach):
                goal = species[goal.name](1)
            elif isinstance(goal, RiverGoal):
                goal = RiverGoal(river, goal.objective, top)
            floors += (Floor(goal, goal.value(plan.chosen)),)
        sums = tuple(clause for clause in given.rulebook.clauses if not clause.floors)
        required = replace(
            given,
            locked=locked,
            changes=Changes(),
            rulebook=replace(given.rulebook, clauses=sums),
            floors=floors,
            known=(plan.chosen,),
        )
        return cls(required, locked, frontier.objective, method, top, plan.money)

    @property
    def river(self) -> River:
        return self.locked.river

    def on(self, river: River, **locks: Ints) -> Planner:
        """For this version of the river. `locks` may give other `forced` or `banned` actions."""
        locked = replace(self.locked, problem=river, **locks)
        tables = LazyTables(self.objective.counted(locked.remaining), self.method)
        model = RiverModel(locked, self.objective, tables, self.top)
        return Planner(model, replace(self.requirements, locked=locked))

    def best(self, river: River) -> Ints:
        """The best plan there: for the budget, or for the least that meets the locks and rules."""
        return best_within(self.on(river), self.budget).chosen

    def value(self, river: River, chosen: Ints) -> float:
        return self.objective.value(river, chosen, self.top)


def best_within(planner: Planner, budget: float) -> Plan:
    """The best plan for a budget or, if the locks and rules need more, for what they need.

    There are hundreds of these to find, so under rules they go without their proofs.
    """
    required, model = planner.requirements, planner.model
    effort = Effort.QUICK if planner.is_ruled else Effort.FINISHED
    money = max(budget, required.least_cost)
    if planner.is_ruled and planner.found(model.goal, money, effort, model.accuracy).chosen is None:
        money = required.least_budget()
    return planner.plan(money, effort)


def with_costs(river: River, cost: Floats) -> River:
    return replace(river, actions=replace(river.actions, cost=cost))


def with_passabilities(river: River, up: Floats, down: Floats) -> River:
    """No action lowers a passability, so those of the actions rise where they must."""
    actions = replace(
        river.actions,
        passability=np.maximum(river.actions.passability, up[river.actions.site]),
        passability_down=np.maximum(river.actions.passability_down, down[river.actions.site]),
    )
    river = replace(river, passability=up, passability_down=down, actions=actions)
    return river.with_roads_idle() if isinstance(river, RiverWithRoads) else river


def averaged(rivers: list[River], chances: Floats) -> River:
    """With the mean of each passability. Where the versions differ at one barrier, a plan's value
    here is exactly its mean value, since value is linear in one barrier's passabilities."""

    def means(parts: list[Any]) -> dict[str, Any]:
        return {
            name: _mean(np.array([getattr(part, name) for part in parts]), chances)
            for name in ("passability", "passability_down")
        }

    actions = replace(rivers[0].actions, **means([river.actions for river in rivers]))
    return replace(rivers[0], actions=actions, **means(rivers))


def _mean(versions: Floats, chances: Floats) -> Floats:
    """What is the same in every version stays so to the last digit."""
    mean = (versions * chances[:, None, None]).sum(axis=0)
    return np.clip(mean, versions.min(axis=0), versions.max(axis=0))
