from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rivers import SHAPES, best_value, every_plan, random_river, upstream_value

from river_explorer.engine import solve
from river_explorer.engine.river import methods
from river_explorer.engine.river.hulls import building, prices
from river_explorer.engine.river.hulls import optimum as searching
from river_explorer.engine.river.hulls.optimum import optimum
from river_explorer.engine.river.hulls.options import by_option, options_of
from river_explorer.engine.river.model.objectives import CONNECTIVITY, UPSTREAM

seeds, shapes, caps = st.integers(0, 10**6), st.sampled_from(SHAPES), st.none() | st.integers(0, 4)


def full_of_ties(river):
    """Equal habitats, and a few passabilities and costs, 0 among them."""
    now, cost = (river.passability > 0.4) / 2, np.floor(river.actions.cost / 20).clip(max=2)
    after = np.ones_like(river.actions.passability)
    actions = replace(river.actions, cost=cost, passability=after, passability_down=after)
    habitat = np.ones_like(river.habitat)
    return replace(river, habitat=habitat, passability=now, passability_down=now, actions=actions)


def check_against_brute_force(river, objective, value, cap):
    plans = every_plan(river, value=value)
    plans = plans if cap is None else plans[plans["count"] <= cap]
    for budget in river.total_cost * np.array([0, 0.1, 0.3, 0.6, 1.1]):
        chosen, bound = optimum(river, objective, budget, cap)
        assert river.actions.cost[chosen].sum() <= budget * (1 + 1e-12)
        assert cap is None or len(chosen) <= cap
        yield value(river, chosen, None), bound, best_value(plans, budget)


@given(seeds, st.integers(1, 8), shapes, st.integers(1, 3), caps, st.booleans())
def test_sea_run_fish_get_the_proven_optimum(seed, size, shape, species, cap, has_ties):
    river = random_river(seed, size, shape, species=species)
    river = full_of_ties(river) if has_ties else river
    for value, bound, best in check_against_brute_force(river, UPSTREAM, upstream_value, cap):
        assert (value, bound) == pytest.approx((best, best), rel=1e-9)


@given(seeds, st.integers(1, 7), shapes, st.integers(1, 2), caps, st.booleans())
def test_the_bound_for_resident_fish_holds(seed, size, shape, species, cap, two_way):
    river = random_river(seed, size, shape, species=species, two_way=two_way)

    def score(river, chosen, _):
        return CONNECTIVITY.value(river, np.array(chosen, dtype=int), -1)

    for value, bound, best in check_against_brute_force(river, CONNECTIVITY, score, cap):
        assert value - 1e-9 <= best <= bound + 1e-9
        if species == 1 and not two_way:
            assert (value, bound) == pytest.approx((best, best), rel=1e-8)


@given(seeds, st.integers(2, 7), shapes, st.booleans())
def test_each_point_of_a_first_curve_is_the_best_for_its_cost(seed, size, shape, has_ties):
    river = random_river(seed, size, shape)
    river = full_of_ties(river) if has_ties else river
    frontier, plans = solve(river, budgets=()), every_plan(river, value=upstream_value)
    first = frontier.planner.first_curve()
    assert first.value == pytest.approx([best_value(plans, cost) for cost in first.cost])
    assert first.value[-1] == pytest.approx(frontier.ceiling)
    if len(river.actions):
        locked = frontier.what_if(lock_in=river.ids[river.actions.site[:1]])
        cost, value, _ = locked.planner.first_curve()
        assert value == pytest.approx([locked.at_budget(each).value for each in cost])
    frontier.prepare()
    assert frontier.planner.first_curve() is None


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("has_ties", [False, True])
def test_larger_rivers_agree_with_dp_plus(shape, has_ties):
    river = random_river(2, 500, shape, whole_costs=True)
    river = full_of_ties(river) if has_ties else river
    oracle = solve(river, method="dp")
    for budget in river.total_cost * np.linspace(0, 1, 12) ** 3:
        chosen, bound = optimum(river, UPSTREAM, budget)
        best = oracle.at_budget(budget).value
        assert (UPSTREAM.value(river, chosen, -1), bound) == pytest.approx((best, best), rel=1e-11)


