"""Benders' cuts for one leg at a time, from a flow to its hub through gates that are partly open.

Any heights on the nodes give a true cut, so long as no open arc falls by more than its detour:

    leg's detour >= served × start's height − Σ opened × what a gate's arcs fall beyond theirs

The duals of the cheapest flow are the heights whose cut is broken the most. Where no flow gets
through, the cut says that the leg is served no more than the gates around it are opened.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.kernels import lean_inner_kernel, lean_kernel
from ..heap import drop_first, push
from .detours import BACK, OPEN, Detours

_DRIP = 1e-9
_MOST_PATHS, _MOST_TERMS = 60, 2_000_000
_SEARCH, _TOUCHED, _SETTLED, _CUTS, _STEPS = range(5)


class Cuts(NamedTuple):
    """Rows of gates and amounts. An infinite height marks a cut that holds no detour."""

    leg: Ints
    height: Floats
    first: Ints
    gate: Ints
    amount: Floats


class Scratch(NamedTuple):
    flow: Floats
    height: Floats
    distance: Floats
    arrival: Ints
    seen: Ints
    """By node: the last search that reached it."""
    touched: Ints
    is_touched: Ints
    settled: Ints
    heap_times: Floats
    heap_nodes: Ints
    room: Floats
    """By gate."""
    fall: Floats
    counts: Ints


def cuts_for(rows: int, terms_a_leg: int) -> Cuts:
    first, gate = np.zeros(rows + 1, np.int64), np.empty(_MOST_TERMS + terms_a_leg, np.int64)
    return Cuts(np.empty(rows, np.int64), np.empty(rows), first, gate, np.empty(len(gate)))


def scratch_for(detours: Detours, gates: int) -> Scratch:
    nodes, arcs = len(detours.first), len(detours.head) + 1
    return Scratch(
        flow=np.zeros(arcs),
        height=np.zeros(nodes),
        distance=np.zeros(nodes),
        arrival=np.zeros(nodes, np.int64),
        seen=np.zeros(nodes, np.int64),
        touched=np.zeros(nodes, np.int64),
        is_touched=np.zeros(nodes, np.int64),
        settled=np.zeros(nodes, np.int64),
        heap_times=np.zeros(arcs + 1),
        heap_nodes=np.zeros(arcs + 1, np.int64),
        room=np.zeros(gates),
        fall=np.zeros(gates),
        counts=np.zeros(5, np.int64),
    )


@lean_kernel
def find_cuts(
    detours: Detours,
    start: Ints,
    served: Floats,
    opened: Floats,
    layers: int,
    work: Scratch,
    cuts: Cuts,
) -> tuple[int, int]:
    """Fill `cuts` for as long as they have room. Returns how many, and the steps that it took."""
    work.counts[_CUTS] = work.counts[_STEPS] = 0
    for gate in range(len(opened)):
        work.room[gate] = opened[gate]
    for leg in range(len(start)):
        before = work.counts[_CUTS]
        if cuts.first[before] >= _MOST_TERMS:
            break
        if served[leg] > 1e-6:
            _cut_leg(detours, leg, start[leg], served[leg], layers, work, cuts)
        for gate in cuts.gate[cuts.first[before] : cuts.first[work.counts[_CUTS]]]:
            work.room[gate] = opened[gate]
    return work.counts[_CUTS], work.counts[_STEPS]


@lean_inner_kernel
def _cut_leg(
    detours: Detours, leg: int, start: int, wanted: float, layers: int, work: Scratch, cuts: Cuts
) -> None:
    """Successive shortest paths. Gates that stop the flow make a cut, and are then thrown open."""
    blocked = paths = 0
    while wanted > 1e-7 and blocked < layers and paths < _MOST_PATHS + layers:
        if _search(detours, start, work):
            wanted -= _send(detours, start, wanted, work)
            paths += 1
        else:
            _cut_around(detours, leg, work, cuts)
            blocked += 1
    if not blocked and work.height[start] > 0:
        _cut_by_heights(detours, leg, start, work, cuts)
    for node in work.touched[: work.counts[_TOUCHED]]:
        work.height[node] = work.is_touched[node] = 0
        for arc in range(detours.first[node], detours.first[node + 1]):
            work.flow[arc] = work.flow[detours.twin[arc]] = 0
    work.counts[_TOUCHED] = 0


@lean_inner_kernel
def _room(detours: Detours, arc: int, work: Scratch) -> float:
    gate = detours.gate[arc]
    if gate == BACK:
        return work.flow[detours.twin[arc]]
    return np.inf if gate == OPEN else work.room[gate] - work.flow[arc]


@lean_inner_kernel
def _search(detours: Detours, start: int, work: Scratch) -> bool:
    """Dijkstra's algorithm on what room is left. If it reaches the hub, the heights follow."""
    work.counts[_SEARCH] += 1
    search, settled = work.counts[_SEARCH], 0
    work.seen[start], work.distance[start] = search, 0.0
    size = push(work.heap_times, work.heap_nodes, 0, 0.0, start)
    while size and (work.seen[0] != search or work.heap_times[0] < work.distance[0]):
        distance, node = work.heap_times[0], work.heap_nodes[0]
        size = drop_first(work.heap_times, work.heap_nodes, size)
        if distance > work.distance[node]:
            continue
        work.settled[settled] = node
        settled += 1
        for arc in range(detours.first[node], detours.first[node + 1]):
            head = detours.head[arc]
            if _room(detours, arc, work) > _DRIP:
                rise = detours.detour[arc] + work.height[head] - work.height[node]
                further = distance + max(rise, 0.0)
                if work.seen[head] != search or further < work.distance[head]:
                    work.seen[head], work.distance[head], work.arrival[head] = search, further, arc
                    size = push(work.heap_times, work.heap_nodes, size, further, head)
    work.counts[_SETTLED] = settled
    work.counts[_STEPS] += settled
    is_through = work.seen[0] == search
    for node in work.settled[:settled]:
        work.height[node] += work.distance[0] - work.distance[node] if is_through else 0.0
        if not work.is_touched[node]:
            work.is_touched[node], work.touched[work.counts[_TOUCHED]] = 1, node
            work.counts[_TOUCHED] += 1
    return is_through


