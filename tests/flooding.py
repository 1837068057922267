"""A synthetic road and depth rasters, small enough to work out by hand.

The road runs 1 km east at 60 km/h, so it takes a minute. A detour of 5 km takes five.
"""

import geopandas as gpd
import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from shapely import LineString, Point, box

UTM, EAST, NORTH = "EPSG:32618", 500_000, 4_700_000


def write_roads(folder, **columns):
    """Returns the arguments of read_roads. Main Street has two rows, which meet at 500 m."""
    paths = [
        [(0, 0), (500, 0)],
        [(500, 0), (1000, 0)],
        [(0, 0), (0, 2000), (1000, 2000), (1000, 0)],
    ]
    table = {"from": list("aba"), "to": list("bcc"), "speed": 60, "bridge": "no"}
    table["name"] = ["Main Street", "Main Street", "Hill Road"]
    lines = [LineString(np.add(path, (EAST, NORTH))) for path in paths]
    gpd.GeoDataFrame(table | columns, geometry=lines, crs=UTM).to_file(folder / "roads.gpkg")
    (folder / "trips.csv").write_text("origin,destination\na,c\n")
    return {"roads": folder / "roads.gpkg", "trips": folder / "trips.csv"}


def write_crossing(folder, metres, **columns):
    table = {"id": ["X"], **columns}
    frame = gpd.GeoDataFrame(table, geometry=[Point(EAST + metres, NORTH)], crs=UTM)
    frame.to_file(folder / "crossings.gpkg")
    return folder / "crossings.gpkg"


def write_depths(path, *ponds, degrees=False, dry=-9999, unit=None, scale=None, **profile):
    """Each pond is (from, to, value), in metres along Main Street. Cells are 10 m wide."""
    cells = np.full((230, 130), dry, profile.pop("dtype", "float32"))
    for start, stop, value in ponds:
        cells[205:225, 10 + start // 10 : 10 + stop // 10] = value
    grid = Affine(10, 0, EAST - 100, 0, -10, NORTH + 2_155)
    if degrees:
        to_degrees = Transformer.from_crs(UTM, 4326, always_xy=True).transform
        (west, lat), (east, _) = to_degrees(EAST, NORTH), to_degrees(EAST + 1_000, NORTH)
        step = (east - west) / 100
        grid = Affine(step, 0, west - 10 * step, 0, -9e-5, lat + 215.5 * 9e-5)
    usual = {"crs": "EPSG:4326" if degrees else UTM, "transform": grid, "nodata": dry}
    with rasterio.open(
        path, "w", "GTiff", 130, 230, 1, dtype=cells.dtype, **usual | profile
    ) as out:
        out.write(cells, 1)
        if unit:
            out.units = (unit,)
        if scale:
            out.scales, out.offsets = scale[:1], scale[1:]
    return path


def write_zones(path, *spans, **columns):
    """Each span is (from, to), in metres along Main Street. The file is in degrees."""
    boxes = [box(EAST + start, NORTH - 50, EAST + stop, NORTH + 50) for start, stop in spans]
    zones = gpd.GeoDataFrame(columns, range(len(boxes)), geometry=boxes, crs=UTM)
    zones.to_crs(4326).to_file(path, index=False)
    return path


def write_ascii(path, cells="0 0.2 -9999", corner="corner", prj=None):
    """Three cells of 200 m, from 200 m along Main Street."""
    shift = 100 * (corner == "center")
    head = (
        f"NCOLS 3\r\nnrows 1\nxll{corner} {EAST + 200 + shift}\nyll{corner} {NORTH - 100 + shift}"
    )
    path.write_text(f"{head}\ncellsize 200\nNODATA_value -9999\n{cells}")
    path.with_suffix(".prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI") if prj is None else prj)
    return path


def write_station(folder):
    gpd.GeoDataFrame(geometry=[Point(EAST, NORTH)], crs=UTM).to_file(folder / "stations.gpkg")
    return {"roads": write_roads(folder)["roads"], "stations": folder / "stations.gpkg"}
