"""The river problem: a forest of regions, each entered through one barrier (§3.1)."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Flags, Floats, Ints, Shapes, Texts, kernel
from ..errors import InputError, quoted
from ..money import total_cost
from ..report import Report

NO_ACTION = -1
WHOLE_RIVER = -1
MOUTH = "mouth"


@dataclass(frozen=True, eq=False)
class Actions:
    """What can be done, sorted by barrier. Shapes: (actions,) and (actions, species)."""

    barrier: Ints
    name: Texts
    cost: Floats
    passability: Floats
    passability_down: Floats

    def __len__(self) -> int:
        return len(self.barrier)

    def take(self, rows: Ints | Flags | slice) -> "Actions":
        return Actions(
            self.barrier[rows],
            self.name[rows],
            self.cost[rows],
            self.passability[rows],
            self.passability_down[rows],
        )


@dataclass(frozen=True, eq=False)
class Streams:
    """River lines in longitude and latitude, cut at barriers. Shapes: (pieces,)."""

    lines: Shapes
    region: Ints
    km_above: Floats
    name: Texts
    cut_off: Shapes = field(default_factory=lambda: np.empty(0, object))
    """Lines that reach no outlet."""


@dataclass(frozen=True)
class Labels:
    """How a study is named and what its numbers are counted in."""

    name: str = "River"
    habitat_unit: str = ""
    currency: str = ""
    relative_costs: bool = False
    synthetic: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class River:
    """A checked, immutable river. Get one from `read_river`.

    Row i is a barrier and the region above it, up to the next barriers; a mouth is a row that
    everything passes. Rows are in depth-first order, so that a barrier's subtree is one slice and
    every pass over the river is one loop. Shapes: (rows,) and (rows, species).
    """

    downstream: Ints
    habitat: Floats
    passability: Floats
    passability_down: Floats
    actions: Actions
    sites: pd.DataFrame
    """Columns id, name, type, lon, lat."""
    user_columns: pd.DataFrame
    species: tuple[str, ...] = ("fish",)
    weights: Floats = field(default_factory=lambda: np.ones(1))
    streams: Streams | None = None
    labels: Labels = field(default_factory=Labels)
    report: Report = field(default_factory=Report)
    _lock_in: Mapping[str, str | None] = field(default_factory=dict)
    _lock_out: tuple[str, ...] = ()
    """Locks that the input itself sets, as an OptiPass file can."""

    def __len__(self) -> int:
        return len(self.downstream)

    def __repr__(self) -> str:
        return f"<River {self.labels.name!r}: {self._is_barrier.sum():,} barriers>"

    @cached_property
    def ids(self) -> Texts:
        return self.sites["id"].to_numpy(dtype=object)

    @cached_property
    def total_cost(self) -> float:
        """The cost of doing everything: the dearest action at each barrier."""
        return cost_of_everything(self, WHOLE_RIVER)

    @cached_property
    def _is_barrier(self) -> Flags:
        can_be_fixed = np.diff(self._first_action) > 0
        open_mouth = (self.downstream < 0) & (self.passability == 1).all(axis=1) & ~can_be_fixed
        return ~open_mouth

    @cached_property
    def _first_action(self) -> Ints:
        return np.searchsorted(self.actions.barrier, np.arange(len(self) + 1))

    @cached_property
    def _subtree_size(self) -> Ints:
        return sum_above(self.downstream, np.ones(len(self))).astype(np.int64)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {barrier_id: row for row, barrier_id in enumerate(self.ids)}


def row_of(river: River, barrier_id: object) -> int:
    text = str(barrier_id).strip()
    for spelling in (text, text.removesuffix(".0"), f"{text}.0"):
        if spelling in river._rows:
            return river._rows[spelling]
    left_out = [f for f in river.report.findings if f.kind == "left_out" and f.id == text]
    cause = left_out[0].message if left_out else "Check the id's spelling and letter case."
    raise InputError(f'No barrier in this river is called "{text}". {cause}')


def rows_above(river: River, top: int) -> slice:
    """The rows of barrier `top` and all above it."""
    if top == WHOLE_RIVER:
        return slice(0, len(river))
    return slice(top, top + int(river._subtree_size[top]))


def actions_at(river: River, rows: slice | int) -> slice:
    start, stop = (rows.start, rows.stop) if isinstance(rows, slice) else (rows, rows + 1)
    return slice(int(river._first_action[start]), int(river._first_action[stop]))


def first_action_above(river: River, top: int) -> int:
    """What to add to an action's number in `subtree(river, top)` to get its number here."""
    return actions_at(river, rows_above(river, top)).start


def action_called(river: River, row: int, name: str | None) -> int:
    """The number of a barrier's action; without a name, the cheapest of the most passable."""
    span = actions_at(river, row)
    offered = river.actions.take(span)
    if not len(offered):
        raise InputError(f'"{river.ids[row]}" cannot be fixed: it has no cost or action.')
    if not name:
        both_ways = offered.passability + 1e-6 * offered.passability_down
        return int(span.start + np.argmax(both_ways @ river.weights))
    names = [offer.casefold() for offer in offered.name]
    if name.strip().casefold() not in names:
        raise InputError(
            f'"{river.ids[row]}" has no action "{name}". It has {quoted(offered.name)}.'
        )
    return int(span.start + names.index(name.strip().casefold()))


