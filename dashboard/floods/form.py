"""A card for each uploaded raster, and the flood maps that the cards describe."""

import zipfile
from contextlib import suppress
from pathlib import Path

from dash import html

from ...engine import InputError
from ...engine.io.formats.rasters.geotiff import RASTER_ENDINGS, open_raster
from ...engine.io.study.flood_maps import FloodMap, flood_map, in_order, years_in_name
from ...engine.io.study.study import Source
from ..components import Children, choice_field, problem, text_field

_USES = {"flood_map": "Flood depths", "": "Not used"}
_SETTINGS = {
    "raise_cost": ("Cost of raising a metre of road", "3000 US dollars, a placeholder"),
    "raise_fixed_cost": ("Fixed cost of a project", "100000 with that placeholder, or else 0"),
    "raise_height_cost": ("More for each metre of height", "1500 with that placeholder, or else 0"),
    "project_length": ("Longest project (m)", "1000"),
    "freeboard": ("Freeboard (m)", "0"),
    "assumed_depth": ("Depth in a zone that gives none (m)", "1"),
    "slowing_depth": ("Water slows traffic above (m)", "0"),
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


def flood_maps_of(folder: Path, values: dict[str, str]) -> tuple[FloodMap, ...]:
    maps = []
    for path in _rasters(folder):
        if values.get(f"{path.name}/use", "flood_map"):
            if not (years := _years(path, values)):
                raise InputError(f"Give the return period of {path.name}, in years, on its card.")
            maps.append(
                flood_map(years, Source(path, crs=values.get(f"{path.name}/crs", "").strip()))
            )
    return in_order(maps)


def flood_cards(folder: Path, values: dict[str, str]) -> list[Children]:
    """One for each raster, then one with the settings that they share."""
    cards: list[Children] = [_card(path, values) for path in _rasters(folder)]
    if cards:
        cards.append(_settings_card(values))
    zipped = "{} holds rasters, which are not read from a zip. Add each .tif by itself."
    return cards + [problem(zipped.format(p.name)) for p in folder.glob("*.zip") if _has_rasters(p)]


def _rasters(folder: Path) -> list[Path]:
    paths = [path for path in folder.iterdir() if path.suffix.lower() in RASTER_ENDINGS]
    return sorted(paths, key=lambda path: (years_in_name(path.name) or 0, path.name))


def _has_rasters(path: Path) -> bool:
    with suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(RASTER_ENDINGS) for name in archive.namelist())
    return False


def _guess(path: Path) -> str:
    years = years_in_name(path.name)
    return f"{years:g}" if years else ""


def _years(path: Path, values: dict[str, str]) -> str:
    return values.get(f"{path.name}/years", _guess(path)).strip()


def _card(path: Path, values: dict[str, str]) -> html.Section:
    use, years, crs = (f"{path.name}/{what}" for what in ("use", "years", "crs"))
    chosen, period = values.get(use, "flood_map"), _years(path, values)
    heading = [html.H2(path.name), choice_field("Use as", use, _USES, chosen)]
    body: list[Children] = [html.Div(heading, className="row spread")]
    if chosen:
        is_guess = period and period == _guess(path)
        asked = [
            text_field("Return period (years)", years, period, "such as 100"),
            html.Small("Guessed from the file's name. Check it.") if is_guess else None,
        ]
        about, hint = _described(path)
        fields = [
            html.Div(asked, className="role" + " missing" * (not period)),
            html.Div(text_field("Coordinate system", crs, values.get(crs, ""), hint)),
        ]
        body += [about, html.Div(fields, className="fields")]
    return html.Section(body, className="layer", key=path.name)


def _described(path: Path) -> tuple[Children, str]:
    """What its header says, and a hint for its CRS."""
    try:
        with open_raster(path) as raster:
            unit = f"in {raster.unit[:20]}" if raster.unit else "with no unit named"
            words = f"A raster of {raster.size[0]:,} × {raster.size[1]:,} cells, {unit}."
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