@pytest.mark.parametrize(("species", "cap"), [(1, None), (1, 6), (3, None), (2, 5)])
def test_costs_of_many_digits_agree_with_highs(species, cap):
    river = random_river(5, 120, "forest", species=species)
    highs = solve(river, method="milp", exact=True)
    for budget in river.total_cost * np.array([0.02, 0.1]):
        best = (highs.at_most(cap) if cap else highs).at_budget(budget)
        chosen, bound = optimum(river, UPSTREAM, budget, cap)
        assert UPSTREAM.value(river, chosen, -1) == pytest.approx(
            best.value, rel=1e-3 if species > 1 else 1e-6
        )
        assert best.value * (1 - 1e-9) <= bound <= best.value + 0.01 * best.gain


def test_a_search_that_runs_out_of_effort_keeps_a_true_bound(monkeypatch):
    river = random_river(3, 300, whole_costs=True)
    for name in ("_EFFORT", "_EFFORT_FOR_A_WIDE_GAP", "_EFFORT_OF_A_LIST"):
        monkeypatch.setattr(searching, name, 100)
    oracle, gaps = solve(river, method="dp"), []
    for budget in river.total_cost * np.geomspace(0.005, 0.5, 12):
        best, (chosen, bound) = oracle.at_budget(budget), optimum(river, UPSTREAM, budget)
        assert bound >= best.value * (1 - 1e-12)
        gaps.append(bound - UPSTREAM.value(river, chosen, -1))
        assert solve(river, budgets=[budget]).at_budget(budget).gain >= 0.999 * best.gain
    assert max(gaps) > 0


def test_a_chain_that_is_too_long_for_hulls_falls_back_on_the_tables(monkeypatch):
    river = random_river(4, 200, "chain")
    best = solve(river).at_budget(900)
    monkeypatch.setattr(building, "_LEAST_STEPS", -400 * len(river))
    assert optimum(river, UPSTREAM, 900).bound is None
    assert solve(river, budgets=[900]).at_budget(900).gain >= 0.999 * best.gain


def test_a_few_budgets_and_their_what_ifs_build_no_tables(sample, monkeypatch):
    river, budget = sample.problem, 2_000_000
    best = sample.at_budget(budget)
    monkeypatch.delattr(methods.Method, "tables")
    frontier = solve(river, budgets=[budget])
    assert frontier.at_budget(budget).actions == best.actions
    assert best.gap == 0
    locked = frontier.what_if(lock_out=[best.actions[0].id]).at_most(5)
    assert locked.at_budget(budget).gap == 0


def test_resident_fish_on_deerfield_are_proven_within_one_percent(deerfield):
    frontier = solve(deerfield, objective="connectivity")
    assert max(frontier.at_budget(budget).gap for budget in (100, 300, 2_000)) < 0.01


@pytest.mark.parametrize("shape", SHAPES)
def test_the_cheap_end_of_the_hull_gives_what_the_whole_does(shape, monkeypatch):
    river = random_river(6, 300, shape)
    options, cost = options_of(river), by_option(river, river.actions.cost)
    budgets = river.total_cost * np.geomspace(1e-3, 1.1, 15)
    monkeypatch.setattr(prices, "_LEEWAY", 30)
    assert any(prices._past_the_budget(options, cost, budget) for budget in budgets)
    quick = [prices.for_money_alone(options, cost, budget) for budget in budgets]
    monkeypatch.setattr(prices, "_past_the_budget", lambda *_: None)
    for budget, (*figures, plans) in zip(budgets, quick, strict=True):
        *expected, whole = prices.for_money_alone(options, cost, budget)
        assert figures == pytest.approx(expected, rel=1e-9)
        assert np.array_equal(plans, whole)
