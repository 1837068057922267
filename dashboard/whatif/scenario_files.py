"""Scenario files, which the command line opens too."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from ...engine import InputError, Scenario
from ...engine.kinds import KIND_OF_OBJECTIVE
from ...engine.whatif.scenario import as_dict
from ..components import Children, explained, file_button, tell_page
from ..server.carrying import as_saved, for_the_page, on_solving
from ..server.downloads import as_download, file_name
from ..server.workspace import View, resolve_view, workspace


def layout() -> Children:
    buttons = [
        html.Button("Save to a file", id="save-scenario"),
        file_button("Open a file…", "scenario-file"),
    ]
    return [
        html.Small("A scenario holds the question, the locks and the edits, but not the data."),
        html.Div(buttons, className="row"),
        html.Div(id="scenario-result"),
        dcc.Download(id="scenario-download"),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("scenario-download", "data"),
        Input("save-scenario", "n_clicks"),
        State("view", "data"),
    )
    def save(_clicks: int, view: View) -> Any:
        resolved = resolve_view(view)
        name = file_name(resolved, resolved.scenario.name[:40] or "scenario", "json")
        scenario = as_saved(resolved.settled, resolved.study)
        return as_download(name, lambda path: scenario.save(path, resolved.study.problem))

    @app.callback(
        Output("scenario-result", "children"), Input("scenario-file", "data"), State("view", "data")
    )
    @explained
    def reopen(sent: dict[str, str], view: View) -> Children:
        study = resolve_view(view).study
        scenario = Scenario.load(workspace().uploads[sent["token"]].only_file())
        kind = KIND_OF_OBJECTIVE.get(scenario.objective)
        if kind and kind.name != study.problem.kind:
            raise InputError(f"This scenario is for the {kind.title} view. Open it there.")
        notes = [*scenario.doubts(study.problem), on_solving(scenario, study.resources.time_limit)]
        changed = "".join(f" {note}" for note in notes if note)
        scenario = for_the_page(scenario, study.problem)
        try:
            study.frontier(scenario)
        except InputError as fault:
            raise InputError(f"{fault}{changed}") from None
        tell_page("showScenario", scenario=as_dict(scenario))
        return html.P(
            f"Opened {scenario.name or sent['name']}.{changed}",
            className="problem" if changed else "note",
        )
