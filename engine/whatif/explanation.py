"""Why a barrier is in a plan, or is not."""

from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.problem import action_called, actions_at, row_of
from ..core.rules.conflicts import ConflictError
from ..river.frontier import RiverFrontier
from ..river.model.river import rows_above, rows_below
from ..river.plan import RiverPlan
from ..roads.problem import Roads
from .budget_changes import sweep
from .road_explanation import RoadExplanation, explain_crossing


@dataclass(frozen=True)
class Explanation:
    """Why a barrier is in a plan, or is not. Losses are in the unit of the plan's value."""

    id: str
    """The barrier's id."""
    action: str | None
    """What the plan does here, if anything."""
    habitat_above: float
    """The habitat between it and the next barriers upstream."""
    habitat_above_total: float
    """All habitat upstream of it, whatever blocks that."""
    adds: float
    """What the project adds to the rest of the plan; if it is not chosen, what it would add."""
    depends_on: list[str]
    """The plan's projects between this barrier and the mouth."""
    blocked_by: list[str]
    """The barriers on that way that the plan leaves as they are, and that stop some fish."""
    enables: list[str]
    """The plan's projects above."""
    chosen_at: list[tuple[float, float]]
    """Ranges of the sampled budgets at which it is chosen."""
    share_of_budgets: float
    """The share of the sampled budgets at which it is chosen."""
    loss_if_forced_in: float | None
    """What the best plan loses if it must do this. None if that does not fit the budget."""
    loss_if_forced_out: float | None
    """What the best plan loses if it may not do this. None if the rules cannot hold without it."""
    is_outside: bool = False
    """Whether it lies outside the area that is being planned for."""


def explain(frontier: Frontier, barrier_id: str, budget: float) -> Explanation | RoadExplanation:
    """Say why a barrier or a road crossing is in the plan for a budget, or is not.

    Args:
        frontier: A solved river, or solved roads.
        barrier_id: The barrier or crossing to explain.
        budget: In the unit of the costs.

    Returns:
        What it adds, what it depends on, and what forcing it in or out would lose. For a
        crossing, also which places gain, and what would take its place or give way to it.

    Raises:
        InputError: If there is no such site in play, or the problem is land or a graph.
    """
    if isinstance(frontier.problem, Roads):
        return explain_crossing(frontier, barrier_id, budget)
    if not isinstance(frontier, RiverFrontier):
        raise InputError("Explaining a choice is for rivers and roads only.")
    river, plan = frontier.river, cast(RiverPlan, frontier.at_budget(budget))
    row, in_play = row_of(river, barrier_id), rows_above(river, frontier.top)
    if not in_play.start <= row < in_play.stop:
        raise InputError(f'"{barrier_id}" does not lie above "{plan.above}".')
    chosen = dict(zip(river.actions.site[plan.chosen].tolist(), plan.chosen, strict=True))
    below = [other for other in rows_below(river, row) if other >= in_play.start]
    above, habitat = rows_above(river, row), river.habitat @ river.weights
    budgets, picked = sweep(frontier)
    edges = np.flatnonzero(np.diff(np.r_[0, picked[:, row], 0]))
    key = str(river.ids[row])
    return Explanation(
        id=key,
        action=str(river.actions.name[chosen[row]]) if row in chosen else None,
        habitat_above=float(habitat[row]),
        habitat_above_total=float(habitat[above].sum()),
        adds=_adds(plan, row, chosen.get(row)),
        depends_on=[str(river.ids[other]) for other in below if other in chosen],
        blocked_by=[
            str(river.ids[other])
            for other in below
            if other not in chosen and (river.passability[other] < 1).any()
        ],
        enables=[str(river.ids[other]) for other in chosen if row < other < above.stop],
        chosen_at=list(
            zip(budgets[edges[::2]].tolist(), budgets[edges[1::2] - 1].tolist(), strict=True)
        ),
        share_of_budgets=float(picked[:, row].mean()),
        loss_if_forced_in=0.0 if row in chosen else _loss_if_forced_in(frontier, plan, row),
        loss_if_forced_out=_loss(plan, frontier.what_if(lock_out=[key])) if row in chosen else 0.0,
        is_outside=not frontier.sites_inside[row],
    )


def _adds(plan: RiverPlan, row: int, action: int | None) -> float:
    span = actions_at(plan.river, row)
    if span.start == span.stop:
        return 0.0
    action = action_called(plan.river, row, None) if action is None else action
    chosen = np.union1d(plan.chosen, [action])
    return float(plan.objective.losses(plan.river, chosen, plan.top)[chosen == action][0])


def _loss(plan: Plan, forced: Frontier) -> float | None:
    with suppress(ConflictError):
        return max(plan.value - forced.at_budget(plan.money).value, 0.0)
    return None


def _loss_if_forced_in(frontier: RiverFrontier, plan: Plan, row: int) -> float | None:
    """With whichever of its actions costs the plan least."""
    losses = []
    for name in frontier.river.actions.name[actions_at(frontier.river, row)]:
        with suppress(InputError):  # Beyond the budget, or the limit on projects.
            losses.append(_loss(plan, frontier.what_if(lock_in={frontier.river.ids[row]: name})))
    return min((loss for loss in losses if loss is not None), default=None)
