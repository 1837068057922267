"""A plan whose value is estimated on scenarios that played no part in the search."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core.plan import Plan
from ..core.problem import NOTHING, actions_at
from ..core.project_table import finished, started
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import cached_property
from ..runtime.workers import long_work
from .problem import SampledProblem
from .scenarios import Outcome, ScoringSample


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledPlan(Plan):
    problem: SampledProblem
    seed: int = 0
    trained_on: int | None = None

    @property
    def value(self) -> float:
        return self._mean(self.outcome)

    @property
    def baseline(self) -> float:
        return self._mean(self.today)

    @property
    def interval(self) -> tuple[float, float]:
        margin = 0.0 if self.held_out.is_exact else margin_of(self.outcome.values, 0.975)
        return self.value - margin, self.value + margin

    def to_dataframe(self) -> pd.DataFrame:
        sites = self.problem.actions.site[self.chosen]
        columns = started(self.problem, self.chosen) | self.problem.estimate_column(self.chosen)
        columns |= self.problem.project_columns(sites, self.outcome)
        columns |= self.problem.action_columns(self.chosen)
        table = finished(columns | {"loss_if_dropped": self._losses}, self.problem, sites)
        return self.with_goals_served(table)

    @property
    def held_out(self) -> ScoringSample:
        return self.problem.held_out(self.seed)

    @cached_property
    def outcome(self) -> Outcome:
        return self.problem.outcome(self.chosen, self.seed)

    @cached_property
    def today(self) -> Outcome:
        return self.problem.outcome(NOTHING, self.seed)

    @cached_property
    def _losses(self) -> Floats:
        return self.stakes(self.problem.actions.site[self.chosen])

    def _mean(self, outcome: Outcome) -> float:
        """Taken about one value, so that where all scenarios agree it is that value exactly."""
        first = outcome.values[0]
        return float(first + np.average(outcome.values - first, weights=self.held_out.weights))

    @long_work
    def stakes(self, sites: Ints) -> Floats:
        """What each site adds to the rest of the plan, or would add."""
        return self.problem.gains(self.held_out, self.chosen, self._switches_at(sites))

    @long_work
    def gains_alone(self, sites: Ints) -> Floats:
        """What each site would gain if nothing else were done."""
        return self.problem.gains(self.held_out, NOTHING, self._switches_at(sites))

    def _switches_at(self, sites: Ints) -> Ints:
        """That of the plan's action at each site, or else of the one that does the most."""
        problem, switch = self.problem, np.arange(len(self.problem))
        for site in sites[np.diff(problem.first_action)[sites] > 1]:
            switch[site] = problem.switches[problem.fullest_action(actions_at(problem, int(site)))]
        switch[problem.actions.site[self.chosen]] = problem.switches[self.chosen]
        return switch[sites]

    @property
    def own_scores(self) -> dict[str, float]:
        return self.problem.scores(self.chosen, self.seed, self.value)

    def more_figures(self) -> dict[str, Any]:
        samples = {"training": self.trained_on, "held_out": len(self.held_out.weights)}
        figures = self.problem.figures(self.chosen, self.seed)
        return {"interval": list(self.interval), "samples": samples, **figures}


def margin_of(values: Floats, level: float) -> float:
    """How far the true mean can lie from that of these independent draws, by Student's t."""
    from scipy.special import stdtrit

    return float(
        stdtrit(len(values) - 1, level) * (values - values[0]).std(ddof=1) / np.sqrt(len(values))
    )
