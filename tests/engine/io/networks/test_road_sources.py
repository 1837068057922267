"""Roads as public sources store them, and the ways in which one road can be there twice."""

import shutil

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from networks import spot, way
from shapely import LineString

from river_explorer.engine import InputError, evaluate, read_river, read_roads
from river_explorer.engine.io.formats import opening
from river_explorer.engine.io.stages import Stages
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader


@pytest.fixture
def layer(tmp_path):
    """Writes shapes given in km on a UTM grid."""

    def write_layer(name, *rows):
        table = pd.DataFrame([columns for _, columns in rows])
        shapes = shapely.transform([shape for shape, _ in rows], lambda xy: 1000 * xy + (5e5, 5e6))
        path = tmp_path / f"{name}.parquet"
        gpd.GeoDataFrame(table, geometry=shapes, crs=32632).to_parquet(path)
        return {name: path}

    return write_layer


@pytest.fixture
def drive(layer):
    """From a station at the origin to a call at (4, 0), with a crossing that always fails."""

    def read(*ways, settings=None, **more):
        files = layer("crossings", spot(0.5, 0, id="X", survival=0.0))
        files |= {} if "calls" in more else layer("calls", spot(4, 0))
        files |= {} if "facilities" in more else layer("stations", spot(0, 0))
        return read_roads(**layer("roads", *ways), **files, **more, settings=settings)

    return read


@pytest.fixture
def table(write):
    def read(links, trips="origin,destination\nA,B", **more):
        files = {use: write(f"{use}.csv", text) for use, text in more.items()}
        return read_roads(roads=write("l.csv", links), trips=write("t.csv", trips), **files)

    return read


def sources(roads):
    return " ".join(each.text for each in roads.report.findings if each.kind == "source")


def near(value):
    return pytest.approx(value, rel=1e-3)


MAIN = way((0, 0), (4, 0), highway="primary")
DETOUR = ((0, 0), (0, 1), (4, 1), (4, 0))


@pytest.mark.parametrize(
    ("tags", "is_driven"),
    [
        ({"highway": "track"}, True),
        ({"highway": "service", "access": "private"}, True),
        ({"highway": "service", "access": "no"}, False),
        ({"highway": "service", "access": "no", "emergency": "yes"}, True),
        ({"highway": "service", "access": "no", "motor_vehicle": "destination"}, True),
        ({"highway": "service", "access": "yes", "motorcar": "no"}, False),
        ({"highway": "pedestrian"}, False),
        ({"highway": "pedestrian", "emergency": "designated"}, True),
        ({"highway": "via_ferrata"}, False),
        ({"highway": "['residential', 'steps']"}, False),
        ({"railway": "rail"}, False),
        ({"other_tags": '"route"=>"ferry"'}, False),
        ({"highway": "footway", "oneway": "?", "survival": "high"}, False),
        ({"highway": "service", "oneway": "yes;no"}, True),
    ],
)
def test_only_roads_are_driven(drive, tags, is_driven):
    assert evaluate(drive(MAIN, way(*DETOUR, **tags)), []).value == near(6 if is_driven else 60)


def test_a_class_that_is_given_a_speed_is_driven(drive):
    roads = drive(MAIN, way(*DETOUR, highway="pedestrian"), settings={"speeds": "pedestrian:5"})
    assert evaluate(roads, []).value == near(6)


def test_an_agencys_own_classes_are_all_roads(drive):
    roads = drive(way((0, 0), (4, 0), highway="US 5"), way(*DETOUR, highway="I-91", access="no"))
    assert evaluate(roads, []).value == near(6)
    assert any('"no" under access for 1 road' in doubt.text for doubt in roads.report.questions)


@pytest.mark.parametrize(
    ("tags", "is_driven"),
    [
        ({"waterway": "stream"}, False),
        ({"railway": "rail"}, False),
        ({"waterway": "Mill Brook"}, True),
    ],
)
def test_streams_and_railways_are_not_driven_where_no_column_gives_a_class(drive, tags, is_driven):
    roads = drive(way((0, 0), (4, 0)), way(*DETOUR, **tags))
    assert evaluate(roads, []).value == near(6 if is_driven else 60)


