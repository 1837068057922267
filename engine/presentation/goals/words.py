"""What a plan does for its second goal, in plain words."""

from typing import Any

import numpy as np

from ...core.plan import Plan
from ...core.rules.second_goal import SecondGoal
from .. import wording


def on_second_goal(plan: Plan) -> list[str]:
    if (second := plan.second_goal) is None:
        return []
    opening = f"Second goal, {second.name}: {second_in_words(second, second.value)}"
    if second.interval:
        today = second_in_words(second, second.baseline)
        how = "over every flood"
        if second.interval[0] < second.interval[1]:
            how = f"an estimate (95% interval {measure_of(second).interval(*second.interval)})"
        opening += f" for the mean trip in a flood against {today} today, {how}"
    if second.kept is None or second.best is None or second.without is None:
        return [f"{opening}."]
    estimate = " (an estimate, from fresh simulations)" * second.first.has_sampling_error
    first, other = (
        f"the {word} goal" if word in ("first", "second") else word for word in second.goal.served
    )
    counts = np.bincount(second.served_codes, minlength=4)
    without, best = (second_in_words(second, each) for each in (second.without, second.best))
    other = other.replace("second goal", "second")
    proof = _proof(second) + wording.for_this_reading(plan.problem.report, second.gap)
    return [
        f"{opening}, {proof}. It keeps {wording.decimals(100 * second.kept, 1)}% of the "
        f"first goal's best gain{estimate}; {wording.decimals(100 * second.keep, 2)}% was asked.",
        f"Planning for {first} alone gives {without}, and for {other} alone {best}.",
        f"Projects that serve {first}: {counts[1]:,}; {other}: {counts[2]:,}; both: {counts[3]:,}.",
    ]


def measure_of(second: SecondGoal) -> wording.Measure:
    return wording.Measure(second.unit, second.unit, second.title)


def second_in_words(second: SecondGoal, value: float) -> str:
    """One of a second goal's figures, with its unit and no more digits than it has."""
    if second.interval:
        return measure_of(second).estimate(value, second.interval[1] - second.value)
    return f"{wording.rounded(value)} {second.unit}".strip()


def _proof(second: SecondGoal) -> str:
    if second.gap is None:
        return "with no proven bound"
    near = f"within {wording.gap_percent(second.gap)} of" if second.gap else "proven"
    return f"{near} the best for that share"


def figures_of_estimate(second: SecondGoal) -> list[tuple[str, Any]]:
    """For an export's About sheet."""
    rows: list[tuple[str, Any]] = [("Second goal's unit", second.unit)] * bool(second.unit)
    if second.interval:
        low, high = second.interval
        rows += [
            ("Second goal's 95% interval, from", low),
            ("Second goal's 95% interval, to", high),
        ]
    return rows
