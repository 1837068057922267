"""The map's frame, legend and controls. assets/map/ draws it; assets/places/ adds its menu."""

from dash import html

from ..components import aria, command


def layout(*banners: html.Div) -> html.Div:
    return html.Div(
        [
            html.Div(id="map"),
            html.Div(
                [
                    command("+", "zoom", by=1, title="Zoom in"),
                    command("−", "zoom", by=-1, title="Zoom out"),
                    command("Fit", "fit", title="Show all that is being planned"),
                ],
                className="map-controls",
                id="map-controls",
            ),
            html.Div(id="years", hidden=True),
            _legend(),
            html.Div(list(banners), className="banners"),
            html.Div(
                [html.Span(id="map-note"), html.Span(id="scale-bar")],
                className="map-footer",
            ),
            html.Div(id="tooltip", role="tooltip"),
            html.Div("Working…", id="busy", role="status"),
            html.Div(id="details", className="card", tabIndex="-1", **aria(label="Details")),
        ],
        className="map",
    )


def _legend() -> html.Div:
    def key(symbol: str, text: str) -> html.Span:
        return html.Span(
            [html.I(className=f"symbol {symbol}"), text], className=f"key key-{symbol}"
        )

    return html.Div(
        [
            html.Div(id="legend-title"),
            html.Div(
                [html.Small(id="legend-low"), html.I(id="ramp"), html.Small(id="legend-high")],
                className="ramp-row",
            ),
            html.Div(
                [
                    key("chosen", "In the plan"),
                    key("other-plan", "Other plan"),
                    key("must", "Must do"),
                    key("cant", "Can't do"),
                    html.Span(id="point-keys"),
                ],
                className="keys",
            ),
        ],
        className="legend",
    )
