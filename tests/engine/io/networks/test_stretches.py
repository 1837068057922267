import json
import re
import zipfile
from itertools import product
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from flooding import EAST, NORTH, UTM, write_depths, write_roads
from release_survey import RELEASES
from shapely import LineString, box

from river_explorer.engine import Scenario, evaluate, pack_project, read_roads, solve

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

PRICES = {"raise_fixed_cost": 1_000, "raise_cost": 10, "raise_height_cost": 20}
RELEASED = RELEASES["0.2.0"] / "flooded/stretches.zip"


@pytest.fixture
def files(tmp_path):
    def written(floods, **columns):
        maps = {y: write_depths(tmp_path / f"{y}.tif", *ponds) for y, ponds in floods.items()}
        return write_roads(tmp_path, **columns) | {"flood_maps": maps}

    return written


def offers(roads):
    return dict(zip(roads.actions.name, roads.actions.cost, strict=True))


def test_each_standard_is_priced_by_its_length_and_height_unless_it_is_useless(files):
    floods = {2: [], 10: [(400, 600, 0.5)], 50: [(300, 700, 1)], 100: [(300, 700, 1)]}
    given = files(floods)
    roads = read_roads(**given, settings=PRICES)
    assert offers(roads) == {"raise to 10-year": 5_000, "raise to 100-year": 13_000}
    assert not roads.estimated
    higher = read_roads(**given, settings=PRICES | {"freeboard": 0.5, "raise_to": "largest"})
    assert offers(higher) == {"raise": 17_000}
    assert [*offers(read_roads(**given, settings={"raise_cost": 10})).values()] == [2_000, 4_000]
    assert read_roads(**given, settings={"raise_fixed_cost": 0}).cost_is_estimate.all()


def test_the_plan_chooses_the_standards_that_enumeration_does(files):
    floods = {
        5: [(100, 150, 0.2)],
        20: [(100, 200, 0.5), (700, 800, 0.15)],
        100: [(50, 300, 1), (600, 900, 0.25)],
    }
    roads = read_roads(**files(floods, name=["A", "B", "C"]), settings=PRICES)
    assert len(roads.actions) == 5

    def minutes(standards):
        """Worked out from the ponds alone: 1 km at 60 km/h, or the detour of 5 minutes."""
        total = 0.8
        for (years, ponds), chance in zip(floods.items(), (0.15, 0.04, 0.01), strict=True):
            time = 1
            for start, stop, depth in (p for p in ponds if standards[p[0] > 500] < years):
                kmh = np.polyval([0.0009, -0.5529, 86.9448], 1_000 * depth)
                time += np.inf if depth > 0.3 else (stop - start) / 1_000 * (60 / kmh - 1)
            total += chance * min(time, 5)
        return total

    costs = {0: 0, 5: 1_700, 20: 3_000, 100: 8_500}, {0: 0, 20: 2_300, 100: 5_500}
    plans = [(costs[0][a] + costs[1][b], minutes((a, b))) for a, b in product(*costs)]
    frontier = solve(roads)
    for budget, _ in plans:
        best = min(value for cost, value in plans if cost <= budget)
        assert frontier.at_budget(budget).value == pytest.approx(best, rel=2e-4)
    assert [p.action for p in frontier.at_budget(5_300).actions] == ["raise to 20-year"] * 2


