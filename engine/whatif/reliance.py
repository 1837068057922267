"""How much of a plan rests on values that the import assumed. A proof says nothing of those."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..core import seam
from ..core.changes import Changes
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.problem import NOTHING, Problem, action_called, row_of
from ..river.model.river import River
from ..river.plan import RiverPlan
from ..runtime.arrays import Flags
from ..runtime.memo import Memo
from .uncertainty.resolving import with_passabilities


class Reliance(NamedTuple):
    """A value that the user has edited is no longer assumed."""

    passability_projects: int
    """Projects at barriers whose passability today is assumed."""
    passability_share_of_gain: float
    """The share of the gain that comes from fish passing any such barrier, fixed or not."""
    survival_projects: int
    cost_projects: int
    cost_share: float
    """The share of the plan's cost that is assumed."""


def reliance_of(plan: Plan) -> Reliance:
    problem, chosen = plan.problem, plan.chosen
    sites, passability = problem.actions.site[chosen], passability_is_assumed(problem, plan.changes)
    is_default = site_flags(problem, "cost_assumed")[problem.actions.site]
    is_priced_by_us = without_edited_costs(is_default, problem, plan.changes)[chosen]
    return Reliance(
        int(passability[sites].sum()),
        _share_of_gain_through(plan, passability) if isinstance(plan, RiverPlan) else 0.0,
        int(site_flags(problem, "survival_assumed")[sites].sum()),
        int(is_priced_by_us.sum()),
        float(problem.actions.cost[chosen][is_priced_by_us].sum() / (plan.cost or 1)),
    )


class ModelledReliance(NamedTuple):
    """What hangs on the barriers that are modelled from roads, and whose passability is assumed."""

    projects: int
    share_of_gain: float
    """The share of the gain that comes from fish passing any of them, fixed or not."""
    inventory_promises: float
    """The value that the best plan for the same money claims if it knows none of them."""
    inventory_reaches: float
    """That plan's value with them in place."""
    promised_in_vain: float


_open_frontiers: "WeakKeyDictionary[River, Memo[Frontier]]" = WeakKeyDictionary()


def modelled_reliance(plan: Plan) -> ModelledReliance | None:
    """None without such barriers. The rival plan keeps the locks and the area, but no rules."""
    problem, changes = plan.problem, plan.changes
    modelled = site_flags(problem, "is_modelled") & passability_is_assumed(problem, changes)
    if not (isinstance(plan, RiverPlan) and modelled.any()):
        return None
    river, site = plan.river, problem.actions.site

    def solved() -> Frontier:
        up, down = (
            np.maximum(p, modelled[:, None]) for p in (river.passability, river.passability_down)
        )
        opened = replace(with_passabilities(river, up, down), read_twin=None, streams=None)
        frontier = seam.solve(opened, objective=plan.objective.name, budgets=[])
        frontier = frontier.above(plan.above) if plan.above else frontier
        return frontier.changed_to(replace(changes, edits=()))

    asked = plan.objective.name, plan.top, repr(changes)
    frontier = _open_frontiers.setdefault(river, Memo(2)).get(asked, solved)
    rival = frontier.at_budget(max(plan.money, frontier.least_budget))
    is_done = ~modelled[site[rival.chosen]] | np.isin(rival.chosen, frontier.locked.forced)
    reached = plan.objective.value(river, rival.chosen[is_done], plan.top)
    return ModelledReliance(
        int(modelled[site[plan.chosen]].sum()),
        _share_of_gain_through(plan, modelled),
        rival.value,
        reached,
        max(rival.value - reached, 0.0),
    )


def site_flags(problem: Problem, column: str) -> Flags:
    """A column of the sites that not every import gives."""
    if column not in problem.sites:
        return np.zeros(len(problem), bool)
    return problem.sites[column].eq(True).to_numpy(bool, copy=True)


def passability_is_assumed(problem: Problem, changes: Changes) -> Flags:
    """By site. One that the user has edited no longer is."""
    flags = site_flags(problem, "passability_assumed")
    for edit in changes.edits:
        if edit.field == "passability" and edit.action is None:
            flags[row_of(problem, edit.id)] = False
    return flags


def without_edited_costs(flags: Flags, problem: Problem, changes: Changes) -> Flags:
    """These flags by action, cleared wherever the user has given the cost."""
    edits = [edit for edit in changes.edits if edit.field == "cost"]
    edited = [action_called(problem, row_of(problem, edit.id), edit.action) for edit in edits]
    return flags & ~np.isin(np.arange(len(flags)), edited)


def _share_of_gain_through(plan: RiverPlan, barriers: Flags) -> float:
    """With these barriers shut for good, the gain that is left owes nothing to them."""
    if not barriers.any() or plan.gain <= 0:
        return 0.0
    river, actions, is_open = plan.river, plan.river.actions, ~barriers[:, None]
    shut = replace(
        river,
        passability=river.passability * is_open,
        passability_down=river.passability_down * is_open,
        actions=replace(
            actions,
            passability=actions.passability * is_open[actions.site],
            passability_down=actions.passability_down * is_open[actions.site],
        ),
    )
    after, before = (plan.objective.value(shut, each, plan.top) for each in (plan.chosen, NOTHING))
    return float(np.clip(round(1 - (after - before) / plan.gain, 9), 0, 1))