def rows_below(river: River, row: int) -> list[int]:
    """The rows that a fish passes on its way to `row`, from the mouth up."""
    path = []
    while (row := int(river.downstream[row])) >= 0:
        path.append(row)
    return path[::-1]


def cost_of_everything(river: River, top: int) -> float:
    actions = river.actions.take(actions_at(river, rows_above(river, top)))
    dearest = np.zeros(len(river))
    np.maximum.at(dearest, actions.barrier, actions.cost)
    return total_cost(dearest)


def subtree(river: River, top: int) -> River:
    """Barrier `top` and all above it, as a river of its own."""
    if top == WHOLE_RIVER:
        return river
    rows = rows_above(river, top)
    actions = river.actions.take(actions_at(river, rows))
    return replace(
        river,
        downstream=np.maximum(river.downstream[rows] - top, -1),
        habitat=river.habitat[rows],
        passability=river.passability[rows],
        passability_down=river.passability_down[rows],
        actions=replace(actions, barrier=actions.barrier - top),
        sites=river.sites.iloc[rows],
        user_columns=river.user_columns.iloc[rows],
        streams=None,
    )


def with_weights(river: River, weights: Sequence[float]) -> River:
    given = np.array(weights, dtype=float)
    if len(given) != len(river.species):
        raise InputError(
            f"Give one weight for each of {quoted(river.species)}, not {len(given)} weights."
        )
    if not (np.isfinite(given).all() and (given >= 0).all() and given.any()):
        raise InputError("Weights must be numbers from 0 up, and at least one must be above 0.")
    return replace(river, weights=given)


def in_order(river: River) -> River:
    """Sort a river whose rows are in any order. Siblings go by id, so row order decides nothing."""
    by_id = np.argsort(river.ids.astype(np.dtypes.StringDType()), kind="stable")
    order = _depth_first(river.downstream, by_id)
    new_row = np.full(len(river) + 1, -1)
    new_row[order] = np.arange(len(river))
    actions = replace(river.actions, barrier=new_row[river.actions.barrier])
    name_rank = pd.factorize(actions.name, sort=True)[0]
    streams = river.streams
    return replace(
        river,
        downstream=new_row[river.downstream[order]],
        habitat=river.habitat[order],
        passability=river.passability[order],
        passability_down=river.passability_down[order],
        actions=actions.take(np.lexsort((name_rank, actions.cost, actions.barrier))),
        sites=river.sites.iloc[order].reset_index(drop=True),
        user_columns=river.user_columns.iloc[order].reset_index(drop=True),
        streams=streams and replace(streams, region=new_row[streams.region]),
    )


def fingerprint(river: River) -> str:
    """A digest of the data that a plan depends on. Weights are a choice, not data."""
    digest = hashlib.sha256()
    actions = river.actions
    for texts in (river.ids, actions.name, river.species):
        digest.update("\0".join(texts).encode() + b"\1")
    exact = (
        river.passability,
        river.passability_down,
        actions.passability,
        actions.passability_down,
    )
    for array in (river.downstream, actions.barrier, actions.cost, *exact):
        digest.update(array.astype("<f8").tobytes())
    # Lengths can differ in their last digits between builds of the geometry libraries.
    digest.update(river.habitat.astype("<f4").tobytes())
    return digest.hexdigest()


@kernel
def sum_above(downstream: Ints, amount: Floats) -> Floats:
    """Each row's amount plus that of all rows above it."""
    total = amount.copy()
    for row in range(len(downstream) - 1, -1, -1):
        if downstream[row] >= 0:
            total[downstream[row]] += total[row]
    return total


@kernel
def sum_below(downstream: Ints, amount: Floats) -> Floats:
    """Each row's amount plus that of all rows on the way down to its mouth."""
    total = amount.copy()
    for row in range(len(downstream)):
        if downstream[row] >= 0:
            total[row] += total[downstream[row]]
    return total


@kernel
def _depth_first(downstream: Ints, siblings_order: Ints) -> Ints:
    count = len(downstream)
    # The extra slot, which index −1 reaches, is the sea.
    first_child = np.full(count + 1, -1)
    next_sibling = np.full(count, -1)
    for row in siblings_order[::-1]:
        next_sibling[row] = first_child[downstream[row]]
        first_child[downstream[row]] = row
    order = np.empty(count, np.int64)
    row = first_child[-1]
    for position in range(count):
        order[position] = row
        if first_child[row] >= 0:
            row = first_child[row]
            continue
        while row >= 0 and next_sibling[row] < 0:
            row = downstream[row]
        if row >= 0:
            row = next_sibling[row]
    return order
