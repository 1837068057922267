"""The order in which tables are built: the river as a binary tree (Assumption 3.1.1).

A *lift* carries a region's table over the barrier at its foot. A *merge* shares a budget between
two siblings. Siblings merge smallest first, which keeps large merges few and every path to the root
short, so that a change at one barrier rebuilds little.
"""

from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from ...core.problem import WHOLE
from ...runtime.arrays import Flags, Ints
from ...runtime.kernels import kernel
from ...runtime.parallel import stoppable, threads
from ...runtime.progress import Progress
from ...runtime.stopping import awaited
from ...runtime.workers import BRISK
from .river import River

NONE = -1
_BATCHES = 64
_FEWEST_STEPS_FOR_THREADS = 2_000


class MergeTree(NamedTuple):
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


def merge_tree_of(river: River) -> MergeTree:
    downstream, above = river.downstream, river.subtree_size
    sources = np.r_[0, np.cumsum(above == 1)]
    # A subtree has a lift for each row, and a merge for each source but one.
    steps = above + sources[np.arange(len(above)) + above] - sources[:-1] - 1
    return MergeTree(*_merge_tree(downstream, np.lexsort((steps, downstream))))


def step_of(tree: MergeTree, top: int) -> int:
    """The step whose table answers for barrier `top` and all above it."""
    return len(tree.left) - 1 if top == WHOLE else int(tree.lift[top])


def steps_resting_on(tree: MergeTree, barriers: Ints) -> Flags:
    """The steps that a change at these barriers outdates."""
    return _mark_to_root(tree.parent, tree.lift[barriers])


def run_steps(
    tree: MergeTree, due: Flags, build: Callable[[Ints], None], progress: Progress
) -> None:
    """Call `build` on batches of the due steps, separate subtrees on separate threads."""
    todo = np.flatnonzero(due)
    progress("Solving", 0.0)
    if len(todo) < _FEWEST_STEPS_FOR_THREADS:
        stoppable(lambda: build(todo))
        return
    batch_of, wave = _assign_batches(tree, len(tree.left) // _BATCHES)
    todo = todo[np.lexsort((batch_of[todo], wave[batch_of[todo]]))]
    futures: dict[int, Future[None]] = {}

    def build_after(earlier: list[Future[None]], batch: Ints) -> None:
        for future in earlier:
            future.result()
        build(batch)

    # Batches start in the order given, so none ever waits for one that has not started.
    with threads(BRISK) as submit:
        for batch in np.split(todo, np.flatnonzero(np.diff(batch_of[todo])) + 1):
            used = [*tree.left[batch], *tree.right[batch]] if wave[batch_of[batch[0]]] else []
            numbers = {batch_of[step] for step in used if step != NONE}
            earlier = [futures[number] for number in numbers if number in futures]
            futures[batch_of[batch[0]]] = submit(build_after, earlier, batch)
        for done, future in enumerate(futures.values(), start=1):
            awaited(future)
            progress("Solving", (done / len(futures)) ** 2)  # The late batches are the heavy ones.


@kernel
def _assign_batches(tree: MergeTree, batch_size: int) -> tuple[Ints, Ints]:
    """Each step's batch, and each batch's wave: a batch rests only on earlier waves.

    Small subtrees are grouped in wave 0. The trunk that joins them is cut wherever it forks.
    """
    count = len(tree.parent)
    batch, wave = np.full(count, NONE), np.zeros(count + 1, np.int64)
    current, filled = 0, 0
    for step in range(count - 2, -1, -1):
        if batch[tree.parent[step]] != NONE:
            batch[step] = batch[tree.parent[step]]
        elif tree.size[step] <= batch_size:
            if filled >= batch_size:
                current, filled = current + 1, 0
            batch[step] = current
            filled += tree.size[step]
    for step in range(count):
        if batch[step] != NONE:
            continue
        left = batch[tree.left[step]]
        right = batch[tree.right[step]] if tree.right[step] != NONE else 0
        if (wave[left] > 0) != (wave[right] > 0):
            batch[step] = left if wave[left] > 0 else right
        else:
            current += 1
            batch[step], wave[current] = current, max(wave[left], wave[right]) + 1
    return batch, wave


@kernel
def _mark_to_root(parent: Ints, starts: Ints) -> Flags:
    marked = np.zeros(len(parent), np.bool_)
    for step in starts:
        while step != NONE and not marked[step]:
            marked[step] = True
            step = parent[step]
    return marked


@kernel
def _merge_tree(downstream: Ints, by_size: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    """`by_size` has the rows in the order of the row below them, and then of their steps."""
    rows = len(downstream)
    barrier = np.full(2 * rows, NONE)
    left, right, parent = barrier.copy(), barrier.copy(), barrier.copy()
    size = np.ones(2 * rows, np.int64)
    lift = np.empty(rows, np.int64)
    waiting = np.empty(rows, np.int64)
    count, end = 0, rows
    for row in range(rows - 1, -2, -1):  # Row −1 is the sea.
        found = 0
        while end and downstream[by_size[end - 1]] == row:
            found, end = found + 1, end - 1
        for at in range(found):
            waiting[at] = lift[by_size[end + at]]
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
