"""What a kind of problem declares to the solvers, and how much effort an answer is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import Enum, auto
from types import MappingProxyType

from ...runtime.arrays import Floats, Ints
from ..curve import Curve
from ..plan import Plan
from ..rules.goals import Goal
from ..rules.question import Found, Question
from ..rules.rulebook import Species
from ..rules.search import Accuracy


class Effort(Enum):
    """How much work an answer gets. At any effort a plan keeps its limits, and a bound is true."""

    AT_ONCE = auto()
    """For a moving slider. It waits for no curve, so may depend on what is solved already."""
    QUICK = auto()
    """At least as good as the curve says, with no search for a proof."""
    FINISHED = auto()
    """The answer that is reported and exported."""


class Model(ABC):
    """A problem with its locks and its objective, as the solvers see it. They use nothing else."""

    goal: Goal
    """The value of a plan and of one move; and if it can, the best plan at prices and a MILP."""
    accuracy: Accuracy
    """How near the best a finished plan must be proven, and the user's time limit."""
    baseline_method: str = ""
    """The method that was asked for in place of the default, if any."""
    has_a_solver: bool = True
    """Whether `best` and `curve` serve this objective. If not, only `goal` is used."""
    must_prove: bool = False
    """Whether the user asked for that accuracy, so that falling short of it will not do."""
    species: Species = MappingProxyType({})
    other_goals: Mapping[str, Callable[[], Goal]] = MappingProxyType({})
    """By name, the second goals that are not columns."""

    @abstractmethod
    def best(self, question: Question, effort: Effort) -> Found:
        """The kind's own solver, for the question's budget and the model's locks.

        It may ignore any other limit, so its bound holds even where its plan does not.
        """

    def start(self, question: Question, effort: Effort) -> Found:
        """As `best`, for a search that will go on from there."""
        return self.best(question, effort)

    def proved(self, question: Question, found: Found, accuracy: Accuracy) -> Found:
        """A finished answer for `goal`, taken further by any proof that only this kind has."""
        return found

    @abstractmethod
    def curve(self, question: Question) -> Curve | None:
        """A plain question's quick answers for every budget, if one solve gives them all."""

    def first_curve(self, question: Question) -> Curve | None:
        """Some of the plans on that curve, if it would have to be waited for and these need not."""
        return None

    @abstractmethod
    def ranked(self, question: Question) -> Ints:
        """What ranking by benefit per cost buys within the budget and the limit on projects."""

    @abstractmethod
    def ranking_scores(self) -> Floats:
        """For each action, the benefit that ranking goes by."""

    @abstractmethod
    def listed(self, chosen: Ints) -> Plan:
        """Any actions as a plan, with no budget and no bound."""

    def plan(self, chosen: Ints, bound: float | None) -> Plan:
        """A solver's actions as a plan, with its bound on `goal`."""
        raw_bound = None if bound is None else self.goal.sign * bound
        return replace(self.listed(chosen), raw_bound=raw_bound)
