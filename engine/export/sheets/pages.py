"""A printable page for each project of a plan, in one HTML file that needs no network."""

import textwrap
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted
from ...core.frontier import Frontier
from ...core.plan import Plan
from ...core.project_table import wrapped
from ...presentation.presenter import Presenter
from ...presentation.reasons.benefits import on_benefits, on_project
from ...presentation.reasons.stretches import lines_of
from ...presentation.sentences import on_what_ifs
from ...presentation.views import Facts
from ...whatif.metrics import check_same_study
from ..table_files import check_format, whole_file
from ..templating import render
from .maps import SheetMaps
from .stories import Story, stories_of

# What one page holds while leaving room for its maps.
_OWN_LINES, _OWN_LINE_LETTERS = 33, 36
_NOTE_LINES, _NOTE_LINE_LETTERS = 11, 135


def write_sheets(
    presenter: Presenter[Any, Any], frontier: Frontier, plan: Plan, path: Path
) -> None:
    """The project that matters most comes first, as in the plan's table."""
    check_format(path, (".html", ".htm"))
    check_same_study(frontier, plan)
    if not len(plan.chosen):
        raise InputError("This plan has no projects, so there are no sheets. Raise the budget.")
    problem, table, geometry = plan.problem, plan.to_dataframe(), presenter.geometry()
    rows = np.array([problem.row_by_id[key] for key in table["id"]])
    is_river = "streams" in presenter.traits
    maps = SheetMaps(geometry, problem.labels, rows, len(problem), is_river)
    stories = stories_of(presenter, frontier, plan, geometry, rows)
    lines, benefits = lines_of(plan), on_benefits(plan)
    notes, places = _Notes(plan), problem.sites[["lon", "lat"]].to_numpy(float)
    projects = table[["id", "name", "type", "action", "cost", "loss_if_dropped"]].to_dict("records")
    sheets = (
        {
            "title": _cut(project["name"] or project["id"], 110),
            "what": _what(project, story),
            "place": _place(*places[row]) if geometry.style != "schematic" else "",
            "cost": presenter.money(project["cost"]),
            "adds": presenter.in_words(project["loss_if_dropped"]) + presenter.measure.qualifier,
            "story": story,
            "benefits": on_project(benefits, plan, project["id"]),
            "map": maps.of(row, story.opened, story.tones, lines.get(project["id"])),
            "own": _own_columns(problem.user_columns.iloc[row : row + 1]),
            "notes": notes.of(project["id"], story),
        }
        for row, project, story in zip(rows.tolist(), projects, stories, strict=True)
    )
    budget = [] if plan.budget is None else [f"budget {presenter.money(plan.budget)}"]
    page = render(
        "sheets.html",
        title=f"{problem.labels.name}: project sheets",
        study=_cut(problem.labels.name + (f", above {plan.above}" if plan.above else ""), 70),
        is_synthetic=problem.labels.synthetic,
        is_river=is_river,
        benefit=benefits.summary,
        noun=problem.noun,
        count=len(rows),
        locator=maps.shared_locator(),
        map_note=geometry.note,
        sheets=sheets,
        footer="; ".join([presenter.summary(plan), *budget, presenter.quality(plan)]),
        today=f"{date.today():%d %B %Y}",
    )
    with whole_file(path) as draft:
        draft.write_text(page, encoding="utf-8")


def _cut(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _what(project: dict[Any, Any], story: Story) -> str:
    action = project["action"][:1].upper() + project["action"][1:]
    parts = (action, project["type"], project["name"] and project["id"], story.stream)
    return " · ".join(_cut(part, 48) for part in parts if part)


def _place(lon: float, lat: float) -> str:
    if np.isnan(lon):
        return "No coordinates: drawn at a neighbour"
    lon = wrapped(np.array([lon]))[0]
    return f"{abs(lat):.5f}° {'NS'[int(lat < 0)]}, {abs(lon):.5f}° {'EW'[int(lon < 0)]} (WGS 84)"


def _own_columns(row: pd.DataFrame) -> tuple[Facts, int]:
    """The filled cells that fit on the page, and how many more there are."""
    cells = [
        (_cut(str(name), 30), _cut(_cell_in_words(cell), 100))
        for name, cell in zip(row.columns, row.astype(object).iloc[0], strict=True)
        if pd.isna(cell) is not True and str(cell).strip()
    ]
    lines = np.cumsum([len(textwrap.wrap(" ".join(cell), _OWN_LINE_LETTERS)) for cell in cells])
    shown = int(np.searchsorted(lines, _OWN_LINES, side="right"))
    return cells[:shown], len(cells) - shown


def _cell_in_words(cell: Any) -> str:
    """No separators go into a whole number, which may be a year or a code."""
    if isinstance(cell, float) and np.isfinite(cell):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.8g}"
    return str(cell)


class _Notes:
    """The assumptions that bear on each project: its own first, then the whole study's."""

    def __init__(self, plan: Plan) -> None:
        report = plan.problem.report
        self._findings: dict[str, list[str]] = {}
        for finding in report.findings:
            if finding.id and finding.kind != "assumed":
                self._findings.setdefault(finding.id, []).append(finding.text)
        self._general = [*on_benefits(plan).notes, *on_what_ifs(plan), *report.assumptions]
        if count := len(report.questions):
            self._general.insert(0, f"Reading the data left {counted(count, 'open question')}.")

    def of(self, site_id: str, story: Story) -> tuple[list[str], int]:
        """Those that fit on the page, and how many more there are."""
        general = self._general
        if story.cost_note != "cost":  # How the cost was made up must not be left off.
            general = sorted(general, key=lambda note: "cost" not in note.lower())
        notes = [*story.notes, *self._findings.get(site_id, []), *general]
        notes = [_cut(note, 3 * _NOTE_LINE_LETTERS) for note in notes]
        lines = np.cumsum([-(-len(note) // _NOTE_LINE_LETTERS) for note in notes])
        shown = int(np.searchsorted(lines, _NOTE_LINES, side="right"))
        return notes[:shown], len(notes) - shown
