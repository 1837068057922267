"""Every barrier's metrics, chosen or not."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.changes import Changes
from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.problem import NOTHING, Labels, Problem
from ..core.project_table import beside, wrapped
from ..river.frontier import RiverFrontier, of_a_river
from ..river.functional_networks import FunctionalNetworks
from ..river.model.locks import fullest_by_site
from ..river.model.river import River, across_species, sum_above, sum_below
from ..runtime.arrays import Flags, Floats, Ints
from .budget_changes import least_budgets
from .reliance import passability_is_assumed, site_flags, without_edited_costs


def barrier_metrics(frontier: Frontier, plan: Plan | None = None) -> pd.DataFrame:
    """Measure every barrier, chosen or not.

    Lengths end in `_km`, or in `_miles` if the study is in miles, and are blank for a table with
    no lines. A barrier's functional network runs up to the next barriers that stop any fish.

    Args:
        frontier: A solved river. For a tributary, only its barriers are listed. For an area, all
            are, and `in_area` tells them apart.
        plan: One of its plans, or a scored list. It adds `in_plan` and `adds_to_plan`.

    Returns:
        A row for each barrier, the largest `gain_alone` first: its upstream, downstream and gain
        lengths and habitat, the barriers below it, its distance to the mouth, what it gains
        alone, the `least_budget` at which it is chosen, and the input's own columns.

    Raises:
        InputError: If the problem is not a river, or the plan is for another one.
    """
    frontier = of_a_river(frontier, "metrics")
    river, rows = frontier.river, np.arange(len(frontier.river))[frontier.rows_in_play]
    table = metrics_by_row(frontier, plan)
    own = river.user_columns.reset_index(drop=True)
    own.columns = beside(list(table.columns), list(own.columns))
    table = pd.concat([table, own], axis=1).iloc[rows[river.is_barrier[rows]]]
    return table.sort_values("gain_alone", ascending=False, kind="stable", ignore_index=True)


def metrics_by_row(frontier: RiverFrontier, plan: Plan | None) -> pd.DataFrame:
    """Our own columns, for every row of the river in its order."""
    river, action = frontier.river, fullest_by_site(frontier.river)
    if plan:
        check_same_study(frontier, plan)
        action[plan.chosen_sites] = plan.chosen

    def of_action(values: Any, missing: Any = np.nan) -> Any:
        return np.append(values, missing)[action]

    def gains(chosen: Ints) -> Floats:
        is_in_play = frontier.planner.requirements.in_play[river.actions.site]
        return np.where(is_in_play, frontier.model.goal.scores(chosen), np.nan)

    cost, alone = of_action(river.actions.cost), of_action(gains(NOTHING))
    least = least_budgets(frontier).by_site
    in_plan: dict[str, Any] = {}
    if plan:
        adds = of_action(gains(plan.chosen))
        in_plan = {"in_plan": plan.chosen_sites, "adds_to_plan": adds}
        if plan.budget is not None:  # One budget's own search can beat the curve's plans.
            least = np.fmin(least, np.where(plan.chosen_sites, plan.cost, np.nan))
    columns = {
        "passability": across_species(river, river.passability),
        "passability_assumed": passability_is_assumed(river, frontier.changes),
        "action": pd.array(of_action(river.actions.name, ""), str),
        "cost": cost,
        "cost_estimated": of_action(cost_is_ours(river, frontier.changes), missing=False),
        **({"in_area": frontier.sites_inside} if frontier.changes.area else {}),
        **in_plan,
        "least_budget": least,
        "gain_alone": alone,
        "gain_per_cost": alone / np.where(cost > 0, cost, np.nan),
        **network_columns(river),
        "lon": wrapped(river.sites["lon"].to_numpy(float)),
        "lat": river.sites["lat"].to_numpy(float),
    }
    return river.sites[["id", "name", "type"]].reset_index(drop=True).assign(**columns)


def check_same_study(frontier: Frontier, plan: Plan) -> None:
    ours, theirs = frontier.problem, plan.problem
    is_alike = ours is theirs or list(ours.content()) == list(theirs.content())
    if not is_alike or (plan.top, plan.objective) != (frontier.top, frontier.objective):
        raise InputError(
            "The plan is for another study, tributary, objective or set of edits than the frontier."
        )


def length_ending(labels: Labels) -> str:
    """What the names of columns of lengths end in."""
    return "miles" if labels.length_unit == "mi" else "km"


def recorded_length(river: River, column: str) -> Floats:
    """By row, in the study's unit; NaN for a river that was not read from lines."""
    if column not in river.sites:
        return np.full(len(river), np.nan)
    return river.sites[column].to_numpy(float) / river.labels.km_per_unit


def network_columns(river: River) -> dict[str, Any]:
    """By row: the metrics that depend on neither a plan nor an objective."""
    networks, unit = FunctionalNetworks.of(river), length_ending(river.labels)
    amounts = {unit: recorded_length(river, "region_km"), "habitat": river.habitat @ river.weights}
    columns: dict[str, Any] = {}
    for ending, amount in amounts.items():
        upstream, downstream, gain = networks.measured(amount)
        columns |= {
            f"upstream_{ending}": upstream,
            f"downstream_{ending}": np.where(np.isnan(amount), np.nan, downstream),
            f"gain_{ending}": gain,
            f"total_upstream_{ending}": sum_above(river.downstream, amount),
        }
    is_barrier = river.is_barrier.astype(float)
    below = np.append(np.where(river.is_barrier, river.ids, ""), "")[river.downstream]
    return columns | {
        f"to_mouth_{unit}": recorded_length(river, "km_to_mouth").round(6),
        "barriers_below": (sum_below(river.downstream, is_barrier) - is_barrier).astype(np.int64),
        "blocking_below": networks.blocking_below(),
        "barriers_above": (sum_above(river.downstream, is_barrier) - is_barrier).astype(np.int64),
        "next_below": pd.array(below, str),
    }


def cost_is_ours(problem: Problem, changes: Changes) -> Flags:
    """By action: whether its cost is an estimate or a default, and has not been edited since."""
    flags = site_flags(problem, "cost_assumed")[problem.actions.site]
    flags = problem.cost_is_estimate if "cost_estimated" in problem.sites else flags
    return without_edited_costs(flags, problem, changes)
