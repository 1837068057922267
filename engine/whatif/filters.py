"""Picking sites by a condition on any column."""

from ..core.conditions import Condition
from ..core.errors import InputError
from ..core.problem import Problem
from ..core.rules.columns import site_columns


def barriers_where(problem: Problem, condition: str) -> list[str]:
    """Pick sites by a condition on any column.

    Args:
        problem: What one of the `read_` functions returned, or a frontier's `problem`, which has
            its edited costs and passabilities.
        condition: Such as "owner=State", "huc12=0109*" or "cost>1M and not type=dam". The tests
            are =, !=, <, <=, >, >= and ~ (contains), or any formula. Letter case does not matter.

    Returns:
        The ids of the sites that meet it and can be fixed.

    Raises:
        InputError: If there is no such column, or no site meets the condition.
    """
    columns = site_columns(problem)
    parsed = Condition.read(condition, columns)
    picked = parsed.rows(columns) & columns["cost"].notna().to_numpy()
    if not picked.any():
        seen = parsed.values_seen(columns)
        raise InputError(f"No {problem.noun} that can be fixed has {condition}. {seen}")
    return list(problem.ids[picked])
