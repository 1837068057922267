"""Resident fish (ch. 4)."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import expect
from rivers import SHAPES, best_value, every_plan, random_river, rows_in_play

from river_explorer.engine import InputError, evaluate, read_river, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.river import methods
from river_explorer.engine.river.rdpb.tables import TableSizes

seeds, shapes = st.integers(0, 10**6), st.sampled_from(SHAPES)


def connectivity(river, chosen, top=None):
    """Multiply passabilities along every path that networkx finds."""
    up, down = river.passability.copy(), river.passability_down.copy()
    for action in chosen:
        row = river.actions.site[action]
        up[row], down[row] = (
            river.actions.passability[action],
            river.actions.passability_down[action],
        )
    rows = rows_in_play(river, top)
    graph = nx.empty_graph(rows, nx.DiGraph)
    for row in rows:
        if (below := river.downstream[row]) in graph:
            graph.add_edges_from([(below, row, {"p": up[row]}), (row, below, {"p": down[row]})])
    total = 0
    for start in rows:
        chance = {start: 1}
        for here, there in nx.bfs_edges(graph, start):
            chance[there] = chance[here] * graph[here][there]["p"]
        total += river.habitat[start] * sum(p * river.habitat[end] for end, p in chance.items())
    squared = river.habitat[rows].sum(axis=0) ** 2
    return np.average(100 * total / np.where(squared > 0, squared, 1), weights=river.weights)


def resident(river, **options):
    return solve(river, objective="connectivity", **options)


@given(seeds, st.integers(1, 7), shapes, st.integers(1, 2), st.booleans(), st.data())
def test_small_rivers_against_brute_force(seed, size, shape, species, asymmetric, data):
    river = random_river(seed, size, shape, species=species, two_way=asymmetric)
    top = data.draw(st.none() | st.integers(0, size - 1))
    plans, frontier = every_plan(river, top, connectivity), resident(river)
    frontier = frontier if top is None else frontier.above(river.ids[top])
    if len(river.actions) and data.draw(st.booleans()):
        row = data.draw(st.sampled_from(river.actions.site.tolist()))
        frontier = frontier.what_if(lock_out=[river.ids[row]]).at_most(2)
        plans = plans[[row not in river.actions.site[p] and len(p) <= 2 for p in plans.actions]]
    for budget in frontier.total_cost * np.array([0, 0.1, 0.3, 0.6, 1.01]):
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert plan.value == pytest.approx(best_value(plans, budget))
        assert plan.gap == 0
    target = 0.999 * plans.value.mean()
    assert frontier.at_target(target).cost == pytest.approx(plans.cost[plans.value >= target].min())


@pytest.mark.parametrize("shape", SHAPES)
def test_binned_tables_and_epsilon_against_the_exact_ones(shape, monkeypatch):
    monkeypatch.setattr(methods, "usual_sizes", lambda river: TableSizes(0, 0, bin_bits=6))
    for seed in range(3):
        river = random_river(seed, 26, shape, two_way=True)
        exact, binned, rounded = (
            resident(river, exact=True),
            resident(river),
            resident(river, epsilon=0.2),
        )
        for budget in river.total_cost * np.linspace(0, 1, 12) ** 2:
            best = exact.at_budget(budget).value
            assert binned.at_budget(budget).value >= 0.998 * best
            assert binned.plan(budget, Effort.QUICK).bound is None
            assert binned.at_budget(budget).bound >= best * (1 - 1e-9)
            plan = rounded.at_budget(budget)
            assert 0.8 * best <= plan.value <= best * (1 + 1e-12) <= plan.bound * (1 + 1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_never_worse_than_greedy(shape, monkeypatch):
    monkeypatch.setattr(methods, "usual_sizes", lambda river: TableSizes(0, 0, bin_bits=1))
    river = random_river(7, 150, shape, two_way=True)
    ours, greedy = resident(river), resident(river, method="greedy")
    for budget in river.total_cost * np.linspace(0, 1, 40) ** 2:
        assert ours.at_budget(budget).value >= greedy.at_budget(budget).value - 1e-9


def test_what_cannot_be_proven_is_refused():
    river = random_river(1, 300, two_way=True)
    frontier = resident(river, exact=True)
    with pytest.raises(InputError, match="too large to guarantee"):
        frontier.at_budget(100)
    top = list(river.subtree_size).index(6)
    plan = frontier.above(river.ids[top]).at_budget(60)
    assert plan.value == pytest.approx(best_value(every_plan(river, top, connectivity), 60))
    assert plan.gap == 0
    with pytest.raises(InputError, match="only for the upstream objective"):
        resident(river, method="milp")


def test_separate_systems_share_a_budget_but_no_fish(cli, write):
    table = "id,downstream_id,habitat,passability,passability_down,cost\n"
    table += "m,,1,1,,\na,m,1,0,0.5,5\nn,,1,0.3,,1\nb,n,1,0,,5\n"
    flags = ["--barriers", write("t.csv", table), "--objective", "connectivity", "--json"]
    result = cli("solve", *flags, "--budget", "6,11").json
    assert result["baseline"] == pytest.approx(100 * 4.5 / 16)
    assert [plan["value"] for plan in result["plans"]] == pytest.approx([100 * 6.5 / 16, 50])
    assert result["plans"][1]["scores"] == pytest.approx({"connectivity": 50, "upstream": 2.6})


def test_fipex_and_dci(data, tmp_path):
    def score(river):
        return evaluate(river, [], objective="connectivity").value

    assert score(read_river(barriers=data / "mersey/table.csv")) == pytest.approx(
        26.2570796703119, abs=1e-9
    )
    net = data / "yamaska/yamaska_net.gpkg"
    nodes, edges = gpd.read_file(net, layer="nodes"), gpd.read_file(net, layer="edges")
    # dci counts each edge with the node at its upper end, even when that node is a barrier.
    table = nodes.merge(edges, how="left", left_on="node", right_on="from")
    table = table[["node", "to", "riv_length", "pass_1"]].fillna({"riv_length": 0, "pass_1": 1})
    table.to_csv(
        tmp_path / "t.csv", header=["id", "downstream_id", "habitat", "passability"], index=False
    )
    river = read_river(barriers=tmp_path / "t.csv")
    assert score(river) == pytest.approx(55.9457980804545, abs=1e-9)


def test_deerfield(deerfield):
    frontier = resident(deerfield)
    best_known = {
        0: 4.30,
        100: 6.22,
        500: 13.75,
        1000: 20.91,
        2000: 31.95,
        5000: 49.52,
        10000: 68.25,
    }
    for budget, value in best_known.items():
        assert frontier.at_budget(budget).value >= 0.995 * value


def test_the_switch_in_the_dashboard(open_tab, small_table):
    river = read_river(barriers=small_table)
    tab, plan = open_tab(solve(river)), resident(river).at_budget(200)
    tab.type_budget(200)
    before = tab.picture()
    tab.press("Resident fish")
    expect(tab.page.locator("#figure-value")).to_have_text(f"{plan.value:.3g}")
    expect(tab.page.locator("#figure-other")).to_contain_text(
        f"Sea-run fish: {plan.scores['upstream']:.3g}"
    )
    expect(tab.page.locator("#legend-title")).to_contain_text("connects")
    assert tab.picture() != before
    exported = pd.read_csv(tab.export("CSV").path())
    assert set(exported.id) == {project.id for project in plan.actions}

    tab.page.locator(".ag-row[row-id='B'] [col-id='id']").click()
    tab.press("Plan this tributary")
    tab.press("What if…")
    tab.page.click("summary:has-text('A target')")
    tab.page.get_by_label("The cheapest way to reach").fill("99")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#amount")).to_have_value("70")
    tab.press("Sea-run fish")
    expect(tab.page.locator("#figure-projects")).to_have_text("0 projects")
    expect(tab.page.locator("#amount")).to_have_value("70")
