"""Plans as tables and map layers, each with what it should say about itself."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..core.errors import InputError
from ..core.plan import Plan
from ..core.problem import Problem
from ..core.project_table import beside
from ..io.project_list import PLAN_SHEET
from ..io.tables.crs import LON_LAT
from ..presentation.presenter import Presenter
from ..presentation.reasons.benefits import MEANINGS, figures_of_benefits, on_benefits
from ..presentation.reasons.stretches import lines_of, stretch_meanings
from ..presentation.rules import SERVES, figures_of_terms, on_terms
from ..presentation.sentences import NOT_ADDITIVE, on_what_ifs
from ..whatif.areas.totals import how_gain_is_shared
from ..whatif.phases import Phase
from .gpx import write_plan_gpx
from .table_files import (
    FORMATS,
    MAP_FORMATS,
    Sections,
    as_points,
    check_format,
    check_located,
    write_table,
)

if TYPE_CHECKING:
    import geopandas as gpd

PLAN_FORMATS = (*FORMATS, ".gpx")
_STRETCHES = "Stretches"


def write_plans(
    presenter: Presenter[Any, Any],
    plans: Sequence[Plan],
    path: Path,
    totals: dict[str, pd.DataFrame] | None = None,
) -> None:
    """Several plans go in one table, told apart by a first column, budget."""
    check_format(path, PLAN_FORMATS)
    if path.suffix.lower() == ".gpx":
        if len(plans) > 1:
            raise InputError("A GPX file is for one budget.")
        return write_plan_gpx(presenter, plans[0], path)
    tables = [plan.to_dataframe() for plan in plans]
    if len(plans) > 1:
        for plan, table in zip(plans, tables, strict=True):
            table.insert(0, "budget", plan.budget)
    return _write(presenter, pd.concat(tables, ignore_index=True), plans, path, totals)


def write_phases(presenter: Presenter[Any, Any], phases: Sequence[Phase], path: Path) -> None:
    """The last year's plan, with the year in which each project starts."""
    plans = [phase.plan for phase in phases]
    years = {p.id: year for year, phase in enumerate(phases, start=1) for p in phase.projects}
    table = plans[-1].to_dataframe()
    table.columns = beside(["year"], list(table.columns))
    table.insert(0, "year", table["id"].map(years))
    _write(presenter, table.sort_values("year", kind="stable"), plans, path)


def _write(
    presenter: Presenter[Any, Any],
    table: pd.DataFrame,
    plans: Sequence[Plan],
    path: Path,
    totals: dict[str, pd.DataFrame] | None = None,
) -> None:
    if path.suffix.lower() in MAP_FORMATS:
        check_located(plans[0].problem)
    theirs = list(table.columns)[table.shape[1] - plans[0].problem.user_columns.shape[1] :]
    about = dict(about_plans(presenter, plans))
    if totals and path.suffix.lower() == ".xlsx":
        about["Totals"] = [("gain", how_gain_is_shared(plans[0]))]
    if path.suffix.lower() == ".gpkg":
        # A programme's table holds only the last of its plans.
        listed = plans if len(table) > len(plans[-1].chosen) else plans[-1:]
        totals = {_STRETCHES: _as_lines(table, listed)} if any(map(lines_of, listed)) else None
    write_table(table, path, PLAN_SHEET, about, theirs, totals)


def about_plans(presenter: Presenter[Any, Any], plans: Sequence[Plan]) -> Sections:
    first, labels = plans[0], plans[0].problem.labels
    cost_unit = labels.currency or ("relative" if labels.relative_costs else "as in the input")
    settings = [
        ("Study", labels.name),
        ("Objective", first.objective.name),
        *presenter.settings(first),
    ]
    sections = {"Settings": [*settings, ("Cost unit", cost_unit)]}
    for number, plan in enumerate(plans, start=1):
        sections["Result" if len(plans) == 1 else f"Result {number}"] = [
            ("Budget", plan.budget),
            ("Cost", plan.cost),
            ("Projects", len(plan.actions)),
            *_estimates_in(plan) * presenter.has_estimates,
            ("Value with no action", plan.baseline),
            ("Value", plan.value),
            *zip(("95% interval, low", "95% interval, high"), plan.interval or (), strict=False),
            *((f"Score for {name}", score) for name, score in plan.scores.items()),
            *((f"Value for {name}", value) for name, value in presenter.by_species(plan).items()),
            ("Limit on the best value", plan.bound),
            ("Quality", presenter.quality(plan)),
            *(("Rests on", words) for words in [presenter.rests_on(plan)] if words),
            *figures_of_terms(plan),
            *figures_of_benefits(plan),
        ]
    sections["Assumptions"] = [
        (f"Note {n}", text) for n, text in enumerate(remarks(presenter, first), start=1)
    ]
    sections["Columns"] = [
        *presenter.column_meanings().items(),
        *stretch_meanings(first.problem).items(),
        *(MEANINGS.items() if on_benefits(first).found else ()),
        *[("serves", SERVES)] * (first.second_goal is not None),
        ("other columns", "From the input."),
    ]
    return sections


def _estimates_in(plan: Plan) -> list[tuple[str, Any]]:
    return [("Costs that are estimates", int(plan.problem.cost_is_estimate[plan.chosen].sum()))]


def remarks(presenter: Presenter[Any, Any], plan: Plan) -> list[str]:
    report, benefits = plan.problem.report, on_benefits(plan)
    quality = f"The value, {presenter.in_words(plan.value)}, is {presenter.quality(plan)}."
    lines = [
        *(question.sentence for question in report.questions),
        presenter.rests_on(plan),
        *report.assumptions,
        *on_what_ifs(plan),
        *on_terms(plan),
        quality if plan.interval and plan.interval[0] < plan.value else "",
        presenter.out_of_reach(plan),
        presenter.headline(plan).other,
        presenter.elsewhere(plan),
        benefits.summary,
        *benefits.notes,
        NOT_ADDITIVE,
    ]
    return list(filter(None, lines))


def plan_points(plan: Plan, *, lines: bool = False) -> "gpd.GeoDataFrame":
    """A plan's projects as points in longitude and latitude, or its stretches as lines."""
    check_located(plan.problem)
    return _as_lines(plan.to_dataframe(), [plan]) if lines else as_points(plan.to_dataframe())


def write_stretches(presenter: Presenter[Any, Any], plan: Plan, path: Path) -> None:
    check_format(path, MAP_FORMATS)
    write_table(plan_points(plan, lines=True), path, _STRETCHES, about_plans(presenter, [plan]))


def check_has_stretches(problem: Problem) -> None:
    if not stretch_meanings(problem):
        raise InputError("Only the projects of a study with flood maps are lines.")


def _as_lines(table: pd.DataFrame, plans: Sequence[Plan]) -> "gpd.GeoDataFrame":
    """The table has the rows of each plan in turn. One with no line is left out."""
    check_has_stretches(plans[0].problem)
    owners = (by_id for plan in plans for by_id in [lines_of(plan)] * len(plan.chosen))
    lines = [by_id.get(key) for by_id, key in zip(owners, table["id"], strict=True)]
    return as_points(table).set_geometry(lines, crs=LON_LAT).dropna(subset="geometry")
