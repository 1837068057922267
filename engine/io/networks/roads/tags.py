"""What a road's columns say about driving on it. Names and values follow OpenStreetMap's."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ....core.errors import counted, quoted
from ....core.problem import KM_PER_MILE
from ....core.remedies import change_setting, name_column
from ....runtime.arrays import Flags, Floats, Texts
from ...meanings.words import WORDS
from ...sources.networks.aequilibrae import is_closed_to_cars
from ...sources.profile import column_in
from ...study.settings import SPEEDS
from ...tables.numbers import MISSING_WORDS
from ...tables.roles import plain
from ...tables.units import Unit, header_of, unit_named
from ...tables.values import YES_OR_NO, id_keys, read_choices
from ..assembly import Sheet

_ROADS = frozenset(SPEEDS) | {"road", "unknown", "minor"}
_NEVER_ROADS = frozenset(
    {"footway", "path", "cycleway", "steps", "bridleway", "corridor", "platform", "elevator"}
    | {"proposed", "construction", "abandoned", "razed", "rail", "railway", "tram", "subway"}
    | {*WORDS["not_driven"]}
)
_FOR_OTHERS = frozenset({"pedestrian", "busway"})
"""Driven only where an access tag says so."""
_OTHER_LINES = ("railway", "waterway", "aerialway", "power", "barrier", "boundary", "natural")
_NOT_ROADS_BY_TAG = {
    "waterway": frozenset({"river", "stream", "canal", "ditch", "drain"}),
    "railway": frozenset({"rail", "subway", "light_rail", "narrow_gauge", "funicular"}),
}
_ACCESS_TAGS = ("access", "vehicle", "motorvehicle", "motorcar", "emergency")
"""Each overrides those before it."""
_OPEN = frozenset({"yes", "designated", "permissive", "destination", "delivery", "official"})
_DIRECTIONS = YES_OR_NO | {"-1": -1.0, "reverse": -1.0, "reversible": 0.0, "alternating": 0.0}
_DIRECTIONS |= {"ft": 1.0, "tf": -1.0, "f": 1.0, "t": -1.0, "b": 0.0, "both": 0.0}
_KM_PER_MILE = 1.609344


def _each(texts: Texts, meaning: Callable[[str], Any], dtype: type = bool) -> Any:
    """A column has few distinct cells, so each is read once."""
    codes, distinct = pd.factorize(texts)
    return np.array([meaning(text.casefold()) for text in distinct], dtype=dtype)[codes]


def _kinds(text: str) -> list[str]:
    """Joined ways have several."""
    words = [] if text in MISSING_WORDS - {"unknown"} else re.findall(r"\w+", text)
    return [re.sub(r"_link$|_grade\d$", "", word) for word in words]


def classes(sheet: Sheet) -> Texts:
    """The first, where joined ways have several."""
    return np.asarray(_each(sheet.texts("class"), lambda text: (*_kinds(text), "")[0], object))


def _has_osm_classes(sheet: Sheet) -> bool:
    """An agency's own `highway` column may hold route numbers."""
    if plain(sheet.found.get("class", "")) not in ("highway", "fclass"):
        return False
    kinds = pd.Series(classes(sheet)).loc[lambda each: each != ""]
    is_known = kinds.isin(_ROADS | _NEVER_ROADS | _FOR_OTHERS)
    return _is_osm(sheet) or bool(is_known.mean() >= 0.5)


def _is_osm(sheet: Sheet) -> bool:
    return sheet.table.profile is not None and "OpenStreetMap" in sheet.table.profile.name


