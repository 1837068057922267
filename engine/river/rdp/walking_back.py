"""From an entry of a table to the actions of its plan, for RDP's tables and RDPB's alike."""

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.kernels import kernel, lean_inner_kernel
from ..model.merge_tree import NONE, MergeTree
from .folding import is_folded, pointers
from .pareto import Table
from .table_store import TableStore

LEFT, RIGHT = 1, 2
"""The columns of an RDPB table that hold its back-pointers."""


@kernel
def walk_back(
    store: TableStore, tree: MergeTree, first_action: Ints, top_step: int, entry: int
) -> Ints:
    """The actions behind an entry of the table at `top_step`, in no order."""
    chosen = np.empty(tree.size[top_step], np.int64)
    count = 0
    stack = [(np.int64(top_step), np.int64(entry))]
    while stack:
        step, index = stack.pop()
        left, right = _back_pointers(store[step], int(index))
        if right == NONE:
            continue
        if tree.barrier[step] == NONE:
            stack.append((tree.right[step], np.int64(right)))
        elif right > 0:
            chosen[count] = first_action[tree.barrier[step]] + right - 1
            count += 1
        if tree.left[step] != NONE:
            stack.append((tree.left[step], np.int64(left)))
    return chosen[:count]


@lean_inner_kernel
def _back_pointers(table: Table, index: int) -> tuple[int, int]:
    """NONE for an entry that takes no action. Numba compiles only the branch that applies."""
    if table.ndim == 2:
        return int(table[index, LEFT]), int(table[index, RIGHT])
    if not is_folded(table) and table[index]["gain"] == 0:
        return NONE, NONE
    return pointers(table, index)
