"""A response-time standard, facilities under water, and each flood by itself."""

import itertools
import math

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
from flooding import EAST, NORTH, UTM, write_depths, write_roads
from networks import link, random_roads, roads_of, saved
from shapely import Point

from river_explorer.engine import InputError, Scenario, evaluate, explain, read_roads, solve
from river_explorer.engine.kinds import presenter_for
from river_explorer.engine.presentation.reasons.crossings import on_choice

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

STATIONS, HOSPITAL, CHANCES, WITHIN = (0, 5), 9, (0.3, 0.2, 0.1), 5


def town(folder, seed, **options):
    """The roads; and by networkx, each flood's weights in time and cut off, and its mean time."""
    rng, (links, _) = np.random.default_rng(seed), random_roads(seed, risky=6)
    risky = [each["id"] for each in links if "cost" in each]
    links = [
        {k: each[k] for k in each if k not in ("survival", "delayed", "delay")} for each in links
    ]
    lost = [
        {key: rng.choice([2, math.inf]) for key in risky if rng.random() < 0.8} for _ in CHANCES
    ]
    floods = [
        {"flood": f"F{n}", "probability": CHANCES[n], "id": key, "delay": 2 if time == 2 else ""}
        for n, flood in enumerate(lost)
        for key, time in flood.items()
    ]
    calls = [{"node": n, "population": int(rng.integers(1, 9)), "penalty": 60} for n in range(14)]
    tables = {"stations": [{"node": n} for n in STATIONS], "hospitals": [{"node": HOSPITAL}]}
    roads = read_roads(
        **saved(folder, roads=links, calls=calls, floods=floods, **tables), **options
    )

    def fares(fixed):
        rows = []
        for flood in (*lost, {}):
            graph = nx.MultiDiGraph()
            graph.add_nodes_from(range(14))
            for each in links:
                time = each["time"] + (0 if each["id"] in fixed else flood.get(each["id"], 0))
                ways = [(each["from"], each["to"]), (each["to"], each["from"])]
                graph.add_edges_from(ways[: 2 - each["oneway"]], weight=time)
            there = nx.multi_source_dijkstra_path_length(graph, set(STATIONS))
            on = nx.single_source_dijkstra_path_length(graph.reverse(), HOSPITAL)
            legs = np.array([[leg.get(n, math.inf) for n in range(14)] for leg in (there, on)])
            weight, whole = np.array([call["population"] for call in calls]), legs.sum(axis=0)
            mean = np.average(whole.clip(max=60), weights=weight)
            rows.append((weight @ (legs[0] <= WITHIN), weight @ (whole > 60), mean))
        return np.array(rows)

    return roads, fares


@pytest.mark.parametrize("seed", range(4))
def test_a_standard_against_enumeration(tmp_path, seed):
    roads, fares = town(tmp_path, seed)
    cost = dict(zip(roads.ids[roads.actions.site], roads.actions.cost, strict=True))
    plans = [c for n in range(len(cost) + 1) for c in itertools.combinations(cost, n)]
    value = {plan: fares(plan)[:, 0] @ (*CHANCES, 0.4) for plan in plans}
    spent = {plan: sum(cost[key] for key in plan) for plan in plans}

    def best(budget, most=99):
        return pytest.approx(max(value[p] for p in plans if spent[p] <= budget and len(p) <= most))

    frontier = solve(roads, within=WITHIN)
    assert frontier.baseline == pytest.approx(value[()])
    for budget in (3, 8):
        assert frontier.at_budget(budget).value == best(budget)
        for method in (None, "milp"):
            proven = solve(roads, within=WITHIN, method=method, budgets=[budget]).at_budget(budget)
            assert (proven.value, proven.bound) == (best(budget), best(budget))
    assert frontier.with_rules("projects <= 1").at_budget(8).value == best(8, most=1)
    target = max(value.values())
    cheapest = min(spent[plan] for plan in plans if value[plan] >= target - 1e-9)
    assert frontier.at_target(target).cost == cheapest

    for method in ("greedy", "ranking", "primal-dual"):
        plan = solve(roads, within=WITHIN, method=method).at_budget(8)
        fixed, total = tuple(project.id for project in plan.actions), roads.trips.weight.sum()
        assert plan.value == pytest.approx(value[fixed])
    figures = evaluate(roads, fixed, within=WITHIN).to_dict()
    assert figures["share_in_time"] == pytest.approx(value[fixed] / total)
    assert figures["scores"]["travel"] == pytest.approx(evaluate(roads, fixed).value)
    for ending, expected in (("", fares(fixed)), ("_today", fares(()))):
        keys = [key + ending for key in ("share_in_time", "share_cut_off", "mean_time")]
        found = [[flood[key] for key in keys] for flood in figures["floods"]]
        assert found == pytest.approx(expected[:3] / (total, total, 1))
    assert [(f["name"], f["return_period"]) for f in figures["floods"]] == [
        (f"F{n}", None) for n in range(3)
    ]


