"""Which budgets and tributaries a file holds."""

import numpy as np

from ...core.frontier import Frontier
from ...core.problem import row_of
from ...presentation.slider import SLIDER_POWER
from ...river.model.river import River, rows_above, sum_above

_TRIBUTARIES = 8
_LARGEST_SHARE = 0.4
"""Of all the habitat. A barrier with more above it stands on the main stem."""
_FEWEST_ACTIONS = 3
_ROUND = (1, 2, 5)


def budgets_for(frontier: Frontier, count: int, opening: float) -> list[float]:
    """About so many round budgets, spread as on the slider, with the least and the most."""
    least, total = frontier.least_budget, frontier.total_cost
    costs = frontier.problem.actions.cost
    first_step = frontier.planner.requirements.least_cost + costs[costs > 0].min(initial=np.inf)
    spread = least + (total - least) * np.linspace(0, 1, count) ** SLIDER_POWER
    between = {float(f"{budget:.2g}") for budget in spread}
    if len(between) < 0.8 * count:  # Two digits are too few: allow a third that is 5.
        between |= {float(f"{float(f'{2 * budget:.2g}') / 2:.3g}") for budget in spread}
    # People ask for 2,000,000 far more often than for its neighbours.
    powers = {int(np.floor(np.log10(budget))) for budget in between if budget > 0}
    digits = _ROUND if count < 100 else (*range(1, 10), 1.5, 2.5, 7.5)
    between |= {float(f"{digit}e{power}") for power in powers for digit in digits}
    useful = {budget for budget in between if max(least, first_step) <= budget < total}
    return sorted({float(least), float(max(opening, least)), float(max(total, least)), *useful})


def main_tributaries(frontier: Frontier) -> list[str]:
    """The barriers at the feet of the largest branches that have projects; none holds another."""
    river = frontier.problem
    if not isinstance(river, River):
        return []
    inside, in_play = frontier.sites_inside, np.arange(len(river))[frontier.rows_in_play]
    habitat = (river.habitat @ river.weights) * inside
    above = sum_above(river.downstream, habitat)
    offered = np.bincount(river.actions.site, minlength=len(river)) * inside.astype(float)
    is_free = river.is_barrier & (above > 0) & (above <= _LARGEST_SHARE * habitat[in_play].sum())
    is_free &= sum_above(river.downstream, offered) >= _FEWEST_ACTIONS
    feet: list[str] = []
    for row in in_play[np.argsort(-above[in_play], kind="stable")].tolist():
        if is_free[row] and len(feet) < _TRIBUTARIES:
            feet.append(str(river.ids[row]))
            is_free[rows_above(river, row)] = False
    return feet


def stream_at(frontier: Frontier) -> str:
    """The name of the largest stream just above a tributary's foot, if it has one."""
    river = frontier.problem
    if not (isinstance(river, River) and river.streams):
        return ""
    lines = np.flatnonzero(river.streams.region == frontier.top)
    return (
        str(river.streams.name[lines[river.streams.km_above[lines].argmax()]]) if len(lines) else ""
    )


def lies_within(frontier: Frontier, barrier_id: str) -> bool:
    problem = frontier.problem
    return row_of(problem, barrier_id) in range(len(problem))[frontier.rows_in_play]
