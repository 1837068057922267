"""The roles that columns play, and the names under which each is recognised."""

import re
from collections.abc import Iterable, Sequence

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
)
TABLE_ROLES: tuple[str, ...] = ("id", "downstream_id", "habitat", *BARRIER_ROLES[1:])
LINE_ROLES: tuple[str, ...] = (
    "habitat",
    "stream_name",
    "from_node",
    "to_node",
    "line_id",
    "next_down",
)
ACTION_ROLES = ("id", "action", "cost", "passability", "passability_down")
ALL_ROLES = tuple(dict.fromkeys((*TABLE_ROLES, *LINE_ROLES, *ACTION_ROLES)))
SPECIES_ROLES = ("habitat", "passability", "passability_down", "passability_after")

# Best first. NID, NAACC, AMBER, FIPEX, NHDPlus and HydroRIVERS are covered, and so are our
# own names as a shapefile cuts them short.
ALIASES = {
    "id": "barrierid barid uniqueid siteid crossingcode nidid guid crossingid damid culvertid",
    "downstream_id": "dsid downstream downstreamsiteid downstreambarrier downstreambarrierid",
    "habitat": "ushab upstreamhabitat habitatkm habitatabove",
    "passability": "passabilit permeabili permeability aquapassscore "
    "prepass passabilitybefore percentfishpassablecode",
    "impassability": "impass impassabil",
    "passability_down": "downstreampassability",
    "passability_after": "postpass",
    "cost": "costs costusd estimatedcost estcost totalcost projectcost",
    "type": "barriertype bartype fipexbarriertype crossingtype labelatlas structuretype",
    "name": "damname sitename barriername culvertname label",
    "lon": "longitude gislongitude longitudewgs84 sitelongitude long lng x pointx xcoord easting",
    "lat": "latitude gislatitude latitudewgs84 sitelatitude y pointy ycoord northing",
    "action": "actionname option treatment",
    "stream_name": "name gnisname streamnam streamname rivername",
    "from_node": "fnode",
    "to_node": "tnode",
}
ROUTING_PAIRS = (("hyrivid", "nextdown"), ("hydroseq", "dnhydroseq"), ("comid", "tocomid"))

# A wrong pick among these changes the answer unseen, so two candidates are an error.
DECISIVE_ROLES = frozenset({"habitat", "passability", "cost", "downstream_id"})


def plain(name: object) -> str:
    """A column name without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*[)\]]\s*$", "", str(name)).casefold())


KNOWN_NAMES = frozenset(map(plain, ALL_ROLES)) | frozenset(" ".join(ALIASES.values()).split())


def with_species(roles: Sequence[str], species: Iterable[str]) -> list[str]:
    """The roles, and each species' own: "habitat:coho"."""
    return [
        *roles,
        *(f"{role}:{name}" for name in species for role in roles if role in SPECIES_ROLES),
    ]
