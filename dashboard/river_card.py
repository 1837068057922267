"""The card of a barrier or a stream."""

from typing import Any

from dash import Dash, Input, Output, State, html

from ..engine import River, explain, wording
from ..engine.arrays import Floats
from ..engine.problem import NOTHING, row_of
from ..engine.river.frontier import RiverFrontier
from ..engine.river.network import across_species, rows_above, rows_below
from ..engine.river.plan import RiverPlan
from ..engine.whatif import sentences
from . import card_parts
from .parts import Children, command, editable, explained, facts
from .workspace import Look, View, look_at


def contents(look: Look, frontier: RiverFrontier, barrier_id: str, stream: str | None) -> Children:
    """`stream` is the name of the stream that was clicked, or None if it was the barrier."""
    river = frontier.river
    row = row_of(river, barrier_id)
    site = river.sites.iloc[row]
    title = site["name"] or site["id"]
    subtitle = " · ".join(filter(None, (site["name"] and site["id"], site["type"])))
    if stream is not None:
        subtitle = f"The stretch above {title}" if river._is_barrier[row] else "Open to the mouth"
        title = stream or "Stream"
    rows, whole = frontier._rows_in_play, look.plan_if_any
    plan = whole if isinstance(whole, RiverPlan) and rows.start <= row < rows.stop else None
    is_planned = row == frontier._top
    return [
        html.H3(title),
        html.P(subtitle, className="quiet"),
        card_parts.verdict(river, row, plan) if river._is_barrier[row] or not plan else None,
        facts(_measures(river, row, plan)),
        command(
            "Plan this tributary",
            "tributary",
            look="primary wide",
            barrier=site["id"],
            disabled=is_planned,
        ),
        _tools(frontier, row, in_play=plan is not None)
        if river._is_barrier[row] and stream is None
        else None,
        card_parts.own_columns(river, row),
    ]


def _measures(river: River, row: int, plan: RiverPlan | None) -> list[tuple[str, Children]]:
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
                wording.from_to(today, planned),
            )
        )
    below = int(river._is_barrier[rows_below(river, row)].sum())
    measures += [
        ("Up to the next barriers", wording.habitat(river.habitat[row] @ river.weights, labels)),
        ("All upstream", wording.habitat((river.habitat[above] @ river.weights).sum(), labels)),
        ("Barriers", f"{below:,} below, {river._is_barrier[above][1:].sum():,} above"),
    ]
    return measures


def _tools(frontier: RiverFrontier, row: int, *, in_play: bool) -> html.Section:
    river, key = frontier.river, frontier.river.ids[row]
    today = editable(
        "Passability today", _percent(river, river.passability[row]), key, "", "passability"
    )

    def passing(action: int | None) -> Children:
        if action is None:
            return "100%"
        name, after = river.actions.name[action], _percent(river, river.actions.passability[action])
        return editable(f"Passability after {name}", after, key, name, "passability")

    heading: list[list[Children]] = [
        [html.Small(text) for text in ("", "Cost", "Fish passing", "")],
        ["Today", "", today, ""],
    ]
    why = command("Why this one?", "why", barrier=key) if in_play else None
    return card_parts.tools(frontier, row, heading, passing, why)


def register(app: Dash) -> None:
    @app.callback(Output("why", "children"), Input("why-asked", "data"), State("view", "data"))
    @explained
    def show_why(asked: dict[str, str], view: View) -> Children:
        look = look_at(view)
        why = explain(look.frontier, asked["barrier"], look.plan._money)
        return html.Ul([html.Li(line) for line in sentences.on_barrier(why, look.frontier)])


def _percent(river: River, by_species: Floats) -> str:
    return f"{100 * across_species(river, by_species):.4g}%"
