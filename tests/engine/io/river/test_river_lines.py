"""River lines as people have them. Coordinates are metres from a spot in UTM zone 18."""

import json
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString, Point
from shapely.ops import substring

from river_explorer.engine import InputError, evaluate, read_river, solve

UTM, ORIGIN = "EPSG:32618", np.array([500_000, 4_700_000])
STEM, WEST, EAST = [(0, 1000), (0, 0)], [(-2000, 1000), (0, 1000)], [(3000, 1000), (0, 1000)]
FORK = [STEM, WEST, EAST]


def placed(shapes, **columns):
    shapes = [LineString(s) if isinstance(s, list) else s for s in shapes]
    moved = gpd.GeoSeries(shapes, crs=UTM).translate(*ORIGIN)
    return gpd.GeoDataFrame(columns, geometry=moved.to_numpy(), crs=UTM)


def points(*barriers):
    """Each is (id, x, y, passability)."""
    return placed(
        [Point(b[1:3]) for b in barriers],
        id=[b[0] for b in barriers],
        passability=[b[3] for b in barriers],
    )


def outlet_at(x, y):
    return tuple(placed([Point(x, y)]).to_crs(4326).geometry[0].coords[0])


@pytest.fixture
def read(tmp_path):
    def read_layers(lines, barriers=None, ending="gpkg", **options):
        files = {}
        for role, layer in (("rivers", lines), ("barriers", barriers)):
            if layer is not None:
                files[role] = tmp_path / f"{role}.{ending}"
                layer = placed(layer) if isinstance(layer, list) else layer
                (layer.to_parquet if ending == "parquet" else layer.to_file)(files[role])
        river = read_river(**files, **options)
        report = river.report
        assert report.habitat_in == pytest.approx(report.habitat_placed + report.habitat_left_out)
        return river

    return read_layers


def open_km(river):
    return pytest.approx(solve(river).baseline, abs=2e-3)


def kinds(river):
    return set(river.report.by_kind()) - {"reading", "source"}


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "parquet"])
def test_a_barrier_cuts_its_line_by_distance(read, ending):
    river = read(FORK, points(("a", 1200, 1010, 0.25)), ending)
    assert open_km(river) == 1 + 2 + 1.2 + 0.25 * 1.8
    assert kinds(river) == set()


@pytest.mark.parametrize(
    ("barrier", "km"),
    [((1, 1000), 3.001), ((0, 1000), 1), ((0, 999), 0.999), ((0, 0), 0), ((3000, 1000), 6)],
)
def test_barriers_at_and_near_junctions_and_ends(read, barrier, km):
    assert open_km(read(FORK, points(("a", *barrier, 0)))) == km


def test_lines_drawn_either_way_ask_for_the_outlet(read):
    lines, barriers = [STEM, WEST[::-1], EAST], points(("a", -500, 1000, 0))
    assert "mouth" in read(lines, barriers).report.questions[0].text
    assert open_km(read(lines, barriers, outlet=outlet_at(0, -20))) == 4.5


def test_multi_part_z_and_zero_length_lines(read):
    with_z = shapely.force_3d(LineString(STEM), 12)
    no_length = [(0, 1000), (0, 1000)]
    river = read(
        [with_z, MultiLineString([WEST, EAST]), no_length, None], points(("a", 1000, 1000, 0))
    )
    assert open_km(river) == 4
    assert kinds(river) == {"line_left_out"}


def test_a_duplicate_counts_once_and_is_no_way_round(read):
    river = read([*FORK, EAST[::-1], EAST], points(("a", 1000, 1000, 0)), outlet=outlet_at(0, 0))
    assert open_km(river) == 4
    assert river.report.habitat_left_out == pytest.approx(6)


