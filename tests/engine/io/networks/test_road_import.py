import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from networks import spot, way
from shapely import LineString

from river_explorer.engine import InputError, evaluate, read_river, read_roads, solve
from river_explorer.sample_data import SAMPLE_STUDY


@pytest.fixture
def layer(tmp_path):
    """Writes shapes given in km on a UTM grid."""

    def write_layer(name, *rows):
        table = pd.DataFrame([columns for _, columns in rows])
        shapes = shapely.transform([shape for shape, _ in rows], lambda xy: 1000 * xy + (5e5, 5e6))
        gpd.GeoDataFrame(table, geometry=shapes, crs=32632).to_file(tmp_path / f"{name}.gpkg")
        return {name: tmp_path / f"{name}.gpkg"}

    return write_layer


@pytest.fixture
def drive(layer):
    """From a station at the origin to each call, with a crossing on the first road."""

    def read(ways, *calls, **more):
        more = more or layer("crossings", spot(0.5, 0, id="X"))
        places = layer("calls", *(spot(*call) for call in calls)) | layer("stations", spot(0, 0))
        return read_roads(**layer("roads", *ways), **places, **more)

    return read


MAIN = way((0, 0), (2, 0), (4, 0))


@pytest.mark.parametrize(
    ("other", "call", "minutes"),
    [
        (way((2, -1), (2, 0), (2, 3)), (2, 3), 5),
        (way((1, 0), (1, 3)), (1, 2), 3),
        (way((1, 0.0005), (1, 3)), (1, 2), 3),
        (way((4, 0), (4, 1), (2, 1), (2, 0), (2, -1), bridge="yes"), (2, -1), 9),
        (way((4, 0), (4, 1), (3, 1), (3, -1)), (3, -1), 8),
        (way((4, 0), (4, 1), (2, 1), (2, 0), oneway="yes"), (2, 1), 7),
        (way((2, 0), (2, 1), (4, 1), (4, 0), oneway="-1"), (2, 1), 7),
        (way((2, 0), (2, 3), maxspeed="30 mph"), (2, 3), 2 + 180 / 48.28),
        (way((2, 0), (2, 3), maxspeed="signals", highway="service"), (2, 3), 11),
        (way((2, 0), (2, 3), maxspeed="['30', '50']"), (2, 3), 8),
        (way((0, 0), (4, 0.2), highway="footway", maxspeed="200"), (4, 0.2), 4),
    ],
)
def test_ways_as_openstreetmap_has_them(drive, other, call, minutes):
    assert drive([MAIN, other], call).trips.intact == pytest.approx([minutes], abs=0.01)


def test_a_call_beyond_a_crossing_depends_on_it_and_one_before_does_not(drive):
    roads = drive([MAIN], (0.4, 0.01), (0.6, 0.01))
    assert evaluate(roads, []).value == pytest.approx(0.4 + 0.6 * (0.7 + 0.3 * 15), rel=0.02)
    assert evaluate(roads, ["X"]).value == pytest.approx(1.0, rel=0.001)
    assert any("0.95 for a bridge, 0.7 otherwise" in line for line in roads.report.assumptions)


def test_calls_with_no_route_or_no_road_are_listed_and_not_averaged_in(drive):
    roads = drive([MAIN, way((0, 5), (4, 5))], (3, 0), (3, 5), (3, 9))
    kinds = {finding.kind: finding.id for finding in roads.report.findings}
    assert (kinds["no_route"], kinds["point_left_out"]) == ("place-2", "place-3")
    assert evaluate(roads, ["X"]).to_dict()["mean_time"] == pytest.approx(3, abs=0.01)


def test_the_nearest_station_is_the_nearest_in_that_flood(layer):
    roads = read_roads(
        **layer("roads", way((0, 0), (10, 0))),
        **layer("calls", spot(3, 0)),
        **layer("crossings", spot(1, 0, survival=0.0)),
        **layer(
            "facilities",
            spot(0, 0, amenity="fire_station"),
            spot(10, 0, emergency="ambulance_station"),
            spot(5, 0, amenity="hospital"),
            spot(4, 0, amenity="school"),
        ),
    )
    frontier = solve(roads)
    assert (frontier.baseline, frontier.at_budget(1).value) == pytest.approx(
        (7 + 2, 3 + 2), abs=0.01
    )
    assert "neither a station nor a hospital" in roads.report.by_kind()["skipped"][0].text