def test_a_long_road_is_several_projects_whose_ids_survive_other_maps(tmp_path):
    paths = {"Rue de l'Écluse": [(0, 0), (10_000, 0)], "Mill Lane": [(10_000, 0), (10_000, 50)]}
    lines = [LineString(np.add(path, (EAST, NORTH))) for path in paths.values()]
    table = {"name": list(paths), "from": ["a", "b"], "to": ["b", "c"], "speed": 60}
    gpd.GeoDataFrame(table, geometry=lines, crs=UTM).to_file(tmp_path / "roads.gpkg")
    (tmp_path / "trips.csv").write_text("origin,destination\na,c\n")

    def read(*spans, **settings):
        zones = [box(EAST + a, NORTH - 9, EAST + b, NORTH + 9) for a, b in spans]
        gpd.GeoDataFrame(geometry=zones, crs=UTM).to_file(tmp_path / "zones.geojson")
        given = {"roads": tmp_path / "roads.gpkg", "trips": tmp_path / "trips.csv"}
        maps = {100: tmp_path / "zones.geojson"}
        return read_roads(**given, flood_maps=maps, settings=PRICES | settings)

    whole = read((990, 9_900))
    assert whole.user_columns["flooded_length_m"].round().tolist() == [1_010, *[1_000] * 7, 900]
    assert whole.ids[0] == "rue-de-l-ecluse-42.4523N-74.9818W"
    assert len(evaluate(whole, ["stretch-1"]).actions) == 9
    assert evaluate(whole, whole.ids).to_dataframe()["to_street"].tolist().count("Mill Lane") == 1
    ponds = read((1_100, 1_110), (1_500, 1_600), (3_900, 4_020), assumed_depth=2)
    assert evaluate(ponds, ponds.ids).to_dataframe()["height_assumed"].all()
    assert ponds.ids.tolist() == whole.ids[[0, 2]].tolist()
    assert ponds.actions.cost == pytest.approx([1_000 + 110 * 50, 1_000 + 120 * 50], abs=1)
    assert evaluate(ponds, [whole.ids[3]]).actions[0].id == whole.ids[2]


def test_every_export_has_the_line_or_its_ends_and_points_stay_points(files, tmp_path, cli):
    given = files({10: [(400, 450, 1), (550, 600, 1)], 100: [(100, 900, 2)]})
    plan = solve(read_roads(**given, settings=PRICES)).at_budget(4_000)
    assert plan.to_geodataframe().geom_type.tolist() == ["Point"]
    assert plan.to_geodataframe(lines=True).to_crs(UTM).length[0] == pytest.approx(100)
    plan.to_file(tmp_path / "plan.csv")
    row = pd.read_csv(tmp_path / "plan.csv").iloc[0]
    ends = gpd.points_from_xy(row[["from_lon", "to_lon"]], row[["from_lat", "to_lat"]], crs=4326)
    assert ends.to_crs(UTM).x - EAST == pytest.approx([400, 600], abs=0.1)
    assert (row["raised_length_m"], row["raised_height_m"]) == (100, 1)
    plan.to_file(tmp_path / "plan.gpx")
    gpx = ElementTree.parse(tmp_path / "plan.gpx")
    assert [len(gpx.findall(f".//{{*}}{tag}")) for tag in ("wpt", "trk", "trkseg")] == [3, 1, 2]

    flags = [f"--{use}={given[use]}" for use in ("roads", "trips")]
    flags += [f"--flood-map={years}={file}" for years, file in given["flood_maps"].items()]
    out, lines, sheets = (tmp_path / name for name in ("a.gpkg", "a.geojson", "a.html"))
    cli("solve", *flags, "--budget=0,100%", "--out", out)
    layers = [["plan", "Point"], ["stretches", "LineString"]]
    assert gpd.list_layers(out).to_numpy().tolist()[:-1] == layers
    cli("evaluate", *flags, "--plan", out, "--stretches", lines, "--sheets", sheets)
    assert json.loads(lines.read_text())["features"][0]["geometry"]["type"] == "LineString"
    assert re.search(r"near Hill Road \(42.452\d\d,\s-74.99878\)", sheets.read_text())


@pytest.mark.filterwarnings("error:The data has changed")
def test_a_released_project_keeps_its_prices_locks_and_edits(tmp_path, cli):
    """The figures are those that 0.2.0 gave when it wrote the file."""
    pack_project(RELEASED, again := tmp_path / "again.zip")
    for packed in (RELEASED, again):
        roads = read_roads(packed)
        assert roads.actions.cost.tolist() == [420_000, 150_000, 210_000]
        plan = Scenario.load(packed).plan(roads)
        assert plan.actions == [("stretch-1", "raise", 1_234), ("stretch-3", "raise", 210_000)]
        assert plan.value == pytest.approx(1.04)

    zipfile.ZipFile(RELEASED).extractall(tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace("version = 2", "version = 3"))
    flags = "--set raise_cost=10 --lock-in stretch-3:raise --cost stretch-1=5 --budget 2k --json"
    [[project]] = (plan["actions"] for plan in cli("solve", study, *flags.split()).json["plans"])
    assert (project["action"], project["cost"]) == ("raise to 100-year", pytest.approx(1_205))
    pack_project(study, again)
    assert len(read_roads(again)) == 1
