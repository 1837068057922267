"""The card that opens for a barrier or a stream."""

from typing import Any

import numpy as np
import pandas as pd
from dash import Dash, Input, Output, State, html

from ..engine import InputError, Plan, River, wording
from ..engine.errors import counted
from ..engine.river.listing import across_species
from ..engine.river.network import actions_at, row_of, rows_above, rows_below
from ..engine.river.objectives import NOTHING
from . import barrier_tools
from .parts import Children, command, explained, facts
from .workspace import Look, View, look_at


def register(app: Dash) -> None:
    @app.callback(Output("details", "children"), Input("selected", "data"), State("view", "data"))
    @explained
    def show_details(selected: dict[str, Any] | None, view: View) -> Children:
        return (
            details(look_at(view), selected["barrier"], selected.get("stream"))
            if selected
            else None
        )


def details(look: Look, barrier_id: str, stream: str | None) -> Children:
    """`stream` is the name of the stream that was clicked, or None if it was the barrier."""
    river = look.frontier.river
    row = row_of(river, barrier_id)
    site = river.sites.iloc[row]
    title = site["name"] or site["id"]
    subtitle = " · ".join(filter(None, (site["name"] and site["id"], site["type"])))
    if stream is not None:
        subtitle = f"The stretch above {title}" if river._is_barrier[row] else "Open to the mouth"
        title = stream or "Stream"
    plan = _plan_if_in_play(look, row)
    is_planned = row == look.frontier._top
    return [
        command("×", "deselect", look="close", title="Close"),
        html.H3(title),
        html.P(subtitle, className="quiet"),
        _verdict(river, row, plan),
        facts(_measures(river, row, plan)),
        command(
            "Plan this tributary",
            "tributary",
            look="primary wide",
            barrier=site["id"],
            disabled=is_planned,
        ),
        barrier_tools.layout(look, row, in_play=plan is not None)
        if river._is_barrier[row] and stream is None
        else None,
        _own_columns(river, row),
    ]


def _plan_if_in_play(look: Look, row: int) -> Plan | None:
    rows = rows_above(look.frontier.river, look.frontier._top)
    try:
        return look.plan if rows.start <= row < rows.stop else None
    except InputError:
        return None  # The side panel says why, and the card must stay usable for unlocking.


def _verdict(river: River, row: int, plan: Plan | None) -> Children:
    offered = range(len(river.actions))[actions_at(river, row)]
    if plan is None:
        return html.P("Not part of what is being planned.", className="verdict")
    if not river._is_barrier[row]:
        return None
    for action in np.intersect1d(offered, plan._chosen).astype(int):
        cost = wording.money(river.actions.cost[action], river.labels)
        return html.P(
            f"In the plan: {river.actions.name[action]}, {cost}", className="verdict chosen"
        )
    return html.P(
        "Not in the plan." if offered else "There is no action for this barrier.",
        className="verdict",
    )


def _measures(river: River, row: int, plan: Plan | None) -> list[tuple[str, Children]]:
    labels, above = river.labels, rows_above(river, row)

    def share(by_species: Any) -> str:
        return wording.percent(float(across_species(river, by_species)))

    measures: list[tuple[str, Children]] = []
    if plan:
        today, planned = (
            share(plan._objective.access(river, chosen, plan._top)[row])
            for chosen in (NOTHING, plan._chosen)
        )
        measures.append(
            (
                "Connected to" if plan._objective.two_way else "Fish getting above it",
                today if today == planned else f"{today} → {planned}",
            )
        )
    below = int(river._is_barrier[rows_below(river, row)].sum())
    measures += [
        ("Up to the next barriers", wording.habitat(river.habitat[row] @ river.weights, labels)),
        ("All upstream", wording.habitat((river.habitat[above] @ river.weights).sum(), labels)),
        ("Barriers", f"{below:,} below, {river._is_barrier[above][1:].sum():,} above"),
    ]
    return measures


def _own_columns(river: River, row: int) -> Children:
    cells = river.user_columns.iloc[[row]].astype(object).iloc[0].items()
    given = [(str(name), str(cell)) for name, cell in cells if pd.notna(cell) and cell != ""]
    summary = html.Summary(f"{counted(len(given), 'more column')} from the data")
    return html.Details([summary, facts(given)]) if given else None
