"""The budget–benefit curve. assets/budget.js moves its marker without redrawing the graph."""

from html import escape
from typing import Any

from dash import Dash, Input, Output, dcc, html, no_update

from ..engine import Frontier, InputError, wording
from .parts import GRAPH_CONFIG
from .workspace import Look, View, look_at

_MARGIN = {"l": 58, "r": 18, "t": 8, "b": 42}
_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
_OURS, _THEIRS = "#1b5e9b", "#8c2d8f"


def layout() -> html.Section:
    inset = " ".join(f"{_MARGIN[side]}px" for side in "trbl")
    plot = [
        dcc.Graph(id="curve", figure=_BLANK, config=GRAPH_CONFIG, responsive=True),
        html.Div(html.Div(id="curve-marker"), id="curve-area", style={"inset": inset}),
    ]
    heading = html.H2(["What each budget buys", html.Small("click to jump")])
    return html.Section([heading, html.Div(plot, id="curve-plot")], className="curve")


def register(app: Dash) -> None:
    @app.callback(Output("curve", "figure"), Input("scope-view", "data"))
    def show_curve(view: View) -> Any:
        try:
            return figure(look_at(view))
        except InputError:
            return no_update


def axis_ends(look: Look) -> tuple[float, float]:
    """Known without the curve, which may still be being rebuilt."""
    ceilings = [each.frontier._ceiling for each in (look, look.other) if each]
    return look.frontier.total_cost or 1.0, 1.06 * max(ceilings) or 1.0


def figure(look: Look) -> dict[str, Any]:
    frontier, labels = look.frontier, look.study.problem.labels
    most_money, most_value = axis_ends(look)
    ticks = wording.round_steps(most_money)
    data = [_line(frontier, _OURS) | {"fill": "tozeroy", "fillcolor": f"{_OURS}14"}]
    if look.other:
        data += [_line(look.other.frontier, _THEIRS)] if look.other.frontier is not frontier else []
        data.append(_point(look.other))
    return {
        "data": data,
        "layout": {
            "margin": _MARGIN,
            "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#55616c"},
            "xaxis": _axis(
                "Budget",
                most_money,
                tickvals=ticks,
                ticktext=[escape(wording.money(tick, labels, short=True)) for tick in ticks],
                tickangle=0,
            ),
            "yaxis": _axis(
                frontier._measure.axis,
                most_value * frontier._measure.scale,
                tickformat=",~r" if most_value * frontier._measure.scale < 1e4 else "~s",
            ),
            "hoverlabel": {"bgcolor": "white"},
            "hovermode": "x",
            "showlegend": False,
            "dragmode": False,
        },
    }


def _axis(title: str, end: float, **more: Any) -> dict[str, Any]:
    # Fixed ranges and margins let the page place the marker by itself.
    fixed = {"range": [0, end], "fixedrange": True, "automargin": False}
    look = {"gridcolor": "#eceef0", "zeroline": False, "ticklabelstandoff": 4}
    return fixed | look | more | {"title": {"text": escape(title), "font": {"size": 11}}}


def _line(frontier: Frontier, colour: str) -> dict[str, Any]:
    budgets, values = (array.tolist() for array in frontier._sampled_curve())
    labels = frontier.problem.labels
    return {
        "x": budgets,
        "y": [value * frontier._measure.scale for value in values],
        "text": [
            escape(f"{wording.money(budget, labels, short=True)}: {frontier._in_words(value)}")
            for budget, value in zip(budgets, values, strict=True)
        ],
        "hoverinfo": "text",
        "mode": "lines",
        "line": {"color": colour, "width": 2, "shape": "hv"},
    }


def _point(other: Look) -> dict[str, Any]:
    return {
        "x": [other.plan.cost],
        "y": [other.plan.value * other.plan._measure.scale],
        "text": [escape(other.scenario.name)],
        "hoverinfo": "text",
        "mode": "markers",
        "cliponaxis": False,
        "marker": {"symbol": "square-open", "size": 12, "color": _THEIRS, "line": {"width": 2}},
    }
