"""Roads, land and graphs as the solvers see them."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from ..core.answering.model import Effort, Model
from ..core.curve import Curve
from ..core.rules.goals import Goal
from ..core.rules.question import Found, Question
from ..core.rules.search import Accuracy
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import Memo, cached_property
from ..runtime.workers import Callback, long_work
from .plan import SampledPlan
from .problem import SampledProblem
from .scenarios import Sample
from .solver import DEFAULT_METHOD, SaaSolver

if TYPE_CHECKING:
    from .frontier import SampledFrontier

_WORK_ON_A_CURVE, _WORK_FOR_ONE_BUDGET = 3e4, 4e5
"""For a proof, in simplex pivots."""


class SampledGoal(Goal):
    """Searched on the training scenarios, and reported on the held-out ones."""

    is_estimate = True

    def __init__(self, problem: SampledProblem, solver: Callable[[], SaaSolver], seed: int) -> None:
        self.problem, self._solver, self.seed = problem, solver, seed
        self.name, self.sign = problem.objective.name, problem.objective.sign
        self._values, self._scores = Memo[float](256), Memo[Floats](8)

    @cached_property
    def sample(self) -> Sample:
        return self._solver().sample

    @property
    def has_sampling_error(self) -> bool:
        return not self.sample.is_exact

    def value(self, chosen: Ints) -> float:
        flags = self.problem.switched_on(chosen)
        return self._values.get(chosen.tobytes(), lambda: self.sample.worth(flags))

    def scores(self, chosen: Ints) -> Floats:
        def flipped() -> Floats:
            changes = self.problem.gains(self.sample, chosen, self.problem.switches)
            return np.where(changes > self.sample.dust, changes, 0.0)

        return self._scores.get(chosen.tobytes(), flipped)

    def reported(self, chosen: Ints) -> float:
        problem = self.problem
        plan = SampledPlan(
            problem=problem, chosen=chosen, objective=problem.objective, seed=self.seed
        )
        return plan.value


class SampledModel(Model):
    """Its own solver is sample average approximation, whose curves the frontier keeps."""

    def __init__(self, frontier: "SampledFrontier") -> None:
        self.frontier, self.problem, options = frontier, frontier.problem, frontier.options
        self.goal = SampledGoal(self.problem, Callback(lambda: frontier.solver), options.seed)
        names = {DEFAULT_METHOD: "", "milp": "sampled milp"}
        self.baseline_method = names.get(options.method, options.method)
        self.accuracy = Accuracy(time_limit=options.time_limit)

    def best(self, question: Question, effort: Effort) -> Found:
        chosen, bound = self.frontier.best_on_scenarios(question.budget)
        if bound is None or not self.frontier.solver.sample.is_exact:
            bound = np.inf
        return Found(self.problem.actions_of(chosen), bound)

    def proved(self, question: Question, found: Found, accuracy: Accuracy) -> Found:
        """A budget that is solved by itself gets the whole effort."""
        frontier, sample = self.frontier, self.frontier.solver.sample
        is_waiting = self.baseline_method or frontier.is_provisional
        if is_waiting or found.chosen is None or not sample.is_exact:
            return found
        is_alone = frontier.refinement or frontier.only_budgets
        work = _WORK_FOR_ONE_BUDGET if is_alone else _WORK_ON_A_CURVE
        return _proved(frontier.solver, question, found.chosen, work, accuracy.deadline)

    def curve(self, question: Question) -> Curve:
        curve = self.frontier.budget_curve()
        return Curve(curve.cost, self.goal.sign * curve.worth, np.full(len(curve.cost), np.nan))

    def ranked(self, question: Question) -> Ints:
        frontier = self.frontier
        return self.problem.actions_of(frontier.solver.ranked(frontier.limits(question.budget)))

    def ranking_scores(self) -> Floats:
        return self.goal.scores(self.frontier.locked.forced)

    def listed(self, chosen: Ints) -> SampledPlan:
        problem, seed = self.problem, self.frontier.options.seed
        return SampledPlan(problem=problem, chosen=chosen, objective=problem.objective, seed=seed)

    def plan(self, chosen: Ints, bound: float | None) -> SampledPlan:
        # A bound on the training scenarios proves nothing of the held-out value.
        is_proof = self.frontier.solver.sample.is_exact
        plan = cast(SampledPlan, super().plan(chosen, bound if is_proof else None))
        return replace(plan, trained_on=len(self.frontier.solver.sample.weights))


@long_work
def _proved(
    solver: SaaSolver, question: Question, known: Ints, work: float, deadline: float
) -> Found:
    return solver.problem.proved(solver.sample, question, known, work, deadline)