def test_a_motorway_is_one_way_without_a_column(drive):
    roads = drive(way((4, 0), (0, 0), highway="motorway"), way(*DETOUR, highway="primary"))
    assert roads.trips.intact == near([6])


def test_geofabriks_layers(drive, layer):
    def road(points, fclass, oneway, maxspeed):
        tags = {"fclass": fclass, "oneway": oneway, "maxspeed": maxspeed}
        return LineString(points), {"osm_id": "1", "bridge": "F", "tunnel": "F", **tags}

    places = [("village", 0), ("suburb", 900), ("hamlet", 40)]
    roads = drive(
        road([(0, 0), (4, 0)], "primary", "T", 60),
        road(DETOUR, "track_grade2", "F", 0),
        road([(0, 0), (2, -1), (4, 0)], "cycleway", "B", 0),
        **layer("calls", *(spot(4, 0, osm_id="2", fclass=k, population=n) for k, n in places)),
        **layer(
            "facilities",
            spot(0, 0, osm_id="3", fclass="fire_station"),
            spot(4, 0, osm_id="4", fclass="police"),
        ),
    )
    assert roads.trips.intact == near([24, 24])
    assert roads.trips.weight.tolist() == [1000, 40]
    assert "Geofabrik" in sources(roads)
    assert ["no population for 1 of 2" in line for line in roads.report.warnings()] == [True]


@pytest.mark.parametrize(
    ("columns", "sends_help"),
    [
        ({"amenity": "bus_station"}, False),
        ({"amenity": "charging_station"}, False),
        ({"emergency": "fire_hydrant"}, False),
        ({"type": "Police station"}, False),
        ({"type": "Storage systems"}, False),
        ({"type": "Volunteer Fire Department"}, True),
        ({"type": "FIRE STATION/EMS STATION"}, True),
        ({"amenity": "police;fire_station"}, True),
    ],
)
def test_only_fire_and_ambulance_stations_send_help(drive, layer, columns, sends_help):
    both = layer("facilities", spot(0, 0, amenity="fire_station"), spot(3, 0, **columns))
    assert drive(MAIN, **both).trips.intact == near([1 if sends_help else 4])


def test_a_hospital_that_is_a_point_and_an_outline_is_one(drive, layer):
    outline = shapely.box(0.8, -0.3, 1.2, 0.3), {"amenity": "hospital", "name": "General"}
    clinic = spot(3, 0, amenity="clinic")
    roads = drive(MAIN, **layer("facilities", spot(1.19, 0, amenity="hospital"), outline, clinic))
    assert (dict(roads.report.counts)["Hospitals"], roads.trips.intact) == (1, near([3]))


@pytest.mark.parametrize("tag", ["bridge", "tunnel"])
def test_a_place_does_not_join_what_passes_over_or_under_it(drive, layer, tag):
    passing = way((0, 0), (0, 0.05), (8, 0.05), **{tag: "yes"})
    roads = drive(MAIN, passing, **layer("calls", spot(4, 0.04)))
    assert evaluate(roads, []).value == near(60)


def test_a_one_way_road_of_an_undirected_graph_runs_as_drawn(drive):
    rows = [((0, 0), (4, 0), 2, 1), ((0, 0), (0, 1), 1, 3), ((0, 1), (4, 0), 3, 2)]
    ways = [way(a, b, u=u, v=v, oneway=(u, v) == (2, 1)) for a, b, u, v in rows]
    assert drive(*ways).trips.intact == near([4])


AEQUILIBRAE = "link_id,a_node,b_node,direction,modes,link_type,survival,"


@pytest.mark.parametrize(
    "columns", ["distance,speed_ab,speed_ba", "x,travel_time_ab,travel_time_ba"]
)
def test_aequilibraes_directions_are_one_road(table, columns):
    cells = "1000,60,20" if "speed" in columns else "0,1,3"
    links = f"{AEQUILIBRAE}{columns}\n7,A,B,0,ct,primary,0,{cells}\n8,A,B,0,w,primary,,{cells}"
    roads = table(links, "origin,destination,weight\nA,B,1\nB,A,10")
    assert (roads.ids.tolist(), roads.report.warnings()) == (["7"], [])
    assert (evaluate(roads, []).value, evaluate(roads, ["7"]).value) == (15 * 31, 31)
    assert "AequilibraE" in sources(roads)