def is_drivable(sheet: Sheet) -> Flags:
    """Reports the rest. Of OpenStreetMap's classes, only those known to be roads are driven."""
    text, log, table = sheet.texts("class"), sheet.log, sheet.table
    named = set(log.settings.speeds) - _NEVER_ROADS
    access = _access(sheet)
    is_road = ~_each(text, lambda cell: not _NEVER_ROADS.isdisjoint(_kinds(cell)))
    if _has_osm_classes(sheet):
        allowed = _ROADS | named
        is_road = _each(text, lambda cell: allowed.issuperset(_kinds(cell)))
        is_road |= (access > 0) & _each(text, lambda cell: _FOR_OTHERS.issuperset(_kinds(cell)))
        is_mixed = column_in(table, "othertags") or any(
            _each(sheet.unmapped(key), _is_set).any() for key in _OTHER_LINES
        )
        is_road &= (classes(sheet) != "") | (not is_mixed)
    else:  # An agency's "waterway" may name the stream that a road crosses.
        for key, kinds_of_line in _NOT_ROADS_BY_TAG.items():
            is_road &= ~_each(sheet.unmapped(key), kinds_of_line.__contains__) | (text != "")
        if barred := _each(sheet.unmapped("access"), "no".__eq__)[is_road & (access == 0)].sum():
            log.note(
                "access",
                f'{table.name} has "no" under access for {counted(barred, "road")}. They are '
                "driven, since some agencies use that column for something else. If they are "
                'closed to cars, rename it "motor_vehicle".',
            )
    if not is_road.all():
        kinds = pd.Series(classes(sheet)[~is_road]).replace("", "no class").value_counts()
        listed = ", ".join(f"{kind} {count:,}" for kind, count in kinds.head(12).items())
        log.assume(f"Only roads are driven, and not {counted(kinds.sum(), 'line')}: {listed}.")
    if closed := (is_road & (access < 0)).sum():
        log.assume(
            f"Roads whose access tags bar motor vehicles are not driven ({counted(closed, 'road')})"
            ", unless they admit emergency vehicles. Private roads are."
        )
    no_cars = is_closed_to_cars(table)
    if closed := (is_road & no_cars).sum():
        log.assume(f'Links with no mode "c", for cars, are not driven ({counted(closed, "link")}).')
    return np.asarray(is_road & (access >= 0) & ~no_cars)


def _access(sheet: Sheet) -> Floats:
    """1 if the tags let an ambulance in, −1 if they bar it, 0 if they do neither."""
    access = np.zeros(len(sheet))
    # An agency's "access" may be about ramps.
    tags = _ACCESS_TAGS if _has_osm_classes(sheet) else ("motorvehicle", "motorcar")
    for tag in (tag for tag in tags if column_in(sheet.table, tag)):
        text = sheet.unmapped(tag)
        said = _each(text, lambda cell: -1 if "no" in _kinds(cell) else cell in _OPEN, float)
        access = np.where(_each(text, lambda cell: cell in MISSING_WORDS), access, said)
    return np.where(sheet.unmapped("service") == "emergency_access", 1, access)


def _is_set(cell: str) -> bool:
    return cell not in MISSING_WORDS and cell not in ("no", "n", "false", "f", "0", "0.0")


def is_tagged(sheet: Sheet, role: str) -> Flags:
    """For bridge and tunnel, where any value but "no" names a kind of one."""
    return np.asarray(_each(sheet.texts(role), _is_set))


def is_off_the_ground(sheet: Sheet) -> Flags:
    """Bridges and tunnels from end to end. An edge merged from several ways is so only in part."""
    is_tunnel = is_tagged(sheet, "tunnel") & (sheet.texts("tunnel") != "building_passage")
    is_apart = is_tunnel | is_tagged(sheet, "bridge")
    if not is_apart.any():
        return is_apart
    return np.asarray(is_apart & ~_each(sheet.unmapped("osmid"), lambda cell: "," in cell))


def is_connector(sheet: Sheet) -> Flags:
    """A transport model's links to its zones' centroids, which are not real roads."""
    return np.asarray(_each(sheet.texts("class"), lambda cell: plain(cell) == "centroidconnector"))


def directions(sheet: Sheet, *, is_turned_off: bool = False) -> Floats:
    """1 as drawn, −1 against, 0 both ways."""
    given = _given_directions(sheet)
    is_implied = (sheet.unmapped("junction") == "roundabout") | (classes(sheet) == "motorway")
    if "oneway" not in sheet and (is_turned_off or not _has_osm_classes(sheet)):
        is_implied[:] = False
    if (is_implied & np.isnan(given)).any():
        sheet.log.assume("Motorways and roundabouts are one-way unless they say otherwise.")
    if "oneway" not in sheet:
        which = "every other road" if is_implied.any() else "every road"
        sheet.log.assume(f"With no oneway column, {which} is two-way.")
    return np.where(np.isnan(given), is_implied, given)


def _given_directions(sheet: Sheet) -> Floats:
    if "oneway" not in sheet:
        return np.full(len(sheet), np.nan)
    column, meanings = sheet.found["oneway"], _DIRECTIONS
    words = {text.casefold() for text in id_keys(pd.unique(sheet.texts("oneway")))} - MISSING_WORDS
    if words == {"t", "f"} and plain(sheet.found.get("class", "")) != "fclass":
        meanings = {"t": 1.0, "f": 0.0}
        sheet.log.note(
            "true_or_false",
            f'"{column}" holds only T and F, which are read as true and false. If they mean '
            "against and along the line, write TF and FT.",
        )
    if (odd := sorted(words - set(meanings))) and _has_osm_classes(sheet):
        meanings = meanings | dict.fromkeys(odd, 0.0)
        sheet.log.assume(f'Roads whose "{column}" is {quoted(odd, 5)} are two-way.')
    return read_choices(sheet.table, column, sheet.log, meanings)


