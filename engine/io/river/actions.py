"""What can be done at each barrier: from an actions file, a cost column, or §3.7's defaults."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from ...core.cells.column import id_keys
from ...core.errors import counted
from ...river.model.river import BarrierActions
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ..formats.table import Table
from ..known import WORDS
from ..log import ImportLog
from ..meanings.words import has_type
from ..tables.columns import Found
from ..tables.values import read_amounts, read_ids
from .barriers import Barriers, passabilities, said_unknown
from .costs.estimating import OFFER
from .inventory.stakes import Stakes


def read_actions(
    file: tuple[Table, Found],
    barriers: Barriers,
    repeated: set[str],
    species: list[str],
    stakes: Stakes,
) -> BarrierActions:
    """Rows without a cost are kept, with NaN: they still say that the file speaks for a barrier."""
    (table, found), log = file, stakes.log
    ids = read_ids(table, found["id"], log)
    keys = id_keys(ids)
    barrier = pd.Index(id_keys(barriers.id), object).get_indexer(pd.Index(keys, object))
    names = table.texts(found.get("action"))
    after = passabilities(table, found, "passability", species, log)
    cost = read_amounts(table, found["cost"], log, unknown_if_minus_one=True)
    is_unknown = said_unknown(table, found, "passability", species, after)
    is_unsure = np.isnan(after).any(axis=1) & ~has_type(names, WORDS["clearing"])
    is_unsure &= is_unknown | (names != "")
    unnamed = (names == "") & (barrier >= 0)
    names[unnamed] = _names(barriers, barrier[unnamed], after[unnamed])
    action, spellings = pd.factorize(names)
    action = pd.factorize(np.array([name.casefold() for name in spellings], object))[0][action]
    twice = pd.Series(barrier * len(spellings) + action).duplicated()
    rows = table.frame.index
    for at in np.flatnonzero(barrier < 0):
        if keys[at] in repeated:
            message = f'several barriers are called "{ids[at]}". Give each its own id.'
            log.fault(table, rows[at], found["id"], message)
        else:
            log.fault(table, rows[at], found["id"], f'no barrier is called "{ids[at]}".')
    for at in np.flatnonzero(twice.to_numpy(bool) & (barrier >= 0)):
        message = f'"{ids[at]}" has the action "{names[at]}" twice. Give each its own name.'
        log.fault(table, rows[at], found.get("action", found["id"]), message)
    log.faults.raise_any()
    for at in np.flatnonzero(is_unsure & ~np.isnan(cost)):
        outcome = "is not offered" if is_unknown[at] else "is taken to let all fish pass"
        message = (
            f'{ids[at]}: "{names[at]}" has no known passability, and {outcome}. '
            f"Give it one in {table.name}, {table.place(rows[at])}."
        )
        swing = 1 - np.nan_to_num(barriers.passability[barrier[at]]).min()
        stakes.note("action_outcome", message, barriers, barrier[at], chance=1, swing=swing)
    # With nothing to show for it, such an action gets no estimate either.
    cost[is_unsure & is_unknown], after[is_unsure & is_unknown] = np.nan, 0.0
    down = passabilities(table, found, "passability_down", species, log)
    return BarrierActions(barrier.astype(np.int64), names, cost, after, down)


def all_actions(
    barriers: Barriers, listed: BarrierActions | None, *, has_costs: bool, log: ImportLog
) -> BarrierActions:
    """The checked actions of barriers whose passabilities are all known."""
    if listed is None and not has_costs:
        actions = _default_actions(barriers, log)
    else:
        actions = _from_cost_column(barriers, listed, log)
    actions = actions.take(barriers.absence[actions.site] == "")
    actions = _without_waterfalls(actions, barriers, log)
    actions = _without_protected(actions, barriers, log)
    is_blocking = (barriers.passability.min(axis=1) < 1) & (barriers.absence == "")
    if not len(actions) and is_blocking.any():
        log.note(
            "no_projects",
            "No barrier can be fixed, so every plan is empty: those that block have no cost, or "
            "are natural or kept.",
            *([OFFER] * (has_costs and not log.settings.estimate_costs)),
            stake=0.0,
            share=0.5,
        )
    return _never_lowering(actions, barriers, log)


def joined_actions(parts: list[BarrierActions]) -> BarrierActions:
    return BarrierActions(
        *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(BarrierActions))
    )


def _names(barriers: Barriers, rows: Ints, after: Floats) -> Texts:
    least = np.nan_to_num(after, nan=1.0).min(axis=1)
    kinds = np.where(barriers.type[rows] == "", "", barriers.kind[rows])
    names = np.select([kinds == "dam", kinds == "crossing"], ["remove", "replace"], "fix").astype(
        object
    )
    names[least < 1] = [f"improve to {100 * share:.4g}%" for share in least[least < 1]]
    return names


def offer(barriers: Barriers, rows: Ints, cost: Floats, after: Floats) -> BarrierActions:
    names = _names(barriers, rows, after)
    return BarrierActions(rows, names, cost, after, np.full_like(after, np.nan))


def _default_actions(barriers: Barriers, log: ImportLog) -> BarrierActions:
    settings = log.settings
    is_dam = barriers.is_dam
    steps = list(zip(settings.dam_passabilities, settings.dam_costs, strict=True))
    lowest = np.minimum(barriers.passability, barriers.passability_down).min(axis=1)
    parts = []
    for applies, (after, cost) in [
        (~is_dam, (1.0, settings.crossing_cost)),
        *((is_dam, s) for s in steps),
    ]:
        rows = np.flatnonzero(applies & (lowest < after))
        raised = np.full(barriers.passability[rows].shape, after)
        parts.append(offer(barriers, rows, np.full(len(rows), cost), raised))
    log.assume(
        "No costs were given, so costs are relative: a crossing becomes fully passable for "
        f"{settings.crossing_cost:g}; a dam goes to "
        + ", ".join(f"{after:g} for {cost:g}" for after, cost in steps)
        + "."
    )
    return joined_actions(parts)


def _from_cost_column(
    barriers: Barriers, listed: BarrierActions | None, log: ImportLog
) -> BarrierActions:
    """The actions file speaks for the barriers that it lists, the cost column for the others."""
    priced = ~np.isnan(barriers.cost)
    if listed is not None:
        overruled = priced & np.isin(np.arange(len(barriers)), listed.site)
        if overruled.any():
            count = counted(overruled.sum(), "barrier")
            log.assume(f"The actions file takes the place of the cost column at {count}.")
        priced &= ~overruled
    rows = np.flatnonzero(priced)
    actions = offer(barriers, rows, barriers.cost[rows], barriers.passability_after[rows])
    if listed is not None:
        _note(listed, np.isnan(listed.cost), barriers, "has no cost, so is not offered", log)
        actions = joined_actions([actions, listed.take(~np.isnan(listed.cost))])
    _note(actions, actions.cost == 0, barriers, "costs 0, so is free", log)
    if (actions.cost == 0).any():
        log.assume(f"A cost of 0 means free ({counted((actions.cost == 0).sum(), 'action')}).")
    if np.isnan(actions.passability).any():
        log.assume("An action with no passability of its own makes its barrier fully passable.")
    blocking = barriers.passability.min(axis=1) < 1
    blocking[actions.site] = False
    if blocking.any():
        log.assume(f"A barrier with no cost cannot be fixed ({blocking.sum():,} of them).")
    return replace(actions, passability=np.nan_to_num(actions.passability, nan=1.0))


def _without_waterfalls(
    actions: BarrierActions, barriers: Barriers, log: ImportLog
) -> BarrierActions:
    natural = barriers.is_natural
    if log.settings.fix_waterfalls or not natural.any():
        return actions
    log.assume(f"Natural barriers block and cannot be fixed ({natural.sum():,} of them).")
    _note(actions, natural[actions.site], barriers, "is not offered at a natural barrier", log)
    return actions.take(~natural[actions.site])


def _without_protected(
    actions: BarrierActions, barriers: Barriers, log: ImportLog
) -> BarrierActions:
    is_kept = (barriers.protection != "") & (barriers.absence == "")
    for cause in sorted(set(barriers.protection[is_kept])):
        count = counted((barriers.protection[is_kept] == cause).sum(), "barrier")
        log.assume(
            f"A barrier whose {cause} is kept on purpose, and is never fixed ({count}).", "declared"
        )
    _note(actions, is_kept[actions.site], barriers, "is not offered at a barrier that is kept", log)
    return actions.take(~is_kept[actions.site])


def _never_lowering(actions: BarrierActions, barriers: Barriers, log: ImportLog) -> BarrierActions:
    now, now_down = (p[actions.site] for p in (barriers.passability, barriers.passability_down))
    lowers = (actions.passability < now) | (actions.passability_down < now_down)
    what = "would lower a passability, which stays as it is"
    _note(actions, lowers.sum(axis=1) > 0, barriers, what, log)
    after = np.maximum(actions.passability, now)
    down = np.where(np.isnan(actions.passability_down), after, actions.passability_down)
    return replace(actions, passability=after, passability_down=np.maximum(down, now_down))


def _note(
    actions: BarrierActions, which: Flags, barriers: Barriers, what: str, log: ImportLog
) -> None:
    for row, name in zip(actions.site[which], actions.name[which], strict=True):
        message = f'{barriers.id[row]}: "{name}" {what}.'
        log.note_at("action", message, barriers.lon_lat[row], barriers.id[row])
