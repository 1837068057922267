"""Which facilities send help, and which take patients."""

import re
from functools import partial

import numpy as np
import pandas as pd

from .....core.errors import InputError, counted
from .....core.remedies import add_file, name_column
from .....runtime.arrays import Flags
from .....runtime.geodata import shapely
from ....known import PATTERNS
from ....meanings.aspects import FACILITY, in_words
from ....meanings.candidates import candidate_columns, unused_columns
from ....meanings.facets import Guess, Meant, read_meanings, said_of
from ....meanings.words import bare
from ....sources.networks.openstreetmap import FACILITY_TAGS, HOSPITALS, STATIONS, has_tag
from ...assembly import Sheet
from ...extract import is_extract
from ..links.asking import columns_of_words, offer

_OWN_TYPES = {sort: PATTERNS[sort] for sort in ("station", "hospital")}
_MOST_TYPES = 12
_ONE_SITE = 150.0
"""Metres within which two features with one name, or with none, are one facility."""


def facilities(sheet: Sheet, places: pd.DataFrame, kind: str) -> list[pd.DataFrame]:
    """The stations and the hospitals among a sheet's places. A "facility" may be either."""
    table = sheet.table
    is_tagged = has_tag(table, FACILITY_TAGS, STATIONS | HOSPITALS)
    is_tagged &= kind != "hospital" or table.profile is not None
    meant = _meanings(sheet, kind, is_tagged)
    sorts = {sort: np.isin(meant.meanings, [sort, "both"]) for sort in _OWN_TYPES}
    # Several tags may speak of one feature, and outweigh all but the user's own word.
    by_tags = is_tagged & (meant.bases != "given")
    sorts["station"] |= by_tags & has_tag(table, FACILITY_TAGS, STATIONS)
    if kind != "station" and (rows := by_tags & has_tag(table, FACILITY_TAGS, HOSPITALS)).any():
        sorts["hospital"][rows] = _hospitals(sheet)[rows]
    for at in np.flatnonzero(~sorts["station"] & ~sorts["hospital"] & ~is_tagged):
        message = f"{sheet.where(at)} is neither a station nor a hospital, and is left out."
        sheet.log.note("skipped" if meant.meanings[at] else "point_left_out", message)
    if kind == "facility" or (kind == "station" and is_tagged.any()):
        sheet.log.assume("Fire and ambulance stations both send help.")
    places = places.assign(is_unsure=is_tagged & (sheet.unmapped("emergency") != "yes"))
    return [
        places[rows & ~_mapped_again(sheet, places, rows & is_tagged)].assign(kind=sort)
        for sort, rows in sorts.items()
        if kind in (sort, "facility")
    ]


def _meanings(sheet: Sheet, kind: str, is_tagged: Flags) -> Meant:
    """In a list of one kind, a row is of that kind until the user or its tags say otherwise."""
    table, log, own = sheet.table, sheet.log, sheet.found.get("type")
    tag = table.called("amenity fclass") if kind == "facility" or is_tagged.any() else None
    guesses: dict[str, Guess] = {own: partial(_of_type, kind=kind)} if own else {}
    guesses |= {tag: _of_tag} if tag else {}
    said = [told for each in said_of(table, FACILITY, log).values() for told in each.values()]
    known = {*map(_of_type, set(sheet.texts("type"))), *(told.meaning for told in said)}
    otherwise = kind
    if kind == "facility":  # With nobody to send help, there would be nothing to show.
        otherwise = "neither" if is_tagged.any() or known - {"", "neither"} else "station"
    is_asked = own and not table.profile and not is_tagged.all()
    offered = () if kind == "facility" else ("neither",)
    meant = read_meanings(table, FACILITY, guesses, log, otherwise * bool(is_asked), (), offered)
    is_silent = (meant.meanings == "") & ~is_tagged
    meant.meanings[is_silent & ((otherwise != "neither") | (sheet.texts("type") != ""))] = otherwise
    if not (guesses or said):
        columns = columns_of_words(sheet, FACILITY, _MOST_TYPES)
        if kind == "facility":
            columns = columns or candidate_columns(table, "type", unused_columns(table, log))
            if not columns and not is_tagged.any():
                raise InputError(
                    f"No column of {table.name} says {FACILITY.title}.",
                    name_column("Name it", "type", file=table.name),
                )
        now = f"each is {in_words(otherwise)}"
        offer(sheet, "type", columns, FACILITY.title, now, 0.5 if kind == "facility" else 0.03)
    return meant


def _of_type(text: str, kind: str = "facility") -> str:
    parts = [bare(part)[:80] for part in re.split(r"[;,]", text)]
    named = [sort for sort, words in _OWN_TYPES.items() if any(map(words.fullmatch, parts))]
    named = [sort for sort in named if kind in (sort, "facility")]
    return "both" if len(named) > 1 else "".join(named)


def _of_tag(text: str) -> str:
    """OpenStreetMap has its own words: there, "station" is a railway's."""
    return "neither" if text in ("station", "clinic") else _of_type(text) or "neither"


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
