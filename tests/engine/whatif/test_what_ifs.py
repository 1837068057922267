import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rivers import SHAPES, best_value, every_plan, random_river

from river_explorer import engine
from river_explorer.engine import InputError, Scenario, read_river, solve

seeds = st.integers(0, 10**6)


@st.composite
def questions(draw):
    """A frontier with locks, a subtree and a limit on projects, and every plan that obeys them."""
    size = draw(st.integers(2, 7))
    river = random_river(
        draw(seeds), size, draw(st.sampled_from(SHAPES)), species=draw(st.integers(1, 2))
    )
    top = draw(st.none() | st.integers(0, size - 1))
    plans, frontier = every_plan(river, top), solve(river)
    frontier = frontier if top is None else frontier.above(river.ids[top])
    in_play = sorted({action for plan in plans.actions for action in plan})
    for action in (
        draw(st.lists(st.sampled_from(in_play), max_size=2, unique_by=river.actions.site.item))
        if in_play
        else []
    ):
        row = river.actions.site[action]
        if draw(st.booleans()):
            frontier = frontier.what_if(lock_in={river.ids[row]: river.actions.name[action]})
            plans = plans[[action in plan for plan in plans.actions]]
        else:
            frontier = frontier.what_if(lock_out=river.ids[row])
            plans = plans[[row not in river.actions.site[plan] for plan in plans.actions]]
    if draw(st.booleans()):
        most = plans["count"].min() + draw(st.integers(0, 3))
        frontier, plans = frontier.at_most(most), plans[plans["count"] <= most]
    return frontier, plans


@given(questions(), st.floats(0, 1))
def test_budget_against_brute_force(question, share):
    frontier, plans = question
    budget = (plans.cost.min() + share * np.ptp(plans.cost)) * (1 + 1e-9)
    plan = frontier.at_budget(budget)
    assert plan.cost <= budget
    assert list(plan.chosen) in plans.actions.tolist()
    assert plan.value == pytest.approx(best_value(plans, budget))


@given(questions(), st.floats(0, 1))
def test_quota_against_brute_force(question, share):
    frontier, plans = question
    target = (plans.value.min() + share * np.ptp(plans.value)) * (1 - 1e-9)
    assert frontier.at_target(target).cost == pytest.approx(plans.cost[plans.value >= target].min())
    with pytest.raises(InputError, match="cannot be reached"):
        frontier.at_target(plans.value.max() + 0.01)


@given(questions(), st.floats(0, 200))
def test_prize_against_brute_force(question, price):
    frontier, plans = question
    plan = frontier.at_price(price)
    assert price * plan.value - plan.cost == pytest.approx((price * plans.value - plans.cost).max())


@pytest.mark.parametrize("most", [5, 18])
def test_a_limit_on_projects_against_highs(most):
    river = random_river(2, 450)
    budget = 20.0 * most
    plan, best = (
        f.at_most(most).at_budget(budget) for f in (solve(river), solve(river, exact=True))
    )
    assert len(solve(river).at_budget(budget).actions) > most >= len(plan.actions)
    assert 0.995 * best.gain <= plan.gain <= best.gain + 1e-9
    assert best.gap < 1e-6
    assert plan.bound >= best.value - 1e-9


def test_rebuilt_tables_answer_as_a_fresh_solve_does(sample):
    changed = sample.what_if(lock_out=["DAM-113"], costs={"C-351": 10}).what_if(
        lock_in=["C-7"], passabilities={"DAM-98": 0.1, ("DAM-19", "remove"): 0.9}
    )
    fresh = solve(replace(changed.river, file_lock_in={"C-7": None}, file_lock_out=("DAM-113",)))
    for budget in np.geomspace(5e5, 3e8, 25):
        ours, theirs = changed.at_budget(budget), fresh.at_budget(budget)
        assert ours.value <= theirs.bound * (1 + 1e-12)
        assert theirs.value <= ours.bound * (1 + 1e-12)
        assert ours.gap <= 0.001
    assert changed.at_target(1_500).value >= 1_500


@pytest.fixture
def small(small_table):
    return solve(read_river(barriers=small_table))


def test_bad_locks_and_edits_name_their_cause(small):
    with pytest.raises(InputError, match="need a budget of 370"):
        small.what_if(lock_in=["A", "B"]).at_budget(300)
    for changes, cause in (
        ({"lock_out": ["Z"]}, 'called "Z"'),
        ({"lock_in": ["D"]}, "cannot be fixed"),
        ({"lock_in": {"A": "paint"}}, 'no action "paint"'),
        ({"lock_in": ["A"], "lock_out": ["A"]}, "both in and out"),
        ({"passabilities": {"A": 1.5}}, "from 0 to 1"),
    ):
        with pytest.raises(InputError, match=cause):
            small.what_if(**changes)


def test_a_price_makes_a_barrier_fixable_and_the_original_stays(small):
    assert small.what_if(costs={"D": 1}).at_budget(1).gain == pytest.approx(0.4 * 0.5 * 1.99)
    assert small.at_budget(1).gain == 0


@pytest.mark.parametrize(
    ("condition", "ids"),
    [
        ("Owner=town", "BC"),
        ("owner!=Town", "AEF"),
        ("cost>=0.12k", "AB"),
        ("owner~riv", "EF"),
        ("passability<15%", "BF"),
    ],
)
def test_filters(small, condition, ids):
    assert engine.barriers_where(small.river, condition) == list(ids)


