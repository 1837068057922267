"""Which way lines run, where fish enter, and whether the river goes on. Places are in metres."""

import zipfile

import geopandas as gpd
import pytest
from shapely import LineString, Point

from river_explorer.engine import evaluate, read_river
from river_explorer.engine.io.formats.opening import layer_names, layer_uses
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.loader import Loader

STEM, WEST, EAST = [(0, 1000), (0, 0)], [(-2000, 1000), (0, 1000)], [(3000, 1000), (0, 1000)]
UPPER, FAR = [(0, 3000), (0, 1000)], [(9000, 2000), (9000, 0)]


def layer(shapes, **columns):
    shapes = [LineString(each) if isinstance(each, list) else Point(each) for each in shapes]
    moved = gpd.GeoSeries(shapes).translate(500_000, 4_700_000)
    return gpd.GeoDataFrame(columns, geometry=moved.to_numpy(), crs=32618)


def lon_lat(x, y):
    return layer([(x, y)]).to_crs(4326).geometry[0].coords[0]


@pytest.fixture
def study(tmp_path):
    """By default, a barrier shuts the stem 300 m above its foot."""

    def study_of(lines, barriers=None, **options):
        barriers = layer([(0, 300)]) if barriers is None else barriers
        lines.to_file(tmp_path / "lines.gpkg")
        barriers.assign(id=range(len(barriers)), passability=0, cost=1).to_file(tmp_path / "b.gpkg")
        return study_from(
            None, rivers=tmp_path / "lines.gpkg", barriers=tmp_path / "b.gpkg", **options
        )

    return study_of


def outcome(study):
    """The km that are open today, the km in all, and the topics that are asked about."""
    river = Loader(study).read()
    topics = [question.decisions[0].topic for question in river.report.questions]
    return round(evaluate(river, []).value, 2), round(river.habitat.sum(), 2), topics


def click(study, start):
    answers = (each for q in Loader(study).read().report.questions for each in q.answers)
    for change in next(each for each in answers if each.text.startswith(start)).changes:
        study = remedied(study, change)
    return study


@pytest.mark.parametrize(
    "columns",
    [
        {"Strahler": [2, 1]},
        {"uparea": [30.0, 12.5]},
        {"LINEAR_FEATURE_ID": [1, 2], "BLUE_LINE_KEY": 7},
    ],
)
def test_a_file_says_that_it_is_drawn_upstream(study, columns):
    assert outcome(study(layer([STEM[::-1], UPPER[::-1]], **columns))) == (0.3, 3, [])


def test_heights_turn_each_line(study):
    lines = [[(0, 0, 5), (0, 1000, 9)], [(0, 1000, 9), (-2000, 1000, 30)]]
    assert outcome(study(layer([*lines, [(3000, 1000, 20), (0, 1000, 9)]]))) == (0.3, 6, [])


def test_a_sound_tree_outranks_an_order_that_counts_from_the_mouth(study):
    assert outcome(study(layer([STEM, WEST, EAST], stream_order=[1, 2, 2]))) == (0.3, 6, [])


def test_one_fork_is_taken_for_a_confluence_and_asked_about(study):
    forked = study(layer([STEM[::-1], WEST[::-1], EAST[::-1]]))
    assert outcome(forked) == (0.3, 6, ["drawn"])
    assert outcome(click(forked, "Yes")) == (0.3, 6, [])
    assert outcome(click(forked, "No")) == (5.7, 6, ["outlet"])


def test_a_column_can_say_which_way_each_line_is_drawn_and_what_it_is(study):
    lines = layer([STEM, WEST[::-1], EAST], sens=["a", "b", "a"], soort=["x", "x", "y"])
    said = ["sens=b:upstream", "soort=y:not_stream"]
    assert outcome(study(lines, meanings=said)) == (0.3, 3, [])


def test_another_mouth_for_one_river_keeps_the_other_rivers(study):
    unclear = study(layer([STEM, WEST[::-1], EAST, UPPER, FAR]))
    assert "outlet" in outcome(unclear)[2]
    assert outcome(click(unclear, "It is at")) == (2.3, 10, [])


