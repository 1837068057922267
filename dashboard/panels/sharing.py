"""Making the explorer as one file to send, under the what-ifs on screen."""

from functools import partial
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from ...engine import InputError
from ...engine.runtime.progress import Progress
from ...engine.runtime.workers import Callback, apart
from ...engine.sharing import write_explorer
from ..components import Children, command, problem
from ..server.downloads import download_link, file_name, unless_tiny
from ..server.workspace import ResolvedView, View, resolve_view, workspace
from . import job_progress

_ABOUT = (
    "One file with the map, slider, figures, curve and table. It opens by double-click, with no "
    "network, and holds plans for many budgets under the what-ifs and rules that are set now."
)
_ALWAYS_IN = "Always in: the map, with ids and names, and each project's cost and effect."
_NOTES = "The import's warnings and assumptions, which can quote your files and columns"


def button() -> html.Button:
    """For the Export menu."""
    label = [html.Strong("Explorer to send…"), html.Small("one file, with the map and slider")]
    return command(label, "drawer", panel="share")


def layout() -> html.Div:
    columns = [html.Legend("Your own columns to put in"), dcc.Checklist(id="share-columns")]
    parts = [
        html.P(_ABOUT),
        html.Small(_ALWAYS_IN),
        html.Fieldset(columns, id="share-own"),
        dcc.Checklist([{"label": _NOTES, "value": "notes"}], [], id="share-notes"),
        html.Button("Make the file", id="share-make", className="primary", type="button"),
        job_progress.layout("share"),
    ]
    return html.Div(
        [html.H1("Explorer to send"), html.Div(parts, className="stack")],
        className="panel panel-share",
    )


def register(app: Dash) -> None:
    job_progress.register(app, "share", _outcome)

    @app.callback(
        Output("share-columns", "options"),
        Output("share-columns", "value"),
        Output("share-own", "hidden"),
        Input("share-study", "data"),
    )
    def list_columns(key: str) -> tuple[list[str], list[str], bool]:
        # What was ticked or made for one study must not pass for another's.
        set_props("share-job", {"data": None})
        set_props("share-notes", {"value": []})
        try:
            names = list(workspace().study(key).problem.user_columns)
        except InputError:
            return [], [], True  # The side panel says why.
        return names, [], not names

    @app.callback(
        Output("share-job", "data"),
        Input("share-make", "n_clicks"),
        State("view", "data"),
        State("share-columns", "value"),
        State("share-notes", "value"),
    )
    def start(_clicks: int, view: View, columns: list[str] | None, notes: list[str]) -> Any:
        try:
            work = partial(_made, resolve_view(view), columns or [], bool(notes))
            return workspace().jobs.start(work)
        except InputError as fault:
            set_props("share-result", {"children": problem(fault)})
            return no_update


def _made(
    resolved: ResolvedView, columns: list[str], with_notes: bool, progress: Progress
) -> Children:
    """A link that holds the file, and what went into it."""
    budget, name = resolved.plan.money, file_name(resolved, "explorer", "html")
    choices: dict[str, Any] = {"budget": budget, "columns": columns, "with_notes": with_notes}
    frontier = resolved.study.frontier(resolved.settled)  # It gives the very plan on screen.
    choices |= {"study": resolved.study.definition, "rank_by": resolved.scenario.rank_by}
    write = partial(write_explorer, frontier, progress=Callback(progress), **choices)
    lines = [
        f"It opens at {resolved.presenter.exact_money(budget)}.",
        f"Your own columns in it: {', '.join(columns) or 'none'}.",
        "It holds the best plans, not your list." * (resolved.scenario.question == "list"),
        "The comparison is not in it." * bool(resolved.other),
        "After any change, make it again.",
    ]
    link = download_link(f"Save {name}", name, write, unless_tiny(resolved, apart))
    return html.Div([link, html.Small(" ".join(filter(None, lines)))], className="stack")


def _outcome(result: Children | InputError) -> Children:
    return problem(result) if isinstance(result, InputError) else result
