"""The roles that columns play, and the names under which each is recognised."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path

BARRIER_ROLES: tuple[str, ...] = (
    "id",
    "passability",
    "impassability",
    "passability_percent",
    "passability_down",
    "passability_after",
    "cost",
    "type",
    "name",
    "lon",
    "lat",
    "bundle",
    "stream_name",
    "reach_id",
    "status",
)
TABLE_ROLES: tuple[str, ...] = ("id", "downstream_id", "habitat", *BARRIER_ROLES[1:-3], "status")
LINE_ROLES: tuple[str, ...] = (
    "habitat",
    "stream_name",
    "from_node",
    "to_node",
    "line_id",
    "next_down",
    "reach_id",
    "line_kind",
    "drawn",
    "river_end",
    "stream_order",
    "drainage_area",
    "km_to_sea",
)
ACTION_ROLES = ("id", "action", "cost", "passability", "passability_down")
RIVER_ROLES = tuple(dict.fromkeys((*TABLE_ROLES, *LINE_ROLES, *ACTION_ROLES)))

_HAZARD = "survival cost delayed delay survival_after group action"
_ROAD_HAZARD = f"{_HAZARD} crossing depth"
ROAD_HAZARD_ROLES = tuple(_ROAD_HAZARD.split())
_PLACE = "id name node lon lat"
NETWORK_ROLES = {
    use: tuple(roles.split())
    for use, roles in {
        "roads": f"id from to time length speed class oneway bridge tunnel name {_ROAD_HAZARD} "
        "bundle time_back speed_back raise_cost driven level from_level to_level",
        "crossings": f"id name type link lon lat {_HAZARD} depth bundle",
        "crossing_actions": "id action cost survival_after delay delayed return_period",
        "delays": "id action delay probability",
        "nodes": "id name lon lat node_cost node_reward",
        "trips": "origin destination weight penalty origin_lon origin_lat destination_lon "
        "destination_lat",
        "calls": f"{_PLACE} weight penalty",
        "stations": f"{_PLACE} type",
        "hospitals": f"{_PLACE} type",
        "facilities": f"{_PLACE} type",
        "floods": "flood probability return_period id delay",
        "patches": "id name occupied parcel extinction cost protected lon lat locked_in locked_out "
        "bundle",
        "parcels": "id name cost protected locked_in locked_out bundle",
        "dispersal": "from to probability",
        "edges": "from to probability probability_after cost action oneway bundle",
        "rewards": "source target reward",
    }.items()
}
"""The roles in each file of a road, land or graph study."""
ROLES_IN = {
    "rivers": LINE_ROLES,
    "barriers": TABLE_ROLES,
    "actions": (*ACTION_ROLES, "passability_after"),
    "outlet": ("lon", "lat"),
    **NETWORK_ROLES,
}
"""The roles in a file, by its use."""
ALL_ROLES = tuple(dict.fromkeys(sum(NETWORK_ROLES.values(), RIVER_ROLES)))
SPECIES_ROLES = ("habitat", "passability", "passability_down", "passability_after")

NAMES = tomllib.loads(Path(__file__).with_name("names.toml").read_text("utf-8"))
ALIASES: dict[str, str] = NAMES["aliases"]
ALIASES_IN: dict[str, dict[str, str]] = NAMES["aliases_in"]
ROUTING_PAIRS = (("hyrivid", "nextdown"), ("hydroseq", "dnhydroseq"), ("comid", "tocomid"))

# A wrong pick among these changes the answer unseen, so two candidates are an error.
DECISIVE_ROLES = frozenset({"habitat", "passability", "cost", "downstream_id", "weight", "time"})
DESCRIPTIVE_ROLES = frozenset({"stream_name", "reach_id", "status", "locked_in", "locked_out"})
DESCRIPTIVE_ROLES |= {"level", "from_level", "to_level"}
"""Their columns stay among the user's own, for filters and exports."""
MEASURES = {
    **dict.fromkeys(("time", "time_back", "delay"), "time"),
    **dict.fromkeys(("speed", "speed_back"), "speed"),
    **dict.fromkeys(("length", "depth"), "length"),
    **dict.fromkeys(("weight", "reward", "node_reward"), "count"),
    "node_cost": "money",
    "cost": "money",
    "habitat": "",
}
"""The roles whose columns may have a unit or a scale after their name, and what they measure."""


_PUNCTUATION, _BRACKETS = re.compile(r"[\W_]+"), re.compile(r"[(\[].*[)\]]\s*$")


def plain(name: object) -> str:
    """A column name without case, spacing, punctuation or a unit in brackets."""
    return _PUNCTUATION.sub("", _BRACKETS.sub("", str(name)).casefold())


KNOWN_NAMES = frozenset(map(plain, ALL_ROLES)) | frozenset(
    name for names in ALIASES.values() for name in names.split() if len(name) > 1 or name in "xy"
)


def with_species(roles: Sequence[str], species: Iterable[str]) -> list[str]:
    """The roles, and each species' own: "habitat:coho"."""
    return [
        *roles,
        *(f"{role}:{name}" for name in species for role in roles if role in SPECIES_ROLES),
    ]