@pytest.mark.parametrize("method", [None, "milp", "greedy", "ranking", "primal-dual"])
def test_with_sampled_floods_a_standard_buys_other_roads_than_the_mean(tmp_path, method):
    """The long road saves most time, but ends too late anyway. 0.1 + 0.2 is just in time."""
    risky = {"survival": 0.5, "cost": 1}
    links = [link("far", "a", "b", 9, **risky), link("near", "a", "c", 0.1, **risky)]
    trips = [{"origin": "a", "destination": end, "weight": 2} for end in "bd"]
    roads = roads_of(tmp_path, [*links, link("on", "c", "d", 0.2)], trips)
    assert solve(roads, method=method).at_budget(1).actions[0].id == "far"
    frontier = solve(roads, method=method, within=0.3)
    plan = frontier.at_budget(1)
    assert ([p.id for p in plan.actions], plan.value) == (["near"], 2)
    assert plan.gain == pytest.approx(1, abs=0.05)
    assert "floods" not in plan.to_dict()
    if method is None:
        why = explain(frontier, "near", 1)
        assert why.adds == pytest.approx(plan.gain)
        assert "more would miss the standard" in on_choice(presenter_for(plan), why)[0]
        nothing_to_choose = frontier.with_rules("projects <= 1").what_if(lock_out=["far", "near"])
        assert nothing_to_choose.at_budget(1).raw_bound is None
        assert solve(plan.problem).baseline == solve(roads).baseline


def test_a_standard_is_in_minutes_whatever_the_studys_unit(tmp_path):
    links = [link(1, "a", "b", 90, survival=0, cost=1)]
    files = saved(tmp_path, roads=links, trips=[{"origin": "a", "destination": "b"}])
    seconds = read_roads(**files, settings={"time_unit": "s"})
    assert [evaluate(seconds, ["1"], within=each).value for each in (1.4, 1.5)] == [0, 1]
    Scenario(objective="travel", within=2, question="target", amount=1).save(
        tmp_path / "s.json", seconds
    )
    assert Scenario.load(tmp_path / "s.json").in_units_of(read_roads(**files)).amount == 1
    with pytest.raises(InputError, match="which is no time"):
        solve(read_roads(**files, settings={"time_unit": "m"}), within=8)
    for bad in (0, math.nan, "8"):
        with pytest.raises(InputError, match="minutes above 0"):
            solve(seconds, within=bad)


def test_it_is_said_when_isolating_a_stations_neighbours_is_cheap(tmp_path):
    links = [link(1, "s", "near", 0.2, survival=0, cost=1), link(2, "s", "far", 10)]
    calls = [{"node": "near"}, {"node": "far"}]
    files = saved(tmp_path, roads=links, calls=calls, stations=[{"node": "s"}])
    roads = read_roads(**files)
    [said] = [each for each in roads.report.warnings() if "cheap to isolate 1 place near a" in each]
    assert "as little as 3 min" in said
    assert "least_penalty=77" in said
    floored = read_roads(**files, settings={"least_penalty": 77})
    assert [evaluate(each, []).value for each in (roads, floored)] == [13, 87]
    assert not [each for each in floored.report.warnings() if "cheap" in each]


@pytest.fixture
def quay(tmp_path):
    """On Main Street: a station at each end, 30 people at 200 m, and a hospital at 900 m."""

    def points(name, /, *spots, **columns):
        shapes = [Point(EAST + x, NORTH + y) for x, y in spots]
        gpd.GeoDataFrame(columns, geometry=shapes, crs=UTM).to_file(tmp_path / f"{name}.gpkg")
        return {name: tmp_path / f"{name}.gpkg"}

    files = {"roads": write_roads(tmp_path)["roads"]} | points("calls", (200, 0), population=[30])
    files |= points("stations", (-50, 0), (1050, 0), name=["Quay, West", "Hill"])
    files |= points("hospitals", (900, 0), name=["General"])

    def read(out, *ponds):
        maps = {10: [(-80, -20, 1.5)], 100: ponds}
        maps = {t: write_depths(tmp_path / f"{t}.tif", *each) for t, each in maps.items()}
        return read_roads(**files, flood_maps=maps, settings={"out_of_service": out})

    return read


@pytest.mark.parametrize(
    ("out", "times", "stopped"),
    [
        ("", [0.9, 0.9], []),
        ("none", [0.9, 0.9], []),
        ("quay, west", [1.5, 1.5], ["Quay, West"]),
        ("General; Hill", [0.9, 13.5], ["General"]),
        ("flooded", [1.5, 13.5], ["Quay, West", "General"]),
    ],
)
def test_facilities_under_water_stop_work_whatever_is_raised(quay, out, times, stopped):
    roads = quay(out, (850, 950, 1.0))
    asked = [each for each in roads.report.warnings() if "1 of 2 stations and 1 of 1 hosp" in each]
    assert len(asked) == (not out)
    for method in (None, "milp"):
        floods = solve(roads, method=method).at_budget(roads.total_cost)
        assert floods.value == pytest.approx(30 * np.dot([0.09, 0.01, 0.9], [*times, 0.9]), 1e-3)
    floods = evaluate(roads, roads.ids).to_dict()["floods"]
    assert [flood["mean_time"] for flood in floods] == pytest.approx(times, 1e-3)
    assert [flood["under_water"] for flood in floods] == [["Quay, West"], ["Quay, West", "General"]]
    assert floods[1]["out_of_service"] == stopped


