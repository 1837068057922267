"""Flood zones, ASCII grids, hazard classes and population rasters."""

import json
import shutil
import zipfile
import zlib

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from flooding import (
    EAST,
    NORTH,
    UTM,
    write_ascii,
    write_depths,
    write_roads,
    write_station,
    write_zones,
)
from pyproj import CRS
from rasterio.transform import Affine

from river_explorer.engine import InputError, read_roads, solve
from river_explorer.engine.io.formats import limits
from river_explorer.engine.io.formats.rasters import ascii_grid
from river_explorer.engine.io.networks.roads.demand import population
from river_explorer.engine.io.networks.roads.flood_maps import sampling
from river_explorer.engine.io.networks.roads.flood_maps.zones import ZoneMap
from river_explorer.engine.io.tables.crs import Plane

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

SLOWED = 1 + 0.2 / 12.3648 * 60 - 0.2
"""Minutes on Main Street with 200 m of it in 0.2 m of water. The detour takes 5."""
RARER = "0.2 PCT ANNUAL CHANCE FLOOD HAZARD"


@pytest.fixture
def read(tmp_path):
    files = write_roads(tmp_path)
    return lambda maps, **more: read_roads(**files, flood_maps=maps, **more)


def minutes(roads):
    """In each flood, and then when dry."""
    return roads.outcome(np.empty(0, int), 0).values.tolist()


def near(expected):
    return pytest.approx(expected, rel=2e-3)


def asked(roads):
    return " ".join(each.text for q in roads.report.questions for each in q.decisions)


def test_femas_layer_is_read_by_zone(read, tmp_path):
    zones = [
        *((zone, None, 100) for zone in ("A", "AE", "AO", "A12", "VE")),
        ("AE", "FLOODWAY", 100),
        ("X", RARER, 500),
        ("X", "AREA WITH REDUCED FLOOD RISK DUE TO LEVEE", 500),
        ("X", "AREA OF MINIMAL FLOOD HAZARD", 0),
        ("A", "1 PCT ANNUAL CHANCE FLOOD HAZARD CONTAINED IN STRUCTURE", 0),
        *((zone, None, 0) for zone in ("X", "D", "OPEN WATER")),
    ]
    names, subtypes, years = zip(*zones, strict=True)
    spans = [(70 * n + 20, 70 * n + 30 + n) for n in range(len(zones))]
    layer = write_zones(
        tmp_path / "z.gpkg", *spans, FLD_ZONE=names, ZONE_SUBTY=subtypes, DEPTH=-9999
    )
    for period in (100, 500):
        roads = read({period: layer})
        wet = sum(10 + n for n, first in enumerate(years) if 0 < first <= period)
        assert roads.user_columns["flooded_length_m"].sum() == near(wet)
        assert "z.gpkg does not reach 21 m" in " ".join(f.text for f in roads.report.findings)
        assert "What is meant" not in asked(roads)
    with pytest.raises(InputError, match="start at the 100-year"):
        read({10: layer})


def test_a_zones_meaning_is_asked_about_and_can_be_changed(read, tmp_path):
    layer = write_zones(
        tmp_path / "z.geojson",
        *((100, 200), (400, 500), (700, 800)),
        FLD_ZONE=["Q", "X", "D"],
        ZONE_SUBTY=[None, RARER, None],
    )
    maps = {100: layer, 500: layer}
    guessed = read(maps)
    assert 'What is meant by "Q"' in asked(guessed)
    assert minutes(guessed) == near([5, 5, 1])
    told = read(maps, meanings=["FLD_ZONE=Q:dry"])
    assert "What is meant" not in asked(told)
    assert minutes(told) == near([1, 5, 1])
    assert minutes(read(maps, meanings=["FLD_ZONE=Q:dry", "FLD_ZONE=D:100-year"])) == near(
        [5, 5, 1]
    )
    other = write_zones(tmp_path / "risk.gpkg", (100, 200), risk=["low"])
    assert minutes(read({10: other})) == near([5, 1])
    assert minutes(read({10: other}, meanings=["risk=low:dry"])) == near([1, 1])


