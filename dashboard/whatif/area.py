"""Planning for an area: picking it, and the barriers outside that hold it back."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from ...engine import InputError
from ...engine.area_reading import read_area
from ...engine.io.study.study import Source
from ...engine.presentation import sentences, wording
from ...engine.presentation.views import HeldBack
from ...engine.whatif.areas.area import Area
from ..components import (
    Children,
    barrier_link,
    command,
    explained,
    file_button,
    form,
    submit,
    tell_page,
)
from ..server.downloads import file_name, table_link
from ..server.open_study import starting_budget
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from . import area_picking

_LISTED = 8


def layout() -> Children:
    ways = [
        command("Draw on the map", "drawArea", id="draw-area"),
        file_button("Upload polygons…", "area-file"),
    ]
    return [
        html.Div(id="area-now", className="stack"),
        html.H2("Pick an area"),
        form("area-column-values", html.Div(id="area-column"), live=True),
        html.Div(id="area-value"),
        html.Div(ways, className="row"),
        html.Div(id="area-polygons"),
        html.Div(id="area-result"),
        dcc.Store(id="area-column-values", data={}),
        dcc.Store(id="area-values"),
        dcc.Store(id="area-sites"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("area-now", "children"), Input("area-view", "data"))
    @explained
    def show_area(view: View) -> Children:
        return in_force(resolve_view(view))

    @app.callback(
        Output("area-column", "children"),
        Input("whatif-study", "data"),
        State("area-column-values", "data"),
    )
    @explained
    def show_columns(key: str, values: dict[str, str]) -> Children:
        problem = workspace().study(key).problem
        return area_picking.column_choice(problem, values.get("column", ""))

    @app.callback(
        Output("area-value", "children"),
        Input("area-column-values", "data"),
        Input("whatif-study", "data"),
    )
    @explained
    def show_values(values: dict[str, str], key: str) -> Children:
        problem = workspace().study(key).problem
        return area_picking.value_choice(problem, values.get("column", ""))

    @app.callback(
        Output("area-polygons", "children"), Input("area-file", "data"), State("view", "data")
    )
    @explained
    def open_polygons(sent: dict[str, str], view: View) -> Children:
        path = workspace().uploads[sent["token"]].only_file()
        if choice := area_picking.polygon_choice(path, sent["token"]):
            return choice
        resolved = resolve_view(view)
        return _plan_for(resolved, read_area(resolved.study.problem, Source(path)))

    @app.callback(
        Output("area-result", "children"), Input("area-values", "data"), State("view", "data")
    )
    @explained
    def change_area(values: dict[str, str], view: View) -> Children:
        resolved = resolve_view(view)
        return _plan_for(resolved, area_picking.picked(resolved, values))

    @app.callback(Output("area-sites", "data"), Input("scope-view", "data"))
    def send_sites(view: View) -> list[int]:
        """A place that is named by a column has no outline, so the map lights up its sites."""
        try:
            resolved = resolve_view(view)
            is_by_column = resolved.scenario.area and resolved.scenario.area.where
            return np.flatnonzero(resolved.frontier.sites_inside).tolist() if is_by_column else []
        except InputError:
            return []  # The figures say why.

    app.clientside_callback(ClientsideFunction("river", "areaSites"), Input("area-sites", "data"))


def _plan_for(resolved: ResolvedView, area: Area) -> None:
    """An area that cannot be planned for changes nothing."""
    frontier = resolved.with_scenario(area=area, refined=()).frontier
    changes: dict[str, Any] = {"area": asdict(area)}
    if resolved.scenario.question != "budget" or resolved.scenario.amount > frontier.total_cost:
        changes |= {"question": "budget", "amount": starting_budget(frontier)}
    old = resolved.scenario.area
    tell_page(
        "setArea",
        changes=changes,
        moves=not old or replace(old, only_inside=area.only_inside) != area,
    )


def in_force(resolved: ResolvedView) -> Children:
    if not (area := resolved.scenario.area):
        return html.Small("Keep projects to a county, a watershed or any outline.")
    problem, plan = resolved.study.problem, resolved.plan_if_any
    buttons = [command("Plan everywhere", "clearArea")]
    if "streams" in resolved.presenter.traits:
        label = "Count all habitat" if area.only_inside else "Count only habitat inside"
        buttons.insert(0, submit(label, "count"))
    outside = sentences.on_projects_outside(plan) if plan else []
    return [
        html.Strong(f"Area: {area.title}"),
        html.Small(" ".join(sentences.area_remarks(area, problem))),
        *(html.P(words, className="note") for words in outside),
        form("area-values", buttons, className="row"),
        *_held_back(resolved, resolved.presenter.held_back(plan) if plan else None),
    ]


def _held_back(resolved: ResolvedView, held: HeldBack | None) -> list[Children]:
    if held is None:
        return []
    presenter, table = resolved.presenter, held.barriers
    words = html.P(held.words, className="note")
    if table.empty:
        return [words]
    cells: list[Children] = [html.Small(t) for t in ("Barrier", "Passing", "Cost", "Adds alone")]
    for row in table.head(_LISTED).to_dict("records"):
        cost = "no action" if np.isnan(row["cost"]) else presenter.cost_in(row, short=True)
        figures = (wording.percent(row["passability"]), cost, presenter.in_words(row["adds"]))
        cells += [barrier_link(row["id"], row["name"]), *map(html.Span, figures)]
    link = table_link(table, file_name(resolved, "outside barriers", "csv"))
    return [words, html.Div(cells, className="held-back"), link]
