"""The import form: its fields, and the study that its values describe."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ...engine import InputError
from ...engine.io.formats.table import Table
from ...engine.io.sources.optipass import is_optipass
from ...engine.io.study.joins import formulas_from
from ...engine.io.study.settings import settings_from
from ...engine.io.study.study import Join, Source, Study, outlet_from_texts, species_from_texts
from ...engine.io.tables import roles
from ...engine.io.tables.columns import Found
from ...engine.kinds import KINDS, kinds_with
from ..floods.form import FLOOD_SETTINGS
from .guesses import guessed_uses

Values = dict[str, str]

USES = {
    "rivers": "River lines",
    "barriers": "Barriers",
    "actions": "Actions and costs",
    "outlet": "Outlet",
    "roads": "Roads",
    "crossings": "Road crossings",
    "trips": "Trips between pairs",
    "calls": "Calls or population",
    "stations": "Stations",
    "hospitals": "Hospitals",
    "facilities": "Stations and hospitals",
    "floods": "Listed floods",
    "flood_zones": "Flood zones",
    "crossing_actions": "Actions at crossings",
    "delays": "Delays at crossings",
    "nodes": "Nodes",
    "patches": "Habitat patches",
    "parcels": "Parcels",
    "dispersal": "Colonisation table",
    "edges": "Graph edges",
    "rewards": "Graph rewards",
    "join": "Joined to another table",
    "context": "Only shown on the map",
    "": "Not used",
}
SETTINGS = {
    "snap": "Snap distance (m)",
    "unknown_dam": "Unknown passability, dam",
    "unknown_other": "Unknown passability, other",
    "survival": "Unknown survival",
    "bridge_survival": "Unknown survival, bridge",
    "penalty": "Cut off counts as (× intact time)",
    "least_penalty": "Cut off counts as at least (time)",
    "place_snap": "Places join a road within (m)",
    "years": "Years",
    "colonisation": "Colonisation at no distance",
    "dispersal": "Dispersal distance (m)",
    "extinction": "Yearly extinction",
    "edge_probability": "Probability, where an edge has none",
}
MORE_SETTINGS = {
    "gap": "Close gaps up to (m)",
    "z_unit": "Unit of the lines' heights (m or ft)",
    "same_structure": "One structure if within (m)",
    "unknown_fish_pass": "Unknown passability, fish pass",
    "large_river_km": "No culverts below (km of river)",
    "crossing_cost": "Default cost, crossing",
    "dam_costs": "Default costs, dam",
    "dam_passabilities": "…and what they achieve",
    "dam_types": "Types that are dams",
    "time_unit": "Unit of the time column",
    "closing_depth": "Depth that closes a road",
    "speeds": "Speeds by class (km/h)",
    "culvert_cost": "Estimated cost, culvert",
    "dam_removal_costs": "Estimated dam removal: low, middle, high",
    "road_factors": "Culvert cost by road, times",
    "dollar_rate": "Your money per US dollar",
    "height_column": "Column of dam heights",
    "height_unit": "…and their unit (m or ft)",
    "currency": "Currency sign or code",
    "habitat_unit": "Habitat unit",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
}
SKIPS = {"barriers": "Leave out barriers where", "lines": "Leave out lines where"}
NEED_LINES = (
    *("snap", "gap", "outlet", "mouths", "same_structure", "count_canals", "skip_lines"),
    *("natural_barriers", "z_unit", "barriers_from_roads", "unknown_fish_pass", "large_river_km"),
)
"""Settings that mean nothing to a study made of plain tables."""
NO_COLUMN = "\t"
"""As a field's value, that no column plays the role. No column's name is only white space."""
_ROLE_LABELS = {
    "downstream_id": "Id of the barrier below",
    "passability": "Passability (0 to 1)",
    "impassability": "Share blocked",
    "passability_percent": "Passability as 0 to 100",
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


def kinds_using(setting: str) -> list[str]:
    """Empty for one that every kind of problem uses."""
    setting = {"mouths": "outlet", "skip_barriers": "words", "skip_lines": "gap"}.get(
        setting, setting
    )
    return [kind.name for kind in KINDS.values() if setting in kind.settings]


def field(table: Table, what: str) -> str:
    return f"{table.name}/{what}"


def extracts_used(extracts: Sequence[Path], values: Values) -> list[Path]:
    return [path for path in extracts if values.get(f"{path.name}/use", "osm")]


def uses(tables: list[Table], values: Values, *, has_extract: bool = False) -> list[str]:
    """One for each table, and then "roads" if an OpenStreetMap extract gives them."""
    is_settled = all(field(table, "use") in values for table in tables)
    guesses = [""] * len(tables) if is_settled else guessed_uses(tables, has_roads=has_extract)
    own = [values.get(field(t, "use"), guess) for t, guess in zip(tables, guesses, strict=True)]
    return own + ["roads"] * has_extract


def kinds(chosen: list[str]) -> list[str]:
    """The problems that tables with these uses make."""
    return [kind.name for kind in kinds_with(chosen)]


def role_label(role: str) -> str:
    base, _, species = role.partition(":")
    return f"{_ROLE_LABELS.get(base, base.replace('_', ' ').capitalize())} {species}".strip()


def roles_in(use: str, chosen: list[str], species: Iterable[str]) -> list[str]:
    """The roles that a table with this use has. `chosen` are all the tables' uses."""
    if use == "rivers" and not any(use in kind.files for kind in kinds_with(chosen)):
        return []  # Beside roads alone, the lines only say where water is crossed.
    is_mapped = use == "barriers" and "rivers" in chosen
    wanted = roles.BARRIER_ROLES if is_mapped else roles.ROLES_IN.get(use, ())
    return roles.with_species(wanted, species)


