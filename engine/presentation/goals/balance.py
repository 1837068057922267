"""What a balanced plan does for each goal, in plain words."""

import math
from typing import Any

from ...core.plan import Plan
from ...core.rules.balance import Balance, GoalShare
from .. import wording


def share_in_words(share: float) -> str:
    """Rounded down, so that every goal does keep it."""
    return f"{wording.decimals(math.floor(1000 * share + 1e-6) / 10, 1)}%"


def floor_in_words(floor: float | None) -> str:
    return "" if floor is None else f"at least {wording.decimals(100 * floor, 4)}%"


def amount_in_words(goal: GoalShare, value: float) -> str:
    return f"{wording.rounded(value)} {goal.unit}".strip()


def proof_of(plan: Plan, balance: Balance) -> str:
    if balance.gap is None:
        return "an estimate, with no proven bound" if balance.is_estimate else "no proven bound"
    near = f"within {wording.gap_percent(balance.gap)} of" if balance.gap else "proven"
    return f"{near} the best balance{wording.for_this_reading(plan.problem.report, balance.gap)}"


def headline_of(plan: Plan, balance: Balance) -> tuple[str, str]:
    """In place of the proof for the first goal."""
    if not balance.balanced:
        return "Nothing to balance", "No goal was found to gain anything at this budget"
    is_rest = balance.balanced[0].floor is None and any(g.floor is not None for g in balance.goals)
    whose = "Each goal without a floor" if is_rest else "Every goal"
    return (
        f"Worst served: {share_in_words(balance.worst)}",
        f"{whose} keeps this much of its own best gain; {proof_of(plan, balance)}",
    )


def on_goal(goal: GoalShare) -> str:
    """To follow its name."""
    value, best, none = (amount_in_words(goal, v) for v in (goal.value, goal.best, goal.baseline))
    if goal.share is None:
        return f"{value}. Nothing was found to gain, so it plays no part"
    return f"{value}; {best} at best{f', {none} today' * bool(goal.baseline)}"


def on_balance(plan: Plan) -> list[str]:
    if (balance := plan.balance) is None:
        return []
    lines = ["{}. {}.".format(*headline_of(plan, balance))]
    for each in balance.goals:
        share = "" if each.share is None else f" keeps {share_in_words(each.share)}"
        floor = "" if each.floor is None else f" ({floor_in_words(each.floor)} was asked)"
        lines.append(f"{each.goal}{share}{floor}: {on_goal(each)}.")
    if any(goal.has_sampling_error and floor is not None for goal, floor in balance.claims):
        lines.append("A floor is met in the search's simulations. These figures are from others.")
    return lines


def figures_of_balance(balance: Balance) -> list[tuple[str, Any]]:
    """For an export's About sheet."""
    rows = [("Worst share", balance.worst), ("Limit on the worst share", balance.bound)]
    for each in balance.goals:
        figures = {"Value": each.value, "Best alone": each.best, "Share": each.share}
        rows += [(f"{name} for {each.goal}", value) for name, value in figures.items()]
    return rows
