from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from rivers import SHAPES, every_plan, random_river, upstream_value

from river_explorer.engine import InputError, evaluate, read_river, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.whatif.metrics import barrier_metrics


def by_networkx(river, amount):
    """Upstream, downstream, gain, total upstream and blocking barriers below, by id."""
    tree = nx.DiGraph((int(below), row) for row, below in enumerate(river.downstream))
    stops = np.minimum(river.passability, river.passability_down).min(axis=1) < 1
    joined = nx.Graph((below, row) for below, row in tree.edges if not stops[row])
    joined.add_nodes_from(tree)
    joined.remove_node(-1)
    found = {}
    for row in np.flatnonzero(river.is_barrier).tolist():
        below = int(river.downstream[row])
        cut = nx.restricted_view(joined, [], [(below, row)])
        up = amount[list(nx.node_connected_component(cut, row))].sum()
        down = amount[list(nx.node_connected_component(cut, below))].sum() if below >= 0 else 0
        blocking = stops[list(nx.ancestors(tree, row) - {-1})].sum()
        gain = (min(up, down) if blocking else up) * stops[row]
        total = amount[[row, *nx.descendants(tree, row)]].sum()
        found[river.ids[row]] = (up, down, gain, total, blocking)
    return pd.DataFrame(found).T


def check_networks(river, table, ending, amount):
    wanted = by_networkx(river, amount)
    names = [f"{n}_{ending}" for n in ("upstream", "downstream", "gain", "total_upstream")]
    assert sorted(table.id) == sorted(wanted.index)
    ours = table.set_index("id").loc[wanted.index, [*names, "blocking_below"]]
    np.testing.assert_allclose(ours.to_numpy(float), wanted, atol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_networks_match_networkx_and_lengths_stay_lengths(shape):
    for seed in range(4):
        river = random_river(seed, 60, shape)
        km = np.random.default_rng(seed).uniform(0, 9, len(river))
        labels = replace(river.labels, length_unit="mi")
        river = replace(river, sites=river.sites.assign(region_km=km), labels=labels)
        table = barrier_metrics(solve(river))
        check_networks(river, table, "miles", km / 1.609344)
        check_networks(river, table, "habitat", river.habitat[:, 0])


def test_deerfield_matches_networkx_on_its_lines(deerfield):
    table, streams = (
        barrier_metrics(solve(deerfield)).set_index("id", drop=False),
        deerfield.streams,
    )
    check_networks(deerfield, table, "km", deerfield.habitat[:, 0])
    graph, nodes_of = nx.MultiGraph(), {}
    for line, region in zip(streams.lines, streams.region, strict=True):
        ends = list(map(tuple, shapely.get_coordinates(line)[[0, -1]].round(7)))
        graph.add_edge(*ends, weight=Geod(ellps="WGS84").geometry_length(line) / 1000)
        nodes_of.setdefault(deerfield.ids[region], []).extend(ends)
    mouth = deerfield.sites[["lon", "lat"]].to_numpy()[0]
    start = min(graph, key=lambda node: np.hypot(*(node - mouth)))
    away = nx.single_source_dijkstra_path_length(graph, start)
    wanted = pd.Series({key: min(map(away.get, nodes)) for key, nodes in nodes_of.items()})
    wanted = wanted[wanted.index.isin(table.index)]
    assert len(wanted) > 1500
    np.testing.assert_allclose(table.to_mouth_km[wanted.index], wanted, rtol=2e-3)


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
def test_gains_are_those_of_scored_lists(objective):
    river = random_river(3, 25, species=2, two_way=True)
    top = river.ids[np.argsort(-river.subtree_size)[1]]
    frontier = solve(river, objective=objective).above(top)
    plan = frontier.at_budget(frontier.total_cost / 3)
    table = barrier_metrics(frontier, plan).dropna(subset="cost")
    planned = {project.id: project.action for project in plan.actions}
    assert set(table.id[table.in_plan]) == set(planned) != set()

    def value(projects):
        return evaluate(river, projects, objective=objective, above=top).value

    for row in table.itertuples():
        own, others = {row.id: row.action}, {k: v for k, v in planned.items() if k != row.id}
        assert row.gain_alone == pytest.approx(value(own) - value({}), abs=1e-9)
        assert row.adds_to_plan == pytest.approx(value(others | own) - value(others), abs=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_least_budget_is_that_of_enumeration(shape):
    river = random_river(5, 8, shape)
    plans = every_plan(river).sort_values(["cost", "value"], ascending=[True, False])
    best = plans[plans.value > plans.value.cummax().shift(fill_value=-1) + 1e-12]
    assert best.value.iloc[0] >= upstream_value(river, [])
    wanted = {}
    for plan in best.itertuples():
        for key in river.ids[river.actions.site[plan.actions]]:
            wanted.setdefault(key, plan.cost)
    ours = barrier_metrics(solve(river, exact=True)).set_index("id").least_budget.dropna()
    assert ours.to_dict() == pytest.approx(wanted)


@pytest.mark.parametrize(("shape", "size"), [("tree", 150), ("chain", 450)])
def test_least_budget_is_that_of_each_plan_on_the_curve(shape, size):
    river = random_river(1, size, shape)
    river = replace(river, passability=np.maximum(river.passability, 0.9))
    after = np.ones_like(river.actions.passability)
    river = replace(river, actions=replace(river.actions, passability=after))
    must, cannot = river.ids[river.actions.site[[9, 20]]]
    locked = solve(river).what_if(lock_in=[must], lock_out=[cannot])
    for frontier in (locked, locked.above(river.ids[2])):
        wanted = {}
        for budget in frontier.curve().budget:
            for row in np.flatnonzero(frontier.plan(budget, Effort.QUICK).chosen_sites):
                wanted.setdefault(river.ids[row], budget)
        ours = barrier_metrics(frontier).set_index("id").least_budget.dropna()
        assert ours.to_dict() == pytest.approx(wanted)


def test_a_table_has_habitat_but_no_lengths(small_table):
    frontier = solve(read_river(barriers=small_table))
    table = barrier_metrics(frontier).set_index("id")
    assert table.filter(like="_km").isna().all(axis=None)
    assert table.loc["C", ["gain_habitat", "barriers_below", "owner"]].tolist() == [0.9, 2, "Town"]
    assert barrier_metrics(frontier.at_most(1)).set_index("id").least_budget.dropna().to_dict() == {
        "F": 50,
        "E": 100,
        "B": 120,
        "A": 250,
    }
    with pytest.raises(InputError, match="another study"):
        barrier_metrics(frontier, frontier.above("B").at_budget(200))