def columns(table: Table, use: str, chosen: list[str], values: Values) -> Found:
    """Every role that the table has, with what the user chose for it or ""."""
    if use == "barriers" and is_optipass(table) and "rivers" not in chosen:
        return {}
    return {
        role: values.get(field(table, f"{use}/{role}"), "")
        for role in roles_in(use, chosen, species_from_texts(_listed(values, "species")))
        if table.geometry is None or role not in ("lon", "lat")
    }


def source_of(table: Table, use: str, chosen: list[str], values: Values) -> Source:
    """A table's file, with what its card says of it."""
    return replace(
        table.source,
        columns={
            role: () if name == NO_COLUMN else (name,)
            for role, name in columns(table, use, chosen, values).items()
            if name
        },
        crs=values.get(field(table, "crs"), "").strip(),
        swap_axes=bool(values.get(field(table, "swap"))),
        type=values.get(field(table, "type"), "").strip(),
    )


def study_of(tables: list[Table], values: Values, extracts: Sequence[Path] = ()) -> Study:
    extracts = extracts_used(extracts, values)
    if len(extracts) > 1:
        raise InputError("Only one OpenStreetMap extract can be used.")
    chosen = uses(tables, values, has_extract=bool(extracts))
    sources: dict[str, list[Source]] = {use: [] for use in USES}
    for table, use in zip(tables, chosen, strict=False):
        sources[use].append(source_of(table, use, chosen, values))
    for use in USES:
        if len(sources[use]) > 1 and use not in ("barriers", "flood_zones", "join", "context", ""):
            raise InputError(f'Only one table can be used as "{USES[use]}".')
    settings: dict[str, object] = {
        name: values[name]
        for name in (
            *SETTINGS,
            *MORE_SETTINGS,
            *FLOOD_SETTINGS,
            "count_canals",
            "barriers_from_roads",
            "units",
            "estimate_costs",
        )
        if values.get(name, "").strip()
    }
    settings["words"] = dict(text.partition("=")[::2] for text in _listed(values, "words"))
    outlet = outlet_from_texts(_listed(values, "outlet", ";") or _listed(values, "mouths"))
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
        files={use: sources[use][0] for use in roles.NETWORK_ROLES if sources[use]},
        osm=Source(extracts[0]) if extracts else None,
        context=tuple(sources["context"]),
        joins=tuple(_join(source, values) for source in sources["join"]),
        formulas=formulas_from(_listed(values, "formulas", "\n")),
        skip={what: tuple(_listed(values, f"skip_{what}", ";")) for what in SKIPS},
        natural_barriers=tuple(_listed(values, "natural_barriers", ";")),
    )


def key_value(join: Join) -> str:
    """A join's table and key, as the value of its field."""
    return "\t".join((join.to, join.key, join.to_key))


def _join(source: Source, values: Values) -> Join:
    return Join(source, *values.get(f"{source.name}/key", "").split("\t")[:3])


def _listed(values: Values, name: str, between: str = ",") -> list[str]:
    return [text.strip() for text in values.get(name, "").split(between) if text.strip()]
