"""A user's what-ifs, by barrier id: locks, and edits to costs and passabilities."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, quoted
from .locks import Locked
from .network import Actions, River, action_called, actions_at, row_of


class Edit(NamedTuple):
    id: str
    action: str | None
    """None means the barrier as it is today or, for a cost, its only action."""
    field: str
    value: float


@dataclass(frozen=True)
class Changes:
    lock_in: Mapping[str, str | None] = field(default_factory=dict)
    """Ids and the names of their actions; None stands for the most passable action."""
    lock_out: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()

    def then(self, later: "Changes") -> "Changes":
        """A later lock takes the place of an earlier one on the same barrier."""
        kept_in = {key: name for key, name in self.lock_in.items() if key not in later.lock_out}
        kept_out = [key for key in self.lock_out if key not in later.lock_in]
        return Changes(
            {**kept_in, **later.lock_in},
            tuple(dict.fromkeys([*kept_out, *later.lock_out])),
            self.edits + later.edits,
        )

    def spelt_as_in(self, river: River) -> "Changes":
        """With each id as the river has it, so that 17 and 17.0 are one barrier."""

        def spelt(key: str) -> str:
            return str(river.ids[row_of(river, key)])

        lock_in = {spelt(key): name for key, name in self.lock_in.items()}
        lock_out = tuple(map(spelt, self.lock_out))
        if both := sorted(set(lock_in) & set(lock_out)):
            raise InputError(f"{quoted(both)} cannot be locked both in and out.")
        return Changes(lock_in, lock_out, tuple(e._replace(id=spelt(e.id)) for e in self.edits))

    def applied_to(self, river: River) -> Locked:
        for edit in self.edits:
            river = _edited(river, edit)
        forced = [action_called(river, row_of(river, k), name) for k, name in self.lock_in.items()]
        banned = np.isin(river.actions.barrier, [row_of(river, key) for key in self.lock_out])
        return Locked(river, np.array(sorted(forced), dtype=np.int64), np.flatnonzero(banned))

    def in_words(self) -> list[str]:
        must = [f"{key} ({name})" if name else key for key, name in self.lock_in.items()]
        lists = {"Must do": must, "Can't do": list(self.lock_out)}
        notes = [f"{heading}: {', '.join(ids)}." for heading, ids in lists.items() if ids]
        return notes + [f"Edited: {edit_in_words(edit)}." for edit in self.edits]


def edit_in_words(edit: Edit) -> str:
    where = f"{edit.id} ({edit.action})" if edit.action else edit.id
    return f"the {edit.field} of {where} is {edit.value:,.10g}"


def _edited(river: River, edit: Edit) -> River:
    most = {"cost": math.inf, "passability": 1.0}[edit.field]
    if not (0 <= edit.value <= most and math.isfinite(edit.value)):
        limits = "from 0 to 1 (or 0% to 100%)" if most == 1 else "from 0 up"
        raise InputError(f'The {edit.field} of "{edit.id}" must be {limits}, not {edit.value:g}.')
    row = row_of(river, edit.id)
    if edit.field == "cost":
        return _with_cost(river, row, edit)
    up, down = river.passability.copy(), river.passability_down.copy()
    after, after_down = river.actions.passability.copy(), river.actions.passability_down.copy()
    at, ups, downs = row, up, down
    if edit.action is not None:
        at, ups, downs = action_called(river, row, edit.action), after, after_down
    # A downstream passability follows, unless the data gave it a value of its own.
    downs[at] = np.where(downs[at] == ups[at], edit.value, downs[at])
    ups[at] = edit.value
    span = actions_at(river, row)
    after[span] = np.maximum(after[span], up[row])
    after_down[span] = np.maximum(after_down[span], down[row])
    actions = replace(river.actions, passability=after, passability_down=after_down)
    return replace(river, passability=up, passability_down=down, actions=actions)


def _with_cost(river: River, row: int, edit: Edit) -> River:
    actions, span = river.actions, actions_at(river, row)
    if span.start == span.stop:  # A price makes a barrier fixable.
        at = span.start
        return replace(
            river,
            actions=Actions(
                np.insert(actions.barrier, at, row),
                np.insert(actions.name, at, edit.action or "fix"),
                np.insert(actions.cost, at, edit.value),
                np.insert(actions.passability, at, 1.0, axis=0),
                np.insert(actions.passability_down, at, 1.0, axis=0),
            ),
        )
    if edit.action is None and span.stop - span.start > 1:
        raise InputError(
            f'"{edit.id}" has several actions: {quoted(actions.name[span])}. Say whose cost it is.'
        )
    cost = actions.cost.copy()
    cost[action_called(river, row, edit.action)] = edit.value
    return replace(river, actions=replace(actions, cost=cost))
