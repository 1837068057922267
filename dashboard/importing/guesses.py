"""First guesses at what each uploaded table is for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import shapely

from ...engine import InputError
from ...engine.io.formats.table import Table
from ...engine.io.log import ImportLog
from ...engine.io.meanings.candidates import suggested_columns
from ...engine.io.sources.optipass import is_optipass
from ...engine.io.sources.profile import profile_of, recognised
from ...engine.io.study.flood_maps import years_in_name
from ...engine.io.study.study import Study
from ...engine.io.tables import roles
from ...engine.io.tables.columns import Columns, Found

_WATER = "water|river|stream"
_FLOODS = r"flood|inund|(?<![a-z])(fema|nfhl|sfha|fld)(?![a-z])"
_BY_NAME = {
    "facilities": "facilit",
    "stations": "station",
    "hospitals": "hospital|clinic",
    "calls": "call|place|popul|zone|address|incident|census|demograph",
    "nodes": "node|junction",
}
_GUESSED: WeakKeyDictionary[Table, dict[tuple[str, ...], Found]] = WeakKeyDictionary()


def as_recognised(table: Table, use: str) -> Table:
    """A preview as the import will see it, with the columns that its source's profile adds."""
    try:
        return recognised(table, use, ImportLog())
    except InputError:  # The import will say what is wrong, from the whole table.
        return replace(table, profile=profile_of(table, use))


def offered_columns(table: Table) -> list[str]:
    """Without those that a source's profile adds for its own use."""
    return [name for name in table.frame if not (table.profile and name.startswith("_"))]


def likely_columns(table: Table, role: str) -> list[str]:
    """A known source's own columns are accounted for; users add only costs and habitat to it."""
    if table.profile and role.partition(":")[0] not in ("cost", "habitat"):
        return []
    return suggested_columns(table, role)


def guessed_columns(table: Table, wanted: Sequence[str], use: str = "") -> Found:
    """Kept with the table, since every change in the form asks the same again."""
    known, key = _GUESSED.setdefault(table, {}), (use, *wanted)
    if key not in known:
        finder, aliases = Columns(Study(), ImportLog()), roles.ALIASES_IN.get(use)
        known[key] = finder.find(table, wanted, pick_among_several=False, aliases=aliases)
    return known[key]


def guessed_uses(tables: list[Table], *, has_roads: bool = False) -> list[str]:
    """The main files show what kind of study it is, and that decides what the others can be."""
    main = [_main_use(table) for table in tables]
    if (
        not has_roads
        and "roads" not in main
        and any(_is_called(t, _BY_NAME["hospitals"]) for t in tables)
    ):
        # Nobody plans for fish with hospitals, so lines that say nothing of water are roads.
        main = [
            "roads" if use == "rivers" and not (_known_uses(t) or _is_called(t, _WATER)) else use
            for t, use in zip(tables, main, strict=True)
        ]
    present = {*main, *["roads"] * has_roads}
    guesses = [use or _other_use(table, present) for table, use in zip(tables, main, strict=True)]
    if "patches" in main:
        guesses = ["dispersal" if use == "edges" else use for use in guesses]
    repeatable = ("barriers", "actions", "outlet", "flood_zones")
    return [
        use if use in repeatable or use not in guesses[:at] else ""
        for at, use in enumerate(guesses)
    ]


def may_be_joined(table: Table, guess: str, guesses: list[str]) -> bool:
    """Whether it is a plain table that lacks what its guessed use, if any, would need."""
    if table.geometry is not None or is_optipass(table):
        return False
    found = {role.partition("_")[0] for role in guessed_columns(table, roles.TABLE_ROLES)}
    if guess == "barriers":
        return guesses.count("barriers") > 1 and not found & {"downstream", "lon"}
    return not guess or (guess == "actions" and not found & {"passability", "impassability"})


def _has(table: Table, use: str, *wanted: str) -> bool:
    return set(wanted) <= set(guessed_columns(table, roles.NETWORK_ROLES[use], use=use))


def _dimension(table: Table) -> int:
    return -1 if table.geometry is None else shapely.get_dimensions(table.geometry).max(initial=-1)


