"""Ranking as fish-passage programmes do it: groups of barriers, by gain for cost.

A group is an action at one barrier, together with the nearest barriers below it that are in its
way. Its gain is the true change in the objective, so it allows for all that stands above and below.
The best groups go on the list, the rest are scored again as if those were done, and so on.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.money import DUST
from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import kernel
from ...runtime.memo import cached_property
from ...runtime.stopping import checkpoint
from ..model.arrays import NO_LIMIT, RiverArrays, passabilities_with
from ..model.flows import Flows, flows
from ..model.river import NO_ACTION

FURTHEST = 20
"""How many barriers down a group may reach."""
GROWTH, MOST_ROUNDS = 1.15, 120
"""Each scoring lists this many times as many groups as the last, so a large river needs few."""


@dataclass(frozen=True, eq=False)
class GroupRanking:
    """One list for all budgets. `fullest` is by row: the action that it takes below another."""

    arrays: RiverArrays
    fullest: Ints
    per_project: bool = False
    """Whether to go by gain for each project, in place of gain for cost."""

    def bought(self, budget: float, most_projects: int | None) -> list[int]:
        """Down the list while it fits, and then the best groups that fit what is left."""
        actions, totals = self._list
        room = np.array([budget * (1 + DUST), NO_LIMIT if most_projects is None else most_projects])
        listed, *spent = totals[(totals[:, 1:] <= room).all(axis=1)][-1]
        taken = np.full(len(self.fullest), NO_ACTION)
        np.maximum.at(taken, self.arrays.barrier[actions[: int(listed)]], actions[: int(listed)])
        list(self._rounds(taken, room - spent))
        return list(taken[taken != NO_ACTION].tolist())

    @cached_property
    def _list(self) -> tuple[Ints, Floats]:
        """Its actions in order; and after each group, the actions, cost and projects so far."""
        rounds = self._rounds(np.full(len(self.fullest), NO_ACTION), np.full(2, np.inf))
        actions, sizes = zip((np.empty(0, np.int64), np.zeros((1, 3))), *rounds, strict=True)
        return np.concatenate(actions), np.cumsum(np.concatenate(sizes), axis=0)

    def _rounds(self, taken: Ints, left: Floats) -> Iterator[tuple[Ints, Floats]]:
        """What `_take` gives after each scoring. `left` is the money and the room for projects."""
        for number in range(MOST_ROUNDS):
            checkpoint()
            heads, reach, joining = self._best(taken, left, int(GROWTH**number))
            if not len(heads):
                return
            if number == MOST_ROUNDS - 1:  # Only a very long chain gets here: work up it.
                heads, reach = self.fullest[self.fullest > taken], 0 * reach
            yield _take(self.arrays, heads, reach, joining, taken, left)

    def _best(self, taken: Ints, left: Floats, count: int) -> tuple[Ints, Ints, Ints]:
        """The heads of the best groups that fit, each action's reach, and by row what joins a
        group. Ties go by the river's own order."""
        arrays, fullest = self.arrays, self.fullest
        up, down = passabilities_with(arrays, taken[taken != NO_ACTION])
        now = arrays._replace(up=up, down=down)
        flow = flows(arrays.downstream, arrays.habitat, up, down, arrays.is_resident)
        # A barrier is in the way if fixing it would at least double some species' passage.
        joining = np.where(fullest > taken, fullest, NO_ACTION)
        rows = np.flatnonzero(joining != NO_ACTION)
        after = arrays.up_after[joining[rows]]
        joining[rows[~((after >= 2 * up[rows]) & (after > 0)).any(axis=1)]] = NO_ACTION
        limits = float(left[0]), float(left[1])
        score, reach = _scores(now, flow, taken, joining, limits, self.per_project)
        least = np.partition(score, -count)[-count] if count < len(score) else 0
        heads = np.flatnonzero((score > 0) & (score >= least))
        return heads[np.argsort(-score[heads], kind="stable")[:count]], reach, joining


@kernel
def _take(
    arrays: RiverArrays, heads: Ints, reach: Ints, joining: Ints, taken: Ints, left: Floats
) -> tuple[Ints, Floats]:
    """Take each group that fits and shares no barrier with one before it, in `taken` and `left`.

    Returns their actions, and for each group how many those are, its cost and its new projects.
    """
    actions, sizes = np.empty(len(taken) + FURTHEST + 1, np.int64), np.empty((len(heads), 3))
    is_done, listed, groups = np.zeros(len(taken), np.bool_), 0, 0
    for head in heads:
        row, action, end, cost, new, is_free = arrays.barrier[head], head, listed, 0.0, 0, True
        for step in range(reach[head] + 1):
            if step:
                row = arrays.downstream[row]
                action = joining[row]
            if action != NO_ACTION:
                is_new = taken[row] == NO_ACTION
                cost += arrays.cost[action] - (0.0 if is_new else arrays.cost[taken[row]])
                actions[end], end, new = action, end + 1, new + is_new
                is_free &= not is_done[row]
        if is_free and cost <= left[0] and new <= left[1]:
            for action in actions[listed:end]:
                taken[arrays.barrier[action]], is_done[arrays.barrier[action]] = action, True
            left[0], left[1] = left[0] - cost, left[1] - new
            sizes[groups, 0], sizes[groups, 1], sizes[groups, 2] = end - listed, cost, new
            listed, groups = end, groups + 1
    return actions[:listed].copy(), sizes[:groups]


@kernel
def _scores(
    now: RiverArrays,
    flow: Flows,
    taken: Ints,
    joining: Ints,
    limits: tuple[float, float],
    per_project: bool,
) -> tuple[Floats, Ints]:
    """By action: the score of the best group that it heads, and how many rows down that reaches.

    A barrier's actions are read cheapest first, and a taken one gives way only to a later one.
    """
    score, reach = np.zeros(len(now.cost)), np.zeros(len(now.cost), np.int64)
    # What the group so far adds to the habitat above a row, and to the fish that come down to it.
    habitat, fish = np.zeros(len(now.worth)), np.zeros(len(now.worth))
    for head in range(len(now.cost)):
        row, action, gain, cost, projects = now.barrier[head], head, 0.0, 0.0, 0
        if head <= taken[row]:
            continue
        habitat[:], fish[:] = 0.0, 0.0
        for step in range(FURTHEST + 1):
            if action != NO_ACTION:
                is_new = taken[row] == NO_ACTION
                cost += now.cost[action] - (0.0 if is_new else now.cost[taken[row]])
                projects += is_new
                if cost > limits[0] or projects > limits[1]:
                    break
            for kind in range(len(now.worth)):
                up, down = now.up[row, kind], now.down[row, kind]
                inward = outward = 0.0
                if action != NO_ACTION:
                    inward = now.up_after[action, kind] - up
                    inward *= flow.reached_above[row, kind] + habitat[kind]
                    outward = now.down_after[action, kind] - down
                    outward *= flow.from_above[row, kind] + fish[kind]
                    gain += now.worth[kind] * (
                        inward * flow.arriving[row, kind] + outward * flow.reached_below[row, kind]
                    )
                habitat[kind] = up * habitat[kind] + inward
                fish[kind] = down * fish[kind] + outward
            price = float(projects) if per_project else cost
            ratio = gain / price if price > 0 else np.inf
            if gain > 0 and ratio > score[head]:
                score[head], reach[head] = ratio, step
            row = now.downstream[row]
            if row < 0:
                break
            action = joining[row]
    return score, reach
