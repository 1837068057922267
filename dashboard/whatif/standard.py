"""Planning roads for a response-time standard, in place of the mean time."""

from dash import Dash, Input, Output, State, dcc, html

from ...engine.core.text import parse_amount
from ..components import Children, explained, form, submit, tell_page, text_field
from ..server.workspace import View, resolve_view


def layout() -> Children:
    field = text_field("Serve the most within (minutes)", "minutes", hint="such as 8")
    hint = html.Small(
        "For a call, that is the drive from the nearest station; for a trip, all of it. Leave it "
        "empty to plan for the mean time."
    )
    return [
        form("standard-values", [field, submit("Plan for it")], className="inline"),
        html.Div(id="standard-result"),
        hint,
        dcc.Store(id="standard-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("standard-result", "children"),
        Input("standard-values", "data"),
        State("view", "data"),
    )
    @explained
    def set_standard(values: dict[str, str], view: View) -> Children:
        text = values["minutes"].strip().removesuffix("minutes").removesuffix("min")
        within = parse_amount(text) if text else None
        resolve_view(view).with_scenario(within=within, refined=()).frontier  # noqa: B018 (it may refuse)
        tell_page("standard", within=within)
