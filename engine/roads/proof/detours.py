"""Known floods as detours: how much longer each way is than the quickest with everything done.

There is one copy of the roads for each flood and hub. Its arcs lead towards the hub, and those
that the water closes or slows are behind a *gate*: a set of switches, any of which opens it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.graphs import components, grouped, shortest_ways
from ...runtime.stopping import checkpoint
from ..contraction import contracted
from ..search_graph import SearchGraph

OPEN, BACK = -1, -2
"""In place of a gate: an arc that needs no project, and one that takes back its twin's flow."""


class Detours(NamedTuple):
    """Each node's arcs. Node 0 is every hub."""

    first: Ints
    head: Ints
    twin: Ints
    detour: Floats
    gate: Ints


class Journeys(NamedTuple):
    """The trips in floods that some plan can help. Shapes: (journeys,) and (journeys, 2)."""

    node: Ints
    """Where each leg starts its way to its hub; 0 if no plan changes that leg."""
    weight: Floats
    """The trip's weight times the flood's chance."""
    saving: Floats
    """What serving it by the quickest way saves, beside the penalty."""
    slack: Floats
    """The longest detour with which it counts as served."""
    is_served: Flags
    """Whether it is, under the must-do projects alone."""
    detour_today: Floats
    """By leg."""


class KnownFloods(NamedTuple):
    detours: Detours
    journeys: Journeys
    gates: list[tuple[int, ...]]
    """The switches of each."""
    constant: float
    """The worth of all other trips, less the penalties of the journeys."""
    time_counts: float
    """1, or under a response-time standard 0."""


def known_floods(
    graph: SearchGraph, lost: Floats, chances: Floats, forced: Flags, free: Flags
) -> KnownFloods:
    """`lost` is by flood, done or not, and risk. The flags are by switch."""
    nodes, gates = graph.first.shape[1] - 1, dict[tuple[int, ...], int]()
    is_kept = np.asarray(graph.is_start.reshape(-1, nodes).any(axis=0))
    hub, node = np.divmod(graph.trip_spots, nodes)
    is_kept[node[hub < len(graph.hub_side)]] = True
    copies, journeys, constant, offset = [], [], 0.0, 1
    floods, which = np.unique(lost, axis=0, return_inverse=True)
    for flood, chance in zip(floods, np.bincount(which.ravel(), chances), strict=True):
        ends, time, gate = contracted(*_arcs(graph, flood, forced, free, gates), is_kept)
        quickest, today, start = (np.zeros(hub.shape, kind) for kind in (float, float, np.int64))
        for at, side in enumerate(graph.hub_side):
            checkpoint()
            sources = np.flatnonzero(graph.is_start[at * nodes : (at + 1) * nodes])
            outward, legs = ends[:, ::-1] if side else ends, hub == at
            best, now = (
                shortest_ways(outward[used], time[used], nodes, sources, directed=True)[0]
                for used in (gate >= OPEN, gate == OPEN)
            )
            quickest[legs], today[legs] = best[node[legs]], now[node[legs]]
            if (now > best)[node[legs]].any():
                number = np.arange(offset, offset := offset + nodes)
                number[sources] = 0
                start[legs] = (number * (now > best))[node[legs]]
                copies.append(_towards_the_hub(outward, time, gate, best, number))
        part, worth = _journeys(graph, chance, start, quickest, today)
        journeys.append(part)
        constant += worth
    joined = Journeys._make(map(np.concatenate, zip(*journeys, strict=True)))
    return KnownFloods(
        _with_twins(copies, offset), joined, list(gates), constant, graph.time_counts
    )


