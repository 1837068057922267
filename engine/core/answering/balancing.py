"""The plan whose worst-served goal keeps the largest share of its own best gain."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...runtime.arrays import Ints
from ..errors import InputError
from ..rules.balance import Balance, scale_of
from ..rules.question import Question
from ..rules.search import Accuracy, best_of, is_small
from ..rules.shares import SumOfShares, WorstShare
from .answer import searched
from .model import Effort

_WORTH_PROVING = 0.02
"""On a worst share HiGHS is slow, and seldom narrows a smaller gap."""


class FloorsError(InputError):
    """No plan for this budget was found to keep every floor of a balance."""


def balanced(
    question: Question, known: Balance, starts: Sequence[Ints], effort: Effort, accuracy: Accuracy
) -> Balance:
    """`known` has each goal's own best, and `starts` a plan that is within the question's limits.

    Of plans that tie on the worst share, the one with the largest sum of shares is taken.
    """
    every, free, floors, true_floors = [], [], [], []
    for (goal, floor), best in zip(known.claims, known.bests, strict=True):
        stand_in = goal.guide(best) if goal.is_slow and not is_small(question) else goal
        if (true := scale_of(goal, best)) and (scale := scale_of(stand_in, best)):
            every.append(scale)
            if floor is None:
                free.append(scale)
            else:
                floors.append(scale.floor(floor))
                true_floors.append(true.floor(floor))
    if not every:
        return replace(known, chosen=starts[0], raw_bound=1.0)
    worst = WorstShare(free or every)
    lead = next((each.goal for each in floors if each.goal.can_join(each.goal)), None)
    asked = replace(question, goal=worst, floors=(*question.floors, *floors), lead=lead)
    most = accuracy.started(0.8)._replace(worth_proving=_WORTH_PROVING)
    chosen, bound = searched(asked, effort, most, starts, 1.0)
    is_proof = asked.is_exact and not any(goal.is_slow for goal, _ in known.claims)
    if chosen is not None and (effort is Effort.FINISHED or is_small(question)):
        level, held = worst.value(chosen), {each.goal: each for each in floors}
        for each in free or every:
            held[each.goal] = max(each.floor(level), held.get(each.goal, each.floor(level)))
        tied = replace(question, goal=SumOfShares(every), floors=(*question.floors, *held.values()))
        better = searched(tied, Effort.QUICK, accuracy, [chosen]).chosen
        chosen = chosen if better is None else better
    if chosen is not None and not all(floor.holds(chosen) for floor in true_floors):
        chosen = best_of(replace(asked, floors=(*question.floors, *true_floors)), starts).chosen
    if chosen is None:
        raise _refusal(known, is_proven=is_proof and bound == -np.inf)
    return replace(known, chosen=chosen, raw_bound=bound if is_proof else np.inf)


def _refusal(known: Balance, *, is_proven: bool) -> FloorsError:
    floors = " and ".join(
        f"{100 * floor:.10g}% for {goal.name}" for goal, floor in known.claims if floor is not None
    )
    verdict = "cannot hold together" if is_proven else "were not found to hold together"
    return FloorsError(f"The floors of {floors} {verdict} at this budget. Lower or drop one.")
