"""A river from one OpenStreetMap extract, and the barriers that are modelled from roads."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from river_explorer.engine import InputError, read_river, read_roads, solve, survey
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.loader import Loader

STEP = 1.1057
"""Km in a hundredth of a degree of latitude, at the equator."""


def osm(ways, nodes=()):
    """Places are in hundredths of a degree. Ways that share a place share its node."""

    def tags(text):
        return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())

    places = {at: "" for path, _ in ways for at in path} | dict(nodes)
    number = {at: n for n, at in enumerate(places, 1)}
    body = [
        f'<node id="{number[x, y]}" lon="{x / 100}" lat="{y / 100}">{tags(text)}</node>'
        for (x, y), text in places.items()
    ]
    for n, (path, text) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{number[at]}"/>' for at in path)
        body.append(f'<way id="{n}">{refs}{tags(text)}</way>')
    return f'<osm version="0.6">{"".join(body)}</osm>'


def road(y, more=""):
    return [(-1, y), (1, y)], f"highway=residential {more}"


STREAMS = [
    ([(0, 1.5), (0, 0)], "waterway=river"),
    ([(0, 4.99), (0, 1.5)], "waterway=stream"),
    ([(0, 5), (0, 4.99)], "waterway=stream tunnel=culvert"),
    ([(0, 5.01), (0, 5)], "waterway=stream tunnel=culvert"),
    ([(0, 10), (0, 9), (0, 8), (0, 7), (0, 5.01)], "waterway=stream"),
    ([(0.05, 3.52), (0.05, 3.48)], "waterway=ditch tunnel=culvert"),
]
WORKS = [
    ([(-0.01, 7), (0, 7), (0.01, 7)], "waterway=weir"),
    ([(0.015, 7.02), (0.015, 6.98)], "waterway=fish_pass"),
]
CROSSED_AT = (1, 2, 3, 4, 4.01, 5, 6)
ROADS = [
    *(road(y, {2: "bridge=yes", 3: "tunnel=yes"}.get(y, "")) for y in CROSSED_AT),
    *(([(x, y) for y in CROSSED_AT], "highway=primary") for x in (-1, 1)),
]
NODES = {(0, 7): "waterway=weir", (0, 8): "waterway=dam", (0, 9): "waterway=waterfall"}
NODES |= {(-1, 1): "amenity=fire_station", (1, 6): "place=village"}


@pytest.fixture
def extract(write):
    return write("valley.osm", osm(STREAMS + WORKS + ROADS, NODES))


def going_up(river):
    sites = river.sites.assign(passing=river.passability[:, 0])[river.is_barrier]
    return [(round(100 * s.lat), s.type, s.passing) for s in sites.sort_values("lat").itertuples()]


def test_an_extract_gives_its_own_barriers_once_each(extract):
    river = read_river(osm=extract)
    expected = [(5, "culvert", 0.5), (7, "weir", 0.5), (8, "dam", 0), (9, "waterfall", 0)]
    assert going_up(river) == expected
    frontier = solve(river)
    assert frontier.baseline == pytest.approx((5 + 2 / 2 + 1 / 4) * STEP, rel=1e-3)
    assert frontier.at_budget(1e6).value == pytest.approx(9 * STEP, rel=1e-3)
    assert any("At 2 places a road crosses" in each.text for each in river.report.questions)
    assert Loader(study_from(None, osm=extract)).kinds == ["roads", "river"]


def test_only_unlisted_culverts_are_modelled_under_the_ids_of_the_roads(extract, write):
    river = read_river(osm=extract, barriers_from_roads=True)
    modelled = [(y, "modelled crossing", 0.5) for y in (4, 6)]
    assert going_up(river)[:3] == [modelled[0], (5, "culvert", 0.5), modelled[1]]
    assert river.user_columns["modelled"].sum() == 2
    crossings = read_roads(osm=extract).sites.set_index("id")["lat"]
    shared = river.sites[river.sites["type"].isin(["culvert", "modelled crossing"])]
    assert crossings[shared["id"]].to_numpy() == pytest.approx(shared["lat"], abs=2e-4)

    def heights(**more):
        river = read_river(osm=extract, barriers_from_roads=True, **more)
        return [y for y, kind, _ in going_up(river) if kind == "modelled crossing"]

    assert heights(settings={"large_river_tags": ""}) == [1, 4, 6]
    assert heights(settings={"large_river_km": 6}, corrections="drop=X-5") == []
    assert heights(barriers=write("b.csv", "id,lon,lat,passability\nC,0,0.0405,0")) == [5, 6]


def test_a_plan_says_what_hangs_on_modelled_barriers(extract, write):
    listed = write("b.csv", "id,lon,lat,passability,cost\nC,0,0.05,0,$10")
    given = {"osm": extract, "barriers": listed, "barriers_from_roads": True}
    river = read_river(**given, settings={"culvert_cost": 25})
    assert sorted(river.actions.cost) == [10, 100, 100]
    plan = solve(river).at_budget(10)
    assert plan.to_dict()["modelled"] == pytest.approx(
        {
            "projects": 0,
            "share_of_gain": 1,
            "inventory_promises": 10 * STEP,
            "inventory_reaches": (4 + 2 / 2 + 4 / 4) * STEP,
            "promised_in_vain": 4 * STEP,
        },
        rel=5e-3,
    )
    worth_a_visit = survey(solve(river), 110).barriers["id"]
    assert worth_a_visit.isin(river.ids[river.sites["is_modelled"]]).any()
    listed.write_text(listed.read_text().replace("$", "€"), encoding="utf-8")
    assert any("cannot be fixed" in each.text for each in read_river(**given).report.questions)


def test_either_half_of_an_extract_stands_without_the_other(write):
    loader = Loader(study_from(None, osm=write("dry.osm", osm(ROADS, list(NODES.items())[3:]))))
    assert [problem.kind for problem in loader.read_all()] == ["roads"]
    with pytest.raises(InputError, match="no river or stream"):
        loader.read("river")
    wild = read_river(osm=write("wild.osm", osm(STREAMS)))
    assert solve(wild).at_budget(20).to_dict()["value"] == pytest.approx(10 * STEP, rel=1e-3)
    table = write("t.csv", "id,downstream_id,habitat\nD,,4")
    with pytest.raises(InputError, match="need river lines and roads"):
        read_river(barriers=table, barriers_from_roads=True)


def test_liechtenstein_agrees_with_shapely_and_networkx(data):
    file = data / "liechtenstein/liechtenstein.gpkg"
    layers = {"rivers": f"{file}::streams", "roads": f"{file}::roads"}
    river = read_river(**layers, barriers_from_roads=True)
    roads, streams = (gpd.read_file(file, layer=n).to_crs(2056) for n in ("roads", "streams"))

    def projected(shapes):
        return gpd.GeoSeries(shapes, crs=4326).to_crs(2056).to_numpy()

    def meetings(roads, lines):
        return shapely.get_parts(shapely.intersection(roads.union_all(), shapely.union_all(lines)))

    sites = river.sites.assign(at=projected(shapely.points(river.sites[["lon", "lat"]])))
    ours = sites["at"][river.is_barrier].to_numpy()
    lines = projected(river.streams.lines)
    roads = roads[
        (roads["tunnel"] != "yes") & (roads["access"] != "no") & (roads["motor_vehicle"] != "no")
    ]
    small = streams[streams["waterway"] != "river"].geometry
    bridges = shapely.multipoints(meetings(roads[roads["bridge"].notna()], streams.geometry))
    low = meetings(roads[roads["bridge"].isna()], small)
    low = low[shapely.dwithin(low, shapely.union_all(lines), 0.5)]
    low = low[~shapely.dwithin(low, bridges, 30)]
    groups = shapely.get_parts(shapely.union_all(shapely.buffer(low, 15)))
    held = shapely.intersects(groups[:, None], ours).sum(axis=1)
    assert (held.tolist(), len(ours)) == ([1] * len(groups), len(groups))

    # Each barrier halves the fish, so the best way to a line is the one with the fewest.
    ends = np.concatenate([shapely.get_point(lines, end) for end in (0, -1)])

    def node(point):
        return ("end", np.argmax(shapely.dwithin(ends, point, 1.0)))

    graph, barriers = nx.Graph(), set(map(node, ours))
    for number, end in enumerate(map(node, ends)):
        graph.add_edge(number % len(lines), end, weight=0.5 * (end in barriers))
    mouths = set(map(node, sites["at"][~river.is_barrier]))
    names = np.tile(river.streams.name, 2)
    for gap in river.report.by_kind()["gap"]:  # Two streams go on below a gap, under their names.
        away = shapely.distance(ends, projected([shapely.Point(gap.lon, gap.lat)])[0])
        stop = away.argmin()
        own = nx.node_connected_component(graph, node(ends[stop]))
        others = [at for at in np.flatnonzero(names == names[stop]) if at % len(lines) not in own]
        graph.add_edge(node(ends[stop]), node(ends[min(others, key=away.item)]), weight=0)
    passed = nx.multi_source_dijkstra_path_length(graph, mouths)
    natural = streams[streams["waterway"].isin(["river", "stream"])].union_all()
    is_habitat = shapely.dwithin(
        shapely.line_interpolate_point(lines, 0.5, normalized=True), natural, 0.1
    )
    km = shapely.length(lines) / 1000 * is_habitat
    reached = sum(km[number] * 0.5 ** passed[number] for number in range(len(lines)))
    assert solve(river).baseline == pytest.approx(reached, rel=2e-3)
