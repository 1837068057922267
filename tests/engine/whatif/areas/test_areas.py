"""Areas and totals. The plans themselves meet brute force in test_any_combination.py."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from river_explorer.engine import (
    InputError,
    Scenario,
    held_back_by,
    read_river,
    read_roads,
    solve,
    totals_by,
)
from river_explorer.engine.whatif.areas.polygons import MOST_CORNERS, parsed

UTM = "EPSG:32618"
EAST, NORTH = 500_000, 4_700_000


def layer(path, shapes, crs=UTM, **columns):
    moved = gpd.GeoSeries(shapes, crs=UTM).translate(EAST, NORTH)
    gpd.GeoDataFrame(columns, geometry=moved).to_crs(crs).to_file(path)
    return path


@pytest.fixture
def files(tmp_path):
    """A river of 10 km that flows south, with barriers 2, 5 and 8 km up. The border is at 4 km."""
    return {
        "rivers": layer(tmp_path / "lines.gpkg", [shapely.LineString([(0, 10_000), (0, 0)])]),
        "barriers": layer(
            tmp_path / "barriers.gpkg",
            shapely.points([0, 0, 0], [2_000, 5_000, 8_000]),
            id=["low", "middle", "high"],
            passability=[0.5, 0.0, 0.0],
            cost=[100.0, 10.0, 20.0],
            huc8=[2020003, 1080203, 1080204],
            town=["Ash", "=Elm", None],
        ),
    }


@pytest.fixture
def counties(tmp_path):
    halves = [shapely.box(-900, -900, 900, 4_000), shapely.box(-900, 4_000, 900, 9_000)]
    return layer(tmp_path / "counties.shp", halves, "EPSG:5070", county=["South", "North"])


def test_a_polygon_in_another_crs_limits_projects_and_clips_habitat(files, counties):
    whole = solve(read_river(**files))
    north = whole.in_area(counties, where="county=north")
    assert (whole.total_cost, north.total_cost) == (130, 30)
    plan = north.at_budget(1_000)
    assert plan.value == pytest.approx(2 + 8 / 2, rel=1e-3)
    assert held_back_by(plan)[["id", "adds"]].to_numpy().tolist() == [
        ["low", pytest.approx(4, rel=1e-3)]
    ]
    inside = whole.in_area(counties, where="county=North", only_inside=True)
    assert inside.baseline == pytest.approx(1 / 2, rel=1e-3)
    assert inside.curve()["value"].iloc[-1] == pytest.approx(5 / 2, rel=1e-3)
    assert inside.in_area(where="id=low").at_budget(100).value == pytest.approx(5, rel=1e-3)


@pytest.mark.parametrize(
    ("where", "cost"),
    [
        (["huc8=0108*"], 30),
        (["huc8=01080203", "huc8=0202*"], 110),
        (["huc8=0108*", "town~elm"], 10),
        (["town!=Ash"], 10),
    ],
)
def test_conditions(files, where, cost):
    assert solve(read_river(**files)).in_area(where=where).total_cost == cost


def test_bad_areas_name_the_cause(files, counties, small_table, tmp_path):
    frontier = solve(read_river(**files))
    far = layer(tmp_path / "far.geojson", [shapely.box(5e4, 0, 6e4, 1e4)], "EPSG:4326")
    for file, where, cause in [
        (None, (), "needs a polygon"),
        (None, "town=Oak", "holds.*Ash"),
        (counties, "county=West", "No polygon.*South"),
        (counties, "state=Ohio", "Neither"),
        (files["rivers"], (), "no polygons"),
        (far, (), "No barrier lies.*longitude"),
    ]:
        with pytest.raises(InputError, match=cause):
            frontier.in_area(file, where=where)
    with pytest.raises(InputError, match="no coordinates"):
        solve(read_river(barriers=small_table)).in_area(counties)
    for area in ({"polygon": "POLYGON ((0 0, 1"}, {"polygon": "POINT (0 0)"}, {"at": 1}, 7):
        with pytest.raises(InputError, match="area"):
            Scenario(area=area)


def test_a_detailed_outline_is_simplified_and_keeps_its_sites(sample, tmp_path):
    sites, rng = sample.problem.sites, np.random.default_rng(0)
    angle = np.linspace(0, 2 * np.pi, 12_000, endpoint=False)
    radius = sites["lat"].std() * (1 + 0.2 * np.sin(700 * angle) + rng.uniform(0, 0.01, len(angle)))
    ring = np.c_[np.cos(angle), np.sin(angle)] * radius[:, None]
    shape = shapely.Polygon(ring + sites[["lon", "lat"]].median().to_numpy())
    gpd.GeoSeries([shape], crs=4326).to_file(tmp_path / "jagged.gpkg")
    frontier = sample.in_area(tmp_path / "jagged.gpkg")
    assert shapely.get_num_coordinates(parsed(frontier.changes.area.polygon)) < 1.1 * MOST_CORNERS
    assert (frontier.sites_inside == shapely.intersects_xy(shape, sites["lon"], sites["lat"])).all()


def test_the_command_line_reports_exports_and_saves_an_area(files, counties, cli, tmp_path):
    study = ("solve", "--rivers", files["rivers"], "--barriers", files["barriers"])
    saved, book = tmp_path / "north.json", tmp_path / "plan.xlsx"
    flags = ("--area", counties, "--area-where", "county=North", "--totals-by", "Town")
    printed = cli(
        *study, *flags, "--budget", "100%", "--save-scenario", saved, "--out", book
    ).stdout
    assert "Held back by 1 barrier" in printed
    assert "Can't do" not in printed
    sheets = pd.read_excel(book, sheet_name=None, engine="openpyxl")
    assert sheets["Totals by town"].iloc[:, :4].to_numpy().tolist() == [
        ["=Elm", 1, 10, pytest.approx(1.5 + 0.5, rel=1e-3)],
        ["(blank)", 1, 20, pytest.approx(0.5, rel=1e-3)],
    ]
    assert "Area: counties (county=North)." in sheets["About"].to_numpy()
    counties.unlink()
    assert json.loads(saved.read_text())["version"] == 3
    (plan,) = cli(*study, "--scenario", saved, "--json").json["plans"]
    assert (plan["budget"], plan["area"]["held_back_by"][0]["id"]) == (30, "low")
    printed = cli(*study, "--scenario", saved, "--lock-in", "low", "--budget", "100%").stdout
    assert "Outside the area, but must-do and so paid for: low." in printed
    cli(*study, "--budget", 10, "--save-scenario", saved)
    assert json.loads(saved.read_text())["version"] == 1
    assert "area" not in json.loads(saved.read_text())


@pytest.mark.usefixtures("little_effort")
def test_roads_keep_their_projects_inside(write):
    links = "id,from,to,time,survival,cost,county\n"
    links += "a,1,2,1,0.5,1,East\nb,2,3,1,0.5,1,West\nc,3,4,1,0.5,2,West\n"
    trips = write("trips.csv", "origin,destination\n1,4\n")
    frontier = solve(read_roads(roads=write("roads.csv", links), trips=trips), budgets=())
    west = frontier.in_area(where="county=West")
    plan = west.at_budget(9)
    assert (west.total_cost, {project.id for project in plan.actions}) == (3, {"b", "c"})
    assert totals_by(plan, "id")["gain"].sum() == pytest.approx(plan.gain)
    with pytest.raises(InputError, match="Only a river"):
        frontier.in_area(where="county=West", only_inside=True)


def test_windham_county(data):
    folder = data / "deerfield"
    river = read_river(
        rivers=folder / "streams.gpkg",
        barriers=folder / "crossings.geojson",
        columns={"passability": "new_aq_sc"},
        joins=[folder / "crossing_scores.tsv", folder / "crossing_places.tsv"],
    )
    plan = solve(river, budgets=()).in_area(where="county=Windham").at_budget(2_000)
    assert plan.value == pytest.approx(108.42, abs=0.01)
    totals = totals_by(plan, "town")[["projects", "cost", "gain"]].sum()
    assert totals.tolist() == pytest.approx([len(plan.actions), plan.cost, plan.gain])
