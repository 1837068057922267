"""The frontier of a sampled problem: a curve of plans, solved when it is first needed."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call
from typing import Any, Self, cast

import numpy as np

from ..core.answering.model import Effort
from ..core.changes import Changes, Locked
from ..core.errors import InputError
from ..core.frontier import Frontier, SolveOptions, check_amount
from ..core.plan import Plan
from ..core.problem import fingerprint
from ..core.rules.parsing import Terms
from ..runtime.memo import Memo, cached_property
from ..runtime.progress import Progress, silent
from ..runtime.solution_cache import cached
from ..runtime.workers import apart
from .budget_curve import BudgetCurve
from .budgets import Budgets
from .first_look import carried_over, carried_within, first_curve
from .greedy import Limits
from .model import SampledModel
from .problem import SampledProblem
from .replication import statistical_bound
from .scenarios import Choices
from .solver import DEFAULT_METHOD, FOR_A_CURVE, FOR_ONE_BUDGET, Found, Options, SaaSolver, Task


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledFrontier(Frontier):
    locked: Locked[SampledProblem]
    options: Options
    executor: Executor | None = None
    uses_cache: bool = False
    origin: "SampledFrontier | None" = None
    """The frontier before any what-if, whose plans are where this one starts."""
    refinement: "tuple[SampledFrontier, float] | None" = None
    finished: "SampledFrontier | None" = None
    """For a first look, the frontier that it is a first look at."""
    _solved: Memo[BudgetCurve] = field(default_factory=lambda: Memo(2), init=False)
    _done: list[BudgetCurve] = field(default_factory=list, init=False)
    """The curve once it is there, for those who will not wait for it."""

    @property
    def problem(self) -> SampledProblem:
        return self.locked.problem

    @property
    def is_provisional(self) -> bool:
        return self.finished is not None

    def first_look(self) -> Self:
        if self.finished or not self.has_a_curve or self._curve_at_hand():
            return self
        return self._first_look

    @cached_property
    def _first_look(self) -> Self:
        return replace(self, finished=self)

    def _varied(self, vary: Callable[[Self], Self]) -> Self:
        """A what-if of a first look is a first look at that what-if."""
        return vary(cast(Self, self.finished)).first_look()

    def at_most(self, projects: int) -> Self:
        if self.finished:
            return self._varied(lambda whole: whole.at_most(projects))
        return super(SampledFrontier, self._derived()).at_most(projects)

    def under(self, terms: Terms) -> Self:
        if self.finished:
            return self._varied(lambda whole: whole.under(terms))
        frontier = super().under(terms)
        # The curve without rules is where their plans start.
        vars(frontier).update(_solved=self._solved, _done=self._done)
        return frontier

    def changed_to(self, changes: Changes) -> Self:
        if self.finished:
            return self._varied(lambda whole: whole.changed_to(changes))
        return super().changed_to(changes)

    def refined(self, budget: float) -> Self:
        if self.finished:
            return self._varied(lambda whole: whole.refined(budget))
        check_amount("budget", budget)
        self.planner.requirements.check_locks_fit(budget)
        return replace(self, refinement=(self, min(budget, self.total_cost)))

    def statistical_bound(
        self, budget: float, replications: int = 10, *, progress: Progress = silent
    ) -> float:
        check_amount("budget", budget)
        self.planner.requirements.check_locks_fit(budget)
        if not 2 <= replications <= 10_000:
            raise InputError("A statistical bound takes from 2 to 10,000 replications.")
        limits = self.limits(budget)
        worth = statistical_bound(self.solver, limits, replications, self.executor, progress)
        return self.objective.sign * worth

    def scenario_fields(self) -> dict[str, Any]:
        options = self.options
        return {
            "objective": self.objective.name,
            "samples": options.samples,
            "seed": options.seed,
            "within": getattr(self.objective, "within", None),
        }

    def _derived(self) -> Self:
        return replace(self, origin=self.origin or self, refinement=None)

    def relocked(self, locked: Locked[Any]) -> Self:
        return replace(self._derived(), locked=locked)

    @cached_property
    def model(self) -> SampledModel:
        return SampledModel(self)

    def only_for(self, budgets: Iterable[float]) -> Self:
        if self.finished:
            return self
        only = tuple(budgets)
        for budget in only:
            check_amount("budget", budget)
        return replace(self, only_budgets=only, refinement=None)

    def for_every_budget(self) -> Self:
        return self if self.only_budgets is None or self.finished else self._whole

    @cached_property
    def _whole(self) -> Self:
        return replace(self, only_budgets=None, origin=None, refinement=None)

    @cached_property
    def ceiling(self) -> float:
        everything = self.model.listed(np.arange(len(self.problem.actions)))
        return max(self.baseline, everything.value)

    @property
    def has_a_curve(self) -> bool:
        """Whether one solve gives every budget's plan. A baseline solves each afresh."""
        return self.options.method == DEFAULT_METHOD

    @cached_property
    def solver(self) -> SaaSolver:
        if self.finished:
            return self.finished.solver.first_pass
        problem, locked = self.problem, self.locked
        forced, free = map(problem.switched_on, (locked.forced, locked.free_actions))
        choices = Choices(np.nan_to_num(problem.site_costs()), forced, free)
        is_for_one_budget = bool(self.only_budgets or self.refinement) or not self.has_a_curve
        return SaaSolver(
            problem, self.options, choices, FOR_ONE_BUDGET if is_for_one_budget else FOR_A_CURVE
        )

    def limits(self, budget: float) -> Limits:
        self.planner.requirements.check_locks_fit(np.inf)
        most = np.inf if self.most_projects is None else self.most_projects
        return Limits(min(budget, self.total_cost), most)

    def prepare(self, progress: Progress = silent) -> None:
        if self.has_a_curve:
            self.budget_curve(progress)

    def budget_curve(self, progress: Progress = silent) -> BudgetCurve:
        if self.finished:
            return self._solved.get(None, partial(self.finished.provisional_curve, progress))
        curve = self._solved.get(None, lambda: self._curve_at_hand() or self._built(progress))
        self._done[:] = [curve]
        return curve

    def _curve_at_hand(self) -> BudgetCurve | None:
        """The finished curve, if it is in memory or on disk."""
        if not self._done and self._cache_key:
            with suppress(LookupError):
                self._done[:] = [self._stored(_missing)]
        return self._done[0] if self._done else None

    def provisional_curve(self, progress: Progress) -> BudgetCurve:
        if curve := self._curve_at_hand():
            return curve
        if self.refinement:
            return self.refinement[0].first_look().budget_curve(progress)
        if earlier := self._to_carry_over:
            return apart(carried_over, self.solver.first_pass, earlier.budget_curve(progress))
        return self._first_curve(progress)

    @property
    def _to_carry_over(self) -> "SampledFrontier | None":
        """The frontier from before a lock or an edit, if its plans will do for a first look."""
        is_plain = self.most_projects is None and not (self.only_budgets or self.refinement)
        return self.origin.first_look() if self.origin and is_plain else None

    def plan(self, budget: float, effort: Effort) -> Plan:
        if effort is not Effort.AT_ONCE:
            return super().plan(budget, effort)
        whole, look = self.finished or self, self.first_look()
        earlier = whole._to_carry_over  # noqa: SLF001
        if not earlier or self.planner.is_ruled or not look.is_provisional:
            return look.plan(budget, Effort.QUICK)
        check_amount("budget", budget)
        self.planner.requirements.check_locks_fit(budget)
        chosen = carried_within(whole.solver.choices, earlier.budget_curve(), budget)
        return look.planner.plan_of(self.problem.actions_of(chosen), np.inf, budget)

    def _first_curve(self, progress: Progress) -> BudgetCurve:
        projects = self.limits(0).projects
        first = partial(apart, first_curve, self.solver, projects, progress=progress)
        return self._solved.get("first", first)

    @cached_property
    def _cache_key(self) -> tuple[object, ...]:
        """Empty unless this is a study's own curve, and may be kept on disk."""
        is_derived = self.refinement or self.only_budgets or self.origin
        if is_derived or not self.uses_cache or self.options.time_limit is not None:
            return ()
        asked = self.objective, self.changes, self.most_projects
        return self.options, fingerprint(self.problem), *asked

    def _stored(self, build: Callable[[], BudgetCurve]) -> BudgetCurve:
        return cached(self._cache_key, build, BudgetCurve.packed, BudgetCurve.unpacked)

    def _built(self, progress: Progress) -> BudgetCurve:
        budgets = Budgets(self.solver, self.limits(0).projects, self.executor)
        run: Callable[..., BudgetCurve] = call if self.executor else apart
        if self.refinement:
            coarser, budget = self.refinement
            return run(budgets.refined, coarser.budget_curve(progress), budget)
        if self.only_budgets:
            self.planner.requirements.check_locks_fit(min(self.only_budgets))
            only = np.minimum(self.only_budgets, self.total_cost).tolist()
            return run(budgets.only, only, progress=progress)
        if self.origin:
            return run(budgets.repaired, self.origin.budget_curve(progress), progress=progress)
        build = partial(run, budgets.curve, self._first_curve(progress), progress=progress)
        return self._stored(build) if self._cache_key else build()

    def best_on_scenarios(self, budget: float) -> Found:
        """The best plan on the training scenarios, whatever the rules."""
        limits, solved = self.limits(budget), np.minimum(self.only_budgets or (), self.total_cost)
        if not self.has_a_curve:
            return self.solver.search(Task(limits))
        if len(solved) and limits.budget not in solved and not (self.refinement or self.finished):
            return self.only_for([budget]).best_on_scenarios(budget)
        budget_curve, greedy = self.budget_curve(), self.solver.greedy()
        entry = int(np.searchsorted(budget_curve.cost, budget * (1 + 1e-12), side="right")) - 1
        plans = (budget_curve.plan(at) for at in range(entry, -1, -1))
        fitting = (plan for plan in plans if greedy.fits(plan, limits))
        return Found(next(fitting, greedy.choices.forced))


def _missing() -> BudgetCurve:
    raise LookupError


def solve_by_saa(problem: SampledProblem, options: SolveOptions) -> SampledFrontier:
    """Solve the budgets asked for, or else the whole curve; with an empty list, nothing yet."""
    if options.epsilon is not None:
        raise InputError(
            "Only rivers take exact or epsilon. On a small problem, the method milp finds the "
            "best plan for its simulations."
        )
    changes = Changes(problem.file_lock_in, problem.file_lock_out)
    frontier = SampledFrontier(
        as_read=problem,
        objective=problem.objective,
        changes=changes,
        locked=changes.applied_to(problem),
        options=Options(
            options.method or DEFAULT_METHOD, options.samples, options.seed, options.time_limit
        ),
        executor=options.executor,
        uses_cache=options.cache,
    )
    frontier = frontier.only_for(options.budgets) if options.budgets else frontier
    if options.budgets != ():
        frontier.prepare(options.progress)
    return frontier