def test_a_place_joins_both_directions_of_a_road(layer):
    link = {"link_id": 1, "a_node": 1, "b_node": 2, "direction": 0, "speed_ab": 60, "speed_ba": 20}
    roads = read_roads(
        **layer("roads", (LineString([(0, 0), (4, 0)]), link)),
        **layer("crossings", spot(0.5, 0, id="X", survival=0.0)),
        **layer("calls", spot(3, 0)),
        **layer("stations", spot(0, 0)),
        **layer("hospitals", spot(1, 0)),
    )
    assert (roads.trips.intact, len(roads.risks.link)) == (near([3 + 6]), 2)


def test_trips_start_and_end_at_centroids_but_never_pass_through(table):
    links = (
        "1,A,B,0,c,primary,0,1\n2,Z,A,0,c,centroid_connector,,2\n3,Z,B,0,c,centroid_connector,,4"
    )
    roads = table(f"{AEQUILIBRAE}time\n{links}", "origin,destination\nA,B\nZ,B\nB,Z\nZ,Z")
    assert roads.trips.intact.tolist() == [1, 3, 3, 0]
    assert evaluate(roads, []).value == 15 + 4 + 4
    assert roads.report.warnings() == []


def test_either_directions_id_names_the_road(table):
    links = "id,from,to,time\n1,A,B,1\n2,B,A,2"
    roads = table(links, "origin,destination\nA,B\nB,A", crossings="link,survival,cost\n2,0,5")
    assert (evaluate(roads, []).value, roads.total_cost) == (45, 5)


def test_a_slow_road_beside_a_quick_one_is_a_road_of_its_own(table):
    roads = table("from,to,time,survival\nA,B,1,0\nB,A,9,")
    assert (evaluate(roads, []).value, roads.report.warnings()) == (9, [])


def test_copies_of_a_road_that_disagree_are_doubted(drive):
    roads = drive(MAIN, way(*DETOUR, survival=0.9), way(*DETOUR, survival=0.0))
    assert evaluate(roads, []).value == near(60)
    assert "differ on how it fails" in roads.report.warnings()[0]


@pytest.mark.parametrize(
    "cells",
    ["length (km),speed\nA,B,0.5,10,60", "time (s)\nA,B,0.5,600", "time (h)\nA,B,0.5,0.16667"],
)
def test_units_in_headers(table, cells):
    assert table(f"from,to,survival,{cells}").trips.intact == near([10])


ONE_LINK = "from,to,time,survival\nA,B,1,0.5\nB,C,0,0.5\nD,E,1,"


def test_a_tables_only_count_is_its_weight_and_other_numbers_are_named(table):
    assert table(ONE_LINK, "origin,destination,trips,year\nA,B,7,2020").trips.weight == [7]
    roads = table(ONE_LINK, "origin,destination,am,pm\nA,B,7,1\nB,A,2,5")
    assert 'It is "am"' in roads.report.warnings()[0]


def test_a_trip_of_no_length_is_not_free_in_silence(table):
    assert "penalty" in table(ONE_LINK, "origin,destination\nA,B\nB,C").report.warnings()[0]


@pytest.mark.parametrize(("weight", "warnings"), [(1, 0), (50, 1)])
def test_a_trip_with_no_route_is_a_warning_if_it_weighs_enough(table, weight, warnings):
    report = table(ONE_LINK, f"origin,destination,weight\nA,B,1000\nA,E,{weight}").report
    assert [each.stake for each in report.by_kind()["no_route"]] == [weight]
    assert len(report.warnings()) == warnings


