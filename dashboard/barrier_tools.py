"""The what-ifs on a barrier's card: locks, edits, and why it is chosen or not."""

from dash import Dash, Input, Output, State, html

from ..engine import River, explain, wording
from ..engine.arrays import Floats
from ..engine.river.listing import across_species
from ..engine.river.network import actions_at
from ..engine.whatif import sentences
from .parts import Children, command, editable, explained
from .workspace import Look, View, look_at


def layout(look: Look, row: int, *, in_play: bool) -> html.Section:
    river, changes = look.frontier.river, look.frontier._changes
    key, labels, span = river.ids[row], river.labels, actions_at(river, row)
    today = editable(
        "Passability today", _percent(river, river.passability[row]), key, "", "passability"
    )
    lines: list[list[Children]] = [
        [html.Small(text) for text in ("", "Cost", "Fish passing", "")],
        ["Today", "", today, ""],
    ]
    for action in range(span.start, span.stop):
        name = river.actions.name[action]
        cost = wording.exact_money(round(river.actions.cost[action], 2), labels)
        after = _percent(river, river.actions.passability[action])
        is_forced = action in look.frontier._locked.forced
        lines.append(
            [
                name.capitalize(),
                editable(f"Cost of {name}", cost, key, name, "cost"),
                editable(f"Passability after {name}", after, key, name, "passability"),
                command(
                    "Must do",
                    "unlock" if is_forced else "lockIn",
                    pressed=is_forced,
                    barrier=key,
                    action=name,
                ),
            ]
        )
    if span.start == span.stop:
        lines.append(["Fix", editable("Cost of a fix", "", key, "", "cost"), "100%", ""])
    is_out = key in changes.lock_out
    buttons = [
        command("Can't do", "unlock" if is_out else "lockOut", pressed=is_out, barrier=key),
        command("Why this one?", "why", barrier=key) if in_play else None,
    ]
    return html.Section(
        [
            html.Div([html.Span(cell) for line in lines for cell in line], className="options"),
            html.Div(buttons, className="row"),
            html.Div(id="why"),
        ]
    )


def register(app: Dash) -> None:
    @app.callback(Output("why", "children"), Input("why-asked", "data"), State("view", "data"))
    @explained
    def show_why(asked: dict[str, str], view: View) -> Children:
        look = look_at(view)
        why = explain(look.frontier, asked["barrier"], look.plan._money)
        return html.Ul([html.Li(line) for line in sentences.on_barrier(why, look.frontier)])


def _percent(river: River, by_species: Floats) -> str:
    return f"{100 * across_species(river, by_species):.4g}%"
