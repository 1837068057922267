from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rivers import SHAPES, best_value, every_plan, random_river, upstream_value

from river_explorer.engine import InputError, evaluate, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.river import methods
from river_explorer.engine.river.rdp import table_store

seeds = st.integers(0, 10**6)
shapes = st.sampled_from(SHAPES)


def budgets_for(frontier, count=7):
    return frontier.total_cost * np.linspace(0, 1.01, count) ** 2


@given(seeds, st.integers(1, 8), shapes)
def test_small_rivers_are_solved_as_brute_force_solves_them(seed, size, shape):
    river = random_river(seed, size, shape)
    plans, frontier = every_plan(river), solve(river)
    for budget in budgets_for(frontier):
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert plan.value == pytest.approx(best_value(plans, budget))
        assert plan.value == pytest.approx(upstream_value(river, plan.chosen))
        assert plan.bound == plan.value


@given(seeds, st.integers(2, 8), shapes, st.data())
def test_a_subtree_is_solved_for_the_fish_at_its_foot(seed, size, shape, data):
    river = random_river(seed, size, shape)
    top = data.draw(st.integers(0, size - 1))
    plans, frontier = every_plan(river, top), solve(river).above(river.ids[top])
    for budget in budgets_for(frontier):
        assert frontier.at_budget(budget).value == pytest.approx(best_value(plans, budget))


@pytest.mark.parametrize("method", ["dp", "milp"])
@given(seed=seeds, size=st.integers(1, 7), shape=shapes)
def test_the_exact_baselines_match_brute_force(method, seed, size, shape):
    river = random_river(seed, size, shape, whole_costs=True)
    plans, frontier = every_plan(river), solve(river, method=method, exact=True)
    for budget in budgets_for(frontier, 4):
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert plan.value == pytest.approx(best_value(plans, budget))
        assert plan.bound == pytest.approx(plan.value, rel=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("epsilon", [None, 0.02, 0.3])
def test_rounding_keeps_its_guarantee_and_its_bound_at_every_budget(shape, epsilon):
    for seed in range(4):
        river = random_river(seed, 90, shape)
        baseline = upstream_value(river, [])
        optimum = solve(river, exact=True).curve()
        rounded = solve(river, epsilon=epsilon).curve()
        entry = np.searchsorted(rounded.budget, optimum.budget * (1 + 1e-12), side="right") - 1
        best_gain = (optimum.value - baseline).to_numpy()
        gain = rounded.value.to_numpy()[entry] - baseline
        assert (gain >= (1 - (epsilon or 0.001)) * best_gain - 1e-9).all()
        assert (rounded.bound.to_numpy()[entry] >= optimum.value - 1e-9).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_larger_rivers_agree_with_the_integer_dp(shape):
    river = random_river(1, 400, shape, whole_costs=True)
    rounded, exact, oracle = solve(river), solve(river, exact=True), solve(river, method="dp")
    for budget in budgets_for(rounded, 12):
        best, plan = oracle.at_budget(budget), rounded.at_budget(budget)
        assert exact.at_budget(budget).value == pytest.approx(best.value, rel=1e-12)
        assert plan.gain >= 0.999 * best.gain
        assert plan.bound >= best.value * (1 - 1e-12)
        assert plan.gap <= 0.001


def test_exact_turns_to_highs_when_the_tables_would_be_too_large(monkeypatch):
    river = random_river(3, 60)
    optimum = solve(river, exact=True).at_budget(300).value
    monkeypatch.setattr(methods, "_MOST_ENTRIES_WHEN_STRICT", 100)
    frontier = solve(river, exact=True)
    assert frontier.planner.whole_curve is None
    assert frontier.at_budget(300).value == pytest.approx(optimum)


@pytest.mark.parametrize("method", ["greedy", "ranking"])
@given(seed=seeds, shape=shapes)
def test_rules_of_thumb_stay_within_budget_and_claim_no_bound(method, seed, shape):
    river = random_river(seed, 7, shape)
    plans, frontier = every_plan(river), solve(river, method=method)
    for budget in budgets_for(frontier, 4):
        plan = frontier.at_budget(budget)
        assert plan.cost <= budget
        assert plan.baseline <= plan.value <= best_value(plans, budget) + 1e-9
        assert plan.bound is None


@given(seeds, shapes)
def test_loss_if_dropped_is_the_loss_without_that_project(seed, shape):
    river = random_river(seed, 15, shape)
    plan = solve(river).at_budget(river.total_cost / 3)
    projects = {project.id: project.action for project in plan.actions}
    for row in plan.to_dataframe().itertuples():
        others = {key: action for key, action in projects.items() if key != row.id}
        assert row.loss_if_dropped == pytest.approx(plan.value - evaluate(river, others).value)


@pytest.mark.parametrize("budget", [-1, float("nan")])
def test_a_budget_must_be_a_number_from_zero_up(budget):
    with pytest.raises(InputError, match="from 0 up"):
        solve(random_river(0, 3)).at_budget(budget)


@pytest.mark.parametrize(
    "costs", [lambda c: c, lambda c: np.round(c / 30, 1), lambda c: np.ceil(c / 20) * 0.07]
)
def test_each_budget_on_the_curve_buys_its_value(costs):
    river = random_river(537, 40)
    river = replace(river, actions=replace(river.actions, cost=costs(river.actions.cost)))
    frontier = solve(river).what_if(lock_in=[river.ids[river.actions.site[3]]])
    for point in frontier.curve().itertuples():
        assert frontier.at_budget(point.budget).value >= point.value - 1e-9


def test_a_folded_chain_answers_as_an_unfolded_one_does(monkeypatch):
    river = random_river(4, 700, "chain")
    actions = river.actions.take(np.unique(river.actions.site, return_index=True)[1])
    opened = np.ones_like(actions.passability)
    passability = np.where(np.isin(range(700), actions.site)[:, None], river.passability, 1.0)
    river = replace(river, passability=passability, actions=replace(actions, passability=opened))
    folding = solve(river)
    monkeypatch.setattr(methods, "_DEEP", 10**6)
    plain = solve(river)
    sizes = [len(table_store.packed(each.tables.built().store)[0]) for each in (folding, plain)]
    assert sizes[0] < sizes[1] / 5
    changes = {
        "lock_out": [river.ids[actions.site[400]]],
        "costs": {river.ids[actions.site[90]]: 999},
    }
    for narrow in (
        lambda f: f,
        lambda f: f.above("B301"),
        lambda f: f.what_if(**changes).above("B7"),
    ):
        ours, theirs = narrow(folding), narrow(plain)
        for budget in ours.total_cost * np.geomspace(1e-3, 1, 15):
            plan, other = ours.plan(budget, Effort.QUICK), theirs.plan(budget, Effort.QUICK)
            assert plan.cost <= budget
            assert 0.999 * other.gain <= plan.gain
            assert plan.gap <= 1e-3
            assert other.value <= plan.bound * (1 + 1e-9)
