import zlib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from flooding import EAST, NORTH, UTM, write_crossing, write_depths, write_roads
from rasterio.transform import Affine

from river_explorer.engine import InputError, read_roads, solve
from river_explorer.engine.core.problem import Edit, fingerprint
from river_explorer.engine.io.formats import limits
from river_explorer.engine.io.formats.rasters.geotiff import open_raster
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.networks.roads.flood_maps import extents, sampling
from river_explorer.engine.io.networks.roads.flood_maps.reading import depth_map
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.flood_maps import FloodMap, years_in_name
from river_explorer.engine.io.study.study_file import study_text
from river_explorer.engine.io.tables.crs import Plane

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

SLOWED = 0.2 / 12.3648 * 60 - 0.2
"""Minutes lost over 200 m in 0.2 m of water: 0.0009 × 200² − 0.5529 × 200 + 86.9448 km/h."""


@pytest.fixture
def read(tmp_path):
    def read_one(*ponds, name="depth.tif", columns=None, settings=None, crossings=None, **raster):
        return read_roads(
            **write_roads(tmp_path, **columns or {}),
            flood_maps={10: write_depths(tmp_path / name, *ponds, **raster)},
            crossings=crossings,
            settings=settings,
        )

    return read_one


def minutes(roads):
    return roads.held_out(0).outcome(np.zeros(len(roads), bool)).values @ roads.floods.probability


def said(roads):
    return " ".join(finding.text for finding in roads.report.findings)


def test_two_floods_in_two_systems_by_hand_from_the_library_a_study_file_and_flags(tmp_path, cli):
    files = write_roads(tmp_path)
    maps = {
        100: write_depths(tmp_path / "b.tif", (300, 700, 0.8), degrees=True),
        10: write_depths(tmp_path / "a.tif", (400, 600, 0.2)),
    }
    roads = read_roads(**files, flood_maps=maps)
    assert roads.floods.probability == pytest.approx([0.09, 0.01, 0.9])
    plan = solve(roads).at_budget(2e6)
    assert plan.baseline == pytest.approx(0.9 + 0.09 * (1 + SLOWED) + 0.01 * 5, rel=1e-3)
    assert plan.value == pytest.approx(1, rel=1e-3)
    [project] = plan.to_dataframe().to_dict("records")
    assert (project["name"], project["action"]) == ("Main Street", "raise to 100-year")
    assert project["cost"] == pytest.approx(100_000 + 400 * (3_000 + 1_500 * 0.8))
    assert project["cost_estimated"]
    assert (project["depth_10yr_m"], project["depth_100yr_m"]) == (0.2, 0.8)
    edited = roads.edited(Edit("stretch-1", "raise", "cost", 5))
    assert edited.actions.cost.tolist() == [760_000, 5]
    assert [max(zlib.decompress(each.pixels)) for each in roads.extents] == [1, 2]

    study = tmp_path / "study.toml"
    study.write_text(study_text(study_from(None, **files, flood_maps=maps), tmp_path))
    assert fingerprint(read_roads(study)) == fingerprint(roads)
    flags = [f"--{use}={file}" for use, file in files.items()]
    flags += [f"--flood-map={years}={file}" for years, file in maps.items()]
    out = tmp_path / "plan.csv"
    [printed] = cli("solve", *flags, "--budget", "2M", "--json", "--out", out).json["plans"]
    assert printed["value"] == pytest.approx(plan.value)
    assert "flooded stretch" in out.read_text()


@pytest.mark.parametrize(
    ("value", "options"),
    [
        (0.2 / 0.3048, {"unit": "feet"}),
        (20, {"dtype": "int16", "settings": {"depth_unit": "cm"}}),
        (200, {"dtype": "int16", "name": "depth_mm.tif"}),
        (10, {"dtype": "uint8", "dry": 255, "scale": (0.01, 0.1)}),
        (0.2, {"dry": 9999, "nodata": None}),
        (0.2, {"dry": np.nan, "tiled": True, "blockxsize": 16, "blockysize": 16}),
        (0.2, {"crs": None, "settings": {"crs": UTM}}),
    ],
)
def test_every_way_of_storing_a_depth_gives_the_same_delay(read, value, options):
    assert minutes(read((400, 600, value), **options)) == pytest.approx(1 + 0.1 * SLOWED, rel=1e-3)


