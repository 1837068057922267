"""The one way from a question to its best plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.workers import apart, long_work
from ..problem import NOTHING
from ..rules.question import Found, Question
from ..rules.search import Accuracy, best_of, continued, finished, is_small, proven, quick
from .model import Effort, Model

_MISJUDGED = 0.005
"""A guide that is off by less than this share of a plan's gain is not worth correcting."""
_MOST_SCORED = 400
"""Among more actions, a search on a slow goal's own scores doubles the time and gains nothing."""


def answer(
    model: Model,
    question: Question,
    effort: Effort,
    accuracy: Accuracy,
    starts: Sequence[Ints] | None = None,
) -> Found:
    """The best plan found, and a bound on the question's goal.

    A plain question with no `starts` goes to the kind's own solver. Any other is searched, from
    those and from that solver's plan, none of which need be within the limits.
    """
    is_own = question.goal is model.goal and model.has_a_solver
    if model.baseline_method == "milp" and question.is_exact:
        known = Found(None)
        if is_own and accuracy.time_limit:  # HiGHS may have nothing when the time runs out.
            known = model.best(question, Effort.QUICK)
        return apart(proven, question, known, accuracy)
    if not is_own:
        return searched(question, effort, accuracy, starts or ())
    if starts is None and question.is_plain:
        found, is_owed = (
            model.best(question, effort),
            model.must_prove and effort is Effort.FINISHED,
        )
        return apart(proven, question, found, accuracy) if is_owed else found
    start, bound = model.start(question, effort)
    starts = [*(starts or ()), *([] if start is None else [start])]
    return searched(question, effort, accuracy, starts, bound)


def searched(
    question: Question,
    effort: Effort,
    accuracy: Accuracy,
    starts: Sequence[Ints],
    bound: float = np.inf,
) -> Found:
    """The search that needs nothing but the question. `bound` is one that is known already."""
    search = finished if effort is Effort.FINISHED else quick
    given = question, starts, accuracy, bound
    return search(*given) if is_small(question) else apart(search, *given)


@long_work
def guided(question: Question, effort: Effort, accuracy: Accuracy, starts: Sequence[Ints]) -> Found:
    """The search for a goal that is slow to score, from its best plan under fewer limits first."""
    plans, is_settled = list(starts), question.admits(starts[0])
    if not is_settled:
        plans = _by_guides(question, effort, accuracy, plans) + plans
    found = best_of(question, plans)
    can_pay = effort is Effort.FINISHED and not is_settled and question.free.sum() <= _MOST_SCORED
    if found.chosen is None or not (can_pay or is_small(question)):
        return found
    return searched(question, effort, accuracy, [found.chosen])


def _by_guides(
    question: Question, effort: Effort, accuracy: Accuracy, starts: list[Ints]
) -> list[Ints]:
    """A plan by the guide that all such questions share, then one by a guide that is true to it."""
    goal = question.goal
    easier = replace(question, goal=goal.guide(starts[0]))
    if (first := searched(easier, Effort.QUICK, accuracy, starts).chosen) is None:
        return []
    gain, promised = (each.value(first) - each.value(NOTHING) for each in (goal, easier.goal))
    if effort is Effort.FINISHED or abs(promised - gain) > _MISJUDGED * gain:
        easier = replace(question, goal=goal.guide(starts[0], first))
    second = continued(easier, [first, *starts], accuracy).chosen
    plans = [first] if second is None else [second, first]
    if effort is Effort.FINISHED:
        third = searched(easier, Effort.QUICK, accuracy, [*plans, *starts]).chosen
        plans = plans if third is None else [third, *plans]
    return plans