def test_both_carriageways_are_one_crossing(drive, layer):
    there, back = (
        way((0, 0), (4, 0), oneway="yes"),
        way((4, 0), (4, 0.02), (0, 0.02), (0, 0), oneway="yes"),
    )
    streams = layer("rivers", (LineString([(1, -1), (1, 1)]), {"name": "Mill Brook"}))
    for more in ({}, streams):
        roads = drive([there, back], (3, 0), **more)
        assert (len(roads), len(roads.risks.link)) == (1, 2)


def test_crossings_found_on_streams_take_the_ids_of_barriers(drive, layer):
    ways = [
        way((0, 0), (2, 0)),
        way((2, 0), (3, 0), bridge="yes"),
        way((3, 0), (4, 0), tunnel="yes"),
    ]
    stream = LineString([(1, 1), (1, -1), (2.5, -1), (2.5, 1), (3.5, 1), (3.5, -1)])
    files = layer("rivers", (stream, {}))
    assert drive(ways, (4, 0), **files).sites["type"].tolist() == ["culvert", "bridge"]
    folder = layer("barriers", spot(1, 0.005, id="C-9", passability=0))["barriers"].parent
    names = ("rivers", "barriers", "roads", "calls", "stations")
    study = folder / "study.toml"
    study.write_text("version = 1\n[files]\n" + "".join(f'{n} = "{n}.gpkg"\n' for n in names))
    assert read_roads(study).ids.tolist() == ["C-9", "X-2"]
    fish_plan = evaluate(read_river(study), ["C-9"])
    assert fish_plan.scores["travel"] == evaluate(read_roads(study), ["C-9"]).value
    assert evaluate(read_roads(study), ["C-9", "X-2"]).scores["upstream"] == fish_plan.value


def test_an_osmnx_graph_and_its_graphml(tmp_path, write):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((10 + n, {"x": 9 + n / 100, "y": 47.0}) for n in range(3))
    for start, end in ((10, 11), (11, 10), (11, 12), (12, 11)):
        graph.add_edge(
            start, end, osmid=start + end, oneway=False, highway="primary", travel_time=90.0
        )
    nx.write_graphml(graph, tmp_path / "town.graphml")
    files = {
        "trips": write("t.csv", "origin,destination\n10,12\n12,10\n"),
        "crossings": write("c.csv", "id,lon,lat,survival\nB,9.005,47,0\n"),
    }
    for roads in (graph, tmp_path / "town.graphml"):
        frontier = solve(read_roads(roads=roads, **files))
        assert (frontier.baseline, frontier.at_budget(1).value) == (2 * 15 * 3, 2 * 3)


def test_both_directions_of_a_plain_graphs_link_are_one_crossing(write):
    graph = nx.DiGraph()
    graph.add_edge("a", "b", time=2, survival=0, cost=5)
    graph.add_edge("b", "a", time=3, survival=0, cost=5)
    roads = read_roads(roads=graph, trips=write("t.csv", "origin,destination\na,b\nb,a\n"))
    assert solve(roads).at_budget(5).value == 5


def test_trips_by_coordinates(layer, write):
    files = layer("roads", way((0, 0), (4, 0), survival=0.5))
    trips = write(
        "t.csv", "origin_lon,origin_lat,destination_lon,destination_lat\n501000,5e6,503500,5e6\n"
    )
    roads = read_roads(**files, trips=trips, settings={"crs": "EPSG:32632"})
    assert roads.trips.intact == pytest.approx([2.5], abs=0.01)


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("from,to,time,survival\na,b,-1,0.5", "row 2, time: -1 is below 0"),
        ("from,to,time,survival\na,b,,0.5", "row 2, time: it is empty"),
        ("from,to,time,survival\na,b,1,high", "is not a probability"),
        ("from,to,time,survival\na,c,1,0.5", 'row 2, destination: no node is called "b"'),
        ("from,to,time,survival,oneway\nb,a,1,0.5,yes", "has a route"),
        ("from,to,time,survival,delayed\na,b,1,0.5,0.2", "needs a delay"),
        ("from,to,time,survival,survival_after\na,b,1,0.5,0.2", "below the survival before"),
        (
            "from,to,time,survival,cost,crossing\na,b,1,0,1,X\nb,c,1,0,2,X",
            "row 3: The cost 2 differs",
        ),
        (
            "id,from,to,time,survival,action\n1,a,b,1,0,2\n2,b,c,1,0,",
            "both an action and a crossing",
        ),
        ("from,to,survival\na,b,1", "no column gives the time"),
    ],
)
def test_bad_roads_name_the_cause(write, links, cause):
    with pytest.raises(InputError, match=cause):
        read_roads(roads=write("l.csv", links), trips=write("t.csv", "origin,destination\na,b"))


