"""Trip times in each scenario, and how they change when one site is flipped.

Each hub is searched once. A flip then redoes only the nodes whose time it changes, and a journal
puts them back. A plan close to the last one is reached by flips too, with the very same times.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints, zeros
from ..runtime.kernels import lean_inner_kernel, lean_kernel
from ..runtime.stopping import stop_flag
from ..saa.scenarios import IN_TURN, WHILE_FREE
from .heap import drop_first, push
from .search_graph import SearchGraph

_WRITTEN, _EDITION, _STEPS = range(3)
_NEAR = 0.05
"""Flipping this share of the sites is about as much work as searching afresh."""
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Scratch(NamedTuple):
    time: Floats
    """By spot."""
    lost: Floats
    """By risk, in the scenario and plan at hand."""
    chosen: Flags
    heap_times: Floats
    heap_nodes: Ints
    journal: Ints
    time_before: Floats
    spot_edition: Ints
    trip_edition: Ints
    trip_cost: Floats
    counts: Ints
    stop: Flags


class Totals(NamedTuple):
    values: Floats
    """By scenario."""
    changes: Floats
    detail: Floats
    """By trip: the mean cost, and the chance of taking longer than its limit."""


class LastPlan(NamedTuple):
    """By scenario, where the last call left off. With no rows, nothing is remembered."""

    is_known: Flags
    chosen: Flags
    time: Floats


def last_plan_for(graph: SearchGraph, scenarios: int) -> LastPlan:
    return LastPlan(
        np.zeros(scenarios, bool),
        np.zeros((scenarios, len(graph.site_first) - 1), bool),
        np.empty((scenarios, len(graph.is_start))),
    )


def scratch_for(graph: SearchGraph, risks: int) -> Scratch:
    spots, trips = len(graph.is_start) + 1, len(graph.weight)
    room = 2 * graph.other.shape[1] + graph.first.shape[1] + 1
    return Scratch(
        zeros(spots),
        zeros(risks + 1),
        zeros(len(graph.site_first) - 1, bool),
        np.empty(room),
        np.empty(room, np.int64),
        np.empty(spots, np.int64),
        np.empty(spots),
        zeros(spots, np.int64),
        zeros(trips, np.int64),
        np.empty(trips),
        zeros(3, np.int64),
        stop_flag(),
    )


def _inlined(function: _Function) -> _Function:
    """Passing these tuples of arrays to a call takes longer than most flips do."""
    kernel = lean_inner_kernel(function)
    cast(Any, kernel).targetoptions["forceinline"] = True
    return kernel


@lean_kernel
def drive(
    graph: SearchGraph,
    lost: Floats,
    weights: Floats,
    chosen: Flags,
    sites: Ints,
    how: int,
    dust: float,
    last: LastPlan,
    work: Scratch,
    totals: Totals,
) -> int:
    """Fill `totals`, and return the steps. `lost` is (scenarios, reinforced or not, risks)."""
    for scenario in range(len(weights)):
        if work.stop[0]:
            break
        # Effort must not depend on what was asked before, so this counts as a search afresh.
        steps = work.counts[_STEPS] + 7 * len(graph.is_start)
        _move_to(graph, lost[scenario], chosen, last, scenario, work)
        work.counts[_STEPS] = steps
        for trip in range(len(graph.weight)):
            work.trip_cost[trip] = _trip_cost(graph, trip, work)
            totals.values[scenario] += graph.weight[trip] * work.trip_cost[trip]
            totals.detail[0, trip] += weights[scenario] * work.trip_cost[trip]
            totals.detail[1, trip] += weights[scenario] * (
                _trip_time(graph, trip, work) > graph.limit[trip]
            )
        for at, site in enumerate(sites):
            if work.stop[0]:
                break
            saved = _flip(graph, lost[scenario], site, work)
            saved = saved if abs(saved) > dust else 0.0
            totals.changes[at] += weights[scenario] * saved
            if how == IN_TURN or (how == WHILE_FREE and saved == 0):
                _keep(graph, work)
            else:
                _undo(graph, lost[scenario], site, work)
        if len(last.is_known):
            _copy(work.chosen, last.chosen[scenario])
            _copy(work.time, last.time[scenario])
            last.is_known[scenario] = True
        work.counts[_STEPS] += (
            len(chosen) + len(graph.weight) + 3 * len(sites) * len(graph.hub_side)
        )
    return work.counts[_STEPS]


@_inlined
def _copy(source: Flags | Floats, target: Flags | Floats) -> None:
    for at in range(min(len(source), len(target))):
        target[at] = source[at]


@_inlined
def _move_to(
    graph: SearchGraph, lost: Floats, chosen: Flags, last: LastPlan, scenario: int, work: Scratch
) -> None:
    is_near = len(last.is_known) > 0 and last.is_known[scenario]
    differing = 0
    for site in range(len(chosen) if is_near else 0):
        differing += chosen[site] != last.chosen[scenario, site]
    is_near = is_near and differing <= 1 + len(chosen) * _NEAR
    start = last.chosen[scenario] if is_near else chosen
    for site in range(len(chosen)):
        _set(graph, lost, site, start[site], work)
    if not is_near:
        _search_afresh(graph, work)
        return
    _copy(last.time[scenario], work.time)
    for site in range(len(chosen)):
        if work.chosen[site] != chosen[site]:
            _flip(graph, lost, site, work)


@_inlined
def _trip_time(graph: SearchGraph, trip: int, work: Scratch) -> float:
    return work.time[graph.trip_spots[trip, 0]] + work.time[graph.trip_spots[trip, 1]]


@_inlined
def _trip_cost(graph: SearchGraph, trip: int, work: Scratch) -> float:
    time = _trip_time(graph, trip, work)
    return graph.time_counts * time if time <= graph.limit[trip] else graph.penalty[trip]


@_inlined
def _set(graph: SearchGraph, lost: Floats, site: int, is_chosen: bool, work: Scratch) -> None:
    work.chosen[site] = is_chosen
    for arc in range(graph.site_first[site], graph.site_first[site + 1]):
        work.lost[graph.site_risk[arc]] = lost[int(is_chosen), graph.site_risk[arc]]


@_inlined
def _search_afresh(graph: SearchGraph, work: Scratch) -> None:
    nodes = graph.first.shape[1] - 1
    for hub in range(len(graph.hub_side)):
        size = 0
        for node in range(nodes):
            work.time[hub * nodes + node] = np.inf
            if graph.is_start[hub * nodes + node]:
                work.time[hub * nodes + node] = 0
                size = push(work.heap_times, work.heap_nodes, size, 0.0, node)
        _search(graph, hub, size, False, work)


@_inlined
def _search(graph: SearchGraph, hub: int, size: int, is_journalled: bool, work: Scratch) -> None:
    """Dijkstra's algorithm, from whatever is on the heap."""
    base, side = hub * (graph.first.shape[1] - 1), graph.hub_side[hub]
    first, other, length, risk = (
        graph.first[side],
        graph.other[side],
        graph.time[side],
        graph.risk[side],
    )
    times, nodes, best, lost = work.heap_times, work.heap_nodes, work.time[base:], work.lost
    radius, steps = graph.hub_radius[hub], 0
    while size:
        time, node = times[0], np.uint64(nodes[0])
        size = drop_first(times, nodes, size)
        if time > best[node]:
            continue
        steps += 8
        for arc in range(np.uint64(first[node]), np.uint64(first[node + np.uint64(1)])):
            arrival, far = time + (length[arc] + lost[risk[arc]]), np.uint64(other[arc])
            if arrival < best[far] and arrival <= radius:
                if is_journalled:
                    _write(base + other[arc], arrival, work)
                best[far] = arrival
                size = push(times, nodes, size, arrival, other[arc])
    work.counts[_STEPS] += steps


