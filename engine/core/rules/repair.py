"""A greedy way from any plan to one within a question's limits."""

import numpy as np

from ...runtime.arrays import Flags, Ints
from ...runtime.stopping import checkpoint
from .limits import Limits
from .question import Question

_MOST_ROUNDS = 80
_SHARE_A_ROUND = 0.25
"""Of the excess, or of the room that is left. Projects interact, so they are then scored afresh."""


def repaired(question: Question, plan: Ints) -> Ints | None:
    """Mends the broken limits at the least loss, then fills the room. None if that fails."""
    plan = np.union1d(plan[question.free[plan]], question.forced)
    for _ in range(_MOST_ROUNDS):
        if question.admits(plan):
            return _filled(question, plan)
        if not len(flips := _mending(question, plan)):
            break
        plan = np.setxor1d(plan, flips)
    return None


def _mending(question: Question, plan: Ints) -> Ints:
    """Projects to drop or to add."""
    row, action, amount, most = limits = _linearised(question, plan)
    sign = np.ones(len(question.site))
    sign[plan] = -1
    excess, scale = limits.sums(plan) - most, np.maximum(np.abs(most), limits.largest())
    eased = excess[row].clip(0) - (excess[row] + sign[action] * amount).clip(0)
    relief = np.bincount(action, eased / scale[row], len(sign))
    flips = np.flatnonzero((relief > 0) & (_can_add(question, plan) | question.free & (sign < 0)))
    gain = (sign * question.goal.scores(plan))[flips]
    flips = _one_a_site(question, flips[np.argsort(-gain / relief[flips], kind="stable")])
    wanted = _SHARE_A_ROUND * (excess.clip(0) / scale).sum()
    return flips[: max(int(np.searchsorted(np.cumsum(relief[flips]), wanted)), 1)]


def _filled(question: Question, plan: Ints) -> Ints:
    for _ in range(_MOST_ROUNDS):
        row, action, amount, most = limits = _linearised(question, plan)
        room, gain = np.maximum(most - limits.sums(plan), 1e-100), question.goal.scores(plan)
        use = np.zeros(len(gain))  # The largest share that it takes of any limit's room.
        np.maximum.at(use, action, amount / room[row])
        more = np.flatnonzero(_can_add(question, plan) & (gain > 0) & (use <= 1))
        more = _one_a_site(question, more[np.argsort(use[more] / gain[more], kind="stable")])
        more = more[: max(int(np.searchsorted(np.cumsum(use[more]), _SHARE_A_ROUND)), 1)]
        while len(more) and not question.admits(np.union1d(plan, more)):
            more = more[: len(more) // 2]
        if not len(more):
            break
        plan = np.union1d(plan, more)
    return plan


def _linearised(question: Question, plan: Ints) -> Limits:
    """The limits and the floors, as they are near this plan."""
    checkpoint()
    tangents = [(goal.tangent(plan), least) for goal, least in question.floors]
    floors = [Limits.single(-each.scores, each.constant - least) for each, least in tangents]
    return Limits.stacked([question.limits, *floors])


def _can_add(question: Question, plan: Ints) -> Flags:
    return question.free & ~np.isin(question.site, question.site[plan])


def _one_a_site(question: Question, actions: Ints) -> Ints:
    return actions[np.sort(np.unique(question.site[actions], return_index=True)[1])]
