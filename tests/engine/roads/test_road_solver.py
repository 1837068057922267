import csv
import math

import networks
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import link, roads_of, trained_worth

from river_explorer.engine import InputError, compare, evaluate, phases, read_roads, solve

seeds = st.integers(0, 10**6)
ONE_TRIP = [{"origin": "a", "destination": "c", "penalty": 100}]


def ids(plan):
    return {project.id for project in plan.actions}


@given(seeds)
def test_each_scenario_has_networkxs_time_and_flips_agree(tmp_path_factory, seed):
    links, trips = networks.random_roads(seed)
    roads = roads_of(tmp_path_factory.mktemp("roads"), links, trips)
    sample, chosen = (
        roads.draw_sample(6, (seed,)),
        np.random.default_rng(seed).random(len(roads)) < 0.3,
    )
    site = roads.risks.site
    for lost, value in zip(sample._lost, sample.outcome(chosen).values, strict=True):
        extra = dict(zip(roads.ids[site], np.where(chosen[site], lost[1], lost[0]), strict=True))
        assert value == pytest.approx(networks.travel_time(links, trips, extra))
    networks.check_flips(sample, len(roads), seed)


@settings(max_examples=15)
@given(seeds, st.integers(1, 12), st.sampled_from([2, 99]))
def test_the_search_and_highs_match_brute_force(tmp_path_factory, seed, budget, most):
    roads = roads_of(tmp_path_factory.mktemp("roads"), *networks.random_roads(seed))
    for method in ("combined", "milp"):
        frontier = solve(roads, method=method, samples=8, seed=seed, budgets=[budget]).at_most(most)
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert len(plan.actions) <= most
        best = networks.best_by_brute_force(frontier, budget, most)
        assert trained_worth(frontier, plan) == pytest.approx(best)


@pytest.mark.parametrize(
    ("first", "second", "fixed", "expected"),
    [
        ({"survival": 0.5}, {"survival": 0.5}, [], 0.25 * 3 + 0.75 * 100),
        ({"survival": 0.5, "group": "g"}, {"survival": 0.8, "group": "g"}, [], 0.5 * 3 + 0.5 * 100),
        ({"survival": 0.5, "crossing": "X"}, {"survival": 0.5, "crossing": "X"}, [], 51.5),
        ({"survival": 0.5, "crossing": "X"}, {"survival": 0.5, "crossing": "X"}, ["X"], 3),
        ({"survival": 0.5, "action": "X"}, {"survival": 0.5, "action": "X"}, [], 75.75),
        ({"survival": 0.5, "delay": 10}, {}, [], 8),
        ({"survival": 0.5, "delayed": 0.3, "delay": 10}, {}, [], 1.5 + 0.3 * 13 + 20),
        ({"survival": 0.2, "survival_after": 0.9}, {}, ["1"], 0.9 * 3 + 10),
    ],
)
def test_the_model_by_hand(tmp_path, first, second, fixed, expected):
    roads = roads_of(
        tmp_path, [link(1, "a", "b", 1, **first), link(2, "b", "c", 2, **second)], ONE_TRIP
    )
    low, high = evaluate(roads, fixed).interval
    assert abs((low + high) / 2 - expected) <= high - low < 1.5


def test_the_users_own_floods_give_exact_values(tmp_path):
    links = [link(1, "a", "b", 1, cost=2), link(2, "b", "c", 2, cost=3), link(3, "a", "c", 9)]
    floods = [
        {"flood": "big", "probability": 0.1, "id": 1},
        {"flood": "big", "id": 3},
        {"flood": "small", "probability": 0.4, "id": 2, "delay": 5},
    ]
    frontier = solve(roads_of(tmp_path, links, ONE_TRIP, floods=floods))
    assert frontier.baseline == pytest.approx(0.1 * 100 + 0.4 * 8 + 0.5 * 3)
    plan = frontier.at_budget(2)
    assert (ids(plan), *plan.interval) == ({"1"}, pytest.approx(5), pytest.approx(5))
    assert solve(frontier.problem, method="milp").at_budget(2).gap == pytest.approx(0, abs=1e-9)
    floods[0]["probability"] = 0.7
    with pytest.raises(InputError, match=r"add up to 1\.1"):
        roads_of(tmp_path, links, ONE_TRIP, floods=floods)


def chain_and_decoys(folder, length, decoys):
    """§6.6.3.3: all has failed, and the trip that matters lies beyond a whole chain."""
    failed = {"survival": 0, "cost": 1}
    links = [link(f"chain{n}", n, n + 1, 1, **failed) for n in range(length)]
    links += [link(f"decoy{n}", 0, f"d{n}", 1, **failed) for n in range(decoys)]
    trips = [{"origin": 0, "destination": f"d{n}", "weight": 1} for n in range(decoys)]
    return roads_of(folder, links, [*trips, {"origin": 0, "destination": length, "weight": 3}])


@pytest.mark.parametrize(("length", "decoys"), [(5, 8), (12, 150)])
def test_a_chain_that_greedy_cannot_see(tmp_path, length, decoys):
    roads = chain_and_decoys(tmp_path, length, decoys)
    for budget in (length - 1, length, length + 2):
        best = 14 * (budget if budget < length else 3 * length + budget - length)
        assert solve(roads, budgets=[budget]).at_budget(budget).gain == best
        assert solve(roads, method="greedy").at_budget(budget).gain == 14 * budget
    assert solve(roads).at_budget(length).gain == 14 * 3 * length


