"""Algorithm 2 (§6.5), with one growing ball for each hub and scenario, not for each pair.

A ball spreads along the roads. Where it meets a failed link, the legs that it has not yet reached
pay towards that site, until the site is paid for or the ball gets round. A leg stops paying when it
is reached, or at its limit, by when it has paid its penalty.
Payments are counted at the ticks of a clock.
"""

import numpy as np

from ..runtime.arrays import Flags, Floats
from ..runtime.kernels import inner_kernel, kernel
from .heap import drop_first, push
from .search_graph import SearchGraph


def ticks_for(graph: SearchGraph) -> Floats:
    end = graph.limit.max() or 1.0
    return np.geomspace(end / 3_000, end, 160)


@kernel
def bought(
    graph: SearchGraph, lost: Floats, weights: Floats, owed: Floats, ticks: Floats, stop: Flags
) -> Flags:
    """`owed` is price × cost by site: infinite if it is not for sale, and below 0 if it is done."""
    nodes, spots = graph.first.shape[1] - 1, len(graph.is_start)
    site_of = np.zeros(lost.shape[2] + 1, np.int64)
    for site in range(len(owed)):
        site_of[graph.site_risk[graph.site_first[site] : graph.site_first[site + 1]]] = site
    room = len(weights) * len(graph.hub_side)
    times = np.empty(room * (graph.other.shape[1] + len(graph.site_risk) + nodes) + 1)
    items, size = np.empty(len(times), np.int64), 0
    is_reached = np.zeros(len(weights) * spots, np.bool_)
    for item in range(len(is_reached)):
        if graph.is_start[item % spots]:
            size = push(times, items, size, 0.0, item)
    # Balls that wait at a failed link: the spot beyond it, its site, and when they last paid.
    waits, waiting = np.empty((room * len(graph.site_risk), 2), np.int64), 0
    since = np.empty(len(waits))
    done, owed, paying = owed < 0, owed.copy(), np.zeros(room)
    for now in ticks:
        _count_paying(graph, weights, is_reached, now, paying)
        is_moving = True
        while is_moving and not stop[0]:
            while size and times[0] <= now:
                time, item = times[0], items[0]
                size = drop_first(times, items, size)
                if is_reached[item]:
                    continue
                is_reached[item] = True
                scenario, node, side = (
                    item // spots,
                    item % nodes,
                    graph.hub_side[item % spots // nodes],
                )
                for arc in range(graph.first[side, node], graph.first[side, node + 1]):
                    beyond, risk = item - node + graph.other[side, arc], graph.risk[side, arc]
                    if is_reached[beyond]:
                        continue
                    arrival = fixed = time + graph.time[side, arc]
                    if risk >= 0:
                        fixed += lost[scenario, 1, risk]
                        arrival += lost[scenario, int(done[site_of[risk]]), risk]
                    if arrival < np.inf:
                        size = push(times, items, size, arrival, beyond)
                    if fixed < arrival:
                        waits[waiting, 0], waits[waiting, 1] = beyond, site_of[risk]
                        since[waiting] = fixed
                        waiting += 1
            rate = np.zeros(len(owed))
            for at in range(waiting):
                if since[at] < now and not is_reached[waits[at, 0]]:
                    rate[waits[at, 1]] += paying[waits[at, 0] // nodes]
                    owed[waits[at, 1]] -= paying[waits[at, 0] // nodes] * (now - since[at])
            done |= (owed <= 0) & (rate > 0)
            is_moving, kept = False, 0
            for at in range(waiting):
                beyond, site = waits[at, 0], waits[at, 1]
                if is_reached[beyond]:
                    continue
                if done[site]:
                    paid_at = now + owed[site] / rate[site] if rate[site] else now
                    size = push(times, items, size, max(since[at], paid_at), beyond)
                    is_moving = True
                else:
                    waits[kept, 0], waits[kept, 1], since[kept] = beyond, site, max(since[at], now)
                    kept += 1
            waiting = kept
    return done


@inner_kernel
def _count_paying(
    graph: SearchGraph, weights: Floats, is_reached: Flags, now: float, paying: Floats
) -> None:
    nodes, spots = graph.first.shape[1] - 1, len(graph.is_start)
    paying[:] = 0
    for trip in range(len(graph.weight)):
        for spot in graph.trip_spots[trip]:
            if spot == spots or graph.limit[trip] < now:
                continue
            rate = graph.weight[trip] * (graph.penalty[trip] / graph.limit[trip])
            hub = spot // nodes
            for scenario in range(len(weights)):
                if not is_reached[scenario * spots + spot]:
                    ball = scenario * len(graph.hub_side) + hub
                    paying[ball] += weights[scenario] * rate