@pytest.mark.parametrize(
    ("columns", "expected", "is_asked"),
    [
        ({"FLD_ZONE": "AO", "DEPTH": 0.2 / 0.3048, "LEN_UNIT": "Feet"}, SLOWED, False),
        ({"FLD_ZONE": "AO", "DEPTH": 0.2, "LEN_UNIT": "Meters"}, SLOWED, False),
        ({"FLD_ZONE": "AO", "DEPTH": 0.2 / 0.3048}, SLOWED, True),
        ({"FLD_ZONE": "AE", "DEPTH": 0}, 5, False),
        ({"depth_cm": 20}, SLOWED, False),
        ({"depth": 0.2}, SLOWED, True),
        ({"depth": -9999}, 5, False),
    ],
)
def test_a_zone_closes_roads_unless_its_depth_says_otherwise(
    read, tmp_path, columns, expected, is_asked
):
    roads = read({100: write_zones(tmp_path / "z.gpkg", (400, 600), **columns)})
    assert minutes(roads) == near([expected, 1])
    assert ("names no unit" in asked(roads)) == is_asked


def test_a_download_of_zones_on_the_command_line(tmp_path, cli):
    files = write_roads(tmp_path)
    write_zones(tmp_path / "S_FLD_HAZ_AR.shp", (400, 600), FLD_ZONE="AE", DEPTH=-9999)
    write_zones(tmp_path / "S_POL_AR.shp", (0, 900), POL_NAME1="Town")
    with zipfile.ZipFile(tmp_path / "county.zip", "w") as archive:
        for part in tmp_path.glob("S_*"):
            archive.write(part, part.name)
    flags = [f"--{use}={file}" for use, file in files.items()]
    for name in ("county.zip", "county.zip::S_FLD_HAZ_AR"):
        flood, out = f"--flood-map=100={tmp_path / name}", tmp_path / "plan.csv"
        printed = cli("solve", *flags, flood, "--budget", "0,100%", "--json", "--out", out).json
        assert printed["plans"][0]["value"] == near(1.04)
        assert "inf" not in out.read_text().lower()
        json.dumps(printed, allow_nan=False)


def test_zones_that_cannot_be_right(read, tmp_path):
    with pytest.raises(InputError, match="has no polygons"):
        read({10: tmp_path / "roads.gpkg"})
    with pytest.raises(InputError, match="covers none of the roads"):
        read({10: write_zones(tmp_path / "far.gpkg", (200_000, 200_100))})
    assert "touches a road" in asked(read({10: write_zones(tmp_path / "by.gpkg", (1_100, 1_200))}))
    layer = write_zones(tmp_path / "z.gpkg", (400, 600), FLD_ZONE="AE")
    assert "no zone of the 500-year" in asked(read({500: layer}))


@pytest.mark.parametrize("seed", range(5))
def test_the_road_in_random_polygons_is_what_shapely_finds(seed):
    rng, origin = np.random.default_rng(seed), np.array([EAST, NORTH])
    lines = shapely.linestrings(origin + rng.uniform(0, 1_000, (30, 4, 2)))
    hulls = shapely.convex_hull(
        shapely.multipoints(
            origin + rng.uniform(0, 700, (16, 1, 2)) + rng.uniform(0, 300, (16, 5, 2))
        )
    )
    holed = shapely.difference(hulls[:8], shapely.buffer(shapely.centroid(hulls[:8]), 20))
    shapes = shapely.get_parts(np.r_[shapely.difference(holed, hulls[8:]), hulls[12:]])
    depth = rng.choice([0.1, 0.5, np.inf], len(shapes))
    chainage = sampling.Chainage.of(lines, Plane(CRS(UTM), 1.0, True))
    zones = ZoneMap("zones", CRS(UTM), shapes, depth, origin[None])
    pieces = sampling.pieces_of(chainage, [sampling.profile_of(chainage, zones)])
    for least in (0.1, 0.5, np.inf):
        theirs = shapely.length(
            shapely.intersection(lines, shapely.union_all(shapes[depth >= least]))
        )
        ours = np.bincount(pieces.link, pieces.metres * (pieces.depth[0] >= least), len(lines))
        assert ours == pytest.approx(theirs, abs=0.01)


