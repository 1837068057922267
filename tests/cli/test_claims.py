"""No sentence of the command line claims more than is proven."""

import pytest
from click.testing import CliRunner

from river_explorer.cli import main
from river_explorer.engine import read_river, solve
from river_explorer.engine.kinds import presenter_for
from river_explorer.engine.presentation.sentences import on_yardstick
from river_explorer.engine.whatif.comparison import yardsticks

TABLE = """id,downstream_id,habitat,passability,cost,state
A,,10,0,100,Maine
B,,1,0,900,Vermont
C,,12,0,150,Maine
"""


@pytest.fixture
def says(write):
    def says(command, *flags):
        words = [command, "--barriers", write("river.csv", TABLE), "--no-cache", *flags]
        result = CliRunner().invoke(main, list(map(str, words)))
        assert result.exit_code == 0, result.output
        return result.stdout

    return says


def test_only_a_proven_plan_is_called_the_best(says, write):
    mine = write("list.csv", "id\nC\n")
    assert "The best plan for the same money gives 12" in says("evaluate", "--plan", mine)
    frontier = solve(read_river(barriers=write("river.csv", TABLE)), method="greedy")
    listed = frontier.planner.scored({"A": None})
    said = on_yardstick(presenter_for(listed), "best", yardsticks(frontier, listed)["best"], listed)
    assert said == "The best plan found for the same money gives 10 (no proven bound): the same."


def test_under_a_target_a_rule_costs_money(says):
    said = says("solve", "--target", "10", "--rule", "projects >= 1 where state=Vermont")
    assert "No cheaper plan reaches the target: that is proven" in said
    assert "binds: it costs 900." in said


def test_why_names_the_lock_and_its_price(says):
    said = says("why", "--barrier", "C", "--budget", "150", "--lock-out", "C")
    assert "It is marked “can't do”" in said
    assert "With that lock lifted, the best plan gains 2." in said
