"""What must be known of roads is proven, or asked about, and its answers give the right times."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from networks import saved, spot, way
from shapely import LineString

from river_explorer.engine import read_roads
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.remedying import remedied
from river_explorer.engine.loader import Loader

ITALY, OHIO = 32632, 32617
ROUND = ((0, 0), (0, 1), (4, 1), (4, 0))


@pytest.fixture
def study(tmp_path):
    """From a station at the origin to a call at (4, 0). Shapes are in km on a UTM grid."""

    def with_layers(*roads, crs=ITALY, **more):
        usual = {"calls": [spot(4, 0)], "stations": [spot(0, 0)]}
        layers = {"roads": roads, "crossings": [spot(0.5, 0, id="X")], **usual, **more}
        files = {use: tmp_path / f"{use}.gpkg" for use in layers}
        for use, rows in layers.items():
            shapes = shapely.transform(
                [shape for shape, _ in rows],
                lambda xy: 1000 * xy + (5e5, 45e5, 0),
                include_z=True,
            )
            table = pd.DataFrame([columns for _, columns in rows])
            gpd.GeoDataFrame(table, geometry=shapes, crs=crs).to_file(files[use])
        return study_from(None, **files)

    return with_layers


def mean_time(roads):
    return pytest.approx(np.average(roads.trips.intact, weights=roads.trips.weight), rel=2e-3)


def read(study, *clicks):
    """The mean time on dry roads and the open questions' topics, after these answers."""
    for label in clicks:
        answers = [a for q in Loader(study).read().report.questions for a in q.answers]
        for change in next(each for each in answers if each.text == label).changes:
            study = remedied(study, change)
    roads = Loader(study).read()
    return mean_time(roads), [each.decisions[0].topic for each in roads.report.questions]


def test_limits_in_the_united_states_are_in_mph_until_the_user_says_not(study):
    road = LineString([(0, 0), (4, 0)]), {"SPEED_LIMIT": 25}
    assert read(study(road, crs=OHIO)) == (240 / 40.23, ["speed_unit"])
    assert read(study(road, crs=OHIO), "It is in km/h") == (240 / 25, [])
    assert read(study(road), "It is in mph") == (240 / 40.23, [])
    assert read(study(way((0, 0), (4, 0), highway="primary"), crs=OHIO)) == (4, [])


@pytest.mark.parametrize("length", [11_200, 11.2, 6.96, 36_745])
def test_the_nodes_positions_prove_the_unit_of_length(write, length):
    roads = read_roads(
        roads=write("r.csv", f"from,to,length,speed,survival\nA,B,{length},60,0.5"),
        nodes=write("n.csv", "id,lon,lat\nA,10,0\nB,10.1,0"),
        trips=write("t.csv", "origin,destination\nA,B"),
    )
    assert (mean_time(roads), roads.report.warnings()) == (11.2, [])
    assert [d.basis for d in roads.report.decisions if "positions" in d.text] == ["measured"]


def test_lengths_too_short_for_metres_are_asked_about(write):
    links = write("r.csv", "from,to,length,speed,survival\nA,B,5,60,0.5")
    short = study_from(None, roads=links, trips=write("t.csv", "origin,destination\nA,B"))
    assert read(short, "It is in km") == (5, [])


def test_among_unknown_codes_1_is_not_taken_for_one_way(study):
    coded = study(way((4, 0), (0, 0), direction=1), way(*ROUND, direction=2))
    assert read(coded) == (4, ["direction"])
    assert read(coded, '"1" is one-way, from its start to its end', '"2" is two-way') == (6, [])


def test_a_yes_in_a_column_of_another_name_may_mean_two_way(study):
    both = study(
        way((4, 0), (0, 0), BothWays="yes"),
        way(*ROUND, BothWays="no"),
        way((4, 0), (5, 0), BothWays="no"),
    )
    assert "true_or_false" in read(both, 'It is "BothWays"')[1]
    assert read(both, 'It is "BothWays"', '"yes" is two-way')[0] == 4