def test_an_ascii_grid_is_read_like_a_geotiff(read, tmp_path, monkeypatch):
    path = tmp_path / "depth.asc"
    monkeypatch.setattr(ascii_grid, "_CHUNK_BYTES", 2)
    for options in ({}, {"cells": "0,0\n0,2\n0,0\n", "corner": "center"}):
        assert minutes(read({10: write_ascii(path, **options)})) == near([SLOWED, 1])
    write_ascii(path, prj="")
    assert minutes(read({10: path}, settings={"crs": UTM})) == near([SLOWED, 1])
    with_grid = CRS(UTM).to_wkt("WKT1_GDAL")[:-1] + ',EXTENSION["PROJ4_GRIDS","other.gsb"]]'
    for options, words in [
        ({"prj": with_grid}, "does not say which coordinate system"),
        ({"prj": str(tmp_path / "other.prj")}, "does not say which coordinate system"),
        ({"cells": "0 0.2"}, "damaged or incomplete"),
        ({"cells": "0 0.2 0 0"}, "damaged or incomplete"),
        ({"cells": "0 deep 0"}, "'deep', which is not a number"),
    ]:
        with pytest.raises(InputError, match=words):
            read({10: write_ascii(path, **options)})
    monkeypatch.setattr(limits, "MOST_CELLS", 2)
    with pytest.raises(InputError, match="the limit for an ASCII grid"):
        read({10: path})
    path.write_text("<VRTDataset/>")
    with pytest.raises(InputError, match="not an ASCII grid"):
        read({10: path})


def test_hazard_classes_are_never_silently_metres(read, tmp_path):
    ponds = (100, 200, 1), (700, 800, 3)
    maps = {10: write_depths(tmp_path / "h.tif", *ponds, dtype="uint8", dry=0)}
    guessed = read(maps)
    assert "hazard classes, not depths" in asked(guessed)
    assert guessed.user_columns["flooded_length_m"].sum() == 200
    assert 3 not in guessed.user_columns["depth_10yr_m"].tolist()
    told = read(maps, meanings=["class@h.tif=1:dry", "class@h.tif=3:flooded"])
    assert told.user_columns["flooded_length_m"].sum() == 100
    assert set(zlib.decompress(told.extents[0].pixels)) == {0, 2}
    metres = read(maps, settings={"depth_unit": "m"})
    assert metres.user_columns["depth_10yr_m"].max() == 3
    assert "classes" not in asked(told) + asked(metres)

    coloured = write_depths(tmp_path / "c.tif", (100, 200, 200), dtype="uint8", dry=0)
    with rasterio.open(coloured, "r+") as raster:
        raster.write_colormap(1, {200: (0, 0, 255, 255)})
    assert "hazard classes, not depths" in asked(read({10: coloured}))
    assert "depths, or hazard classes?" in asked(
        read({10: write_depths(tmp_path / "f.tif", *ponds)})
    )


def test_cells_far_coarser_than_the_roads_are_a_question(read, tmp_path):
    grid = Affine(1_000, 0, EAST - 5_000, 0, -1_000, NORTH + 5_000)
    assert "fine enough" in asked(read({10: write_depths(tmp_path / "a.tif", transform=grid)}))
    assert "fine enough" not in asked(read({10: write_depths(tmp_path / "a.tif")}))


def test_a_population_raster_keeps_its_total_when_cells_are_gathered(tmp_path, monkeypatch):
    files = write_station(tmp_path)
    files["calls"] = write_depths(tmp_path / "people.tif", (200, 300, 0.5), (600, 700, 1.5))
    for most, places in ((5_000, 400), (30, 16)):
        monkeypatch.setattr(population, "MOST_PLACES", most)
        trips = read_roads(**files).trips
        assert places == len(trips.weight)
        assert trips.weight.sum() == pytest.approx(400)
        assert trips.weight @ trips.intact == near(100 * 0.25 + 300 * 0.65)
    with pytest.raises(InputError, match="no people around the roads"):
        read_roads(**files | {"calls": write_depths(tmp_path / "none.tif")})


