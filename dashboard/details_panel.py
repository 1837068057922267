"""The card that opens for whatever is clicked on the map."""

from typing import Any

from dash import Dash, Input, Output, State

from ..engine.river.frontier import RiverFrontier
from ..engine.sampled.frontier import SampledFrontier
from . import river_card, sampled_card
from .parts import Children, command, explained
from .workspace import View, look_at


def register(app: Dash) -> None:
    @app.callback(Output("details", "children"), Input("selected", "data"), State("view", "data"))
    @explained
    def show_details(selected: dict[str, Any] | None, view: View) -> Children:
        if not selected:
            return None
        look, key = look_at(view), selected["barrier"]
        if isinstance(look.frontier, RiverFrontier):
            card = river_card.contents(look, look.frontier, key, selected.get("stream"))
        else:
            assert isinstance(look.frontier, SampledFrontier)
            card = sampled_card.contents(look, look.frontier, key)
        return [command("×", "deselect", look="close", title="Close"), *card]

    river_card.register(app)
