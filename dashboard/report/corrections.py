"""The tools that correct a river's map. assets/map/correcting.js takes the clicks."""

from typing import Any

from dash import Dash, Input, Output, html

from ...engine.io.study.corrections import Correction
from ..components import Children, choice_field, command, explained, text_field
from ..server.open_study import OpenStudy
from ..server.workspace import workspace
from .rereading import undo_line

_BARRIER_TOOLS = {"move": "Move", "snap": "Put on another stream", "drop": "Drop"}
_LINE_TOOLS = {"join": "Join a gap", "drop-line": "Drop a line", "mouth": "Mark a mouth"}
_TYPES = {"culvert": "Culvert", "dam": "Dam", "waterfall": "Waterfall"}


def layout() -> html.Div:
    parts = [
        html.H1("Correct the map"),
        html.P("Your files stay as they are. Corrections go in the study file.", className="quiet"),
        html.H2("Barriers"),
        _tools(_BARRIER_TOOLS | {"add": "Add"}),
        html.H2("Streams"),
        _tools(_LINE_TOOLS),
        html.Div(id="corrections"),
        command("Import report", "drawer", css="link", panel="report"),
    ]
    return html.Div(parts, className="panel panel-correct")


def hint_layout() -> html.Div:
    """Floats over the map while a tool waits for a click."""
    new_barrier = [
        text_field("Id", "id", hint="optional"),
        choice_field("Type", "type", _TYPES, "culvert"),
        text_field("Fish passing", "passability", hint="unknown"),
        text_field("Cost", "cost", hint="unknown"),
    ]
    line = [html.Strong(id="tool-hint", role="status"), command("Cancel (Esc)", "cancelTool")]
    fields = html.Form(new_barrier, id="new-barrier", className="fields")
    return html.Div([html.Div(line, className="inline"), fields], id="tool")


def register(app: Dash) -> None:
    @app.callback(Output("corrections", "children"), Input("correct-study", "data"))
    @explained
    def show_corrections(key: str) -> Children:
        return made(workspace().study(key)) if key else None


def made(study: OpenStudy) -> Children:
    corrections = study.definition.corrections if study.definition else ()
    return [
        html.H2(f"Corrections made ({len(corrections):,})"),
        *map(_row, corrections),
        None if corrections else html.P("None yet. Choose a tool above.", className="quiet"),
        undo_line(study),
        html.Button("Download the study file", id={"report": "corrected"}, hidden=not corrections),
        html.Small("Without it, corrections last only while this study is open.")
        if corrections and not workspace().projects
        else None,
    ]


def on_card(barrier: str | None) -> html.Details:
    """For a barrier's card or, without one, for that of the stream that was clicked."""
    tools = (
        _tools(_BARRIER_TOOLS, barrier=barrier)
        if barrier
        else _tools(
            {"add": "Add a barrier", **_LINE_TOOLS, "drop-line": "Drop this line"}, here="1"
        )
    )
    return html.Details([html.Summary("Correct the map"), tools])


def _tools(tools: dict[str, str], **given: Any) -> html.Div:
    buttons = [command(label, "tool", tool=verb, **given) for verb, label in tools.items()]
    return html.Div(buttons, className="remedies")


def _row(correction: Correction) -> html.Div:
    words: Children = correction.in_words()
    if correction.at:
        words = command(words, "zoomTo", css="link", lon=correction.at[0], lat=correction.at[1])
    remove = command("Remove", "removeCorrection", css="link", correction=correction)
    return html.Div([html.Span(words), remove], className="inline")
