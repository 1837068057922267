"""Solving a spread of budgets, with as much effort as the problem's size allows."""

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..core.money import enough_for, total_cost
from ..core.problem import NOTHING
from ..runtime.arrays import Flags, Floats
from ..runtime.parallel import run_jobs
from ..runtime.progress import Progress, silent
from ..runtime.stopping import OutOfTimeError, deadline_in, within
from .budget_curve import BudgetCurve, Chain, budget_curve_of
from .enumeration import best_plans, can_try_all, greedy_plans
from .greedy import LONG_STRIDE, STEPS_OF_A_CALL, Limits, flipped, longest_within
from .solver import FOR_ONE_BUDGET, SaaSolver, Task

_PERCENTS = (
    (2e5, (*range(1, 20), *range(20, 50, 2), *range(50, 100, 5))),
    (2.5e6, (1, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 65, 80)),
    (2e8, (0.3, 1, 2, 5, 10, 20, 30, 50)),
    (np.inf, (1, 3, 10, 30)),
)
"""Shares of the cost of everything, for problems up to so many steps a pass."""
_EVEN_BUDGETS = ((2e5, 60), (2e7, 30), (np.inf, 0))
_STEPS_FOR_ONE_BUDGET = 7e8
_STEPS_FOR_A_CURVE = 5e8
_STEPS_FOR_GREEDY = 6e8
_STEPS_A_STRIDE, _STRIDES_BESIDE_GREEDY = 6e8, (0.02, 0.15)
_OVERSHOOTS = (2, 3)
_ROUNDS, _STEPS_A_ROUND, _HIGH_STEP = 4, 8, 0.02
"""A step of the curve is high if it is this share of the gain at its top."""