def _arcs(
    graph: SearchGraph, lost: Floats, forced: Flags, free: Flags, gates: dict[tuple[int, ...], int]
) -> tuple[Ints, Floats, Ints]:
    """One flood's arcs: their ends, times and gates. New gates are added to `gates`."""
    tail = np.repeat(np.arange(graph.first.shape[1] - 1), np.diff(graph.first[0]))
    switch = np.zeros(lost.shape[1] + 1, np.int64)
    switch[graph.site_risk] = np.repeat(np.arange(len(free)), np.diff(graph.site_first))
    switch = switch[graph.risk[0]]
    before, after = graph.time[0] + np.c_[lost, [0, 0]][:, graph.risk[0]]
    before = np.where(forced[switch], after, before)
    arcs = pd.DataFrame({"tail": tail, "head": graph.other[0], "time": after, "switch": switch})
    helped = (
        arcs[free[switch] & (after < before)].drop_duplicates().sort_values("switch", kind="stable")
    )
    rivals = helped.groupby(["tail", "head", "time"])["switch"].agg(tuple).reset_index()
    gate = [gates.setdefault(switches, len(gates)) for switches in rivals["switch"]]
    passable = np.isfinite(before)
    return (
        np.r_[np.c_[tail, graph.other[0]][passable], rivals[["tail", "head"]].to_numpy(np.int64)],
        np.r_[before[passable], rivals["time"].to_numpy(float)],
        np.r_[np.full(passable.sum(), OPEN), np.array(gate, np.int64)],
    )


def _towards_the_hub(
    outward: Ints, time: Floats, gate: Ints, quickest: Floats, number: Ints
) -> tuple[Ints, Floats, Ints]:
    near, far = outward.T
    used = np.isfinite(quickest[near]) & (number[far] > 0)
    detour = np.maximum(quickest[near[used]] + time[used] - quickest[far[used]], 0)
    return number[outward[used, ::-1]], detour, gate[used]


def _journeys(
    graph: SearchGraph, chance: float, start: Ints, quickest: Floats, today: Floats
) -> tuple[Journeys, float]:
    """Those of one flood, and its part of the constant."""
    weight, least = chance * graph.weight, quickest.sum(axis=1)
    limit = graph.limit * (1 + 1e-9)  # Times are added in another order here than for a plan.
    is_served, can_be = today.sum(axis=1) <= limit, least <= limit
    at_best = graph.time_counts * np.where(can_be, least, 0)
    is_open = can_be & start.any(axis=1) & (~is_served | bool(graph.time_counts))
    settled = np.where(is_served & ~is_open, at_best, graph.penalty)
    detour = np.subtract(today, quickest, where=is_open[:, None], out=np.zeros(today.shape))
    columns = (start, weight, graph.penalty - at_best, limit - least, is_served, detour)
    journeys = Journeys._make(each[is_open] for each in columns)
    return journeys, -float(weight @ settled)


def through_whole_gates(detours: Detours) -> Detours:
    """The same roads, with all the arcs of a gate in one copy drawn together into one.

    A flow could pass a half-open gate twice, side by side. Here it cannot, so more cuts are found.
    """
    nodes = len(detours.first) - 1
    ends = np.c_[np.repeat(np.arange(nodes), np.diff(detours.first)), detours.head]
    is_open, gated = detours.gate == OPEN, np.flatnonzero(detours.gate >= 0)
    copy = components(ends[ends.all(axis=1)], nodes)[ends[gated, 0]]
    pairs, which = np.unique(np.c_[copy, detours.gate[gated]], axis=0, return_inverse=True)
    doors = nodes + np.arange(2 * len(pairs)).reshape(-1, 2)
    (way_in, way_out), always = doors[which.ravel()].T, np.full(len(gated), OPEN)
    parts = [
        (ends[is_open], detours.detour[is_open], detours.gate[is_open]),
        (np.c_[ends[gated, 0], way_in], detours.detour[gated], always),
        (doors, np.zeros(len(doors)), pairs[:, 1]),
        (np.c_[way_out, ends[gated, 1]], detours.detour[gated], always),
    ]
    return _with_twins(parts, nodes + doors.size)


def _with_twins(copies: list[tuple[Ints, Floats, Ints]], nodes: int) -> Detours:
    none = (np.empty((0, 2), np.int64), np.empty(0), np.empty(0, np.int64))
    ends, detour, gate = map(np.concatenate, zip(none, *copies, strict=True))
    ends, count = np.r_[ends, ends[:, ::-1]], len(ends)
    first, order = grouped(ends[:, 0], nodes)
    twin = np.argsort(order, kind="stable")[(order + count) % max(2 * count, 1)]
    detour, gate = np.r_[detour, -detour], np.r_[gate, np.full(count, BACK)]
    return Detours(first, ends[order, 1], twin, detour[order], gate[order])
