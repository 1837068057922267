"""The review screen. It takes the plan's place beside the map until the user goes on."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.kinds import KINDS, presenter_for
from ..components import Children, aria, command, problem
from ..report.rereading import undo_line
from ..server.open_study import OpenStudy
from ..server.workspace import workspace
from .as_read import as_read
from .files import file_cards
from .questions import question_cards


def layout() -> html.Div:
    go = command("Go to the plan", "drawer", css="primary", panel="")
    parts = [
        html.Div([html.H1("How your files were read"), go], className="review-heading"),
        html.Div(id="review"),
        dcc.Store(id="review-map"),
    ]
    return html.Div(parts, className="panel panel-review")


def register(app: Dash) -> None:
    @app.callback(
        Output("review", "children"), Output("review-map", "data"), Input("review-study", "data")
    )
    def show_review(key: str) -> tuple[Children, dict[str, Any] | None]:
        if not key:
            return None, None
        try:
            study = workspace().study(key)
            return contents(study), as_read(study)
        except InputError as fault:
            return problem(fault), None

    app.clientside_callback(ClientsideFunction("river", "showReading"), Input("review-map", "data"))


def contents(study: OpenStudy) -> html.Div:
    parts = [
        html.Div([_figures(study), undo_line(study)], className="review-figures"),
        *question_cards(study),
        *_other_views(study),
        *file_cards(study),
        _keeping(study),
    ]
    named: dict[str, Any] = {"data-study": study.key}
    return html.Div(parts, key=study.key, **named)


def _figures(study: OpenStudy) -> html.Div:
    """What the reading gives before any money is spent, so that an answer's effect shows."""
    frontier = study.plain.first_look()
    presenter = presenter_for(frontier)
    about, today = presenter.scope(), presenter.headline(frontier.planner.scored({}))
    figures = [("today", "Today", today.value, today.value_note)]
    if presenter.objective.sign > 0:
        figures.append(("most", "With everything done", presenter.in_words(frontier.ceiling), ""))
    shown = [
        html.Div([html.Span(when), html.Strong(value, id=f"review-{name}"), html.Small(note)])
        for name, when, value, note in figures
    ]
    scope = html.P(f"{about.title}: {about.size}", className="quiet")
    return html.Div([scope, *shown], className="review-now", **aria(live="polite"))


def _other_views(study: OpenStudy) -> list[Children]:
    buttons, counts = [], study.question_counts()
    for kind, key in study.view_keys().items():
        if kind != study.problem.kind:
            what = counted(counts[kind], "question") if counts.get(kind) else "see the reading"
            buttons.append(command(f"{KINDS[kind].title}: {what}", "turnTo", view=key))
    return [html.Div(buttons, className="remedies")] if buttons else []


def _keeping(study: OpenStudy) -> Children:
    report = command("Every case and assumption", "drawer", css="link", panel="report")
    if study.definition is None:
        return report
    buttons = [
        html.Button("Save as a profile", id={"report": "profile"}),
        html.Button("Download the study file", id={"report": "reviewed"}),
    ]
    why = "Drop the profile in with the next export from the same source, and your answers hold."
    return html.Section(
        [html.H2("Next time"), html.Small(why), html.Div(buttons, className="remedies"), report]
    )
