"""One flood map as depths in metres: its CRS, its unit, and whether it holds depths at all."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .....core.errors import InputError
from .....core.remedies import change_setting, confirming
from .....runtime.arrays import Floats
from ....formats.rasters.geotiff import Raster
from ....known import DEFAULTS
from ....log import ImportLog
from ....study.flood_maps import FloodMap
from ...placed_rasters import PlacedRaster, crs_of_raster
from ..depths import NO_DATA

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS: dict[str, str] = DEFAULTS["depth_units"]
_UNIT_IN_NAME = r"(?<![a-z])(cm|mm|ft|feet|inches)(?![a-z])"
_LEVEL_IN_NAME = r"(?<![a-z])(?:wsel?|wsp|bfe|dem|dtm|stage)(?![a-z])|elev|level|surface"
_TOO_DEEP, _DEEP, _SHALLOW = 10.0, 3.0, 1.0
"""Metres: no flood's median, a doubtful median, and what the edge of any flood is under."""
_ENOUGH_VALUES = 20


@dataclass(frozen=True)
class DepthMap(PlacedRaster):
    """An open flood map."""

    unit: str
    unit_basis: str
    """The evidence for its unit, in words. Empty if there is none."""
    classes: pd.Series[float] | None = None
    """If it holds hazard classes, the depth that each stands for."""

    @property
    def is_unit_known(self) -> bool:
        return bool(self.unit_basis)

    def depths_at(self, positions: Floats) -> Floats:
        """In metres, with 0 where there is no data, and NaN beyond the raster."""
        stored = self.raster.values_at(positions)
        depth = self.metres_of(stored)
        if self.classes is not None:
            depth[depth > 0] = self.classes.reindex(stored[depth > 0], fill_value=np.inf)
        return np.where(self.raster.covers(positions), depth, np.nan)

    def metres_of(self, stored: Floats) -> Floats:
        is_mark = np.isin(stored, NO_DATA) | (np.abs(stored) > 1e18)
        depth = np.where(is_mark, np.nan, stored) * self.raster.scale + self.raster.offset
        if is_mark.any() or (depth < 0).any():
            self.log.assume(
                f"In {self.name}, values below 0 and marks such as 9999 are taken as dry."
            )
        # Rounding keeps a 0.3 in single precision from being deeper than 0.3.
        return (np.nan_to_num(depth).clip(0) * METRES[self.unit]).round(6)

    def say_what_it_holds(self, years: float) -> None:
        what = f"{self.name} is the {years:g}-year flood, in {self.crs.name}."
        if self.classes is not None:
            self.log.assume(f"{what} It holds hazard classes, and 0 is dry.")
            return
        scale, offset = self.raster.scale, self.raster.offset
        scaled = f", after × {scale:g} + {offset:g} as it declares" * ((scale, offset) != (1, 0))
        why = self.unit_basis or "it names no unit"
        self.log.assume(f"{what} Its depths are in {self.unit} ({why}){scaled}.")
        if not self.is_unit_known and "foot" in self.crs.axis_info[0].unit_name.casefold():
            self.log.note(
                "depth_unit",
                f"{self.name} is mapped in feet, but names no unit, so depths are read as metres.",
                change_setting("Give their unit", "depth_unit", "ft"),
            )

    def check_depths(self, depths: Floats) -> None:
        """Levels above a datum, and centimetres taken for metres, would close every wet road."""
        name, wet = self.raster.name, depths[depths > 0]
        if not len(wet) or self.classes is not None:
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
    return DepthMap(raster, crs_of_raster(source, raster, log), log, *_unit(raster, log))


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
