"""Choosing goals to balance. assets/terms/balance.js draws their bars, which set the floors."""

from dash import Dash, Input, Output, State, dcc, html

from ....engine import InputError
from ...components import Children, choice_field, explained, form, tell_page
from ...server.second_goal import goal_title
from ...server.workspace import View, resolve_view
from . import choices


def layout() -> Children:
    return [
        html.Div(id="balance-bars"),
        html.Small(id="balance-status", role="status"),
        form(
            "balance-values",
            html.Div(id="balance-choice", className="follows-any-effort"),
            live=True,
        ),
        html.Div(id="balance-result"),
        dcc.Store(id="balance-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("balance-choice", "children"), Input("balance-view", "data"))
    @explained
    def show_goals(view: View) -> Children:
        resolved = resolve_view(view)
        frontier = resolved.with_scenario(rules=(), also=None, balance=(), refined=()).frontier
        first, species = frontier.model.goal.name, frontier.model.species
        goals = {first: goal_title(first)} | {name: name for name in species if len(species) > 1}
        taken = resolved.scenario.goals if resolved.scenario.balance else []
        left = {
            name: title
            for name, title in (goals | choices.goals(frontier)).items()
            if name.casefold() not in map(str.casefold, taken)
        }
        # The key changes with each goal, so that the list is built afresh with none chosen.
        field = choice_field("Add a goal", "goal", {"": "Choose…"} | left)
        return html.Div(field, key=str(len(taken))) if left else None

    @app.callback(
        Output("balance-result", "children"), Input("balance-values", "data"), State("view", "data")
    )
    @explained
    def add(values: dict[str, str], view: View) -> Children:
        resolved = resolve_view(view)
        if resolved.scenario.question != "budget":
            raise InputError("A balance shares out what one budget can gain. Go back to a budget.")
        if goal := values.get("goal"):
            goals = (*resolved.scenario.balance, goal)
            _ = resolved.with_scenario(balance=goals, refined=()).frontier  # Refuses a bad goal.
            tell_page("addToBalance", goal=goal)
        return None
