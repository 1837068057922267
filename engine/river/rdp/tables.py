"""RDP, rounded dynamic programming: a table of (cost, gain) for every subtree (§3.4, §3.8)."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...core.curve import Curve
from ...core.problem import NOTHING
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import inner_kernel, kernel
from ...runtime.memo import cached_property
from ...runtime.progress import Progress
from ...runtime.stopping import stop_flag
from ..model.flows import flows
from ..model.merge_tree import NONE, MergeTree, merge_tree_of, run_steps, step_of, steps_resting_on
from ..model.objectives import UPSTREAM
from ..model.river import River
from ..model.search import Answer, affordable_entry
from . import pareto
from .folding import KEPT_WHOLE_EVERY, folded, is_folded
from .merging import merge
from .pareto import Rounding, Table
from .table_store import TableStore, TooLargeError, copied, filled_with
from .walking_back import walk_back

_Barriers = tuple[Floats, Floats, Ints, Floats, Floats]
"""Passability, habitat reached above, first action; and each action's cost and passability."""


@dataclass(frozen=True, eq=False)
class RdpTables:
    river: River
    tree: MergeTree
    rounding: Rounding
    most_entries: int
    store: TableStore
    _curves: dict[int, tuple[Curve, Ints]] = field(default_factory=dict, init=False)

    def best(self, top: int, budget: float) -> Answer:
        step, (curve, corners) = step_of(self.tree, top), self._curve_and_corners(top)
        actions_of = partial(walk_back, self.store, self.tree, self.river.first_action, step)
        entry, chosen = affordable_entry(self.river, curve.cost, budget, actions_of)
        on_hull = np.interp(budget, curve.cost[corners], curve.value[corners])
        return Answer(chosen, min(curve.bound[entry], on_hull))

    def curve(self, top: int) -> Curve:
        return self._curve_and_corners(top)[0]

    def _curve_and_corners(self, top: int) -> tuple[Curve, Ints]:
        if top not in self._curves:
            table = _whole(
                self.store, self.tree, step_of(self.tree, top), self._barriers, self.rounding
            )
            baseline = UPSTREAM.value(self.river, NOTHING, top)
            curve = Curve(table["cost"].copy(), baseline + table["gain"], baseline + table["bound"])
            self._curves[top] = curve, pareto.hull_corners(table)
        return self._curves[top]

    def after_change(self, river: River, changed: Ints, progress: Progress) -> "RdpTables":
        tables = RdpTables(river, self.tree, self.rounding, self.most_entries, copied(self.store))
        tables.fill(steps_resting_on(self.tree, changed), progress)
        return tables

    def worst_ratio(self) -> float:
        """The largest bound ÷ gain in any table."""
        return _worst_ratio(self.store)

    @cached_property
    def _barriers(self) -> _Barriers:
        river = self.river
        passability = np.ascontiguousarray(river.passability[:, 0])
        after = np.ascontiguousarray(river.actions.passability[:, 0])
        flow = flows(river.downstream, river.habitat, river.passability, river.passability, False)
        above = flow.reached_above @ river.weights
        return passability, above, river.first_action, river.actions.cost, after

    def fill(self, due: Flags, progress: Progress) -> None:
        room, barriers = np.array([self.most_entries]), self._barriers

        def build(batch: Ints) -> None:
            if not _build(self.store, self.tree, batch, barriers, self.rounding, room, stop_flag()):
                raise TooLargeError

        run_steps(self.tree, due, build, progress)


def build_rdp_tables(
    river: River, rounding: Rounding, most_entries: int, progress: Progress
) -> RdpTables:
    """Solve a river whose species, if several, pass every barrier alike."""
    tree = merge_tree_of(river)
    tables = RdpTables(
        river, tree, rounding, most_entries, filled_with(pareto.nothing_to_do(), len(tree.left))
    )
    tables.fill(np.ones(len(tree.left), np.bool_), progress)
    return tables


@kernel
def _build(
    store: TableStore,
    tree: MergeTree,
    batch: Ints,
    barriers: _Barriers,
    rounding: Rounding,
    room: Ints,
    stop: Flags,
) -> bool:
    for step in batch:
        barrier, left = tree.barrier[step], tree.left[step]
        if barrier == NONE:
            table = merge(store[left], store[tree.right[step]], rounding, room[0])
        else:
            source = _whole(store, tree, left, barriers, rounding)
            table = _lifted(source, barrier, barriers, rounding)
            is_in_a_chain = left != NONE and tree.barrier[left] != NONE and tree.left[left] != NONE
            if is_in_a_chain and len(source) >= rounding.fold_from and left % KEPT_WHOLE_EVERY:
                store[left] = folded(source)
                room[0] += len(source) - len(store[left])
        # Threads share this count without a lock: it only has to be about right.
        room[0] -= len(table)
        if len(table) == 0 or room[0] < 0 or stop[0]:
            return False
        store[step] = table
    return True


@inner_kernel
def _lifted(source: Table, barrier: int, barriers: _Barriers, rounding: Rounding) -> Table:
    passability, above, first_action, action_cost, action_passability = barriers
    first, stop = first_action[barrier], first_action[barrier + 1]
    cost, scale = np.zeros(stop - first + 1), np.empty(stop - first + 1)
    scale[0] = passability[barrier]
    for action in range(first, stop):
        cost[action - first + 1] = action_cost[action]
        scale[action - first + 1] = action_passability[action]
    return pareto.lift(source, cost, scale, (scale - scale[0]) * above[barrier], rounding)


@kernel
def _whole(
    store: TableStore, tree: MergeTree, step: int, barriers: _Barriers, rounding: Rounding
) -> Table:
    """A step's table, unfolded if need be."""
    source = step
    while source != NONE and is_folded(store[source]):
        source = tree.left[source]
    table = store[source] if source != NONE else pareto.nothing_to_do()
    while source != step:
        source = tree.parent[source]
        table = _lifted(table, tree.barrier[source], barriers, rounding)
    return table


@kernel
def _worst_ratio(store: TableStore) -> float:
    worst = 1.0
    for table in store:
        for entry in table:
            if entry["bound"] > worst * entry["gain"]:
                worst = entry["bound"] / entry["gain"]
    return worst