def test_node_names_that_look_alike_are_doubted(write):
    links = write("l.csv", "from,to,time,survival\na,Mill,1,0.5\nmill.,b,1,\na,b,9,")
    roads = read_roads(roads=links, trips=write("t.csv", "origin,destination\na,b"))
    assert '"Mill", "mill." are read as different nodes' in roads.report.warnings()[0]


def test_graphml_with_a_document_type_is_refused(write):
    with pytest.raises(InputError, match="declares a document type"):
        read_roads(roads=write("g.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>'))


def test_beiras_dry_and_flooded_routes(data, write):
    folder = data / "beira"
    nodes = gpd.read_file(folder / "origins_destinations_graph_hazard_nodes.gpkg")
    places = nodes.assign(id=nodes["od_id"].str.split(",")).explode("id")
    places = places.rename(columns={"osmid": "node"})[["id", "node"]]
    for name, letter in (("calls", "O"), ("hospitals", "D")):
        write(f"{name}.csv", places[places["id"].str.startswith(letter)].to_csv(index=False))
    edges = (folder / "origins_destinations_graph_hazard_edges.gpkg").as_posix()
    study = f"""version = 1
        columns = {{ time = "length", depth = "EV1_me", oneway = "" }}
        settings = {{ time_unit = "m", penalty = 1e6 }}
        [files]
        roads = {{ file = "{edges}", crs = "4326" }}
        calls = "calls.csv"
        hospitals = "hospitals.csv"
    """
    roads = read_roads(write("study.toml", study))
    names = roads.map_points["id"].to_numpy()[roads.trips.place]
    dry, (flooded, cut_off) = roads.trips.intact, evaluate(roads, []).outcome.detail
    published = pd.read_csv(folder / "OD_accessibility_analysis_optimal_routes_without_hazard.csv")
    first = published["origin"].str.split(",").str[0]
    assert pd.Series(dry, names)[first].sum() == pytest.approx(144_951.8, abs=0.1)
    published = pd.read_csv(folder / "OD_accessibility_analysis_optimal_routes_with_hazard.csv")
    first = published["origin"].str.split(",").str[0]
    assert pd.Series(flooded, names)[first].to_numpy() == pytest.approx(
        published["lengthDisr"].to_numpy()
    )
    no_route = sum(finding.kind == "no_route" for finding in roads.report.findings)
    assert (len(dry) + no_route, cut_off.sum() + no_route) == (110, 51)


def test_every_meeting_of_a_road_and_a_stream_in_liechtenstein_can_fail(data):
    file = data / "liechtenstein/liechtenstein.gpkg"
    layers = {"roads": "roads", "rivers": "streams", "calls": "places", "facilities": "facilities"}
    roads = read_roads(**{use: f"{file}::{layer}" for use, layer in layers.items()})
    ways, streams = (gpd.read_file(file, layer=name) for name in ("roads", "streams"))
    met = ways.overlay(streams[["geometry"]], keep_geom_type=False).explode()
    assert len(met) == 271
    failing = shapely.union_all(roads.links.lines[roads.risks.link])
    is_barred = met["motor_vehicle"].fillna(met["access"]) == "no"
    can_fail = shapely.dwithin(met.geometry, failing, 1e-6)
    assert can_fail[met["tunnel"].isna() & ~is_barred].all()
    assert not can_fail[is_barred].all()


def test_the_samples_culverts_are_the_same_in_both_views(sample):
    roads, river = read_roads(SAMPLE_STUDY), sample.river
    theirs = pd.Series(river.actions.cost, river.ids[river.actions.site])[roads.ids]
    assert np.array_equal(theirs, roads.actions.cost)
    assert roads.report.warnings() == []
    assert sample.at_budget(2e7).scores["travel"] < evaluate(roads, []).value


def test_what_is_left_blank_or_repeated_is_said(write):
    links = "id,from,to,time,survival,cost\n1,a,m,1,,5\n2,m,n,1,0,TBD\n3,n,o,1,0,4\n3,o,b,1,0,4"
    roads = read_roads(roads=write("l.csv", links), trips=write("t.csv", "origin,destination\na,b"))
    assert (roads.ids.tolist(), roads.total_cost) == (["2", "3"], 4)
    assert "No plan takes what has no cost (1 crossing)." in roads.report.assumptions
    for doubt in ("repeats an id on 1 row", "never fail: row 2"):
        assert any(doubt in warning for warning in roads.report.warnings())
