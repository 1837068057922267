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
        "time_back speed_back raise_cost",
        "crossings": f"id name type link lon lat {_HAZARD} depth",
        "crossing_actions": "id action cost survival_after delay delayed return_period",
        "delays": "id action delay probability",
        "nodes": "id name lon lat node_cost node_reward",
        "trips": "origin destination weight penalty origin_lon origin_lat destination_lon "
        "destination_lat",
        "calls": f"{_PLACE} weight penalty",
        "stations": _PLACE,
        "hospitals": _PLACE,
        "facilities": f"{_PLACE} type",
        "floods": "flood probability return_period id delay",
        "patches": "id name occupied parcel extinction cost protected lon lat locked_in locked_out",
        "parcels": "id name cost protected locked_in locked_out",
        "dispersal": "from to probability",
        "edges": "from to probability probability_after cost action oneway",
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

# Best first. NID, NAACC, AMBER, FIPEX, NHDPlus and HydroRIVERS are covered, and so are our
# own names as a shapefile cuts them short.
ALIASES = {
    "id": "barrierid barid uniqueid siteid crossingcode nidid guid crossingid damid culvertid",
    "downstream_id": "dsid downstream downstreamsiteid downstreambarrier downstreambarrierid",
    "habitat": "ushab upstreamhabitat habitatkm habitatabove",
    "passability": "passabilit permeabili permeability aquapassscore "
    "prepass passabilitybefore percentfishpassablecode percentfishpassable",
    "impassability": "impass impassabil",
    "passability_down": "downstreampassability",
    "passability_after": "postpass",
    "cost": "costs costusd estimatedcost estcost totalcost projectcost",
    "type": "barriertype bartype fipexbarriertype crossingtype labelatlas structuretype",
    "name": "damname sitename barriername culvertname label",
    "lon": "longitude gislongitude longitudewgs84 sitelongitude long lng x pointx xcoord easting",
    "lat": "latitude gislatitude latitudewgs84 sitelatitude y pointy ycoord northing",
    "action": "actionname option treatment",
    "stream_name": "name gnisname streamnam streamname rivername stream river riverorstreamname "
    "watercourse waterbody",
    "from_node": "fnode",
    "to_node": "tnode",
    "reach_id": "comid nhdplusid hyrivid",
    "status": "barrierstatus damstatus structurestatus",
    "time_back": "timeba traveltimeba timereverse reversetime",
    "speed_back": "speedba speedreverse reversespeed",
    "return_period": "returnperiodyears returnyears rp recurrenceinterval ari",
    "locked_in": "lockin",
    "locked_out": "lockout",
    "from": "u fromnode anode fnode source tail start fromid frompatch",
    "to": "v tonode bnode tnode target head end toid topatch",
    "time": "minutes timemin traveltime",
    "length": "lengthm distance",
    "speed": "maxspeed speedkph speedlimit speedab",
    "class": "highway fclass linktype roadclass",
    "oneway": "direction",
    "survival": "survivalprobability survivalbefore",
    "survival_after": "survivalaf",
    "crossing": "crossingid",
    "link": "linkid roadid edgeid",
    "depth": "flooddepth",
    "raise_cost": "raisecostperm costperm costpermetre costpermeter",
    "node": "nodeid",
    "origin": "from onode source",
    "destination": "to dnode target dest",
    "weight": "population pop calls count demand",
    "flood": "scenario event",
    "probability": "p prob chance colonisation colonization",
    "probability_after": "pafter improved",
    "occupied": "occupancy present",
    "parcel": "parcelid",
    "protected": "conserved",
    "source": "origin from",
    "target": "destination to",
    "reward": "weight value",
}
ALIASES_IN = {
    "roads": {"id": "linkid edgeid"},
    "nodes": {"id": "node nodeid osmid", "node_cost": "cost sourcecost", "node_reward": "reward"},
    "crossing_actions": {"id": "crossing link linkid", "survival_after": "survival"},
    "delays": {"id": "crossing link linkid", "probability": "delayed"},
    "calls": {"id": "callid zoneid osmid"},
    "stations": {"id": "osmid"},
    "hospitals": {"id": "osmid"},
    "facilities": {"id": "osmid", "type": "amenity kind fclass facilitytype category"},
    "floods": {"id": "crossing link crossingid linkid"},
    "patches": {"id": "patch patchid", "cost": "price"},
    "parcels": {"id": "parcel parcelid", "cost": "price"},
}
"""Names that mean a role in one kind of file only."""
ROUTING_PAIRS = (("hyrivid", "nextdown"), ("hydroseq", "dnhydroseq"), ("comid", "tocomid"))

# A wrong pick among these changes the answer unseen, so two candidates are an error.
DECISIVE_ROLES = frozenset({"habitat", "passability", "cost", "downstream_id", "weight", "time"})
DESCRIPTIVE_ROLES = frozenset({"stream_name", "reach_id", "status", "locked_in", "locked_out"})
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