@pytest.mark.parametrize(
    ("end", "kind"), [((0, 500), "midway"), ((0.4, 500), "gap"), ((-0.3, 500), "gap")]
)
def test_a_tributary_that_meets_a_line_midway(read, end, kind):
    river = read([STEM, [(1000, 500), end]], points(("a", 0, 600, 0)))
    assert open_km(river) == 1.6
    assert kinds(river) == {kind}


def test_a_hairline_gap_is_closed_and_a_wide_one_is_reported(read):
    far = [(0, 4000), (0, 2040)]
    river = read(
        [STEM, [(0, 2000), (0.2, 1000.3)], far], points(("a", 0, 3000, 0)), outlet=outlet_at(0, 0)
    )
    assert open_km(river) == 2
    assert kinds(river) == {"gap", "cut_off", "left_out"}
    assert "1.96 km" in river.report.by_kind()["cut_off"][0].message
    assert "40.0 m" in river.report.by_kind()["cut_off"][0].message


BRAID = [
    STEM,
    [(0, 1800), (-300, 1400), (0, 1000)],
    [(0, 1800), (300, 1400), (0, 1000)],
    [(0, 2800), (0, 1800)],
]


def test_a_barrier_on_one_arm_of_a_braid_gains_nothing(read):
    river = read(BRAID, points(("a", 300, 1400, 0)))
    assert open_km(river) == 4
    assert kinds(river) == {"bypassed"}
    assert solve(river).at_budget(100).actions == []


def test_with_both_arms_blocked_the_more_passable_is_the_way(read):
    river = read(BRAID, points(("a", 300, 1400, 0.2), ("b", -300, 1400, 0.6)))
    assert open_km(river) == 2 + 0.6 * 2
    assert [finding.id for finding in river.report.by_kind()["loop"]] == ["a"]


def test_a_directed_cycle(read):
    ring = [[(0, 1000), (300, 1400), (0, 1800)], [(0, 1800), (-300, 1400), (0, 1000)]]
    assert open_km(read([STEM, *ring], points(("a", 0, 500, 0.5)))) == 0.5 + 0.5 * 2.5


def test_several_mouths_share_one_budget(read):
    other = [(5000, 3000), (5000, 0)]
    river = read([STEM, other], points(("a", 0, 500, 0), ("b", 5000, 500, 0)))
    assert [project.id for project in solve(river).at_budget(20).actions] == ["b"]
    assert "drains 1.0 km of river, is taken as a mouth (2 of 2)" in river.report.warnings()[0]


def test_stacked_far_and_missed_barriers(read):
    barriers = points(
        ("a", 0, 500, 0.5), ("b", 0, 500, 0.4), ("far", 60, 250, 1), ("off", 150, 500, 0)
    )
    river = read([STEM], barriers)
    assert open_km(river) == 0.5 + 0.2 * 0.5
    assert kinds(river) == {"stacked", "snapped_far", "left_out"}
    assert open_km(read([STEM], barriers, snap=200)) == 0.5
    with pytest.raises(InputError, match="150 m from the nearest line"):
        solve(river).above("off")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2261", "EPSG:3857"])
def test_layers_in_other_systems_and_in_feet(read, crs):
    river = read(placed(FORK).to_crs(crs), points(("a", 1000, 1000, 0)).to_crs(4269))
    assert solve(river).baseline == pytest.approx(4, rel=2e-3)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_missing_crs_is_asked_for(read):
    lines = placed(FORK).set_crs(None, allow_override=True)
    with pytest.raises(InputError, match="does not say which coordinate system"):
        read(lines, ending="shp")
    assert open_km(read(lines, ending="shp", settings={"crs": UTM})) == 6


