"""Estimates for the crossings that have no cost, from those that have one."""

import numpy as np
import pandas as pd

from ....runtime.arrays import Floats
from ...log import ImportLog
from ...river.costs.estimating import marked, offer_estimates, on_learnt, rounded
from ...river.costs.regression import FEWEST_KNOWN, learn_costs


def with_estimates(
    cost: Floats, sites: pd.DataFrame, own: pd.DataFrame, log: ImportLog
) -> tuple[Floats, pd.DataFrame]:
    """Each site's cost, and the sites with their estimates marked. `own` is the user's columns."""
    is_wanted = np.isnan(cost) | sites["cost_assumed"].to_numpy()
    is_known, wanted = ~is_wanted & (cost > 0), np.flatnonzero(is_wanted)
    can_learn = is_known.sum() >= FEWEST_KNOWN
    if not (len(wanted) and log.settings.estimate_costs):
        offer_estimates(log, len(wanted) * can_learn, "crossing")
        return cost, sites
    if not can_learn:
        log.note(
            "estimates",
            "The costs of reinforcing road crossings are not estimated: the published figures are "
            f"for fish passage. Give costs for {FEWEST_KNOWN} or more, and the rest can be.",
        )
        return cost, sites
    rows = np.flatnonzero(is_wanted | is_known)
    columns = own.assign(type=sites["type"]).iloc[rows]
    learnt = learn_costs(columns, np.where(is_wanted, np.nan, cost)[rows], rows)
    log.assume(on_learnt(learnt, len(wanted), int(is_known.sum()), "crossing"))
    cost = cost.copy()
    cost[wanted] = rounded(learnt.cost[is_wanted[rows]])
    return cost, marked(sites, wanted, np.full(len(wanted), learnt.spread))
