"""Bounds for known floods, against every plan as networkx values it."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from networks import link, saved

from river_explorer.engine import read_roads, solve

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

YEARS, CHANCES = (10, 100), (0.09, 0.01, 0.9)
SIDE, STATIONS, HOSPITAL, PENALTY = 4, (0, 3), 15, 40


def grid_town(folder, seed):
    """Streets on a grid, with six projects of two links each and two design standards for some.

    Returns the roads, and every plan's cost, total time and calls reached within 6 minutes.
    """
    rng, nodes = np.random.default_rng(seed), range(SIDE * SIDE)
    pairs = [(n, n + step) for n in nodes for step in (1, SIDE) if n + step < len(nodes)]
    pairs = [(a, b) for a, b in pairs if b - a > 1 or b % SIDE]
    links = [
        link(f"L{n}", *pair, int(rng.integers(0, 5)), oneway=0) for n, pair in enumerate(pairs)
    ]
    links.append(link("slip", 12, 3, 2, oneway=1))
    for n, at in enumerate(rng.permutation(len(pairs))[:12]):
        links[at]["crossing"] = f"P{n // 2}"
    sites = [f"P{n}" for n in range(6)]
    first = {site: int(rng.random() < 0.3) for site in sites}
    delay = {site: rng.choice([3, math.inf, math.inf]) for site in sites}
    floods = [
        {
            "flood": f"F{n}",
            "return_period": years,
            "id": site,
            "delay": 3 if delay[site] == 3 else "",
        }
        for n, years in enumerate(YEARS)
        for site in sites
        if first[site] <= n
    ]
    offers = {site: {"high": int(rng.integers(3, 8))} for site in sites}
    for site in sites[:2]:
        offers[site]["low"] = int(rng.integers(1, 3))
    actions = [
        {"id": site, "action": name, "cost": cost, "return_period": YEARS[name == "high"]}
        for site in sites
        for name, cost in offers[site].items()
    ]
    weight = rng.integers(1, 9, len(nodes))
    tables = {
        "calls": [{"node": n, "weight": weight[n], "penalty": PENALTY} for n in nodes],
        "stations": [{"node": n} for n in STATIONS],
        "hospitals": [{"node": HOSPITAL}],
    }
    roads = read_roads(
        **saved(folder, roads=links, floods=floods, crossing_actions=actions, **tables)
    )

    known = {}

    def fares(wet):
        if wet not in known:
            graph = nx.DiGraph()
            for each in links:
                time = each["time"] + (
                    delay[each["crossing"]] if each.get("crossing") in wet else 0
                )
                ways = [(each["from"], each["to"]), (each["to"], each["from"])]
                graph.add_edges_from(ways[: 2 - each["oneway"]], weight=time)
            there = nx.multi_source_dijkstra_path_length(graph, set(STATIONS))
            on = nx.single_source_dijkstra_path_length(graph.reverse(), HOSPITAL)
            legs = np.array([[leg[n] for n in nodes] for leg in (there, on)])
            known[wet] = weight @ legs.sum(axis=0).clip(max=PENALTY), weight @ (legs[0] <= 6)
        return known[wet]

    plans = {}
    for names in itertools.product(*([None, *offers[site]] for site in sites)):
        plan = {site: name for site, name in zip(sites, names, strict=True) if name}
        wet = [
            tuple(s for s in sites if first[s] <= n and plan.get(s) not in ("high", "low")[: 2 - n])
            for n in range(2)
        ]
        cost = sum(offers[site][name] for site, name in plan.items())
        plans[frozenset(plan.items())] = cost, *(CHANCES @ np.array([*map(fares, [*wet, ()])]))
    return roads, plans


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("within", [None, 6])
def test_from_no_plan_at_all_the_proof_finds_the_best(tmp_path, seed, within):
    roads, plans = grid_town(tmp_path, seed)
    frontier = solve(roads, within=within, budgets=[])
    cases = [
        (frontier, lambda plan: True),
        (frontier.with_rules("projects <= 2"), lambda plan: len(plan) <= 2),
        (
            frontier.what_if(lock_in={"P0": "low"}, lock_out=["P3"]),
            lambda plan: ("P0", "low") in plan and "P3" not in dict(plan),
        ),
    ]
    for (asked, allows), budget in itertools.product(cases, (4, 9, 15)):
        worths = [in_time if within else -time for plan, (cost, time, in_time) in plans.items()
                  if cost <= budget and allows(plan)]  # fmt: skip
        question, goal = asked.planner.question(budget), asked.model.goal
        for work in (0, 60, 1e5):
            found = asked.problem.proved(goal.sample, question, question.forced, work, math.inf)
            assert question.admits(found.chosen)
            assert found.bound >= max(worths) - 1e-9
        assert (goal.value(found.chosen), found.bound) == pytest.approx((max(worths),) * 2)


def test_a_plan_says_its_proof_under_rules_too(tmp_path, cli):
    roads, plans = grid_town(tmp_path, 3)
    best = min(time for plan, (cost, time, _) in plans.items() if 7 <= cost <= 9 and len(plan) < 3)
    plan = solve(roads).with_rules("cost >= 7", "projects <= 2").at_budget(9)
    assert (plan.value, plan.bound, plan.gap) == pytest.approx((best, best, 0))
    assert solve(roads, method="greedy").at_budget(9).bound is None
    files = [
        word
        for file in tmp_path.glob("*.csv")
        for word in (f"--{file.stem.replace('_', '-')}", file)
    ]
    assert "the best possible" in cli("solve", *files, "--budget", 9).stdout.casefold()


def test_a_first_look_reconnects_a_village_behind_many_closed_roads(tmp_path):
    """No road helps alone, and there are too many to trim back from all of them."""
    chain = [link(f"L{n}", n, n + 1, 1, survival=0, cost=1) for n in range(5)]
    idle = [link(f"X{n}", n % 6, 10 + n, 1, survival=0, cost=1) for n in range(250)]
    idle += [link(f"Y{n}", 10 + n, 10 + (n + 1) % 250, 3, survival=0, cost=1) for n in range(250)]
    trips = [{"origin": 0, "destination": 5}]
    roads = read_roads(**saved(tmp_path, roads=chain + idle, trips=trips))
    assert solve(roads, budgets=[]).first_look().at_budget(5).value == 5
