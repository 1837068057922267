"""What every kind of problem has: sites with ids, and actions that can be bought at them."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from ..runtime.arrays import Flags, Floats, Ints, Texts
from ..runtime.memo import cached_property
from ..runtime.workers import Lent
from . import seam
from .errors import Faults, InputError, quoted
from .money import total_cost
from .reading.report import Report
from .spreadsheet_ids import by_spreadsheet_value, cleaned, likely_original

NOTHING: Ints = np.empty(0, np.int64)
"""The plan that takes no action."""


KM_PER_MILE = 1.609344

WHOLE = -1
"""In place of a site's row, as the top of what is planned: the whole problem."""


@dataclass(frozen=True)
class Objective:
    """What a plan is valued by."""

    name: str
    sign: int = 1
    """−1 where less is better."""


@dataclass(frozen=True)
class Labels:
    """How a study is named and what its numbers are counted in."""

    name: str = "River"
    """The study's name."""
    habitat_unit: str = ""
    """The unit of habitat, such as "km"; empty if the input does not say."""
    time_unit: str = "min"
    """The unit of travel times."""
    currency: str = ""
    """The currency's sign or code; empty if it is not known."""
    relative_costs: bool = False
    """Whether the costs are our defaults, in no currency."""
    synthetic: bool = False
    """Whether the data is made up."""
    length_unit: str = "km"
    """The unit in which lengths are shown: "km" or "mi"."""

    @property
    def km_per_unit(self) -> float:
        """The kilometres in one `length_unit`."""
        return KM_PER_MILE if self.length_unit == "mi" else 1.0


@dataclass(frozen=True, eq=False)
class Actions:
    """What can be done, sorted by site. Shapes: (actions,)."""

    site: Ints
    name: Texts
    cost: Floats

    def __len__(self) -> int:
        return len(self.site)


class Edit(NamedTuple):
    id: str
    action: str | None
    """None means the site as it is today or, for a cost, its only action."""
    field: str
    value: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem(ABC, Lent):
    """What rivers, roads, landscapes and graphs share. It is checked and never changes.

    A site is a barrier, a road crossing, a parcel or the like.
    """

    actions: Actions
    sites: pd.DataFrame
    """A table of the sites: `id`, `name`, `type`, and `lon` and `lat` in degrees."""
    user_columns: pd.DataFrame
    """The input's other columns, with a row for each site."""
    labels: Labels = field(default_factory=Labels)
    """The study's name and units."""
    report: Report = field(default_factory=Report)
    """What the import assumed, doubted and left out."""
    file_lock_in: Mapping[str, str | None] = field(default_factory=dict)
    file_lock_out: tuple[str, ...] = ()
    """Locks that the input itself sets, as an OptiPass file can."""
    estimated: frozenset[tuple[str, str]] = frozenset()
    """The actions whose costs are our estimates, each as its site's id and its own name."""
    former_ids: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """Ids that are no site's own, each with the rows that now hold it and its share of each."""
    read_twin: "Callable[[], Problem] | None" = None
    """Reads the same study's roads, for a river, or its river, for roads."""

    kind: ClassVar[str]
    noun: ClassVar[str]
    """What a site is called."""
    general_action: ClassVar[str] = ""
    """A name that stands for the action that does the most, at a site with none of that name."""
    unknown_id_advice: ClassVar[str] = "Check the id's spelling and letter case."

    def __len__(self) -> int:
        return len(self.sites)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.labels.name!r}: {seam.presenter_for(self).size()}>"

    @cached_property
    def ids(self) -> Texts:
        """The sites' ids, in the order of `sites`."""
        return self.sites["id"].to_numpy(dtype=object)

    @cached_property
    def total_cost(self) -> float:
        """The cost of doing everything: the dearest action at each site."""
        return cost_of_everything_at(self, np.ones(len(self), bool))

    @cached_property
    def first_action(self) -> Ints:
        return np.searchsorted(self.actions.site, np.arange(len(self) + 1))

    @cached_property
    def row_by_id(self) -> dict[str, int]:
        return {site_id: row for row, site_id in enumerate(self.ids)}

    @cached_property
    def ids_by_spreadsheet_value(self) -> dict[Hashable, list[str]]:
        return by_spreadsheet_value(self.ids)

    @cached_property
    def cost_is_estimate(self) -> Flags:
        """By action."""
        if not self.estimated:
            return np.zeros(len(self.actions), bool)
        keys = zip(self.ids[self.actions.site], self.actions.name, strict=True)
        return np.array([key in self.estimated for key in keys], bool)

    def estimate_column(self, actions: Ints) -> dict[str, Flags]:
        """For a table of these actions; empty if the import estimated nothing."""
        has_any = "cost_estimated" in self.sites
        return {"cost_estimated": self.cost_is_estimate[actions]} if has_any else {}

    def site_flags(self, actions: Ints) -> Flags:
        """By site: whether one of these actions is at it."""
        flags = np.zeros(len(self), bool)
        flags[self.actions.site[actions]] = True
        return flags

    def fullest_action(self, span: slice) -> int:
        """The action that is meant when a site is named without one."""
        return int(span.start)

    def why_no_action(self, row: int) -> str:
        return "cannot be fixed: it has no cost or action"

    def site_measures(self) -> dict[str, Floats]:
        """Numbers by site that a filter may test."""
        return {}

    @abstractmethod
    def footprint(self) -> float:
        """About how many bytes it takes once it is solved and drawn."""

    @abstractmethod
    def edited(self, edit: Edit) -> Self: ...

    @abstractmethod
    def content(self) -> Iterator[bytes]:
        """All the data that a plan depends on."""


