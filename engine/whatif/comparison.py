"""A plan beside others: another plan, the free optimum, and a ranked list."""

from typing import Any

import pandas as pd

from ..core.changes import Changes
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.rules.conflicts import ConflictError
from .rankings import Ranking


def compare(first: Plan, second: Plan) -> pd.DataFrame:
    """Set two plans side by side.

    Args:
        first: The plan to start from.
        second: The plan to compare it with.

    Returns:
        A table with a row for each site in either plan, and its action and cost in both.
        `change` says how to get from the first to the second: "entered", "left", "changed"
        (another action) or "kept".
    """
    tables = [
        plan.to_dataframe().set_index("id")[["name", "action", "cost"]] for plan in (first, second)
    ]
    both = tables[0].add_suffix("_first").join(tables[1].add_suffix("_second"), how="outer")
    change = pd.Series("kept", both.index, dtype=str)
    change[both["action_first"] != both["action_second"]] = "changed"
    change[both["action_first"].isna()] = "entered"
    change[both["action_second"].isna()] = "left"
    name = both.pop("name_first").fillna(both.pop("name_second"))
    return pd.concat([name.rename("name"), change.rename("change"), both], axis=1).reset_index()


def without_locks(frontier: Frontier) -> Frontier:
    return frontier.changed_to(Changes(edits=frontier.changes.edits, area=frontier.changes.area))


def free_plan(frontier: Frontier, plan: Plan) -> Plan:
    """What the plan's money would do with no locks at all, not even those from the files."""
    if plan.balance:
        return without_locks(frontier).planner.again(plan)
    free = without_locks(frontier).at_budget(plan.money)
    return _better(free, plan) if frontier.sites_inside[plan.chosen_sites].all() else free


def yardsticks(frontier: Frontier, plan: Plan, rank_by: str | None = None) -> dict[str, Plan]:
    """What the same money does otherwise: "best" beside a list, "free" beside locks, "ranking"."""
    free = without_locks(frontier)
    if plan.budget is None:
        most = frontier.most_projects
        try:
            best = free.with_second_goal(None).with_balance().at_budget(plan.cost)
        except ConflictError:  # No plan for so little meets the rules.
            return {}
        is_inside = frontier.sites_inside[plan.chosen_sites].all()
        is_inside &= not free.planner.is_ruled or free.planner.requirements.rulebook.admits(
            plan.chosen
        )
        if is_inside and (most is None or len(plan.actions) <= most):
            best = _better(best, plan)
        return {"best": best, "ranking": Ranking(free, rank_by).at_budget(plan.cost)}
    others = {} if free is frontier else {"free": free_plan(frontier, plan)}
    return others | {"ranking": Ranking(frontier, rank_by).at_budget(plan.budget)}


def ranking_values(frontier: Frontier, plan: Plan, ranked: Plan, *, is_own: bool) -> dict[str, Any]:
    """For JSON. `ranking_value` is plain ranking's, unless `ranked` is from the user's own list."""
    frontier = without_locks(frontier) if plan.budget is None else frontier
    if not is_own:
        plain = frontier.planner.by_ranking(plan.money)
        return {"ranking_value": plain.value, "fair_ranking_value": ranked.value}
    return {
        "fair_ranking_value": Ranking(frontier).at_budget(plan.money).value,
        "swaps": {**swaps(ranked, plan), "gain": plan.gain - ranked.gain},
    }


def swaps(ranked: Plan, plan: Plan) -> dict[str, list[str]]:
    """From a list to the plan: the ids that go out, come in, or take another action.

    The least useful go out first, and the most useful come in first.
    """
    theirs, ours = (
        each.to_dataframe().set_index("id")["action"].to_dict() for each in (ranked, plan)
    )
    return {
        "out": [key for key in reversed(theirs) if key not in ours],
        "in": [key for key in ours if key not in theirs],
        "changed": [key for key in ours if theirs.get(key, ours[key]) != ours[key]],
    }


def _better(found: Plan, known: Plan) -> Plan:
    """A search that is not exact can fall short of a plan that it was free to choose."""
    return max(found, known, key=lambda plan: plan.gain)