def test_the_primal_dual_alone_buys_a_chain(tmp_path):
    plan = solve(chain_and_decoys(tmp_path, 5, 0), method="primal-dual").at_budget(5)
    assert ids(plan) == {f"chain{n}" for n in range(5)}


@pytest.fixture(scope="module")
def istanbul(data):
    folder = data / "istanbul"
    return solve(read_roads(roads=folder / "links.csv", trips=folder / "trips.csv"))


def test_istanbul_is_within_half_a_percent_of_the_optimum(istanbul, data):
    links, trips = (
        list(csv.DictReader((data / f"istanbul/{name}.csv").read_text().splitlines()))
        for name in ("links", "trips")
    )
    assert networks.expected_time(links, trips, ()) == pytest.approx(330.3227, abs=1e-4)
    for budget, optimum in ((1164, 204.0817), (2328, 118.8341), (3492, 76.5491)):
        for frontier in (istanbul, solve(istanbul.problem, budgets=[budget], seed=1)):
            plan = frontier.at_budget(budget)
            exact = networks.expected_time(links, trips, ids(plan))
            assert plan.cost <= budget
            assert optimum - 1e-4 <= exact <= 1.005 * optimum
            assert abs(plan.value - exact) < plan.interval[1] - plan.interval[0]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    links, trips = networks.random_roads(3, nodes=100, risky=65)
    trips += [{"origin": 0, "destination": end, "penalty": 200} for end in range(1, 100, 4)]
    return solve(roads_of(tmp_path_factory.mktemp("town"), links, trips), samples=16)


def test_the_curve_never_gets_worse_and_a_refinement_never_does(town):
    budgets = np.linspace(0, town.total_cost / 3, 60)
    plans = [town.at_budget(budget) for budget in budgets]
    assert all(plan.cost <= budget for plan, budget in zip(plans, budgets, strict=True))
    assert (np.diff([plan.value for plan in plans]) <= 0).all()
    assert plans[-1].value < plans[5].value < town.baseline == plans[0].value
    assert town.refined(budgets[7]).at_budget(budgets[7]).value <= plans[7].value
    row = town.curve().iloc[9]
    assert town.at_budget(row["budget"]).value == pytest.approx(row["value"])
    assert town.at_target(row["value"]).cost == row["budget"]
    assert town.at_price(0).cost == 0 < town.at_price(1).cost


def test_it_does_at_least_as_well_as_the_baselines(town):
    ours = solve(town.problem, samples=16, budgets=[25])
    for method in ("greedy", "primal-dual", "ranking"):
        theirs = solve(town.problem, samples=16, method=method).at_budget(25)
        assert theirs.cost <= 25
        assert trained_worth(ours, ours.at_budget(25)) >= trained_worth(ours, theirs)


@pytest.mark.usefixtures("little_effort")
def test_one_seed_gives_one_answer_on_any_number_of_threads(tmp_path, monkeypatch):
    links, trips = networks.random_roads(3, nodes=100, risky=65)
    answers = []
    for threads, seed in (("1", 0), ("5", 0), ("5", 1)):
        monkeypatch.setenv("RIVER_EXPLORER_THREADS", threads)
        frontier = solve(roads_of(tmp_path, links, trips), samples=200, seed=seed, budgets=[4, 9])
        answers.append([frontier.at_budget(budget).to_dict() for budget in (4, 9)])
    assert answers[0] == answers[1] != answers[2]


@pytest.mark.usefixtures("little_effort")
def test_locks_edits_and_phases(town):
    free = town.at_budget(20)
    dropped, idle = free.actions[0].id, next(k for k in town.problem.ids if k not in ids(free))
    locked = town.what_if(lock_out=[dropped], lock_in=[idle], costs={idle: 7})
    plan = locked.at_budget(20)
    assert (idle, "reinforce", 7) in plan.actions
    assert plan.cost <= 20
    assert compare(free, plan).set_index("id")["change"][dropped] == "left"
    with pytest.raises(InputError, match="need a budget of 7"):
        locked.at_budget(6)
    assert len(town.at_most(3).at_budget(math.inf).actions) == 3
    first, second = phases(town, [5, 10])
    assert ids(first.plan) < ids(second.plan)


def test_a_cached_curve_answers_as_the_solved_one_did(tmp_path, monkeypatch):
    roads = roads_of(tmp_path, *networks.random_roads(1))
    solved = solve(roads, cache=True, samples=20)
    monkeypatch.delattr("river_explorer.engine.saa.budgets.Budgets._solved")
    again = solve(roads, cache=True, samples=20)
    assert again.curve().equals(solved.curve())
    assert again.at_budget(6).actions == solved.at_budget(6).actions != []


def test_a_plan_needs_a_flag_for_every_switch(tmp_path):
    links = [link(name, *ends, 1, survival=0.5) for name, ends in (("1", "ab"), ("2", "bc"))]
    roads = roads_of(tmp_path, links, ONE_TRIP)
    for count in (0, 1, 3):
        with pytest.raises(ValueError, match=f"each of 2 switches, not {count}"):
            roads.draw_sample(2, (0,)).outcome(np.ones(count, bool))