def test_an_agencys_own_word_for_a_path_is_asked_about(study):
    ways = way((0, 0), (4, 0), road_class="Fußweg"), way(*ROUND, road_class="Straße")
    classed = study(*ways, crossings=[spot(2, 1)])
    assert read(classed, '"Fußweg" is closed to driving', '"Straße" is open to driving') == (
        6,
        [],
    )


def test_a_hospital_that_takes_no_emergencies_is_one_answer_away(study):
    hospitals = [spot(3, 0, TYPE="Psychiatrie"), spot(1, 0, TYPE="General hospital")]
    listed = study(way((0, 0), (4, 0)), hospitals=hospitals)
    assert read(listed) == (5, ["facility"])
    assert read(listed, '"Psychiatrie" is neither a station nor a hospital for emergencies') == (
        7,
        [],
    )


def test_a_population_is_offered_and_codes_and_sizes_are_not(study):
    def blocks(**more):
        return [
            (
                shapely.box(n / 4, 0, n / 4 + 0.1, 0.01 * n),
                {
                    "BLOK": 1000 + n % 3,
                    "OPP": 1000 * n**2,
                    **{k: v[n - 1] for k, v in more.items()},
                },
            )
            for n in range(1, 13)
        ]

    for more, answers in (({}, []), ({"INW": [5, 80, 0, 213] * 3}, ['It is "INW"'])):
        (asked,) = Loader(study(way((0, 0), (4, 0)), calls=blocks(**more))).read().report.questions
        assert "how many people" in asked.text.casefold()
        assert [each.text for each in asked.answers if "It is" in each.text] == answers


def test_node_ids_yield_to_the_drawing(study):
    ends = [(0, 1, "1", "2"), (1, 2, "2", "3"), (2, 3, None, "4"), (3, 4, "2", "5")]
    drawn = study(*(way((a, 0), (b, 0), fnode=u, tnode=v) for a, b, u, v in ends))
    assert read(drawn) == (4, ["node_ids"])
    assert read(drawn, "Go by the ids alone") == (2, [])


@pytest.mark.parametrize("said_by", ["layer", "ends", "height"])
def test_roads_at_different_levels_do_not_join(study, said_by):
    def road(*points, levels=(0, 0)):
        if said_by == "height":
            return way(*((*xy, 0.1 + up / 150) for xy, up in zip(points, levels, strict=True)))
        ends = dict(zip(("F_ZLEV", "T_ZLEV"), levels, strict=True))
        return way(*points, **({"layer": max(levels)} if said_by == "layer" else ends))

    below = road((0, 0), (2, 0)), road((2, 0), (4, 0)), road((4, 0), (4, 1)), road((4, 1), (2, 1))
    above = road((2, 1), (2, 0), levels=(0, 1)), road((2, 0), (2, -1), levels=(1, 0))
    overpass = study(*below, *above, calls=[spot(2, -1)])
    assert read(overpass) == (9, ["levels"])
    assert read(overpass, "They join there") == (3, [])


def test_a_bridge_that_lies_on_another_road_than_it_names_is_asked_about(study):
    ways = way((0, 0), (4, 0), name="Main Street"), way(*ROUND, name="Hill Road")
    assert read(study(*ways, crossings=[spot(2, 0, id="B", road="HILL RD")]))[1] == ["stated_road"]
    assert read(study(*ways, crossings=[spot(2, 0, id="B", road="MAIN ST")]))[1] == []


