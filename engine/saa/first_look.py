"""A provisional curve, in a small part of the time that the finished one takes."""

from bisect import bisect_left
from functools import partial

import numpy as np

from ..core.money import total_cost
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.parallel import run_jobs
from ..runtime.progress import Progress
from .budget_curve import BudgetCurve, budget_curve_of
from .greedy import Limits, directions, longest_within
from .scenarios import IN_TURN, Choices
from .solver import SaaSolver

_TRIMMED_FROM = (0.9, 0.3, 0.1, 0.033)
"""Shares of the cost of everything. Each plan is trimmed to a quarter."""
_STRIDE_DOWN = 0.3
_WORTH_SCORING = 1.005
_FLIPS_A_SITE = 1.5
_STEPS_TO_SPARE = 2e6


def first_curve(solver: SaaSolver, projects: float, progress: Progress) -> BudgetCurve:
    """One run up from nothing, and runs back down, which keep the sites that need each other."""
    progress("Simulating", 0.0)
    first_pass = solver.first_pass
    cost, forced, free = first_pass.choices
    up = first_pass.ascending(Limits(np.inf, projects))
    least, spare = cost[forced].sum(), cost[free].sum()
    spans = [
        (longest_within(forced, up, cost, Limits(least + spare * share)), least + spare * share / 4)
        for share in _TRIMMED_FROM
    ]
    if not first_pass.is_large and (forced | free).sum() <= projects:
        spans.insert(0, (first_pass.greedy().without_rivals(forced | free), least))
    rises = np.cumsum(first_pass.sample.flips(forced, up, IN_TURN).changes)
    spent = np.maximum.accumulate(np.cumsum(directions(forced, up) * cost[up]))
    down = partial(_down, first_pass, np.r_[0, spent], np.r_[0, rises])
    downs = run_jobs(down, spans[1:], None, progress, "Taking a first look")
    if downs[0]:  # The longest run is worth its time only if the next longest helped.
        downs.append(down(spans[0]))
    chains = [first_pass.chain(*run) for run in [(forced, up), *filter(None, downs)]]
    if plans := [plan for plan in first_pass.chained_plans if plan.sum() <= projects]:
        onward = first_pass.greedy().padding(plans[-1], Limits(np.inf, projects))
        chains += [first_pass.chain_through(plans), first_pass.chain(plans[-1], onward)]
    return budget_curve_of(chains, first_pass.sample.dust)


def _down(
    first_pass: SaaSolver, up_costs: Floats, up_gains: Floats, span: tuple[Flags, float]
) -> tuple[Flags, Ints] | None:
    """A plan and the sites to drop, unless that never does much better than the run up."""
    (start, budget), (cost, forced, _) = span, first_pass.choices
    greedy = first_pass.greedy()
    greedy.stride = max(greedy.stride, _STRIDE_DOWN * first_pass.is_large)
    down = greedy.trimming(start, Limits(budget))
    worth, falls, _steps = first_pass.sample.flips(start, down, IN_TURN)
    gains = worth - first_pass.sample.worth(forced) + np.cumsum(falls)
    spent = cost[start & ~forced].sum() - np.cumsum(cost[down])
    helps = (gains > _WORTH_SCORING * np.interp(spent, up_costs, up_gains)).any()
    return (start, down) if helps or not first_pass.is_large else None


def carried_over(solver: SaaSolver, earlier: BudgetCurve) -> BudgetCurve:
    """The plans from before a lock or an edit, put under the new locks and valued again.

    Neighbours on a curve can differ in many sites, each of which takes time to value. So on a large
    problem, a plan is passed over if it differs too much from the last for what it adds.
    """
    _, forced, free = solver.choices
    plans, flips = [forced], -_STEPS_TO_SPARE / solver.steps * len(free)
    for entry in range(len(earlier.cost)):
        plan = forced | (earlier.plan(entry) & free)
        more = np.count_nonzero(plan != plans[-1])
        is_last = entry == len(earlier.cost) - 1
        if more and (is_last or flips + more <= _FLIPS_A_SITE * (plan & free).sum()):
            plans.append(plan)
            flips += more
    return budget_curve_of([solver.chain_through(plans)], solver.sample.dust)


def carried_within(choices: Choices, earlier: BudgetCurve, budget: float) -> Flags:
    """One of those plans, near the dearest that fits, found without valuing any."""
    cost, forced, free = choices

    def carried(entry: int) -> Flags:
        return forced | (earlier.plan(entry) & free)

    entries = range(len(earlier.cost))
    too_dear = bisect_left(entries, True, key=lambda at: total_cost(cost[carried(at)]) > budget)
    return carried(too_dear - 1) if too_dear else forced
