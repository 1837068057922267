"""Why a barrier is in a plan, or is not."""

from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..core import seam
from ..core.changes import Changes
from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..core.problem import action_called, actions_at, row_of
from ..river.model.river import rows_above, rows_below
from ..river.out_of_reach import open_regions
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
    lock: str | None = None
    """ "must do" or "can't do", if the user or the study's files have decided."""
    loss_to_lock: float | None = None
    """What the plan would gain if that lock were lifted. None with no lock, or in a balance."""
    second_loss: float | None = None
    """What a second goal loses, in its own unit, if the barrier is forced the other way."""
    share_loss: float | None = None
    """What a balance's worst share loses, if the barrier is forced the other way. The other losses
    are then the first goal's alone, which is not what the plan is for."""
    is_proven: bool = False
    """Whether all the plans behind these losses are proven the best."""
    is_beyond_a_stop: bool = False
    """Whether every species stops below it by nature, so that nothing there can gain."""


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
    seam.require(frontier.problem, "reasons")
    if isinstance(frontier.problem, Roads):
        return explain_crossing(frontier, barrier_id, budget)
    plan = cast(RiverPlan, frontier.at_budget(budget))
    river = plan.river
    row, in_play = row_of(river, barrier_id), rows_above(river, frontier.top)
    if not in_play.start <= row < in_play.stop:
        raise InputError(f'"{barrier_id}" does not lie above "{plan.above}".')
    chosen = dict(zip(river.actions.site[plan.chosen].tolist(), plan.chosen, strict=True))
    below = [other for other in rows_below(river, row) if other >= in_play.start]
    above, habitat = rows_above(river, row), river.habitat @ river.weights
    budgets, picked = sweep(frontier)
    edges = np.flatnonzero(np.diff(np.r_[0, picked[:, row], 0]))
    key = str(river.ids[row])
    lock, others = frontier.changes.lock_on(key), _forced(frontier, plan, row)
    other = max(others, key=_rank, default=None)
    loss = max(plan.value - other.value, 0.0) if other else None
    unlocked = frontier.changed_to(frontier.changes.unlocking(key)) if lock else None
    freer = _replanned(unlocked, plan) if unlocked and not plan.balance else None
    return Explanation(
        id=key,
        action=str(river.actions.name[chosen[row]]) if row in chosen else None,
        habitat_above=float(habitat[row]),
        habitat_above_total=float(habitat[above].sum()),
        adds=_adds(frontier, plan, row, chosen.get(row)),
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
        loss_if_forced_in=0.0 if row in chosen else loss,
        loss_if_forced_out=loss if row in chosen else 0.0,
        is_outside=not frontier.sites_inside[row],
        lock=lock,
        loss_to_lock=max(freer.value - plan.value, 0.0) if freer else None,
        second_loss=_rank(plan)[0] - _rank(other)[0] if other and plan.second_goal else None,
        share_loss=_rank(plan)[0] - _rank(other)[0] if other and plan.balance else None,
        is_proven=all((p.balance or p).gap == 0 for p in filter(None, [plan, *others, freer])),
        is_beyond_a_stop=not open_regions(river)[row].any(),
    )


def _adds(frontier: Frontier, plan: Plan, row: int, action: int | None) -> float:
    span = actions_at(plan.problem, row)
    if span.start == span.stop:
        return 0.0
    action = action_called(plan.problem, row, None) if action is None else action
    return float(frontier.model.goal.scores(plan.chosen)[action])


def _forced(frontier: Frontier, plan: Plan, row: int) -> list[Plan]:
    """The plan without this barrier if it is chosen, or else one for each action that fits."""
    key, names = plan.problem.ids[row], plan.problem.actions.name[actions_at(plan.problem, row)]
    changes = [Changes({key: name}) for name in names]
    changes = [Changes(lock_out=(key,))] if plan.chosen_sites[row] else changes
    return list(filter(None, (_replanned(frontier.changed_by(each), plan) for each in changes)))


def _replanned(frontier: Frontier, plan: Plan) -> Plan | None:
    with suppress(InputError):  # Beyond the budget or the limit on projects, or against the rules.
        return frontier.planner.again(plan) if plan.balance else frontier.at_budget(plan.money)
    return None


def _rank(plan: Plan) -> tuple[float, float]:
    """What it does for a balance or a second goal, and for the first. More is better."""
    if plan.balance:
        return plan.balance.worst, plan.value
    second = plan.second_goal
    return second.goal.sign * second.value if second else 0.0, plan.value
