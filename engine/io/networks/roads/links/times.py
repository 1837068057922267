"""How long each road takes, and the units that its speed and length are in."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from .....core.cells.units import Unit, header_of, unit_named
from .....core.errors import counted
from .....core.problem import KM_PER_MILE
from .....core.remedies import change_setting, confirming, name_column
from .....runtime.arrays import Flags, Floats
from .....runtime.geodata import pyproj, shapely
from ....known import DEFAULTS
from ....meanings.words import by_cell
from ....sources.networks.openstreetmap import is_osm
from ....study.settings import SPEEDS
from ....tables.roles import plain
from ...assembly import Sheet
from ..tags import classes, has_osm_classes
from .asking import columns_of_numbers, offer
from .network import RoadLines

_SPEED_UNITS = {"km/h": 1.0, "mph": KM_PER_MILE}
_METRES_IN = {"ft": 0.3048, "m": 1.0, "km": 1000.0, "miles": 1000 * KM_PER_MILE}
_HIGHEST_MPH, _HIGHEST_KMH = 85, 140
_STRAIGHT, _WINDING, _FAR_FETCHED = 0.9, 1.6, 3.0
"""A road's length over the distance between its ends: the least, the usual most, and the most."""
_SHORT_FOR_METRES = 30


def lengths(sheet: Sheet, roads: RoadLines) -> Floats:
    """Those in a table of links, in km. The nodes' positions can prove their unit."""
    log, column = sheet.log, sheet.found.get("length", "")
    unit: str = log.settings.road_length_unit
    if column and not unit and not header_of(column, "length").unit:
        unit = _length_unit(sheet, column, roads)
    return sheet.amounts("length", unit=unit or "m") * _METRES_IN[unit or "m"] / 1000


def _length_unit(sheet: Sheet, column: str, roads: RoadLines) -> str:
    table, log, given = sheet.table, sheet.log, sheet.amounts("length", unit="m")
    declared = _declared(sheet, "length")
    unit = declared.name if declared and declared.name in _METRES_IN else "m"
    apart = shapely.length(roads.lines) * bool(roads.plane)
    is_needed = "time" not in sheet or (sheet.texts("time") == "").any()
    why = ""
    if (both := (given > 0) & (apart > 0)).any():
        ratio = np.median(given[both] / apart[both])
        fit = next((name for name, size in _METRES_IN.items() if ratio * size >= _STRAIGHT), unit)
        winding = ratio * _METRES_IN[fit]
        if _STRAIGHT <= winding <= _WINDING:
            other = f", and not in {unit} as is declared" * bool(declared and fit != unit)
            log.assume(f'By the nodes\' positions, "{column}" is in {fit}{other}.', "measured")
            return fit
        unit = fit if _STRAIGHT <= winding <= _FAR_FETCHED else unit
        why = f"the usual road is {ratio * _METRES_IN[unit]:.2g} times as long as a straight line"
    elif (given > 0).any() and not (declared and unit == "m"):
        usual = np.median(given[given > 0]) * _METRES_IN[unit]
        if not _SHORT_FOR_METRES <= usual <= 1000 * _SHORT_FOR_METRES * (1 if declared else 100):
            why = f"the usual road is {log.lengths.m(usual, 2)} long"
    if is_needed and why:
        text = (
            f'What unit is "{column}" in {table.name} in? For now it is read as {unit}, so {why}.'
        )
        _ask_for_unit(sheet, "road_length_unit", column, text, list(_METRES_IN), unit)
    elif is_needed:
        log.assume(f'Lengths come from "{column}", in {unit} unless they name another unit.')
    return unit


def _declared(sheet: Sheet, role: str) -> Unit | None:
    return unit_named(sheet.table.profile.units.get(role, "")) if sheet.table.profile else None


def _ask_for_unit(
    sheet: Sheet, setting: str, column: str, text: str, units: list[str], taken: str
) -> None:
    sheet.log.note(
        setting,
        text,
        *(change_setting(f"It is in {unit}", setting, unit) for unit in units if unit != taken),
        confirming(change_setting(f"It is in {taken}", setting, taken)),
        file=sheet.table.name,
        column=column,
        rows=len(sheet),
        share=0.2,
        chance=0.3,
    )


def times(sheet: Sheet, roads: RoadLines, km: Floats, direction: Floats) -> Floats:
    """Each row's time as drawn and against, infinite where it is one-way. Shape: (rows, 2).

    A road's own time if it has one, else its length at its speed. `km` is NaN where unknown.
    """
    time, time_back = _given_times(sheet, km, "time"), _given_times(sheet, km, "time_back")
    both = np.c_[time, np.where(np.isnan(time_back), time, time_back)]
    both[np.c_[direction < 0, direction > 0]] = np.inf
    lacking = np.isnan(both).any(axis=1)
    if not lacking.any():
        return both
    sheet.refuse(lacking & np.isnan(km), "time", "it is empty, and the road has no length.")
    speed, speed_back = (_given_speeds(sheet, role, roads) for role in ("speed", "speed_back"))
    speeds = np.c_[speed, np.where(np.isnan(speed_back), speed, speed_back)]
    unknown = (np.isnan(both) & np.isnan(speeds)).any(axis=1) & ~np.isnan(km)
    if unknown.any():
        usual = _usual_speeds(sheet, unknown)[:, None]
        speeds[unknown] = np.where(np.isnan(speeds[unknown]), usual, speeds[unknown])
        columns = [] if "speed" in sheet else columns_of_numbers(sheet, "speed", _could_be_speeds)
        offer(sheet, "speed", columns, "how fast each road is", "speeds are assumed", 0.2)
    return np.where(np.isnan(both), 60 * km[:, None] / speeds / _minutes_each(sheet), both)


