"""From flags to a scenario."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..engine import InputError, Scenario, barriers_where
from ..engine.area_reading import read_area
from ..engine.core.changes import Changes
from ..engine.core.problem import Edit, Problem
from ..engine.core.text import parse_amount
from ..engine.io.projects.archive import packed_manifest
from ..engine.whatif.areas.area import Area
from ..engine.whatif.scenario import USUAL_SOLVING
from .study_flags import Flags, numbers_in


def scenario_of(flags: Flags, saved: Scenario, problem: Problem) -> Scenario:
    """Flags add to a saved scenario's what-ifs, and take the place of its other choices."""
    given = {name: flags.get(name) for name in ("objective", "above", "max_projects", "also")}
    given |= {"rules": (*saved.rules, *flags.get("rule", ())), "keep": _keep(flags, saved)}
    given |= {"samples": flags.get("scenarios"), "seed": flags.get("scenario_seed")}
    given["within"] = flags.get("within")
    given["rank_by"] = flags.get("rank_by")
    if given["within"] is not None and given["also"] == "travel":
        raise InputError(
            "--within plans the roads alone, so does not go with --also travel, which is the mean "
            "time. Plan with --also travel, and score that list with evaluate --within."
        )
    if flags.get("balance") is not None:
        given["balance"] = tuple(goal.strip() for goal in flags["balance"].split(","))
    if flags["weights"]:
        given["weights"] = tuple(numbers_in(flags["weights"], "--weights"))
    edits = tuple(
        _edit(text, field, problem)
        for field in ("cost", "passability")
        for text in flags.get(field, ())
    )
    all_edits = (*saved.changes.edits, *edits)
    by_filter = Changes(
        dict.fromkeys(_matching(flags.get("lock_in_where", ()), problem, all_edits)),
        _matching(flags.get("lock_out_where", ()), problem, all_edits),
    )
    by_id = Changes(
        dict(_site(text, problem) for text in flags.get("lock_in", ())),
        flags.get("lock_out", ()),
        edits,
    )
    changes = saved.changes.then(by_filter.spelt_as_in(problem)).then(by_id.spelt_as_in(problem))
    chosen = {name: value for name, value in given.items() if value is not None}
    changes = replace(changes, area=_area(flags, saved.area, problem))
    return replace(saved, **chosen, **_solving(flags), **vars(changes))


def _solving(flags: Flags) -> dict[str, Any]:
    """Another method or accuracy starts afresh, since the saved choices may not go with it."""
    given = {name: flags.get(name, usual) for name, usual in USUAL_SOLVING.items()}
    changed = {name: value for name, value in given.items() if value is not USUAL_SOLVING[name]}
    return given if changed.keys() - {"time_limit"} else changed


def with_its_what_ifs(flags: Flags) -> Flags:
    """A packed project's scenario stands in for --scenario, so the sender's plan comes out."""
    path = Path(flags.get("study") or "")
    if path.suffix.lower() != ".zip" or "scenario" not in flags or flags["scenario"]:
        return flags
    if packed_manifest(path).scenario is None:
        return flags
    click.echo(
        f"note: Starting from the question and what-ifs saved in {path.name}. Flags add to them, "
        "and --scenario takes their place.",
        err=True,
    )
    return flags | {"scenario": path}


def _keep(flags: Flags, saved: Scenario) -> float | None:
    if (text := flags.get("keep")) is None:
        return None
    if flags.get("also") is None and saved.also is None:
        raise InputError("--keep needs a second goal: give --also.")
    if (share := parse_amount(text, 1.0)) > 1:
        raise InputError(f'--keep takes a share such as 90% or 0.9, not "{text}".')
    return share


def _area(flags: Flags, saved: Area | None, problem: Problem) -> Area | None:
    file, where, only_inside = flags.get("area"), flags.get("area_where"), flags.get("only_inside")
    area = read_area(problem, file, where or ()) if file or where else saved
    if only_inside and area is None:
        raise InputError("--only-inside needs an area: give --area or --area-where.")
    return replace(area, only_inside=True) if area and only_inside else area


def _matching(
    conditions: Sequence[str], problem: Problem, edits: Sequence[Edit]
) -> tuple[str, ...]:
    if not conditions:
        return ()
    edited = Changes(edits=tuple(edits)).spelt_as_in(problem).applied_to(problem).problem
    return tuple(key for text in conditions for key in barriers_where(edited, text))


def _site(text: str, problem: Problem) -> tuple[str, str | None]:
    """From ID, ID:ACTION or ID=ACTION; an id may itself hold either sign."""
    at = max(text.rfind(":"), text.rfind("="))
    return (text, None) if at < 0 or text in problem.row_by_id else (text[:at], text[at + 1 :])


def _edit(text: str, field: str, problem: Problem) -> Edit:
    where, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f'--{field} takes ID=VALUE or ID:ACTION=VALUE, not "{text}".')
    return Edit(
        *_site(where, problem), field, parse_amount(value, 1.0 if field == "passability" else None)
    )