@pytest.fixture
def extract(write):
    """A road east along the equator, over a stream, with nodes 1.113 km apart."""

    def tags(text):
        return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())

    nodes = [(0, 0, "amenity=fire_station"), (0, 2, "amenity=bus_station"), (1, 1, ""), (-1, 1, "")]
    nodes += [(0, 3, "place=village name=Ash population=1,200"), (0, 0.5, "place=locality")]
    nodes += [(0.01, 1.99, ""), (0.01, 2.01, ""), (-0.01, 2.01, ""), (-0.01, 1.99, "")]
    ways = [("1 2 5", "highway=primary maxspeed=60"), ("3 4", "waterway=stream")]
    ways += [("1 3 5", "railway=rail"), ("7 8 9 10 7", "amenity=hospital name=General")]
    body = [
        f'<node id="{n}" lat="{y / 100}" lon="{x / 100}">{tags(text)}</node>'
        for n, (y, x, text) in enumerate(nodes, 1)
    ]
    for n, (refs, text) in enumerate(ways, 1):
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs.split())
        body.append(f'<way id="{n}">{listed}{tags(text)}</way>')
    return write("town.osm", f'<osm version="0.6">{"".join(body)}</osm>')


def test_an_extract_gives_every_part(extract):
    roads = read_roads(osm=extract)
    assert (roads.trips.intact, roads.trips.weight, len(roads)) == (near([4 * 1.113]), [1200], 1)
    assert (roads.report.warnings(), "OpenStreetMap" in sources(roads)) == ([], True)


def test_a_file_takes_the_place_of_its_part_of_an_extract(extract, write):
    write("s.csv", "lon,lat\n0.025,0")
    study = write("study.toml", 'version = 1\n[files]\nosm = "town.osm"\nstations = "s.csv"')
    assert read_roads(study).trips.intact == near([1.5 * 1.113])
    trips = write("t.csv", "origin_lon,origin_lat,destination_lon,destination_lat\n0,0,0.02,0")
    assert read_roads(osm=extract, trips=trips).trips.intact == near([2 * 1.113])
    with pytest.raises(InputError, match="no OpenStreetMap extract"):
        read_roads(osm=trips)


def test_an_extract_is_not_parsed_again_for_another_answer(extract, write, monkeypatch):
    text, stages = 'version = 1\n[files]\nosm = "town.osm"\n[settings]\n', Stages()
    Loader(read_study(write("study.toml", text)), stages=stages).read("roads")
    other = read_study(write("study.toml", text + "survival = 0.25"))
    fresh = Loader(other).read("roads")
    monkeypatch.setattr(opening, "read_osm", lambda *_: pytest.fail("It was parsed again."))
    again = Loader(other, stages=stages).read("roads")
    assert again.risks.survival.tolist() == [0.25]
    assert again.report == fresh.report


def test_an_extract_with_no_hospital_says_so(extract):
    extract.write_text(extract.read_text().replace("hospital", "school"))
    assert "has no hospitals" in read_roads(osm=extract).report.warnings()[0]


def test_andorra_opens_from_its_one_file(data):
    roads = read_roads(osm=data / "andorra/andorra.osm.pbf")
    stations = roads.map_points.query("kind == 'station'")["name"]
    assert stations.str.contains("Bombers").tolist() == [True] * 4
    assert 5 < np.average(roads.trips.intact, weights=roads.trips.weight) < 20


@pytest.mark.parametrize("seed", range(6))
def test_how_roads_are_stored_never_changes_a_value(layer, write, seed):
    rng, grid = np.random.default_rng(seed), nx.grid_2d_graph(3, 4)
    for a, b in grid.edges:
        grid.edges[a, b].update(speed=rng.choice([20, 40, 60]), fails=rng.random() < 0.35)
    edges = list(grid.edges(data=True))
    edges[0][2]["fails"] = True
    ends = [(a, b) for a in [(0, 0), (2, 1)] for b in grid if a != b]

    def expected(fixed):
        def minutes(a, b, edge):
            return 1e9 if edge["fails"] and not fixed else 60 / edge["speed"]

        return np.array([nx.shortest_path_length(grid, a, b, minutes) for a, b in ends])

    def stored(a, b, edge, *, with_nodes):
        tags = {"speed": edge["speed"], "survival": 0.0 if edge["fails"] else None}
        if with_nodes:
            pairs = [[(a, b)], [(b, a)], [(a, b), (b, a)], [(a, b), (a, b)]][rng.integers(4)]
            tags |= {"oneway": len(set(pairs)) == 2 and rng.random() < 0.5}
            return [(LineString(p), tags | {"u": str(p[0]), "v": str(p[1])}) for p in pairs]
        cut, tags = (
            np.average([a, b], 0, [1, 2]),
            tags | {"crossing": f"{a}{b}" * int(edge["fails"])},
        )
        forms = [[(a, b)], [(b, a)], [(a, cut, b)], [(a, cut), (b, cut)]]
        copies = rng.integers(4, size=rng.integers(1, 4))
        return [(LineString(points), tags) for form in copies for points in forms[form]]

    trips = pd.DataFrame(ends, columns=["origin", "destination"]).to_csv(index=False)
    files = {"trips": write("t.csv", trips)}
    files |= layer("nodes", *(spot(*node, id=str(node)) for node in grid))
    for with_nodes in (True, False):
        rows = [row for edge in edges for row in stored(*edge, with_nodes=with_nodes)]
        roads = read_roads(
            **layer("roads", *(rows[n] for n in rng.permutation(len(rows)))), **files
        )
        dry, flooded = expected(fixed=True), expected(fixed=False)
        assert roads.total_cost == sum(edge["fails"] for *_, edge in edges)
        assert evaluate(roads, []).value == near(np.minimum(flooded, 15 * dry).sum())
        assert evaluate(roads, roads.ids).value == near(dry.sum())


