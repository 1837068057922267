import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import LineString, Point

from river_explorer.engine import InputError, evaluate, read_roads

MAIN = ((0, 0), (4_000, 0))


def way(*points, **tags):
    return LineString(points), {"maxspeed": "60", **tags}


def spot(x, y, **columns):
    return Point(x, y), columns


def brook(x):
    return LineString([(x, -900), (x, 900)]), {"name": "Brook"}


@pytest.fixture
def study(tmp_path):
    """Layers in metres, with a call 4 minutes east of the station: 60 if it is cut off."""

    def read(settings=None, **layers):
        layers = {"calls": [spot(4_000, 0)], "stations": [spot(0, 0)], **layers}
        for name, rows in layers.items():
            shapes = shapely.transform(
                [shape for shape, _ in rows], lambda xy: np.add(xy, (5e5, 5e6))
            )
            table = pd.DataFrame([columns for _, columns in rows])
            gpd.GeoDataFrame(table, geometry=shapes, crs=32632).to_file(tmp_path / f"{name}.gpkg")
        files = {name: tmp_path / f"{name}.gpkg" for name in layers}
        return read_roads(**files, settings=settings or {})

    return read


@pytest.fixture
def tables(write):
    def read(roads, settings=None, **more):
        files = {"roads": roads, "trips": "origin,destination\na,b", **more}
        paths = {use: write(f"{use}.csv", text) for use, text in files.items()}
        return read_roads(**paths, settings=settings or {})

    return read


def failing(roads):
    return sorted(roads.links.name[roads.risks.link])


def said(roads):
    return " ".join(roads.report.warnings())


@pytest.mark.parametrize(
    ("top", "under", "point", "road"),
    [
        ({"bridge": "yes"}, {}, {"type": "bridge"}, "Top Street"),
        ({}, {"bridge": "yes"}, {"type": "box culvert"}, "Top Street"),
        ({}, {"tunnel": "yes"}, {}, "Top Street"),
        ({}, {"tunnel": "yes"}, {"type": "tunnel"}, "Low Road"),
        ({}, {}, {"road": "TOP ST. N.W."}, "Top Street"),
        ({}, {}, {"name": "Top Street at Mill Brook"}, "Top Street"),
        ({"bridge": "yes"}, {}, {"type": "bridge", "road": "Low Rd"}, "Low Road"),
    ],
)
def test_a_point_where_roads_pass_each_other_goes_by_the_evidence(study, top, under, point, road):
    ways = [
        way(*MAIN, name="Top Street", **top),
        way((1_002, -300), (1_002, 300), name="Low Road", **under),
    ]
    roads = study(roads=ways, crossings=[spot(1_000, 4, id="C", **point)])
    assert (failing(roads), said(roads)) == ([road], "")


def test_without_evidence_the_tie_is_weighed_by_the_detour(study):
    ways = [way(*MAIN), way((1_002, -300), (1_002, 300))]
    ways.append(way((0, 0), (0, 1_000), (4_000, 1_000), (4_000, 0)))
    roads = study(roads=ways, crossings=[spot(1_000, 4, id="C", survival=0.5)])
    (tie,) = roads.report.by_kind()["near_tie"]
    assert (tie.stake, tie.share) == pytest.approx((0.5 * 2, 1 / 4), rel=0.01)
    assert "C lies where one road passes over another" in said(roads)


def test_twin_structures_each_keep_to_their_carriageway(study):
    ways = [way((0, 0), (0, 10), (4_000, 10), (4_000, 0), oneway="yes", name="east")]
    ways.append(way((4_000, 0), (4_000, -12), (0, -12), (0, 0), oneway="yes", name="west"))
    roads = study(roads=ways, crossings=[spot(900, 10, id="E"), spot(900, -10, id="W")])
    assert failing(roads) == ["east", "west"]


