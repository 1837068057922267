"""The search under rules on rivers too large for HiGHS to settle at once. Nothing here is timed."""

import itertools
import math
import time
from dataclasses import replace

import numpy as np
import pytest
from rivers import random_river

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.answering import planner
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.core.rules import search
from river_explorer.engine.core.rules.question import Found
from river_explorer.engine.river.hulls.options import by_option
from river_explorer.engine.river.rules.mixes import SpeciesMix
from river_explorer.engine.runtime import highs


def in_towns(seed, size, species=1, **columns):
    river = random_river(seed, size, species=species)
    town = [f"T{row * 8 // size}" for row in range(size)]
    return replace(river, user_columns=river.user_columns.assign(town=town, **columns))


@pytest.mark.parametrize("seed", range(4))
def test_the_local_search_keeps_every_kind_of_limit_and_comes_near_the_best(seed):
    river = in_towns(seed, 40, species=2)
    can_be_fixed = np.unique(river.actions.site)
    bundle = np.full(len(river), "", object)
    bundle[can_be_fixed[3:9]] = list("xyxyxy")
    river = replace(river, user_columns=river.user_columns.assign(bundle=bundle))
    budget, plain = river.total_cost / 3, solve(river, budgets=())
    low, high = (plain.at_budget(b).species_values["s1"] for b in (0, budget))
    rules = ["projects <= 3 per town", "projects >= 6", f"s1 <= {(low + 3 * high) / 4:.3f}"]
    frontier = plain.with_rules(rules).what_if(lock_out=river.ids[can_be_fixed[-1:]])
    question, best = frontier.planner.question(budget), frontier.at_budget(budget)
    assert question.bundle is not None
    prices = np.zeros(len(question.floors) + len(question.limits.most))
    local_search = question.goal.local_search(question)
    plans = [local_search(question.forced, prices, 50_000, each) for each in (1, 2, 3, 1)]
    assert all(map(question.admits, plans))
    assert plans[0].tolist() == plans[-1].tolist()
    assert best.value - 0.1 * best.gain <= max(map(question.goal.value, plans)) <= best.bound + 1e-9


@pytest.mark.parametrize("weights", [(1, -0.7), (1, 2, -1.5), (2, -0.4, -0.6)])
@pytest.mark.parametrize("shape", ["tree", "chain", "forest"])
def test_the_grid_bounds_the_best_surplus_of_wanted_and_unwanted_species(weights, shape):
    for seed in range(5):
        river = random_river(seed, 25, shape, species=len(weights))
        cost = by_option(river, np.where(np.arange(len(river.actions)) % 7, 1, np.inf))
        cost *= by_option(river, river.actions.cost / 100 - 0.01)
        cost[np.isinf(cost)] = np.inf
        mix = SpeciesMix(river, list(range(len(weights))))
        exact, _ = mix.best_at(cost, np.array(weights, float))
        assert mix.is_exact
        mix.is_exact = False
        bound, plan = mix.best_at(cost, np.array(weights, float))
        assert exact - 1e-9 <= bound < np.inf
        assert np.isfinite(cost[plan]).all()


def test_the_answer_is_the_same_on_a_machine_that_is_all_but_stopped(monkeypatch):
    river, ends, best = in_towns(0, 150, species=2), [], highs.Highs.best

    def answered():
        frontier = solve(river, budgets=()).with_rules(["cost <= 40 per town", "projects >= 25"])
        plans = [frontier.plan(250, effort) for effort in (Effort.QUICK, Effort.FINISHED)]
        return [(plan.chosen.tolist(), plan.bound) for plan in plans]

    usual, hours = answered(), itertools.count(time.time(), 3600)
    monkeypatch.setattr(highs.Highs, "best", lambda self, end: ends.append(end) or best(self, end))
    monkeypatch.setattr(time, "time", lambda: next(hours))
    assert answered() == usual
    assert set(ends) == {math.inf}


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
@pytest.mark.parametrize("is_search_poor", [False, True])
def test_no_plainer_plan_that_meets_the_rules_is_better(objective, is_search_poor, monkeypatch):
    river = in_towns(1, 70)
    plain, budget = solve(river, objective=objective, budgets=()), river.total_cost / 3
    cheaper = [plain.at_budget(budget * eighths / 8) for eighths in range(1, 8)]
    spending = cheaper[3].to_dataframe().groupby("town")["cost"].sum().max()
    ruled = plain.with_rules(f"cost <= {spending + 0.01:.2f} per town")
    if is_search_poor:
        monkeypatch.setattr(planner, "answer", lambda *_: Found(np.empty(0, np.int64)))
    plan, question = ruled.at_budget(budget), ruled.planner.question(budget)
    rivals = [
        each
        for each in [*cheaper, ruled.planner.by_ranking(budget)]
        if question.admits(each.chosen)
    ]
    assert len(rivals) >= 2
    assert plan.value >= max(each.value for each in rivals) - 1e-9


def test_a_quick_plan_is_good_under_a_hundred_floors_and_under_a_cap(data, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TIES", 0)  # The local search must do it alone.
    folder = data / "large-rules"
    towns = read_river(barriers=folder / "barriers.csv", actions=folder / "actions.csv")
    capped = read_river(barriers=folder / "small.csv", species={"trout": 1, "lamprey": 0})
    for river, budget, rule, known in [
        (towns, 5e6, "projects >= 1 per town", 1337.6),
        (capped, 8.4e6, "lamprey <= 925", 2020.1),
    ]:
        plan = solve(river, budgets=()).with_rules(rule).plan(budget, Effort.QUICK)
        assert known - 0.01 * plan.gain <= plan.value
        assert known <= plan.bound <= known + 0.06 * plan.gain