def test_other_files_may_name_what_is_not_driven(table):
    links = "1,A,B,0,c,primary,,1\n2,B,C,0,wb,track,,1\n3,C,,0,w,path,,slow"
    roads = table(
        f"{AEQUILIBRAE}time\n{links}", "origin,destination\nA,B\nA,C", crossings="link\n1\n2"
    )
    assert (roads.ids.tolist(), roads.trips.intact) == (["1"], [1])
    assert "C is on no road that is driven" in roads.report.warnings()[0]


def test_times_are_in_the_studys_unit(drive):
    assert drive(MAIN, settings={"time_unit": "s"}).trips.intact == near([240])


def test_a_connector_crosses_no_stream(layer, write):
    ways = [way((0, 0), (4, 0), u=1, v=2), way((0, 2), (4, 0), u=9, v=2)]
    ways[1][1]["link_type"] = "centroid_connector"
    roads = read_roads(
        **layer("roads", *ways),
        **layer("rivers", way((1, -3), (1, 3))),
        trips=write("t.csv", "origin,destination\n9,1"),
    )
    assert len(roads) == 1


def test_an_extracts_clinics_are_no_hospitals(extract):
    extract.write_text(extract.read_text().replace("hospital", "clinic"))
    roads = read_roads(osm=extract)
    assert roads.trips.intact == near([3 * 1.113])
    assert "no hospital for emergencies" in roads.report.warnings()[0]


def test_geofabriks_zip_is_an_extract(layer, tmp_path):
    parts = {
        "roads": way((0, 0), (4, 0), fclass="primary", oneway="B"),
        "waterways": way((1, -1), (1, 1), fclass="stream"),
        "places": spot(4, 0, fclass="village", population=250),
        "pois": spot(0, 0, fclass="fire_station"),
        "pois_a": (shapely.box(2.9, -0.1, 3.1, 0.1), {"fclass": "hospital"}),
    }
    (tmp_path / "shapes").mkdir()
    for name, row in parts.items():
        frame = gpd.read_parquet(layer(name, row)[name]).assign(osm_id="1")
        frame.to_file(tmp_path / f"shapes/gis_osm_{name}_free_1.shp")
    roads = read_roads(osm=shutil.make_archive(tmp_path / "free", "zip", tmp_path / "shapes"))
    assert (roads.trips.intact, roads.trips.weight, len(roads)) == (near([5]), [250], 1)


def test_an_extract_gives_the_streams_of_a_river_study(extract, write):
    barriers = write("b.csv", "id,lon,lat,passability\nC-1,0.01,0,0")
    river = read_river(osm=extract, barriers=barriers)
    assert evaluate(river, ["C-1"]).value == pytest.approx(2.21, abs=0.01)


def test_roads_side_by_side_keep_their_ids_and_are_doubted(table):
    roads = table("id,from,to,time,survival\n1,A,B,1,0\n2,B,A,1,0\n3,B,C,1,\n4,C,D,1,")
    assert (roads.ids.tolist(), evaluate(roads, ["2"]).value) == (["1", "2"], 1)
    assert "side by side" in roads.report.warnings()[0]
