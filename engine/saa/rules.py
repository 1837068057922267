"""Roads, land and graphs as goals for the search under rules."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..core.rules.goals import Goal
from ..core.rules.planner import Kit
from ..core.rules.question import Found
from ..core.rules.search import Effort
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.memo import Memo, cached_property
from .greedy import Limits
from .plan import SampledPlan
from .problem import SampledProblem
from .scenarios import Sample
from .solver import DEFAULT_METHOD

if TYPE_CHECKING:
    from .frontier import SampledFrontier


class SampledGoal(Goal):
    """Searched on the training scenarios, and reported on the held-out ones."""

    is_estimate = True

    def __init__(self, problem: SampledProblem, training: Callable[[], Sample], seed: int) -> None:
        self.problem, self._training, self.seed = problem, training, seed
        self.name, self.sign = problem.objective.name, problem.objective.sign
        self._values, self._scores = Memo[float](256), Memo[Floats](8)

    @cached_property
    def sample(self) -> Sample:
        return self._training()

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


def kit_for(
    frontier: "SampledFrontier",
    unruled: Callable[[float], Flags],
    plan: Callable[[Flags], SampledPlan],
) -> Kit:
    """`unruled` gives a budget's sites without the rules, and `plan` makes a plan of sites."""
    problem, options = frontier.problem, frontier.options
    first = SampledGoal(problem, lambda: frontier.solver.sample, options.seed)

    def ranking(budget: float) -> tuple[Ints, Floats]:
        most = np.inf if frontier.most_projects is None else frontier.most_projects
        listed = frontier.solver.ranked(Limits(budget, most))
        return problem.actions_of(listed), first.scores(frontier.locked.forced)

    method = {DEFAULT_METHOD: "", "milp": "sampled milp"}.get(options.method, options.method)
    return Kit(
        first=first,
        unruled=lambda budget, _: Found(problem.actions_of(unruled(budget))),
        ranking=ranking,
        plan=lambda chosen, _: plan(problem.switched_on(chosen)),
        effort=Effort(
            seconds=options.time_limit or Effort().seconds, time_limit=options.time_limit
        ),
        method=method,
        species={},
        goals={},
    )
