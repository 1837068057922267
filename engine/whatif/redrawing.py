"""How sure a plan is: solving again with passabilities and costs redrawn (§7.3.1)."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from os import cpu_count

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..frontier import Frontier
from ..plan import Plan
from ..progress import Progress, silent
from ..river.locks import Locked
from ..river.network import WHOLE_RIVER, River, actions_at, rows_above, subtree


@dataclass(frozen=True, eq=False)
class Redraws:
    """Estimates from a sample of possible rivers."""

    plan: Plan
    runs: pd.DataFrame
    """A row per redraw: the plan's `value` and `cost` there, the `best` value for the budget (or
    for that cost, if it is more), and the `regret` between the two."""
    barriers: pd.DataFrame
    """`id`, `name`, the `share` of redraws that choose it, and `in_plan`; safest bets first."""

    @property
    def share_over_budget(self) -> float:
        return float((self.runs["cost"] > self.plan._money).mean())

    def summary(self) -> dict[str, object]:
        """Ranges are the 5th, 50th and 95th percentiles."""
        ranges = self.runs[["value", "cost", "regret"]].quantile([0.05, 0.5, 0.95])
        return {
            "samples": len(self.runs),
            **{str(name): column.tolist() for name, column in ranges.items()},
            "mean_regret": float(self.runs["regret"].mean()),
            "max_regret": float(self.runs["regret"].max()),
            "share_over_budget": self.share_over_budget,
        }


def redraw(
    frontier: Frontier,
    budget: float,
    *,
    passability_range: float = 0.15,
    cost_range: float = 0.3,
    samples: int = 100,
    seed: int = 0,
    progress: Progress = silent,
) -> Redraws:
    """Each passability moves by up to ± `passability_range`, and each barrier's costs by up to
    ± `cost_range` of themselves, uniformly and independently. What all fish pass stays open."""
    if not (0 <= passability_range <= 1 and 0 <= cost_range <= 1):
        raise InputError("The ranges for passability and cost must lie between 0 and 100%.")
    if not 1 <= samples <= 100_000 or seed < 0:
        raise InputError("Ask for 1 to 100,000 redraws, and a seed from 0 up.")
    plan, river = frontier.at_budget(budget), subtree(frontier.river, frontier._top)
    span = actions_at(frontier.river, rows_above(frontier.river, frontier._top))
    method = replace(frontier._method, name="rdp", epsilon=None, is_rough=True)

    def local(actions: Ints) -> Ints:
        return actions[(actions >= span.start) & (actions < span.stop)] - span.start

    def run(number: int) -> tuple[tuple[float, float, float], Ints]:
        world = _redrawn(
            river, np.random.default_rng([seed, number]), passability_range, cost_range
        )
        locked = Locked(world, local(frontier._locked.forced), local(frontier._locked.banned))
        search = method.search(locked.remaining, silent)
        solved = replace(frontier, _locked=locked, _method=method, _search=search, _top=WHOLE_RIVER)
        ours = Plan(world, method.objective, local(plan._chosen))
        best = solved.at_budget(max(budget, locked.cost_above(WHOLE_RIVER)))
        rival = solved.at_budget(ours.cost) if ours.cost > budget else best
        outcome = (ours.value, ours.cost, max(rival.value, ours.value))
        return outcome, world.actions.barrier[best._chosen]

    outcomes, counts = [], np.zeros(len(river))
    pool = ThreadPoolExecutor(cpu_count())
    try:
        for outcome, barriers in pool.map(run, range(samples)):
            outcomes.append(outcome)
            counts[barriers] += 1
            progress("Redrawing", len(outcomes) / samples)
    finally:
        pool.shutdown(cancel_futures=True)
    runs = pd.DataFrame(outcomes, columns=["value", "cost", "best"])
    in_plan = np.isin(np.arange(len(river)), river.actions.barrier[local(plan._chosen)])
    table = river.sites[["id", "name"]].assign(share=counts / samples, in_plan=in_plan)
    table = table[in_plan | (counts > 0)].sort_values(
        "share", ascending=False, kind="stable", ignore_index=True
    )
    return Redraws(plan, runs.assign(regret=runs["best"] - runs["value"]), table)


def _redrawn(river: River, rng: np.random.Generator, passability: float, cost: float) -> River:
    shift = rng.uniform(-passability, passability, (len(river), 1))
    factor = rng.uniform(1 - cost, 1 + cost, len(river))

    def moved(now: Floats) -> Floats:
        return np.where(now < 1, np.clip(now + shift, 0, 1), 1.0)

    up, down, actions = moved(river.passability), moved(river.passability_down), river.actions
    actions = replace(
        actions,
        cost=actions.cost * factor[actions.barrier],
        passability=np.maximum(actions.passability, up[actions.barrier]),
        passability_down=np.maximum(actions.passability_down, down[actions.barrier]),
    )
    return replace(river, passability=up, passability_down=down, actions=actions)
