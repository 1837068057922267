"""A sketch of the lines on which to click the mouth, when they do not say where it is."""

from typing import Any

import numpy as np
import shapely
from dash import ClientsideFunction, Dash, Input, dcc, html

from ...engine.io.river.hydrography.outlet_error import UnclearOutletError
from ..components import Children, command

_MOST_LINES = 20_000
_MOST_ENDS = 3_000
_LIKELY = 5


def layout(fault: UnclearOutletError) -> Children:
    lon, lat = fault.ends[0] if len(fault.ends) else (None, None)
    return [
        html.P(
            [
                html.Strong("Where do fish enter?"),
                " The lines do not all flow to one mouth. Click the line end that is the mouth; "
                "the likeliest are orange. Scroll to zoom.",
            ],
            className="note",
        ),
        dcc.Graph(
            id="outlet-map",
            figure=_figure(fault),
            config={"displayModeBar": False, "showSendToCloud": False, "scrollZoom": True},
            style={"height": "300px"},
        ),
        html.P(
            [
                command("Take the likeliest", "outlet", outlet=f"{lon:.6f},{lat:.6f}")
                if lon is not None
                else None,
                command("Only the largest river", "outlet", outlet="largest"),
                command("Every end that lines flow into is a mouth", "outlet", outlet="flow"),
            ],
            className="row",
        ),
    ]


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("river", "outletClicked"), Input("outlet-map", "clickData")
    )


def _figure(fault: UnclearOutletError) -> dict[str, Any]:
    lines = fault.lines[np.argsort(-shapely.length(fault.lines), kind="stable")[:_MOST_LINES]]
    west, south, east, north = shapely.total_bounds(lines)
    geometry = shapely.simplify(lines, max(east - west, north - south) / 2_000)
    xy, line = shapely.get_coordinates(geometry, return_index=True)
    path = np.insert(xy.round(5), np.flatnonzero(np.diff(line)) + 1, np.nan, axis=0)

    def dots(ends: Any, colour: str, size: Any) -> dict[str, Any]:
        marker = {"color": colour, "size": size, "opacity": 1}
        return {
            "x": ends[:, 0].tolist(),
            "y": ends[:, 1].tolist(),
            "mode": "markers",
            "marker": marker,
            "hoverinfo": "x+y",
        }

    rivers = {
        "x": path[:, 0].tolist(),
        "y": path[:, 1].tolist(),
        "mode": "lines",
        "hoverinfo": "skip",
    }
    return {
        "data": [
            rivers | {"line": {"color": "#4a94c8", "width": 1}},
            dots(fault.ends[_LIKELY:_MOST_ENDS], "#8b949b", 3),
            dots(fault.ends[:_LIKELY], "#f0801a", [16] + [10] * (_LIKELY - 1)),
        ],
        "layout": {
            "margin": dict.fromkeys("lrtb", 0),
            "xaxis": {"visible": False},
            "yaxis": {
                "visible": False,
                "scaleanchor": "x",
                "scaleratio": 1 / np.cos(np.radians(south)),
            },
            "plot_bgcolor": "#f6f5f0",
            "showlegend": False,
            "dragmode": "pan",
        },
    }
