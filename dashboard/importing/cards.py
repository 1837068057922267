"""A card for each uploaded table: what it is for, and which column plays which role."""

import re
from collections.abc import Collection
from pathlib import Path

from dash import html

from ...engine.io.derived.formulas import PASSABILITY_FORMS
from ...engine.io.formats.table import Table
from ...engine.io.sources.optipass import is_optipass
from ...engine.io.tables.values import read_texts
from ..components import Children, choice_field, command, text_field
from . import form as import_form
from .derived_fields import join_fields
from .draft import Draft
from .form import Values, field
from .guesses import as_recognised, likely_columns, offered_columns

_ROLE_LABELS = {
    "id": "Id",
    "downstream_id": "Id of the barrier below",
    "passability": "Passability (0 to 1)",
    "impassability": "…or the share blocked",
    "passability_percent": "…or passability as 0 to 100",
    "passability_down": "Passability downstream",
    "passability_after": "Passability once fixed",
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "from": "From node",
    "to": "To node",
    "time": "Travel time",
    "class": "Road class",
    "oneway": "One-way",
    "survival": "Survival (0 to 1)",
    "delayed": "Chance of a delay",
    "group": "Fails with (group)",
    "depth": "Flood depth",
    "weight": "Weight (calls or people)",
}
_RARE_ROLES = re.compile("impass|passability_|.*_node|line_id|next_down|reach_id|status")
_MAIN_ROLES = {
    "roads": "time speed class oneway survival cost",
    "crossings": "id survival cost",
    "trips": "origin destination weight",
    "calls": "name weight",
    "stations": "name",
    "hospitals": "name",
    "patches": "id occupied parcel",
}
_MOST_SUGGESTED = 3


def extract_card(path: Path, values: Values) -> html.Section:
    name, uses = f"{path.name}/use", {"osm": "OpenStreetMap extract", "": "Not used"}
    heading = [html.H2(path.name), choice_field("Use as", name, uses, values.get(name, "osm"))]
    gives = "It gives the roads, streams, stations, hospitals and places that no other file does."
    body = [html.Div(heading, className="row spread"), html.P(gives, className="quiet")]
    return html.Section(body, className="layer", key=path.name)


def table_card(table: Table, use: str, draft: Draft) -> html.Section:
    values, uses, path = draft.values, draft.uses, table.source.path
    table = as_recognised(table, use) if use else table
    heading = [
        html.H2(table.name.replace(path.name, draft.upload.name_of(path), 1)),
        choice_field("Use as", field(table, "use"), import_form.USES, use),
    ]
    body: list[Children] = [html.Div(heading, className="row spread")]
    if table.profile:
        body.append(html.P(f"Recognised as {table.profile.name}.", className="recognised"))
    if use == "barriers" and is_optipass(table) and "rivers" not in uses:
        body.append(
            html.P("An OptiPass file: its columns are read by position.", className="quiet")
        )
    elif use == "join":
        body += join_fields(table, draft)
    elif use:
        usual, rare = _role_fields(table, use, draft)
        body.append(html.Div(usual, className="fields"))
        if rare := rare + _about_the_layer(table, use, values):
            body.append(html.Details([html.Summary("More"), html.Div(rare, className="fields")]))
    return html.Section(body, className="layer", key=table.name)


def _role_fields(table: Table, use: str, draft: Draft) -> tuple[list[Children], list[Children]]:
    """Those that are always shown, and those that wait under More."""
    uses, target = draft.uses, draft.target_of(table)
    columns = import_form.columns(table, use, uses, draft.values)
    computed, joined = (target.computed, target.joined_from) if target else ({}, {})
    names = [*offered_columns(table), *(name for name in columns.values() if name in table.frame)]
    options = {"": "—"} | {name: f"{name}:  {_sample(table, name)}" for name in names}
    required = import_form.required(table, use, uses)
    usual, rare = list[Children](), list[Children]()
    for role, name in columns.items():
        base, _, species = role.partition(":")
        label = f"{_ROLE_LABELS.get(base, base.replace('_', ' ').capitalize())} {species}".strip()
        is_required = role in required and not _is_given_otherwise(role, columns)
        key = field(table, f"{use}/{role}")
        own_type = role == "type" and table.profile and table.profile.type
        blank = {"": f"{own_type}, as in its source"} if own_type else {}
        offered = {name: "By formula"} if role in computed else options | blank
        choice = choice_field(label + " (required)" * is_required, key, offered, name)
        is_rare = not (name or is_required) and (
            role not in _MAIN_ROLES[use].split() if use in _MAIN_ROLES else _RARE_ROLES.match(role)
        )
        offers = None if is_rare else _suggestions(table, role, key, columns, joined)
        css = "role" + " missing" * (is_required and not name)
        (rare if is_rare else usual).append(html.Div([choice, offers], className=css))
    return usual, rare


def _is_given_otherwise(role: str, columns: dict[str, str]) -> bool:
    """By species or, for a passability, in another form."""
    forms = PASSABILITY_FORMS if role == "passability" else (role,)
    return any(key != role and key.partition(":")[0] in forms for key in columns if columns[key])


def _suggestions(
    table: Table, role: str, key: str, columns: dict[str, str], joined: Collection[str]
) -> Children:
    """Columns whose values would suit an empty role. Only a click chooses one."""
    own = {each: name for each, name in columns.items() if name not in joined}
    if columns[role] or _is_given_otherwise(role, own):
        return None
    free = [name for name in likely_columns(table, role) if name not in columns.values()]
    free.sort(key=joined.__contains__)
    buttons = [
        command(name, "takeSuggestion", title=_sample(table, name), select=key, column=name)
        for name in free[:_MOST_SUGGESTED]
    ]
    return html.Div([html.Small("Suggested:"), *buttons], className="suggested") if free else None


def _about_the_layer(table: Table, use: str, values: Values) -> list[html.Label]:
    crs, swap, kind = (field(table, what) for what in ("crs", "swap", "type"))
    axes = {"": "As usual", "yes": "Swapped: latitude first"}
    fields = [
        text_field(
            "Coordinate system", crs, values.get(crs, ""), "as the file says; or EPSG:26918"
        ),
        choice_field("Axes", swap, axes, values.get(swap, "")),
        text_field("Type, where none is given", kind, values.get(kind, ""), "dam"),
    ]
    return {"barriers": fields, "actions": []}.get(use, fields[:2])


def _sample(table: Table, column: str) -> str:
    distinct = [text for text in dict.fromkeys(read_texts(table, column)) if text]
    return ", ".join(text[:24] for text in distinct[:4]) or "(empty)"
