"""Plans under rules and with a second goal, for any kind of frontier."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.memo import Memo
from ..curve import Curve
from ..errors import InputError
from ..plan import Plan
from ..problem import NOTHING
from .goals import Floor, Goal, Surplus, Total
from .question import Found, Question
from .requirements import Requirements
from .rulebook import Species
from .search import Effort, best_of, is_small, proven, quick
from .second_goal import SecondGoal

_SAMPLED_SHARES = np.array([0, 0.1, 0.2, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 30, 50, 75, 100]) / 100
_GUIDED_ROUNDS = 2


class Kit(NamedTuple):
    """What a kind of problem lends to the search."""

    first: Goal
    unruled: Callable[[float, bool], Found]
    """The best plan for a budget without the rules; if not told to prove it, a quick one."""
    ranking: Callable[[float], tuple[Ints, Floats]]
    """What plain ranking buys without the rules, and the scores that it goes by."""
    plan: Callable[[Ints, float | None], Plan]
    """From actions, and a bound on the first goal."""
    effort: Effort
    method: str
    """Empty for the default; or "milp", "ranking", or one that cannot follow rules."""
    species: Species
    goals: Mapping[str, Callable[[], Goal]]
    """The second goals that are not columns."""


@dataclass(frozen=True, eq=False)
class Planner:
    kit: Kit
    requirements: Requirements
    second: Goal | None
    keep: float
    _found: Memo[Found] = field(default_factory=lambda: Memo(96))

    def __post_init__(self) -> None:
        method = self.kit.method
        if method not in ("", "milp", "ranking") or (method == "ranking" and self.second):
            raise InputError(
                f"The {method} method cannot plan with rules, bundles or a second goal. Use the "
                "default method."
            )

    def plan(self, budget: float, *, prove: bool, keep: float | None = None) -> Plan:
        """Raises ConflictError if no plan meets the rules."""
        if self.kit.method == "ranking":
            return self.by_ranking(budget)
        if self.second is None:
            return self.for_first(budget, prove=prove)
        effort = self.kit.effort.started()
        bound = self._alone(self.kit.first, budget, prove, effort.started(0.4)).bound
        second = self._with_second(budget, prove, self.keep if keep is None else keep, effort)
        return replace(self._checked(second.chosen, bound, budget), second_goal=second)

    def for_first(self, budget: float, *, prove: bool, effort: Effort | None = None) -> Plan:
        """Under the rules, with no regard to a second goal."""
        effort = effort or self.kit.effort.started()
        chosen, bound = self._alone(self.kit.first, budget, prove, effort)
        assert chosen is not None
        plan = self._checked(chosen, bound, budget)
        is_met = plan.gap is not None and plan.gap <= effort.gap + 1e-9
        if prove and effort.seconds == np.inf and not (is_met or self.kit.first.is_exact):
            raise InputError(
                f"Under rules, no accuracy can be guaranteed for {self.kit.first.name}. Ask for "
                "none: the plan then says what is proven."
            )
        return plan

    def at_target(self, target: float) -> Plan:
        """The cheapest plan found that reaches it."""
        self._refuse_unless_exact("a target")
        first, cost = self.kit.first, self.requirements.problem.actions.cost
        floor, effort = Floor(first, target), self.kit.effort.started()
        most = self.for_first(np.inf, prove=False, effort=effort.started(1 / 4))
        if not floor.holds(most.chosen):
            most = self.for_first(np.inf, prove=True, effort=effort.started(1 / 2))
        if not floor.holds(most.chosen):
            raise InputError(
                f"A value of {target:,.10g} was not reached under the rules. The most that was "
                f"found is {most.value:,.6g}, for {self.requirements.money(most.cost)}."
            )
        asked = self.requirements.question(Total(-cost), np.inf)
        question = replace(asked, floors=(*asked.floors, floor), lead=first)
        return self._best_for_its_cost(question, [most.chosen], effort)

    def at_price(self, price: float) -> Plan:
        """The plan found whose gain, at this price, exceeds its cost by the most."""
        self._refuse_unless_exact("a price")
        if price == 0:
            return self.for_first(self.requirements.least_budget(), prove=True)
        charge = self.requirements.problem.actions.cost / price
        question = self.requirements.question(Surplus(self.kit.first, charge), np.inf)
        return self._best_for_its_cost(question, [], self.kit.effort.started())

    def _refuse_unless_exact(self, question: str) -> None:
        if self.second or self.kit.first.is_estimate or self.kit.method == "ranking":
            raise InputError(
                f"Under rules, {question} can be asked only of a river, with no second goal and "
                "not by ranking. Ask for a budget: the curve shows what each one gives."
            )

    def _best_for_its_cost(self, question: Question, starts: list[Ints], effort: Effort) -> Plan:
        found = _solved(question, starts, True, effort.started(2 / 3))
        if found.chosen is None:
            raise self.requirements.refusal(np.inf, found)
        first, budget = self.kit.first, self.kit.plan(found.chosen, None).cost
        start, bound = self.kit.unruled(budget, False)
        starts = [found.chosen, found.chosen if start is None else start]
        question = self.requirements.question(first, budget)
        chosen, bound = _solved(question, starts, True, effort, bound)
        assert chosen is not None
        plan = self._checked(chosen, bound, budget)
        return replace(plan, budget=plan.cost)

    def by_ranking(self, budget: float) -> Plan:
        """Where the plain list breaks a rule: the most of its scores that the rules allow."""
        listed, scores = self.kit.ranking(budget)
        question = self.requirements.question(Total(scores), budget)
        found = Found(listed)
        if not question.admits(listed):
            found = quick(question, [listed], self.kit.effort, np.inf)
        if found.chosen is None:
            raise self.requirements.refusal(budget, found)
        return self.marked(self._checked(found.chosen, np.inf, budget))

    def marked(self, plan: Plan) -> Plan:
        """Any list, with how it stands with the rules and the second goal."""
        goal, first = self.second, self.kit.first
        second = SecondGoal(goal, first, self.keep, plan.chosen) if goal else None
        return replace(plan, rulebook=self.requirements.rulebook, second_goal=second)

    def curve(self, total_cost: float) -> Curve:
        """At a few budgets, from the least that meets the rules."""
        least = self.requirements.least_budget()
        budgets = np.unique(least + _SAMPLED_SHARES * max(total_cost - least, 0))
        plans = [self.plan(budget, prove=False) for budget in budgets]
        values, bounds = np.array([(plan.value, plan.bound) for plan in plans], float).T
        if self.second is None:  # A cheaper plan is still there to be had.
            sign = plans[0].objective.sign
            values = sign * np.maximum.accumulate(sign * values)
        return Curve(budgets, values, bounds)

    def _checked(self, chosen: Ints, bound: float, budget: float) -> Plan:
        plan = self.kit.plan(chosen, bound if np.isfinite(bound) else None)
        rulebook = self.requirements.rulebook
        if plan.cost > budget or not rulebook.admits(plan.chosen):
            raise RuntimeError("A plan broke its budget or a rule. Please report this fault.")
        return replace(plan, budget=float(budget), rulebook=rulebook)

    def _alone(self, goal: Goal, budget: float, prove: bool, effort: Effort) -> Found:
        """The best plan for one goal under the rules."""

        def search() -> Found:
            question = self.requirements.question(goal, budget)
            if self.kit.method == "milp" and question.is_exact:
                found = proven(question, Found(None), effort)
            elif goal is not self.kit.first:
                found = self._for_second(question, budget, prove, effort)
            else:
                start, bound = self.kit.unruled(budget, prove)
                found = _solved(question, [] if start is None else [start], prove, effort, bound)
            if found.chosen is None and (cheapest := self.requirements.cheapest.chosen) is not None:
                found = (
                    _solved(question, [cheapest], prove, effort)
                    if question.admits(cheapest)
                    else found
                )
            if found.chosen is None:
                raise self.requirements.refusal(budget, found)
            return found

        return self._found.get((goal, budget, prove), search)

    def _for_second(self, question: Question, budget: float, prove: bool, effort: Effort) -> Found:
        starts = [self._best(self.kit.first, budget, prove, effort)]
        if not question.goal.is_slow:
            return _solved(question, starts, prove, effort)
        return _guided(question, question.goal.own_plan(question, budget), starts, prove, effort)

    def _best(self, goal: Goal, budget: float, prove: bool, effort: Effort) -> Ints:
        chosen = self._alone(goal, budget, prove, effort).chosen
        assert chosen is not None
        return chosen

    def _with_second(self, budget: float, prove: bool, keep: float, effort: Effort) -> SecondGoal:
        first, second = self.kit.first, self.second
        assert second is not None
        for_first, for_second = (
            self._best(goal, budget, prove, effort.started(1 / 2)) for goal in (first, second)
        )
        ceiling, best = self._alone(second, budget, prove, effort).bound, first.value(for_first)
        least = best - (1 - keep) * (best - first.value(NOTHING))

        def search() -> Found:
            asked = self.requirements.question(second, budget)
            question = replace(asked, floors=(*asked.floors, Floor(first, least)), lead=first)
            most = effort.started(0.8)
            if second.is_slow:
                chosen, bound = _guided(question, for_second, [for_first], prove, most)
            else:
                chosen, bound = _solved(question, [for_second, for_first], prove, most, ceiling)
            assert chosen is not None
            reached = second.value(chosen)
            if second.is_slow and not is_small(question):  # Money that is left goes to the first.
                back = replace(asked, goal=first, forced=chosen)
                chosen = _solved(back, [chosen], False, effort).chosen
            elif prove or reached >= second.value(for_second):  # Many plans may tie on the second.
                back = replace(asked, goal=first, floors=(*asked.floors, Floor(second, reached)))
                chosen = _solved(back, [chosen], False, effort).chosen
            return Found(chosen, bound)

        chosen, bound = self._found.get((budget, prove, keep), search)
        assert chosen is not None
        # A search that is not exact can fall short of the plan that serves both goals.
        for_first, for_second = (
            max(for_first, chosen, key=first.value),
            max(for_second, chosen, key=second.value),
        )
        bound = max(bound, second.value(chosen))
        return SecondGoal(second, first, keep, chosen, for_first, for_second, bound, ceiling)


def _solved(
    question: Question, starts: list[Ints], prove: bool, effort: Effort, bound: float = np.inf
) -> Found:
    found = quick(question, starts, effort, bound)
    return proven(question, found, effort) if prove else found


def _guided(
    question: Question, best: Ints, starts: list[Ints], prove: bool, effort: Effort
) -> Found:
    """For a goal that is slow to score, from its `best` plan under fewer limits."""
    plans, is_settled = [best, *starts], question.admits(best)
    for _ in range(0 if is_settled else _GUIDED_ROUNDS):
        guided = replace(question, goal=question.goal.guide(plans[0]))
        if (chosen := _solved(guided, plans, False, effort).chosen) is None:
            break
        plans.insert(0, chosen)
    found = best_of(question, plans)
    if found.chosen is None or ((is_settled or not prove) and not is_small(question)):
        return found
    return _solved(question, [found.chosen], prove, effort)