@_inlined
def _write(at: int, time: float, work: Scratch) -> None:
    spot = np.uint64(at)
    if work.spot_edition[spot] != work.counts[_EDITION]:
        work.spot_edition[spot], work.time_before[spot] = work.counts[_EDITION], work.time[spot]
        work.journal[np.uint64(work.counts[_WRITTEN])] = at
        work.counts[_WRITTEN] += 1
    work.time[spot] = time


@_inlined
def _flip(graph: SearchGraph, lost: Floats, site: int, work: Scratch) -> float:
    """Return the weighted cost that it saves."""
    work.counts[_WRITTEN] = 0
    work.counts[_EDITION] += 1
    matters = False
    for arc in range(graph.site_first[site], graph.site_first[site + 1]):
        matters |= lost[0, graph.site_risk[arc]] != lost[1, graph.site_risk[arc]]
    was_chosen = work.chosen[site]
    for hub in range(len(graph.hub_side) if matters else 0):
        start = work.counts[_WRITTEN]
        if was_chosen:
            _set(graph, lost, site, was_chosen, work)
            _forget_beyond(graph, hub, site, work)
        _set(graph, lost, site, not was_chosen, work)
        size = (
            _offer_again(graph, hub, start, work) if was_chosen else _offer(graph, hub, site, work)
        )
        if size:
            _search(graph, hub, size, True, work)
    work.chosen[site] = not was_chosen
    saved = 0.0
    for at in range(work.counts[_WRITTEN]):
        spot = np.uint64(work.journal[at])
        for leg in range(graph.spot_first[spot], graph.spot_first[spot + np.uint64(1)]):
            trip = graph.spot_trip[np.uint64(leg)]
            if work.trip_edition[trip] != work.counts[_EDITION]:
                work.trip_edition[trip] = work.counts[_EDITION]
                cost = _trip_cost(graph, trip, work)
                saved += graph.weight[trip] * (work.trip_cost[trip] - cost)
    return saved


