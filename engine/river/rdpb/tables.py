"""RDPB: dynamic programming on vectors, for resident fish (§4.4) and differing species."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.curve import Curve
from ...core.money import DUST, total_cost
from ...core.problem import NOTHING
from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import inner_kernel, kernel
from ...runtime.memo import cached_property
from ...runtime.progress import Progress
from ...runtime.stopping import stop_flag
from ..baselines.greedy import greedy_steps, padded, polished, standing
from ..model.arrays import NO_LIMIT, RiverArrays
from ..model.merge_tree import NONE, MergeTree, merge_tree_of, run_steps, step_of, steps_resting_on
from ..model.objectives import RiverObjective
from ..model.river import NO_ACTION, River, first_action_above
from ..model.search import Answer, Tables, affordable_entry
from ..model.vector_model import VectorModel
from ..rdp.table_store import TableStore, TooLargeError, copied, filled_with, take
from ..rdp.walking_back import LEFT, walk_back
from . import vectors
from .vectors import COST, VECTOR


class TableSizes(NamedTuple):
    most_pairs: int
    most_entries: int
    """Up to these sizes a table is sieved, which keeps the proof; beyond them it is binned."""
    slack: float = 0.0
    bin_bits: int = 0
    """0 forbids binning."""
    most_projects: int = NO_LIMIT


@dataclass(frozen=True, eq=False)
class _Subtree:
    """All that answering for one subtree takes. Action numbers in `arrays` start at `offset`."""

    arrays: RiverArrays
    offset: int
    entries: Ints
    """Those of the table that beat all cheaper ones, with their costs and values."""
    cost: Floats
    value: Floats

    @cached_property
    def greedy_run(self) -> tuple[Ints, Floats, Floats]:
        """Greedy's steps with no limit on money, and the running cost and gain from 0."""
        run, extras, gains = greedy_steps(self.arrays, NOTHING, np.inf, NO_ACTION)
        return run, np.cumsum(np.r_[0, extras]), np.cumsum(np.r_[0, gains])

    def greedy(self, budget: float) -> Ints:
        """The whole run is slow, but once the curve has needed it, it gives a head start."""
        start = NOTHING
        if "greedy_run" in self.__dict__:
            run, cost, _ = self.greedy_run
            start = run[: np.searchsorted(cost, budget * (1 + DUST), side="right") - 1]
        return padded(self.arrays, standing(self.arrays, start), budget)[0]


@dataclass(frozen=True, eq=False)
class RdpbTables:
    river: River
    objective: RiverObjective
    tree: MergeTree
    sizes: TableSizes
    store: TableStore
    is_proven: Flags
    """For each step, whether no table on the way to it was binned."""
    ratio: float
    """The optimal gain is at most this many times that of a proven table's best entry."""
    limits: tuple[Tables, ...]
    """Optional: one tables per species, whose bounds add up to a bound for all."""
    _subtrees: dict[int, _Subtree] = field(default_factory=dict)

    def best(self, top: int, budget: float) -> Answer:
        part, step = self._subtree(top), step_of(self.tree, top)
        actions_of = partial(walk_back, self.store, self.tree, self.river.first_action, step)
        entry, chosen = affordable_entry(
            self.river, part.cost, budget, lambda at: actions_of(part.entries[at])
        )
        if self.is_proven[step] and self.ratio == 1:
            return Answer(chosen, part.value[entry])
        plans = [
            chosen,
            part.offset + polished(part.arrays, chosen - part.offset, budget),
            part.offset + part.greedy(budget),
        ]
        plans = [plan for plan in plans if total_cost(self.river.actions.cost[plan]) <= budget]
        best = max(plans, key=lambda plan: self.objective.value(self.river, plan, top))
        bound = self._bounds(top, np.array([budget]))[0]
        return Answer(best, None if np.isnan(bound) else bound)

    def curve(self, top: int) -> Curve:
        part = self._subtree(top)
        _, greedy_cost, greedy_gain = part.greedy_run
        baseline = self.objective.value(self.river, NOTHING, top)
        cost, value = np.r_[part.cost, greedy_cost], np.r_[part.value, baseline + greedy_gain]
        rising = _rising(cost, value)
        just_below_the_next = np.r_[cost[rising][1:] * (1 - 2 * DUST), np.inf]
        ends = np.maximum(just_below_the_next, cost[rising])
        return Curve(cost[rising], value[rising], self._bounds(top, ends))

    def after_change(self, river: River, changed: Ints, progress: Progress) -> "RdpbTables":
        limits = tuple(
            tables.after_change(one_species(river, kind), changed, progress)
            for kind, tables in enumerate(self.limits)
        )
        store, is_proven = copied(self.store), self.is_proven.copy()
        tables = replace(
            self, river=river, store=store, is_proven=is_proven, limits=limits, _subtrees={}
        )
        tables.fill(steps_resting_on(self.tree, changed), progress)
        return tables

    def _bounds(self, top: int, budgets: Floats) -> Floats:
        def at_budgets(cost: Floats, values: Floats) -> Floats:
            return values[np.searchsorted(cost, budgets * (1 + DUST), side="right") - 1]

        if self.is_proven[step_of(self.tree, top)]:
            best = at_budgets(self._subtree(top).cost, self._subtree(top).value)
            return best + (self.ratio - 1) * (best - self.objective.value(self.river, NOTHING, top))
        curves = [tables.curve(top) for tables in self.limits]
        each = [at_budgets(curve.cost, curve.bound) for curve in curves]
        return np.sum(each, axis=0) if each else np.full(len(budgets), np.nan)

    def _subtree(self, top: int) -> _Subtree:
        if top not in self._subtrees:
            arrays = self.objective.arrays(self.river, top)
            arrays = arrays._replace(most_projects=self.sizes.most_projects)
            table = take(self.store, step_of(self.tree, top))
            values = table[:, -len(arrays.worth) :] @ arrays.worth
            entries = _rising(table[:, COST], values)
            offset = first_action_above(self.river, top)
            self._subtrees[top] = _Subtree(
                arrays, offset, entries, table[entries, COST], values[entries]
            )
        return self._subtrees[top]

    def fill(self, due: Flags, progress: Progress) -> None:
        model = self.objective.vector_model(self.river, self.tree)

        def build(batch: Ints) -> None:
            state = (self.store, self.is_proven, stop_flag())
            if not _build(state, self.tree, batch, model, self.sizes):
                raise TooLargeError

        run_steps(self.tree, due, build, progress)