def test_a_packed_project_holds_zones_and_grids_whole(tmp_path, cli):
    folder = tmp_path / "own"
    folder.mkdir()
    files = write_station(folder) | {"calls": write_ascii(folder / "people.asc", "0 0 7")}
    zones = write_zones(folder / "z.shp", (100, 200), (300, 400), FLD_ZONE=["X", "B"])
    flags = [f"--{use}={file}" for use, file in files.items()]
    flags += [f"--flood-map={years}={zones}" for years in (100, 500)]
    flags += ["--meaning=FLD_ZONE=X:100-year"]
    [before] = cli("solve", *flags, "--budget", "0", "--json").json["plans"]
    assert before["value"] == near(7 * (0.99 * 0.7 + 0.01 * 5.3))
    cli("share", *flags, "--budget", "0", "--out", tmp_path / "project.zip")
    shutil.rmtree(folder)
    [after] = cli("solve", tmp_path / "project.zip", "--budget", "0", "--json").json["plans"]
    assert after["value"] == before["value"]


def test_an_extract_needs_no_streams(tmp_path):
    (tmp_path / "roads.osm").write_text(
        '<osm version="0.6"><node id="1" lat="0" lon="10"/><node id="2" lat="0" lon="10.0089832"/>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/>'
        '<tag k="maxspeed" v="60"/></way></osm>'
    )
    (tmp_path / "calls.csv").write_text("lon,lat\n10.0089832,0\n")
    (tmp_path / "stations.csv").write_text("lon,lat\n10,0\n")
    zone = gpd.GeoDataFrame(geometry=[shapely.box(10.004, -0.001, 10.005, 0.001)], crs=4326)
    zone.to_file(tmp_path / "zone.gpkg")
    files = {use: tmp_path / f"{use}.csv" for use in ("calls", "stations")}
    roads = read_roads(osm=tmp_path / "roads.osm", **files, flood_maps={10: tmp_path / "zone.gpkg"})
    assert minutes(roads) == near([15, 1])


def test_cambridge_has_the_independently_computed_times_and_a_proven_plan(data):
    folder = data / "cambridge"
    zones = {years: folder / f"FEMA_FloodPlains{years}Year.geojson" for years in (100, 500)}
    roads = read_roads(
        roads=folder / "TRANS_Centerlines.geojson",
        calls=folder / "DEMOGRAPHICS_Blocks2020.geojson",
        stations=folder / "PUBLICSAFETY_FireStations.geojson",
        hospitals=folder / "HEALTH_Hospitals.geojson",
        flood_maps=zones,
    )
    *flooded, dry = np.array(minutes(roads)) / roads.trips.weight.sum()
    assert dry == pytest.approx(5.42, rel=0.03)
    assert flooded == pytest.approx([9.85, 14.0], rel=0.15)
    cut_off = roads.outcome(np.empty(0, int), 0).detail[1]  # Each block's chance of it.
    shares = [(cut_off > 0.99 / years).mean() for years in zones]
    assert shares == pytest.approx([0.028, 0.067], rel=0.15)
    plan = solve(roads, budgets=[5e6]).at_budget(5e6)
    assert plan.gain > 0
    assert plan.gap <= 0.002


def test_kampen_is_cut_off_in_its_ten_year_flood_and_five_million_cannot_help(data):
    maps = {10: data / "kampen/1in10_inundation_map.tif"}
    roads = read_roads(osm=data / "kampen/kampen.osm.pbf", flood_maps=maps)
    flooded, dry = np.array(minutes(roads)) / roads.trips.weight.sum()
    assert 0.1 * flooded + 0.9 * dry == pytest.approx(12.11, rel=0.01)
    assert flooded == pytest.approx(15 * dry)
    assert "depths, or hazard classes?" in asked(roads)
    plan = solve(roads, budgets=[5e6]).at_budget(5e6)
    assert (plan.actions, plan.gap) == ([], 0)
    look = solve(roads, budgets=[]).first_look()
    assert look.at_budget(40e6).gain > 0.8 * look.at_budget(np.inf).gain > 0


def test_two_floods_that_are_the_same_are_pointed_out(tmp_path):
    maps = {
        n: write_depths(tmp_path / f"{n}.tif", (100, 200, 0.5 + (n > 50))) for n in (10, 50, 99)
    }
    said = read_roads(**write_roads(tmp_path), flood_maps=maps).report.assumptions
    [same] = [each for each in said if "very same" in each]
    assert "the 50-year flood is the very same as the 10-year" in same