def _is_called(table: Table, pattern: str) -> bool:
    return bool(re.search(pattern, table.source.layer or table.name, re.IGNORECASE))


def _known_uses(table: Table) -> tuple[str, ...]:
    profile = profile_of(table)
    return profile.uses if profile else ()


def _main_use(table: Table) -> str:
    known = _known_uses(table)
    if {"roads", "rivers"} <= set(known):
        known = ()  # Its lines can be either, so their columns and name must tell.
    if known and known[0] in ("rivers", "roads") and _dimension(table) in (-1, 1):
        return known[0]
    if known and known[0] in ("barriers", "crossings"):
        return ""
    if _has(table, "edges", "from", "to", "probability"):
        return "edges"
    if _dimension(table) == 1:
        has_class = _has(table, "roads", "class") and not _is_called(table, _WATER)
        is_road = has_class or _has(table, "roads", "speed") or _is_called(table, "road|street")
        return "roads" if is_road or _has(table, "roads", "survival") else "rivers"
    if any(_has(table, "roads", "from", "to", role) for role in ("time", "length")):
        return "roads"
    return "patches" if _has(table, "patches", "occupied") else ""


def _lists_crossing_actions(table: Table, main: set[str]) -> bool:
    """A crossings file can have an action too, but says where its rows are."""
    is_placed = table.geometry is not None or any(
        _has(table, "crossings", r) for r in ("link", "lon")
    )
    has_effect = any(
        _has(table, "crossing_actions", r) for r in ("survival_after", "return_period")
    )
    is_for_roads = has_effect or "rivers" not in main
    is_for_fish = "passability" in guessed_columns(table, roles.ACTION_ROLES)
    lists_actions = _has(table, "crossing_actions", "id", "action", "cost")
    return lists_actions and is_for_roads and not (is_placed or is_for_fish)


def _other_use(table: Table, main: set[str]) -> str:
    named = next((use for use, pattern in _BY_NAME.items() if _is_called(table, pattern)), "")
    known = _known_uses(table)
    if "crossings" in known and "roads" in main and not ("barriers" in known and "rivers" in main):
        return "crossings"
    if known and known[0] == "barriers":
        return "barriers"
    if len(known) == 1 and known[0] in ("parcels", "patches", "calls", "facilities"):
        return known[0]
    if "roads" in main and _dimension(table) == 2:
        is_named = re.search(_FLOODS, table.name, re.IGNORECASE) or years_in_name(table.name)
        if "flood_zones" in known or (is_named and not _has(table, "calls", "weight")):
            return "flood_zones"
    if named == "nodes" and main & {"roads", "edges"}:
        has_lines = "roads" in main and table.geometry is not None
        return "" if has_lines else named
    if "edges" in main and _has(table, "rewards", "source", "target"):
        return "rewards"
    if "edges" in main and any(_has(table, "nodes", "id", r) for r in ("node_cost", "node_reward")):
        return "nodes"
    if "patches" in main and (_dimension(table) == 2 or _is_called(table, "parcel")):
        return "parcels"
    if "roads" in main:
        if any(_has(table, "trips", role) for role in ("origin", "origin_lon")):
            return "trips"
        if _has(table, "floods", "flood", "probability"):
            return "floods"
        if _has(table, "delays", "id", "delay", "probability") and _is_called(table, "delay"):
            return "delays"
        if _lists_crossing_actions(table, main):
            return "crossing_actions"
        if named:
            return named
        if _has(table, "crossings", "survival") or ("rivers" not in main and _dimension(table) < 1):
            return "crossings"
    if table.geometry is not None:
        is_outlet = _is_called(table, r"outlet|mouth|sink|(\b|_)out\b")
        return "" if _dimension(table) else "outlet" if is_outlet else "barriers"
    found = guessed_columns(table, roles.TABLE_ROLES)
    if is_optipass(table) or {"downstream_id", "lon", "habitat"} & set(found):
        return "barriers"
    return "actions" if {"id", "cost"} <= set(found) else ""
