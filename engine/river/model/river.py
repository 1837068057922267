"""The river problem: a forest of regions, each entered through one barrier (§3.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from ...core.errors import InputError, quoted
from ...core.problem import WHOLE, Actions, Edit, Problem, actions_at
from ...core.schema import LARGEST
from ...runtime.arrays import Flags, Floats, Ints, Shapes, Texts
from ...runtime.kernels import kernel
from ...runtime.memo import cached_property
from .editing import edited

NO_ACTION = -1
MOUTH = "mouth"


@dataclass(frozen=True, eq=False)
class BarrierActions(Actions):
    """What can be done, sorted by barrier. Shapes: (actions,) and (actions, species)."""

    passability: Floats
    passability_down: Floats

    def take(self, rows: Ints | Flags | slice) -> "BarrierActions":
        return BarrierActions(
            self.site[rows],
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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class River(Problem):
    """A checked, immutable river. Get one from `read_river`.

    Row i is a barrier and the region above it, up to the next barriers; a mouth is a row that
    everything passes. Rows are in depth-first order, so that a barrier's subtree is one slice and
    every pass over the river is one loop. Shapes: (rows,) and (rows, species).
    """

    downstream: Ints
    habitat: Floats
    passability: Floats
    passability_down: Floats
    actions: BarrierActions
    species: tuple[str, ...] = ("fish",)
    """The names of the target species."""
    weights: Floats = field(default_factory=lambda: np.ones(1))
    """The weight of each species."""
    streams: Streams | None = None

    kind: ClassVar[str] = "river"
    noun: ClassVar[str] = "barrier"

    def __len__(self) -> int:
        return len(self.downstream)

    @cached_property
    def is_barrier(self) -> Flags:
        can_be_fixed = np.diff(self.first_action) > 0
        open_mouth = (self.downstream < 0) & (self.passability == 1).all(axis=1) & ~can_be_fixed
        return ~open_mouth

    @cached_property
    def subtree_size(self) -> Ints:
        return sum_above(self.downstream, np.ones(len(self))).astype(np.int64)

    @cached_property
    def passes_alike(self) -> bool:
        """Whether all the species pass each barrier alike, whatever is done there."""
        return all((p == p[:, :1]).all() for p in (self.passability, self.actions.passability))

    def fullest_action(self, span: slice) -> int:
        both_ways = self.actions.passability[span] + 1e-6 * self.actions.passability_down[span]
        return int(span.start + np.argmax(both_ways @ self.weights))

    def site_measures(self) -> dict[str, Floats]:
        return {
            "passability": across_species(self, self.passability),
            "habitat": self.habitat @ self.weights,
        }

    def footprint(self) -> float:
        return 6_000.0 * len(self) + 1_500 * (len(self.streams.lines) if self.streams else 0)

    def edited(self, edit: Edit) -> Self:
        return edited(self, edit)

    def content(self) -> Iterator[bytes]:
        """Weights are a choice, not data."""
        actions = self.actions
        for texts in (self.ids, actions.name, self.species):
            yield "\0".join(texts).encode() + b"\1"
        for array in (self.downstream, actions.site, actions.cost):
            yield array.astype("<f8").tobytes()
        for each in (self, actions):
            yield each.passability.astype("<f8").tobytes()
            yield each.passability_down.astype("<f8").tobytes()
        # Lengths can differ in their last digits between builds of the geometry libraries.
        yield self.habitat.astype("<f4").tobytes()


def across_species(river: River, shares: Floats) -> Floats:
    """The weighted mean of a (rows, species) array of shares."""
    return shares @ (river.weights / river.weights.sum())


def rows_above(river: River, top: int) -> slice:
    """The rows of barrier `top` and all above it."""
    if top == WHOLE:
        return slice(0, len(river))
    return slice(top, top + int(river.subtree_size[top]))


def first_action_above(river: River, top: int) -> int:
    """What to add to an action's number in `subtree(river, top)` to get its number here."""
    return actions_at(river, rows_above(river, top)).start


def rows_below(river: River, row: int) -> list[int]:
    """The rows that a fish passes on its way to `row`, from the mouth up."""
    path = []
    while (row := int(river.downstream[row])) >= 0:
        path.append(row)
    return path[::-1]


def subtree(river: River, top: int) -> River:
    """Barrier `top` and all above it, as a river of its own."""
    if top == WHOLE:
        return river
    rows = rows_above(river, top)
    actions = river.actions.take(actions_at(river, rows))
    return replace(
        river,
        downstream=np.maximum(river.downstream[rows] - top, -1),
        habitat=river.habitat[rows],
        passability=river.passability[rows],
        passability_down=river.passability_down[rows],
        actions=replace(actions, site=actions.site - top),
        sites=river.sites.iloc[rows],
        user_columns=river.user_columns.iloc[rows],
        streams=None,
    )


def with_weights(river: River, weights: Sequence[float]) -> River:
    try:
        given = np.array(weights, dtype=float).ravel()
    except (TypeError, ValueError, OverflowError):
        given = np.full(len(river.species), np.nan)
    if len(given) != len(river.species):
        raise InputError(
            f"Give one weight for each of {quoted(river.species)}, not {len(given)} weights."
        )
    if not (given.min() >= 0 and 1 / LARGEST <= given.max() <= LARGEST):
        raise InputError(
            "Weights must be numbers from 0 up to 1e18, and at least one must be above 0 "
            "(1e-18 or more)."
        )
    return replace(river, weights=given)


def in_order(river: River) -> River:
    """Sort a river whose rows are in any order. Siblings go by id, so row order decides nothing."""
    by_id = np.argsort(river.ids.astype(np.dtypes.StringDType()), kind="stable")
    order = _depth_first(river.downstream, by_id)
    new_row = np.full(len(river) + 1, -1)
    new_row[order] = np.arange(len(river))
    actions = replace(river.actions, site=new_row[river.actions.site])
    name_rank = pd.factorize(actions.name, sort=True)[0]
    streams = river.streams
    return replace(
        river,
        downstream=new_row[river.downstream[order]],
        habitat=river.habitat[order],
        passability=river.passability[order],
        passability_down=river.passability_down[order],
        actions=actions.take(np.lexsort((name_rank, actions.cost, actions.site))),
        sites=river.sites.iloc[order].reset_index(drop=True),
        user_columns=river.user_columns.iloc[order].reset_index(drop=True),
        streams=streams and replace(streams, region=new_row[streams.region]),
    )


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