def test_swapped_axes_and_degrees_labelled_as_metres(read, cli, tmp_path):
    barriers = points(("a", 1000, 1000, 0)).to_crs(4326)
    swapped = barriers.set_geometry(
        shapely.transform(barriers.geometry, lambda xy: xy[:, ::-1]), crs=4326
    )
    with pytest.raises(InputError, match="axes swapped"):
        read(FORK, swapped)
    files = ["--rivers", tmp_path / "rivers.gpkg", "--barriers", tmp_path / "barriers.gpkg"]
    result = cli("solve", *files, "--swap-axes", "barriers.gpkg", "--budget", 0, "--json")
    assert result.json["baseline"] == pytest.approx(4)
    with pytest.raises(InputError, match="look like degrees"):
        read(FORK, barriers.set_crs(UTM, allow_override=True))
    with pytest.raises(InputError, match="look like degrees"):
        read(placed(FORK).to_crs(4326).set_crs(UTM, allow_override=True), barriers)
    result = cli("solve", *files, "--crs", "rivers.gpkg=EPSG:4326", "--budget", 0, "--json")
    assert result.json["baseline"] == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize(
    "routing",
    [
        {"HYRIV_ID": [1, 2, 3], "NEXT_DOWN": [0, 1, 1]},
        {"FromNode": [2.0, 3, 4], "tonode": [1, 2, 2]},
    ],
)
def test_routing_columns_overrule_the_drawing(read, routing):
    lines = placed([STEM, WEST, [(30, 1000), (3000, 1000)]], **routing)
    river = read(lines, points(("a", 1030, 1000, 0)))
    assert open_km(river) == 4
    assert kinds(river) == {"gap"}


def test_missing_and_repeated_ids_are_made_unique_whatever_the_order(read):
    barriers = points(("a", 0, 500, 0.5), ("a", 500, 1000, 0), (None, -500, 1000, 0.1))
    first = read(FORK, barriers)
    assert set(first.ids) == {"a#1", "a#2", "barrier-1", "mouth-1"}
    assert len(first.report.by_kind()["id"]) == 3
    second = read(FORK[::-1], barriers[::-1])
    assert (
        solve(first).at_budget(40).to_dataframe().equals(solve(second).at_budget(40).to_dataframe())
    )


def test_long_integer_ids_keep_every_digit_beside_a_missing_one(read):
    barriers = points(("x", 0, 500, 0), ("y", 500, 1000, 0))
    barriers["id"] = gpd.pd.array([2**60 + 1, None], "Int64")
    assert str(2**60 + 1) in read(FORK, barriers).ids


def test_inventories_are_recognised_unaided(read, write, tmp_path):
    read(FORK)
    (x1, y1), (x2, y2), (x3, y3) = outlet_at(0, 500), outlet_at(-1000, 1000), outlet_at(2000, 1000)
    naacc = "Survey_Id,Crossing_Code,Aqua_Pass_Score,GIS_Latitude,GIS_Longitude,Crossing_Type\n"
    naacc += "".join(
        f"{survey},xy1,{score},{y1},{x1},Culvert\n"
        for survey, score in ((1, 0.1), (2, 0.8), (2, 0.8))
    )
    nid = f"NIDID,DAM_NAME,DAM_TYPE,LONGITUDE,LATITUDE\nMA1,Mill,RE,{x2},{y2}\n"
    amber = f"GUID,type,Longitude_WGS84,Latitude_WGS84,Height\nB9,weir,{x3},{y3},NA\n"
    files = [
        write(f"{name}.csv", text)
        for name, text in (("naacc", naacc), ("nid", nid), ("amber", amber))
    ]
    river = read_river(rivers=tmp_path / "rivers.gpkg", barriers=files)
    assert dict(zip(river.ids, river.passability[:, 0], strict=True)) == {
        "mouth-1": 1,
        "xy1": 0.8,
        "MA1": 0,
        "B9": 0,
    }
    assert open_km(river) == 0.5 + 0.8 * 3.5


def test_z_and_m_in_geojson(write):
    line = {"type": "LineString", "coordinates": [[-72, 42.01, 5, 100], [-72, 42, 4, 0]]}
    path = write("lines.geojson", json.dumps({"type": "Feature", "geometry": line}))
    assert read_river(rivers=path).habitat.sum() == pytest.approx(1.111, abs=1e-3)


