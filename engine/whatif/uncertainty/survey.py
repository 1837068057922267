"""What to survey next: the assumed values that the plan would gain most from knowing."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.answering.model import Effort
from ...core.errors import InputError
from ...core.frontier import Frontier
from ...core.money import DUST
from ...core.plan import Plan
from ...core.schema import shown
from ...river.frontier import RiverFrontier, of_a_river
from ...river.model.river import across_species
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ...runtime.parallel import run_jobs
from ...runtime.progress import Progress, silent
from .assumed import Assumed, Prior, checked_priors, cost_prior, kinds_of
from .information import Information, about_cost, about_passability
from .resolving import Resolver
from .screening import Screen

LEADERS = 40
SOLVED, SCREENED = "solved", "screened"
_PRICE_SCALES = (1, 0.4, 2.5)
"""With few projects, one answer moves the price itself. So other prices help to pick leaders."""
_WEIGHT_OF_OTHER_PRICES = 0.1


@dataclass(frozen=True, eq=False)
class Survey:
    """The assumed values, ranked by what knowing each one would be expected to add."""

    plan: Plan
    """The plan that is made with the assumed values."""
    barriers: pd.DataFrame
    """A row per value worth knowing, the best first: `rank`, `id`, `name`, `type`, what to
    `measure` ("passability" or "cost"), the value `assumed`, `value_of_knowing` in the unit of a
    plan's value, its `basis` ("solved" again for each outcome, or only "screened"),
    `value_without_survey`, `in_plan`, the `reason`, `lon` and `lat`."""
    assumed_passabilities: int
    assumed_costs: int
    solved: int
    """How many of the assumed values were solved again, whatever they turned out to be worth."""
    priors: Mapping[str, Prior]
    """Of the kinds of barrier that have an assumed passability."""
    cost_spread: float | None
    """The median over the assumed costs, if there are any."""

    def summary(self) -> dict[str, object]:
        """Returns how many values are assumed and worth knowing, and the priors that were used."""
        return {
            "assumed_passabilities": self.assumed_passabilities,
            "assumed_costs": self.assumed_costs,
            "solved": self.solved,
            "worth_knowing": len(self.barriers),
            "priors": {
                kind: {"passabilities": outcomes.tolist(), "chances": chances.tolist()}
                for kind, (outcomes, chances) in self.priors.items()
            },
            "cost_spread": self.cost_spread,
        }


def survey(
    frontier: Frontier,
    budget: float,
    *,
    priors: Mapping[str, Mapping[float, float]] | None = None,
    cost_spread: float | None = None,
    leaders: int = LEADERS,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Survey:
    """Rank the assumed passabilities and costs by how much knowing each would improve the plan.

    The figure is the expected value of perfect information about that one value, with all others
    as they are assumed. So the figures do not add up.

    Args:
        frontier: A solved river, with any what-ifs. An edited value counts as known.
        budget: In the unit of the costs.
        priors: For "dam", "waterfall" or "other", the chance of each passability, such as
            `{"dam": {0: 0.9, 1: 0.1}}`. A kind that is left out keeps its usual prior.
        cost_spread: The standard deviation of an assumed cost's logarithm. By default, that of
            its estimate, or else 0.7.
        leaders: All values are screened at the budget's price; this many are then solved again.
        executor: Solves the leaders, on a cluster for instance.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        The field list. It is empty if nothing is assumed, or if no answer would change the plan.

    Raises:
        InputError: If a prior or a number is out of range, or the problem is not a river.
    """
    frontier = of_a_river(frontier, "survey")
    if not isinstance(leaders, int | np.integer) or leaders < 0:
        raise InputError(f"The leaders must be a whole number from 0 up, not {shown(leaders)}.")
    by_kind, assumed = checked_priors(priors), Assumed.of(frontier, cost_spread)
    plan, kinds = frontier.at_budget(budget), kinds_of(frontier.river)
    resolver = Resolver.of(frontier, plan, Effort.FINISHED)
    work = _Work(resolver, plan.chosen, assumed, by_kind, kinds)
    progress("Screening", 0)
    table = _screened(frontier, work, leaders)
    if frontier.planner.is_ruled:  # Screening knows no rules, so it only picks what to solve.
        table = table[:leaders]
    items = list(zip(table["row"][:leaders], table["measure"][:leaders], strict=True))
    found = run_jobs(work.run, items, executor, progress, "Solving for each outcome")
    costed = np.unique(frontier.river.actions.site[assumed.cost])
    return Survey(
        plan,
        _field_list(plan, work, table, found),
        int(assumed.passability.sum()),
        len(costed),
        len(found),
        {kind: prior for kind, prior in by_kind.items() if kind in kinds[assumed.passability]},
        float(np.median(assumed.spread[costed])) if len(costed) else None,
    )


@dataclass(frozen=True, eq=False)
class _Work:
    """All that solving for one value needs, so that it can run on another machine."""

    resolver: Resolver
    chosen: Ints
    assumed: Assumed
    priors: Mapping[str, Prior]
    kinds: Texts

    def prior(self, row: int, measure: str) -> Prior:
        is_cost = measure == "cost"
        return cost_prior(self.assumed.spread[row]) if is_cost else self.priors[self.kinds[row]]

    def run(self, item: tuple[int, str]) -> Information:
        row, prior = item[0], self.prior(*item)
        if item[1] == "cost":
            return about_cost(self.resolver, self.chosen, row, prior, self.assumed.cost)
        return about_passability(self.resolver, self.chosen, row, prior)


def _screened(frontier: RiverFrontier, work: _Work, leaders: int) -> pd.DataFrame:
    """The `row`, `measure` and rough `value` of all that is assumed, the most promising first.
    The cost of a locked barrier is left out, since there is nothing to decide there."""
    assumed, free, site = work.assumed, frontier.locked.free_actions, frontier.river.actions.site
    passing, costed = np.flatnonzero(assumed.passability), np.unique(site[free[assumed.cost[free]]])
    rows = np.r_[passing, costed]
    values = np.zeros((len(_PRICE_SCALES), len(rows)))
    for scale, found in zip(_PRICE_SCALES, values, strict=True) if len(rows) else ():
        screen = Screen.of(frontier, work.chosen, work.resolver.budget, scale)
        for kind, prior in work.priors.items():
            if len(at := np.flatnonzero(work.kinds[passing] == kind)):
                found[at] = screen.about_passability(passing[at], prior)
        if len(costed):
            prior = cost_prior(assumed.spread[costed])
            found[len(passing) :] = screen.about_cost(costed, prior, assumed.cost)
    measures = np.repeat(["passability", "cost"], [len(passing), len(costed)])
    table = pd.DataFrame({"row": rows, "measure": measures, "value": values[0]})
    promise = values[0] + _WEIGHT_OF_OTHER_PRICES * values[1:].sum(axis=0)
    promise[promise <= 1000 * DUST * frontier.ceiling] = 0
    in_plan = np.isin(rows, site[work.chosen])
    if in_plan.sum() <= leaders / 2:  # A price says least about a plan of a few large projects.
        promise[in_plan] += promise.max(initial=0)
    return table.iloc[np.lexsort((~in_plan, -promise))]


def _field_list(
    plan: Plan, work: _Work, table: pd.DataFrame, found: list[Information]
) -> pd.DataFrame:
    river, rows, rest = work.resolver.river, table["row"].to_numpy(), len(table) - len(found)
    measures, in_plan = table["measure"].to_numpy(object), plan.chosen_sites[rows]
    # A barrier's cost is that of the plan's action there, or else of its dearest.
    cost = np.zeros(len(river))
    np.maximum.at(cost, river.actions.site, river.actions.cost)
    cost[river.actions.site[plan.chosen]] = river.actions.cost[plan.chosen]
    passability = across_species(river, river.passability)
    reasons = [
        _reason(measure, work.prior(row, measure).outcomes, each.is_chosen)
        for row, measure, each in zip(rows, measures, found, strict=False)
    ]
    columns: dict[str, Any] = {
        "measure": measures,
        "assumed": np.where(measures == "cost", cost[rows], passability[rows]),
        "value_of_knowing": np.r_[[each.value for each in found], table["value"][len(found) :]],
        "basis": [SOLVED] * len(found) + [SCREENED] * rest,
        "value_without_survey": [each.without_survey for each in found] + [np.nan] * rest,
        "in_plan": in_plan,
        "reason": reasons + ["The answer may change which projects pay."] * rest,
    }
    sites = river.sites.iloc[rows].reset_index(drop=True)
    listed = sites[["id", "name", "type"]].assign(**columns, lon=sites["lon"], lat=sites["lat"])
    listed = listed[listed["value_of_knowing"] > 1000 * DUST * plan.value]
    listed = listed.sort_values("value_of_knowing", ascending=False, kind="stable")
    listed.insert(0, "rank", np.arange(1, len(listed) + 1))
    return listed.reset_index(drop=True)


def _reason(measure: str, outcomes: Floats, is_chosen: Flags) -> str:
    if is_chosen.all():
        return "A project here pays either way, but the answer changes what is best to do."
    if not is_chosen.any():
        return "The answer decides which other projects pay."

    def either(which: Flags) -> str:
        if measure == "cost":
            return " or ".join(f"{factor:.2g}" for factor in outcomes[which])
        return " or ".join(f"{share:.0%}" for share in outcomes[which])

    yes, no = either(is_chosen), either(~is_chosen)
    if measure == "cost":
        return f"Worth doing at {yes} times the assumed cost, but not at {no} times."
    return f"Worth doing if {yes} of fish pass today, but not if {no} do."
