"""Keeping a long chain's tables in little room.

From one barrier of a chain to the next, most entries just take the same action and shift. So the
back-pointers fall into a few runs, and a *folded* table has one row for each: `cost` is its first
entry. That is enough to walk back. The table itself is lifted again from the nearest whole one.
"""

import numpy as np

from ...runtime.kernels import inner_kernel, lean_inner_kernel
from .pareto import ENTRY, Table, last_within

KEPT_WHOLE_EVERY = 256


@inner_kernel
def folded(table: Table) -> Table:
    runs, count = np.empty(len(table), ENTRY), 0
    for index in range(len(table)):
        entry, before = table[index], table[index - 1]
        if index == 0 or entry["right"] != before["right"] or entry["left"] != before["left"] + 1:
            run = runs[count]
            run["cost"], run["gain"], run["bound"] = index, 1.0, -1.0
            run["left"], run["right"] = entry["left"], entry["right"]
            count += 1
    return runs[:count].copy()


@lean_inner_kernel
def is_folded(table: Table) -> bool:
    return table[0]["bound"] < 0


@lean_inner_kernel
def pointers(table: Table, index: int) -> tuple[int, int]:
    """An entry's `left` and `right`, whether or not its table is folded."""
    if not is_folded(table):
        return int(table[index]["left"]), int(table[index]["right"])
    run = table[last_within(table, 0, len(table) - 1, float(index))]
    return run["left"] + index - int(run["cost"]), int(run["right"])
