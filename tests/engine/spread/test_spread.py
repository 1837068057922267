import itertools
import math

import geopandas as gpd
import networks
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import graph_of, saved, trained_worth

from river_explorer.engine import InputError, evaluate, read_graph, read_landscape, solve
from river_explorer.engine.kinds import presenter_for
from river_explorer.sample_data import SAMPLE_STUDY

seeds = st.integers(0, 10**6)


def ids(plan):
    return {project.id for project in plan.actions}


def is_near(plan, expected):
    """Within twice the interval's half-width, and that is narrow."""
    low, high = plan.interval
    return abs(plan.value - expected) <= high - low + 1e-9 < 0.1 * expected + 0.05


def exact_reward(edges, rewards, taken):
    chances = [
        e["probability_after"] if e.get("action") in taken else e["probability"] for e in edges
    ]
    total = 0
    for states in itertools.product(*([0] * (p < 1) + [1] * (p > 0) for p in map(float, chances))):
        graph = nx.DiGraph(
            [(e["from"], e["to"]) for e, live in zip(edges, states, strict=True) if live]
        )
        graph.add_nodes_from(range(10))
        chance = math.prod(p if live else 1 - p for p, live in zip(chances, states, strict=True))
        total += chance * sum(
            r["reward"] for r in rewards if nx.has_path(graph, r["source"], r["target"])
        )
    return total


@settings(max_examples=12)
@given(seeds)
def test_a_graphs_value_is_networkxs_exact_expectation(tmp_path_factory, seed):
    edges, rewards = networks.random_graph(seed, nodes=6, count=10, actions=4)
    graph = graph_of(tmp_path_factory.mktemp("graph"), edges, rewards)
    for taken in ([], ["A0", "A2"]):
        assert is_near(evaluate(graph, taken), exact_reward(edges, rewards, taken))


