"""Plans for a budget: the questions that a frontier asks of its model, and their answers so far."""

import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.memo import Memo, cached_property
from ..curve import Curve
from ..errors import InputError
from ..plan import Plan
from ..problem import NOTHING, actions_named
from ..rules import search
from ..rules.balance import Balance, Claim
from ..rules.goals import Floor, Goal, Total
from ..rules.parsing import DEFAULT_KEEP
from ..rules.question import Found, Question
from ..rules.requirements import Requirements
from ..rules.search import Accuracy
from ..rules.second_goal import SecondGoal
from .answer import answer, guided, searched
from .balancing import FloorsError, balanced
from .model import Effort, Model

_SAMPLED_SHARES = np.array([0, 0.1, 0.2, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 30, 50, 75, 100]) / 100
_CHEAPER_BUDGETS = 7
_BALANCED_AT_ONCE = 0.05
"""The gap at which a balance is good enough to show while a slider moves."""


@dataclass(frozen=True, eq=False)
class Planner:
    """A model, what is required of its plans, and a second goal or the goals to balance."""

    model: Model
    requirements: Requirements
    second: Goal | None = None
    keep: float = DEFAULT_KEEP
    claims: tuple[Claim, ...] = ()
    _found: Memo[Found] = field(default_factory=lambda: Memo(256))
    _plans: Memo[Plan] = field(default_factory=lambda: Memo(64))

    def __post_init__(self) -> None:
        method = self.model.baseline_method
        can_follow = method in ("", "milp") or (method == "ranking" and self.alone is self)
        if self.is_ruled and not can_follow:
            raise InputError(
                f"The {method} method cannot plan with rules, bundles or a second goal"
                f"{', nor balance goals' * bool(self.claims)}. Use the default method."
            )

    @cached_property
    def is_ruled(self) -> bool:
        """Whether there is a rule, a bundle, a second goal or a balance."""
        return bool(self.requirements.has_rules or self.second or self.claims)

    @property
    def has_whole_curve(self) -> bool:
        """Whether one solve gives the quick plans of all budgets."""
        return self.model.has_a_solver and not (self.is_ruled or self.model.baseline_method)

    @property
    def can_be_refined(self) -> bool:
        """Whether its curve is sampled, so that solving one budget by itself can better it."""
        return self.has_whole_curve and self.model.goal.is_estimate

    @cached_property
    def alone(self) -> "Planner":
        """The same without a second goal or a balance."""
        return replace(self, second=None, claims=()) if self.second or self.claims else self

    def question(self, budget: float, goal: Goal | None = None) -> Question:
        """For the first goal, unless another is given."""
        return self.requirements.question(goal or self.model.goal, budget)

    def plan(self, budget: float, effort: Effort, keep: float | None = None) -> Plan:
        """Raises InputError if no plan meets the locks and the rules."""
        keep = self.keep if keep is None else keep

        def planned() -> Plan:
            if self.claims:
                return self._balanced(budget, effort)
            if self.second is None:
                return self.for_first(budget, effort)
            accuracy = self.model.accuracy.started()
            bound = self._best(self.model.goal, budget, effort, accuracy.started(0.4))[1]
            second = self._with_second(self.second, budget, effort, keep, accuracy)
            return replace(self.plan_of(second.chosen, bound, budget), second_goal=second)

        if self.is_ruled and not self.claims and effort is Effort.AT_ONCE:
            effort = Effort.QUICK  # Under rules there is nothing sooner.
        if effort is Effort.FINISHED or self.claims:
            return self._plans.get((budget, effort, self.second, keep, self.claims), planned)
        return planned()

    def plans(self, budgets: Iterable[float], effort: Effort) -> dict[float, Plan]:
        """By budget. Balances are rough, and left out where their floors do not hold together."""
        plans, effort = {}, Effort.AT_ONCE if self.claims else effort
        for budget in budgets:
            with suppress(FloorsError):
                plans[budget] = self.plan(budget, effort)
        return plans or {budget: self.plan(budget, effort)}  # If none is left, that says why.

    def again(self, plan: Plan) -> Plan:
        """A balance that was made under other locks, made anew with the same bests to share."""
        assert plan.balance is not None
        known, accuracy = replace(plan.balance, claims=self.claims), self.model.accuracy.started()
        starts = [self._best(self.model.goal, plan.money, Effort.QUICK, accuracy)[0], plan.chosen]
        found = balanced(self.question(plan.money), known, starts, Effort.FINISHED, accuracy)
        return replace(self.plan_of(found.chosen, np.inf, plan.money), balance=found)

    def _balanced(self, budget: float, effort: Effort) -> Plan:
        accuracy, goals = self.model.accuracy.started(), [goal for goal, _ in self.claims]
        if effort is Effort.AT_ONCE:
            effort, accuracy = Effort.QUICK, accuracy._replace(gap=_BALANCED_AT_ONCE)
        own = accuracy._replace(gap=self.model.accuracy.gap)
        alone = (self._best(g, budget, effort, own.started(0.5 / len(goals))) for g in goals)
        bests, ceilings = zip(*alone, strict=True)
        known = Balance(self.claims, NOTHING, bests, ceilings)
        starts = list(bests)
        if effort is Effort.FINISHED and not accuracy.time_limit:
            with suppress(FloorsError):
                starts.append(self.plan(budget, Effort.QUICK).chosen)
        found = balanced(self.question(budget), known, starts, effort, accuracy)
        # A search that is not exact can fall short of the plan that serves every goal.
        bests = tuple(max(b, found.chosen, key=g.value) for g, b in zip(goals, bests, strict=True))
        plan = self.plan_of(found.chosen, np.inf, budget)
        return replace(plan, balance=replace(found, bests=bests))

    def for_first(self, budget: float, effort: Effort, accuracy: Accuracy | None = None) -> Plan:
        """The best plan found with no regard to a second goal."""
        if self.model.baseline_method == "ranking":
            return self.by_ranking(budget)
        goal, accuracy = self.model.goal, accuracy or self.model.accuracy.started()
        plan = self.plan_of(*self._best(goal, budget, effort, accuracy), budget)
        is_owed = effort is Effort.FINISHED and self.model.must_prove and not accuracy.time_limit
        if is_owed and not goal.is_exact and (plan.gap is None or plan.gap > accuracy.gap + 1e-9):
            raise InputError(
                f"Under these limits, no accuracy can be guaranteed for {goal.name}. Ask for "
                "none: the plan then says what is proven."
            )
        return plan

    def by_ranking(self, budget: float) -> Plan:
        """What ranking buys; or if that breaks a rule, the most of its scores that breaks none."""
        self.requirements.check_locks_fit(budget)
        found = self._ranked(budget)
        if found.chosen is None:
            raise self.requirements.refusal(budget, found)
        return self.marked(self.plan_of(found.chosen, np.inf, budget))

    def _ranked(self, budget: float) -> Found:
        listed = self.model.ranked(self.question(budget))
        if not self.is_ruled or self.question(budget).admits(listed):
            return Found(listed)
        question = self.question(budget, Total(self.model.ranking_scores()))
        return self._found.get(
            budget, lambda: searched(question, Effort.QUICK, self.model.accuracy, [listed])
        )

    def _no_worse_than_plainer(self, found: Found, budget: float, deadline: float) -> Found:
        """The best of a plan, the ranking, and the rule-free plans for less money that are allowed.

        Of those, the cheapest that beat the plan are the likeliest to keep a cap, so are sought.
        """
        question, goal = self.question(budget), self.model.goal
        if found.chosen is None or (value := goal.value(found.chosen)) >= found.bound:
            return found
        best, ranked = found.chosen, self._ranked(budget).chosen
        if ranked is not None and goal.value(ranked) > value:
            best, value = ranked, goal.value(ranked)
        low, high = self.requirements.least_cost, question.budget
        effort = Effort.QUICK if goal.is_exact else Effort.FINISHED
        for _ in range(_CHEAPER_BUDGETS if self.model.has_a_solver and not goal.is_estimate else 0):
            if time.time() > deadline:
                break
            plain = self.model.start(self.question(middle := (low + high) / 2), effort).chosen
            if plain is None or goal.value(plain) <= value:
                low = middle
            elif question.admits(plain):
                best, value, low = plain, goal.value(plain), middle
            else:
                high = middle
        return found if best is found.chosen else search.best_of(question, [best], found.bound)

    def scored(self, projects: Mapping[str, str | None]) -> Plan:
        """Anyone's list, valued as this planner's own plans are."""
        chosen = actions_named(self.requirements.problem, projects, self.requirements.in_play)
        return self.marked(self.model.listed(chosen))

    def marked(self, plan: Plan) -> Plan:
        """Any list, with how it stands with the rules and the second goal."""
        goal, book = self.second, self.requirements.rulebook
        second = SecondGoal(goal, self.model.goal, self.keep, plan.chosen) if goal else None
        return replace(plan, rulebook=book, second_goal=second) if self.is_ruled else plan

    @cached_property
    def whole_curve(self) -> Curve | None:
        """The curve that holds every quick plan, if one solve gives it."""
        self.requirements.check_locks_fit(np.inf)
        return self.model.curve(self.question(np.inf)) if self.has_whole_curve else None

    def first_curve(self) -> Curve | None:
        """Fewer plans than `curve` has, while that would have to be waited for."""
        self.requirements.check_locks_fit(np.inf)
        return self.model.first_curve(self.question(np.inf)) if self.has_whole_curve else None

    @cached_property
    def curve(self) -> Curve:
        """The whole curve; or else the plans of a few budgets, from the least that is allowed."""
        if self.whole_curve:
            return self.whole_curve
        least, most = self.requirements.least_budget(), self.requirements.total_cost
        budgets = np.unique(least + _SAMPLED_SHARES * max(most - least, 0))
        effort = Effort.QUICK if self.is_ruled else Effort.FINISHED
        plans = self.plans(budgets, effort)
        budgets, values, bounds = np.array(
            [(budget, plan.value, plan.bound) for budget, plan in plans.items()], float
        ).T
        if self.alone is self:  # A cheaper plan is still there to be had.
            sign = self.model.goal.sign
            values = sign * np.maximum.accumulate(sign * values)
        return Curve(budgets, values, bounds)

    def plan_of(self, chosen: Ints, bound: float, budget: float) -> Plan:
        """An answer as a plan, checked once more against the input."""
        required = self.requirements
        plan = replace(
            self.model.plan(chosen, bound if np.isfinite(bound) else None),
            budget=float(budget),
            changes=required.changes,
            most_projects=required.most_projects,
            rulebook=required.rulebook if self.is_ruled else None,
        )
        if plan.cost > budget or not required.rulebook.admits(chosen):
            raise RuntimeError("A plan broke its budget or a rule. Please report this fault.")
        return plan

    def found(self, goal: Goal, budget: float, effort: Effort, accuracy: Accuracy) -> Found:
        """The answer for one goal alone. It has no plan if none was found within the limits."""

        def answered() -> Found:
            question, first = self.question(budget, goal), self.model.goal
            starts = list(self.requirements.known)
            if goal is not first:
                starts.append(self._best(first, budget, effort, accuracy)[0])
            if goal.is_slow:
                found = guided(
                    question, effort, accuracy, [goal.own_plan(question, budget), *starts]
                )
            else:
                found = answer(
                    self.model, question, effort, accuracy, starts if self.is_ruled else None
                )
            cheapest = self.requirements.cheapest.chosen if found.chosen is None else None
            if cheapest is not None and question.admits(cheapest):
                found = searched(question, effort, accuracy, [cheapest])
            if goal is not first or effort is not Effort.FINISHED:
                return found
            if self.is_ruled:
                found = self._no_worse_than_plainer(found, budget, accuracy.deadline)
            return self.model.proved(question, found, accuracy)

        self.requirements.check_locks_fit(budget)
        return self._found.get((goal, budget, effort), answered) if self.is_ruled else answered()

    def _best(
        self, goal: Goal, budget: float, effort: Effort, accuracy: Accuracy
    ) -> tuple[Ints, float]:
        chosen, bound = found = self.found(goal, budget, effort, accuracy)
        if chosen is None:
            raise self.requirements.refusal(budget, found)
        return chosen, bound

    def _with_second(
        self, second: Goal, budget: float, effort: Effort, keep: float, accuracy: Accuracy
    ) -> SecondGoal:
        first = self.model.goal
        (for_first, _), (for_second, ceiling) = (
            self._best(goal, budget, effort, accuracy.started(1 / 2)) for goal in (first, second)
        )
        best = first.value(for_first)
        least = best - (1 - keep) * (best - first.value(NOTHING))

        def answered() -> Found:
            question = replace(self.question(budget, second).above(Floor(first, least)), lead=first)
            most, starts = accuracy.started(0.8), [for_second, for_first]
            if second.is_slow:
                chosen, bound = guided(question, effort, most, starts)
            else:
                chosen, bound = searched(question, effort, most, starts, ceiling)
            assert chosen is not None
            reached, back = second.value(chosen), self.question(budget)
            if second.is_slow and not search.is_small(question):
                back = replace(back, forced=chosen)  # Money that is left goes to the first goal.
            elif effort is Effort.FINISHED or reached >= second.value(for_second):
                back = back.above(Floor(second, reached))  # Many plans may tie on the second.
            else:
                return Found(chosen, bound)
            return Found(searched(back, Effort.QUICK, accuracy, [chosen]).chosen, bound)

        chosen, bound = self._found.get((budget, effort, keep), answered)
        assert chosen is not None
        # A search that is not exact can fall short of the plan that serves both goals.
        for_first, for_second = (
            max(for_first, chosen, key=first.value),
            max(for_second, chosen, key=second.value),
        )
        bound = max(bound, second.value(chosen))
        return SecondGoal(second, first, keep, chosen, for_first, for_second, bound, ceiling)
