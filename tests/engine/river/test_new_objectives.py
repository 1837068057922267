"""Two small objectives, written by the recipe in docs/architecture.md."""

from dataclasses import replace

import numpy as np
import pytest

from river_explorer.engine import kinds, read_river, solve
from river_explorer.engine.presentation.river_objectives import WORDS, SeaRunWords
from river_explorer.engine.river.model import upstream
from river_explorer.engine.river.model.objectives import UPSTREAM, RiverObjective, Upstream

TABLE = """id,downstream_id,habitat,passability,cost,cold
A,,30,0,10,0.333333333333
B,,20,0,10,1
C,B,4,0,5,0.5
"""


class ColdWater(RiverObjective):
    """The cold habitat that fish reach. It declares how the solvers can count it."""

    solved_as = UPSTREAM

    def counted(self, river):
        cold = river.user_columns["cold"].astype(float).fillna(0).to_numpy()
        return replace(river, habitat=river.habitat * cold[:, None])

    def values(self, river, chosen, top):
        return upstream.values(self.counted(river), chosen, top)


class Stretches(RiverObjective):
    """How many stretches most fish reach. It declares nothing but its value."""

    def values(self, river, chosen, top):
        return (upstream.reach(river, chosen, top) > 0.5).sum(axis=0).astype(float)


class ColdByInheritance(Upstream):
    """A subclass changes the value, so must not inherit the proof."""

    def values(self, river, chosen, top):
        return ColdWater("cold").values(river, chosen, top)


@pytest.fixture
def solved(write, monkeypatch):
    def solved(objective):
        kind = kinds.KINDS["river"]
        kind = replace(kind, objectives=(*kind.objectives, objective))
        monkeypatch.setitem(kinds.KINDS, "river", kind)
        monkeypatch.setitem(WORDS, objective.name, SeaRunWords())
        return solve(read_river(barriers=write("river.csv", TABLE)), objective=objective.name)

    return solved


def test_a_declared_objective_is_solved_with_a_proof(solved):
    frontier = solved(ColdWater("cold"))
    plan = frontier.at_budget(10)
    assert (plan.value, plan.gap, plan.scores["upstream"]) == (20, 0, 20)
    assert frontier.curve()["value"].tolist() == pytest.approx([0, 20, 22, 30, 32])
    assert frontier.what_if(lock_out=["B"]).at_budget(10).value == pytest.approx(10)
    assert frontier.with_rules("cost <= 0 where id=C").at_budget(15).bound == pytest.approx(20)
    assert frontier.above("B").at_target(21).cost_bound == 15
    assert plan.to_dataframe()["loss_if_dropped"].tolist() == [20]


@pytest.mark.parametrize(
    ("objective", "budget", "best"), [(Stretches("count"), 15, 2), (ColdByInheritance("c"), 10, 20)]
)
def test_an_undeclared_objective_is_searched_and_claims_nothing(solved, objective, budget, best):
    frontier = solved(objective)
    plan = frontier.at_budget(budget)
    assert (plan.value, plan.bound) == (best, None)
    assert (plan.to_dataframe()["loss_if_dropped"] > 0).all()
    assert np.isnan(frontier.curve()["bound"].iloc[-1])
