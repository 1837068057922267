import io

import geopandas as gpd
import numpy as np
import pytest
from shapely import LineString

from river_explorer.dashboard.importing.draft import draft_of
from river_explorer.dashboard.importing.reading import read_all
from river_explorer.dashboard.review.as_read import arrows_on
from river_explorer.dashboard.server.uploads import Upload
from river_explorer.engine import read_river, read_roads, solve
from river_explorer.engine.kinds import presenter_for
from river_explorer.engine.runtime.progress import silent


def arrows(problem):
    """Shape: (arrows, at | behind | ahead, lon | lat)."""
    geometry = presenter_for(solve(problem, budgets=())).geometry()
    return np.reshape(arrows_on(problem, geometry), (-1, 3, 2))


def test_arrows_point_to_the_mouth_however_the_lines_are_drawn(tmp_path):
    paths = [[(-72, 42), (-72, 42.05)], [(-72, 42.1), (-72, 42.05)]]
    gpd.GeoDataFrame(geometry=[*map(LineString, paths)], crs=4326).to_file(tmp_path / "l.geojson")
    found = arrows(read_river(rivers=tmp_path / "l.geojson", outlet=(-72, 42)))
    assert found[:, 0, 1].min() < 42.05 < found[:, 0, 1].max()
    assert (found[:, 2, 1] < found[:, 1, 1]).all()


def test_only_one_way_roads_have_arrows_and_they_point_the_way_that_is_driven(tmp_path, write):
    a, b, c = (-72, 42), (-71.99, 42), (-71.99, 42.01)
    roads = {"oneway": ["yes", "-1", "no"], "survival": 0.5, "cost": 1}
    lines = [LineString(path) for path in ([a, b], [c, b], [c, a])]
    gpd.GeoDataFrame(roads, geometry=lines, crs=4326).to_file(tmp_path / "roads.geojson")
    trips = write(
        "trips.csv",
        "origin_lon,origin_lat,destination_lon,destination_lat\n-72,42,-71.99,42.01\n",
    )
    found = arrows(read_roads(roads=tmp_path / "roads.geojson", trips=trips))
    headings = {tuple(each) for each in np.sign((found[:, 2] - found[:, 1]).round(5)).tolist()}
    assert headings == {(1, 0), (0, 1)}


def test_a_whole_nhdplus_download_gives_only_its_flowlines(data):
    upload = Upload()
    for path in (data.parent / "cases/nhdplus-download-layers").iterdir():
        upload.receive(path.name, io.BytesIO(path.read_bytes()), path.stat().st_size)
    draft = draft_of(upload, {})
    assert [table.name for table in draft.tables] == ["hr.gpkg::NHDFlowline", "nid.csv"]
    frontier = solve(read_all(draft.study(), upload.size, silent).read())
    values = [frontier.at_budget(budget).value for budget in (0, 100)]
    assert values == pytest.approx([3, 10], rel=0.01)
