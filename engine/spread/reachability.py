"""What each source reaches in 64 scenarios at once, and how that changes when a site is flipped.

A flip redoes only the nodes that it changes, and a journal puts them back. Nodes are visited in
rising order, which in a landscape is the order of the years, so each is visited once.
"""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints, zeros
from ..runtime.kernels import lean_inner_kernel, lean_kernel
from ..runtime.stopping import stop_flag
from ..saa.scenarios import IN_TURN, WHILE_FREE
from .live_edge_graph import WORD, GatedGraph, Live, Words

_WRITTEN, _EDITION, _STEPS, _WAITING = range(4)
_RUN = 16
"""Nodes share a mark that says that some of them have work waiting."""
_NONE, _ONE = np.uint64(0), np.uint64(1)


class Scratch(NamedTuple):
    is_open: Flags
    """By site, followed by SHUT and OPEN."""
    arriving: Words
    reached: Words
    """What arrives, if the gate is open."""
    start: Words
    suspect: Words
    ever: Words
    reward: Floats
    is_marked: Flags
    journal: Ints
    before: Words
    edition: Ints
    counts: Ints
    unreached: Floats
    stop: Flags


class Totals(NamedTuple):
    values: Floats
    """By scenario."""
    changes: Floats
    """Summed over the scenarios, as are the next two. Those are left alone if empty."""
    detail: Floats
    """By node: reached from any source."""
    pressure: Floats
    """By site: the rewards not yet reached, for each shut gate that something arrives at."""