def test_a_station_can_flood_where_no_road_does(quay, tmp_path):
    roads = quay("flooded", (-80, -20, 2))
    assert not len(roads)
    for method in (None, "milp", "primal-dual"):
        assert solve(roads, within=0.5, method=method).at_budget(0).value == pytest.approx(27)
    with pytest.raises(InputError, match='is called "Harbour"'):
        quay("Harbour")
    with pytest.raises(InputError, match="needs stations or hospitals, and flood maps"):
        town(tmp_path, 0, settings={"out_of_service": "flooded"})


def test_the_terminal_leads_with_who_is_cut_off_in_which_flood(cli, tmp_path):
    links = [link(1, "s", "a", 2, cost=1), link(2, "s", "b", 4, cost=5), link(3, "s", "c", 3)]
    calls = [{"node": node, "residents": n} for node, n in zip("abc", (300, 100, 600), strict=True)]
    floods = [{"return_period": 50, "id": 1}, {"return_period": 100, "id": 2}]
    files = saved(tmp_path, roads=links, calls=calls, stations=[{"node": "s"}], floods=floods)
    flags = [word for use, path in files.items() for word in (f"--{use}", path)]
    said = " ".join(cli("solve", *flags, "--budget", 1, "--within", 3).stdout.split())
    assert "100-year flood 400 → 100 16.8 → 8.4 60 → 90" in said
    said = cli("solve", *flags, "--budget", 1).stdout
    assert "100 people cut off in the 100-year flood (10%), down from 400 today (40%)." in said


@pytest.fixture
def flooded_street(tmp_path):
    """The flags for Main Street, which the 10-year flood closes. The detour takes 5 minutes."""
    depths = write_depths(tmp_path / "depths.tif", (100, 300, 0.5), unit="m")
    flags = [f"--{use}={path}" for use, path in write_roads(tmp_path).items()]
    return [*flags, f"--flood-map=10={depths}", "--set=raise_cost=100"]


def test_known_floods_are_not_called_estimates_beside_another_goal(cli, flooded_street):
    asked = [*flooded_street, "--budget=20k"]
    for command, *goals in (
        ("solve", "--also=flooded_length_m"),
        ("trade-off", "--also=flooded_length_m"),
        ("solve", "--balance=travel>=50%,flooded_length_m"),
    ):
        said = cli(command, *asked, *goals).stdout
        assert "flooded_length_m" in said
        assert "estimate" not in said
        assert "simulations" not in said


def test_a_natural_stop_is_not_ignored_where_there_is_no_river(cli, flooded_street):
    refused = cli("solve", *flooded_street, "--natural-barrier-where=x>1", "--budget=0", code=2)
    assert "barrier" in refused.output


def test_scenarios_are_compared_under_one_standard(tmp_path, cli, flooded_street):
    for name, more in (("a", ["--within=3"]), ("b", [])):
        cli(
            "solve", *flooded_street, *more, "--budget=0", f"--save-scenario={tmp_path / name}.json"
        )
    both = ["compare", *flooded_street, *(f"--plan={tmp_path / name}.json" for name in "ab")]
    assert "cannot be compared" in cli(*both).stderr
    plans = cli(*both, "--within=3", "--json").json["plans"]
    assert [plan["value"] for plan in plans] == pytest.approx([0.9, 0.9])
    refused = cli("solve", *flooded_street, "--within=3", "--also=travel", "--budget=0", code=2)
    assert "--within plans the roads alone" in refused.output


def test_a_projects_card_says_who_would_be_cut_off_without_it(tmp_path):
    links = [link("A", "s", "a", 1, cost=1), link("B", "a", "b", 1, cost=1)]
    tables = {
        "calls": [{"node": "a", "population": 30}, {"node": "b", "population": 12}],
        "stations": [{"node": "s"}],
        "floods": [{"flood": "RP50", "return_period": 50, "id": key} for key in "AB"],
    }
    plan = solve(read_roads(**saved(tmp_path, roads=links, **tables))).at_budget(2)
    presenter = presenter_for(plan)
    for key, people in (("A", 42), ("B", 12)):
        facts = presenter.card(plan, presenter.geometry(), key, None).facts
        said = [words for label, words in facts if label.startswith("Without it")]
        assert said == [f"another {people} people cut off"]