@pytest.mark.parametrize(
    ("tags", "streams", "survival", "warning"),
    [
        ({"bridge": "yes"}, 1, [0.95], ""),
        ({"bridge": "low_water_crossing"}, 1, [0.7], ""),
        ({"bridge": "yes", "ford": "yes"}, 1, [0.7], ""),
        ({"tunnel": "building_passage"}, 1, [0.7], ""),
        ({"tunnel": "yes", "osmid": "[1, 2]"}, 1, [0.7], "where their tunnels are"),
        ({"bridge": "yes", "osmid": "[1, 2]"}, 1, [0.95], ""),
        ({"bridge": "yes", "osmid": "[1, 2]"}, 2, [0.7, 0.7], "where their bridges are"),
    ],
)
def test_what_a_roads_tags_say_of_its_streams(study, tags, streams, survival, warning):
    roads = study(roads=[way(*MAIN, **tags)], rivers=[brook(1_000), brook(2_000)][:streams])
    assert roads.survival[0].tolist() == survival
    assert warning in said(roads) if warning else not said(roads)
    assert roads.sites[["survival_assumed", "cost_assumed"]].all(axis=None)


def test_a_low_water_bridge_in_a_file_is_no_safe_bridge(study):
    kinds = ("Bridge", "Low-water bridge", "vented ford", "Oxford bridge")
    points = [spot(500 * at + 500, 0, id=f"C{at}", type=kind) for at, kind in enumerate(kinds)]
    assert study(roads=[way(*MAIN)], crossings=points).survival[0].tolist() == [
        0.95,
        0.7,
        0.7,
        0.95,
    ]


@pytest.mark.parametrize(
    ("link", "y", "road", "warns"),
    [("1", 0, "main", 0), ("77", 0, "main", 0), ("2", 0, "main", 1), ("2", 5_000, "side", 0)],
)
def test_a_link_id_against_a_point(study, link, y, road, warns):
    ways = [way(*MAIN, id="1", name="main"), way((0, 0), (0, 900), id="2", name="side")]
    roads = study(roads=ways, crossings=[spot(1_000, y, id="C", link=link)])
    assert (failing(roads), len(roads.report.warnings())) == ([road], warns)


def test_a_point_picks_the_stretch_of_the_road_that_it_names(study):
    roads = study(
        roads=[way(*MAIN, id="1")],
        calls=[spot(2_000, 0), spot(4_000, 0)],
        crossings=[spot(3_000, 0, id="C", link="1", survival=0)],
    )
    assert evaluate(roads, []).value == pytest.approx(2 + 60, rel=0.01)


def test_the_suggested_snap_takes_in_the_crossings_that_missed(study):
    layers = {"roads": [way(*MAIN)], "crossings": [spot(900, 180), spot(2_000, 330)]}
    said = study(**layers).report.questions
    remedy, _ = next(each.statement.remedies for each in said if "dry roads" in each.statement.text)
    assert (remedy.names, remedy.value) == (("snap",), "350")
    assert len(study({"snap": remedy.value}, **layers)) == 2
    layers["crossings"].append(spot(3_000, 0))
    assert study(**layers).report.questions[0].statement.remedies[0] == remedy


@pytest.mark.parametrize("dry", ["-9999", "-3.4028235e38", "3.4e38", "nan", "-0.2", "0", ""])
def test_no_data_is_dry(tables, dry):
    roads = tables(f"from,to,time,depth\na,b,1,{dry}\nb,c,1,0.8")
    assert roads.ids.tolist() == ["b-c"]


def test_depths_are_turned_into_metres(tables):
    links = "from,to,time,depth (cm)\na,b,1,20\nb,c,1,40\nc,d,1,4000"
    assert tables(links, {"closing_depth": 0.3}).ids.tolist() == ["b-c", "c-d"]
    (doubt,) = tables(links, {"closing_depth": 30}).report.questions
    assert doubt.statement.remedies[0].value == "0.3"


def test_depths_on_crossings(tables):
    rows = ("A,1,0,", "B,1,0.5,", "C,1,-9999,", "D,1,,", "E,1,2,bridge", "F,1,2,ford")
    roads = tables("id,from,to,time\n1,a,b,1", crossings="\n".join(("id,link,depth,type", *rows)))
    assert roads.survival[0].tolist() == [1, 0, 1, 0.7, 0.95, 0]
    assert "below the deck" in said(roads)


