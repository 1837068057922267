"""How far a result moves if the files are read another way."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.frontier import SolveOptions
from ...core.plan import Project
from ...core.problem import Problem, actions_at
from ...river.frontier import solve_river
from ...river.model.objectives import OBJECTIVES
from ...river.model.river import River
from ...roads.problem import Roads
from ...runtime.progress import silent

_BUDGETS = (0, 0.1, 0.5, 1)
"""Shares of the cost of everything. Programmes have about a tenth."""
_LEAST_RESULT = 0.05
"""Of the best value. A result is seldom about less, even where nothing is open today."""
_QUICKLY = SolveOptions(OBJECTIVES[0], "", 0.01, False, None, 0, (), None, None, silent)


class Movement(NamedTuple):
    amount: float | None
    """In the unit of the report's stakes, if it can be measured."""
    share: float
    """Of the result, from 0 to 1."""


def on_a_river(read: River, other: River) -> Movement:
    """At a few budgets: how far the best plan's value moves, and what that plan would lose."""
    ours, theirs, pairs = solve_river(read, _QUICKLY), solve_river(other, _QUICKLY), []
    for part in _BUDGETS:
        plan = ours.at_budget(part * read.total_cost)
        same = theirs.planner.scored(_carried_over(plan.actions, other))
        best = theirs.at_budget(same.cost if part < 1 else other.total_cost)
        pairs += [(plan.value, same.value), (best.value, same.value)]
    least = _LEAST_RESULT * max(map(max, pairs))
    amount = max(abs(one - two) for one, two in pairs)
    shares = [_apart(*pair, least) for pair in pairs]
    share = max(*shares, _costs_apart(read, other))
    is_same_unit = read.labels.habitat_unit == other.labels.habitat_unit
    return Movement(amount if is_same_unit else None, share)


def on_roads(read: Roads, other: Roads) -> Movement:
    """How far the mean time on dry roads moves. A plan takes too long to be tried."""
    means = [np.average(each.trips.intact, weights=each.trips.weight) for each in (read, other)]
    amount = abs(means[0] - means[1]) * read.trips.weight.sum()
    share = max(_apart(*means), _apart(len(read), len(other)), _costs_apart(read, other))
    return Movement(float(amount) or None, share)


def on_costs(read: Problem, other: Problem) -> Movement:
    """For a kind of problem whose value takes sampling."""
    return Movement(None, _costs_apart(read, other))


def _carried_over(projects: list[Project], other: River) -> dict[str, str | None]:
    """Each project that the other reading allows, by the fullest action if it lacks that one."""
    carried: dict[str, str | None] = {}
    for site, action, _ in projects:
        if site in other.row_by_id:
            offered = other.actions.name[actions_at(other, other.row_by_id[site])]
            carried |= {site: action if action in offered else None} if len(offered) else {}
    return carried


def _costs_apart(read: Problem, other: Problem) -> float:
    """The share of the cost of everything that differs, site by site."""
    one, two = (
        pd.Series(each.actions.cost).groupby(each.ids[each.actions.site]).max()
        for each in (read, other)
    )
    moved = one.sub(two, fill_value=0).abs().sum()
    return min(float(moved / (max(read.total_cost, other.total_cost) or 1)), 1.0)


def _apart(one: float, other: float, least: float = 0.0) -> float:
    return float(abs(one - other) / (max(one, other, least) or 1))
