"""The import form's fields for joins and formulas, with what each comes to."""

import json
from typing import Any

import pandas as pd
from dash import html

from ...engine.core.errors import InputError, counted
from ...engine.core.formulas.syntax import FUNCTIONS
from ...engine.core.reading.decisions import TOPICS
from ...engine.io.derived.formulas import Result
from ...engine.io.derived.joins import Link
from ...engine.io.derived.links import described
from ...engine.io.derived.targets import Remark
from ...engine.io.formats.table import Table
from ...engine.io.log import ImportLog
from ..components import Children, aria, choice_field, problem
from .draft import Draft
from .form import field, key_value

_MOST_KEYS = 20
_VALUES_SHOWN = 5
_EXAMPLES = (
    'habitat = length_km * suitability\ncost = 40k * [road width] * if(paved == "yes", 2, 1)'
)


def join_fields(table: Table, draft: Draft) -> list[Children]:
    """The key, which can be changed, and how many rows it matches."""
    found, name = draft.derivation, field(table, "key")
    if found is None:
        return [html.P(draft.fault.statements[0].text if draft.fault else "", className="quiet")]
    at = [join.source.name for join in found.study.joins].index(table.name)
    if at not in found.finders:
        return [problem(found.errors[at])]
    finder, links, chosen = found.finders[at], found.links.get(at, []), draft.values.get(name, "")
    options = {"": "Choose a key" if not (links or chosen) else "As found from the values"}
    if links and not chosen:
        options[""] = f"Found: {described(links[0].target, links[0].pairing)}"
    for choice in finder.alternatives()[:_MOST_KEYS]:
        options.setdefault(key_value(finder.naming(*choice)), described(*choice))
    outcome: list[Children] = [_matched(link) for link in links] or [
        problem(found.errors[at].statements[0].text)
    ]
    return [html.Div(choice_field("Key", name, options, chosen), className="join-key"), *outcome]


def _matched(link: Link) -> html.P:
    matches, table = link.pairing.matches, link.target.table
    said = f"{matches:,} of {counted(len(table.frame), 'row')} of {table.name} match."
    said += f" It adds {counted(len(link.added), 'column')}."
    if unused := len(link.unused_rows()):
        said += f" {counted(unused, 'row')} here found no match."
    if link.pairing.own.uniqueness < 1:
        said += " Some keys are repeated."
    return html.P(said, className="recognised" if matches == len(table.frame) else "note")


def formulas_box() -> html.Details:
    box = html.Textarea(
        name="formulas", id="formulas", rows=3, placeholder=_EXAMPLES, spellCheck="false"
    )
    hint = (
        "One to a line. A name such as habitat, cost or passability gives that role; any other "
        f"makes a new column. Lines have length_km, and rivers gradient and km_from_mouth. "
        f"Functions: {', '.join(FUNCTIONS)}."
    )
    return html.Details(
        [
            html.Summary("Formulas"),
            html.Label([html.Span(hint), box], className="field"),
            html.Div(id="import-formulas", **aria(live="polite")),
        ],
        className="formulas",
    )


def formula_previews(draft: Draft) -> Children:
    found = draft.derivation
    if found is None:
        return problem(draft.fault) if draft.fault and draft.values.get("formulas") else None
    shown: list[Children] = []
    for name in found.study.formulas:
        if name in found.errors:
            shown.append(problem(_with_tables(found.errors[name])))
        shown += [_preview(name, result) for result in found.results.get(name, ())]
    return shown


def _with_tables(fault: InputError) -> str:
    text, remedies = fault.statements[0]
    names = [remedy.names[0] for remedy in remedies if remedy.change == "formula"]
    return f"{text} Call it {' or '.join(names)}." if names else text


def _preview(name: str, result: Result) -> html.Div:
    target, values, remark = result
    given = values[values != ""] if values.dtype == "str" else values.dropna()
    facts = [counted(len(values), "row"), f"{len(values) - len(given):,} blank"]
    if values.dtype == "str":
        facts.insert(1, counted(given.nunique(), "value"))
    elif len(given):
        facts[1:1] = [
            f"{_shown(given.min())} to {_shown(given.max())}",
            f"sum {_shown(given.sum())}",
        ]
    first = ", ".join(map(_shown, given.head(_VALUES_SHOWN))) + ", …" * (len(given) > _VALUES_SHOWN)
    lines = [
        html.Div([html.Strong(name), f" in {target.table.name}: {first}"]),
        html.Small(" · ".join(facts)),
    ]
    return html.Div(lines + _concerns(remark, values.index), className="formula")


def _concerns(remark: Remark, rows: "pd.Index[int]") -> list[Children]:
    """What the import will say of the formula's columns."""
    log = ImportLog()
    try:
        remark(rows, log)
        log.faults.raise_any()
    except InputError as fault:
        return [problem(fault)]
    return [html.P(each.text, className="note") for each in log.decisions if each.kind in TOPICS]


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return value[:24]
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def guesses_field(draft: Draft) -> html.Select:
    """Comes back with the form, so that our guesses can be told from the user's choices."""
    sent = json.dumps(draft.guesses())
    return html.Select(html.Option(value=sent), name="guesses", hidden=True, key=sent)
