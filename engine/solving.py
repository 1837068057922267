"""From a river to its frontier, or to the score of a given list."""

from collections.abc import Iterable, Mapping

import numpy as np

from .errors import Faults, InputError, quoted
from .frontier import Frontier, listed
from .plan import Plan
from .progress import Progress, silent
from .river.cache import cached_search
from .river.changes import Changes
from .river.methods import Method
from .river.network import WHOLE_RIVER, River, action_called, row_of, rows_above
from .river.objectives import objective_called


def solve(
    river: River,
    *,
    objective: str = "upstream",
    method: str = "rdp",
    epsilon: float | None = None,
    exact: bool = False,
    cache: bool = False,
    progress: Progress = silent,
) -> Frontier:
    """Solve a river for every budget and every subtree.

    By default each plan keeps at least 99.9% of the optimal gain over doing nothing. `epsilon`
    guarantees 1 − epsilon instead, and `exact` the optimum. `method` picks a baseline: "dp",
    "milp", "greedy" or "ranking". With `cache`, solved tables are kept on disk and reused.
    `progress(stage, share)` is called as the work goes on.

    The objective "connectivity" plans for resident fish. On all but small rivers its default plans
    are never worse than greedy's, but carry no proven bound.
    """
    if exact and epsilon is not None:
        raise InputError("Ask for exact or for an epsilon, not both.")
    if epsilon is not None and not 0 <= epsilon < 1:
        raise InputError(f"Epsilon must be at least 0 and below 1, not {epsilon:g}. 1% is 0.01.")
    how = Method(objective_called(objective), method, 0.0 if exact else epsilon)
    changes = Changes(river._lock_in, river._lock_out)
    locked = changes.applied_to(river)
    search = (cached_search if cache else Method.search)(how, locked.remaining, progress)
    return Frontier(river, changes, locked, how, search)


def evaluate(
    river: River,
    projects: Iterable[str] | Mapping[str, str | None],
    *,
    objective: str = "upstream",
    above: str | None = None,
) -> Plan:
    """Score a list of barrier ids, or a mapping from id to the name of an action.

    Where no action is named, the one that makes the barrier most passable is taken.
    """
    named = projects if isinstance(projects, Mapping) else dict.fromkeys(listed(projects))
    top = WHOLE_RIVER if above is None else row_of(river, above)
    in_play = range(len(river))[rows_above(river, top)]
    faults = Faults()
    chosen = {}
    for barrier_id, action in named.items():
        try:
            row = row_of(river, barrier_id)
            chosen[row] = action_called(river, row, action)
        except InputError as fault:
            faults.add("The list", str(fault))
            continue
        if row not in in_play:
            faults.add("The list", f"{quoted([barrier_id])} does not lie above {quoted([above])}.")
    faults.raise_any()
    actions = np.array(sorted(chosen.values()), dtype=np.int64)
    return Plan(river, objective_called(objective), actions, top)
