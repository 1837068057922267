"""Tables of raw values and their meanings, edited in place. assets/review/review.js sends edits."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from ...engine.core.reading.decisions import Basis, Decision
from ...engine.core.remedies import Remedy, give_meaning
from ...engine.io.meanings.aspects import PASSABILITY, Aspect
from ..components import Children, Choices
from ..report.remedy_controls import as_sent

BASES: dict[Basis, str] = {
    "given": "You said",
    "declared": "The file",
    "profile": "Profile",
    "measured": "Checked",
    "guessed": "Guessed",
}


def named(*parts: str) -> dict[str, Any]:
    """By this a control keeps the focus, and a section stays open, from one reading to the next."""
    return {"data-name": json.dumps(parts)}


def choice(
    label: str, options: Mapping[str, str], value: str, remedy: Remedy, *at: str
) -> Children:
    """A list whose choice becomes the remedy's value."""
    return _editing(label, Choices(options, value), value, remedy, at)


def value_table(
    aspect: Aspect, values: Sequence[Decision], place: str = "file", rest: str = ""
) -> html.Table:
    """`values` are of one column, but for any that is about all other rows, called `rest`."""
    column = values[0].column
    heads = (column or "Value", "Rows", "Passes" if aspect is PASSABILITY else "Means", "Basis")
    rows = [_row(aspect, each, rest, place) for each in values]
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in heads]))
    return html.Table([head, html.Tbody(rows)], className="values")


def _row(aspect: Aspect, value: Decision, rest: str, place: str) -> html.Tr:
    raw = value.value if value.column else rest
    subject = f'{value.column} "{raw}"' if value.column else f"{rest} of {value.file}"
    remedy = give_meaning(subject, None, value.file, value.column, value.value)
    label, at = f"{subject}: {aspect.title}", (place, aspect.name)
    if aspect is PASSABILITY:
        is_share = value.meaning[:1].isdigit()
        shown = f"{100 * float(value.meaning):.4g}%" if is_share else value.meaning
        box = dcc.Input(value=shown, placeholder="0 to 100%", autoComplete="off", debounce=True)
        control = _editing(label, box, shown, remedy, at)
    else:
        unset = {} if value.meaning else {"": "—"}
        control = choice(label, unset | dict(aspect.meanings), value.meaning, remedy, *at)
    cells = [
        html.Th(raw if raw and value.column else html.I(raw or "blank"), scope="row"),
        html.Td(f"{value.rows:,}" if value.rows else ""),
        html.Td(control),
        html.Td(BASES[value.basis] if value.meaning else "", className=value.basis),
    ]
    return html.Tr(cells)


def _editing(label: str, box: Children, was: str, remedy: Remedy, at: Sequence[str]) -> html.Label:
    data: dict[str, Any] = {"data-edits": as_sent(remedy), "data-was": was}
    name = named(*at, remedy.file, remedy.column, *remedy.names)
    return html.Label(
        [html.Span(label, className="unseen"), box], className="field", **data, **name
    )
