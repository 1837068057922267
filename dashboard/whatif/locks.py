"""The locks and edits in force, locking by a filter, and what the locks cost."""

import json

from dash import Dash, Input, Output, State, dcc, html

from ...engine import barriers_where
from ...engine.core.errors import counted
from ...engine.core.problem import Edit
from ...engine.core.rules.columns import site_columns
from ...engine.presentation import sentences
from ...engine.presentation.sentences import edit_in_words
from ...engine.whatif.comparison import free_plan
from ..components import (
    Children,
    barrier_link,
    choice_field,
    command,
    condition_field,
    explained,
    form,
    submit,
    tell_page,
    text_field,
)
from ..server.workspace import ResolvedView, View, resolve_view, workspace

_LISTED = 50
_TESTS = {"=": "is", "!=": "is not", "~": "contains", ">": "is above", "<": "is below"}


def layout() -> Children:
    by_filter = [
        html.Div(
            [html.Div(id="filter-column"), choice_field("Test", "test", _TESTS, "=")],
            className="fields",
        ),
        text_field("Value", "value", hint="such as State, or 500k"),
        condition_field(),
        html.Div(
            [submit("Must do all", "lockIn"), submit("Can't do any", "lockOut")], className="row"
        ),
    ]
    return [
        html.Div(id="locks", className="stack"),
        html.H2("Many at once"),
        form("filter-values", by_filter, className="stack"),
        html.Div(id="filter-result"),
        dcc.Store(id="filter-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(Output("locks", "children"), Input("locks-view", "data"))
    @explained
    def show_locks(view: View) -> Children:
        return locks(resolve_view(view))

    @app.callback(Output("filter-column", "children"), Input("whatif-study", "data"))
    @explained
    def show_columns(key: str) -> Children:
        names = site_columns(workspace().study(key).problem).columns
        return choice_field("Column", "column", {name: name for name in names}, "type")

    @app.callback(
        Output("filter-result", "children"), Input("filter-values", "data"), State("view", "data")
    )
    @explained
    def lock_many(values: dict[str, str], view: View) -> Children:
        listed = values["column"] + values["test"] + values["value"]
        condition = values.get("condition", "").strip() or listed
        ids = barriers_where(resolve_view(view).frontier.problem, condition)
        tell_page(values["pressed"], barriers=ids)
        count = counted(len(ids), resolve_view(view).study.problem.noun)
        return html.Small(f"{count} matched. The condition was {condition}.")


def locks(resolved: ResolvedView) -> Children:
    changes = resolved.scenario.changes
    lists = {
        "Must do": [_lock(key, name) for key, name in list(changes.lock_in.items())[:_LISTED]],
        "Can't do": [_lock(key, None) for key in changes.lock_out[:_LISTED]],
        "Edited": [_edit(edit) for edit in changes.edits[:_LISTED]],
    }
    sizes = (len(changes.lock_in), len(changes.lock_out), len(changes.edits))
    if not any(sizes):
        return html.Small(
            "Click a site on the map to lock it or edit it, or use ✓ and ✕ in the table."
        )
    return [
        _price(resolved) if any(sizes[:2]) else None,
        *(
            html.Div(
                [
                    html.H2(f"{heading} ({size:,})"),
                    html.Ul([*items, html.Li("…") if size > _LISTED else None]),
                ]
            )
            for (heading, items), size in zip(lists.items(), sizes, strict=True)
            if size
        ),
    ]


def _lock(key: str, action: str | None) -> html.Li:
    undo = command("×", "unlock", css="link", title=f"Unlock {key}", barrier=key)
    return html.Li([barrier_link(key), f" {action or ''} ", undo])


def _edit(edit: Edit) -> html.Li:
    words = edit_in_words(edit)
    undo = command("×", "removeEdit", css="link", title=f"Remove: {words}", edit=edit_key(edit))
    return html.Li([f"{words} ", undo])


def edit_key(edit: Edit) -> str:
    """What assets/panels/in_force.js knows an edit by, when it removes one."""
    return json.dumps([edit.id, edit.action, edit.field])


def _price(resolved: ResolvedView) -> Children:
    if (plan := resolved.plan_if_any) is None:
        return None
    free = free_plan(resolved.frontier, plan)
    return html.P(sentences.on_yardstick(resolved.presenter, "free", free, plan), className="note")