def test_own_columns_keep_their_digits(read):
    river = read(FORK, points(("a", 0, 500, 0)).assign(permit=2**60 + 1, lanes=2, code="007"))
    row = solve(river).at_budget(20).to_dataframe().astype(str).iloc[0]
    assert (row.permit, row.lanes, row.code) == (str(2**60 + 1), "2", "007")


def test_a_barrier_file_with_no_rows(read, write, tmp_path):
    read(FORK)
    river = read_river(rivers=tmp_path / "rivers.gpkg", barriers=write("none.csv", "id,lon,lat"))
    assert open_km(river) == 6


def doubts(river):
    return [doubt.decisions[0] for doubt in river.report.questions]


@pytest.fixture
def study(tmp_path, read):
    """Reads layers, and then reads them again with remedies applied."""

    def with_remedies(*remedies):
        files = {name: tmp_path / f"{name}.gpkg" for name in ("rivers", "barriers")}
        options = {"corrections": [r.value for r in remedies if r.change == "correction"]}
        options |= {r.change: r.value for r in remedies if r.change == "outlet"}
        settings = {r.names[0]: r.value for r in remedies if r.change == "setting"}
        return read_river(**files, **options, settings=settings)

    return with_remedies


def at(x, y):
    return "@{:.6f},{:.6f}".format(*outlet_at(x, y))


DAM = ("dam", 0, 500, 0)
UPPER, SIDE = [(0, 3000), (0, 1000)], [(0, 1000), (400, 1000), (400, 200), (0, 200)]
DAMMED = [UPPER, [(0, 1000), (0, 200)], [(0, 200), (0, 0)]]


def test_the_halves_of_a_split_reach_are_one_channel(read):
    lines = placed([UPPER, STEM[::-1], [(0, 0), (0, -500)]], FromNode=[1, 1, 2], ToNode=[2, 2, 3])
    river = read(lines, points(("a", 0, 2000, 0)))
    assert open_km(river) == 2.5
    assert not doubts(river)


def test_the_parts_of_a_feature_join_where_they_touch_or_else_across_their_gap(read):
    dissolved = placed([MultiLineString(FORK)], HYRIV_ID=[1], NEXT_DOWN=[0])
    assert open_km(read(dissolved, points(("a", -500, 1000, 0)))) == 4.5
    broken = placed([MultiLineString([STEM, [(0, 3000), (0, 1040)]])], FromNode=[1], ToNode=[2])
    assert open_km(read(broken, points(DAM))) == 0.5


@pytest.mark.parametrize(
    "routing",
    [
        {"FromNode": [1, 2, 1, 2], "ToNode": [2, 3, 2, 3]},
        {"FromNode": [1, 2, 3, 2], "ToNode": [2, 3, 2, 4]},
        {"FromNode": [0, 1, 0, 2], "ToNode": [1, 0, 2, 0]},
        {"LINKNO": [1, 0, 3, 2], "DSLINKNO": [0, -1, 2, -1]},
    ],
)
def test_repeated_ids_and_zeros_do_not_join_two_basins(read, routing):
    other = [[(900, 3000), (900, 1000)], [(900, 1000), (900, 0)]]
    river = read(placed([UPPER, STEM, *other], **routing), points(DAM, ("b", 900, 200, 0)))
    assert open_km(river) == 0.7


def test_a_file_drawn_upstream_turns_its_lone_reaches_too(read):
    lone = [(9000, 0), (9000, 2000)]
    lines = placed([UPPER[::-1], STEM[::-1], lone], COMID=[1, 2, 3], NextDownID=[2, 0, 0])
    river = read(lines, points(DAM, ("b", 9000, 300, 0)))
    assert open_km(river) == 0.8
    assert "MERIT" in river.report.by_kind()["source"][0].message
    assert not doubts(river)


