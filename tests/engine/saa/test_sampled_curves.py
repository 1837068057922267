import itertools

import networks
import numpy as np
import pytest
from networks import graph_of, link, roads_of, trained_worth

from river_explorer.engine import solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.saa import budgets, enumeration, greedy
from river_explorer.engine.saa.greedy import Limits

FULL_EFFORT = budgets._STEPS_FOR_GREEDY


def grid(folder, seed, side=4, risky=12):
    rng, node = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    pairs = [pair for rows in (node, node.T) for row in rows for pair in itertools.pairwise(row)]
    links = [link(f"L{at}", *pair, int(rng.integers(1, 6))) for at, pair in enumerate(pairs)]
    for at in rng.choice(len(links), risky, replace=False):
        links[at] |= {"survival": rng.choice([0.1, 0.3, 0.6]), "cost": int(rng.integers(10, 90))}
    trips = [
        {"origin": a, "destination": b, "penalty": 100}
        for a, b in zip(rng.integers(2, size=3 * side), rng.permutation(side**2), strict=False)
    ]
    return roads_of(folder, links, trips)


def graph(folder, seed, actions):
    edges, rewards = networks.random_graph(seed, nodes=14, count=30, actions=actions)
    price = np.random.default_rng(seed).integers(10, 90, actions)
    for edge in edges:
        edge |= {"cost": price[int(edge["action"][1:])]} if "action" in edge else {}
    return graph_of(folder, edges, rewards)


