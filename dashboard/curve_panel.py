"""The budget–benefit curve. Its marker is moved by assets/budget.js, without redrawing the graph."""

from html import escape
from typing import Any

import numpy as np
from dash import Dash, Input, Output, dcc, html, no_update

from ..engine import Frontier, InputError, wording
from . import scale
from .parts import GRAPH_CONFIG
from .workspace import View, look_at

_MARGIN = {"l": 58, "r": 18, "t": 8, "b": 42}
_POINTS = 400
_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def layout() -> html.Section:
    inset = " ".join(f"{_MARGIN[side]}px" for side in "trbl")
    plot = [
        dcc.Graph(id="curve", figure=_BLANK, config=GRAPH_CONFIG, responsive=True),
        html.Div(html.Div(id="curve-marker"), id="curve-area", style={"inset": inset}),
    ]
    return html.Section(
        [
            html.H2(["What each budget buys", html.Small("click to jump")]),
            html.Div(plot, id="curve-plot"),
        ],
        className="curve",
    )


def register(app: Dash) -> None:
    @app.callback(Output("curve", "figure"), Input("scope-view", "data"))
    def show_curve(view: View) -> Any:
        try:
            return figure(look_at(view).frontier)
        except InputError:
            return no_update


def value_range(frontier: Frontier) -> tuple[float, float]:
    return 0.0, 1.06 * float(frontier._curve.value[-1]) or 1.0


def sampled(frontier: Frontier, total: float) -> tuple[list[float], list[float]]:
    """The best value at budgets spread as on the slider."""
    curve = frontier._curve
    budgets = total * np.linspace(0, 1, _POINTS) ** scale.POWER
    budgets = np.unique(np.maximum(np.r_[budgets, curve.cost[:60]], curve.cost[0]))
    values = curve.value[np.searchsorted(curve.cost, budgets, side="right") - 1]
    return budgets.tolist(), values.tolist()


def figure(frontier: Frontier) -> dict[str, Any]:
    labels, total = frontier.river.labels, frontier.total_cost
    ticks = _round_budgets(total)
    axis = {
        "fixedrange": True,
        "automargin": False,
        "gridcolor": "#eceef0",
        "zeroline": False,
        "ticklabelstandoff": 4,
    }
    best = _line(frontier, total, "#1b5e9b") | {"fill": "tozeroy", "fillcolor": "#1b5e9b14"}
    return {
        "data": [best],
        "layout": {
            "margin": _MARGIN,
            "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#55616c"},
            "xaxis": axis
            | {
                "range": [0, total or 1],
                "tickvals": ticks,
                "ticktext": [escape(wording.money(tick, labels, short=True)) for tick in ticks],
                "tickangle": 0,
                "title": {"text": "Budget", "standoff": 6, "font": {"size": 11}},
            },
            "yaxis": axis
            | {
                "range": value_range(frontier),
                "tickformat": ",~r" if value_range(frontier)[1] < 1e4 else "~s",
                "title": {
                    "text": escape(f"{labels.habitat_unit or 'Habitat'} reachable"),
                    "font": {"size": 11},
                },
            },
            "hovermode": "x",
            "hoverlabel": {"bgcolor": "white"},
            "showlegend": False,
            "dragmode": False,
        },
    }


def _round_budgets(total: float) -> list[float]:
    unit = 10.0 ** np.floor(np.log10((total or 1) / 4))
    step = next(digit * unit for digit in (1, 2, 2.5, 5, 10) if total / (digit * unit) < 4.5)
    return np.arange(0, total * 1.0001 or 1, step).tolist()


def _line(frontier: Frontier, total: float, colour: str) -> dict[str, Any]:
    labels = frontier.river.labels
    budgets, values = sampled(frontier, total)
    return {
        "x": budgets,
        "y": values,
        "text": [
            escape(f"{wording.money(budget, labels, short=True)}: {wording.habitat(value, labels)}")
            for budget, value in zip(budgets, values, strict=True)
        ],
        "hoverinfo": "text",
        "mode": "lines",
        "line": {"color": colour, "width": 2, "shape": "hv"},
    }
