"""Solving the plans that a file holds, and writing it."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, counted, quoted
from ...core.frontier import Frontier, check_amount
from ...core.problem import Problem
from ...io.study.study import Study
from ...presentation.geometry import RAMP_STOPS
from ...presentation.places.surroundings import surroundings
from ...presentation.presenter import Presenter
from ...presentation.sentences import ranking_key
from ...presentation.slider import opening_budget
from ...presentation.views import SHADES
from ...runtime.progress import Progress
from ...whatif.rankings import Ranking
from ..drawing import Drawing, draw
from ..table_files import check_format, whole_file
from ..templating import render
from . import statements
from .bundle import page_parts, squeezed
from .choosing import budgets_for, lies_within, main_tributaries, stream_at
from .differences import Differences

PresenterFor = Callable[[Frontier], Presenter[Any, Any]]
MOST_PLANS = 2_000
_PLANS, _PLANS_UNDER_RULES = 300, 40
_TRIBUTARY_SHARE = 0.2


@dataclass(frozen=True)
class Contents:
    """What the sender chose: see `write_explorer`."""

    budget: float | None
    columns: tuple[str, ...]
    with_notes: bool
    tributaries: tuple[str, ...] | None
    plans: int | None
    study: Study | None = None
    rank_by: str | None = None


def write_explorer_page(
    presenter_for: PresenterFor,
    frontier: Frontier,
    contents: Contents,
    path: Path,
    progress: Progress,
) -> None:
    check_format(path, (".html",))
    if frontier.is_provisional:
        raise InputError("A first look's plans are not finished. Share the frontier that it is of.")
    own = column_numbers(frontier.problem, contents.columns)
    count, feet = _count(frontier, contents.plans), _feet(frontier, contents.tributaries)
    if contents.budget is not None:
        check_amount("budget", contents.budget)
    frontier = frontier.for_every_budget()
    frontier.prepare(progress)
    presenter = presenter_for(frontier)
    budget = _opening(presenter, frontier, contents.budget)
    plan, geometry = frontier.at_budget(budget), presenter.geometry()
    places = surroundings(frontier.problem, geometry, contents.study, contents.columns)
    drawing = draw(geometry, places)
    work = 1 + _TRIBUTARY_SHARE * len(feet)
    solver = _Scopes(presenter_for, drawing, own, contents.rank_by, progress, work)
    scopes, left_out = [solver.solved(frontier, count, budget, 1)], []
    for foot in feet:
        try:
            few = max(round(count * _TRIBUTARY_SHARE), 2)
            scopes.append(solver.solved(frontier.above(foot), few, None, _TRIBUTARY_SHARE))
        except InputError:
            if contents.tributaries is not None:
                raise
            left_out.append(foot)
    progress("Writing the file", 1)
    remarks = statements.remarks_on(plan, with_notes=contents.with_notes)
    if left_out:
        remarks.append(f"No plan was found under these rules above {quoted(left_out)}.")
    terms = statements.terms_of(presenter, plan, frontier.terms.rules)
    cautions = statements.cautions_for(presenter, plan, with_notes=contents.with_notes)
    notes = [*(f"{badge}." for badge in presenter.scope().badges), *terms, *cautions, *remarks]
    study = _study(presenter, frontier, drawing) | {"ownColumns": len(own), "notes": notes}
    # A formula can name columns that the sender chose to keep back.
    is_own = contents.rank_by is not None
    study["ranking"] = ("The sender's ranking", "") if is_own else ranking_key(Ranking(frontier))
    held = {"study": study, "scopes": scopes}
    page = render(
        "explorer.html",
        **page_parts(),
        scope=presenter.scope(),
        goal=presenter.objective_titles.get(frontier.objective.name, ""),
        figures=presenter.headline(plan),
        budget=presenter.exact_money(budget),
        holds=_holds(scopes),
        made=f"{date.today().day} {date.today():%B %Y}",
        terms=terms,
        cautions=cautions,
        remarks=remarks,
        parts={
            "plans": squeezed(json.dumps(held, separators=(",", ":"), allow_nan=False).encode()),
            "floods": squeezed(json.dumps(presenter.floods()).encode()),
            "sites": squeezed(drawing.sites),
            "vertices": squeezed(drawing.vertices),
        },
    )
    with whole_file(path) as draft:
        draft.write_bytes(page.encode())


def column_numbers(problem: Problem, names: Iterable[str]) -> list[int]:
    """Where these are among the user's own columns."""
    theirs, names = list(problem.user_columns.columns), list(dict.fromkeys(names))
    if unknown := [name for name in names if name not in theirs]:
        offer = (
            f"Its own columns are {quoted(theirs, 40)}." if theirs else "It has none of its own."
        )
        raise InputError(f"The study has no column {quoted(unknown)} to share. {offer}")
    return [theirs.index(name) for name in names]


