"""The plan as a sortable table, linked with the map by assets/table.js."""

from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import Dash, Input, Output, html

from ..engine import InputError, Plan, wording
from ..engine.io.plan_files import NOT_ADDITIVE
from ..engine.river.listing import COLUMN_MEANINGS
from .workspace import View, look_at

Rows = list[dict[str, Any]]


def layout() -> html.Section:
    grid = dag.AgGrid(
        id="table",
        rowData=[],
        columnDefs=[],
        getRowId="params.data.id",
        defaultColDef={"sortable": True, "resizable": True, "suppressMovable": True},
        dashGridOptions={
            "rowHeight": 28,
            "headerHeight": 30,
            "animateRows": False,
            "rowBuffer": 2,
            "tooltipShowDelay": 400,
            "rowSelection": {
                "mode": "singleRow",
                "checkboxes": False,
                "enableClickSelection": True,
            },
            "localeText": {
                "noRowsToShow": "No projects at this budget. Drag the slider to the right."
            },
        },
        style={"height": "100%"},
    )
    heading = html.H2(
        [
            "Projects",
            html.Small(
                "the biggest loss if dropped comes first; these losses do not add up",
                title=NOT_ADDITIVE,
            ),
        ]
    )
    return html.Section([heading, html.Div(grid, className="grid")], className="table")


def register(app: Dash) -> None:
    @app.callback(Output("table", "rowData"), Output("table", "columnDefs"), Input("view", "data"))
    def show_table(view: View) -> tuple[Rows, Rows]:
        try:
            plan = look_at(view).plan
        except InputError:
            return [], []
        return rows(plan), columns(plan)


def rows(plan: Plan) -> Rows:
    table, labels = plan.to_dataframe(), plan.river.labels

    def change(name: str) -> "pd.Series[str]":
        before, after = (
            table[f"{name}_{when}"].map(_whole_percent) for when in ("before", "after")
        )
        return before.astype(str) + " → " + after.astype(str)

    shown = table[
        ["id", "name", "action", "cost", "passability_before", "reach_after", "loss_if_dropped"]
    ]
    return shown.assign(
        cost_text=[wording.money(cost, labels) for cost in table["cost"]],
        passability_before_text=change("passability"),
        reach_after_text=change("reach"),
        loss_if_dropped_text=[wording.habitat(loss, labels) for loss in table["loss_if_dropped"]],
    ).to_dict("records")


def _whole_percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def columns(plan: Plan) -> Rows:
    has_names = bool((plan.river.sites["name"] != "").any())
    longest_id = max(map(len, plan.river.ids[:200]))
    return [
        {
            "field": "id",
            "headerName": "Id",
            "minWidth": min(30 + 7 * longest_id, 170),
            "flex": 0.1 if has_names else 2,
        },
        {
            "field": "name",
            "headerName": "Name",
            "minWidth": 110,
            "flex": 3,
            "hide": not has_names,
            "tooltipField": "name",
        },
        {"field": "action", "headerName": "Action", "minWidth": 118, "flex": 1},
        _number_column("cost", "Cost", 92),
        _number_column("loss_if_dropped", "Lost if dropped", 116),
        _number_column("passability_before", "Fish passing", 104),
        _number_column("reach_after", "Fish reaching", 106),
    ]


def _number_column(field: str, heading: str, width: int) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": COLUMN_MEANINGS[field.replace("reach_after", "reach_before")],
        "type": "rightAligned",
        "valueFormatter": {"function": f"params.data.{field}_text"},
        "minWidth": width,
        "flex": 1,
    }
