"""The order in which tables are built: the river as a binary tree (Assumption 3.1.1).

A *lift* carries a region's table over the barrier at its foot. A *merge* shares a budget between
two siblings. Siblings merge smallest first, which keeps large merges few and every path to the root
short, so that a change at one barrier rebuilds little.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Ints, kernel
from ..progress import Progress
from .network import WHOLE_RIVER, River

NONE = -1
_BATCHES = 64
_FEWEST_STEPS_FOR_THREADS = 2_000


class Steps(NamedTuple):
    """Every step comes after those it uses. Shapes: (steps,), but `lift` is (rows,)."""

    barrier: Ints
    """The barrier of a lift, or NONE for a merge."""
    left: Ints
    """NONE for a lift with nothing above."""
    right: Ints
    parent: Ints
    size: Ints
    """How many steps this one rests on, itself included."""
    lift: Ints


def plan_steps(river: River) -> Steps:
    return Steps(*_plan_steps(river.downstream, river._subtree_size))


def step_of(steps: Steps, top: int) -> int:
    """The step whose table answers for barrier `top` and all above it."""
    return len(steps.left) - 1 if top == WHOLE_RIVER else int(steps.lift[top])


def steps_resting_on(steps: Steps, barriers: Ints) -> Flags:
    """The steps that a change at these barriers outdates."""
    return _mark_to_root(steps.parent, steps.lift[barriers])


def run_steps(steps: Steps, due: Flags, build: Callable[[Ints], None], progress: Progress) -> None:
    """Call `build` on batches of the due steps, separate subtrees on separate threads."""
    todo = np.flatnonzero(due)
    if len(todo) < _FEWEST_STEPS_FOR_THREADS:
        progress("Solving", 0.0)
        build(todo)
        return
    batch = _assign_batches(steps.parent, steps.size, len(steps.left) // _BATCHES)[todo]
    order = np.argsort(batch, kind="stable")
    batches = np.split(todo[order], np.flatnonzero(np.diff(batch[order])) + 1)
    trunk = batches.pop(0) if batch.min() == NONE else todo[:0]
    pool = ThreadPoolExecutor(cpu_count())
    try:
        for done, _ in enumerate(pool.map(build, batches)):
            progress("Solving", 0.7 * (done + 1) / len(batches))
    finally:
        pool.shutdown(cancel_futures=True)
    for done, part in enumerate(np.array_split(trunk, 16)):
        build(part)
        progress("Solving", 0.7 + 0.3 * (done + 1) / 16)


@kernel
def _assign_batches(parent: Ints, size: Ints, batch_size: int) -> Ints:
    """Group small subtrees into independent batches; the trunk that joins them gets NONE."""
    batch = np.full(len(parent), NONE)
    current, filled = 0, 0
    for step in range(len(parent) - 2, -1, -1):
        if batch[parent[step]] != NONE:
            batch[step] = batch[parent[step]]
        elif size[step] <= batch_size:
            if filled >= batch_size:
                current, filled = current + 1, 0
            batch[step] = current
            filled += size[step]
    return batch


@kernel
def _mark_to_root(parent: Ints, starts: Ints) -> Flags:
    marked = np.zeros(len(parent), np.bool_)
    for step in starts:
        while step != NONE and not marked[step]:
            marked[step] = True
            step = parent[step]
    return marked


@kernel
def _plan_steps(downstream: Ints, subtree_size: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    rows = len(downstream)
    barrier = np.full(2 * rows, NONE)
    left, right, parent = barrier.copy(), barrier.copy(), barrier.copy()
    size = np.ones(2 * rows, np.int64)
    lift = np.empty(rows, np.int64)
    children = np.empty(rows, np.int64)
    count = 0
    for row in range(rows - 1, -2, -1):  # Row −1 is the sea.
        found, child = 0, row + 1
        while child < (row + subtree_size[row] if row >= 0 else rows):
            children[found] = lift[child]
            found, child = found + 1, child + subtree_size[child]
        siblings = children[:found]
        waiting = siblings[np.argsort(size[siblings], kind="mergesort")]
        # Two queues: the sorted siblings, and the merges, which come out sorted by themselves.
        next_sibling, next_merge = 0, count
        for _ in range(found - 1):
            for side in (left, right):
                if next_sibling < found and (
                    next_merge == count or size[waiting[next_sibling]] <= size[next_merge]
                ):
                    side[count], next_sibling = waiting[next_sibling], next_sibling + 1
                else:
                    side[count], next_merge = next_merge, next_merge + 1
                parent[side[count]] = count
                size[count] += size[side[count]]
            count += 1
        if row >= 0:
            if found:
                left[count] = count - 1 if found > 1 else waiting[0]
                parent[left[count]] = count
                size[count] += size[left[count]]
            barrier[count], lift[row] = row, count
            count += 1
    return barrier[:count], left[:count], right[:count], parent[:count], size[:count], lift
