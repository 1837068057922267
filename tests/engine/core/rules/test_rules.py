"""Rules, bundles and second goals on a river that can be checked by hand."""

import json
import random
import time

import pytest

from river_explorer.engine import InputError, Scenario, read_river, solve
from river_explorer.engine.core.answering.planner import Planner
from river_explorer.engine.core.rules import requirements, rulebook
from river_explorer.engine.core.rules.conflicts import ConflictError, smallest_conflict
from river_explorer.engine.core.rules.parsing import parse_rule
from river_explorer.engine.presentation.rules import on_terms
from river_explorer.engine.runtime.stopping import Stop, StoppedError
from river_explorer.engine.whatif.rules import rule_costs, trade_off

TABLE = """id,downstream_id,habitat,passability,cost,town,risk,{}
A,,10,0,10,Ash,0.1,
B,,8,0,10,Ash,0.2,pair
C,,3,0,10,Elm,5,
D,,1,0,10,,,pair
E,,1,0,,Elm,,
"""


@pytest.fixture
def table(write):
    return write("barriers.csv", TABLE.format("note"))


@pytest.fixture
def frontier(table):
    return solve(read_river(barriers=table))


@pytest.fixture
def bundled(write):
    return solve(read_river(barriers=write("bundled.csv", TABLE.format("Bundle"))))


def ids(plan):
    return "".join(project.id for project in plan.actions)


def test_a_rule_is_read_in_either_order():
    for text in (
        "cost<=$1.5M per town where owner=Fish and Game and h>2",
        "cost ≤ 1,500,000 WHERE owner=Fish and Game and h>2 per town",
    ):
        assert parse_rule(text)[1:] == (
            "cost",
            "<=",
            1.5e6,
            False,
            "owner=Fish and Game and h>2",
            "town",
        )


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("cost < 3", "is not a rule"),
        ("cost != 3", "is not a rule"),
        ("cost <= 4 km", "needs a number"),
        ("cost <= 40%", 'needs "where" or "per"'),
        ("cost <= 140% per town", "from 0% to 100%"),
        ("fish = 3", ">= or <="),
        ("height <= 3", 'no column "height".*can also be "cost", "projects", "fish"'),
        ("town <= 3", 'holds "Ash", which cannot be added up'),
        ("cost >= 3 where town=Oak", 'has town=Oak. That column holds "Ash", "Elm"'),
        ("fish <= 3 per town", "as a whole"),
        (3, "A rule is text"),
    ],
)
def test_a_rule_that_cannot_be_used_is_refused_at_once(frontier, rule, cause):
    with pytest.raises(InputError, match=cause):
        frontier.with_rules(rule)


def test_sums_are_exact_and_blanks_are_said(frontier):
    plan = frontier.with_rules("risk <= 0.3").at_budget(30)
    assert (ids(plan), plan.rules[0].total) == ("ABD", 0.3)
    assert "A blank risk counts as 0, at 1 barrier." in on_terms(plan)
    assert ids(frontier.with_rules("risk <= 0.29999999999").at_budget(30)) == "AD"


def test_what_each_rule_costs(frontier):
    ruled = frontier.with_rules("projects <= 1 per town", "risk <= 9")
    costs = rule_costs(ruled, 20)
    assert ids(ruled.at_budget(20)) == "AC"
    assert costs[["binds", "loss", "loss_at_most"]].to_numpy().tolist() == [
        [True, 5, 5],
        [False, 0, 0],
    ]
    assert "does not cover 1 barrier with no town" in ruled.at_budget(20).to_dict()["rule_notes"][0]


def calls_to(monkeypatch, owner, name, then=lambda: None):
    calls, original = [], getattr(owner, name)

    def counting(*arguments, **options):
        calls.append(then())
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, counting)
    return calls


SLACK = [f"cost <= {50 + n} per town" for n in range(200)]


@pytest.mark.parametrize("seed", range(3))
def test_rules_costed_in_runs_cost_what_they_do_singly(bundled, seed):
    rules = [*SLACK[:9], "risk <= 4", "cost <= 10 where town=Ash", "projects <= 1 per town"]
    rules = random.Random(seed).sample(rules, len(rules) - seed)
    ruled = bundled.with_rules(rules)
    freer = [bundled.with_rules([r for r in rules if r != rule]) for rule in rules]
    freer.append(ruled.under(ruled.terms._replace(has_bundles=False)))
    losses = [each.at_budget(40).value - ruled.at_budget(40).value for each in freer]
    costs = rule_costs(ruled, 40)
    assert any(losses)
    assert list(costs["binds"]) == [loss > 0 for loss in losses]
    assert list(costs["loss"]) == list(costs["loss_at_most"]) == pytest.approx(losses)


def test_many_rules_are_read_once_and_costed_in_few_solves(frontier, monkeypatch):
    readings = calls_to(monkeypatch, rulebook, "parse_rule")
    solves = calls_to(monkeypatch, Planner, "for_first")
    costs = rule_costs(frontier.with_rules(SLACK, "projects <= 1 per town"), 20)
    assert list(costs["loss"]) == list(costs["loss_at_most"]) == [0] * 200 + [5]
    assert len(readings) == 201
    assert len(solves) < 25


