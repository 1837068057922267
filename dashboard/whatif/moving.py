"""Best plans do not nest: what entered and left, each barrier's share of budgets, and phases."""

import re
from functools import partial
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from ...engine import budget_shares, compare, phases, wording
from ...engine.io.plan_files import write_phases
from ...engine.whatif import sentences
from ..downloads import download_link, file_name, table_link
from ..parts import Children, barrier_links, explained, form, share_bars, submit, text_field
from ..workspace import Look, View, look_at


def layout() -> Children:
    yearly = text_field("Yearly budgets, joined by ;", "budgets", hint="2M; 2M; 5M")
    return [
        html.Small(
            "More money does not only add projects: the best plan may drop some for others."
        ),
        html.Div(id="moved", className="stack"),
        form("shares-values", submit("Show each project's share of budgets")),
        html.Div(id="shares", className="stack"),
        html.H4("Phases: earlier projects stay"),
        form("phases-values", [yearly, submit("Plan")], className="inline"),
        html.Div(id="phases", className="stack"),
        dcc.Store(id="shares-values"),
        dcc.Store(id="phases-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("moved", "children"), Input("moving-view", "data"))
    @explained
    def show_moved(view: View) -> Children:
        if not view.get("before"):
            return html.P("Move the slider to see what enters and leaves.", className="note")
        return moved(look_at(view | {"scenario": view["before"]}), look_at(view))

    @app.callback(
        Output("shares", "children"), Input("shares-values", "data"), State("view", "data")
    )
    @explained
    def show_shares(_values: Any, view: View) -> Children:
        look = look_at(view)
        table = budget_shares(look.frontier)
        note = html.Small("Of 100 budgets spread evenly along the slider.")
        return [note, share_bars(table), table_link(table, file_name(look, "shares", "csv"))]

    @app.callback(
        Output("phases", "children"), Input("phases-values", "data"), State("view", "data")
    )
    @explained
    def show_phases(values: dict[str, str], view: View) -> Children:
        return programme(look_at(view), values["budgets"])


def moved(before: Look, now: Look) -> Children:
    table = compare(before.plan, now.plan)
    budgets = [
        wording.money(look.plan._money, now.study.problem.labels, short=True)
        for look in (before, now)
    ]
    groups = {name: table["id"][table["change"] == name] for name in ("entered", "left", "changed")}
    lines = [
        html.P(
            [
                html.Strong(f"{len(ids):,} {name}{' action' * (name == 'changed')}: "),
                *barrier_links(list(ids)),
            ]
        )
        for name, ids in groups.items()
        if len(ids)
    ]
    return [
        html.H4(f"From {budgets[0]} to {budgets[1]}"),
        *(lines or [html.P("The plan is the same.")]),
    ]


def programme(look: Look, text: str) -> Children:
    parts = [part for part in re.split(r";|,(?!\d{3}\b)", text) if part.strip()]
    years = phases(
        look.frontier, [wording.parse_amount(p, look.frontier.total_cost) for p in parts]
    )
    lines = [
        html.P(
            [
                html.Strong(f"Year {n}: "),
                sentences.on_phase(year),
                " ",
                *barrier_links([p.id for p in year.projects]),
            ]
        )
        for n, year in enumerate(years, start=1)
    ]
    return [
        *lines,
        download_link(
            "Download the programme",
            file_name(look, "phases", "xlsx"),
            partial(write_phases, years),
        ),
    ]
