"""Taking out junctions that no trip names, keeping all times between the rest in every flood.

A shortcut may carry one risk, so a junction between two risks stays.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.kernels import kernel, lean_inner_kernel

_MOST_NEIGHBOURS = 12
_ROOM = 6
_ROUNDS = 10


class _Lists(NamedTuple):
    """Arcs in linked lists. Side 0 lists a node's arcs out, and side 1 its arcs in."""

    ends: Ints
    time: Floats
    """Infinite once an arc is taken out."""
    risk: Ints
    first: Ints
    following: Ints
    used: Ints


def contracted(ends: Ints, time: Floats, risk: Ints, is_kept: Flags) -> tuple[Ints, Floats, Ints]:
    """`risk` is −1 for a safe arc."""
    room = _ROOM * len(ends) + _MOST_NEIGHBOURS**2
    lists = _Lists(
        np.empty((room, 2), np.int64),
        np.full(room, np.inf),
        np.empty(room, np.int64),
        np.full((2, len(is_kept)), -1),
        np.empty((2, room), np.int64),
        np.zeros(1, np.int64),
    )
    _contract(lists, np.ascontiguousarray(ends), time, risk, is_kept)
    alive = np.isfinite(lists.time)
    return lists.ends[alive], lists.time[alive], lists.risk[alive]


@kernel
def _contract(lists: _Lists, ends: Ints, time: Floats, risk: Ints, is_kept: Flags) -> None:
    for arc in range(len(ends)):
        _join(lists, ends[arc, 0], ends[arc, 1], time[arc], risk[arc])
    around = np.empty((2, _MOST_NEIGHBOURS + 1), np.int64)
    needed = np.empty((_MOST_NEIGHBOURS**2, 2), np.int64)
    for _ in range(_ROUNDS):
        for node in range(len(is_kept)):
            if not is_kept[node] and lists.used[0] + len(needed) <= len(lists.time):
                _take_out(lists, node, around, needed)


@lean_inner_kernel
def _take_out(lists: _Lists, node: int, around: Ints, needed: Ints) -> None:
    """Unless it would take more shortcuts than the node has arcs."""
    outs, ins = _arcs_at(lists, 0, node, around), _arcs_at(lists, 1, node, around)
    if max(outs, ins) > _MOST_NEIGHBOURS:
        return
    count = 0
    for into in around[1, :ins]:
        for onward in around[0, :outs]:
            start, end = lists.ends[into, 0], lists.ends[onward, 1]
            through = lists.time[into] + lists.time[onward]
            if start != end and not _has_way_round(lists, start, end, node, through):
                if min(lists.risk[into], lists.risk[onward]) >= 0:
                    return
                needed[count, 0], needed[count, 1] = into, onward
                count += 1
    if count > ins + outs:
        return
    for at in range(count):
        into, onward = needed[at, 0], needed[at, 1]
        through = lists.time[into] + lists.time[onward]
        risk = max(lists.risk[into], lists.risk[onward])
        _join(lists, lists.ends[into, 0], lists.ends[onward, 1], through, risk)
    for side, size in enumerate((outs, ins)):
        for arc in around[side, :size]:
            lists.time[arc] = np.inf


@lean_inner_kernel
def _arcs_at(lists: _Lists, side: int, node: int, found: Ints) -> int:
    count, arc = 0, lists.first[side, node]
    while arc >= 0 and count <= _MOST_NEIGHBOURS:
        if lists.time[arc] < np.inf:
            found[side, count] = arc
            count += 1
        arc = lists.following[side, arc]
    return count


@lean_inner_kernel
def _has_way_round(lists: _Lists, start: int, end: int, avoided: int, within: float) -> bool:
    """Of one safe arc or two."""
    arc = lists.first[0, start]
    while arc >= 0:
        middle, so_far = lists.ends[arc, 1], lists.time[arc]
        if so_far <= within and middle != avoided and lists.risk[arc] < 0:
            if middle == end:
                return True
            second = lists.first[0, middle]
            while second >= 0:
                is_there = lists.ends[second, 1] == end and lists.risk[second] < 0
                if is_there and so_far + lists.time[second] <= within:
                    return True
                second = lists.following[0, second]
        arc = lists.following[0, arc]
    return False


@lean_inner_kernel
def _join(lists: _Lists, start: int, end: int, time: float, risk: int) -> None:
    """Two nodes have at most one arc each way with the same risk."""
    arc = lists.first[0, start]
    while arc >= 0 and (lists.ends[arc, 1] != end or lists.risk[arc] != risk):
        arc = lists.following[0, arc]
    if arc >= 0:
        lists.time[arc] = min(lists.time[arc], time)
    elif start != end:
        arc = lists.used[0]
        lists.used[0] += 1
        lists.ends[arc, 0], lists.ends[arc, 1], lists.time[arc] = start, end, time
        lists.risk[arc] = risk
        for side, node in enumerate((start, end)):
            lists.following[side, arc], lists.first[side, node] = lists.first[side, node], arc
