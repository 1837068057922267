"""Which facilities send help, and which take patients."""

import re

import numpy as np
import pandas as pd

from .....core.errors import counted
from .....core.remedies import add_file
from .....runtime.arrays import Flags
from .....runtime.geodata import shapely
from ....sources.networks.openstreetmap import FACILITY_TAGS, STATIONS, has_tag
from ....tables.roles import plain
from ...assembly import Sheet
from ...extract import is_extract

_SERVICE = r"(fire|ambulance|rescue|ems|paramedic|emergency medical)"
_BASE = r"(station|depot|dept|department|hall|house|base|post|brigade|company|squad|service|hq)s?"
_OWN_TYPES = {
    "station": re.compile(
        rf"station|depot|((volunteer|career|municipal|county|city) )?"
        rf"({_SERVICE} ?({_BASE} ?)*(and )?)+"
    ),
    "hospital": re.compile(
        r"((general|acute|care|regional|district|community|county|critical|access|university"
        r"|teaching|public|private|rural|medical|health) )*(hospital|clinic)s?"
    ),
}
"""Whole values of a type column that is the user's own, in lower case and without punctuation."""
_ONE_SITE = 150.0
"""Metres within which two features with one name, or with none, are one facility."""


def facilities(sheet: Sheet, places: pd.DataFrame, kind: str) -> list[pd.DataFrame]:
    """The stations and the hospitals among a sheet's places. A "facility" may be either."""
    if kind == "hospital" and sheet.table.profile is None:
        return [places]
    is_station = has_tag(sheet.table, FACILITY_TAGS, STATIONS)
    is_hospital = _hospitals(sheet) if kind != "station" else np.zeros(len(sheet), bool)
    is_tagged = has_tag(sheet.table, FACILITY_TAGS, STATIONS | {"hospital", "clinic"})
    if kind != "facility" and not is_tagged.any():
        return [places]
    if kind == "station" and sheet.table.profile is None:  # In the user's own list, untagged count.
        is_station |= sheet.unmapped("amenity") == ""
    sorts = {
        "station": is_station | _of_own_type(sheet, "station", is_tagged),
        "hospital": is_hospital | _of_own_type(sheet, "hospital", is_tagged),
    }
    for at in np.flatnonzero(~sorts["station"] & ~sorts["hospital"] & ~is_tagged):
        message = f"{sheet.where(at)} is neither a station nor a hospital, and is left out."
        sheet.log.note("point_left_out", message)
    if kind != "hospital":
        sheet.log.assume("Fire and ambulance stations both send help.")
    places = places.assign(is_unsure=is_tagged & (sheet.unmapped("emergency") != "yes"))
    return [
        places[rows & ~_mapped_again(sheet, places, rows & is_tagged)].assign(kind=sort)
        for sort, rows in sorts.items()
        if kind in (sort, "facility")
    ]


def _hospitals(sheet: Sheet) -> Flags:
    """OpenStreetMap's clinics are mostly surgeries, so they count only in a chosen file of them."""
    emergency = sheet.unmapped("emergency")
    is_hospital, is_clinic = (
        has_tag(sheet.table, FACILITY_TAGS, frozenset({value})) for value in ("hospital", "clinic")
    )
    counts = (is_hospital & (emergency != "no")) | (is_clinic & (emergency == "yes"))
    if not counts.any() and (is_clinic | is_hospital).any():
        if not is_extract(sheet.table.source):
            sheet.log.assume(f"{sheet.table.name} has no hospital, so its clinics take calls.")
            return is_clinic | is_hospital
        sheet.log.note(
            "no_hospital",
            f"{sheet.table.name} has clinics, but no hospital for emergencies, so that part of "
            "each call is not counted.",
            add_file("Give your own", "hospitals"),
        )
    if others := ((is_hospital | is_clinic) & ~counts).sum():
        sheet.log.assume(
            "Clinics, and hospitals that are marked as taking no emergencies, take no calls "
            f"({counted(others, 'feature')})."
        )
    return np.asarray(counts)


def _of_own_type(sheet: Sheet, kind: str, is_tagged: Flags) -> Flags:
    """A column of OpenStreetMap's has its own words: there, "station" is a railway's."""
    is_osm = plain(sheet.found.get("type", "")) in FACILITY_TAGS
    parts = (re.split(r"[;,]", text.casefold()) for text in sheet.texts("type"))
    words = [[" ".join(re.findall(r"[^\W_]+", part)) for part in each] for each in parts]
    is_one = [
        any(_OWN_TYPES[kind].fullmatch(w[:80]) and not (is_osm and w == "station") for w in each)
        for each in words
    ]
    return np.array(is_one, bool) & ~(is_tagged & is_osm)


def _mapped_again(sheet: Sheet, places: pd.DataFrame, among: Flags) -> Flags:
    """A hospital is often both a point and an outline. The best described of them stays."""
    is_again, names = np.zeros(len(places), bool), places["name"].str.casefold().to_numpy(object)
    rows = np.flatnonzero(among & places["x"].notna().to_numpy())
    rows = rows[np.lexsort((names[rows] == "", places["is_unsure"].to_numpy()[rows]))]
    points = shapely.points(places[["x", "y"]].to_numpy(float)[rows])
    pairs = shapely.STRtree(points).query(points, "dwithin", _ONE_SITE).T
    pairs = (
        pairs[[names[rows[b]] in ("", names[rows[a]]) for a, b in pairs]] if len(pairs) else pairs
    )
    if sheet.table.geometry is not None:
        shapes = shapely.make_valid(sheet.table.geometry[rows])
        inside = shapely.STRtree(shapes).query(shapes, "contains").T
        pairs = np.r_[pairs, np.sort(inside, axis=1)]
    for first, again in rows[np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)]:
        if not is_again[first] and not is_again[again]:
            is_again[again] = True
            name = places["name"][first] or places["id"][first]
            sheet.log.note("same_structure", f"{sheet.where(again)} is {name} again.")
    return is_again