def scratch_for(graph: GatedGraph) -> Scratch:
    nodes = len(graph.gate)
    is_open = zeros(len(graph.site_first) + 1, bool)
    is_open[-1] = True
    arriving, reached, start, suspect, ever = zeros(5 * nodes, np.uint64).reshape(5, nodes)
    return Scratch(
        is_open,
        arriving,
        reached,
        start,
        suspect,
        ever,
        zeros(nodes),
        zeros(nodes // _RUN + 1, bool),
        np.empty(nodes, np.int64),
        np.empty((nodes, 2), np.uint64),
        zeros(nodes, np.int64),
        zeros(4, np.int64),
        zeros(WORD),
        stop_flag(),
    )


@lean_kernel
def reach(
    graph: GatedGraph,
    live: Live,
    chosen: Flags,
    sites: Ints,
    how: int,
    work: Scratch,
    totals: Totals,
) -> int:
    """Fill `totals`, and return the steps taken."""
    for word in range(len(live.used)):
        for source in range(len(graph.start_first) - 1):
            if work.stop[0]:
                return 0
            for site in range(len(chosen)):
                work.is_open[site] = chosen[site]
            _start(graph, live, word, source, work)
            _tally(graph, word, source, work, totals)
            for at, site in enumerate(sites):
                if work.stop[0]:
                    return 0
                change = _flip(graph, live, word, site, work)
                totals.changes[at] += change
                if not (how == IN_TURN or (how == WHILE_FREE and change == 0)):
                    _undo(site, work)
            for at in range(graph.reward_first[source], graph.reward_first[source + 1]):
                work.reward[graph.reward_node[at]] = 0
            work.counts[_STEPS] += len(graph.gate) + len(sites) * (4 + len(work.is_marked) // 8)
        for node in range(len(totals.detail)):
            totals.detail[node] += _count(work.ever[node])
            work.ever[node] = _NONE
    return work.counts[_STEPS] // 2


@lean_inner_kernel
def _count(bits: Any) -> int:
    count = 0
    while bits:
        bits &= bits - _ONE
        count += 1
    return count


@lean_inner_kernel
def _start(graph: GatedGraph, live: Live, word: int, source: int, work: Scratch) -> None:
    work.counts[_WRITTEN] = 0
    work.counts[_EDITION] += 1
    for node in range(len(graph.gate)):
        work.arriving[node] = work.reached[node] = work.start[node] = _NONE
    for node in graph.start_node[graph.start_first[source] : graph.start_first[source + 1]]:
        work.arriving[node] = work.start[node] = live.used[word]
        _mark(node, work)
    for at in range(graph.reward_first[source], graph.reward_first[source + 1]):
        work.reward[graph.reward_node[at]] += graph.reward[at]
    _spread(graph, live, word, work)


@lean_inner_kernel
def _tally(graph: GatedGraph, word: int, source: int, work: Scratch, totals: Totals) -> None:
    for bit in range(WORD):
        work.unreached[bit] = 0
    for at in range(graph.reward_first[source], graph.reward_first[source + 1]):
        bits, reward = work.reached[graph.reward_node[at]], graph.reward[at]
        for bit in range(WORD if bits or len(totals.pressure) else 0):
            is_reached = (bits >> np.uint64(bit)) & _ONE
            totals.values[word * WORD + bit] += reward if is_reached else 0.0
            work.unreached[bit] += 0.0 if is_reached else reward
    for node in range(len(totals.detail)):
        work.ever[node] |= work.reached[node]
    for site in range(len(totals.pressure)):
        for node in graph.site_node[graph.site_first[site] : graph.site_first[site + 1]]:
            bits = work.arriving[node] & ~work.reached[node]
            for bit in range(WORD if bits else 0):
                totals.pressure[site] += work.unreached[bit] * ((bits >> np.uint64(bit)) & _ONE)


@lean_inner_kernel
def _mark(node: int, work: Scratch) -> None:
    work.counts[_WAITING] += not work.is_marked[node // _RUN]
    work.is_marked[node // _RUN] = True


@lean_inner_kernel
def _next_run(run: int, work: Scratch) -> int:
    """The next marked run, going round if need be; its mark is taken off."""
    while not work.is_marked[run]:
        run = run + 1 if run + 1 < len(work.is_marked) else 0
    work.is_marked[run] = False
    work.counts[_WAITING] -= 1
    return run


@lean_inner_kernel
def _note(node: int, work: Scratch) -> None:
    if work.edition[node] != work.counts[_EDITION]:
        at = work.counts[_WRITTEN]
        work.edition[node], work.journal[at] = work.counts[_EDITION], node
        work.before[at, 0], work.before[at, 1] = work.arriving[node], work.reached[node]
        work.counts[_WRITTEN] += 1


@lean_inner_kernel
def _spread(graph: GatedGraph, live: Live, word: int, work: Scratch) -> None:
    first, head, mask = live.first[word, 0], live.other[0], live.mask[0]
    arriving, run, steps = work.arriving, 0, 0
    while work.counts[_WAITING]:
        run = _next_run(run, work)
        steps += _RUN
        for node in range(run * _RUN, min((run + 1) * _RUN, len(graph.gate))):
            new = arriving[node] & ~work.reached[node]
            if not new or not work.is_open[graph.gate[node]]:
                continue
            _note(node, work)
            work.reached[node] |= new
            steps += 8 + first[node + 1] - first[node]
            for edge in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                if new & mask[edge] & ~arriving[head[edge]]:
                    _note(head[edge], work)
                    arriving[head[edge]] |= new & mask[edge]
                    _mark(head[edge], work)
    work.counts[_STEPS] += steps


@lean_inner_kernel
def _withdraw(graph: GatedGraph, live: Live, word: int, work: Scratch) -> None:
    """Take back what came through the suspect nodes. In a cycle, nodes would vouch for each other,
    so there all of it is taken back, to be spread again."""
    first, head, mask = live.first[word, 0], live.other[0], live.mask[0]
    run, steps = 0, 0
    while work.counts[_WAITING]:
        run = _next_run(run, work)
        steps += _RUN
        for node in range(run * _RUN, min((run + 1) * _RUN, len(graph.gate))):
            doubted = work.suspect[node]
            if not doubted:
                continue
            _note(node, work)
            work.suspect[node] = _NONE
            vouched = _arrivals(live, word, node, doubted, work) if graph.is_layered else _NONE
            work.arriving[node] &= ~doubted | vouched
            kept = work.arriving[node] if work.is_open[graph.gate[node]] else _NONE
            lost = work.reached[node] & ~kept
            work.reached[node] &= kept
            steps += 8 + 2 * (first[node + 1] - first[node])
            for edge in range(np.uint64(first[node]), np.uint64(first[node + 1] if lost else 0)):
                if lost & mask[edge] & work.arriving[head[edge]]:
                    work.suspect[head[edge]] |= lost & mask[edge]
                    _mark(head[edge], work)
    work.counts[_STEPS] += steps


@lean_inner_kernel
def _arrivals(live: Live, word: int, node: int, wanted: Any, work: Scratch) -> Any:
    bits = work.start[node]
    first = live.first[word, 1]
    for edge in range(np.uint64(first[node]), np.uint64(first[node + 1])):
        bits |= work.reached[live.other[1, edge]] & live.mask[1, edge]
        if not wanted & ~bits:
            break
    return bits & wanted


@lean_inner_kernel
def _flip(graph: GatedGraph, live: Live, word: int, site: int, work: Scratch) -> float:
    """Return the change in reward."""
    work.counts[_WRITTEN] = 0
    work.counts[_EDITION] += 1
    work.is_open[site] = not work.is_open[site]
    for node in graph.site_node[graph.site_first[site] : graph.site_first[site + 1]]:
        if work.arriving[node]:
            work.suspect[node] = work.reached[node]
            _mark(node, work)
    if not work.is_open[site]:
        _withdraw(graph, live, word, work)
        for at in range(0 if graph.is_layered else work.counts[_WRITTEN]):
            node = work.journal[at]
            work.arriving[node] = _arrivals(live, word, node, work.before[at, 0], work)
            _mark(node, work)
    _spread(graph, live, word, work)
    change = 0.0
    for at in range(work.counts[_WRITTEN]):
        node = work.journal[at]
        if work.reward[node]:
            change += work.reward[node] * (_count(work.reached[node]) - _count(work.before[at, 1]))
    return change


@lean_inner_kernel
def _undo(site: int, work: Scratch) -> None:
    work.is_open[site] = not work.is_open[site]
    for at in range(work.counts[_WRITTEN]):
        node = work.journal[at]
        work.arriving[node], work.reached[node] = work.before[at, 0], work.before[at, 1]