def build_rdpb_tables(
    river: River,
    objective: RiverObjective,
    sizes: TableSizes,
    progress: Progress,
    *,
    loss: float = 0.0,
    limit_for: Callable[[River], Tables] | None = None,
) -> RdpbTables:
    """`loss` is the share of the optimal gain that sieving may give up (after Theorem 4.4.1)."""
    tree = merge_tree_of(river)
    # Each sieve on a path to the root compounds the slack, and z multiplies two such paths.
    slack = (1 - loss) ** (-0.5 / _height(tree.parent)) - 1
    store, is_proven = (
        filled_with(np.zeros((0, 0)), len(tree.left)),
        np.zeros(len(tree.left), np.bool_),
    )
    sizes = sizes._replace(slack=slack)
    tables = RdpbTables(river, objective, tree, sizes, store, is_proven, 1 / (1 - loss), ())
    tables.fill(np.ones(len(tree.left), np.bool_), progress)
    if limit_for is None or is_proven[-1]:
        return tables
    kinds = range(len(river.species))
    return replace(tables, limits=tuple(limit_for(one_species(river, kind)) for kind in kinds))


def one_species(river: River, kind: int) -> River:
    only = slice(kind, kind + 1)
    return replace(
        river,
        habitat=river.habitat[:, only].copy(),
        passability=river.passability[:, only].copy(),
        actions=replace(river.actions, passability=river.actions.passability[:, only].copy()),
        species=river.species[only],
        weights=river.weights[only],
    )


def _rising(cost: Floats, value: Floats) -> Ints:
    order = np.lexsort((-value, cost))
    record = np.maximum.accumulate(value[order])
    return order[np.r_[True, np.diff(record) > DUST * record[-1]]]


@kernel
def _build(
    state: tuple[TableStore, Flags, Flags],
    tree: MergeTree,
    batch: Ints,
    model: VectorModel,
    sizes: TableSizes,
) -> bool:
    store, is_proven, stop = state
    nothing = np.zeros((1, VECTOR + model.likely.shape[2]))
    for step in batch:
        barrier, left, right = tree.barrier[step], tree.left[step], tree.right[step]
        first, second = store[left] if left != NONE else nothing, nothing
        if barrier == NONE:
            second = store[right]
        else:
            first = _over_barrier(first, model, barrier)
        table = nothing[:0]
        inputs_proven = (left == NONE or is_proven[left]) and (right == NONE or is_proven[right])
        if inputs_proven and len(first) * len(second) <= sizes.most_pairs:
            pairs = vectors.all_pairs(first, second, model.resident_species)
            table = vectors.sieve(
                pairs,
                model.extremes[step],
                sizes.slack,
                sizes.most_entries,
                sizes.most_projects,
                stop,
            )
        is_proven[step] = len(table) > 0
        if not is_proven[step]:
            if not sizes.bin_bits or stop[0]:
                return False
            # Nothing is built on the last table, so it can be fine at no cost.
            bits = sizes.bin_bits + 3 * (tree.parent[step] == NONE)
            table = vectors.best_per_bin(
                first,
                second,
                model.likely[step],
                model.resident_species,
                bits,
                sizes.most_projects,
            )
        store[step] = table if barrier == NONE else first[table[:, LEFT].astype(np.int64)]
    return True


@inner_kernel
def _over_barrier(above: Floats, model: VectorModel, barrier: int) -> Floats:
    """Add the region's own habitat to each entry, and pass it through each option."""
    region = np.concatenate((np.zeros(VECTOR), model.region[barrier])).reshape((1, -1))
    first, stop = model.first_action[barrier], model.first_action[barrier + 1]
    cost = np.concatenate((np.zeros(1), model.cost[first:stop]))
    scale = np.concatenate((model.passing[barrier : barrier + 1], model.passing_after[first:stop]))
    return vectors.lifted(vectors.all_pairs(above, region, model.resident_species), cost, scale)


@kernel
def _height(parent: Ints) -> int:
    depth = np.ones(len(parent), np.int64)
    for step in range(len(parent) - 2, -1, -1):
        depth[step] += depth[parent[step]]
    return int(depth.max())