def test_costing_and_conflicts_keep_to_one_time_limit(table, monkeypatch):
    frontier, now, skipped = solve(read_river(barriers=table), time_limit=60), time.time, []
    ruled = frontier.with_rules(SLACK[:20], "projects <= 1 per town")
    monkeypatch.setattr(time, "time", lambda: now() + 25 * len(skipped))
    costs = rule_costs(ruled, 20, progress=lambda *_: skipped.append(1))
    assert len(skipped) == 4
    assert not costs["binds"].any()
    assert list(costs["loss_at_most"].iloc[[0, -1]]) == [0, 5]  # The last is its run's.
    checks = calls_to(monkeypatch, requirements, "any_plan", lambda: skipped.append(1))
    with pytest.raises(ConflictError) as conflict:
        ruled.with_rules("projects >= 4").at_budget(40)
    assert {"projects >= 4", "projects <= 1 per town"} <= {m.key for m in conflict.value.members}
    assert len(checks) == 3


def test_reading_and_costing_rules_can_be_cancelled(frontier, monkeypatch):
    ruled, stop = frontier.with_rules(SLACK[:20]), Stop()
    with pytest.raises(StoppedError):
        stop.run(lambda: rule_costs(ruled, 20, progress=lambda *_: stop.set()))
    stop = Stop()
    readings = calls_to(monkeypatch, rulebook, "parse_rule", stop.set)
    with pytest.raises(StoppedError):
        stop.run(frontier.with_rules, SLACK)
    assert len(readings) == 1


def test_too_many_rules_are_refused(frontier):
    with pytest.raises(InputError, match="20,001 rules; the limit is 20,000"):
        frontier.with_rules(f"cost <= {n}" for n in range(20_001))


def test_a_conflict_names_only_its_members(frontier):
    ruled = frontier.with_rules("projects <= 3", "risk >= 5").what_if(lock_in="A", lock_out="D")
    with pytest.raises(ConflictError, match="A budget of 20 would meet every rule") as conflict:
        ruled.at_budget(15)
    members = {(member.kind, member.key) for member in conflict.value.members}
    assert members == {("rule", "risk >= 5"), ("budget", ""), ("lock_in", "A")}
    assert ruled.curve()["budget"].iloc[0] == ruled.least_budget == 20


def test_the_smaller_of_two_conflicts_is_named():
    assert smallest_conflict(6, lambda some: {0, 1, 2} <= {*some} or {4, 5} <= {*some}) == [4, 5]


def test_bundles_are_whole_or_not_done(bundled):
    assert [ids(bundled.at_budget(budget)) for budget in (20, 30)] == ["AC", "ABD"]
    assert ids(bundled.what_if(lock_in="D").at_budget(20)) == "BD"
    barred = bundled.what_if(lock_out="D").at_budget(40)
    assert ids(barred) == "AC"
    assert 'bundle "pair" can be done, as a member is locked out: "D".' in on_terms(barred)[-1]
    assert "outside the tributary" in on_terms(bundled.above("B").at_budget(40))[-1]
    with pytest.raises(ConflictError, match='must do "B"; can\'t do "D"; the bundle "pair"'):
        bundled.what_if(lock_in="B", lock_out="D").at_budget(40)
    assert bundled.planner.scored({"B": None}).to_dict()["split_bundles"] == ["pair"]


def test_a_second_goal(frontier):
    both = frontier.with_second_goal("risk", keep=0.7)
    plan = both.at_budget(30).to_dict()
    assert [action["serves"] for action in plan["actions"]] == ["both"] * 3
    second = both.at_budget(20).second_goal
    assert (second.value, second.without, second.best, second.gap) == (5.1, 0.3, 5.2, 0)
    assert second.kept == pytest.approx(13 / 18)
    assert both.at_budget(40).second_goal.serves[-1] == "first"
    curve = trade_off(both, 20, [0, 0.7, 1])
    assert curve[["value", "second"]].to_numpy().tolist() == [[18, 0.3], [13, 5.1], [11, 5.2]]
    cheapest = both.at_target(5)
    assert (cheapest.cost, cheapest.second_goal.kept) == (frontier.at_target(5).cost, 1)
    with pytest.raises(InputError, match="first goal already"):
        frontier.with_second_goal("upstream")


def test_a_scenario_keeps_them(frontier, tmp_path):
    scenario = Scenario(amount=20, rules=["projects <= 1 where town=Ash"], also="risk", keep=0)
    scenario.save(tmp_path / "s.json", frontier.problem)
    assert json.loads((tmp_path / "s.json").read_text())["version"] == 3
    assert ids(Scenario.load(tmp_path / "s.json").plan(frontier.problem)) == "BC"


def test_the_command_line(table, write, cli):
    asked = ("--barriers", table, "--rule", "projects <= 1 per town")
    said = cli("solve", *asked, "--budget", 20).stdout
    assert '"projects <= 1 per town" binds: it costs 5' in said
    [plan] = cli("solve", *asked, "--budget=20", "--also=risk", "--keep=50%", "--json").json[
        "plans"
    ]
    assert (plan["second_goal"]["value"], plan["rule_costs"][0]["loss"]) == (5.2, 5)
    said = cli("evaluate", *asked, "--plan", write("list.csv", "id\nA\nB\n")).stdout
    assert 'It breaks the rule "projects <= 1 per town" in "Ash"' in said
    assert "needs a second goal" in cli("solve", *asked, "--budget=1", "--keep=1", code=2).stderr