@pytest.mark.parametrize(("next_down", "is_doubt"), [(0, False), (77, False), (4, True)])
def test_the_drawing_overrules_an_id_that_leads_elsewhere(read, next_down, is_doubt):
    lines = placed([*FORK, [(9000, 9000), (9000, 8000)]], HYRIV_ID=[1, 2, 3, 4])
    river = read(lines.assign(NEXT_DOWN=[0, 1, next_down, 0]), points(DAM))
    assert open_km(river) == 1.5
    assert [finding.stake for finding in doubts(river)] == pytest.approx([3] * is_doubt)


def test_stale_routing_gives_way_to_the_drawing(read):
    chain = [[(0, 100 * n + 100), (0, 100 * n)] for n in range(30)]
    lines = placed(chain, HYRIV_ID=range(1, 31), NEXT_DOWN=[(n + 7) % 30 + 1 for n in range(30)])
    river = read(lines, points(DAM))
    assert open_km(river) == 0.5
    assert "stale" in doubts(river)[0].text


def test_sources_that_touch_on_a_divide_stay_apart(read):
    lines = placed([STEM, [(0, 1000), (0, 3000)]], FromNode=[1, 3], ToNode=[2, 4])
    assert open_km(read(lines, points(DAM))) == 2.5


def test_a_line_without_ids_joins_as_drawn_and_is_no_mouth(read):
    lines = placed([STEM, WEST, EAST[::-1]], FromNode=[2, 1, None], ToNode=[3, 2, None])
    assert open_km(read(lines, points(DAM))) == 0.5


def test_a_minor_divergence_is_a_way_round(read):
    lines = placed([*DAMMED, SIDE], Hydroseq=[4, 3, 1, 2], DnHydroseq=[3, 1, 0, 1])
    assert open_km(read(lines, points(DAM))) == 4.6


@pytest.mark.parametrize(
    ("column", "river", "other", "is_canal"),
    [
        ({}, {"FType": 460}, 428, False),
        ({}, {"FTYPE": "StreamRiver"}, "CanalDitch", True),
        ({"COMID": range(4)}, {"FCODE": 46006}, 33601, True),
        ({}, {"waterway": "river"}, "pressurised", False),
        ({"osm_id": range(4)}, {"fclass": "stream"}, "drain", True),
    ],
)
def test_pipes_and_canals_are_no_way_round(read, column, river, other, is_canal):
    lines = placed([*DAMMED, SIDE], **column, **{n: [v, v, v, other] for n, v in river.items()})
    found = read(lines, points(DAM))
    assert open_km(found) == 0.5
    assert found.report.habitat_left_out == pytest.approx(1.6)
    assert len(doubts(found)) == is_canal
    counted = read(lines, points(DAM), settings={"count_canals": True})
    assert open_km(counted) == (4.6 if is_canal else 0.5)


def test_a_channelled_stretch_still_leads_to_the_stream_above(read):
    lines = placed(DAMMED, waterway=["stream", "ditch", "stream"])
    river = read(lines, points(("a", 0, 600, 0.5)))
    assert open_km(river) == 0.2 + 0.5 * 2


def test_neither_a_canal_nor_its_intake_is_a_mouth_and_its_culvert_stays_on_it(read):
    intake, canal = [(0, 1000), (30, 1000)], [(30, 1000), (30, 100)]
    lines = placed([*DAMMED, intake, canal], FType=[460, 460, 460, 558, 336])
    river = read(lines, points(DAM, ("culvert", 30, 300, 0)))
    assert open_km(river) == 0.5
    assert set(river.ids) == {"dam", "mouth-1"}


def test_only_waterways_are_river_among_an_extracts_lines(read):
    weir, road = [(-20, 500), (0, 500), (20, 500)], [(0, 2000), (500, 2000), (0, 0)]
    river = read(placed([STEM, UPPER, weir, road], waterway=["river", "stream", "weir", None]))
    assert river.report.habitat_in == pytest.approx(3)
    assert not doubts(river)


