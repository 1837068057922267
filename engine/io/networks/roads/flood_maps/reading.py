"""One flood map as depths in metres: its CRS, its unit, and whether it holds depths at all."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....core.errors import InputError
from .....core.remedies import change_setting, confirming, name_crs
from .....runtime.arrays import Floats
from .....runtime.geodata import pyproj
from ....formats.rasters.geotiff import Raster
from ....formats.table import Table
from ....known import DEFAULTS
from ....log import ImportLog
from ....study.flood_maps import FloodMap
from ....tables.crs import LON_LAT, crs_of, transformed
from ..depths import NO_DATA

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS: dict[str, str] = DEFAULTS["depth_units"]
_UNIT_IN_NAME = r"(?<![a-z])(cm|mm|ft|feet|inches)(?![a-z])"
_LEVEL_IN_NAME = r"(?<![a-z])(?:wsel?|wsp|bfe|dem|dtm|stage)(?![a-z])|elev|level|surface"
_TOO_DEEP, _DEEP, _SHALLOW = 10.0, 3.0, 1.0
"""Metres: no flood's median, a doubtful median, and what the edge of any flood is under."""
_ENOUGH_VALUES = 20


@dataclass(frozen=True)
class DepthMap:
    """An open flood map."""

    raster: Raster
    crs: pyproj.CRS
    unit: str
    is_unit_known: bool
    log: ImportLog

    @property
    def name(self) -> str:
        return self.raster.name

    @property
    def centre(self) -> Floats:
        return self.raster.centre()

    def positions(self, lon_lat: Floats) -> Floats:
        xy = transformed(lon_lat, LON_LAT, self.crs)
        if self.crs.is_geographic:  # A grid may count its longitudes from 0 to 360.
            turns = np.round((self.raster.centre()[0, 0] - xy[:, 0]) / 360)
            xy = np.c_[xy[:, 0] + 360 * turns, xy[:, 1]]
        return self.raster.positions(xy)

    def depths_at(self, positions: Floats) -> Floats:
        """In metres, with 0 where there is no data, and NaN beyond the raster."""
        raster = self.raster
        stored = raster.values_at(positions)
        is_mark = np.isin(stored, NO_DATA) | (np.abs(stored) > 1e18)
        depth = np.where(is_mark, np.nan, stored) * raster.scale + raster.offset
        if is_mark.any() or (depth < 0).any():
            self.log.assume(
                f"In {raster.name}, values below 0 and marks such as 9999 are taken as dry."
            )
        # Rounding keeps a 0.3 in single precision from being deeper than 0.3.
        depth = (np.nan_to_num(depth).clip(0) * METRES[self.unit]).round(6)
        return np.where(raster.covers(positions), depth, np.nan)

    def check_depths(self, depths: Floats) -> None:
        """Levels above a datum, and centimetres taken for metres, would close every wet road."""
        name, wet = self.raster.name, depths[depths > 0]
        if not len(wet):
            return
        edge, median = np.quantile(wet, [0.02, 0.5])
        levels = "If it holds water-surface elevations, subtract the ground's from them first."
        too_deep = f"Half of the water in {name} would be over {median:,.3g} m deep. {levels}"
        likely = "ft" if median <= _TOO_DEEP else "cm" if median < 300 else "mm"
        remedies = [change_setting("If they are depths, give their unit", "depth_unit", likely)]
        if median > _TOO_DEEP and not self.is_unit_known:
            raise InputError(too_deep, *remedies)
        if median > (_TOO_DEEP if self.is_unit_known else _DEEP):
            self.log.note("flood_depths", too_deep, *remedies * (not self.is_unit_known))
        elif edge > _SHALLOW and len(np.unique(wet)) >= _ENOUGH_VALUES:
            message = f"{name} has hardly any water under {edge:.2g} m deep, as a flood's edge has."
            self.log.note("flood_depths", f"{message} {levels}")
        elif re.search(_LEVEL_IN_NAME, name.casefold()) and "depth" not in name.casefold():
            self.log.note("flood_depths", f"By its name, {name} may not hold depths. {levels}")


def depth_map(source: FloodMap, raster: Raster, log: ImportLog) -> DepthMap:
    if not (source.crs or raster.crs or log.settings.crs):
        raise InputError(
            f"{raster.name} does not say which coordinate system (CRS) it is in. Files beside it, "
            "such as .prj or .aux.xml, are not read.",
            name_crs("Name the CRS", raster.name),
        )
    stand_in = Table(source, pd.DataFrame(), np.empty(0, object), raster.crs or None)
    crs = crs_of(stand_in, raster.centre(), log)
    unit, why = _unit(raster, log)
    scaled = f", after × {raster.scale:g} + {raster.offset:g} as it declares"
    log.assume(
        f"{raster.name} is the {source.years:g}-year flood, in {crs.name}. Its depths are in "
        f"{unit} ({why or 'it names no unit'}){scaled * ((raster.scale, raster.offset) != (1, 0))}."
    )
    if not why and "foot" in crs.axis_info[0].unit_name.casefold():
        log.note(
            "depth_unit",
            f"{raster.name} is mapped in feet, but its depths name no unit and are read as metres.",
            change_setting("Give their unit", "depth_unit", "ft"),
        )
    return DepthMap(raster, crs, unit, bool(why), log)


def _unit(raster: Raster, log: ImportLog) -> tuple[str, str]:
    """The unit of its depths, and the evidence for that, if there is any."""
    chosen, declared = log.settings.depth_unit, unit_called(raster.unit)
    if declared and chosen not in ("", declared):
        message = (
            f"{raster.name} declares its depths in {declared}, so {chosen} is not used for it."
        )
        log.note("depth_unit", message)
    if declared or chosen:
        return (declared, "as it declares") if declared else (chosen, "as set")
    if raster.unit:
        raise InputError(
            f'{raster.name} has the unit "{raster.unit[:40]}", which is not one of depth.',
            change_setting("If it holds depths, give their unit", "depth_unit"),
        )
    if named := re.search(_UNIT_IN_NAME, raster.name.casefold()):
        unit = unit_called(named[1])
        log.note(
            "depth_unit",
            f"Only its name says that the depths in {raster.name} are in {unit}. They are read so.",
            confirming(change_setting("Confirm their unit", "depth_unit", unit)),
        )
        return unit, "by its name"
    return "m", ""


def unit_called(text: str) -> str:
    return next((u for u, words in _SPELLINGS.items() if re.fullmatch(words, text.casefold())), "")