@pytest.mark.parametrize(
    ("columns", "settings", "expected"),
    [
        ({}, {"closing_depth": 0.15}, 1.4),
        ({}, {"slowing_depth": 0.25}, 1),
        ({"bridge": "yes"}, {}, 1),
        ({"bridge": "yes"}, {"flood_bridges": True}, 1 + 0.1 * SLOWED),
        ({"tunnel": "yes"}, {}, 1),
        ({"tunnel": "yes"}, {"flood_tunnels": True}, 1 + 0.1 * SLOWED),
    ],
)
def test_thresholds_and_structures(read, columns, settings, expected):
    roads = read((400, 600, 0.2), columns=columns, settings=settings)
    assert minutes(roads) == pytest.approx(expected, rel=1e-3)


def test_stretches_join_over_short_gaps_and_are_paid_for_once(read):
    ponds = (100, 200, 1), (220, 300, 1), (700, 750, 1)
    columns = {"raise_cost": [10, None, None], "speed_back": 40, "owner": ["Town", "State", ""]}
    roads = read(*ponds, columns=columns, settings={"raise_cost": 100, "project_length": 500})
    assert roads.actions.cost.tolist() == [1_800, 5_000]
    assert not roads.estimated
    assert roads.user_columns["owner"].tolist() == ["Town", "State"]
    assert len(read((400, 600, 1), columns={"name": ["A", "B", "C"]})) == 2
    assert read((400, 600, 1), columns={"name": "nan"}).sites["name"].tolist() == [""]


def test_a_crossing_takes_the_water_around_it_unless_it_is_a_bridge(read, tmp_path):
    culvert = write_crossing(tmp_path, 200, type="culvert", cost=77)
    roads = read((180, 220, 1), (700, 800, 1), crossings=culvert, settings={"raise_cost": 1})
    assert roads.actions.name.tolist() == ["reinforce", "raise"]
    assert roads.actions.cost.tolist() == [77, 100]
    assert roads.survival[0] == pytest.approx([0.9, 0.9])
    assert read((100, 400, 1), crossings=culvert).survival[0] == pytest.approx([1, 0.9])
    bridge = write_crossing(tmp_path, 200, type="bridge")
    assert minutes(read((180, 220, 1), crossings=bridge)) == pytest.approx(1, rel=1e-3)
    assert "beside points that are bridges" in said(read((100, 400, 1), crossings=bridge))


def test_doubtful_maps_are_reported(read, tmp_path, monkeypatch):
    monkeypatch.setattr(extents, "_SIDE", 400)  # Depths are judged by the picture's pixels.
    assert "may not hold depths" in said(read((400, 600, 1), name="wse.tif"))
    assert "hardly any water" in said(read(*((10 * n, 10 * n + 10, 2 + n / 99) for n in range(40))))
    shifted = Affine(10, 0, EAST + 400, 0, -10, NORTH + 2_155)
    assert "does not reach" in said(read((0, 100, 1), transform=shifted))
    dry = read()
    assert "for dry roads" in said(dry)
    assert solve(dry).at_budget(1).value == pytest.approx(1, rel=1e-3)
    maps = {10: write_depths(tmp_path / "a.tif", (400, 600, 1)), 50: tmp_path / "depth.tif"}
    swapped = read_roads(**write_roads(tmp_path), flood_maps=maps)
    assert "shallower than a commoner flood" in " ".join(swapped.report.warnings())
    assert minutes(swapped) == pytest.approx(1.4, rel=1e-3)


@pytest.mark.parametrize(
    ("value", "options", "words"),
    [
        (1, {"crs": None}, "does not say which coordinate system"),
        (1, {"crs": "EPSG:32617"}, "covers none of the roads"),
        (212, {}, "water-surface elevations"),
        (1, {"unit": "m/s"}, "not one of depth"),
    ],
)
def test_maps_that_cannot_be_right_are_refused(read, value, options, words):
    with pytest.raises(InputError, match=words):
        read((400, 600, value), **options)


