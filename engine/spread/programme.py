"""One scenario of spreading, as part of a mixed-integer program."""

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..sampled.milp import Programme
from .web import OPEN, SHUT, Web


def write_scenario(programme: Programme, web: Web, ends: Ints, chance: float) -> None:
    for source in range(len(web.start_first) - 1):
        starts = web.start_node[web.start_first[source] : web.start_first[source + 1]]
        span = slice(web.reward_first[source], web.reward_first[source + 1])
        reward: Floats = (
            np.bincount(web.reward_node[span], web.reward[span], len(web.gate)).astype(float)
            * chance
        )
        is_fed = np.isin(np.arange(len(web.gate)), starts)
        is_free = _closure(ends, is_fed, web.gate == OPEN)
        programme.constant += reward[is_free].sum()
        is_fed[ends[is_free[ends[:, 0]], 1]] = True
        is_possible = _closure(ends, is_fed, (web.gate != SHUT) & ~is_free)
        reward = np.where(is_possible, reward, 0)
        if web.is_layered:
            _by_nodes(programme, web.gate, ends, is_fed, is_possible, reward)
            continue
        for target in np.flatnonzero(reward):
            alone = np.where(np.arange(len(reward)) == target, reward, 0)
            _by_flow(programme, web.gate, ends, is_fed, is_possible, alone)


def _closure(ends: Ints, starts: Flags, is_passable: Flags) -> Flags:
    reached, ends = starts & is_passable, ends[is_passable[ends[:, 1]]]
    while (leaving := reached[ends[:, 0]] & ~reached[ends[:, 1]]).any():
        reached[ends[leaving, 1]] = True
    return reached


def _relevant(ends: Ints, is_possible: Flags, reward: Floats) -> tuple[Flags, Ints]:
    """The nodes that lead to a reward, and the edges among them, numbered afresh."""
    is_kept = _closure(ends[:, ::-1], reward > 0, is_possible)
    return is_kept, (np.cumsum(is_kept) - 1)[ends[is_kept[ends].all(axis=1)]]


def _by_nodes(
    programme: Programme, gate: Ints, ends: Ints, is_fed: Flags, is_possible: Flags, reward: Floats
) -> None:
    """Fig. 5.7: a node is reached only if one before it is. This holds only without cycles."""
    is_kept, ends = _relevant(ends, is_possible, reward)
    reached = programme.variables(reward[is_kept])
    fed = programme.at_most(is_fed[is_kept].astype(float))
    programme.add(fed, reached, 1)
    programme.add(fed[ends[:, 1]], reached[ends[:, 0]], -1)
    _gated(programme, gate[is_kept], reached)


def _by_flow(
    programme: Programme, gate: Ints, ends: Ints, is_fed: Flags, is_possible: Flags, reward: Floats
) -> None:
    """A unit of flow to one target, which is Fig. 5.3's cuts in fewer rows."""
    is_kept, ends = _relevant(ends, is_possible, reward)
    through, flow = programme.variables(reward[is_kept]), programme.variables(np.zeros(len(ends)))
    entering = programme.at_most(is_fed[is_kept].astype(float))
    programme.add(entering, through, 1)
    programme.add(entering[ends[:, 1]], flow, -1)
    leaving = programme.at_most(np.zeros(len(through)))
    programme.add(leaving[ends[:, 0]], flow, 1)
    programme.add(leaving, through, np.where(reward[is_kept] > 0, 0, -1))
    _gated(programme, gate[is_kept], through)


def _gated(programme: Programme, gate: Ints, variables: Ints) -> None:
    rows = programme.at_most(np.zeros((gate >= 0).sum()))
    programme.add(rows, variables[gate >= 0], 1)
    programme.add(rows, gate[gate >= 0], -1)
