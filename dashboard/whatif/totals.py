"""The plan's totals by any column, as bars and as a sheet."""

from pathlib import Path
from typing import Any

import pandas as pd
from dash import Dash, Input, Output, State, dcc, html

from ...engine.core.errors import counted
from ...engine.export.plan_files import about_plans
from ...engine.export.table_files import write_table
from ...engine.whatif.areas.totals import grouping_columns, how_gain_is_shared, totals_by
from ..components import Children, choice_field, explained, form
from ..server.downloads import download_link, file_name
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from .area_picking import column_among

_MEASURES = {"gain": "Gain", "cost": "Cost", "projects": "Projects"}
_MOST_BARS = 20


def layout() -> Children:
    fields = [html.Div(id="totals-column"), choice_field("Bars show", "measure", _MEASURES, "gain")]
    return [
        form("totals-values", fields, live=True, className="fields"),
        html.Div(id="totals", className="stack"),
        dcc.Store(id="totals-values", data={}),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("totals-column", "children"),
        Input("whatif-study", "data"),
        State("totals-values", "data"),
    )
    @explained
    def show_columns(key: str, values: dict[str, str]) -> Children:
        names = list(grouping_columns(workspace().study(key).problem))
        column = column_among(names, values.get("column", ""))
        return choice_field("Column", "column", {n: n for n in names}, column)

    @app.callback(
        Output("totals", "children"), Input("totals-view", "data"), Input("totals-values", "data")
    )
    @explained
    def show_totals(view: View, values: dict[str, str]) -> Children:
        resolved, measure = resolve_view(view), values.get("measure", "")
        column = column_among(
            list(grouping_columns(resolved.study.problem)), values.get("column", "")
        )
        return chart(resolved, column, measure if measure in _MEASURES else "gain")


def chart(resolved: ResolvedView, column: str, measure: str) -> Children:
    plan, presenter = resolved.plan, resolved.presenter
    table = totals_by(plan, column)
    if table.empty:
        return html.P("The plan has no projects to total.", className="note")
    ranked = table.sort_values(measure, ascending=False, kind="stable")
    shown, rest = ranked.iloc[:_MOST_BARS], ranked.iloc[_MOST_BARS:]
    rows = [(str(row.iloc[0]), row) for _, row in shown.iterrows()]
    rows += [(f"{len(rest):,} others", rest.iloc[:, 1:].sum())] if len(rest) else []
    longest = max(row[measure] for _, row in rows) or 1

    def write(path: Path) -> None:
        about = dict(about_plans(presenter, [plan]))
        about["Columns"] = [("gain", how_gain_is_shared(plan))]
        write_table(table, path, "Totals", about)

    return [
        html.Div([_bar(resolved, *row, measure, longest) for row in rows], className="totals"),
        html.Small(how_gain_is_shared(plan)),
        download_link("Download the sheet", file_name(resolved, "totals", "xlsx"), write),
    ]


def _bar(
    resolved: ResolvedView, label: str, row: "pd.Series[Any]", measure: str, longest: float
) -> html.Div:
    figures = {
        "gain": resolved.presenter.in_words(row["gain"]),
        "cost": resolved.presenter.cost_in(row, short=True),
        "projects": counted(int(row["projects"]), "project"),
    }
    return html.Div(
        [
            html.Span(label, title=label),
            html.Strong(figures.pop(measure)),
            html.Div(
                className="total-bar", style={"width": f"{max(row[measure] / longest, 0):.1%}"}
            ),
            html.Small(" · ".join(figures.values())),
        ]
    )