def gain(frontier, budget):
    plan = frontier.at_budget(budget)
    assert plan.cost <= budget
    return plan.gain


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize("seed", range(4))
def test_the_curve_is_never_below_greedy(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(budgets, "_STEPS_FOR_GREEDY", FULL_EFFORT)
    monkeypatch.setattr(budgets, "_ROUNDS", 0)  # With so poor a search, greedy's plans must do it.
    problem = grid(tmp_path, seed) if seed % 2 else graph(tmp_path, seed, 18)
    ours, theirs = (solve(problem, samples=16, method=name) for name in ("combined", "greedy"))
    change = {"lock_out": problem.ids[:1], "costs": {problem.ids[1]: 12.5}}
    for curve, baseline in ((ours, theirs), (ours.what_if(**change), theirs.what_if(**change))):
        for budget in np.geomspace(10, problem.total_cost, 30).round():
            assert gain(curve, budget) >= gain(baseline, budget) - 1e-9


def test_greedys_plans_are_found_for_every_budget(tmp_path):
    solver = solve(grid(tmp_path, 0), samples=8, budgets=[]).solver
    found = {p.tobytes() for p in enumeration.greedy_plans(solver.greedy(), np.inf, np.inf, False)}
    every = range(int(solver.problem.total_cost) + 1)
    assert {solver.plain_greedy(Limits(budget)).tobytes() for budget in every[::3]} <= found


@pytest.mark.parametrize("most", [3, 99])
def test_with_few_sites_every_plan_is_tried(tmp_path, most):
    frontier = solve(graph(tmp_path, 1, 7), samples=16, budgets=[])
    solver = frontier.solver
    plans = enumeration.best_plans(solver.greedy(), most)
    for budget in range(0, 350, 25):
        *_, best = (plan for plan in plans if solver.choices.cost[plan].sum() <= budget)
        expected = networks.best_by_brute_force(frontier, budget, most)
        assert solver.sample.worth(best) == pytest.approx(expected)


def test_the_curve_is_near_the_milp_between_the_solved_budgets(tmp_path):
    edges, rewards = networks.random_graph(4, nodes=16, count=26, actions=20)
    price = np.random.default_rng(0).integers(100, 900, 20)
    for edge in edges:
        edge["probability"] = 0 if "action" in edge else 1
        if "action" in edge:
            edge |= {"probability_after": 1, "cost": price[int(edge["action"][1:])]}
    problem = graph_of(tmp_path, edges, rewards)
    ours, best = solve(problem), solve(problem, method="milp")
    for budget in (*(ours.curve()["budget"][1:] - 1), 5_000):
        assert gain(ours, budget) >= 0.98 * gain(best, budget)


@pytest.mark.usefixtures("little_effort")
def test_a_first_look_changes_no_finished_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(budgets, "_STEPS_FOR_GREEDY", 1e7)
    curves = []
    for threads, looks in (("1", False), ("4", True)):
        monkeypatch.setenv("RIVER_EXPLORER_THREADS", threads)
        free = solve(grid(tmp_path, 2, side=12, risky=220), samples=12, budgets=[])
        must, banned = free.problem.ids[:2]
        locked = free.what_if(lock_in=[must], lock_out=[banned], costs={must: 7})
        for frontier in (locked, locked.refined(300), locked.at_most(4), free) * looks:
            look = frontier.first_look()
            assert (look.is_provisional, frontier.is_provisional) == (True, False)
            plan, table = look.at_budget(300), look.curve()
            assert plan.value == pytest.approx(table[table["budget"] <= 300]["value"].min())
            assert plan.cost <= 300 and plan.gain > 0  # noqa: PT018
            assert len(plan.actions) <= (frontier.most_projects or 300)
            quick = look.plan(300, Effort.AT_ONCE)
            assert quick.cost <= 300 and quick.gain >= 0.8 * plan.gain  # noqa: PT018
            if frontier is not free:
                assert (must, "reinforce", 7) in quick.actions
                assert banned not in {
                    project.id for project in look.plan(1e9, Effort.AT_ONCE).actions
                }
                assert (must, "reinforce", 7) in plan.actions
                assert banned not in {project.id for project in look.at_budget(1e9).actions}
        first = free.first_look() if looks else None
        curves.append([free.curve().to_dict(), locked.curve()["value"].tolist()])
        curves[-1][0].pop("bound")
        assert free.first_look() is free
    assert curves[0] == curves[1]
    for budget in (100, 300, 1_000, 3_000):
        assert gain(free, budget) >= gain(first, budget) - 1e-9
    assert gain(first, 1_000) >= 0.9 * gain(free, 1_000)


@pytest.mark.usefixtures("little_effort")
def test_a_large_curve_keeps_close_to_greedy_beyond_the_budgets_it_can_list(tmp_path, monkeypatch):
    monkeypatch.setattr(budgets, "_STEPS_FOR_GREEDY", 1)
    monkeypatch.setattr("river_explorer.engine.saa.solver._STEPS_FOR_GREEDY", 0)
    monkeypatch.setattr("river_explorer.engine.saa.solver._STEPS_A_PASS", 2e5)
    roads = grid(tmp_path, 2, side=12, risky=220)
    ours, rival = solve(roads), solve(roads, method="greedy")
    for budget in (100, 300, 1_000, 3_000):
        assert gain(ours, budget) >= 0.9 * gain(rival, budget)  # 0.8 with no run in batches.


def test_a_curve_on_disk_needs_no_first_look(tmp_path):
    roads = roads_of(tmp_path, *networks.random_roads(1))
    assert solve(roads, cache=True, samples=8, budgets=[]).first_look().is_provisional
    solve(roads, cache=True, samples=8)
    assert not solve(roads, cache=True, samples=8, budgets=[]).first_look().is_provisional


@pytest.mark.usefixtures("little_effort")
def test_a_heavy_problem_still_finds_a_corridor(tmp_path, monkeypatch):
    monkeypatch.setattr("river_explorer.engine.saa.solver._HEAVY", 0)
    failed = {"survival": 0.05, "cost": 1}
    links = [link(f"chain{n}", n, n + 1, 1, **failed) for n in range(8)]
    links += [link(f"decoy{n}", 0, f"d{n}", 1, **failed) for n in range(greedy.MANY_SITES + 9)]
    trips = [{"origin": 0, "destination": each["to"], "weight": 1} for each in links[8:]]
    roads = roads_of(tmp_path, links, [*trips, {"origin": 0, "destination": 8, "weight": 3}])
    ours = solve(roads, samples=40, budgets=[10])
    plan, other = ours.at_budget(10), solve(roads, samples=40, method="greedy").at_budget(10)
    assert sum(project.id.startswith("chain") for project in plan.actions) == 8
    assert trained_worth(ours, plan) > trained_worth(ours, other)


def test_remembered_times_are_the_very_same_as_fresh_ones(tmp_path):
    roads, rng = grid(tmp_path, 1, side=8, risky=90), np.random.default_rng(0)
    used, chosen = roads.draw_sample(5, (0,)), rng.random(90) < 0.3
    for how in rng.integers(3, size=40).tolist():
        chosen, sites = chosen ^ (rng.random(90) < 0.02), rng.permutation(90)[:3]
        again, afresh = (s.flips(chosen, sites, how) for s in (used, roads.draw_sample(5, (0,))))
        assert (again.worth, again.steps) == (afresh.worth, afresh.steps)
        assert again.changes.tolist() == afresh.changes.tolist()
