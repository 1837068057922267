"""Small road and graph problems, and their exact values by networkx."""

import csv
import itertools
import math

import networkx as nx
import numpy as np
from shapely import LineString, Point

from river_explorer.engine import read_graph, read_roads


def saved(folder, **tables):
    """Each table is a list of dicts."""
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
    return {name: folder / f"{name}.csv" for name in tables}


def link(name, start, end, time, **more):
    return {"id": name, "from": start, "to": end, "time": time, **more}


def way(*points, **tags):
    return LineString(points), {"maxspeed": "60", **tags}


def spot(x, y, **columns):
    return Point(x, y), columns


def random_roads(seed, nodes=14, risky=7):
    """Links, with one-way streets, ties, zero times and delays; and trips."""
    rng = np.random.default_rng(seed)
    pairs = [(at, int(rng.integers(at))) for at in range(1, nodes)]
    pairs += [tuple(rng.choice(nodes, 2, replace=False).tolist()) for _ in range(nodes // 2)]
    links = [
        link(
            f"L{at}", *pair, int(rng.integers(0, 6)), oneway=int(at >= nodes and rng.random() < 0.5)
        )
        for at, pair in enumerate(pairs)
    ]
    for at in rng.choice(len(links), risky, replace=False):
        links[at] |= {"survival": rng.choice([0, 0.3, 0.6]), "cost": int(rng.integers(1, 6))}
        links[at] |= {"delayed": 0.2, "delay": 4} if rng.random() < 0.3 else {}
    trips = [
        {"origin": a, "destination": b, "weight": int(rng.integers(1, 4)), "penalty": 60}
        for a, b in rng.integers(nodes, size=(5, 2)).tolist()
    ]
    return links, trips


def travel_time(links, trips, extra):
    """`extra` is the time lost, by link id."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(end for each in links for end in (each["from"], each["to"]))
    for each in links:
        time = float(each["time"]) + extra.get(each["id"], 0)
        ways = [(each["from"], each["to"]), (each["to"], each["from"])]
        for way in ways[: 0 if math.isinf(time) else 1 if each.get("oneway") else 2]:
            graph.add_edge(*way, weight=time)
    total = 0
    for trip in trips:
        times = nx.single_source_dijkstra_path_length(graph, trip["origin"])
        time = min(times.get(trip["destination"], math.inf), float(trip["penalty"]))
        total += trip.get("weight", 1) * time
    return total


def expected_time(links, trips, fixed):
    """Branches only on the links that each trip's best hope still uses."""

    def expected(trip, decided):
        graph = nx.MultiGraph()
        graph.add_nodes_from((trip["origin"], trip["destination"]))
        for each in links:
            if decided.get(each["id"], True):
                graph.add_edge(each["from"], each["to"], weight=float(each["time"]), link=each)
        try:
            time, path = nx.single_source_dijkstra(graph, trip["origin"], trip["destination"])
        except nx.NetworkXNoPath:
            return float(trip["penalty"])
        for step in itertools.pairwise(path):
            each = min(graph[step[0]][step[1]].values(), key=lambda edge: edge["weight"])["link"]
            if each["id"] not in decided:
                survival = float(each["survival"])
                return sum(
                    chance * expected(trip, decided | {each["id"]: state})
                    for state, chance in ((True, survival), (False, 1 - survival))
                )
        return time

    return sum(expected(trip, dict.fromkeys(fixed, True)) for trip in trips)


def roads_of(folder, links, trips, **more):
    return read_roads(**saved(folder, roads=links, trips=trips, **more))


def random_graph(seed, nodes=10, count=24, actions=9):
    """Edges, with cycles and shared actions; and rewards from two sources."""
    rng = np.random.default_rng(seed)
    costs, edges = rng.integers(1, 6, actions).tolist(), []
    for at in range(count):
        start, end = (
            (at, int(rng.integers(nodes))) if at < nodes else rng.integers(nodes, size=2).tolist()
        )
        edges.append({"from": end, "to": start, "probability": rng.choice([0, 0, 0.2, 0.5])})
        if at < actions or rng.random() < 0.5:
            action = at if at < actions else int(rng.integers(actions))
            after = rng.choice([0.7, 1])
            edges[-1] |= {"probability_after": after, "action": f"A{action}", "cost": costs[action]}
    rewards = [
        {"source": source, "target": target, "reward": int(rng.integers(1, 9))}
        for source in (0, 1)
        for target in rng.choice(nodes, 5, replace=False).tolist()
    ]
    return edges, rewards


def graph_of(folder, edges, rewards=None):
    return read_graph(**saved(folder, edges=edges, **({"rewards": rewards} if rewards else {})))


def flags_of(problem, ids):
    return np.isin(problem.ids, list(ids))


def trained_worth(frontier, plan):
    return frontier.solver.sample.worth(flags_of(plan.problem, [p.id for p in plan.actions]))


def best_by_brute_force(frontier, budget, most=math.inf):
    """On the frontier's own training scenarios."""
    sample, (cost, forced, free) = frontier.solver.sample, frontier.solver.choices
    plans = []
    for picks in itertools.product((False, True), repeat=free.sum()):
        chosen = forced.copy()
        chosen[free] = picks
        plans += [chosen] * bool(cost[chosen].sum() <= budget and chosen.sum() <= most)
    return max(map(sample.worth, plans))


def check_flips(sample, sites, seed):
    """Every way of flipping agrees with valuing each plan afresh."""
    rng = np.random.default_rng(seed)
    chosen, order = rng.random(sites) < 0.5, rng.permutation(sites)
    alone = [sample.worth(chosen ^ (np.arange(sites) == site)) for site in order]
    assert np.allclose(sample.flips(chosen, order).changes, np.array(alone) - sample.worth(chosen))
    in_turn = [sample.worth(chosen ^ np.isin(range(sites), order[:n])) for n in range(sites + 1)]
    assert np.allclose(sample.flips(chosen, order, 1).changes, np.diff(in_turn))
    needless = order[chosen[order]][sample.flips(chosen, order[chosen[order]], 2).changes == 0]
    assert np.isclose(sample.worth(chosen & ~np.isin(range(sites), needless)), sample.worth(chosen))
