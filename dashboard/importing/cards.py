"""A card for each uploaded table: what it is for, and any columns that the user names."""

from pathlib import Path

from dash import html

from ...engine.io.formats.table import Table
from ...engine.io.sources.optipass import is_optipass
from ..components import Children, choice_field, text_field
from ..floods.form import zone_fields
from . import form as import_form
from .derived_fields import join_fields
from .draft import Draft
from .form import NO_COLUMN, Values, field, role_label
from .guesses import as_recognised, offered_columns


def extract_card(path: Path, values: Values) -> html.Section:
    name, uses = f"{path.name}/use", {"osm": "OpenStreetMap extract", "": "Not used"}
    heading = [html.H2(path.name), choice_field("Use as", name, uses, values.get(name, "osm"))]
    gives = "It gives the streams, barriers, roads, stations and places that no other file does."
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
    if draft.upload.bundles.get(path):
        body.append(html.P("The download's other layers are not needed.", className="quiet"))
    if use == "barriers" and is_optipass(table) and "rivers" not in uses:
        body.append(
            html.P("An OptiPass file: its columns are read by position.", className="quiet")
        )
    elif use == "join":
        body += join_fields(table, draft)
    elif use:
        body += zone_fields(table, values) if use == "flood_zones" else []
        fields = [*_role_fields(table, use, draft), *_about_the_layer(table, use, values)]
        more = [html.Summary("More: columns and coordinates"), html.Div(fields, className="fields")]
        body.append(html.Details(more))
    return html.Section(body, className="layer", key=table.name)


def _role_fields(table: Table, use: str, draft: Draft) -> list[html.Label]:
    """The import finds the columns, and the review shows them. These overrule it."""
    target = draft.target_of(table)
    options = {"": "Found on opening", NO_COLUMN: "None"}
    options |= {name: f"{name}:  {_sample(table, name)}" for name in offered_columns(table)}
    return [
        choice_field(
            role_label(role),
            field(table, f"{use}/{role}"),
            {"": "By formula"} if target and role in target.computed else options,
            name,
        )
        for role, name in import_form.columns(table, use, draft.uses, draft.values).items()
    ]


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
    distinct = [text for text in dict.fromkeys(table.texts(column)) if text]
    return ", ".join(text[:24] for text in distinct[:4]) or "(empty)"
