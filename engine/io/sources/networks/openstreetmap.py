"""OpenStreetMap's roads, places and facilities: raw, from Geofabrik, and through OSMnx."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....core.remedies import add_file
from ....runtime.arrays import Flags
from ...formats.table import Table
from ...known import DEFAULTS
from ...log import ImportLog
from ...networks.extract import StandIn

TYPICAL_POPULATION: dict[str, float] = DEFAULTS["populations"]
STATIONS = frozenset({"fire_station", "ambulance_station"})
HOSPITALS = frozenset({"hospital", "clinic"})
FACILITY_TAGS = ("amenity", "emergency", "healthcare", "fclass")

_WANTED = {
    "calls": (("place", "fclass"), frozenset(TYPICAL_POPULATION), "city, town, village or hamlet"),
    "stations": (FACILITY_TAGS, STATIONS, "fire or ambulance station"),
    "hospitals": (FACILITY_TAGS, HOSPITALS, "hospital"),
    "facilities": (FACILITY_TAGS, STATIONS | HOSPITALS, "station or hospital"),
}


def is_osm(table: Table) -> bool:
    return table.profile is not None and "OpenStreetMap" in table.profile.name


def has_tag(table: Table, keys: tuple[str, ...], values: frozenset[str]) -> Flags:
    """The rows that have one of the values, whole, under one of the keys."""
    found = np.zeros(len(table.frame), bool)
    for column in filter(None, (table.called(key) for key in keys)):
        codes, cells = pd.factorize(table.frame[column])
        listed = [{part.strip() for part in str(cell).casefold().split(";")} for cell in cells]
        found |= np.array([*(bool(each & values) for each in listed), False])[codes]
    return found


def _wanted_rows(table: Table, use: str, log: ImportLog, *, zero_is_unknown: bool) -> Table:
    """A layer of everything, narrowed to what this use is about."""
    if use not in _WANTED:
        return table
    keys, values, what = _WANTED[use]
    is_wanted = has_tag(table, keys, values)
    if not is_wanted.any() and not isinstance(table.source, StandIn):
        if use != "facilities":  # It may be the user's own selection, such as of schools.
            message = f"{table.name} has no {what} by its tags, so all its features count as {use}."
            log.note("untagged", message)
        return table
    if not is_wanted.any() and use == "calls":
        raise InputError(f"{table.name} holds no {what}.", add_file("Give calls of your own", use))
    if not is_wanted.all():
        others = counted((~is_wanted).sum(), "other feature")
        log.assume(f"In {table.name}, only a {what} is among the {use}, and not {others}.")
    table = table.take(is_wanted)
    if use != "calls" or not (column := table.called("population")):
        return table
    text = table.frame[column].astype(str).str.replace(r"(?<=\d)[ ,.'](?=\d{3}\b)", "", regex=True)
    people = text.str.extract(r"^\D*?(?<!-)(\d+)")[0].astype(float)
    people = people.mask((people == 0) & zero_is_unknown)
    return replace(table, frame=table.frame.assign(**{column: people}))


from_raw = partial(_wanted_rows, zero_is_unknown=False)
from_geofabrik = partial(_wanted_rows, zero_is_unknown=True)
