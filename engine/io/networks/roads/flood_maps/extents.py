"""A small picture of each flood around the roads."""

import zlib
from typing import NamedTuple

import numpy as np

from .....runtime.arrays import Floats
from ....formats import limits
from .reading import DepthMap
from .zones import ZoneMap

_SIDE, _MARGIN = 1_000, 0.08
_LEAST_MARGIN = 5e-5
"""In radians: about 300 m."""


class Extent(NamedTuple):
    """Pixels that are square in the Mercator projection, row by row from the north-west."""

    years: float
    box: tuple[float, ...]
    """West, south, east and north, in degrees."""
    width: int
    height: int
    pixels: bytes
    """Deflated, a byte each: 0 is dry, 1 is wet, and 2 is deep enough to close a road."""


class Frame(NamedTuple):
    """An extent's box and size, and the position in a flood map of each pixel's centre."""

    box: tuple[float, ...]
    width: int
    height: int
    positions: Floats


def frame_of(flood: DepthMap | ZoneMap, lon_lat: Floats) -> Frame:
    """Around these points. A raster too large to read there is drawn more coarsely."""
    lon, lat = np.radians(lon_lat[:, 0]), np.radians(lon_lat[:, 1].clip(-85, 85))
    xy = np.c_[lon, np.arcsinh(np.tan(lat))]
    margin = max(_MARGIN * np.ptp(xy, axis=0).max(), _LEAST_MARGIN)
    low, high, side = xy.min(axis=0) - margin, xy.max(axis=0) + margin, _SIDE
    while True:
        width, height = np.ceil(side * (high - low) / (high - low).max()).astype(int).tolist()
        east, south = np.meshgrid(*((np.arange(count) + 0.5) / count for count in (width, height)))
        centres = low + np.c_[east.ravel(), 1 - south.ravel()] * (high - low)
        positions = flood.positions(_degrees(centres))
        size = flood.raster.bytes_to_read(positions) if isinstance(flood, DepthMap) else 0
        if size <= limits.MOST_UNPACKED_BYTES:
            break
        side //= 2
    return Frame(tuple(_degrees(np.array([low, high])).ravel().tolist()), width, height, positions)


def extent_of(flood: DepthMap | ZoneMap, years: float, frame: Frame, closing: float) -> Extent:
    depth = flood.depths_at(frame.positions)
    if isinstance(flood, DepthMap):
        flood.check_depths(depth)
    pixels = (depth > 0).astype(np.uint8) + (depth > closing)
    return Extent(years, frame.box, frame.width, frame.height, zlib.compress(pixels.tobytes()))


def _degrees(mercator: Floats) -> Floats:
    return np.degrees(np.c_[mercator[:, 0], np.arctan(np.sinh(mercator[:, 1]))])
