"""The roles that columns play, and the names under which each is recognised."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..known import NAMES, known, split_up

_ROLES = known("roles")
BARRIER_ROLES, TABLE_ROLES, LINE_ROLES, ACTION_ROLES = (
    split_up(_ROLES["rivers"])[kind] for kind in ("points", "table", "lines", "actions")
)
RIVER_ROLES = tuple(dict.fromkeys((*TABLE_ROLES, *LINE_ROLES, *ACTION_ROLES)))

NETWORK_ROLES = split_up(_ROLES["networks"])
"""The roles in each file of a road, land or graph study."""
ROLES_IN = {
    "rivers": LINE_ROLES,
    "barriers": TABLE_ROLES,
    "actions": (*ACTION_ROLES, "passability_after"),
    "outlet": ("lon", "lat"),
    "flood_zones": ("flood_zone", "depth"),
    **NETWORK_ROLES,
}
"""The roles in a file, by its use."""
ALL_ROLES = tuple(dict.fromkeys(sum(NETWORK_ROLES.values(), (*RIVER_ROLES, "flood_zone"))))
SPECIES_ROLES = ("habitat", "passability", "passability_down", "passability_after")

ALIASES: dict[str, str] = NAMES["aliases"]
ALIASES_IN: dict[str, dict[str, str]] = NAMES["aliases_in"]
ROUTING_PAIRS = (("hyrivid", "nextdown"), ("hydroseq", "dnhydroseq"), ("comid", "tocomid"))

# A wrong pick among these changes the answer unseen, so two candidates are an error.
DECISIVE_ROLES = frozenset({"habitat", "passability", "cost", "downstream_id", "weight", "time"})
DESCRIPTIVE_ROLES = frozenset({"stream_name", "reach_id", "status", "locked_in", "locked_out"})
DESCRIPTIVE_ROLES |= {"level", "from_level", "to_level"}
"""Their columns stay among the user's own, for filters and exports."""
MEASURES: dict[str, str] = _ROLES["measures"]
"""The roles whose columns may have a unit or a scale after their name, and what they measure."""


_PUNCTUATION, _BRACKETS = re.compile(r"[\W_]+"), re.compile(r"[(\[].*[)\]]\s*$")


@lru_cache(2**13, typed=True)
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


def geometry_for(use: str) -> str:
    return _ROLES["geometry"].get(use, "Point")