def times(sheet: Sheet, km: Floats, direction: Floats) -> Floats:
    """Each row's time as drawn and against, infinite where it is one-way. Shape: (rows, 2).

    A road's own time if it has one, else its length at its speed. `km` is NaN where unknown.
    """
    time, speed = _given_times(sheet, km, "time"), _given_speeds(sheet, "speed")
    time_back, speed_back = _given_times(sheet, km, "time_back"), _given_speeds(sheet, "speed_back")
    both = np.c_[time, np.where(np.isnan(time_back), time, time_back)]
    speeds = np.c_[speed, np.where(np.isnan(speed_back), speed, speed_back)]
    both[np.c_[direction < 0, direction > 0]] = np.inf
    lacking = np.isnan(both).any(axis=1)
    sheet.refuse(lacking & np.isnan(km), "time", "it is empty, and the road has no length.")
    unknown = (np.isnan(both) & np.isnan(speeds)).any(axis=1) & ~np.isnan(km)
    if unknown.any():
        usual = _usual_speeds(sheet, unknown)[:, None]
        speeds[unknown] = np.where(np.isnan(speeds[unknown]), usual, speeds[unknown])
    return np.where(np.isnan(both), 60 * km[:, None] / speeds / _minutes_each(sheet), both)


def _time_unit(sheet: Sheet) -> Unit | None:
    """None if the study counts something else, such as metres."""
    unit = unit_named(sheet.log.settings.time_unit)
    return unit if unit and unit.measure == "time" else None


def _minutes_each(sheet: Sheet) -> float:
    unit = _time_unit(sheet)
    return unit.size / 60 if unit else 1.0


def _given_times(sheet: Sheet, km: Floats, role: str) -> Floats:
    log = sheet.log
    if role not in sheet:
        return np.full(len(sheet), np.nan)
    column = sheet.found[role]
    counted_in = _time_unit(sheet)
    time = sheet.amounts(role, unit=counted_in.name if counted_in else "")
    if (
        plain(column) == "traveltime"
        and "(" not in column
        and (_is_osm(sheet) or "osmid" in sheet.table.frame)
    ):
        time, unit = time / 60 / _minutes_each(sheet), "in seconds, as OSMnx writes them"
    else:
        unit = f"in {log.settings.time_unit} unless it names another unit"
    if not np.isnan(time).all():
        log.assume(f'Times{" back" * (role != "time")} come from "{column}", {unit}.')
    both = (km > 0) & (time > 0)
    speed = np.median(60 * km[both] / time[both]) if both.any() else 50
    if log.settings.time_unit == "min" and role == "time" and not 3 <= speed <= 200:
        usual = f"{speed / KM_PER_MILE:,.3g} mph" if log.lengths.in_miles else f"{speed:,.3g} km/h"
        log.note(
            "time_unit",
            f'As minutes, the times in "{column}" mean a usual speed of {usual}.',
            change_setting("Give their unit", "time_unit"),
            name_column("Or use speeds instead", "time", column=""),
        )
    return time


def _given_speeds(sheet: Sheet, role: str) -> Floats:
    column = sheet.found.get(role, "")
    unit = header_of(column, "speed").unit
    scale = unit.size if unit else _KM_PER_MILE if "mph" in column.casefold() else 1.0
    return np.asarray(_each(sheet.texts(role), lambda text: _speed(text, scale), float))


def _usual_speeds(sheet: Sheet, rows: Flags) -> Floats:
    usual = SPEEDS | dict(sheet.log.settings.speeds)
    kinds = pd.Series(classes(sheet)[rows], dtype=object)
    kinds = kinds.where(kinds.isin(list(usual)), "other")
    present = set(kinds)
    used = ", ".join(f"{kind} {usual[kind]:g}" for kind in usual if kind in present)
    sheet.log.assume(f"Speeds in km/h where none is given ({counted(rows.sum(), 'road')}): {used}.")
    return kinds.map(usual).to_numpy(float)


def _speed(text: str, scale: float) -> float:
    """The lowest, if there are several; NaN for 0, and for words such as "signals"."""
    numbers = [float(n.replace(",", ".")) for n in re.findall(r"\d+(?:\.\d+|,\d\b)?", text)]
    slowest = min(numbers, default=0) * (_KM_PER_MILE if "mph" in text else scale)
    return slowest if slowest and not text.startswith("-") else np.nan