@_inlined
def _offer(graph: SearchGraph, hub: int, site: int, work: Scratch) -> int:
    """Put on the heap the nodes that a reinforced site reaches sooner."""
    base, side, size = hub * (graph.first.shape[1] - 1), graph.hub_side[hub], 0
    for arc in range(graph.site_first[site], graph.site_first[site + 1]):
        near, far = graph.site_ends[arc, side], graph.site_ends[arc, 1 - side]
        arrival = work.time[base + near] + (graph.site_time[arc] + work.lost[graph.site_risk[arc]])
        if arrival < work.time[base + far] and arrival <= graph.hub_radius[hub]:
            _write(base + far, arrival, work)
            size = push(work.heap_times, work.heap_nodes, size, arrival, far)
    return size


@_inlined
def _forget_beyond(graph: SearchGraph, hub: int, site: int, work: Scratch) -> None:
    """Forget the time of every node that has a quickest way through this site."""
    base, side = hub * (graph.first.shape[1] - 1), graph.hub_side[hub]
    at = work.counts[_WRITTEN]
    for arc in range(graph.site_first[site], graph.site_first[site + 1]):
        near, far = graph.site_ends[arc, side], graph.site_ends[arc, 1 - side]
        arrival = work.time[base + near] + (graph.site_time[arc] + work.lost[graph.site_risk[arc]])
        if arrival == work.time[base + far] < np.inf and not graph.is_start[base + far]:
            _write(base + far, np.inf, work)
    while at < work.counts[_WRITTEN]:
        spot = work.journal[at]
        for arc in range(graph.first[side, spot - base], graph.first[side, spot - base + 1]):
            far = base + graph.other[side, arc]
            length = graph.time[side, arc] + work.lost[graph.risk[side, arc]]
            if (
                work.time_before[spot] + length == work.time[far] < np.inf
                and not graph.is_start[far]
            ):
                _write(far, np.inf, work)
        at += 1
        work.counts[_STEPS] += 6


@_inlined
def _offer_again(graph: SearchGraph, hub: int, start: int, work: Scratch) -> int:
    """Put the forgotten nodes on the heap, each with the best time that its neighbours offer."""
    base, side, size = hub * (graph.first.shape[1] - 1), 1 - graph.hub_side[hub], 0
    for spot in work.journal[start : work.counts[_WRITTEN]]:
        best = np.inf
        for arc in range(graph.first[side, spot - base], graph.first[side, spot - base + 1]):
            length = graph.time[side, arc] + work.lost[graph.risk[side, arc]]
            best = min(best, work.time[base + graph.other[side, arc]] + length)
        if best <= graph.hub_radius[hub]:
            work.time[spot] = best
            size = push(work.heap_times, work.heap_nodes, size, best, spot - base)
    return size


@_inlined
def _keep(graph: SearchGraph, work: Scratch) -> None:
    for spot in work.journal[: work.counts[_WRITTEN]]:
        for trip in graph.spot_trip[graph.spot_first[spot] : graph.spot_first[spot + 1]]:
            work.trip_cost[trip] = _trip_cost(graph, trip, work)


@_inlined
def _undo(graph: SearchGraph, lost: Floats, site: int, work: Scratch) -> None:
    _set(graph, lost, site, not work.chosen[site], work)
    for at in range(work.counts[_WRITTEN]):
        spot = np.uint64(work.journal[at])
        work.time[spot] = work.time_before[spot]
