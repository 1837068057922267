"""Exporting the plan on screen."""

from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from ...engine import InputError, write_briefing
from ...engine.export.metric_files import write_metrics
from ...engine.export.plan_files import write_stretches
from ...engine.export.streams import write_streams
from ...engine.runtime.workers import briefly
from ...engine.solving import write_project_sheets
from ..components import Children, command, problem
from ..metrics.rows import table_of
from ..server.downloads import Write, as_download, file_name, unless_tiny
from ..server.workspace import ResolvedView, View, resolve_view
from . import sharing

_FORMATS = {
    "html": ("Briefing", "one page to print or send"),
    "xlsx": ("Excel", "with assumptions and meanings"),
    "csv": ("CSV", "a plain table"),
    "gpkg": ("GeoPackage", "points for QGIS or ArcGIS"),
    "geojson": ("GeoJSON", "points for web maps"),
    "stretches_geojson": ("Stretches (.geojson)", "the raised roads as lines"),
    "gpx": ("GPX", "for a GPS unit"),
    "sheets_html": ("Project sheets", "a page to print for each project"),
    "streams_gpkg": ("Streams (.gpkg)", "lines with reach before and after"),
    "streams_geojson": ("Streams (.geojson)", "the same, for web maps"),
}
_ONLY_FOR = {"streams": "for-rivers", "stretches": "for-floods", "gpx": "for-floods"}


def layout() -> html.Div:
    choices = [
        html.Button(
            [html.Strong(name), html.Small(note)],
            id={"export": key},
            className=_ONLY_FOR.get(key.partition("_")[0], ""),
        )
        for key, (name, note) in _FORMATS.items()
    ]
    every_barrier = [html.Strong("All barriers…"), html.Small("metrics to sort, filter and save")]
    choices.append(command(every_barrier, "openMetrics", css="for-rivers"))
    choices.insert(1, sharing.button())
    packed = [html.Strong("Workspace (.zip)"), html.Small("your whole files, with scenarios")]
    choices.insert(2, command(packed, "packProject"))
    menu = [
        html.Summary("Export", className="button primary"),
        html.Div(choices, className="choices"),
    ]
    return html.Div(
        [
            html.Div(
                [
                    command("What if…", "drawer", panel="whatif"),
                    html.Details(menu, className="menu", id="export"),
                ],
                className="actions",
            ),
            html.Div(id="export-problem"),
            dcc.Download(id="download"),
        ],
        className="next-steps",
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
            resolved = resolve_view(view)
            what, _, ending = ctx.triggered_id["export"].rpartition("_")
            name = file_name(resolved, what or "plan", ending)
            write = _writer(resolved, what, ending)
            return as_download(name, write, unless_tiny(resolved, briefly)), None
        except InputError as fault:
            return no_update, problem(fault)


def _writer(resolved: ResolvedView, what: str, ending: str) -> Write:
    frontier, plan = resolved.frontier, resolved.plan
    match what:
        case "sheets":
            return partial(write_project_sheets, frontier, plan)
        case "streams":
            return partial(write_streams, resolved.presenter, plan)
        case "stretches":
            return partial(write_stretches, resolved.presenter, plan)
        case "barriers":
            return partial(write_metrics, resolved.presenter, frontier, plan, table_of(resolved))
    return partial(write_briefing, frontier, plan) if ending == "html" else plan.to_file