def test_the_largest_drainage_area_marks_the_mouth(study):
    lines = layer([STEM, WEST[::-1], EAST, UPPER], drainage_area=[9.0, 3.0, 4.0, 1.0])
    assert outcome(study(lines))[:2] == (0.3, 8)


def test_one_of_two_rivers_can_be_left_out(study):
    assert outcome(click(study(layer([STEM, UPPER, FAR])), "Leave out"))[:2] == (0.3, 3)


def test_a_named_mouth_keeps_slips_joined(study):
    lines = layer([STEM, UPPER, [(1004, 2000), (4, 2000)]])
    assert outcome(study(lines, outlet=lon_lat(0, 0))) == (0.3, 4, ["gap"])


def test_a_lake_is_bridged_by_name_or_else_doubted_at_its_inlet(study):
    lines = [STEM, [(0, 9400), (0, 1400)]]
    assert outcome(study(layer(lines, name=["Mill River"] * 2))) == (0.3, 9, ["gap"])
    unnamed = study(layer(lines))
    assert outcome(unnamed) == (8.3, 9, ["river_gap"])
    assert outcome(click(unnamed, "Join")) == (0.3, 9, [])


@pytest.mark.parametrize(("next_down", "topics"), [(0, []), (77, ["clipped"])])
def test_a_clipped_basin_is_asked_about_once(study, next_down, topics):
    basin = study(layer([STEM, UPPER], HYRIV_ID=[1, 2], NEXT_DOWN=[next_down, 1]))
    assert outcome(basin) == (0.3, 3, topics)
    assert not topics or outcome(click(basin, "Yes")) == (0.3, 3, [])


def test_a_terminal_flag_is_no_mouth_where_the_level_says_that_it_sinks(study):
    lines = layer([STEM, FAR], Hydroseq=[1, 2], DnHydroseq=0, TerminalFl=1, StreamLeve=[1, 4])
    assert outcome(study(lines)) == (0.3, 1, ["cut_off"])


@pytest.mark.parametrize(
    ("order", "km", "topic"), [(6, 1, "left_out"), (2, 0.3, "snapped_far")], ids=["large", "small"]
)
def test_a_culvert_that_names_another_creek(study, order, km, topic):
    culvert = layer([(20, 300)], type=["culvert"], stream_name="Alder Creek")
    river = layer([STEM], name=["Grand River"], stream_order=order)
    assert outcome(study(river, culvert)) == (km, 1, [topic])


def test_a_wider_snap_settles_the_barriers_that_it_takes_in(study):
    coarse = study(layer([STEM]), layer([(250, 300), (300, 500), (380, 700)]))
    (question,) = Loader(coarse).read().report.questions
    assert question.text.startswith("3 barriers lie 100 to 400 m off the lines")
    assert outcome(click(coarse, "Snap within 400 m")) == (0.3, 1, [])


def test_an_unexplained_amount_is_offered_as_habitat_but_a_length_is_not(study):
    lines = layer([STEM, UPPER], meters=[1000.0, 2000.0], rang=[2, 1])
    assert outcome(study(lines)) == (0.3, 3, [])
    assert outcome(click(study(lines.assign(paai=[10.0, 3.5])), 'It is "paai"')) == (3, 13.5, [])


def test_a_known_download_gives_only_its_flowlines(tmp_path):
    path = tmp_path / "download.gpkg"
    for name, shapes in {"NHDFlowline": [STEM], "NHDLine": [FAR], "NHDPlusSink": [(0, 9)]}.items():
        layer(shapes).to_file(path, layer=name)
    assert layer_uses(path) == {"NHDFlowline": "rivers"}
    assert read_river(rivers=path).habitat.sum() == pytest.approx(1)
    for name, shapes in {"NHDFlowline": [STEM], "dams": [(0, 9)]}.items():
        layer(shapes).to_file(tmp_path / "own.gpkg", layer=name)
    assert layer_uses(tmp_path / "own.gpkg") is None


def test_prose_in_a_zip_is_no_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "dams.zip", "w") as archive:
        archive.writestr("dams.txt", "id;cost\na;1\n")
        archive.writestr("LISEZMOI.txt", "Barrages du bassin\n\nMerci de citer la source, svp.\n")
    assert layer_names(tmp_path / "dams.zip") == ["dams.txt"]
