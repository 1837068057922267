"""A plan's totals by any column, with its gain shared among the projects so that it adds up."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.cells.frames import column_called
from ...core.money import total_cost
from ...core.plan import Plan
from ...core.problem import Problem
from ...core.project_table import beside
from ...river.model.river import sum_below
from ...river.plan import RiverPlan
from ...runtime.arrays import Floats
from .places import as_texts, place_columns

BLANK = "(blank)"
_FIGURES = ["projects", "cost", "gain", "share_of_gain", "cost_estimated"]
_MOST_STEPS = 200


def totals_by(plan: Plan, column: str) -> pd.DataFrame:
    """Total a plan's projects, cost and gain by any column.

    Projects depend on each other, so the gain is shared out. On a river each project gets what
    it adds on average over every order of building them (its Shapley value). For roads, land and
    graphs the estimated gain is shared in proportion to what is lost if each is dropped.

    Args:
        plan: Any plan, or a list that was scored.
        column: "action", "type", or one of the input's columns. Letter case does not matter.

    Returns:
        A row for each value, the largest gain first: the value as text, `projects`, `cost`,
        `gain` (in the unit of the plan's value) and `share_of_gain`. Projects with no value come
        last, as "(blank)". The columns add up to the plan's own figures. If the study has
        estimated costs, `cost_estimated` says whether a row's cost includes any.

    Raises:
        InputError: If there is no such column.
    """
    actions = plan.problem.actions
    columns = grouping_columns(plan.problem).iloc[actions.site[plan.chosen]]
    cells = column_called(columns.assign(action=actions.name[plan.chosen]), column.strip()).cells
    shares = _shares_of_gain(plan)
    projects = pd.DataFrame({"cost": actions.cost[plan.chosen], "share": shares})
    groups = projects.groupby(as_texts(cells).to_numpy(object))
    share = groups["share"].sum()
    table = pd.DataFrame(
        {
            "projects": groups.size(),
            "cost": groups["cost"].agg(lambda costs: total_cost(costs.to_numpy())),
            "gain": share * plan.gain,
            "share_of_gain": share,
        }
    )
    if "cost_estimated" in plan.problem.sites:
        marks = pd.Series(plan.problem.cost_is_estimate[plan.chosen])
        table["cost_estimated"] = marks.groupby(as_texts(cells).to_numpy(object)).any()
    table = table.iloc[np.lexsort((-share.to_numpy(), table.index == ""))]
    (name,) = beside(_FIGURES, [str(cells.name)])
    return table.rename(index={"": BLANK}).rename_axis(name).reset_index()


def grouping_columns(problem: Problem) -> pd.DataFrame:
    """By site. `action` is blank, since it is a plan's to fill."""
    return place_columns(problem).rename(columns={"action": "input_action"}).assign(action="")


def how_gain_is_shared(plan: Plan) -> str:
    if isinstance(plan, RiverPlan):
        return (
            "Projects depend on each other, so each is credited with what it adds on average over "
            "every order of building them. The gains add up to the plan's."
        )
    return (
        "Projects depend on each other, so the plan's estimated gain is shared in proportion to "
        "what is lost if each is dropped. The gains add up to the plan's."
    )


def _shares_of_gain(plan: Plan) -> Floats:
    """By project, in the plan's order. Where none stands out, they share alike."""
    if not len(plan.chosen):
        return np.empty(0)
    if isinstance(plan, RiverPlan):
        credit = _shapley_values(plan)
    else:
        losses = plan.to_dataframe().set_index("id")["loss_if_dropped"]
        credit = losses[[project.id for project in plan.actions]].to_numpy(float)
    credit = credit if credit.sum() > 0 else np.ones(len(credit))
    return np.asarray(credit / credit.sum())


def _shapley_values(plan: RiverPlan) -> Floats:
    """The value is linear in each project, so a Shapley value is the mean of the project's slope
    as all are built together from 0 to 1. That slope is a polynomial, of a degree below the most
    projects on one fish's way, which Gauss's rule integrates exactly."""
    river, taken = plan.river, plan.river.actions.take(plan.chosen)
    in_series = int(sum_below(river.downstream, plan.chosen_sites.astype(float)).max())
    points, weights = np.polynomial.legendre.leggauss(min(in_series, _MOST_STEPS))
    up, down = river.passability[taken.site], river.passability_down[taken.site]
    values = np.zeros(len(taken))
    for built, weight in zip((points + 1) / 2, weights / 2, strict=True):
        partly = replace(
            taken,
            passability=up + built * (taken.passability - up),
            passability_down=down + built * (taken.passability_down - down),
        )
        so_far = replace(river, actions=partly)
        values += weight / built * plan.objective.losses(so_far, np.arange(len(taken)), plan.top)
    return values