AnyProblem = TypeVar("AnyProblem", bound=Problem)


def row_of(problem: Problem, site_id: object) -> int:
    text = str(site_id).strip()
    for spelling in (text, cleaned(text), text.removesuffix(".0"), f"{text}.0"):
        if spelling in problem.row_by_id:
            return problem.row_by_id[spelling]
    if parts := problem.former_ids.get(text):
        return max(parts, key=parts.__getitem__)
    left_out = [f for f in problem.report.findings if "left_out" in f.kind and f.id == text]
    changed = likely_original(text, problem.ids_by_spreadsheet_value)
    cause = left_out[0].message if left_out else changed or problem.unknown_id_advice
    raise InputError(f'No {problem.noun} in this study is called "{text}". {cause}')


def rows_of(problem: Problem, site_id: object) -> list[int]:
    """One row, unless the id is a former one that now lies in several sites."""
    return list(problem.former_ids.get(str(site_id).strip()) or [row_of(problem, site_id)])


def actions_at(problem: Problem, rows: slice | int) -> slice:
    start, stop = (rows.start, rows.stop) if isinstance(rows, slice) else (rows, rows + 1)
    return slice(int(problem.first_action[start]), int(problem.first_action[stop]))


def action_called(problem: Problem, row: int, name: str | None) -> int:
    """The number of a site's action; without a name, the cheapest of those that do the most."""
    span = actions_at(problem, row)
    offered = problem.actions.name[span]
    if not len(offered):
        raise InputError(f'"{problem.ids[row]}" {problem.why_no_action(row)}.')
    if not name:
        return problem.fullest_action(span)
    names = [offer.casefold() for offer in offered]
    if name.strip().casefold() not in names:
        if name.strip().casefold() == problem.general_action:
            return problem.fullest_action(span)
        raise InputError(f'"{problem.ids[row]}" has no action "{name}". It has {quoted(offered)}.')
    return int(span.start + names.index(name.strip().casefold()))


def as_edited(problem: AnyProblem, edit: Edit) -> AnyProblem:
    """The problem with one edit made. A cost that the user gives is no longer an estimate."""
    problem = problem.edited(edit)
    is_partial = min(problem.former_ids.get(edit.id, {}).values(), default=1) < 1
    if edit.field != "cost" or not problem.estimated or is_partial:
        return problem
    row = row_of(problem, edit.id)
    site, names = problem.ids[row], problem.actions.name
    estimated = problem.estimated - {(site, names[action_called(problem, row, edit.action)])}
    sites = problem.sites
    if not any((site, name) in estimated for name in names[actions_at(problem, row)]):
        is_other = np.arange(len(sites)) != row
        sites = sites.assign(
            cost_estimated=sites["cost_estimated"] & is_other,
            cost_spread=sites["cost_spread"].where(is_other),
        )
    return replace(problem, estimated=estimated, sites=sites)


def cost_of_everything_at(problem: Problem, sites: Flags) -> float:
    dearest = np.zeros(len(problem))
    np.maximum.at(dearest, problem.actions.site, problem.actions.cost)
    return total_cost(dearest[sites])


def fingerprint(problem: Problem) -> str:
    digest = hashlib.sha256()
    for part in problem.content():
        digest.update(part)
    return digest.hexdigest()


def actions_named(problem: Problem, projects: Mapping[str, str | None], in_play: Flags) -> Ints:
    """The numbers of a list's actions. Raises InputError with all its faults."""
    faults, chosen = Faults(), dict[int, int]()
    for site_id, action in projects.items():
        try:
            row = row_of(problem, site_id)
            chosen |= {at: action_called(problem, at, action) for at in rows_of(problem, site_id)}
        except InputError as fault:
            faults.add("The list", str(fault))
            continue
        if not in_play[row]:
            faults.add(
                "The list", f'"{site_id}" does not lie above "{problem.ids[in_play.argmax()]}".'
            )
    faults.raise_any()
    return np.array(sorted(chosen.values()), dtype=np.int64)
