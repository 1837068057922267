"""The card that opens for whatever is clicked on the map."""

from typing import Any

import pandas as pd
import shapely
from dash import Dash, Input, Output, State, html

from ...engine import Frontier, explain
from ...engine.core.errors import counted
from ...engine.core.problem import Problem, actions_at
from ...engine.presentation import wording
from ...engine.presentation.reasons.crossings import on_choice
from ...engine.presentation.views import Card
from ..components import Children, command, editable, explained, facts, site_links, tell_page
from ..report import corrections
from ..server.workspace import ResolvedView, View, as_shown, resolve_view

_ESTIMATE = "This cost is an estimate. Type your own over it."


def register(app: Dash) -> None:
    @app.callback(Output("details", "children"), Input("selected", "data"), State("view", "data"))
    @explained
    def show_details(selected: dict[str, Any] | None, view: View) -> Children:
        return selected and contents(as_shown(view), selected["barrier"], selected.get("stream"))

    @app.callback(Output("why", "children"), Input("why-asked", "data"), State("view", "data"))
    @explained
    def show_why(asked: dict[str, str], view: View) -> Children:
        resolved = resolve_view(view)
        why = explain(resolved.frontier, asked["barrier"], resolved.plan.money)
        return html.Ul([html.Li(line) for line in on_choice(resolved.presenter, why)])


def contents(resolved: ResolvedView, key: str, stream: str | None) -> Children:
    """`stream` is the name of the line that was clicked, or None if it was the point itself."""
    presenter, frontier, plan = resolved.presenter, resolved.frontier, resolved.plan_if_any
    describe = presenter.card if plan else presenter.card_without_a_plan
    card = describe(
        plan or frontier.planner.scored({}), resolved.study.drawing.geometry, key, stream
    )
    if card.route is not None:
        lines = [shapely.get_coordinates(line).round(6).tolist() for line in card.route]
        tell_page("showRoute", lines=lines)
    parts: list[Children] = [
        command("×", "deselect", css="close", title="Close"),
        html.H2(card.title),
        html.P(card.subtitle, className="quiet"),
        card.verdict and html.P(card.verdict, className="verdict" + " chosen" * card.is_chosen),
        facts(card.facts),
        card.remark and html.P(card.remark, className="verdict"),
    ]
    if card.links.shown:
        links = [html.H3(card.links_title), site_links(card.links)]
        parts.append(html.Section(links, id="depends-on"))
    if card.is_planned_above is not None:
        options: dict[str, Any] = {
            "css": "primary wide",
            "barrier": key,
            "disabled": card.is_planned_above,
        }
        parts.append(command("Plan this tributary", "tributary", **options))
    if card.site is not None:
        parts.append(_tools(frontier, card, card.site) if card.has_tools else None)
        parts.append(_own_columns(frontier.problem, card.site))
    if resolved.study.can_be_corrected and (card.has_tools or stream is not None):
        parts.append(corrections.on_card(key if card.has_tools else None))
    return parts


def _tools(frontier: Frontier, card: Card, row: int) -> html.Section:
    """A line for each action: its name, its cost and passability to edit, and Must do."""
    problem, passing = frontier.problem, card.passing
    key, span, lines = problem.ids[row], actions_at(problem, row), list[list[Children]]()
    if passing:
        lines.append([html.Small(text) for text in ("", "Cost", "Fish passing", "")])
        today = editable("Passability today", passing[None], key, "", "passability")
        lines.append(["Today", "", today, ""])
    for action in range(span.start, span.stop):
        name, is_forced = problem.actions.name[action], action in frontier.locked.forced
        cost = wording.exact_money(round(problem.actions.cost[action], 2), problem.labels)
        lock = "unlock" if is_forced else "lockIn"
        must = command("Must do", lock, pressed=is_forced, barrier=key, action=name)
        box, label = (
            editable(f"Cost of {name}", cost, key, name, "cost"),
            f"Passability after {name}",
        )
        after = editable(label, passing[action], key, name, "passability") if passing else ""
        mark = html.Small(" est.", title=_ESTIMATE) if problem.cost_is_estimate[action] else None
        lines.append([[name.capitalize(), mark] if mark else name.capitalize(), box, after, must])
    if span.start == span.stop:
        box = editable("Cost of a fix", "", key, "", "cost")
        lines.append(["Give a cost", box, "100%" if passing else "", ""])
    is_out = key in frontier.changes.lock_out
    cant = command("Can't do", "unlock" if is_out else "lockOut", pressed=is_out, barrier=key)
    why = command("Why this one?", "why", barrier=key) if card.can_explain else None
    return html.Section(
        [
            html.Div([html.Span(cell) for line in lines for cell in line], className="options"),
            html.Div([cant, why], className="row"),
            html.Div(id="why"),
        ]
    )


def _own_columns(problem: Problem, row: int) -> Children:
    cells = problem.user_columns.iloc[[row]].astype(object).iloc[0].items()
    given = [(str(name), str(cell)) for name, cell in cells if pd.notna(cell) and cell != ""]
    summary = html.Summary(f"{counted(len(given), 'more column')} from the data")
    return html.Details([summary, facts(given)]) if given else None
