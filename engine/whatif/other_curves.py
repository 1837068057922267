"""What is drawn beside the budget curve: a ranked list, and the range that redraws give."""

import time
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from ..core.answering.model import Effort
from ..core.frontier import Frontier
from ..river.model.objectives import RiverObjective
from ..runtime.arrays import Floats, Ints
from ..runtime.parallel import run_jobs
from ..runtime.progress import Progress, silent
from .budget_changes import spread_of_budgets
from .rankings import Ranking
from .sensitivity import Redraws
from .uncertainty.draws import Draws

_RANKING_STEPS, _FEWEST_STEPS, _RANKING_SECONDS = 128, 8, 1.5
_JUMPS = 12
_JUST_BELOW = 1 - 1e-6


class Band(NamedTuple):
    """For the plan of each budget, the 5th and 95th percentiles of its value in the redraws."""

    budgets: Floats
    low: Floats
    high: Floats


def ranking_curve(
    frontier: Frontier, most: float, rank_by: str | None = None
) -> tuple[Floats, Floats]:
    """Budgets up to `most`, and what the ranking gives at each under the same what-ifs.

    Each is a real ranked plan. Where those are slow to value there are fewer. They are
    closest together at small budgets, where the line bends most.
    """
    least, deadline = frontier.planner.requirements.least_cost, time.monotonic() + _RANKING_SECONDS
    most = min(most, frontier.total_cost)
    found: dict[float, float] = {}
    ranking, steps = Ranking(frontier, rank_by), _FEWEST_STEPS
    while most >= least and steps <= _RANKING_STEPS:
        started = time.monotonic()
        budgets = np.interp(np.linspace(0, 1, steps + 1) ** 1.5, [0, 1], [least, most])
        if steps > 2 * _FEWEST_STEPS:
            budgets = np.union1d(budgets, _around_jumps(frontier, most))
        for budget in set(budgets.tolist()) - found.keys():
            found[budget] = ranking.at_budget(budget).value
        if 2 * time.monotonic() - started > deadline:
            break
        steps *= 2
    return np.array(sorted(found)), np.array([found[budget] for budget in sorted(found)])


def redrawn_band(
    frontier: Frontier,
    redraws: Redraws,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Band:
    """Values the plans of many budgets in the same rivers as `redraws`. Costs play no part."""
    tested, total = redraws.plan, frontier.total_cost
    if frontier.planner.is_ruled:  # Each plan is a search, and the curve has made these already.
        parts = [frontier.planner.curve.cost]
    else:
        near = min(max(3 * tested.money, frontier.planner.requirements.least_cost), total)
        parts = [
            np.linspace(frontier.planner.requirements.least_cost, near, 40),
            spread_of_budgets(frontier, 25),
        ]
        parts.append(_around_jumps(frontier, near))
    budgets = np.unique(np.concatenate([*parts, [tested.money]]))
    plans = [
        tested if budget == tested.money else frontier.plan(budget, Effort.QUICK)
        for budget in budgets.tolist()
    ]
    objective, lists = cast(RiverObjective, tested.objective), [plan.chosen for plan in plans]
    work = partial(_values, redraws.draws, objective, frontier.top, lists)
    values = run_jobs(work, range(len(redraws.runs)), executor, progress, "Trying other budgets")
    return Band(budgets, *np.quantile(values, [0.05, 0.95], axis=0))


def _values(
    draws: Draws, objective: RiverObjective, top: int, plans: list[Ints], number: int
) -> list[float]:
    """The plans' values in one redraw. It takes no tables, so that it can go to another machine."""
    river = draws.drawn(number)
    return [objective.value(river, chosen, top) for chosen in plans]


def _around_jumps(frontier: Frontier, most: float) -> Floats:
    """Both sides of the curve's largest steps, which a straight line would smear."""
    curve = frontier.planner.curve
    rises = np.abs(np.diff(curve.value))[curve.cost[1:] <= most]
    costs = curve.cost[1:][np.argsort(-rises, kind="stable")[:_JUMPS]]
    return np.maximum(np.r_[costs * _JUST_BELOW, costs], frontier.planner.requirements.least_cost)
