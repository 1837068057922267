"""Remedies as buttons, and the study that pressing them makes."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any

from dash import dcc, html

from ...engine import InputError
from ...engine.core.reading.questions import Answer
from ...engine.core.remedies import Change, Remedy, Statement
from ...engine.core.schema import Text, checked, must_be
from ...engine.io.formats.table import Table
from ...engine.io.study.remedying import needs_value, remedied
from ...engine.io.study.study import Source, Study
from ...engine.io.tables.roles import BARRIER_ROLES, ROLES_IN
from ...engine.presentation.remedies import for_page
from ..components import Children, Choices, command
from ..importing.guesses import likely_columns, offered_columns

Tables = Callable[[], Iterable[tuple[str, Table]]]
"""Gives the study's tables with their uses. It is called only if a column must be chosen."""

_HINTS = {"crs": "EPSG:26918", "outlet": "lon,lat", "word": "0 to 1", "skip": "status=removed"}
_SHOWS_ITS_VALUE = ("column", "crs", "setting", "word", "skip")


def controls(remedies: Iterable[Remedy], action: str, tables: Tables, *more: Children) -> Children:
    """`action` is the page's command that takes the remedies; see assets/panels/remedies.js."""
    parts = [_control(remedy, action, tables) for remedy in remedies] + list(more)
    return html.Div(parts, className="remedies") if parts else None


def answer_control(answer: Answer, tables: Tables, css: str = "") -> Children:
    """One button for all its changes, unless the user must first give a value."""
    first, *rest = answer.changes
    also = json.dumps([asdict(replace(each, advice="")) for each in rest])
    return _control(replace(first, advice=answer.text), "answer", tables, css=css, also=also)


def as_sent(remedy: Remedy) -> str:
    return json.dumps(asdict(remedy))


def fault_with_controls(fault: InputError, action: str, tables: Tables) -> html.Div:
    """Each remedy is offered once, however many rows it would put right."""
    remedies = dict.fromkeys(r for statement in fault.statements for r in statement.remedies)
    words = html.Div("\n".join(statement.text for statement in fault.statements))
    return html.Div([words, controls(remedies, action, tables)], className="problem", role="alert")


def label_of(remedy: Remedy) -> str:
    value = remedy.value if remedy.change in _SHOWS_ITS_VALUE else None
    value = (
        None if remedy.change == "setting" and str(value).lower() in ("true", "false") else value
    )
    if remedy.change == "mouth":
        return f"Fish enter here: {remedy.advice}"
    return f"{remedy.advice}: {value}" if value and value not in remedy.advice else remedy.advice


def _control(remedy: Remedy, action: str, tables: Tables, **more: Any) -> Children:
    sent, has_map = as_sent(remedy), action != "importRemedy"
    if remedy.change != "file" and not needs_value(remedy):
        return command(label_of(remedy), action, remedy=sent, **more)
    if remedy.change == "correction" and has_map:
        return command(remedy.advice, "openCorrections")
    if remedy.change == "outlet" and has_map:
        return command(f"{remedy.advice}…", "tool", tool="mouth")
    if remedy.change in ("file", "correction") or not (remedy.names or remedy.change == "outlet"):
        return html.Small(for_page(Statement("", (remedy,))).strip())
    fields = [_field(remedy, name, tables) for name in remedy.names or ("",)]
    return html.Div([*fields, command("Apply", action, remedy=sent, **more)], className="remedy")


def _field(remedy: Remedy, name: str, tables: Tables) -> html.Label:
    label = f"{remedy.advice} ({name})" if len(remedy.names) > 1 else remedy.advice
    box: Children = dcc.Input(placeholder=_HINTS.get(remedy.change, ""), autoComplete="off")
    if remedy.change == "column" and (columns := _columns_for(name, remedy.file, tables)):
        box = Choices({"": "Choose a column"} | columns)
    return html.Label([html.Span(label), box], className="field")


def _columns_for(role: str, file: str, tables: Tables) -> dict[str, str]:
    """Each column with its label, the likely ones first."""
    roles_in = ROLES_IN | {"barriers": (*ROLES_IN["barriers"], *BARRIER_ROLES)}
    fitting = [
        table
        for use, table in tables()
        if role.partition(":")[0] in roles_in.get(use, ())
        and file in ("", table.name, table.source.path.name)
    ]
    likely = {c: f"{c} (suggested)" for table in fitting for c in likely_columns(table, role)}
    return likely | {c: c for table in fitting for c in offered_columns(table) if c not in likely}


@dataclass
class _Sent:
    advice: Text
    change: Annotated[Change, must_be("a kind of change")]
    names: tuple[Text, ...] = ()
    value: Text | None = None
    file: Text = ""
    column: Text = ""
    confirms: bool = False


def from_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("The page sent something that cannot be read. Reload it.") from None


def remedies_from(text: str) -> list[Remedy]:
    """From the JSON list that the page sends."""
    sent = from_json(text or "[]")
    listed = sent if isinstance(sent, list) else [sent]
    return [Remedy(**checked(_Sent, each, "A remedy", "A remedy's {}")) for each in listed]


def with_remedies(study: Study, remedies: Sequence[Remedy]) -> Study:
    """A visitor's remedy never names a file or a layer: it would be one of the server's."""
    for remedy in remedies:
        study = remedied(study, remedy)
        if remedy.change in ("outlet", "mouth") and isinstance(study.outlet, Source):
            raise InputError("Write the outlet as LON,LAT.")
    return study
