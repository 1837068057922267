"""The import form: first guesses for uploaded tables, and the study that its values describe."""

import re
from dataclasses import replace

import shapely

from ..engine import InputError
from ..engine.io import roles
from ..engine.io.columns import Columns, Found
from ..engine.io.optipass import is_optipass
from ..engine.io.settings import settings_from
from ..engine.io.study import Source, Study, outlet_from_texts, species_from_texts
from ..engine.io.table import Reading, Table

Values = dict[str, str]

USES = {
    "rivers": "River lines",
    "barriers": "Barriers",
    "actions": "Actions and costs",
    "outlet": "Outlet",
    "": "Not used",
}
SETTINGS = {
    "snap": "Snap distance (m)",
    "unknown_dam": "Unknown passability, dam",
    "unknown_other": "Unknown passability, other",
}
MORE_SETTINGS = {
    "gap": "Close gaps up to (m)",
    "crossing_cost": "Default cost, crossing",
    "dam_costs": "Default costs, dam",
    "dam_passabilities": "…and what they achieve",
    "dam_types": "Types that are dams",
    "currency": "Currency sign",
    "habitat_unit": "Habitat unit",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
}
TEMPLATE = (
    "id,downstream_id,habitat,passability,cost,type,name,lon,lat\r\n"
    "mouth,,12.5,1,,,Example: the river below its first barrier,,\r\n"
    "D-1,mouth,30,0,850000,dam,Example: habitat is what lies above up to the next barriers,,\r\n"
    "C-1,D-1,4.2,40%,120000,culvert,Example: lon and lat are optional,,\r\n"
    "C-2,D-1,2.8,0.7,,culvert,Example: no cost means that it cannot be fixed,,\r\n"
)


def field(table: Table, what: str) -> str:
    return f"{table.name}/{what}"


def uses(tables: list[Table], values: Values) -> list[str]:
    guesses = [_guess_use(table) for table in tables]
    lines = [at for at, guess in enumerate(guesses) if guess == "rivers"]
    for at in lines[1:]:
        guesses[at] = ""
    return [values.get(field(t, "use"), guess) for t, guess in zip(tables, guesses, strict=True)]


def _guess_use(table: Table) -> str:
    if table.geometry is not None:
        dimension = shapely.get_dimensions(table.geometry).max(initial=-1)
        if dimension == 0:
            is_outlet = re.search(
                r"outlet|mouth|sink|(\b|_)out\b", table.source.layer or table.name, re.I
            )
            return "outlet" if is_outlet else "barriers"
        return "rivers" if dimension == 1 else ""
    found = _guessed_columns(table, roles.TABLE_ROLES, {})
    if is_optipass(table) or {"downstream_id", "lon", "habitat"} & set(found):
        return "barriers"
    return "actions" if {"id", "cost"} <= set(found) else ""


def _guessed_columns(table: Table, wanted: tuple[str, ...], species: dict[str, float]) -> Found:
    reading = Reading()
    return Columns(Study(species=species), reading).find(table, wanted, pick_among_several=False)


def columns(table: Table, use: str, has_rivers: bool, values: Values) -> Found:
    """Every role that this use has, with its column or ""."""
    wanted = {
        "rivers": roles.LINE_ROLES,
        "barriers": roles.BARRIER_ROLES if has_rivers else roles.TABLE_ROLES,
        "actions": (*roles.ACTION_ROLES, "passability_after"),
        "outlet": ("lon", "lat"),
    }.get(use, ())
    if is_optipass(table) and not has_rivers:
        return {}
    if table.geometry is not None:
        wanted = tuple(role for role in wanted if role not in ("lon", "lat"))
    species = species_from_texts(_listed(values, "species"))
    guessed = _guessed_columns(table, wanted, species)
    every = roles.with_species(wanted, species)
    return {
        role: values.get(field(table, f"{use}/{role}"), guessed.get(role, "")) for role in every
    }


def study_of(tables: list[Table], values: Values) -> Study:
    chosen = uses(tables, values)
    sources: dict[str, list[Source]] = {use: [] for use in USES}
    for table, use in zip(tables, chosen, strict=True):
        mapping = columns(table, use, "rivers" in chosen, values)
        guessable = _guessed_columns(table, roles.ALL_ROLES, {})
        sources[use].append(
            replace(
                table.source,
                # A blank is recorded only where it overrules a guess.
                columns={
                    role: (name,) if name else ()
                    for role, name in mapping.items()
                    if name or role in guessable or ":" in role
                },
                crs=values.get(field(table, "crs"), "").strip(),
                swap_axes=bool(values.get(field(table, "swap"))),
                type=values.get(field(table, "type"), "").strip(),
            )
        )
    for use in ("rivers", "actions", "outlet"):
        if len(sources[use]) > 1:
            raise InputError(f'Only one table can be used as "{USES[use]}".')
    settings: dict[str, object] = {
        name: values[name] for name in SETTINGS | MORE_SETTINGS if values.get(name, "").strip()
    }
    settings["words"] = dict(text.partition("=")[::2] for text in _listed(values, "words"))
    outlets = [text.strip() for text in values.get("outlet", "").split(";") if text.strip()]
    outlet = outlet_from_texts(outlets)
    if isinstance(outlet, Source):
        raise InputError('Write the outlet as LON,LAT (several joined by ";"), or as flow.')
    return Study(
        barriers=tuple(sources["barriers"]),
        rivers=next(iter(sources["rivers"]), None),
        actions=next(iter(sources["actions"]), None),
        outlet=outlet or next(iter(sources["outlet"]), None),
        species=species_from_texts(_listed(values, "species")),
        settings=settings_from(settings),
        name=values.get("name", "").strip(),
    )


def _listed(values: Values, name: str) -> list[str]:
    return [text.strip() for text in values.get(name, "").split(",") if text.strip()]
