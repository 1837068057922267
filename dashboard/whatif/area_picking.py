"""The forms that pick an area, by a column's value or among a file's polygons."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
from dash import dcc, html

from ...engine import InputError
from ...engine.area_reading import polygon_table, read_area
from ...engine.core.problem import Problem
from ...engine.io.formats.opening import layer_names
from ...engine.io.study.study import Source
from ...engine.whatif.areas import polygons
from ...engine.whatif.areas.area import Area
from ...engine.whatif.areas.places import as_texts, place_columns
from ..components import Children, choice_field, condition_field, form, submit, text_field
from ..server.workspace import ResolvedView, workspace

_MOST_CHOICES = 4_000
_MOST_NAMING_COLUMNS = 3
_PLACES = ("county", "huc", "watershed", "basin", "town", "district", "region", "state")


def column_among(names: list[str], asked: str) -> str:
    """The one asked for, or else the likeliest to name a place."""
    places = (name for word in _PLACES for name in names if word in name.casefold())
    return asked if asked in names else next(places, "type")


def column_choice(problem: Problem, column: str) -> Children:
    names = list(place_columns(problem))
    return choice_field("By column", "column", {n: n for n in names}, column_among(names, column))


def value_choice(problem: Problem, column: str) -> Children:
    table = place_columns(problem)
    column = column_among(list(table), column)
    texts = as_texts(table[column])
    counts = texts[texts != ""].value_counts().sort_index(kind="stable")
    is_code = counts.index.str.isdecimal().all()
    if is_code or len(counts) > _MOST_CHOICES // 10:
        example = f"such as {counts.index[0]} or {counts.index[0][:4]}*" if len(counts) else ""
        field = text_field(f"{column} is (end with * for a prefix)", "value", hint=example)
    else:
        options = {str(value): f"{value} ({count:,})" for value, count in counts.items()}
        field = choice_field(f"{column} is", "value", options, str(counts.index[0]))
    buttons = html.Div(
        [submit("Plan here", "set"), submit("Add to the area", "add")], className="row"
    )
    fields = [
        dcc.Input(type="hidden", name="column", value=column),
        field,
        condition_field(),
        buttons,
    ]
    return form("area-values", fields, className="stack", key=column)


def polygon_choice(path: Path, token: str) -> Children:
    """Nothing if the file holds just one polygon."""
    layers: dict[str, pd.DataFrame] = {}
    names = layer_names(path)
    for name in names:
        with suppress(InputError):  # If no layer has polygons, reading the file says why.
            layers[name if len(names) > 1 else ""] = polygon_table(Source(path, name)).frame
    if sum(map(len, layers.values())) < 2:
        return None
    options = {}
    for layer, frame in layers.items():
        lead = f"{layer}: " * (len(layers) > 1)
        options[json.dumps([layer])] = f"{lead}all {len(frame):,} together"
        options |= {json.dumps([layer, each]): lead + each for each in _conditions(frame)}
    fields = [
        dcc.Input(type="hidden", name="token", value=token),
        choice_field(f"Which polygons of {path.name}?", "polygons", options, next(iter(options))),
        submit("Use", "file"),
    ]
    return form("area-values", fields, className="inline", key=token)


def _conditions(frame: pd.DataFrame) -> list[str]:
    """On the columns that best tell the polygons apart, names before numbers."""
    values = {str(name): sorted(set(as_texts(cells)) - {""}) for name, cells in frame.items()}
    ranked = sorted(
        (name for name in values if len(values[name]) > 1 and not re.search("[=~<>]", name)),
        key=lambda n: ("name" not in n.casefold(), frame[n].dtype.kind == "f", -len(values[n])),
    )
    return [f"{n}={v}" for n in ranked[:_MOST_NAMING_COLUMNS] for v in values[n][:_MOST_CHOICES]]


def picked(resolved: ResolvedView, values: dict[str, str]) -> Area:
    """The area that a form asks for. What counts stays as it was, unless that is what changes."""
    old, problem, pressed = resolved.scenario.area, resolved.study.problem, values.get("pressed")
    only_inside = bool(old and old.only_inside)
    if pressed == "count" and old:
        return replace(old, only_inside=not only_inside)
    if pressed == "drawn":
        outline = polygons.as_outline(polygons.parsed(values.get("polygon", "")), problem)
        return Area(name="drawn on the map", polygon=outline, only_inside=only_inside)
    if pressed == "file":
        layer, *where = _layer_and_condition(values.get("polygons", ""))
        path = workspace().uploads[values.get("token", "")].only_file()
        return read_area(problem, Source(path, layer), where, only_inside)
    written, value = (values.get(name, "").strip() for name in ("condition", "value"))
    if not (written or value):
        raise InputError("Give the value that names the area.")
    condition = written or f"{values.get('column', '')}={value}"
    if pressed == "add" and old:
        return replace(old, where=tuple(dict.fromkeys((*old.where, condition))))
    return Area(where=(condition,), only_inside=only_inside)


def _layer_and_condition(option: str) -> list[str]:
    with suppress(ValueError, TypeError, RecursionError):
        return [str(part) for part in json.loads(option)] or [""]
    raise InputError("Choose the polygons from the list.")
