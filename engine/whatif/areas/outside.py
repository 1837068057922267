"""The barriers outside an area that hold its plan back."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.plan import Plan
from ...core.problem import NOTHING
from ...river.model.locks import fullest_by_site, with_done
from ...river.model.river import BarrierActions, River, across_species, rows_above, sum_above
from ...river.plan import RiverPlan
from ...runtime.arrays import Ints


def held_back_by(plan: Plan) -> pd.DataFrame:
    """Rank the barriers outside a plan's area by what fixing each would add to that plan.

    For sea-run fish these are the barriers between the area and the mouth; for resident fish,
    all that cut off any habitat. Barriers in series can add little alone and much together.

    Args:
        plan: A river's plan, from a frontier that `in_area` returned.

    Returns:
        A table of `id`, `name`, `passability` today, the `action` that does the most and its
        `cost`, what it `adds` in the unit of the plan's value, and the plan's `projects_above`.
        A barrier with no action has blanks for those two, and is taken to be opened fully.

    Raises:
        InputError: If the plan has no area, or is not for a river.
    """
    if not isinstance(plan, RiverPlan) or plan.changes.area is None:
        raise InputError("Only a river's plan for an area has outside barriers to rank.")
    river, done = plan.river, with_done(plan.river, plan.chosen)
    rows = _in_the_way(plan, done)
    opened, action = _opened(done, rows)
    # What is lost by going from `opened` back to `done` at one barrier, the rest staying as done.
    names = np.full(len(rows), "", object)
    back = BarrierActions(
        rows, names, np.zeros(len(rows)), done.passability[rows], done.passability_down[rows]
    )
    adds = -plan.objective.losses(replace(opened, actions=back), np.arange(len(rows)), plan.top)
    above = sum_above(river.downstream, plan.chosen_sites.astype(float))
    table = river.sites[["id", "name"]].iloc[rows]
    table = table.assign(
        passability=across_species(river, river.passability[rows]),
        action=pd.Series(river.actions.name, dtype=str).reindex(action).array,
        cost=pd.Series(river.actions.cost).reindex(action).array,
        adds=np.maximum(adds, 0) + 0.0,
        projects_above=above[rows].astype(np.int64),
    )
    if "cost_estimated" in river.sites:
        marks = pd.Series(river.cost_is_estimate).reindex(action, fill_value=False)
        table["cost_estimated"] = marks.to_numpy(bool)
    if not plan.objective.is_additive:
        table = table[table["adds"] > 0]
    return table.sort_values(
        ["adds", "projects_above"], ascending=False, kind="stable", ignore_index=True
    )


def gain_if_all_fixed(plan: RiverPlan) -> float:
    """What fixing every outside barrier in the way would add to the plan's own projects."""
    done = with_done(plan.river, plan.chosen)
    opened, _ = _opened(done, _in_the_way(plan, done))
    return max(plan.objective.value(opened, NOTHING, plan.top) - plan.value, 0.0)


def _in_the_way(plan: RiverPlan, done: River) -> Ints:
    area, river = plan.changes.area, plan.river
    assert area is not None
    inside = area.sites_inside(river)
    blocks = (done.passability < 1).any(axis=1)
    if plan.objective.is_additive:
        counts = inside | (area.only_inside & (river.habitat > 0).any(axis=1))
        blocks &= sum_above(river.downstream, counts.astype(float)) > 0
    else:
        blocks |= (done.passability_down < 1).any(axis=1)
    rows = np.arange(len(river))[rows_above(river, plan.top)]
    return rows[(blocks & ~inside & ~plan.chosen_sites)[rows]]


def _opened(done: River, rows: Ints) -> tuple[River, Ints]:
    """The river with these barriers fixed too, and each one's action: −1 if it has none."""
    action = fullest_by_site(done)[rows]
    opened = with_done(done, action[action >= 0])
    opened.passability[rows[action < 0]] = opened.passability_down[rows[action < 0]] = 1
    return opened, action
