"""The import report: first the doubts that matter most, each with the buttons that settle it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.core.reading.decisions import TOPICS, Finding
from ...engine.core.reading.questions import OpenQuestion
from ...engine.core.reading.report import Report
from ...engine.core.remedies import Remedy, Statement
from ...engine.export.table_files import write_table
from ...engine.io.formats.opening import previews
from ...engine.io.formats.table import Table
from ...engine.io.study.study import Study
from ...engine.io.study.study_file import study_text, study_text_beside_files
from ...engine.presentation import wording
from ...engine.presentation.remedies import for_page
from ..components import Children, command, facts, problem
from ..importing.guesses import as_recognised
from ..server.downloads import as_download
from ..server.open_study import OpenStudy
from ..server.workspace import workspace
from . import units_and_costs
from .remedy_controls import Tables, controls
from .rereading import undo_line

_CASES_LISTED = 100
_DOUBTS_SHOWN = 4
_MOVABLE = ("left_out", "snapped_far", "near_tie", "stray", "bypassed", "stacked")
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
        Output("report", "children"), Output("report-spots", "data"), Input("drawer", "data")
    )
    def show_report(drawer: dict[str, str]) -> tuple[Children, list[Any]]:
        if drawer["panel"] != "report":
            return None, []
        try:
            study = workspace().study(drawer["study"])
        except InputError as fault:
            return problem(fault), []
        return contents(study), spots(study.problem.report)

    @app.callback(
        Output("report-download", "data"),
        Input({"report": ALL}, "n_clicks"),
        State("drawer", "data"),
    )
    def download(clicks: list[int], drawer: dict[str, str]) -> Any:
        if not any(clicks):
            return no_update
        study = workspace().study(drawer["study"])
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
    cases = _Cases(study, cache(partial(_tables, study.definition)))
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
    doubts: list[Children] = list(map(cases.doubt, report.questions))
    if more := doubts[_DOUBTS_SHOWN:]:
        summary = html.Summary(counted(len(more), "more warning"), className="warning")
        doubts[_DOUBTS_SHOWN:] = [html.Details([summary, *more])]
    has_pink = bool(len(study.drawing.geometry.cut_off))
    key = "Yellow triangles mark the cases on the map." + " Pieces left out are pink." * has_pink
    return [
        undo_line(study),
        html.Div(doubts or html.P("No warnings.", className="note"), id="doubts", key=study.key),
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
            f"It holds your settings and corrections. Keep it {_study_file(study)[1]}, and they "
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


def _tables(study: Study | None) -> list[tuple[str, Table]]:
    found = []
    for use, source in study.sources_by_use() if study else ():
        with suppress(InputError):  # Then the column's name is typed.
            found += [
                (use, as_recognised(table, use))
                for table in previews(source.path)
                if isinstance(table, Table)
                and (not source.layer or table.source.layer.lower() in ("", source.layer.lower()))
            ]
    return found


@dataclass(frozen=True)
class _Cases:
    """Lays out one study's findings."""

    study: OpenStudy
    tables: Tables

    def doubt(self, doubt: OpenQuestion) -> html.Div:
        first, is_single = doubt.decisions[0], len(doubt.decisions) == 1
        parts = [
            html.Strong(f"About {doubt.amount} at stake") if doubt.amount else None,
            html.P(doubt.text),
            _zoom("Show on the map", first) if is_single and first.lon is not None else None,
            self._controls(doubt.statement.remedies, first if is_single else None),
        ]
        if not is_single:
            each = self.listed(doubt.decisions, offered=doubt.statement.remedies)
            parts.append(html.Details([html.Summary("Each case"), each]))
        return html.Div(parts, className="doubt")

    def listed(self, cases: Sequence[Finding], offered: Sequence[Remedy] = ()) -> html.Ul:
        """The weightiest first. A remedy that several share is offered with the first."""
        items, seen = list[Children](), set(offered)
        for case in sorted(cases, key=lambda case: -(case.stake or 0))[:_CASES_LISTED]:
            words = case.text if case.lon is None else _zoom(case.text, case)
            items.append([words, self._controls([r for r in case.remedies if r not in seen], case)])
            seen.update(case.remedies)
        if len(cases) > _CASES_LISTED:
            items.append(f"and {len(cases) - _CASES_LISTED:,} more, in the download")
        return html.Ul([html.Li(item) for item in items])

    def _controls(self, remedies: Sequence[Remedy], case: Finding | None) -> Children:
        if self.study.definition is None:
            return html.Small(for_page(Statement("", tuple(remedies)))) if remedies else None
        more = []
        if case and case.id and case.kind in _MOVABLE and self.study.can_be_corrected:
            # A barrier that was left out is not on the map to be clicked.
            place: dict[str, Any] = {} if case.lon is None else {"lon": case.lon, "lat": case.lat}
            more.append(command("Move it…", "tool", tool="move", barrier=case.id, **place))
        return controls(remedies, "remedy", self.tables, *more)


def _zoom(label: str, case: Finding) -> html.Button:
    return command(label, "zoomTo", css="link", lon=case.lon, lat=case.lat)