def test_unknown_survival_is_never_silently_safe(tables):
    links = "id,from,to,time,survival,cost\n1,a,b,1,{},9\n2,b,c,1,0.5,1\n3,c,d,1,,4"
    roads = tables(links.format("TBD"))
    assert roads.survival[0].tolist() == [0.7, 0.5]
    assert roads.sites["survival_assumed"].tolist() == [True, False]
    (warning,) = roads.report.warnings()  # No trip uses road 3.
    assert "row 2" in warning
    assert "never fail: row 2" in said(tables(links.format("")))


@pytest.mark.parametrize(
    "floods",
    [
        "flood,return_period,id\nsmall,10,1\nlarge,100,2",
        "return_period,id\n100-year,2\n1 in 10,1",
        "flood,probability,id\nsmall,10,1\nlarge,100,2",
        "flood,probability,id\nRP10,0.1,1\nRP100,0.01,2\nRP100,,1",
        "flood,id\nRP10,1\nRP100,2",
    ],
)
def test_return_periods_are_nested(tables, floods):
    roads = tables("id,from,to,time\n1,a,b,1\n2,a,b,3", floods=floods)
    assert roads.floods.probability == pytest.approx([0.09, 0.01, 0.9])
    assert evaluate(roads, []).value == pytest.approx(0.9 * 1 + 0.09 * 3 + 0.01 * 15)
    assert bool(said(roads)) == ("probability,id\nsmall" in floods)


@pytest.mark.parametrize(
    ("floods", "cause"),
    [
        ("flood,probability,id\nx,60,1\ny,40,1", "not between 0 and 1"),
        ("flood,return_period,id\nx,0.1,1", "no return period"),
        ("flood,return_period,id\nx,often,1", "no return period"),
        ("flood,id\nx,1", "no column gives the probability"),
    ],
)
def test_floods_that_cannot_be_told(tables, floods, cause):
    with pytest.raises(InputError, match=cause):
        tables("id,from,to,time\n1,a,b,1", floods=floods)


NBI = """STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,FEATURES_DESC_006A,\
FACILITY_CARRIED_007,LAT_016,LONG_017,SERVICE_UND_042B,STRUCTURE_TYPE_043B,TOTAL_IMP_COST_096,\
SCOUR_CRITICAL_113
25,A1   ,1,'MILL &amp; CO BROOK','MAIN ST',42300000,072341200,5,02,1250,8
25,A1   ,2,'MILL BROOK','LOW RD',42300000,072341200,5,02,1250,8
25,B2   ,1,'BROOK','MAIN ST',42300000,072340000,5,19,80,8
25,C3   ,1,'RIVER','MAIN ST',00423000,000723348,6,02,0,3
25,D4   ,1,'RAILROAD','MAIN ST',42300000,072333600,2,02,70,N
25,E5   ,1,'FAR RIVER','FAR RD',42000000,071000000,5,02,70,8
"""


def test_the_national_bridge_inventory(tables):
    nodes = "id,lon,lat\na,-72.58,42.5\nb,-72.55,42.5"
    roads = tables("from,to,time\na,b,1", nodes=nodes, crossings=NBI)
    assert roads.ids.tolist() == ["A1", "B2", "C3"]
    assert roads.sites["name"][0] == "MAIN ST over MILL & CO BROOK"
    assert np.allclose(roads.sites["lon"], [-72.57, -72 - 34 / 60, -72 - 33.8 / 60])
    assert roads.survival[0].tolist() == [0.95, 0.7, 0.7]
    assert (roads.actions.cost.tolist(), roads.labels.currency) == ([1_250_000, 80_000], "$")
    (warning,) = roads.report.warnings()
    assert "no project cost for 1 of" in warning
    unpriced = NBI.replace(",1250,", ",0,").replace(",80,", ",0,").replace(",70,", ",0,")
    roads = tables("from,to,time\na,b,1", nodes=nodes, crossings=unpriced)
    assert (roads.total_cost, said(roads)) == (3, "")
