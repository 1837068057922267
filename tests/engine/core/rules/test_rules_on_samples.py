"""Roads and graphs under rules, against every plan on the same scenarios."""

import itertools

import numpy as np
import pytest
from networks import graph_of, random_graph, random_roads, roads_of

from river_explorer.engine import solve


@pytest.mark.parametrize("seed", range(4))
def test_sampled_plans_obey_and_are_near_the_best(seed, tmp_path):
    problem = (
        graph_of(tmp_path, *random_graph(seed))
        if seed % 2
        else roads_of(tmp_path, *random_roads(seed))
    )
    rules = "projects >= 3", "projects <= 1 where cost>=3"
    frontier = solve(problem, budgets=[9], samples=20).with_rules(rules)
    plan, worth, cost = frontier.at_budget(9), frontier.solver.sample.worth, problem.actions.cost
    obeying = [
        worth(problem.site_flags(np.array(some)))
        for size in range(3, len(cost) + 1)
        for some in map(list, itertools.combinations(range(len(cost)), size))
        if cost[some].sum() <= 9 and (cost[some] >= 3).sum() <= 1
    ]
    assert len(plan.actions) >= 3
    assert sum(project.cost >= 3 for project in plan.actions) <= 1
    assert (plan.cost <= 9, plan.bound) == (True, None)
    nothing = worth(np.zeros(len(problem), bool))
    assert worth(plan.chosen_sites) - nothing >= 0.95 * (max(obeying) - nothing) - 1e-9
    both = frontier.with_second_goal("projects", 0.5).at_budget(9)
    assert len(both.actions) >= len(plan.actions)
    assert worth(both.chosen_sites) - nothing >= 0.5 * (worth(plan.chosen_sites) - nothing) - 1e-9
    assert set(both.to_dataframe()["serves"]) <= {"second", "both"}
    halfway = (plan.value + plan.baseline) / 2
    cheapest, paying = frontier.at_target(halfway), frontier.at_price(1)
    assert cheapest.better_by(cheapest.value, halfway) >= -1e-9
    assert cheapest.cost <= plan.cost
    assert all(standing.holds for standing in [*cheapest.rules, *paying.rules])