def _count(frontier: Frontier, plans: int | None) -> int:
    if plans is None:
        return _PLANS_UNDER_RULES if frontier.planner.is_ruled else _PLANS
    if not (isinstance(plans, int | np.integer) and 2 <= plans <= MOST_PLANS):
        raise InputError(f"A file holds from 2 to {MOST_PLANS:,} budgets, not {plans}.")
    return int(plans)


def _feet(frontier: Frontier, asked: tuple[str, ...] | None) -> list[str]:
    if asked is None:
        return main_tributaries(frontier)
    for foot in asked:
        frontier.above(foot)  # It refuses an unknown id, and any but a river.
        if not lies_within(frontier, foot):
            raise InputError(f'"{foot}" is not in the tributary that is being shared.')
    return list(dict.fromkeys(asked))


def _opening(presenter: Presenter[Any, Any], frontier: Frontier, asked: float | None) -> float:
    if asked is not None:
        return float(asked) if np.isfinite(asked) else frontier.total_cost
    return max(opening_budget(frontier, presenter.opening_share), frontier.least_budget)


@dataclass
class _Scopes:
    """Solves the whole, then each tributary, with one measure of progress."""

    presenter_for: PresenterFor
    drawing: Drawing
    own: list[int]
    rank_by: str | None
    progress: Progress
    work: float
    done: float = 0.0

    def solved(
        self, frontier: Frontier, count: int, opening: float | None, work: float
    ) -> dict[str, Any]:
        presenter, before = self.presenter_for(frontier), self.done
        self.done += work
        opening = _opening(presenter, frontier, opening)
        budgets = budgets_for(frontier, count, opening)
        run = Differences(presenter, self.drawing.geometry.ramp, self.own)
        ranking = Ranking(frontier, self.rank_by)
        for number, budget in enumerate(budgets):
            self.progress("Solving budgets", (before + work * number / len(budgets)) / self.work)
            try:
                # A plain list cannot follow rules.
                ranked = None if frontier.planner.is_ruled else ranking.at_budget(budget)
                run.add(frontier.at_budget(budget), ranked)
            except InputError:  # Under rules, the search can find no plan for some budget.
                if budget == opening or not frontier.planner.is_ruled:
                    raise
        plan = frontier.at_budget(opening)
        scope = presenter.scope()
        return {
            "foot": plan.above,
            "stream": stream_at(frontier),
            **{name: getattr(scope, name) for name in ("title", "size", "lead", "note")},
            "links": scope.links._asdict(),
            "box": _box(frontier, self.drawing),
            "totalText": presenter.money(frontier.total_cost, short=True),
            "opening": [step["budget"] for step in run.steps].index(opening),
            **{name: getattr(run, name) for name in ("rows", "columns", "steps", "ramps")},
            "guarded": list(run.guarded.items()),
        }


def _box(frontier: Frontier, drawing: Drawing) -> list[float]:
    """West, south, east and north of the sites that are being planned."""
    rows = frontier.rows_in_play
    if frontier.changes.area:
        points = drawing.geometry.lon_lat[: len(frontier.problem)][rows][
            frontier.sites_inside[rows]
        ]
        if np.isfinite(points).any():
            low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
            margin = 0.1 * (high - low)
            return np.r_[low - margin, high + margin].clip((-540, -85) * 2, (540, 85) * 2).tolist()
    return drawing.box(rows)


def _study(presenter: Presenter[Any, Any], frontier: Frontier, drawing: Drawing) -> dict[str, Any]:
    """What the map's and the table's scripts need once."""
    problem, geometry, area = frontier.problem, drawing.geometry, frontier.changes.area
    labels, polygon = problem.labels, getattr(area, "polygon", "")
    return {
        "study": "held",
        "name": labels.name,
        "kind": problem.kind,
        "traits": sorted(presenter.traits),
        "style": geometry.style,
        "note": geometry.note,
        "ramp": [*zip(RAMP_STOPS, geometry.ramp, strict=True)],
        "shades": SHADES,
        "box": drawing.box(slice(None)),
        "lengthUnit": labels.length_unit,
        "relativeCosts": labels.relative_costs,
        "siteCount": len(problem),
        "mustDo": list(frontier.changes.lock_in),
        "cantDo": list(frontier.changes.lock_out),
        "polygon": polygon,
        "inArea": np.flatnonzero(frontier.sites_inside).tolist() if area and not polygon else [],
        "axis": presenter.measure.axis,
        "currency": presenter.money(1).partition("1")[::2],
        "effect": presenter.effect[:2],
        "namesActions": presenter.names_actions,
        "meanings": presenter.column_meanings(),
    }


def _holds(scopes: list[dict[str, Any]]) -> str:
    whole, *parts = (len(scope["steps"]) for scope in scopes)
    tributaries = counted(len(parts), "tributary", "tributaries")
    more = f", and {sum(parts):,} more for {tributaries}" if parts else ""
    return f"plans solved for {counted(whole, 'budget')}{more}"
