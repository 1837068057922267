"""A user's what-ifs, by site id: locks, edits to costs and passabilities, and an area."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Generic, TypeVar

import numpy as np

from ..runtime.arrays import Flags, Ints
from ..runtime.memo import cached_property
from .errors import InputError, quoted
from .problem import Edit, Problem, action_called, as_edited, rows_of
from .schema import LARGEST, not_tiny, shown

AnyProblem = TypeVar("AnyProblem", bound=Problem, covariant=True)
Given = TypeVar("Given", bound=Problem)


@dataclass(frozen=True, eq=False)
class Locked(Generic[AnyProblem]):
    """A problem with its edits made, and its locks as the numbers of actions."""

    problem: AnyProblem
    forced: Ints
    """Actions that every plan takes."""
    banned: Ints
    """Actions that no plan takes."""

    @cached_property
    def free_actions(self) -> Ints:
        site = self.problem.actions.site
        is_free = ~self.problem.site_flags(self.forced)[site]
        is_free[self.banned] = False
        return np.flatnonzero(is_free)


class Boundary(ABC):
    """Where projects may be. Sites outside stay as they are, unless they are locked in."""

    only_inside: bool
    """Whether just the habitat inside counts."""

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def sites_inside(self, problem: Problem) -> Flags:
        """Raises InputError if there are none."""

    @abstractmethod
    def counted_in(self, problem: Given) -> Given:
        """The problem with only what counts towards a plan's value."""


@dataclass(frozen=True)
class Changes:
    lock_in: Mapping[str, str | None] = field(default_factory=dict)
    """Ids and the names of their actions; None stands for the action that does the most."""
    lock_out: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()
    area: Boundary | None = None

    def then(self, later: "Changes") -> "Changes":
        """A later lock takes the place of an earlier one on the same site."""
        kept_in = {key: name for key, name in self.lock_in.items() if key not in later.lock_out}
        kept_out = [key for key in self.lock_out if key not in later.lock_in]
        return Changes(
            {**kept_in, **later.lock_in},
            tuple(dict.fromkeys([*kept_out, *later.lock_out])),
            self.edits + later.edits,
            later.area or self.area,
        )

    def lock_on(self, key: str) -> str | None:
        """ "must do" or "can't do", if this site is locked."""
        return "must do" if key in self.lock_in else "can't do" if key in self.lock_out else None

    def unlocking(self, key: str) -> "Changes":
        """The same changes with no lock on this site."""
        lock_in = {other: name for other, name in self.lock_in.items() if other != key}
        return replace(self, lock_in=lock_in, lock_out=tuple(k for k in self.lock_out if k != key))

    def spelt_as_in(self, problem: Problem) -> "Changes":
        """With each id as the data has it, so that 17 and 17.0 are one site."""

        def spelt(key: str) -> list[str]:
            return list(map(str, problem.ids[rows_of(problem, key)]))

        lock_in = {each: name for key, name in self.lock_in.items() for each in spelt(key)}
        lock_out = tuple(each for key in self.lock_out for each in spelt(key))
        if both := sorted(set(lock_in) & set(lock_out)):
            raise InputError(f"{quoted(both)} cannot be locked both in and out.")
        edits = tuple(
            edit if edit.id in problem.former_ids else edit._replace(id=spelt(edit.id)[0])
            for edit in self.edits
        )
        return Changes(lock_in, lock_out, edits, self.area)

    def applied_to(self, problem: Given) -> Locked[Given]:
        for edit in self.edits:
            _check(edit)
            problem = as_edited(problem, edit)
        named = {row: name for key, name in self.lock_in.items() for row in rows_of(problem, key)}
        forced = [action_called(problem, row, name) for row, name in named.items()]
        is_out = np.zeros(len(problem), bool)
        is_out[[row for key in self.lock_out for row in rows_of(problem, key)]] = True
        banned = is_out[problem.actions.site]
        if self.area:
            banned |= ~self.area.sites_inside(problem)[problem.actions.site]
            banned[forced] = False
            problem = self.area.counted_in(problem)
        return Locked(problem, np.array(sorted(forced), dtype=np.int64), np.flatnonzero(banned))


def _check(edit: Edit) -> None:
    if edit.field not in ("cost", "passability"):
        raise InputError(f"Only a cost or a passability can be edited, not {shown(edit.field)}.")
    is_cost, value = edit.field == "cost", edit.value
    if not (
        isinstance(value, Real | Decimal)
        and value == value
        and 0 <= value <= (LARGEST if is_cost else 1)
    ):
        limits = "from 0 up to 1e18" if is_cost else "from 0 to 1 (or 0% to 100%)"
        raise InputError(f'The {edit.field} of "{edit.id}" must be {limits}, not {shown(value)}.')
    not_tiny(value)