def test_why(small):
    chosen, other = engine.explain(small, "C", 200), engine.explain(small, "E", 200)
    assert (chosen.action, chosen.depends_on, chosen.blocked_by) == ("fix", ["B"], ["A"])
    assert (chosen.adds, chosen.loss_if_forced_out) == pytest.approx((1.204, 3.318 - 2.204))
    assert chosen.chosen_at[0][0] == pytest.approx(190, rel=0.05)
    assert (other.action, other.loss_if_forced_in) == (None, pytest.approx(3.318 - 1.52))
    assert engine.explain(small, "A", 200).loss_if_forced_in is None
    assert engine.budget_shares(small).set_index("id").share["C"] == chosen.share_of_budgets


@given(seeds, st.sampled_from(SHAPES))
def test_phases_keep_earlier_projects_and_each_years_money(seed, shape):
    frontier = solve(random_river(seed, 14, shape))
    years = engine.phases(frontier, [30, 0, 45.5, 60])
    done = set()
    for year, total in zip(years, (30, 30, 75.5, 135.5), strict=True):
        done |= set(year.projects)
        assert set(year.plan.actions) == done
        assert year.plan.cost <= total
        assert year.shortfall == pytest.approx(
            frontier.at_budget(total).value - year.plan.value, abs=1e-9
        )


def test_redraws(small):
    still = engine.redraw(small, 200, passability_range=0, cost_range=0, samples=3)
    assert still.runs.value.tolist() == pytest.approx([3.318] * 3)
    assert still.runs.regret.max() == 0
    assert dict(zip(still.barriers.id, still.barriers.share, strict=True)) == {"B": 1, "C": 1}
    first, again, other = (engine.redraw(small, 200, seed=seed) for seed in (1, 1, 2))
    assert first.runs.equals(again.runs)
    assert not first.runs.equals(other.runs)
    assert first.runs.cost.between(0.7 * 190, 1.3 * 190).all()
    assert 0 < first.share_over_budget < 1
    assert 0 < first.barriers.set_index("id").share["C"] < 1


SCENARIO_VERSION_1 = {
    "format": "river-explorer-scenario",
    "version": 1,
    "name": "Town first",
    "objective": "upstream",
    "weights": [2.0],
    "above": "A",
    "question": "budget",
    "amount": 200.0,
    "projects": {},
    "max_projects": 2,
    "lock_in": {"F": "fix"},
    "lock_out": ["C"],
    "edits": [{"id": "B", "action": None, "field": "cost", "value": 150.0}],
    "fingerprint": "",
}


def test_a_version_1_scenario_opens_whole(small, write, tmp_path):
    scenario = Scenario.load(write("s.json", json.dumps(SCENARIO_VERSION_1)))
    plan = scenario.plan(small.river)
    assert (plan.cost, plan.value) == pytest.approx((200, 2 * 2.204))
    scenario.save(tmp_path / "again.json", small.river)
    assert (
        json.loads((tmp_path / "again.json").read_text()) | {"fingerprint": ""}
        == SCENARIO_VERSION_1
    )
    for change, cause in (
        ({"version": 4}, "upgrade"),
        ({"amount": "x"}, "amount"),
        ({"lock": 1}, "no key"),
    ):
        with pytest.raises(InputError, match=cause):
            Scenario.load(write("s.json", json.dumps(SCENARIO_VERSION_1 | change)))


def test_the_command_line_saves_a_scenario_and_notices_changed_data(cli, small_table, tmp_path):
    study, saved = ["--barriers", small_table], tmp_path / "s.json"
    what_ifs = ["--lock-out-where", "owner=Town", "--lock-in", "F:fix", "--cost", "E=90"]
    [plan] = cli(
        "solve", *study, "--budget", 200, *what_ifs, "--save-scenario", saved, "--json"
    ).json["plans"]
    assert (plan["cost"], plan["value"], plan["free_value"]) == pytest.approx((140, 1.52, 3.318))
    again = cli("solve", *study, "--scenario", saved, "--json").json
    assert (again["plans"], again["warnings"]) == ([plan], [])
    small_table.write_text(small_table.read_text().replace("4.3", "4.4"))
    assert "data has changed" in cli("solve", *study, "--scenario", saved).stderr
    with pytest.warns(UserWarning, match="data has changed"):
        Scenario.load(saved).plan(read_river(barriers=small_table))


def test_the_what_if_commands(cli, small_table, write, tmp_path):
    def ask(command, *flags):
        assert cli(command, "--barriers", small_table, *flags).stdout
        return cli(command, "--barriers", small_table, *flags, "--json").json

    assert ask("solve", "--target", 3)["plans"][0]["cost"] == 190
    assert ask("solve", "--price", 100)["plans"][0]["cost"] == 440
    assert ask("solve", "--max-projects", 1)["plans"][0]["cost"] == 250
    moved = ask("solve", "--budget", "100,200")["plans"][1]
    assert (moved["entered"], moved["left"]) == (["B", "C"], ["E"])
    assert ask("why", "--barrier", "C", "--budget", 200)["why"]["depends_on"] == ["B"]
    assert {row["id"] for row in ask("curve", "--shares")["shares"]} == set("ABCEF")
    assert ask("redraw", "--budget", 200, "--samples", 5)["redraws"]["samples"] == 5
    years = ask("phases", "--budget", "190,250", "--out", tmp_path / "years.csv")["plans"]
    assert [year["started"] for year in years] == [["B", "C"], ["A"]]
    assert pd.read_csv(tmp_path / "years.csv").set_index("id").year.to_dict() == {
        "B": 1,
        "C": 1,
        "A": 2,
    }
    theirs, ours = write("a.csv", "id\nE\nF\nC"), write("b.csv", "id\nB\nC")
    assert ask("evaluate", "--plan", theirs)["plans"][0]["best_value"] == pytest.approx(3.318)
    changes = {
        row["id"]: row["change"]
        for row in ask("compare", "--plan", theirs, "--plan", ours)["comparison"]
    }
    assert changes == {"B": "entered", "C": "kept", "E": "left", "F": "left"}
