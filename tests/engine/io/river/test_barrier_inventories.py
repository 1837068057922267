"""Barrier inventories as people have them, on a 10 km river that runs south to x = y = 0."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer
from shapely import LineString, Point, box

from river_explorer.engine import read_river, solve
from river_explorer.engine.io.river.inventory.names import agreement
from river_explorer.engine.presentation.river_map import river_geometry

UTM, EAST, NORTH = "EPSG:32618", 500_000, 4_700_000
TO_DEGREES = Transformer.from_crs(UTM, 4326, always_xy=True)
RIVER = {
    "Big River": [[(0, 10_000), (0, 2_000)], [(0, 2_000), (0, 0)]],
    "Tiny Brook": [[(1_000, 2_000), (0, 2_000)]],
}
STEM = {"": [[(0, 10_000), (0, 0)]]}


def degrees(x, y):
    return TO_DEGREES.transform(EAST + x, NORTH + y)


def place(x, y):
    return "@{:.7f},{:.7f}".format(*degrees(x, y))


def at(*spots, xy=("lon", "lat"), **columns):
    """A table of barriers. A spot is (x, y), or the distance up the stem."""
    lon_lat = [degrees(*(spot if isinstance(spot, tuple) else (0, spot))) for spot in spots]
    return pd.DataFrame(columns, range(len(spots))).join(pd.DataFrame(lon_lat, columns=list(xy)))


def layer(shapes, **columns):
    moved = gpd.GeoSeries(shapes, crs=UTM).translate(EAST, NORTH)
    return gpd.GeoDataFrame(columns, geometry=moved.to_numpy(), crs=UTM)


@pytest.fixture
def read(tmp_path):
    def read_tables(*tables, lines=STEM, **options):
        named = [(name, LineString(line)) for name, drawn in lines.items() for line in drawn]
        names, shapes = zip(*named, strict=True)
        reaches = list(range(101, 101 + len(names)))
        layer(list(shapes), GNIS_NAME=names, COMID=reaches).to_parquet(tmp_path / "lines.parquet")
        files = []
        for number, table in enumerate(tables):
            if isinstance(table, gpd.GeoDataFrame):
                files.append(tmp_path / f"list{number}.shp")
                table.to_file(files[-1])
            else:
                files.append(tmp_path / f"list{number}.csv")
                table.to_csv(files[-1], index=False)
        return read_river(rivers=tmp_path / "lines.parquet", barriers=files, **options)

    return read_tables


def open_km(river, budget=0):
    return pytest.approx(solve(river).at_budget(budget).value, abs=0.005)


def counted(river):
    return set(river.ids[river.is_barrier])


def found(river, kind):
    return river.report.by_kind().get(kind, [])


def warned(river):
    return {(each.kind, each.id) for doubt in river.report.questions for each in doubt.decisions}


@pytest.mark.parametrize(
    "part", [{"OTHERSTRUCTUREID": ["", "S001"]}, {"Is Associated Structure?": ["No", "Yes"]}]
)
def test_a_nid_dike_is_part_of_its_dam(read, part):
    dams = at(1_000, 1_300, **{"NID ID": "XX00001", "Dam Name": ["Mill", "Dike"]}, **part)
    river = read(dams)
    assert counted(river) == {"XX00001"}
    assert (open_km(river), open_km(river, 100)) == (1, 10)
    assert len(counted(read(dams, corrections=[found(river, "skipped")[0].remedies[0].value]))) == 2


@pytest.mark.filterwarnings("ignore:.*(olumn names|laundered)")
@pytest.mark.parametrize("as_shapefile", [False, True])
def test_naacc_takes_the_latest_survey_that_tells(read, as_shapefile):
    rows = [
        (1_000, 1, "gone", 0.0, "No AOP", "Culvert", "6/1/2012"),
        (1_000, 2, "gone", -1, "no score - missing data", "Removed Crossing", "6/1/2019"),
        (2_000, 9, "dated", 0.1, "No AOP", "Culvert", "12/1/2009"),
        (2_000, 3, "dated", 0.5, "Reduced AOP", "Culvert", "6/1/2016"),
        (2_000, 10, "dated", -1, "no score - missing data", "Inaccessible", "6/1/2021"),
        (6_000, 4, "screened", -1, "No AOP", "Partially Inaccessible", "6/1/2019"),
    ]
    names = [
        "y",
        "Survey_Id",
        "Crossing_Code",
        "Aqua_Pass_Score",
        "AOP",
        "Crossing_Type",
        "Date_Observed",
    ]
    columns = pd.DataFrame(rows, columns=names).to_dict("list")
    ys = columns.pop("y")
    table = layer([Point(0, y) for y in ys], **columns) if as_shapefile else at(*ys, **columns)
    river = read(table)
    assert counted(river) == {"dated", "screened"}
    assert open_km(river) == 2 + 0.5 * 4


@pytest.mark.parametrize(
    ("source", "columns", "km", "at_best"),
    [
        (
            "Aquatic Barrier Inventory",
            {
                "SARPID": ["a", "b", "c"],
                "NIDID": ["XX00001", "", ""],
                "BarrierType": ["Dam", "Assessed road-related barrier", "Dam"],
                "Passability": ["Seasonbly passable - salmonid", "No barrier", "Complete barrier"],
                "SARP_Score": [-1, 0.8, -1],
            },
            1 + 0.5 * 2 + 0.4 * 3,
            10,
        ),
        (
            "Canadian",
            {
                "cabd_id": ["a", "b", "c"],
                "feature_type": ["dams", "dams", "waterfalls"],
                "passability_status_code": [6, 2, 1],
            },
            3 + 0.5 * 3,
            6,
        ),
        (
            "PSCIS",
            {
                "STREAM_CROSSING_ID": [1, 2, 3],
                "BARRIER_RESULT_CODE": "BARRIER",
                "CURRENT_BARRIER_RESULT_CODE": ["PASSABLE", "POTENTIAL", "BARRIER"],
            },
            3 + 0.5 * 3,
            10,
        ),
        (
            "bcfishpass",
            {
                "aggregated_crossings_id": [1, 2, 3],
                "dam_name": "",
                "barrier_status": ["PASSABLE", "UNKNOWN", "BARRIER"],
            },
            3 + 0.5 * 3,
            10,
        ),
        ("AMBER", {"GUID": list("abc"), "LabelAtlas": ["FORD", "WEIR", "DAM"]}, 2, 10),
        ("dams", {"DAM_NAME": list("abc"), "TYPE": ["Earth", "", "Concrete"]}, 1, 10),
    ],
)
def test_a_source_opens_with_no_flags(read, source, columns, km, at_best):
    river = read(at(1_000, 3_000, 6_000, **columns))
    assert any(source in each.text for each in found(river, "source"))
    assert (open_km(river), open_km(river, 1_000)) == (km, at_best)


def test_pscis_places_are_in_each_rows_own_zone(tmp_path, write):
    line = LineString([(-120.01, 50), (-119.99, 50)])
    gpd.GeoDataFrame(geometry=[line], crs=4326).to_parquet(tmp_path / "line.parquet")
    rows = "stream_crossing_id,utm_zone,utm_easting,utm_northing,barrier_result_code\n"
    for zone, lon in ((10, -120.005), (11, -119.995)):
        x, y = Transformer.from_crs(4326, 26900 + zone, always_xy=True).transform(lon, 50)
        rows += f"{zone},{zone},{x:.0f},{y:.0f},BARRIER\n"
    river = read_river(rivers=tmp_path / "line.parquet", barriers=write("pscis.csv", rows))
    assert river.sites["lon"][1:].tolist() == pytest.approx([-119.995, -120.005], abs=1e-4)


@pytest.mark.parametrize(
    ("column", "gone", "stands"),
    [
        ("Status", "Removed", "To be removed"),
        ("dam_status", "Removed in 2015", "Normal"),
        ("Removed", "Y", "no"),
        ("Year Removed", 2015, 0),
        ("removal_date", "2015-06-01", "2099-01-01"),
        ("type", "No crossing", "Crossing"),
    ],
)
def test_a_removed_barrier_neither_blocks_nor_is_a_project(read, column, gone, stands):
    river = read(at(1_000, 6_000, id=["A", "B"], passability=0, **{column: [gone, stands]}))
    assert counted(river) == {"B"}
    assert open_km(river) == 6
    assert not river.report.questions
    assert column == "type" or column in river.user_columns


def test_a_breached_dam_stands_but_is_doubted(read):
    river = read(at(1_000, id="A", passability=0, status="Breached"))
    assert open_km(river) == 1
    assert warned(river) == {("doubt", "A")}


def test_in_a_table_a_removed_or_dropped_barrier_keeps_its_habitat(write):
    rows = "id,downstream_id,habitat,passability,cost,status\nA,,1,0,5,removed\nB,A,2,0,5,\n"
    table = write("t.csv", rows)
    river = read_river(barriers=table)
    assert (open_km(river), river.actions.site.tolist()) == (1, [1])
    assert open_km(read_river(barriers=table, corrections=["drop=B"])) == 3
    assert open_km(read_river(barriers=table, corrections=["keep=A"])) == 0


def test_natural_barriers_are_no_projects(read):
    types = ["Culvert, free fall", "Natural Barrier"]
    river = read(at(1_000, 3_000, FeatureType=types, passability=0))
    assert open_km(river, 1_000) == 3
    assert "FeatureType" in river.user_columns


@pytest.mark.parametrize(
    ("claimed", "drawn", "verdict"),
    [
        ("MILL CR.", "Mill Creek", 1),
        ("W Br Swift R", "West Branch Swift River", 1),
        ("Ash Creek, South Fork", "South Fork of Ash Creek", 1),
        ("River Avon", "Avon", 1),
        ("Ollalla Creek & Trib", "Olalla Creek", 1),
        ("East Branch Swift River", "West Branch Swift River", -1),
        ("Mill Brook", "Mill River", -1),
        ("Trib to Mill River", "Mill River", -2),
        ("Unnamed", "Mill River", 0),
    ],
)
def test_spellings_of_stream_names(claimed, drawn, verdict):
    assert agreement(np.array([claimed], object), np.array([drawn], object)) == [verdict]


@pytest.mark.parametrize("clue", [{"RIVER": "BIG R."}, {"COMID": 101}])
def test_a_barrier_goes_to_the_stream_that_it_names(read, clue):
    river = read(at((25, 2_015), id="D", passability=0, **clue), lines=RIVER)
    assert open_km(river) == 3.015
    assert not river.report.questions
    assert set(clue) <= set(river.user_columns)


def test_a_barriers_own_name_is_not_its_streams(read):
    dam = at((25, 2_015), name="Big River", title="x", passability=0)
    assert open_km(read(dam, lines=RIVER, columns={"name": "title"})) == 10.025


@pytest.mark.parametrize("stream", ["TR-BIG RIVER", "BIG RIVER-OFFSTREAM"])
def test_a_pond_beside_the_river_is_doubted(read, stream):
    river = read(at((20, 1_000), NIDID="XX00001", RIVER=stream, passability=0), lines=RIVER)
    assert [barrier for _, barrier in warned(river)] == ["XX00001"]


def test_a_near_tie_is_a_warning_that_either_remedy_settles(read):
    dam = at((25, 2_015), id="D", passability=0)
    river = read(dam, lines=RIVER)
    assert warned(river) == {("near_tie", "D")}
    (tie,) = found(river, "near_tie")
    assert tie.stake == pytest.approx(7.985, abs=0.01)
    for remedy, km in zip(tie.remedies, (3.015, 10.025), strict=True):
        river = read(dam, lines=RIVER, corrections=[remedy.value])
        assert (open_km(river), warned(river)) == (km, set())


def test_a_missed_barrier_is_weighed_where_it_would_stand(read):
    spots = {"stem": (120, 1_000), "head": (120, 9_990), "abroad": (40_000, 0), "on": (0, 9_995)}
    river = read(at(*spots.values(), id=list(spots), passability=0))
    stakes = {each.id: each.stake for each in found(river, "left_out")}
    assert stakes == pytest.approx({"stem": 9, "head": 0.01, "abroad": 0}, abs=1e-3)
    (question,) = river.report.questions
    assert [(case.id, case.share > 0.01) for case in question.cases] == [
        ("stem", True),
        ("head", False),
    ]


def test_many_misses_suggest_a_distance(read):
    barriers = at((130, 1_000), (140, 2_000), (145, 3_000), 4_000, passability=0)
    (remedy,) = found(read(barriers), "doubt")[0].remedies
    assert (remedy.names, remedy.value) == (("snap",), "150")
    assert open_km(read(barriers, settings={"snap": remedy.value})) == 1


@pytest.mark.parametrize(
    "shape", [LineString([(-10, 990), (390, 1_390)]), box(-300, 999, 5, 1_001)]
)
def test_a_drawn_barrier_sits_where_it_crosses(read, shape):
    assert open_km(read(layer([shape], type=["weir"]))) == 1


def test_one_dam_in_two_inventories_is_one_dam(read):
    national = at(1_000, id="N", name="Mill Dam", type="dam", cost=10)
    state = at((2, 1_020), id="S", name="MILL", type="dam", passability=0.1)
    river = read(national, state)
    assert (counted(river), open_km(river), open_km(river, 10)) == ({"S"}, 1.02 + 0.898, 10)
    assert len(counted(read(national, state, corrections=["keep=N"]))) == 2
    assert len(counted(read(national, state, settings={"same_structure": 0}))) == 2
    assert len(counted(read(pd.concat([national, state])))) == 2


def test_a_national_id_finds_a_twin_further_off_but_a_row_number_does_not(read):
    state = at(1_000, 5_000, id=["MA_MA01326", "7"], type="dam", passability=0)
    national = at(1_200, 5_200, id=["MA01326", "7"], type="dam", passability=0)
    assert counted(read(state, national)) == {"MA_MA01326", "7#1", "7#2"}


def test_unclear_twins_are_both_counted_and_doubted(read):
    upper = at(1_000, id="U", name="Upper Mill", type="dam", passability=0)
    lower = at(980, id="L", name="Lower Mill", type="dam", passability=0)
    river = read(upper, lower)
    assert counted(river) == {"U", "L"}
    assert [kind for kind, _ in warned(river)] == ["same_structure"]
    for remedy in found(river, "same_structure")[0].remedies:
        assert not warned(read(upper, lower, corrections=[remedy.value]))


def test_a_dam_that_another_inventory_has_as_removed_is_doubted(read):
    old = at(1_000, id="N", type="dam", passability=0)
    river = read(old, at(1_005, id="S", type="dam", passability=0, status="Removed"))
    assert warned(river) == {("same_structure", "N")}


def test_a_bypassed_barrier_is_a_warning_however_small(read):
    lines = {"": [[(0, 10_000), (0, 9_990)], [(0, 9_990), (0, 9_980)], [(0, 9_980), (0, 0)]]}
    lines["Side"] = [[(0, 9_990), (9, 9_985), (0, 9_980)]]
    assert warned(read(at(9_985, id="C", passability=0.9), lines=lines)) == {("bypassed", "C")}


@pytest.mark.parametrize(
    ("correction", "km"),
    [
        (f"move=A{place(0, 2_000)}", 2),
        (f"snap=far{place(0, 500)}", 0.5),
        ("drop=A", 10),
        (f"add=X{place(0, 400)};type=dam", 0.4),
    ],
)
def test_corrections(read, correction, km):
    river = read(at(1_000, (3_000, 500), id=["A", "far"], passability=0), corrections=[correction])
    assert open_km(river) == km
    assert len(found(river, "correction")) == 1


def test_a_correction_for_a_lost_id_is_a_warning(read):
    river = read(at(1_000, id="A", passability=0), corrections=["drop=B"])
    assert 'no barrier is called "B"' in river.report.warnings()[0]


@pytest.mark.parametrize(
    ("actions", "says", "km"),
    [
        ("id,action,cost,passability\nD,ladder,1,TBD\nD,remove,9,\n", "not offered", 0),
        ("id,action,cost,passability\nD,ladder,1,\n", "all fish pass", 4),
        ("id,action,cost,passability\n", "no rows", 4),
        ("id,action,cost,passability,habitat\nD,remove,1,1,9\n", '"habitat"', 4),
    ],
)
def test_what_is_odd_in_an_actions_file_is_said(write, actions, says, km):
    table = write("t.csv", "id,downstream_id,habitat,passability,cost\nD,,4,0,2\n")
    river = read_river(barriers=table, actions=write("a.csv", actions))
    assert [says in warning for warning in river.report.warnings()] == [True]
    assert open_km(river, 2) == km


def test_assumed_values_are_marked(read):
    river = read(at(1_000, 2_000, id=["A", "B"], passability=["Partial", ""]))
    assert river.sites["passability_assumed"].tolist() == [False, False, True]
    assert river.sites["cost_assumed"].tolist() == [False, True, True]


def test_the_map_draws_the_dams_that_the_import_took_for_dams(read):
    barriers = at(1_000, 2_000, type=["Damaged pipe", "Sluice"], passability=0)
    river = read(barriers, settings={"dam_types": "sluice"})
    assert river_geometry(river).points["kind"].tolist() == ["mouth", "barrier", "dam"]


def test_an_openstreetmap_extract_gives_the_lines(write):
    nodes = "".join(
        '<node id="{}" lon="{:.7f}" lat="{:.7f}"/>'.format(number, *degrees(0, y))
        for number, y in ((1, 10_000), (2, 0))
    )
    way = '<way id="3"><nd ref="1"/><nd ref="2"/><tag k="waterway" v="river"/></way>'
    osm = write("area.osm", f'<osm version="0.6">{nodes}{way}</osm>')
    points = write("points.csv", at(1_000, passability=0).to_csv(index=False))
    assert open_km(read_river(osm=osm, barriers=points)) == 1
    table = write("t.csv", "id,downstream_id,habitat,passability\nD,,4,1\n")
    assert open_km(read_river(osm=osm, barriers=table)) == 4
