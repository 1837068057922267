"""Stations and hospitals that stand in a flood, and which of those are out of service in it."""

import numpy as np

from .....core.errors import InputError, counted, quoted
from .....core.remedies import change_setting
from .....roads.facilities import Facilities
from .....roads.problem import Roads
from .....runtime.arrays import Flags, Floats, Texts
from ....log import ImportLog
from ..flood_maps.disruption import closing_depth

_SETTING, _ALL, _NONE = "out_of_service", "flooded", "none"
_MOST_NAMED = 5


def facility_points(roads: Roads) -> Floats:
    """Longitudes and latitudes, in the order of the roads' `facilities`."""
    points = roads.map_points
    return points[points["kind"].isin(["station", "hospital"])][["lon", "lat"]].to_numpy(float)


def under_water(roads: Roads, depth: Floats, log: ImportLog) -> Facilities | None:
    """`depth` is by flood map and facility. Water that would close a road counts as under water."""
    if (facilities := roads.facilities) is None:
        return None
    is_wet = np.logical_or.accumulate(depth > closing_depth(log.settings))
    ids = roads.map_points["id"][roads.map_points["kind"].isin(["station", "hospital"])]
    is_out = is_wet & _named(log.settings.out_of_service, facilities.name, ids.to_numpy(object))
    facilities = facilities._replace(is_wet=is_wet, is_out=is_out)
    _report(roads, facilities, log)
    return facilities


def check_without_maps(log: ImportLog) -> None:
    if log.settings.out_of_service.casefold() not in ("", _NONE):
        raise InputError(
            f"{_SETTING} needs stations or hospitals, and flood maps to say which are under water."
        )


def _named(text: str, names: Texts, ids: Texts) -> Flags:
    """Semicolons separate names or ids. So do commas, where they are no part of a name."""
    if text.casefold() in ("", _NONE, _ALL):
        return np.full(len(names), text.casefold() == _ALL)
    known = np.array([[each.casefold() for each in column] for column in (names, ids)], object)
    parts = [
        piece.strip()
        for part in text.split(";")
        for piece in ([part] if part.strip().casefold() in known else part.split(","))
    ]
    if unknown := [part for part in parts if part and part.casefold() not in known]:
        raise InputError(
            f'{_SETTING} is "{_ALL}", "{_NONE}" or names, and no station or hospital is called '
            f"{quoted(unknown)}. They are {quoted(dict.fromkeys(names))}."
        )
    return np.asarray(np.isin(known, [part.casefold() for part in parts]).any(axis=0))


def _report(roads: Roads, facilities: Facilities, log: ImportLog) -> None:
    is_wet, is_out = facilities.is_wet[-1], facilities.is_out[-1]
    first, said = facilities.is_wet.argmax(axis=0), log.settings.out_of_service

    def listed(among: Flags) -> str:
        each = [
            f"{facilities.name[at]} (from the {roads.flood_names[first[at]].name})"
            for at in np.flatnonzero(among)
        ]
        more = f" and {len(each) - _MOST_NAMED:,} more" * (len(each) > _MOST_NAMED)
        return ", ".join(each[:_MOST_NAMED]) + more

    if not is_wet.any():
        log.assume("No station or hospital stands in water that would close a road.", "measured")
    if is_out.any():
        log.assume(
            f"Under water, and out of service whatever is raised: {listed(is_out)}.", "given"
        )
    if said and (is_wet & ~is_out).any():
        log.assume(f"Under water, but still in service: {listed(is_wet & ~is_out)}.", "given")
    if said or not is_wet.any():
        return
    kinds = {"station": ~facilities.is_hospital, "hospital": facilities.is_hospital}
    kinds = {kind: is_so for kind, is_so in kinds.items() if is_wet[is_so].any()}
    counts = (f"{is_wet[so].sum():,} of {counted(so.sum(), kind)}" for kind, so in kinds.items())
    share = max(float(is_wet[is_so].mean()) for is_so in kinds.values())
    log.note(
        "flooded_facilities",
        f"Floods put {' and '.join(counts)} under water: {listed(is_wet)}. The figures take them "
        "to go on working, wherever their roads are open or raised.",
        change_setting("Put them out of service in those floods", _SETTING, _ALL),
        change_setting("Or name those that stop", _SETTING),
        share=share,
        stake=None,
    )