def test_no_other_file_is_read(read, tmp_path):
    real = write_depths(tmp_path / "real.tif", (400, 600, 0.2))
    (tmp_path / "depth.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>9</Scale></PAMRasterBand></PAMDataset>'
    )
    assert minutes(read((400, 600, 0.2))) == pytest.approx(1 + 0.1 * SLOWED, rel=1e-3)
    pointer = (
        '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"><SimpleSource>'
        f"<SourceFilename>{real}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    ).encode()
    for content, words in [
        (pointer, "not a GeoTIFF"),
        (b"II*\0" + pointer, "damaged"),
        (real.read_bytes()[:50_000], "damaged"),
    ]:
        (tmp_path / "bad.tif").write_bytes(content)
        with pytest.raises(InputError, match=words):
            read_roads(**write_roads(tmp_path), flood_maps={10: tmp_path / "bad.tif"})


def test_a_huge_raster_is_read_by_window_and_within_limits(tmp_path, monkeypatch):
    def read_sparse(block):
        grid, side = Affine(1, 0, EAST - 50_000, 0, -1, NORTH + 50_000.5), 100_000  # 40 GB.
        layout = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True}
        path = tmp_path / "huge.tif"
        with rasterio.open(
            path, "w", "GTiff", side, side, 1, UTM, grid, "float32", **layout
        ) as out:
            if block == 512:
                out.write(
                    np.ones((1, 1), "float32"), 1, window=((50_000, 50_001), (50_123, 50_124))
                )
        return read_roads(**write_roads(tmp_path), flood_maps={10: path})

    assert read_sparse(512).user_columns["flooded_length_m"].tolist() == [1]
    with pytest.raises(InputError, match="blocks of over"):
        read_sparse(16_384)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2 * 1024**2)
    with pytest.raises(InputError, match="unpacks"):
        read_sparse(512)
    monkeypatch.setattr(sampling, "MOST_CELLS", 1_000)
    with pytest.raises(InputError, match="too many cells"):
        read_sparse(512)


def test_return_periods():
    names = [
        "RP_100",
        "Q50",
        "depth_10yr",
        "1in200",
        "Depth_0_2pct",
        "Depth_01pct",
        "depth_2050",
        "RP10_25yr",
    ]
    assert [years_in_name(f"{n}.tif") for n in names] == [100, 50, 10, 200, 500, 100, None, None]
    for given, words in [
        (["a.tif"], "needs its return period"),
        (["0.01=a.tif"], "from 1 to a million"),
        (["10=a.tif", "10=b.tif"], "both have"),
    ]:
        with pytest.raises(InputError, match=words):
            study_from(None, flood_maps=given)


@pytest.mark.parametrize(("years", "closed"), [(1, 211), (20, 928), (100, 1_038)])
def test_miami_has_the_depths_that_ra2ce_published(data, years, closed):
    edges = gpd.read_file(data / "miami/base_graph_hazard_edges.gpkg")
    metres = edges.to_crs(32617)
    chainage = sampling.Chainage.of(metres.geometry.to_numpy(), Plane(metres.crs, 1.0, True))
    source = FloodMap(data / f"miami/RP_{years}.tif")
    with open_raster(source.path) as raster:
        flood = depth_map(source, raster, ImportLog())
        pieces = sampling.pieces_of(chainage, [sampling.profile_of(chainage, flood)])
        # RA2CE's mean counts each cell that holds data once, however much road is in it.
        link, cells = sampling.cells_under(chainage, flood)[1:]
        touched = np.unique(np.c_[link, np.floor(cells)], axis=0)
        means = pd.Series(raster.values_at(touched[:, 1:])).groupby(touched[:, 0]).mean()
    is_same = np.isclose(means, edges[f"RP{years}_me"], atol=1e-5, equal_nan=True)
    # Edge 298 cuts 0.9 m through the corner of a 15th cell, which the published mean leaves out.
    assert np.flatnonzero(~is_same).tolist() == [298]
    assert means[298] == pytest.approx(edges[f"RP{years}_me"][298], abs=0.005)
    is_deep = np.bincount(pieces.link, pieces.depth[0] > 0.305, len(edges)) > 0
    assert (is_deep & (edges["bridge"] != "yes")).sum() == closed