@dataclass(frozen=True, eq=False)
class Budgets:
    solver: SaaSolver
    most_projects: float
    executor: Executor | None = None

    def curve(self, first: BudgetCurve, progress: Progress) -> BudgetCurve:
        """The finished curve, which starts from the `first` look's and is nowhere below it."""
        curve = self._exact() or self._searched(_STEPS_FOR_A_CURVE, progress, first)
        return self._above_greedy(curve.joined(first, self.solver.sample.dust), 1, progress)

    def repaired(self, earlier: BudgetCurve, progress: Progress) -> BudgetCurve:
        """`earlier` is the curve before a lock or an edit, whose plans need only repair."""
        progress("Simulating", 0.0)
        if self.solver.stride == 0:
            curve = self._exact() or self._searched(_STEPS_FOR_A_CURVE / 3, progress)
        else:
            budgets = self.spread()
            curve = self._filled(budgets, self._repaired(budgets, earlier, progress), progress)
        return self._above_greedy(curve, 1 / 3 if self.solver.is_large else 1, progress)

    def _exact(self) -> BudgetCurve | None:
        """With few sites, every plan is tried."""
        solver, greedy = self.solver, self.solver.greedy()
        if not can_try_all(greedy, solver.steps - STEPS_OF_A_CALL, _STEPS_FOR_A_CURVE):
            return None
        return self._curve_of([solver.chain_through(best_plans(greedy, self.most_projects))])

    def _searched(
        self, effort: float, progress: Progress, first: BudgetCurve | None = None
    ) -> BudgetCurve:
        budgets = self.spread()
        plans = self._solved(budgets, effort / min(len(budgets), 16), progress, first=first)
        curve = self._filled(budgets, plans, progress)
        return curve if self.solver.stride else self._tightened(curve, budgets, effort, progress)

    def _filled(self, budgets: Floats, plans: list[Flags], progress: Progress) -> BudgetCurve:
        gaps = list(pairwise(zip(budgets, plans, strict=True)))
        links = run_jobs(self._chains_between, gaps, None, progress, "Filling in the curve")
        return self._curve_of([chain for pair in links for chain in pair] + self._lone(plans[-1:]))

    def _tightened(
        self, curve: BudgetCurve, solved: Floats, effort: float, progress: Progress
    ) -> BudgetCurve:
        """Solve just short of the curve's high steps, where a better plan may only just fit."""
        solver, tried = self.solver, set[float]()
        if np.isin(curve.cost, solved).all():
            return curve
        deadline = deadline_in(solver.options.time_limit)
        for _ in range(_ROUNDS):
            rise = np.diff(curve.worth) / (curve.worth[1:] - curve.worth[0])
            highest = np.argsort(-rise, kind="stable")[: np.count_nonzero(rise > _HIGH_STEP)]
            steps = [at for at in highest if curve.cost[at + 1] not in tried][:_STEPS_A_ROUND]
            tried.update(curve.cost[at + 1] for at in steps)
            tasks = [
                Task(
                    self._limits(max(curve.cost[at], curve.cost[at + 1] * (1 - 1e-9))),
                    [curve.plan(at), curve.plan(at + 1)],
                    effort / 2 / _ROUNDS / _STEPS_A_ROUND,
                    deadline=deadline,
                )
                for at in sorted(steps)
            ]
            if tasks:
                found = solver.chain_through(self._run(tasks, progress))
                curve = budget_curve_of([*curve.chains, found], solver.sample.dust)
        return curve

    def _above_greedy(self, curve: BudgetCurve, share: float, progress: Progress) -> BudgetCurve:
        """With the plans of the greedy method, on that method's own scenarios."""
        if self.solver.is_heavy:
            return curve
        progress("Checking against greedy", 0.0)
        solver = replace(self.solver, thoroughness=FOR_ONE_BUDGET)
        whole_run = solver.can_afford_greedy(Limits(np.inf))
        effort = share * (_STEPS_FOR_GREEDY / 4 if solver.is_large else _STEPS_FOR_GREEDY)
        with suppress(OutOfTimeError), within(deadline_in(solver.options.time_limit) - time.time()):
            plans = greedy_plans(solver.greedy(), self.most_projects, effort, whole_run)
            curve = curve.with_chain(solver.chain_through(plans), solver.sample.dust)
            if share == 1 and effort and not whole_run:  # Small batches keep close to its run.
                stride = float(np.clip(solver.steps / _STEPS_A_STRIDE, *_STRIDES_BESIDE_GREEDY))
                forced = solver.choices.forced
                order = solver.greedy(stride).padding(forced, self._limits(np.inf))
                curve = curve.with_chain(solver.chain(forced, order), solver.sample.dust)
        return curve

    def only(self, budgets: Sequence[float], progress: Progress) -> BudgetCurve:
        progress("Simulating", 0.0)
        return self._curve_of(
            self._lone(self._solved(np.unique(budgets), _STEPS_FOR_ONE_BUDGET, progress, True))
        )

    def refined(self, budget_curve: BudgetCurve, budget: float) -> BudgetCurve:
        plans = self._solved(np.array([budget]), _STEPS_FOR_ONE_BUDGET, silent, True)
        return budget_curve.with_chain(self._lone(plans)[0], self.solver.sample.dust)

    def spread(self) -> Floats:
        """Every budget that can matter, if costs are multiples of one sum and those are few."""
        cost, forced, free = self.solver.choices
        least, spare = total_cost(cost[forced]), total_cost(cost[free])
        unit = np.gcd.reduce(np.rint(np.minimum(cost[free], 1e15) * 100).astype(np.int64)) / 100
        most = next(count for steps, count in _EVEN_BUDGETS if self.solver.steps <= steps)
        if unit and spare / unit <= most:
            amounts = unit * np.arange(round(spare / unit))
        else:
            percents = next(row for steps, row in _PERCENTS if self.solver.steps <= steps)
            amounts = spare * np.array([0, *percents]) / 100
        ends = [least, total_cost(cost[forced | free])]
        return np.unique(np.r_[ends, enough_for(least + amounts[1:], cost[forced | free])])

    def _limits(self, budget: float) -> Limits:
        return Limits(float(budget), self.most_projects)

    def _solved(
        self,
        budgets: Floats,
        effort: float,
        progress: Progress,
        with_greedy: bool = False,
        first: BudgetCurve | None = None,
    ) -> list[Flags]:
        solver, greedy = self.solver, self.solver.greedy()
        cost, forced, free = solver.choices
        deadline = deadline_in(solver.options.time_limit)
        tasks = []
        for budget, starts in zip(budgets, self._starts(budgets, progress, first), strict=True):
            limits = self._limits(budget)
            is_plain = budget == cost[forced].sum() or greedy.fits(forced | free, limits)
            if solver.is_heavy and not is_plain:
                starts[:] = [self._best_start(starts, limits, deadline, progress)]
            if with_greedy and solver.can_afford_greedy(limits):
                with suppress(OutOfTimeError), within(deadline - time.time()):
                    starts.append(solver.plain_greedy(limits))
            is_searched = not (is_plain or solver.is_heavy)
            tasks.append(Task(limits, starts, effort * is_searched, is_searched, deadline))
        return self._run(tasks, progress)

    def _starts(
        self, budgets: Floats, progress: Progress, first: BudgetCurve | None
    ) -> list[list[Flags]]:
        """One pass up from nothing and one down from everything give starts for all budgets."""
        solver, (cost, forced, free) = self.solver, self.solver.choices
        low, high = self._limits(budgets[0]), self._limits(budgets[-1])
        going_up, going_down = solver, solver.greedy()
        if solver.is_heavy:  # The way down is slow, and is there only to find corridors.
            few = min(solver.problem.sample_sizes[0] // 4, len(solver.sample.weights))
            going_up, going_down = solver.first_pass, solver.on_scenarios(few).greedy()
            going_down.stride = LONG_STRIDE
        if solver.is_large:
            high = self._limits(np.inf) if first else _widened(high, _OVERSHOOTS[-1])
        passes = [
            partial(going_up.ascending, high),
            partial(going_down.trimming, forced | free, low),
        ]
        up, down = run_jobs(lambda run: run(), passes, None, progress, "Sounding the budgets")
        bottom, starts = flipped(forced | free, down), []
        for limits in map(self._limits, budgets):
            plans = [
                longest_within(forced, up, cost, limits),
                longest_within(bottom, down[::-1], cost, limits),
            ]
            if first:
                plans.append(first.plan_within(limits.budget))
            if solver.is_heavy or (solver.is_large and not first):
                wider = (_widened(limits, times) for times in _OVERSHOOTS)
                plans += [longest_within(forced, up, cost, each) for each in wider]
            starts.append(plans)
        return starts

    def _best_start(
        self, starts: list[Flags], limits: Limits, deadline: float, progress: Progress
    ) -> Flags:
        """The starts are settled on few scenarios, so that only the best takes up all of them."""
        first_pass = self.solver.first_pass
        tasks = [Task(limits, [start], 0, not at, deadline) for at, start in enumerate(starts)]
        found = run_jobs(first_pass.search, tasks, self.executor, progress, "Solving")
        return max((each.chosen for each in found), key=self.solver.sample.worth)

    def _repaired(self, budgets: Floats, earlier: BudgetCurve, progress: Progress) -> list[Flags]:
        _, forced, free = self.solver.choices
        tasks = [
            Task(
                self._limits(budget),
                [forced | (earlier.plan_within(budget) & free)],
                is_fresh=False,
            )
            for budget in budgets[:-1]
        ]
        tasks.append(Task(self._limits(budgets[-1]), [forced | free], is_fresh=False))
        return self._run(tasks, progress)

    def _run(self, tasks: list[Task], progress: Progress) -> list[Flags]:
        found = run_jobs(self.solver.search, tasks, self.executor, progress, "Solving")
        return [each.chosen for each in found]

    def _chains_between(self, gap: tuple[tuple[float, Flags], tuple[float, Flags]]) -> list[Chain]:
        (low, lower), (high, upper) = gap
        greedy = self.solver.greedy()
        return [
            self.solver.chain(lower, greedy.padding(lower, self._limits(high))),
            self.solver.chain(upper, greedy.trimming(upper, self._limits(low))),
        ]

    def _lone(self, plans: Sequence[Flags]) -> list[Chain]:
        return [self.solver.chain(plan, NOTHING) for plan in plans]

    def _curve_of(self, chains: list[Chain]) -> BudgetCurve:
        floor = self._lone([self.solver.choices.forced])
        return budget_curve_of(floor + chains, self.solver.sample.dust)


def _widened(limits: Limits, times: float) -> Limits:
    """Trimming back from here keeps the sites that only pay once their neighbours are bought."""
    return Limits(times * limits.budget, times * limits.projects)