def test_an_inland_sink_is_a_mouth_only_if_there_is_no_other(read):
    lines = placed([STEM, [(9000, 2000), (9000, 0)]], HYRIV_ID=[1, 2], NEXT_DOWN=[0, 0])
    river = read(lines.assign(ENDORHEIC=[0, 1]))
    assert open_km(river) == 1
    assert "inland" in doubts(river)[0].text
    assert open_km(read(lines.assign(ENDORHEIC=[0, 1]), outlet="flow")) == 3
    assert open_km(read(lines.assign(ENDORHEIC=1))) == 3


@pytest.mark.parametrize(("gap", "km"), [(4, 0.5), (80, 2.42)])
def test_a_gap_that_would_be_a_mouth_is_a_warning_that_its_remedy_settles(read, study, gap, km):
    river = read([STEM, UPPER, [(2000, 2000), (gap, 2000)]], points(DAM))
    assert open_km(river) == km
    (doubt,) = doubts(river)
    assert "gap" in doubt.text
    assert doubt.stake == pytest.approx(2 - gap / 1000)
    joined = study(doubt.remedies[0])
    assert open_km(joined) == 0.5
    assert kinds(joined) == {"correction"}
    assert not doubts(joined)


def test_rivers_that_end_side_by_side_are_not_joined(read):
    assert open_km(read([STEM, [(2005, 0), (5, 0)]], points(("a", 0, 100, 0)))) == 2.1


def test_mouths_are_listed_and_the_largest_river_can_be_kept_alone(read, study):
    small, tiny = [(5000, 1000), (5000, 0)], [(7000, 20), (7000, 0)]
    river = read([tiny, small, *FORK], points(DAM))
    mouths = river.report.by_kind()["mouth"]
    assert [each.stake for each in mouths] == pytest.approx([0, 1, 0.02])
    assert (mouths[0].lon, mouths[0].lat) == pytest.approx(outlet_at(0, 0))
    _, largest, every = river.report.questions[0].cases[0].remedies
    for remedy, km in ((largest, 0.5), (every, 1.52)):
        assert open_km(study(remedy)) == km
        assert not doubts(study(remedy))
    assert (
        open_km(read([*FORK, [(0, 1000), (0, 1300)], small], points(DAM), outlet="largest")) == 0.5
    )


def test_a_dropped_line_is_no_way_round_and_leaves_no_mouth(read):
    river = read([*DAMMED, SIDE], points(DAM), corrections=[f"drop-line={at(400, 600)}"])
    assert open_km(river) == 0.5
    assert kinds(river) == {"correction"}
    river = read(DAMMED, corrections=[f"drop-line={at(0, 600)}"])
    assert open_km(river) == 0.2
    assert doubts(river)[0].kind == "cut_off"


@pytest.mark.parametrize("verb", ["drop-line", "mouth", "join"])
def test_a_correction_that_has_lost_its_line_is_a_warning(read, verb):
    correction = f"{verb}={at(900, 300)}{at(0, 0) * (verb == 'join')}"
    river = read(FORK, points(DAM), corrections=[correction])
    assert open_km(river) == 0.5
    assert "was not applied" in river.report.warnings()[0]


def random_river(random, count=25):
    """Reaches (line, upper node, lower node), some of them side channels, and barriers."""
    nodes, reaches = [np.zeros(2)], []
    for node in range(1, count):
        below = int(random.integers(max(node > 1, node - 5), node))
        nodes.append(np.array([random.uniform(-4000, 4000), 500.0 * node]))
        for bend in (40, -90)[: 1 + (node > 1 and random.random() < 0.15)]:
            middle = (nodes[node] + nodes[below]) / 2 + (bend, bend)
            reaches.append((LineString([nodes[node], middle, nodes[below]]), node + 1, below + 1))
    spots = [line.interpolate(0.37, normalized=True) for line, *_ in reaches[::2]]
    return reaches, points(
        *((f"b{n}", p.x, p.y, random.uniform(0.3, 1)) for n, p in enumerate(spots))
    )