@lean_inner_kernel
def _send(detours: Detours, start: int, amount: float, work: Scratch) -> float:
    """As much of the amount as fits along the last search's way."""
    node = 0
    while node != start:
        amount = min(amount, _room(detours, work.arrival[node], work))
        node = detours.head[detours.twin[work.arrival[node]]]
    node = 0
    while node != start:
        arc = work.arrival[node]
        if detours.gate[arc] == BACK:
            work.flow[detours.twin[arc]] -= amount
        else:
            work.flow[arc] += amount
        node = detours.head[detours.twin[arc]]
    return amount


@lean_inner_kernel
def _cut_around(detours: Detours, leg: int, work: Scratch, cuts: Cuts) -> None:
    """The gates out of what the last search reached."""
    end = cuts.first[work.counts[_CUTS]]
    for node in work.settled[: work.counts[_SETTLED]]:
        for arc in range(detours.first[node], detours.first[node + 1]):
            gate = detours.gate[arc]
            if gate >= 0 and work.seen[detours.head[arc]] != work.counts[_SEARCH]:
                end, work.room[gate] = _add(gate, 1.0, end, work, cuts), np.inf
    _close(leg, np.inf, end, work, cuts)


@lean_inner_kernel
def _cut_by_heights(detours: Detours, leg: int, start: int, work: Scratch, cuts: Cuts) -> None:
    end = cuts.first[work.counts[_CUTS]]
    for node in work.touched[: work.counts[_TOUCHED]]:
        for arc in range(detours.first[node], detours.first[node + 1]):
            fall = work.height[node] - work.height[detours.head[arc]] - detours.detour[arc]
            if detours.gate[arc] >= 0 and fall > _DRIP * work.height[start]:
                end = _add(detours.gate[arc], fall, end, work, cuts)
    _close(leg, work.height[start], end, work, cuts)


@lean_inner_kernel
def _add(gate: int, fall: float, end: int, work: Scratch, cuts: Cuts) -> int:
    is_new = work.fall[gate] == 0
    work.fall[gate] += fall
    cuts.gate[end] = gate
    return end + is_new


@lean_inner_kernel
def _close(leg: int, height: float, end: int, work: Scratch, cuts: Cuts) -> None:
    cut = work.counts[_CUTS]
    for at in range(cuts.first[cut], end):
        cuts.amount[at], work.fall[cuts.gate[at]] = work.fall[cuts.gate[at]], 0.0
    cuts.leg[cut], cuts.height[cut], cuts.first[cut + 1] = leg, height, end
    work.counts[_CUTS] += 1
