"""How the best plan changes with the budget."""

from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..core.answering.model import Effort
from ..core.frontier import Frontier
from ..river.frontier import RiverFrontier
from ..river.model.merge_tree import NONE, step_of
from ..river.rdp.first_entries import first_entries
from ..river.rdp.tables import RdpTables
from ..runtime.arrays import Flags, Floats

BUDGET_POWER = 3
"""Most of the gain lies in the first few percent of the money, so those get most of the budgets."""

_FEWEST_BUDGETS, _MOST_BUDGETS, _BARRIERS_TIMES_BUDGETS = 100, 2_000, 1_500_000


class LeastBudgets(NamedTuple):
    by_site: Floats
    """NaN for a site that no plan chooses."""
    plans: int
    """How many plans were looked through."""
    is_whole_curve: bool


_sweeps: WeakKeyDictionary[Frontier, tuple[Floats, Flags]] = WeakKeyDictionary()
_least: WeakKeyDictionary[Frontier, LeastBudgets] = WeakKeyDictionary()


def spread_of_budgets(frontier: Frontier, count: int) -> Floats:
    """Budgets from the least possible to the most, small ones closest together."""
    least = frontier.least_budget
    return np.unique(
        least + (frontier.total_cost - least) * np.linspace(0, 1, count) ** BUDGET_POWER
    )


def sweep(frontier: Frontier) -> tuple[Floats, Flags]:
    """A hundred budgets, or 25 under rules, and which sites are chosen at each."""
    if frontier not in _sweeps:
        budgets = spread_of_budgets(frontier, 26 if frontier.planner.is_ruled else 101)
        budgets = budgets[1:] if len(budgets) > 1 else budgets
        plans = frontier.for_every_budget().planner.plans(budgets, Effort.QUICK)
        _sweeps[frontier] = np.array([*plans]), np.array([p.chosen_sites for p in plans.values()])
    return _sweeps[frontier]


def budget_shares(frontier: Frontier) -> pd.DataFrame:
    """See at how many budgets each site is chosen, of a hundred spread as on the slider.

    Args:
        frontier: A solved problem.

    Returns:
        A table of the sites that are ever chosen: `id`, `name`, their `share` of the budgets,
        and the `first_budget` at which they are.
    """
    budgets, picked = sweep(frontier)
    table = frontier.problem.sites[["id", "name"]].assign(
        share=picked.mean(axis=0), first_budget=budgets[picked.argmax(axis=0)]
    )
    return table[table["share"] > 0].sort_values(
        "share", ascending=False, kind="stable", ignore_index=True
    )


def least_budgets(frontier: RiverFrontier) -> LeastBudgets:
    """The cost of the cheapest plan on the curve that has each barrier in it.

    Plans do not nest, so this cannot be found by bisection: every plan is looked through.
    """
    if frontier not in _least:
        is_plain = frontier.most_projects is None and frontier.planner.has_whole_curve
        is_tabled = is_plain and isinstance(frontier.tables.built(), RdpTables)
        _least[frontier] = _in_tables(frontier) if is_tabled else _in_a_sample(frontier)
    return _least[frontier]


def _in_tables(frontier: RiverFrontier) -> LeastBudgets:
    tables, costs = cast(RdpTables, frontier.tables.built()), frontier.planner.curve.cost
    entry = first_entries(tables.store, tables.tree, step_of(tables.tree, frontier.top), len(costs))
    least = np.where(entry == NONE, np.nan, costs[entry])
    least[frontier.river.actions.site[frontier.locked.forced_above(frontier.top)]] = costs[0]
    return LeastBudgets(least, len(costs), is_whole_curve=True)


def _in_a_sample(frontier: RiverFrontier) -> LeastBudgets:
    """Where each plan takes a search of its own, as many budgets as the river's size allows."""
    is_whole_curve = False
    if frontier.planner.whole_curve:
        count = _BARRIERS_TIMES_BUDGETS // len(frontier.river)
        count = min(max(count, _FEWEST_BUDGETS), _MOST_BUDGETS)
        budgets = frontier.planner.curve.cost
        is_whole_curve = len(budgets) <= count
        budgets = budgets[np.unique(np.linspace(0, len(budgets) - 1, count).round().astype(int))]
    else:
        budgets = spread_of_budgets(frontier, _FEWEST_BUDGETS)
    least = np.full(len(frontier.river), np.nan)
    for plan in frontier.planner.plans(budgets, Effort.QUICK).values():
        least = np.fmin(least, np.where(plan.chosen_sites, plan.cost, np.nan))
    return LeastBudgets(least, len(budgets), is_whole_curve)
