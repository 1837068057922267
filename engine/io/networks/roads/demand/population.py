"""A raster of people in each cell, as a table of calls."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from .....core.errors import InputError, counted
from .....core.remedies import name_crs
from .....runtime.arrays import Floats
from .....runtime.geodata import shapely
from ....formats.rasters.geotiff import open_raster
from ....formats.table import Table
from ....log import ImportLog
from ....study.study import Source
from ....tables.crs import LON_LAT
from ...placed_rasters import PlacedRaster, crs_of_raster
from ..depths import NO_DATA
from ..links.network import RoadLines

MOST_PLACES = 5_000
_DENSITY = r"dens|(?<![a-z])pd(?![a-z])|km2|km²|sq[\W_]*(km|mi)"


def population_table(source: Source, roads: RoadLines, log: ImportLog) -> Table:
    """A point for each cell that has people, or for each square of cells if those are too many."""
    if roads.plane is None:
        raise InputError(f"{source.name} is a raster, but the roads have no place on Earth.")
    reach = log.settings.place_snap
    around = shapely.box(*shapely.total_bounds(roads.lines) + reach * np.array([-1, -1, 1, 1]))
    outline = roads.lon_lat(shapely.get_coordinates(around.segmentize(around.length / 200)))
    with open_raster(source.path) as raster:
        grid = PlacedRaster(raster, crs_of_raster(source, raster, log), log)
        squares, side = _gathered(grid, grid.positions(outline))
        if not len(squares):
            raise InputError(
                f"{source.name} has no people around the roads, if it is in {grid.crs.name}.",
                name_crs("If it is of the same place, name its real CRS", source.name),
            )
        people = squares["people"].to_numpy()
        lon_lat = grid.lon_lat(squares[["x", "y"]].to_numpy() / people[:, None])
        metres = side * grid.cell_metres(lon_lat)
        is_density = re.search(_DENSITY, f"{source.name} {raster.unit}".casefold())
    where = f"squares of {side} × {side} cells" if side > 1 else "cells"
    log.assume(
        f"{source.name} gives the people in each cell: {people.sum():,.0f} within "
        f"{log.lengths.setting(reach)} of the box around the roads. They call from "
        f"{counted(len(people), 'place')}, at the centre of the people in {where} "
        f"{log.lengths.m(metres)} across."
    )
    if is_density:
        message = f"Does {source.name} hold densities? Each cell is read as a number of people."
        advice = "If it does, multiply it by the cells' area first, or the totals will be wrong."
        log.note("density", f"{message} {advice}", file=source.name)
    harm = "Everyone in a cell calls from one point."
    grid.doubt_if_coarse(metres / side, shapely.length(roads.lines), harm)
    ids = [f"cell-{row * side}-{column * side}" for row, column in squares.index]
    frame = pd.DataFrame({"id": ids, "population": people}, pd.RangeIndex(1, len(ids) + 1))
    columns = {"id": ("id",), "weight": ("population",), **source.columns}
    placed = replace(source, columns=columns, crs="", swap_axes=False)
    return Table(placed, frame, np.asarray(shapely.points(lon_lat)), LON_LAT)


def _gathered(grid: PlacedRaster, around: Floats) -> tuple[pd.DataFrame, int]:
    """The people, and the sums of their positions, by row and column of squares; and the cells
    along a square's side, which is the least power of two that leaves few enough squares."""
    raster, side, squares = grid.raster, 1, pd.DataFrame()
    for cells, stored in raster.cells_around(around):
        people = stored * raster.scale + raster.offset
        is_mark = np.isin(stored, NO_DATA) | (stored > 1e18)
        if is_mark.any() or (people < 0).any():
            grid.log.assume(f"In {grid.name}, values below 0 and marks such as 9999 are nobody.")
        cells, people = cells[(people > 0) & ~is_mark], people[(people > 0) & ~is_mark]
        index = pd.MultiIndex.from_arrays([cells[:, 1] // side, cells[:, 0] // side])
        new = pd.DataFrame(np.c_[people, (cells + 0.5) * people[:, None]], index, ["people", *"xy"])
        squares = pd.concat([squares, new] if len(squares) else [new]).groupby(level=[0, 1]).sum()
        while len(squares) > MOST_PLACES:
            halved = [squares.index.get_level_values(axis) // 2 for axis in range(2)]
            squares, side = squares.groupby(halved).sum(), 2 * side
    return squares, side
