"""The work in a project, and merging two tabs' changes to it. Other keys are the page's business.

Nothing is lost in a merge. Where two changes collide, the one that was saved first stands, and the
other is kept as a named scenario.
"""

import json
from dataclasses import replace
from itertools import count
from typing import Any

from ...engine import InputError
from ...engine.io.projects.manifest import Manifest
from ...engine.kinds import KIND_OF_OBJECTIVE
from ...engine.whatif.scenario import as_dict, from_dict

Saved = dict[str, Any]
"""A scenario, with the keys of its file."""
_WhatIfs = dict[tuple[Any, ...], Any]
_SINGLE_WHAT_IFS = (
    "weights",
    "max_projects",
    "area",
    "also",
    "keep",
    "balance",
    "samples",
    "seed",
    "within",
    "rank_by",
)


def kind_of(scenario: Saved | None) -> str:
    """The view that a scenario is for, or "" if it does not say."""
    kind = KIND_OF_OBJECTIVE.get(str((scenario or {}).get("objective")))
    return kind.name if kind else ""


def merged(base: Manifest, mine: Manifest, theirs: Manifest) -> Manifest:
    """The changes from `base` to `mine`, made to `theirs`. The question and the view are mine."""
    if theirs.scenario is None and not theirs.scenarios:
        return mine  # It is new, or was damaged. Nobody has deleted what it lacks.
    named = tuple(s for s in theirs.scenarios if s in mine.scenarios or s not in base.scenarios)
    for scenario in mine.scenarios:
        if scenario not in base.scenarios:
            named = _with(named, scenario)
    result, before, own = mine, _current(base), _current(mine)
    for kind, other in _current(theirs).items():
        if _what_ifs(other) is None:
            continue  # with_unreadable_kept sees to it.
        scenario, spare = _merged(before.get(kind), own.get(kind, other), other)
        if scenario != own.get(kind):
            result = _showing(result, kind, scenario)
        if spare:
            named = _with(named, spare | {"name": _copy_name(spare, "in conflict")})
    return replace(result, scenarios=named)


def with_unreadable_kept(old: Manifest, new: Manifest) -> Manifest:
    """`new`, with a named copy of each current scenario that it replaces and no page could show."""
    named, staying = new.scenarios, _current(new)
    for kind, scenario in _current(old).items():
        if scenario != staying.get(kind) and _what_ifs(scenario) is None:
            named = _with(named, scenario | {"name": _copy_name(scenario, "as it was saved")})
    return replace(new, scenarios=named)


def _copy_name(scenario: Saved, why: str) -> str:
    return f"{scenario.get('name') or 'What-ifs'}, {why}"


def _with(named: tuple[Saved, ...], scenario: Saved) -> tuple[Saved, ...]:
    """With the scenario once, numbered if its name is another's."""
    taken = [each.get("name") for each in named if kind_of(each) == kind_of(scenario)]
    numbers, copy = count(2), scenario
    while copy not in named and copy.get("name") in taken:
        copy = scenario | {"name": f"{scenario.get('name')} ({next(numbers)})"}
    return named if copy in named else (*named, copy)


def _parked(work: Manifest) -> dict[str, dict[str, Any]]:
    """By kind, the state of the views that are not on screen."""
    parked = work.view.get("parked")
    views = parked.items() if isinstance(parked, dict) else ()
    return {k: v for k, v in views if isinstance(v, dict) and isinstance(v.get("scenario"), dict)}


def _current(work: Manifest) -> dict[str, Saved]:
    """The scenario of each view."""
    current = {
        kind: view["scenario"] | {"fingerprint": view.get("fingerprint") or ""}
        for kind, view in _parked(work).items()
    }
    return current | ({kind_of(work.scenario): work.scenario} if work.scenario else {})


def _showing(work: Manifest, kind: str, scenario: Saved) -> Manifest:
    if kind == kind_of(work.scenario):
        return replace(work, scenario=scenario)
    parked = _parked(work)
    view = parked.get(kind, {}) | {"scenario": scenario, "fingerprint": scenario.get("fingerprint")}
    return replace(work, view=work.view | {"parked": parked | {kind: view}})


def _merged(base: Saved | None, mine: Saved, theirs: Saved) -> tuple[Saved, Saved | None]:
    """One view's scenario, and any that must be kept beside it for a change that it lacks."""
    before, own, other = _what_ifs(base) or {}, _what_ifs(mine), _what_ifs(theirs) or {}
    if own is None:
        return theirs, mine
    taken = [key for key in other | before if other.get(key) not in (before.get(key), own.get(key))]
    # Numbers that were given for another reading of the data may be in other units.
    is_same_data = mine.get("fingerprint") == theirs.get("fingerprint")
    collides = any(own.get(key) != before.get(key) for key in taken)
    if not is_same_data and any(key[0] != "lock" for key in taken):
        return theirs, mine
    if not taken:
        return mine, None
    both = {
        k: v for k, v in (own | {key: other.get(key) for key in taken}).items() if v is not None
    }
    return _with_what_ifs(mine, both), mine if collides else None


def _what_ifs(scenario: Saved | None) -> _WhatIfs | None:
    """Each thing that can be changed by itself; None if the scenario cannot be read."""
    try:
        saved = json.loads(json.dumps(as_dict(from_dict(scenario))))
    except InputError:
        return None
    parts: _WhatIfs = {("lock", key): [action] for key, action in saved["lock_in"].items()}
    parts |= {("lock", key): "out" for key in saved["lock_out"]}
    parts |= {("edit", e["id"], e["action"], e["field"]): e for e in saved["edits"]}
    parts |= {("rule", rule): rule for rule in saved.get("rules", ())}
    return parts | {(key,): saved[key] for key in _SINGLE_WHAT_IFS if saved.get(key) is not None}


def _with_what_ifs(scenario: Saved, parts: _WhatIfs) -> Saved:
    locks = {key[1]: value for key, value in parts.items() if key[0] == "lock"}
    return (
        {key: value for key, value in scenario.items() if key not in _SINGLE_WHAT_IFS}
        | {key[0]: value for key, value in parts.items() if key[0] in _SINGLE_WHAT_IFS}
        | {
            "lock_in": {key: lock[0] for key, lock in locks.items() if lock != "out"},
            "lock_out": [key for key, lock in locks.items() if lock == "out"],
            "edits": [value for key, value in parts.items() if key[0] == "edit"],
            "rules": [value for key, value in parts.items() if key[0] == "rule"],
            "refined": [],
        }
    )
