"""The plan as a sortable table. assets/panels/table.js sizes it and links it to the map."""

import time
from functools import partial
from typing import Any

import dash_ag_grid as dag
from dash import ClientsideFunction, Dash, Input, Output, dcc, html, set_props

from ...engine import InputError, Plan
from ...engine.kinds import presenter_for
from ...engine.presentation.rules import SERVES
from ...engine.presentation.sentences import NOT_ADDITIVE
from ...engine.runtime.workers import briefly
from ..server.second_goal import serves_in_words
from ..server.workspace import ResolvedView, View, as_shown

Rows = list[dict[str, Any]]
_MOST_ROWS = 2_000
_LOSS = "loss_if_dropped"
_NOTE = "biggest loss first; the losses do not add up"


def layout() -> html.Section:
    grid = dag.AgGrid(
        id="table",
        rowData=[],
        columnDefs=[],
        getRowId="params.data.id",
        defaultColDef={
            "sortable": True,
            "resizable": True,
            "suppressMovable": True,
            "cellDataType": False,
            "minWidth": 30,
            "initialWidth": 110,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
        },
        dashGridOptions={
            "rowHeight": 28,
            "headerHeight": 30,
            "animateRows": False,
            "suppressColumnMoveAnimation": True,
            "suppressColumnVirtualisation": True,
            "rowBuffer": 2,
            "tooltipShowDelay": 400,
            "readOnlyEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "rowSelection": {"mode": "singleRow", "checkboxes": False},
            "localeText": {
                "noRowsToShow": "No projects at this budget. Drag the slider to the right."
            },
        },
        style={"height": "100%"},
    )
    note = html.Small(_NOTE, id="table-note", title=NOT_ADDITIVE)
    return html.Section(
        [
            html.H2(["Projects", note]),
            html.Div(grid, className="grid"),
            dcc.Store(id="table-filled"),
        ],
        className="table",
    )


def register(app: Dash) -> None:
    @app.callback(Output("table", "rowData"), Output("table", "columnDefs"), Input("view", "data"))
    def show_table(view: View) -> tuple[Rows, Rows]:
        try:
            resolved = as_shown(view)
            is_cut = len(resolved.plan.chosen) > _MOST_ROWS
            cut = f"the {_MOST_ROWS:,} with the biggest loss if dropped; Export has them all"
            set_props("table-note", {"children": cut if is_cut else _NOTE})
            return rows(resolved), columns(resolved)
        except InputError:
            return [], []
        finally:
            set_props("table-filled", {"data": time.time()})

    app.clientside_callback(
        ClientsideFunction("river", "tableFilled"), Input("table-filled", "data")
    )


def rows(resolved: ResolvedView) -> Rows:
    ours = briefly(partial(_rows, resolved.plan), else_here=True)
    for row in ours:
        row["must"] = row["id"] in resolved.frontier.changes.lock_in
    if not resolved.other:
        return ours
    mine, theirs = (
        {p.id: p.action for p in each.plan.actions} for each in (resolved, resolved.other)
    )
    for row in ours:
        action = theirs.get(row["id"])
        row["side"] = {None: "This only", row["action"]: "Both"}.get(action, f"Other: {action}")
    others = _rows(resolved.other.plan)
    return ours + [row | {"side": "Other only"} for row in others if row["id"] not in mine]


def _rows(plan: Plan) -> Rows:
    table, presenter = plan.to_dataframe().head(_MOST_ROWS), presenter_for(plan)
    shown = {name: table[name].tolist() for name in ("id", "name", "action", "cost", _LOSS)}
    if plan.second_goal:
        ids = [project.id for project in plan.actions]
        serves = dict(zip(ids, serves_in_words(plan.second_goal), strict=True))
        shown["serves"] = [serves[each] for each in shown["id"]]
    shown |= {
        "cost_text": list(presenter.costs_in(table)),
        "effect": table[presenter.effect.before].tolist(),
        "effect_text": list(presenter.effect.in_words(table)),
        f"{_LOSS}_text": list(map(presenter.in_words, shown[_LOSS])),
    }
    return [dict(zip(shown, row, strict=True)) for row in zip(*shown.values(), strict=True)]


def columns(resolved: ResolvedView) -> Rows:
    problem, presenter = resolved.study.problem, resolved.presenter
    effect, meanings = presenter.effect, presenter.column_meanings()
    has_names = bool((problem.sites["name"] != "").any())
    cost_tip = "≈ marks an estimate. " * presenter.has_estimates + "Double-click a cost to edit it."
    return [
        _text_column("id", "Id", is_shown=True),
        _text_column("side", "In plan", is_shown=resolved.other is not None),
        _text_column("name", "Name", is_shown=has_names),
        _text_column("action", "Action", is_shown=presenter.names_actions),
        *[_text_column("serves", "Serves", is_shown=True) | {"headerTooltip": SERVES}]
        * (resolved.scenario.also is not None),
        _number_column("cost", "Cost", cost_tip) | {"editable": True},
        _number_column(_LOSS, "Lost if dropped", meanings[_LOSS]),
        _number_column("effect", effect.heading, meanings[effect.before]),
        _lock_column("must", "Must", "✓", "Must do: keep this project in every plan"),
        _lock_column("cant", "Can't", "✕", "Can't do: keep this project out of every plan"),
    ]


def _text_column(field: str, heading: str, *, is_shown: bool) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "hide": not is_shown,
        "cellClass": "words",
        "wrapText": True,
        "autoHeight": True,
    }


def _number_column(field: str, heading: str, tip: str) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": tip,
        "type": "rightAligned",
        "valueFormatter": {"function": f"params.data.{field}_text"},
    }


def _lock_column(field: str, heading: str, sign: str, tip: str) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": tip,
        "valueFormatter": {"function": f"'{sign}'"},
        "cellClass": "lock",
        "cellClassRules": {"locked": "params.value"},
        "headerClass": "lock-heading",
        "pinned": "right",
        "initialWidth": 48,
        "sortable": False,
        "resizable": False,
    }
