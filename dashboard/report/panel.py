"""The import report: what was read and left out, every case, and the files that keep it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.core.reading.decisions import TOPICS
from ...engine.core.reading.report import Report
from ...engine.export.table_files import write_table
from ...engine.io.study.profile_file import profile_text
from ...engine.io.study.study_file import study_text, study_text_beside_files
from ...engine.presentation import wording
from ..components import Children, command, facts, problem
from ..server.downloads import as_download
from ..server.open_study import OpenStudy
from ..server.workspace import workspace
from . import units_and_costs
from .cases import Cases
from .rereading import undo_line

_UNMARKED = ("assumed", "id", "action", "midway", "correction")
"""Kinds that are too common and too harmless to mark on the map."""


def layout() -> html.Div:
    parts = [
        html.H1("Import report"),
        html.Div(id="report"),
        dcc.Store(id="report-spots"),
        dcc.Download(id="report-download"),
    ]
    return html.Div(parts, className="panel panel-report")


def register(app: Dash) -> None:
    @app.callback(
        Output("report", "children"), Output("report-spots", "data"), Input("report-study", "data")
    )
    def show_report(key: str) -> tuple[Children, list[Any]]:
        if not key:
            return None, []
        try:
            study = workspace().study(key)
        except InputError as fault:
            return problem(fault), []
        return contents(study), spots(study.problem.report)

    @app.callback(
        Output("report-download", "data"),
        Input({"report": ALL}, "n_clicks"),
        State("shown-study", "data"),
    )
    def download(clicks: list[int], key: str) -> Any:
        if not any(clicks):
            return no_update
        study = workspace().study(key)
        if ctx.triggered_id["report"] == "profile" and (loader := study.loader):
            saved = profile_text(loader.study, *(each.report for each in loader.read_all()))
            return as_download("profile.toml", lambda path: path.write_text(saved, "utf-8"))
        if ctx.triggered_id["report"] != "cases":
            text = _study_file(study)[0]
            return as_download("study.toml", lambda path: path.write_text(text, "utf-8"))
        table = study.problem.report.to_dataframe()
        return as_download("import-report.csv", lambda path: write_table(table, path, "Report", {}))

    app.clientside_callback(
        ClientsideFunction("river", "markFindings"), Input("report-spots", "data")
    )


def spots(report: Report) -> list[Any]:
    return [
        (f.lon, f.lat) for f in report.findings if f.lon is not None and f.kind not in _UNMARKED
    ]


def contents(study: OpenStudy) -> Children:
    report, labels = study.problem.report, study.problem.labels
    cases = Cases(study)
    balance = [(label, f"{count:,}") for label, count in report.counts] or [
        ("Habitat in the files", wording.habitat(report.habitat_in, labels)),
        ("Placed in the river", wording.habitat(report.habitat_placed, labels)),
        ("Left out, and listed below", wording.habitat(report.habitat_left_out, labels)),
    ]
    by_kind = report.by_kind()
    sources = dict.fromkeys(finding.text for finding in by_kind.pop("source", []))
    groups = [
        html.Details([html.Summary(f"{TOPICS[kind]} ({len(group):,})"), cases.listed(group)])
        for kind, group in by_kind.items()
    ]
    asks = f": {counted(len(report.questions), 'question')}" if report.questions else ""
    has_pink = bool(len(study.drawing.geometry.cut_off))
    key = "Yellow triangles mark the cases on the map." + " Pieces left out are pink." * has_pink
    return [
        undo_line(study),
        command(f"Review how the files were read{asks}", "openReview", css="primary" * bool(asks)),
        command("Correct the map", "openCorrections") if study.can_be_corrected else None,
        units_and_costs.controls(study),
        *(html.P(text) for text in sources),
        facts(balance),
        html.P(key, className="quiet") if spots(report) else None,
        *groups,
        html.Details(
            [html.Summary("Assumptions"), html.Ul([html.Li(a) for a in report.assumptions])],
            open=True,
        ),
        html.Button("Download every case", id={"report": "cases"}),
        html.Button("Download the study file", id={"report": "study"}, hidden=not study.definition),
        html.Small(
            f"It holds your answers and corrections. Keep it {_study_file(study)[1]}, and they "
            "open the same way next time.",
            hidden=not study.definition,
        ),
    ]


def _study_file(opened: OpenStudy) -> tuple[str, str]:
    """Its text, and where it belongs."""
    study, upload, beside = opened.definition, opened.origin.upload, "beside your files"
    if study is None:
        return "", beside
    if upload and all(each.path.is_relative_to(upload.folder) for each in study.sources()):
        return study_text(study, upload.folder), beside
    if upload or workspace().is_shared:  # The folders are the server's.
        bare = study.with_sources(lambda each: replace(each, path=Path(each.path.name)))
        return study_text(bare, Path()), beside
    text, folder = study_text_beside_files(study)
    return text, f'with your files in the folder "{folder.name}"' if folder.name else beside
