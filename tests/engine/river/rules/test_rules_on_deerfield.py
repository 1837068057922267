"""The known answers at a budget of 2,000, which HiGHS found on a model of its own."""

from dataclasses import replace

import numpy as np
import pytest

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.whatif.rules import trade_off


@pytest.fixture(scope="module")
def frontier(data):
    folder = data / "deerfield"
    river = read_river(
        rivers=folder / "streams.gpkg",
        barriers=folder / "crossings.geojson",
        columns={"passability": "new_aq_sc"},
        joins=[folder / "crossing_scores.tsv", folder / "crossing_places.tsv"],
    )
    return solve(river, budgets=())


@pytest.mark.parametrize(
    ("rule", "km", "holds"),
    [
        ("trans_vuln >= 20", 1112.85, lambda t: t["trans_vuln"].sum() >= 20),
        ("trans_vuln >= 40", 970.74, lambda t: t["trans_vuln"].sum() >= 40),
        ("trans_vuln >= 60", 564.19, lambda t: t["trans_vuln"].sum() >= 60),
        (
            "cost >= 1000 where state=Vermont",
            1126.34,
            lambda t: t["cost"][t["state"] == "Vermont"].sum() >= 1000,
        ),
        ("cost <= 200 per town", 1087.52, lambda t: t.groupby("town")["cost"].sum().max() <= 200),
    ],
)
def test_the_quick_plan_under_a_rule(frontier, rule, km, holds):
    plan = frontier.with_rules(rule).plan(2000, Effort.QUICK)
    assert holds(plan.to_dataframe())
    assert km - 0.005 * plan.gain <= plan.value <= km + 0.005 <= plan.bound + 0.01
    assert plan.gap < 0.02


def test_the_trade_off(frontier):
    curve = trade_off(frontier.with_second_goal("trans_vuln"), 2000, [0.95, 0.8, 0])
    known = np.array([17.840, 40.881, 70.584])
    assert curve["second"].tolist() == pytest.approx(known, rel=0.01)
    assert (curve["second"] <= known + 5e-4).all()
    assert (curve["second_bound"] >= known - 5e-4).all()
    assert (curve["value"] >= 98.55 + curve["keep"] * (1178.39 - 98.56)).all()


def test_a_proof_closes_the_gap(frontier):
    plan = frontier.with_second_goal("trans_vuln", 0.8).at_budget(2000)
    assert plan.second_goal.value == pytest.approx(40.881, rel=1e-3)
    assert plan.second_goal.gap <= 1e-3


def test_a_cap_on_a_weak_swimmer(frontier):
    river = frontier.river
    now, after = (np.c_[each, each**3] for each in (river.passability, river.actions.passability))
    liking = np.random.default_rng(0).choice([0, 0, 1, 3], (len(river), 1))
    river = replace(
        river,
        habitat=np.c_[river.habitat, river.habitat * liking],
        passability=now,
        passability_down=now,
        actions=replace(river.actions, passability=after, passability_down=after),
        species=("trout", "lamprey"),
        weights=np.array([1.0, 0]),
    )
    plan = solve(river, budgets=()).with_rules("lamprey <= 250").plan(2000, Effort.QUICK)
    assert plan.species_values["lamprey"] <= 250
    assert plan.gap < 0.03
