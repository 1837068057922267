"""How sure a plan is: solving again with passabilities and costs redrawn (§7.3.1)."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core.answering.model import Effort
from ..core.errors import InputError
from ..core.frontier import Frontier
from ..core.plan import Plan
from ..river.frontier import of_a_river
from ..runtime.arrays import Ints
from ..runtime.parallel import run_jobs
from ..runtime.progress import Progress, silent
from .uncertainty import safest
from .uncertainty.assumed import Assumed
from .uncertainty.draws import Draws
from .uncertainty.resolving import Resolver
from .uncertainty.safest import Trial, Trials

_ASSUMED_WIDENING = 3
_MOST_CANDIDATES, _MOST_AT_USUAL_COSTS, _MOST_FOR_CHOOSING = 60, 25, 200
_MOST_ROWS_FOR_MANY_SOLVES = 60

_Run = Callable[[Callable[[int], Any], range, str], list[Any]]


@dataclass(frozen=True, eq=False)
class Redraws:
    """Estimates from a sample of possible rivers."""

    plan: Plan
    """The plan that was tested."""
    runs: pd.DataFrame
    """A row per redraw: the plan's `value` and `cost` there, the `best` value for the budget (or
    for that cost, if it is more), and the `regret` between the two."""
    barriers: pd.DataFrame
    """`id`, `name`, the `share` of redraws that choose it, and `in_plan`; safest bets first."""
    least_regret: Plan
    """Of the plans that the redraws found and that fit the budget, the one whose worst regret in
    them is least. It may be the tested plan itself."""
    within_budget: Plan | None
    """A plan that stays within the budget nine times in ten, or None if the must-do projects
    alone overrun it more often."""
    comparison: pd.DataFrame
    """A row for each `plan` ("tested", "least_regret", "within_budget"): its `projects`, `cost`
    and `value` as given; its `mean_value`, `mean_regret` and `max_regret` in fresh redraws; and
    its `share_within_budget` in 10,000 fresh draws of the costs."""
    fresh_runs: pd.DataFrame
    """As `runs`, for each `plan` in each fresh `redraw`."""
    best_plans: Sequence[Ints]
    """For each row of `runs`, the actions of the best plan there."""
    draws: Draws
    """`draws.drawn(n)` is the river of row n of `runs`."""

    @property
    def share_over_budget(self) -> float:
        """The share of the redraws in which the plan costs more than its budget."""
        return float((self.runs["cost"] > self.plan.money).mean())

    @property
    def plans(self) -> dict[str, Plan]:
        """The plans of `comparison`, by its names for them."""
        return _named(self.plan, self.least_regret, self.within_budget)

    def summary(self) -> dict[str, object]:
        """Returns the main figures. Ranges are the 5th, 50th and 95th percentiles."""
        ranges = self.runs[["value", "cost", "regret"]].quantile([0.05, 0.5, 0.95])
        return {
            "samples": len(self.runs),
            **{str(name): column.tolist() for name, column in ranges.items()},
            "mean_regret": float(self.runs["regret"].mean()),
            "max_regret": float(self.runs["regret"].max()),
            "share_over_budget": self.share_over_budget,
            "comparison": self.comparison.set_index("plan").to_dict("index"),
        }


def redraw(
    frontier: Frontier,
    budget: float,
    *,
    passability_range: float = 0.15,
    cost_range: float = 0.3,
    assumed_range: float | None = None,
    cost_spread: float | None = None,
    samples: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Redraws:
    """See how sure a plan is, and find safer ones, by redrawing passabilities and costs (§7.3.1).

    Draws are independent, and uniform but for estimated costs. What all fish pass stays open.

    Args:
        frontier: A solved river.
        budget: In the unit of the costs.
        passability_range: Each known passability moves up or down by at most this much.
        cost_range: Each barrier's known costs move by at most this share of themselves.
        assumed_range: As `passability_range`, for assumed ones. By default, three times as much.
        cost_spread: The standard deviation of the logarithm of an estimated or assumed cost. By
            default, that of its estimate or else 0.7, and no less than `cost_range`; but 0 if
            that is 0.
        samples: How many redraws. As many fresh ones then judge the safer plans.
        seed: The seed of the draws.
        executor: Runs the redraws, on a cluster for instance.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        The plan's value, cost and regret in each redraw, how often each barrier is chosen, the
        plan of least regret, and one that stays within the budget nine times in ten.

    Raises:
        InputError: If a range is not from 0 to 1, or the problem is not a river.
    """
    if assumed_range is None:
        assumed_range = min(_ASSUMED_WIDENING * passability_range, 1)
    if not all(0 <= each <= 1 for each in (passability_range, assumed_range, cost_range)):
        raise InputError("The ranges for passability and cost must lie between 0 and 100%.")
    if not 1 <= samples <= 100_000 or seed < 0:
        raise InputError("Ask for 1 to 100,000 redraws, and a seed from 0 up.")
    frontier = of_a_river(frontier, "redraws")
    assumed, plan = Assumed.of(frontier, cost_spread), frontier.at_budget(budget)
    if cost_spread is None:
        assumed = replace(assumed, spread=np.maximum(assumed.spread, cost_range) * (cost_range > 0))
    resolver = Resolver.of(frontier, plan, Effort.QUICK)
    shift = np.where(assumed.passability, assumed_range, passability_range)
    draws = Draws(resolver.river, assumed, shift, cost_range, seed)

    def run(work: Callable[[int], Any], numbers: range, stage: str) -> list[Any]:
        return run_jobs(work, numbers, executor, progress, stage)

    work = Trials(resolver, draws, [plan.chosen])
    trials = run(work.run, range(samples), "Redrawing")
    picks = [trial.chosen for trial in trials]
    least_regret = plan.with_projects(_of_least_regret(work, picks, run))
    progress("Finding a plan that keeps to the budget", 0)
    safe = safest.within_budget(resolver, draws, plan.chosen)
    within_budget = None if safe is None else plan.with_projects(safe)
    plans = _named(plan, least_regret, within_budget)
    work = replace(work, plans=[each.chosen for each in plans.values()])
    fresh = run(work.run, range(samples, 2 * samples), "Checking on fresh redraws")
    tables = [_runs(fresh, at).rename_axis("redraw") for at in range(len(plans))]
    fresh_runs = pd.concat(tables, keys=list(plans), names=["plan"]).reset_index()
    return Redraws(
        plan,
        _runs(trials, 0),
        _shares(plan, picks),
        least_regret,
        within_budget,
        _comparison(plans, fresh_runs, draws),
        fresh_runs,
        picks,
        draws,
    )


def _named(tested: Plan, least_regret: Plan, within_budget: Plan | None) -> dict[str, Plan]:
    plans = {"tested": tested, "least_regret": least_regret, "within_budget": within_budget}
    return {name: plan for name, plan in plans.items() if plan is not None}


def _of_least_regret(work: Trials, picks: list[Ints], run: _Run) -> Ints:
    few = min(len(picks), _MOST_AT_USUAL_COSTS)
    others = run(work.at_usual_costs, range(few), "Gathering plans")
    found = [*work.plans, work.on_average(few), *others, *picks]
    candidates = safest.affordable(work.resolver, found)[:_MOST_CANDIDATES]
    if len(candidates) == 1:
        return candidates[0]
    solves = len(candidates) if len(work.resolver.river) <= _MOST_ROWS_FOR_MANY_SOLVES else 1
    work = replace(work, plans=candidates, most_solves=solves)
    trials = run(work.run, range(min(len(picks), _MOST_FOR_CHOOSING)), "Choosing the least regret")
    return candidates[safest.least_regret(trials)]


def _runs(trials: list[Trial], plan: int) -> pd.DataFrame:
    names = ("value", "cost", "best", "regret")
    return pd.DataFrame({name: [getattr(each, name)[plan] for each in trials] for name in names})


def _shares(plan: Plan, picks: list[Ints]) -> pd.DataFrame:
    river, in_plan = plan.problem, plan.chosen_sites
    counts = np.bincount(river.actions.site[np.concatenate(picks)], minlength=len(river))
    table = river.sites[["id", "name"]].assign(share=counts / len(picks), in_plan=in_plan)
    return table[in_plan | (counts > 0)].sort_values(
        "share", ascending=False, kind="stable", ignore_index=True
    )


def _comparison(plans: Mapping[str, Plan], fresh: pd.DataFrame, draws: Draws) -> pd.DataFrame:
    def row(name: str, plan: Plan) -> dict[str, object]:
        runs = fresh[fresh["plan"] == name]
        return {
            "plan": name,
            "projects": len(plan.chosen),
            "cost": plan.cost,
            "value": plan.value,
            "mean_value": runs["value"].mean(),
            "mean_regret": runs["regret"].mean(),
            "max_regret": runs["regret"].max(),
            "share_within_budget": draws.share_within(
                plan.chosen, plan.money, safest.COST_DRAWS, safest.CHECKING
            ),
        }

    return pd.DataFrame([row(name, plan) for name, plan in plans.items()])
