"""The cards of rasters and flood zones, and what they add to a study."""

import re
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dash import html

from ...engine import InputError
from ...engine.io.formats.rasters.geotiff import is_raster, open_raster
from ...engine.io.formats.table import Table
from ...engine.io.sources.profile import profile_of
from ...engine.io.study.flood_maps import flood_map, in_order, years_in_name
from ...engine.io.study.study import Source, Study
from ..components import Children, choice_field, problem, text_field

_USES = {"flood_map": "Flood depths or classes", "calls": "Population", "": "Not used"}
_OF_PEOPLE = r"(?<![a-z])(pop|ppp|gpw)(?![a-z])|popul|worldpop|landscan|people|inhabit|resident"
_BY_NAME = "the file's name"
_SETTINGS = {
    "raise_cost": ("Cost of raising a metre of road", "3000 US dollars, a placeholder"),
    "raise_fixed_cost": ("Fixed cost of a project", "100000 with that placeholder, or else 0"),
    "raise_height_cost": ("More for each metre of height", "1500 with that placeholder, or else 0"),
    "project_length": ("Longest project (m)", "1000"),
    "freeboard": ("Freeboard (m)", "0"),
    "assumed_depth": ("Depth in a zone that gives none (m)", "1"),
    "slowing_depth": ("Water slows traffic above (m)", "0"),
    "out_of_service": ("Stations and hospitals that stop when flooded", "none, flooded, or names"),
}
_UNITS = {"": "As the file says, or metres", "m": "Metres", "cm": "Centimetres"}
_UNITS |= {"mm": "Millimetres", "ft": "Feet", "in": "Inches"}
_CHOICES = {
    "depth_unit": ("Depths are in", _UNITS),
    "raise_to": (
        "Raise roads to",
        {"": "Any flood, as the plan finds best", "largest": "The largest flood"},
    ),
    "flood_bridges": ("Bridges", {"": "Stand above the water", "true": "Flood like other roads"}),
    "flood_tunnels": ("Tunnels", {"": "Stay open", "true": "Flood like other roads"}),
}
FLOOD_SETTINGS = (*_SETTINGS, *_CHOICES)


def with_floods_and_people(
    study: Study, folder: Path, zones: list[Table], values: dict[str, str]
) -> Study:
    """The study with its rasters, and with the floods that each layer of zones is given for."""
    maps, files = [], dict(study.files)
    periods = [(table.source, _years_of_zones(table)[0]) for table in zones]
    for path in _rasters(folder):
        source = Source(path, crs=values.get(f"{path.name}/crs", "").strip())
        if (use := _use(path, values)) == "flood_map":
            periods.append((source, _years_by_name(path.name)))
        elif use and files.setdefault("calls", source) is not source:
            raise InputError(
                f"{files['calls'].name} and {path.name} both give the calls or population. Use one."
            )
    for source, guess in periods:
        written = values.get(f"{source.name}/years", guess).strip()
        if not written:
            raise InputError(f"Give the return period of {source.name}, in years, on its card.")
        # Only zones can give several floods. A bare comma may be part of a number, as in 1,500.
        several = [written] if is_raster(source.path) else re.split(r",\s+|;", written)
        maps += [flood_map(years, source) for years in several]
    return replace(study, flood_maps=in_order(maps), files=files)


def flood_cards(folder: Path, values: dict[str, str], *, has_zones: bool) -> list[Children]:
    """One for each raster, then one with the settings that flood maps share."""
    cards: list[Children] = [_card(path, values) for path in _rasters(folder)]
    if has_zones or any(_use(path, values) == "flood_map" for path in _rasters(folder)):
        cards.append(_settings_card(values))
    zipped = "{} holds rasters, which are not read from a zip. Add each by itself."
    return cards + [problem(zipped.format(p.name)) for p in folder.glob("*.zip") if _has_rasters(p)]


def zone_fields(table: Table, values: dict[str, str]) -> list[Children]:
    """For the card of a layer of flood zones."""
    about = "Inside a zone, a road is closed unless the zone gives a depth."
    if table.profile:
        about += " The 100-year flood is its A and V zones, and the 500-year adds the 0.2% zone."
    asked = _period_field(table.name, values, *_years_of_zones(table))
    return [html.P(about, className="quiet"), html.Div(asked, className="fields")]


def _rasters(folder: Path) -> list[Path]:
    paths = filter(is_raster, folder.iterdir())
    return sorted(paths, key=lambda path: (years_in_name(path.name) or 0, path.name))


def _has_rasters(path: Path) -> bool:
    with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
        return any(is_raster(Path(name)) for name in archive.namelist())
    return False


def _use(path: Path, values: dict[str, str]) -> str:
    is_people = re.search(_OF_PEOPLE, path.name, re.IGNORECASE)
    return values.get(f"{path.name}/use", "calls" if is_people else "flood_map")


def _years_by_name(name: str) -> str:
    years = years_in_name(name)
    return f"{years:g}" if years else ""


def _years_of_zones(table: Table) -> tuple[str, str]:
    """A guess at its return periods, and what that rests on."""
    named = _years_by_name(f"{table.source.layer}.") or _years_by_name(table.source.path.name)
    return (
        (named, _BY_NAME)
        if named or not profile_of(table, "flood_zones")
        else ("100, 500", "FEMA's usual zones")
    )


def _period_field(name: str, values: dict[str, str], guess: str, basis: str) -> html.Div:
    period = values.get(f"{name}/years", guess).strip()
    asked = [
        text_field("Return period (years)", f"{name}/years", period, "such as 100"),
        html.Small(f"Guessed from {basis}. Check it.") if period and period == guess else None,
    ]
    return html.Div(asked, className="role" + " missing" * (not period))


def _card(path: Path, values: dict[str, str]) -> html.Section:
    chosen, crs = _use(path, values), f"{path.name}/crs"
    heading = [html.H2(path.name), choice_field("Use as", f"{path.name}/use", _USES, chosen)]
    body: list[Children] = [html.Div(heading, className="row spread")]
    if chosen:
        about, hint = _described(path, chosen)
        fields = [html.Div(text_field("Coordinate system", crs, values.get(crs, ""), hint))]
        if chosen == "flood_map":
            fields.insert(0, _period_field(path.name, values, _years_by_name(path.name), _BY_NAME))
        body += [about, html.Div(fields, className="fields")]
    return html.Section(body, className="layer", key=path.name)


def _described(path: Path, use: str) -> tuple[Children, str]:
    """What its header says, and a hint for its CRS."""
    try:
        with open_raster(path, header_only=True) as raster:
            unit = f"in {raster.unit[:20]}" if raster.unit else "with no unit named"
            holds = "read as the people in each" if use == "calls" else unit
            words = f"A raster of {raster.size[0]:,} × {raster.size[1]:,} cells, {holds}."
            hint = "as the file says" if raster.crs else "the file has none: such as EPSG:26918"
    except InputError as fault:
        return problem(fault), ""
    return html.P(words, className="quiet"), hint


def _settings_card(values: dict[str, str]) -> html.Section:
    fields = [
        *(
            text_field(text, key, values.get(key, ""), hint)
            for key, (text, hint) in _SETTINGS.items()
        ),
        *(choice_field(text, key, of, values.get(key, "")) for key, (text, of) in _CHOICES.items()),
    ]
    note = 'Water over 0.3 m deep closes a road. To change that, see "More settings".'
    body = [html.H2("Floods"), html.P(note, className="quiet")]
    body.append(html.Div(fields, className="fields three"))
    return html.Section(body, className="layer", key="/floods")