@pytest.mark.parametrize(
    ("tags", "bars"),
    [
        ("barrier=block", True),
        ("barrier=bollard access=no emergency=yes", False),
        ("barrier=bollard bollard=rising", False),
        ("barrier=cattle_grid", False),
    ],
)
def test_bollards_bar_a_road_unless_they_admit_an_ambulance(write, tags, bars):
    tagged = "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in tags.split())
    nodes = [(0, 0, ""), (0, 0.005, tagged), (0, 0.01, ""), (0.01, 0, ""), (0.01, 0.01, "")]
    body = [
        f'<node id="{n}" lat="{y}" lon="{x}">{t}</node>' for n, (y, x, t) in enumerate(nodes, 1)
    ]
    for refs in ("123", "1453"):
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        body.append(f'<way id="{refs}">{listed}<tag k="highway" v="residential"/></way>')
    town = study_from(
        None,
        roads=write("town.osm", f'<osm version="0.6">{"".join(body)}</osm>'),
        trips=write("t.csv", "origin_lon,origin_lat,destination_lon,destination_lat\n0,0,0.01,0"),
        crossings=write("c.csv", "id,lon,lat\nX,0,0.005"),
    )
    assert read(town) == ((6.65, ["bollards"]) if bars else (2.226, []))
    assert read(town, *["Drive through them all"] * bars) == (2.226, [])


def test_cambridges_dry_time(data):
    layers = {"roads": "TRANS_Centerlines", "calls": "DEMOGRAPHICS_Blocks2020"}
    layers |= {"stations": "PUBLICSAFETY_FireStations", "hospitals": "HEALTH_Hospitals"}
    roads = read_roads(**{use: data / f"cambridge/{name}.geojson" for use, name in layers.items()})
    assert roads.trips.intact.mean() == pytest.approx(5.42, rel=0.03)
    assert "can be joined" in " ".join(roads.report.warnings())


def test_limas_lengths_are_in_feet_whatever_its_config_says(data):
    files = {"roads": "link", "nodes": "node", "trips": "demand"}
    roads = read_roads(**{use: data / f"lima/{name}.csv" for use, name in files.items()})
    assert mean_time(roads) == 6.59
    assert [each.key for each in roads.report.questions] == ["nothing_fails"]


@pytest.mark.parametrize("seed", range(4))
def test_nonsense_changes_nothing_or_is_asked_and_answering_restores_it(tmp_path, seed):
    rng = np.random.default_rng(seed)
    meanings = {
        "oneway": {"yes": "forward", "no": "two-way", "-1": "backward"},
        "type": {"station": "station", "hospital": "hospital"},
    }
    ring = [(n, (n + 1) % 12, "no") for n in range(12)]
    chords = [(n, (n + 5) % 12, ("yes", "-1")[n % 2]) for n in range(6)]
    tables = {
        "roads": [
            {"from": a, "to": b, "length": 900, "speed": 10 * rng.integers(3, 12), "oneway": way}
            | {"survival": 0.5}
            for a, b, way in ring + chords
        ],
        "calls": [{"node": n, "weight": rng.integers(1, 500)} for n in range(12)],
        "facilities": [{"node": 3 * n, "type": ("station", "hospital")[n % 2]} for n in range(4)],
    }
    right, asked = read(study_from(None, **saved(tmp_path, **tables)))
    assert not asked

    roles = ("oneway", "type", "speed", "weight")
    names = {role: "".join(rng.choice(list("qwzkvj"), 7)) for role in roles if rng.random() < 0.6}
    codes = {
        (role, word): f"{'zq' * (seed % 2)}{code}" if recodes else word
        for (role, own), recodes in zip(meanings.items(), rng.random(2) < 0.7, strict=True)
        for word, code in zip(own, rng.permutation([1, 2, 3]), strict=False)
    }
    tables = {
        use: [{names.get(k, k): codes.get((k, v), v) for k, v in row.items()} for row in rows]
        for use, rows in tables.items()
    }
    truth = {(names.get(r, r), code): meanings[r][word] for (r, word), code in codes.items()}

    def is_true(change):
        if change.change == "column":
            return names.get(change.names[0]) == change.value
        return all(truth.get((change.column, v), "") == change.value for v in change.names or "?")

    study = study_from(None, **saved(tmp_path, **tables))
    for _ in range(4):
        roads = Loader(study).read()
        offered = [a.changes[0] for q in roads.report.questions for a in q.answers]
        if not (true := list(filter(is_true, offered))):
            break
        for change in true:
            study = remedied(study, change)
    assert mean_time(roads) == right.expected
