"""A time limit stops the whole search under rules. Nothing here is timed."""

import time

import pytest
from rivers import random_river

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.rules import search
from river_explorer.engine.river.rules.goals import RiverGoal
from river_explorer.engine.runtime import highs


@pytest.fixture
def steps(monkeypatch):
    """The searches for prices that were finished, and the programs that HiGHS was given."""
    taken = []

    def count(module, name):
        def counted(*arguments, **options):
            result = work(*arguments, **options)
            taken.append(name)
            return result

        work = getattr(module, name)
        monkeypatch.setattr(module, name, counted)

    count(search, "hint_for")
    count(highs, "own_worker")
    return taken


def capped(river, **options):
    """Halfway between doing nothing and doing everything, for the second species."""
    plain = solve(river, budgets=())
    low, high = (plain.at_budget(b).species_values["s1"] for b in (0, river.total_cost / 5))
    frontier = solve(river, budgets=(), **options)
    return frontier.with_rules(f"s1 <= {(low + high) / 2:.2f}").at_budget(river.total_cost / 5)


@pytest.mark.parametrize("seed", range(3))
def test_with_no_time_there_is_still_a_plan_and_its_bound_is_true(seed, steps):
    river = random_river(seed, 25, species=2)
    hurried = capped(river, time_limit=1e-9)
    assert steps == []
    best = capped(river, exact=True)
    assert steps != []
    assert 0.7 * best.gain < hurried.gain <= best.gain + 1e-9
    assert hurried.bound is None or hurried.bound >= best.value - 1e-9


def test_the_first_plan_is_finished_where_only_highs_finds_one(small_table, monkeypatch):
    monkeypatch.setattr(RiverGoal, "local_search", lambda self, question: None)
    monkeypatch.setattr(search, "_FEW_ACTIONS", 0)
    river, rule = read_river(barriers=small_table), "projects >= 1 per owner"
    hurried, best = (
        solve(river, time_limit=t).with_rules(rule).at_budget(400) for t in (1e-9, None)
    )
    assert len(hurried.chosen) == 3
    assert hurried.value <= best.value


def test_the_searches_behind_one_answer_share_one_limit(small_table, monkeypatch):
    ends, best = [], highs.Highs.best
    monkeypatch.setattr(highs.Highs, "best", lambda self, end: ends.append(end) or best(self, end))
    frontier = solve(read_river(barriers=small_table), time_limit=1_000).with_rules("projects <= 2")
    frontier.with_second_goal("cost", keep=0.5).at_budget(300)
    assert ends[0] < time.time() + 500 < ends[-1] < time.time() + 1_000


def test_a_large_river_with_a_cap_on_a_species_gets_a_good_plan_with_no_time(data, steps):
    river = read_river(barriers=data / "large-rules/small.csv", species={"trout": 1, "lamprey": 0})
    frontier = solve(river, budgets=(), time_limit=1e-9).with_rules("lamprey <= 925")
    plan = frontier.at_budget(8_400_000)
    assert steps == []
    assert plan.species_values["lamprey"] <= 925
    assert plan.value > 1_950
    assert plan.bound is None or plan.bound > 1_992.4  # The best known is 1,992.4.