def _could_be_speeds(numbers: Floats) -> bool:
    given = numbers[numbers > 0]
    return bool(len(given) and np.median(given) >= 10 and np.quantile(given, 0.95) <= _HIGHEST_KMH)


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
    is_osmnx = is_osm(sheet.table) or "osmid" in sheet.table.frame
    if plain(column) == "traveltime" and "(" not in column and is_osmnx:
        time, unit = time / 60 / _minutes_each(sheet), "in seconds, as OSMnx writes them"
    else:
        unit = f"in {log.settings.time_unit} unless it names another unit"
    if not np.isnan(time).all():
        log.assume(f'Times{" back" * (role != "time")} come from "{column}", {unit}.')
    both = (km > 0) & (time > 0)
    speed = np.median(60 * km[both] / time[both]) if both.any() else 50
    if log.settings.time_unit == "min" and role == "time" and not 3 <= speed <= 200:
        usual = f"{speed / KM_PER_MILE:,.3g} mph" if log.lengths.in_miles else f"{speed:,.3g} km/h"
        fitting = [u for u, each in (("s", 60), ("h", 1 / 60)) if 3 <= speed * each <= 200]
        log.note(
            "time_unit",
            f'As minutes, the times in "{column}" mean a usual speed of {usual}.',
            *(change_setting(f"They are in {unit}", "time_unit", unit) for unit in fitting),
            change_setting("Give their unit", "time_unit"),
            name_column("Or use speeds instead", "time", column=""),
        )
    return time


def _given_speeds(sheet: Sheet, role: str, roads: RoadLines) -> Floats:
    """In km/h. A cell that names its unit is in that one."""
    cells, column = sheet.texts(role), sheet.found.get(role, "")
    numbers = by_cell(cells, _speed, float)
    own = by_cell(cells, lambda c: KM_PER_MILE if "mph" in c else 1.0 * ("k" in c), float)
    bare = numbers[(own == 0) & ~np.isnan(numbers)]
    return np.asarray(numbers * np.where(own > 0, own, _km_in(sheet, column, bare, roads)))


def _km_in(sheet: Sheet, column: str, speeds: Floats, roads: RoadLines) -> float:
    """The size in km/h of the unit of speeds that name none."""
    log = sheet.log
    unit = header_of(column, "speed").unit or unit_named("mph" * ("mph" in column.casefold()))
    if unit := unit or unit_named(log.settings.speed_unit) or _declared(sheet, "speed"):
        return unit.size
    if not len(speeds) or (plain(column) == "maxspeed" and has_osm_classes(sheet)):
        return 1.0
    # Limits of 25, 35 and 45 are usual in mph, and rare in km/h.
    is_signed = (speeds % 5 == 0).mean() >= 0.9 and (speeds % 10 == 5).mean() >= 0.25
    where, is_slow = _where_mph_are_used(sheet, roads), np.quantile(speeds, 0.95) <= _HIGHEST_MPH
    taken = "mph" if where and is_signed and is_slow else "km/h"
    if is_slow and (where or is_signed):
        usual = ", ".join(f"{n:g}" for n in sorted(pd.Series(speeds).value_counts().index[:4]))
        text = f'Is "{column}" in {sheet.table.name} in mph or km/h? It holds {usual}{where}.'
        text += f" For now it is read as {taken}."
        _ask_for_unit(sheet, "speed_unit", column, text, list(_SPEED_UNITS), taken)
    else:
        log.assume(f'Speeds come from "{column}", in km/h unless they name another unit.')
    return _SPEED_UNITS[taken]


def _where_mph_are_used(sheet: Sheet, roads: RoadLines) -> str:
    """The evidence that these roads are signed in mph, to end a sentence; "" if there is none."""
    with suppress(pyproj.exceptions.CRSError):
        crs = pyproj.CRS.from_user_input(sheet.table.source.crs or sheet.table.crs)
        if any("foot" in axis.unit_name.casefold() for axis in crs.axis_info[:1]):
            return ", and the roads are mapped in feet"
    if roads.plane:
        lon, lat = roads.lon_lat(shapely.get_coordinates(roads.lines[0])[:1])[0]
        if any(
            w <= lon <= e and s <= lat <= n for w, s, e, n in DEFAULTS["signed_in_mph"].values()
        ):
            return ", and the roads lie in or near a country that uses mph"
    return ", and the study is in miles" * sheet.log.lengths.in_miles


def _usual_speeds(sheet: Sheet, rows: Flags) -> Floats:
    usual = SPEEDS | dict(sheet.log.settings.speeds)
    kinds = pd.Series(classes(sheet)[rows], dtype=object)
    kinds = kinds.where(kinds.isin(list(usual)), "other")
    present = set(kinds)
    used = ", ".join(f"{kind} {usual[kind]:g}" for kind in usual if kind in present)
    sheet.log.assume(f"Speeds in km/h where none is given ({counted(rows.sum(), 'road')}): {used}.")
    return kinds.map(usual).to_numpy(float)


def _speed(text: str) -> float:
    """The lowest, if there are several; NaN for 0, and for words such as "signals"."""
    numbers = [float(n.replace(",", ".")) for n in re.findall(r"\d+(?:\.\d+|,\d\b)?", text)]
    slowest = min(numbers, default=0)
    return slowest if slowest and not text.startswith("-") else np.nan