def edited(random, rows, edits):
    """Rows are (line, its two ids). Each edit is one that a GIS makes, ids and all."""

    def some():
        return random.random() < 0.3

    def halves(line):
        share = random.uniform(0.1, 0.9)
        return [substring(line, *span, normalized=True) for span in ((0, share), (share, 1))]

    if "duplicate" in edits:
        rows = rows + [row for row in rows if some()]
    if "split" in edits:
        rows = [
            (half, *ids) for line, *ids in rows for half in (halves(line) if some() else [line])
        ]
    if "reverse" in edits:
        rows = [(line.reverse() if some() else line, *ids) for line, *ids in rows]
    if "dissolve" in edits:
        cuts = [0, *(n for n in range(1, len(rows)) if not some()), len(rows)]
        groups = [rows[start:stop] for start, stop in pairwise(cuts)]
        rows = [(MultiLineString([row[0] for row in group]), *group[0][1:]) for group in groups]
    return [rows[n] for n in random.permutation(len(rows))]


EDITS = ["split", "reverse", "dissolve", "duplicate", "split duplicate reverse"]
EDITS += ["split duplicate dissolve", "split duplicate reverse dissolve"]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("columns", [(), ("FromNode", "ToNode"), ("HYRIV_ID", "NEXT_DOWN")])
def test_editing_the_lines_never_changes_a_value(read, seed, columns):
    random = np.random.default_rng(seed)
    reaches, barriers = random_river(random)
    rows = reaches
    if "HYRIV_ID" in columns:
        leaving = {upper: n + 1 for n, (_, upper, _) in enumerate(reaches)}
        rows = [(line, n + 1, leaving.get(lower, 0)) for n, (line, _, lower) in enumerate(reaches)]

    def values(rows, columns, **options):
        lines, *ids = zip(*rows, strict=True)
        layer = placed(lines, **dict(zip(columns, ids, strict=False)))
        river = read(layer, barriers, "parquet", **options)
        return [river.habitat.sum(), *evaluate(river, []).scores.values()]

    expected = values(reaches, ())
    for edits in EDITS:
        # Only ids that still fit their lines can tell which way a reversed line flows.
        needs_outlet = "reverse" in edits and (not columns or "dissolve" in edits)
        outlet = outlet_at(0, 0) if needs_outlet else None
        found = values(edited(random, rows, edits), columns, outlet=outlet)
        assert found == pytest.approx(expected, rel=1e-6), edits


def test_a_column_of_waterway_names_is_not_taken_for_tags(read):
    river = read(placed(FORK, WATERWAY=["Mill Creek", "Drain", "East Branch"]))
    assert open_km(river) == 6


def test_a_merged_copy_of_two_routed_reaches_is_no_way_round(read):
    lines = placed([UPPER, STEM, [(0, 3000), (0, 0)]], FromNode=[1, 2, 1], ToNode=[2, 3, 2])
    assert open_km(read(lines, points(DAM))) == 0.5


def test_a_pipe_that_is_the_only_way_down_is_a_doubt(read):
    river = read(placed(DAMMED, FType=[460, 428, 460]))
    assert open_km(river) == 2.2
    assert [finding.stake for finding in doubts(river)] == pytest.approx([2])


def test_3dhp_flowlines_name_their_canals(read):
    labels = ["Channel Line", "Waterbody Connector", "Channel Line", "Canal"]
    lines = placed([*DAMMED, SIDE], id3dhp=list("ABCD"), flowdirection=1, featuretypelabel=labels)
    river = read(lines.assign(hydrosequence=np.nan, dnhydrosequence=np.nan), points(DAM))
    assert open_km(river) == 0.5
