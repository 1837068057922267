"""What a search can maximise, or keep above a floor.

A plan is a sorted array of action numbers, with at most one at a site.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.workers import Lent
from ..money import total_cost
from .program import Expression, Program

if TYPE_CHECKING:
    from .question import Question

Pricer = Callable[[Floats, Floats], tuple[float, Ints]]
"""From a priced cost for each action, and a weight for each goal that joins this one, to the best
surplus of their value over that cost, and its plan."""

LocalSearch = Callable[[Ints, Floats, int, int], Ints | None]
"""From a plan to start at, a price for each floor and then each limit, a number of moves and a
seed, to the best plan that it met within the limits."""


class Tangent(NamedTuple):
    """A goal as a constant and a score for each action."""

    constant: float
    scores: Floats
    is_above: bool
    """Whether no plan's true value is more than this says."""


class Goal(ABC, Lent):
    """A new goal needs only `value` and `scores`. The search then takes the scores for the truth,
    solves, scores afresh and repeats, keeping the plan with the best true value."""

    name = ""
    title, unit = "", ""
    """For people. Without a title, the name serves."""
    served = ("first", "second")
    """As a second goal: what a project is said to serve, for the first goal and for this one."""
    sign = 1
    """−1 if `value` is the negative of what people read, as for a travel time."""
    is_exact = False
    """Whether `stated` gives the true value of every plan of a program."""
    is_estimate = False
    """Whether values come from sampled scenarios."""
    is_slow = False
    """Whether scores take so long that a search should lean on `own_plan` and `guide`."""
    is_on_the_twin = False
    """Whether it is valued on the study's other problem, as travel is for a river."""
    notes: tuple[str, ...] = ()
    """What a reader should know about how it is counted."""

    @property
    def has_sampling_error(self) -> bool:
        """Unlike `is_estimate`, false where every flood is known and counted."""
        return False

    @abstractmethod
    def value(self, chosen: Ints) -> float:
        """More is better."""

    @abstractmethod
    def scores(self, chosen: Ints) -> Floats:
        """For every action, what it adds over leaving its site alone, the other sites as chosen."""

    def losses(self, chosen: Ints) -> Floats:
        """The scores of the chosen actions alone, which a slow goal can give much sooner."""
        return self.scores(chosen)[chosen]

    def reported(self, chosen: Ints) -> float:
        """The figure that people read. A sampled goal gives its held-out value here."""
        return self.sign * self.value(chosen)

    def interval(self, chosen: Ints) -> tuple[float, float] | None:
        """The 95% interval of `reported`, for an estimate."""
        return None

    def own_plan(self, question: "Question", budget: float) -> Ints:
        """A good plan for this goal alone, by a solver of its own. It may break a rule."""
        return question.forced

    def guide(self, best: Ints, near: Ints | None = None) -> "Goal":
        """A quick stand-in that is like this goal over the parts of its `best` plan; or, given
        one to be `near`, over the parts of that."""
        return self

    def tangent(self, chosen: Ints) -> Tangent:
        scores = self.scores(chosen)
        return Tangent(self.value(chosen) - scores[chosen].sum(), scores, False)

    def stated(self, program: Program) -> Expression:
        constant, scores, _ = self.tangent(program.base)
        return program.total(scores, constant)

    def can_join(self, other: "Goal") -> bool:
        """Whether its pricer can add some multiple of the other goal."""
        return False

    def pricer(self, allowed: Flags, forced: Ints, joined: Sequence["Goal"]) -> Pricer | None:
        """For a goal whose best plan at given prices can be found, with a true bound."""
        return None

    def local_search(self, question: "Question") -> LocalSearch | None:
        """For a goal that can score one move at a time, and do so for the question's others."""
        return None


class Total(Goal):
    """An amount for each action, summed over the projects."""

    is_exact = True

    def __init__(self, amounts: Floats, name: str = "", notes: tuple[str, ...] = ()) -> None:
        self.amounts, self.name, self.notes = np.nan_to_num(amounts), name, notes

    def value(self, chosen: Ints) -> float:
        return total_cost(self.amounts[chosen])

    def scores(self, chosen: Ints) -> Floats:
        return self.amounts

    def tangent(self, chosen: Ints) -> Tangent:
        return Tangent(0.0, self.amounts, True)


class Surplus(Goal):
    """A goal, less a charge for each action."""

    def __init__(self, goal: Goal, charge: Floats) -> None:
        self.goal, self.charge, self.is_exact = goal, charge, goal.is_exact

    def value(self, chosen: Ints) -> float:
        return self.goal.value(chosen) - self.charge[chosen].sum()

    def scores(self, chosen: Ints) -> Floats:
        return self.goal.scores(chosen) - self.charge

    def stated(self, program: Program) -> Expression:
        ours, paid = self.goal.stated(program), program.total(-self.charge)
        variables, weights = (
            np.r_[ours.variables, paid.variables],
            np.r_[ours.weights, paid.weights],
        )
        return Expression(ours.constant + paid.constant, variables, weights)

    def can_join(self, other: Goal) -> bool:
        return self.goal.can_join(other)

    def pricer(self, allowed: Flags, forced: Ints, joined: Sequence[Goal]) -> Pricer | None:
        if (plain := self.goal.pricer(allowed, forced, joined)) is None:
            return None
        return lambda cost, weights: plain(cost + self.charge, weights)

    def local_search(self, question: "Question") -> LocalSearch | None:
        return self.goal.local_search(question)


class Floor(NamedTuple):
    goal: Goal
    least: float

    def holds(self, chosen: Ints) -> bool:
        """Values are sums of products, whose last digits depend on the order of adding."""
        return self.goal.value(chosen) >= self.least - 1e-12 * abs(self.least)
