"""A raster's place on Earth, and whether its cells are fine enough for the roads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.remedies import name_crs
from ...runtime.arrays import Floats
from ...runtime.geodata import pyproj
from ..formats.rasters.geotiff import Raster
from ..formats.table import Table
from ..log import ImportLog
from ..study.study import Source
from ..tables.crs import LON_LAT, crs_of, ellipsoid_metres, transformed

_ALWAYS_FINE, _ALWAYS_COARSE = 50.0, 250.0
"""Metres across a cell. Between these, it is coarse if it is longer than most roads."""


@dataclass(frozen=True)
class PlacedRaster:
    """An open raster, with its CRS."""

    raster: Raster
    crs: pyproj.CRS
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
            turns = np.round((self.centre[0, 0] - xy[:, 0]) / 360)
            xy = np.c_[xy[:, 0] + 360 * turns, xy[:, 1]]
        return self.raster.positions(xy)

    def lon_lat(self, positions: Floats) -> Floats:
        return transformed(self.raster.points(positions), self.crs, LON_LAT)

    def cell_metres(self, lon_lat: Floats) -> float:
        """The longer side of the cell in the middle of these points."""
        at = self.positions(np.median(lon_lat, axis=0, keepdims=True))
        ends = self.lon_lat(at + np.eye(2))
        return float(ellipsoid_metres(self.lon_lat(at).repeat(2, axis=0), ends).max())

    def doubt_if_coarse(self, metres: float, road_lengths: Floats, harm: str) -> None:
        usual, words = float(np.median(road_lengths)), self.log.lengths.m
        if metres > np.clip(usual, _ALWAYS_FINE, _ALWAYS_COARSE):
            self.log.note(
                "coarse_cells",
                f"Is {self.name} fine enough? It is read in cells {words(metres)} across, which is "
                f"coarse for roads that typically run {words(usual)} between junctions. {harm}",
                file=self.name,
            )


def crs_of_raster(source: Source, raster: Raster, log: ImportLog) -> pyproj.CRS:
    if not (source.crs or raster.crs or log.settings.crs):
        raise InputError(
            f"{raster.name} does not say which coordinate system (CRS) it is in. Nothing beside a "
            "GeoTIFF is read, and beside an ASCII grid only a .prj file of plain WKT.",
            name_crs("Name the CRS", raster.name),
        )
    stand_in = Table(source, pd.DataFrame(), np.empty(0, object), raster.crs or None)
    return crs_of(stand_in, raster.centre(), log)
