"""Choosing a second goal. assets/terms/ draws its trade-off and the slider of the share to keep."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from ...components import Children, aria, choice_field, explained, form, tell_page
from ...server.workspace import View, resolve_view
from . import choices


def layout() -> Children:
    trade_off = [
        html.H2(id="trade-off-title"),
        html.Div(id="trade-off-plot", role="img", **aria(label="The trade-off between the goals")),
        html.Div(id="keep-slot"),
        html.Label(id="keep-label", htmlFor="keep"),
        html.Small(id="trade-off-status", role="status"),
        html.P(id="trade-off-words", className="note"),
    ]
    return [
        form("goal-values", html.Div(id="goal-choice", className="follows-any-effort"), live=True),
        html.Div(id="goal-result"),
        html.Div(trade_off, id="trade-off", className="stack", hidden=True),
        dcc.Store(id="goal-values"),
    ]


def figure() -> html.Div:
    """For the side panel, under the first goal's."""
    large = [html.Strong(id="second-value"), html.Span(id="second-gain", className="gain")]
    parts = [html.Div(large), html.Small(id="second-note")]
    return html.Div(parts, id="figure-second", className="figure figure-second")


def register(app: Dash) -> None:
    @app.callback(Output("goal-choice", "children"), Input("second_goal-view", "data"))
    @explained
    def show_goals(view: View) -> Children:
        resolved = resolve_view(view)
        goals = choices.goals(
            resolved.with_scenario(rules=(), also=None, balance=(), refined=()).frontier
        )
        also = resolved.scenario.also or ""
        if not (goals or also):
            return html.Small("A second goal needs a column of numbers, and this study has none.")
        options = {"": "Nothing else"} | goals | ({also: goals.get(also, also)} if also else {})
        hint = html.Small("Give up a little of the first goal for the most of a second.")
        return [choice_field("Also plan for", "goal", options, also), None if also else hint]

    @app.callback(
        Output("goal-result", "children"), Input("goal-values", "data"), State("view", "data")
    )
    @explained
    def choose(values: dict[str, str], view: View) -> Children:
        resolved, also = resolve_view(view), values.get("goal") or None
        changes: dict[str, Any] = {"also": also} if also else {"also": None, "keep": None}
        if also:
            _ = resolved.with_scenario(also=also, refined=()).frontier  # Refuses an unusable goal.
        tell_page("setSecondGoal", changes=changes)
        return None
