"""Exporting the plan on screen."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from ..engine import InputError
from .parts import Children, problem
from .workspace import Look, View, look_at

_FORMATS = {
    "xlsx": ("Excel", "with assumptions and column meanings"),
    "csv": ("CSV", "a plain table"),
    "gpkg": ("GeoPackage", "points for QGIS or ArcGIS"),
    "geojson": ("GeoJSON", "points for web maps"),
}


def layout() -> html.Div:
    choices = [
        html.Button([html.Strong(name), html.Small(note)], id={"export": ending})
        for ending, (name, note) in _FORMATS.items()
    ]
    menu = [
        html.Summary("Export", className="button primary"),
        html.Div(choices, className="choices"),
    ]
    return html.Div(
        [
            html.Details(menu, className="menu", id="export"),
            html.Div(id="export-problem"),
            dcc.Download(id="download"),
        ]
    )


def register(app: Dash) -> None:
    @app.callback(
        Output("download", "data"),
        Output("export-problem", "children"),
        Input({"export": ALL}, "n_clicks"),
        State("view", "data"),
    )
    def export(_clicks: list[int], view: View) -> tuple[Any, Children]:
        try:
            look = look_at(view)
            return as_download(
                file_name(look, "plan", ctx.triggered_id["export"]), look.plan.to_file
            ), None
        except InputError as fault:
            return no_update, problem(fault)


def file_name(look: Look, what: str, ending: str) -> str:
    above = look.scenario.above
    words = f"{look.study.river.labels.name[:60]} {f'above {above[:40]}' if above else ''} {what}"
    return f"{re.sub(r'[^0-9a-zA-ZÀ-ɏ]+', '-', words).strip('-').lower()}.{ending}"


def as_download(name: str, write: Callable[[Path], None]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / name)
        return dcc.send_bytes((Path(folder) / name).read_bytes(), name)  # type: ignore[attr-defined]