def random_landscape(folder, seed, patches=14):
    rng = np.random.default_rng(seed)
    rows = [
        {"id": n, "occupied": int(n < 2), "parcel": n // 2, "x": x, "y": y}
        for n, (x, y) in enumerate(rng.uniform(1000, 2500, (patches, 2)))
    ]
    parcels = [{"id": n, "cost": int(n and rng.integers(1, 6))} for n in range(patches // 2)]
    model = {"colonisation": 0.7, "dispersal": 300}
    return read_landscape(**saved(folder, patches=rows, parcels=parcels), years=5, settings=model)


def any_problem(folder, seed):
    edges, rewards = networks.random_graph(seed)
    if seed % 3 == 0:
        return random_landscape(folder, seed)
    plain = [{key: edge[key] for key in ("from", "to", "probability")} for edge in edges]
    return graph_of(folder, edges, rewards) if seed % 3 == 1 else graph_of(folder, plain)


@given(seeds)
def test_flips_agree_with_starting_afresh(tmp_path_factory, seed):
    problem = any_problem(tmp_path_factory.mktemp("problem"), seed)
    networks.check_flips(problem.draw_sample(70, (seed,)), len(problem), seed)


@pytest.mark.parametrize("seed", range(18))
def test_within_one_percent_of_the_milp_on_the_same_scenarios(tmp_path, seed):
    problem, budget = any_problem(tmp_path, seed), 2 + seed % 7
    ours = solve(problem, samples=12, seed=seed, budgets=[budget])
    exact = solve(problem, samples=12, seed=seed, method="milp").at_budget(budget)
    best = networks.best_by_brute_force(ours, budget)
    assert trained_worth(ours, exact) == pytest.approx(best)
    assert trained_worth(ours, ours.at_budget(budget)) >= 0.99 * best
    assert ours.at_budget(budget).cost <= budget


def test_a_landscape_matches_a_plain_simulation(tmp_path):
    xy = np.array([[0, 0], [400, 0], [800, 0], [400, 300], [1300, 0]]) + 1000
    dying = np.array([0.1, 0.3, 0.2, 0.2, 0.6])
    rows = [
        {"id": n, "occupied": int(n in (0, 3)), "x": x, "y": y, "extinction": dying[n], "cost": n}
        for n, (x, y) in enumerate(xy)
    ]
    model = {"colonisation": 0.8, "dispersal": 400}
    land = read_landscape(**saved(tmp_path, patches=rows), years=6, settings=model)
    chance = 0.8 * np.exp(-np.linalg.norm(xy[:, None] - xy, axis=2) / 400)
    np.fill_diagonal(chance, 1 - dying)
    rng, is_open = np.random.default_rng(0), np.array([1, 1, 1, 0, 1], bool)
    occupied = np.tile(np.array([1, 0, 0, 1, 0], bool) & is_open, (200_000, 1))
    for _ in range(6):
        occupied = (rng.random(occupied.shape) > np.exp(occupied @ np.log1p(-chance))) & is_open
    plan = evaluate(land, ["1", "2", "4"])
    assert is_near(plan, occupied.sum(axis=1).mean())
    assert presenter_for(plan).shades(plan)[:5] == pytest.approx(occupied.mean(axis=0), abs=0.02)
    assert presenter_for(plan).shades(plan, year=0)[:5].tolist() == [1, 0, 0, 0, 0]


@pytest.mark.parametrize(("near", "length"), [(10, 5), (56, 8)])
def test_the_corridor_is_bought_as_soon_as_it_fits(tmp_path, near, length):
    """§5.7.4.3, with parcels at 1,500: rewards of 3 nearby, 1 along the corridor, 100 beyond."""
    bought = {"probability": 0, "cost": 1500}
    steps = ["s", *(f"c{n}" for n in range(length))]
    edges = [{"from": "s", "to": f"n{n}", **bought} for n in range(near)]
    edges += [{"from": a, "to": b, **bought} for a, b in itertools.pairwise(steps)]
    edges.append({"from": steps[-1], "to": "far", "probability": 1})
    worth = {f"n{n}": 3 for n in range(near)} | dict.fromkeys(steps[1:], 1) | {"far": 100}
    rewards = [{"source": "s", "target": node, "reward": value} for node, value in worth.items()]
    graph = graph_of(tmp_path, edges, rewards)
    frontier, greedy = solve(graph), solve(graph, method="greedy")
    for count in range(near + length + 1):
        best = 3 * count if count < length else 100 + length + 3 * (count - length)
        assert frontier.at_budget(1500 * count).value == best
    assert greedy.at_budget(1500 * length).value == 3 * length


def test_in_the_sample_a_corridor_matters():
    land = read_landscape(SAMPLE_STUDY)
    ours = solve(land, samples=64, budgets=[4e6]).at_budget(4e6)
    assert ours.value > 2 * solve(land, samples=64, method="greedy").at_budget(4e6).value


def test_repeated_samples_bound_the_optimum(tmp_path, cli):
    edges, rewards = networks.random_graph(5, nodes=6, count=10, actions=4)
    files = saved(tmp_path, edges=edges, rewards=rewards)
    costs = {edge["action"]: edge["cost"] for edge in edges if "action" in edge}
    plans = (plan for size in range(5) for plan in itertools.combinations(costs, size))
    best = max(exact_reward(edges, rewards, p) for p in plans if sum(map(costs.get, p)) <= 6)
    flags = ["--edges", files["edges"], "--rewards", files["rewards"], "--samples", 40]
    [plan] = cli("solve", *flags, "--budget", 6, "--replications", 12, "--json").json["plans"]
    assert best <= plan["statistical_bound"] < 1.15 * best
    assert plan["bound"] is None
    assert plan["interval"][0] < plan["value"] < plan["interval"][1]


def test_nethept(data):
    plan = solve(read_graph(edges=data / "nethept/NetHEPT.txt"), budgets=[50]).at_budget(50)
    assert len(plan.actions) == 50
    assert 1290 <= plan.interval[0] < 1298


def test_a_networkx_graph_and_its_graphml(tmp_path):
    star = nx.Graph()
    star.add_edges_from([("hub", leaf) for leaf in "abc"] + [("x", "y")], probability=0.5)
    nx.write_graphml(star, tmp_path / "star.graphml")
    for edges in (star, tmp_path / "star.graphml"):
        plan = solve(read_graph(edges=edges), budgets=[1]).at_budget(1)
        assert ids(plan) == {"hub"}
        assert is_near(plan, 2.5)


def test_patches_join_parcels_by_place_and_protected_land_is_free(tmp_path, write):
    squares = [shapely.box(x, 0, x + 100, 100) for x in (0, 100, 200)]
    parcels = {"id": ["P", "Q", "R"], "price": [None, 5, None], "protected": ["yes", "", ""]}
    gpd.GeoDataFrame(parcels, geometry=squares, crs=32633).to_file(tmp_path / "parcels.gpkg")
    spots = shapely.buffer(shapely.points([50, 120, 150, 250, 350], 50), 5)
    patches = gpd.GeoDataFrame(
        {"id": list("abcde"), "occupied": [1, 0, 0, 0, 0]}, geometry=spots, crs=32633
    )
    patches.to_crs(4326).to_file(tmp_path / "patches.geojson")
    land = read_landscape(
        patches=tmp_path / "patches.geojson",
        parcels=tmp_path / "parcels.gpkg",
        dispersal=write("d.csv", "from,to,probability\na,b,1\nb,c,1\nc,d,1\na,e,1\n"),
        settings={"extinction": 0},
    )
    frontier = solve(land)
    assert (frontier.baseline, frontier.total_cost, frontier.at_budget(99).value) == (1, 5, 3)
    assert [each.text for each in land.report.questions] == [
        "e lies in no parcel and is not protected, so can never be occupied."
    ]
    assert frontier.what_if(costs={"R": 1}).at_budget(6).value == 4
    for change in ({"costs": {"P": 1}}, {"lock_in": ["P"]}):
        with pytest.raises(InputError, match="is protected already"):
            frontier.what_if(**change)


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ("from,to,probability\na,b,1.4", "row 2, probability: 1.4 is not between"),
        ("from,to,probability\na,,0.4", "row 2, to: it is empty"),
        ("from,to,probability,probability_after\na,b,0.4,0.1", "below the probability before"),
        ("from,to,probability,action,cost\na,b,0,x,1\nb,a,0,x,2", "paid for once"),
        ("from,to,probability,cost\na,c,0,1", 'no node is called "b"'),
        ("from,to,probability\na,b,0.4", "can be improved"),
        ("from,to\na,b", "no column gives the probability"),
    ],
)
def test_a_bad_graph_names_the_cause(write, edges, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(edges=write("e.csv", edges), rewards=write("r.csv", "source,target\na,b"))


@pytest.mark.parametrize(
    ("patches", "cause"),
    [
        ("id,occupied,x,y\na,0,1,1", "nothing can spread"),
        ("id,occupied,x,y\na,maybe,1,1", "row 2, occupied: maybe is none of"),
        ("id,occupied,x,y\na,1,1,1\na,0,2,2", "more than once"),
        ("id,occupied\na,1", "has no coordinates"),
        ("id,occupied,x,y\na,1,,1", "the patch has no coordinates"),
    ],
)
def test_a_bad_landscape_names_the_cause(write, patches, cause):
    with pytest.raises(InputError, match=cause):
        read_landscape(patches=write("p.csv", patches))


def test_a_frontier_for_one_budget_still_answers_every_question(write):
    edges = write("e.csv", "from,to,probability,cost\na,b,0,10\nb,c,0,5")
    graph = read_graph(edges=edges, rewards=write("r.csv", "source,target,reward\na,c,100"))
    frontier = solve(graph, budgets=[5])
    plans = frontier.at_target(90), frontier.at_price(1), frontier.at_budget(15)
    assert [plan.value for plan in plans] == [100, 100, 100]
    assert frontier.curve()["budget"].tolist() == [0, 15]
    with pytest.raises(InputError, match="must be a number"):
        frontier.at_budget("10%")


GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="p" for="edge" attr.name="probability" attr.type="double"><default>1</default></key>
<graph edgedefault="directed"><node id="a"/><node id="b"/><node id="alone"/>
<edge source="a" target="b"/></graph></graphml>"""


@pytest.mark.parametrize(
    ("name", "text", "reached"),
    [
        ("g.graphml", GRAPHML, 3),
        ("g.txt", "from to probability\na b 1\nc d 1\nd e 1\n", 5),
        ("g.txt", "# made by hand\na b 0,0\nc d 1\n", 3),
    ],
)
def test_graphs_as_people_write_them(write, name, text, reached):
    assert solve(read_graph(edges=write(name, text))).at_budget(2).value == reached
