"""Travel as a river's second goal: by brute force on a tiny study, and on the sample."""

import itertools
from base64 import b64decode

import numpy as np
import pandas as pd
import pytest

from river_explorer.dashboard.server.answers import describe_plan
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.dashboard.server.workspace import ResolvedView
from river_explorer.engine import InputError, Scenario, evaluate, explain, read_river, redraw, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.presentation.goals.drawing import marks_of
from river_explorer.engine.river.rules import travel
from river_explorer.engine.river.rules.crossings import _verdict
from river_explorer.engine.saa.solver import Options
from river_explorer.engine.whatif.rules import second_goals

BARRIERS = {"A": (None, 4, 0.2), "B": ("A", 9, 0.1), "C": (None, 6, 0.3), "D": ("C", 7, 0.0)}
"""What is downstream, habitat and passability."""
ACTIONS = [
    ("A", "replace", 30, 1),
    ("A", "baffles", 8, 0.9),
    ("B", "replace", 22, 1),
    ("C", "baffles", 6, 1),
    ("D", "remove", 25, 1),
]
ROADS = {"A": (30, 2), "B": (40, 3), "C": (14, 4), "X": (11, 5)}
"""Cost and time. X is no barrier, and the files disagree on B's cost."""
TRIPS = {"n2": ("AB", 3), "n3": ("C", 1), "n4": ("X", 2)}
"""By destination: the only route, and the weight."""
FLOODS = [(0.5, "AB"), (0.3, "BCX"), (0.2, "X")]
PENALTY = 60


def rows(header, lines):
    return "\n".join([header, *(",".join(map(str, line)) for line in lines)])


@pytest.fixture
def study(write):
    ends = {"A": "n0,n1", "B": "n1,n2", "C": "n0,n3", "X": "n0,n4"}
    tables = {
        "barriers": rows(
            "id,downstream_id,habitat,passability,town",
            ((key, below or "", *rest, "Ash") for key, (below, *rest) in BARRIERS.items()),
        ),
        "actions": rows("id,action,cost,passability", ACTIONS),
        "roads": rows("id,from,to,cost,time,town", ((k, ends[k], *ROADS[k], "Elm") for k in ends)),
        "trips": rows(
            "origin,destination,weight,penalty",
            (("n0", end, weight, PENALTY) for end, (_, weight) in TRIPS.items()),
        ),
        "floods": rows(
            "scenario,probability,id",
            ((f"f{at}", p, key) for at, (p, closed) in enumerate(FLOODS) for key in closed),
        ),
    }
    files = [f'{use} = "{write(f"{use}.csv", text).name}"' for use, text in tables.items()]
    return write("study.toml", "\n".join(["version = 1", "[files]", *files]))


def habitat(taken):
    passes = {key: p for key, (*_, p) in BARRIERS.items()} | {a[0]: a[3] for a in taken}
    return sum(km * passes[key] * passes.get(below, 1) for key, (below, km, _) in BARRIERS.items())


def minutes(taken):
    safe = {key for key, name, *_ in taken if name in ("replace", "reinforce road")}
    return sum(
        p * weight * (PENALTY if set(route) & set(shut) - safe else sum(ROADS[k][1] for k in route))
        for p, shut in FLOODS
        for route, weight in TRIPS.values()
    ) / sum(weight for _, weight in TRIPS.values())


def every_plan(budget):
    offers = [*ACTIONS, ("C", "reinforce road", 14, 0.3), ("X", "reinforce road", 11, 1)]
    by_site = [[None, *(a for a in offers if a[0] == key)] for key in "ABCDX"]
    plans = ([action for action in each if action] for each in itertools.product(*by_site))
    return [plan for plan in plans if sum(action[2] for action in plan) <= budget]


@pytest.mark.parametrize("budget", [10, 25, 52, 70, 200])
def test_plans_agree_with_brute_force(study, budget):
    frontier, plans = solve(read_river(study)), every_plan(budget)
    none, best = habitat([]), max(map(habitat, plans))
    for keep in (1, 0.8, 0.4, 0):
        plan = frontier.with_second_goal("travel", keep).at_budget(budget)
        keeping = [p for p in plans if habitat(p) >= none + keep * (best - none) - 1e-9]
        [taken] = [p for p in keeping if {a[:3] for a in p} == set(plan.actions)]
        assert plan.value == pytest.approx(habitat(taken))
        assert plan.second_goal.value == pytest.approx(minutes(taken))
        assert minutes(taken) == pytest.approx(min(map(minutes, keeping)))
        assert plan.scores["travel"] == pytest.approx(6 * minutes(taken))


def test_a_guide_is_true_of_its_own_plan_and_of_one_more_crossing(study):
    both = solve(read_river(study)).with_second_goal("travel", 0)
    goal, actions = both.planner.second, both.problem.actions
    best, near = (both.at_budget(budget).chosen for budget in (63, 25))
    assert len(best) > len(near) > 0
    for guide, plan in ((goal.guide(best), best), (goal.guide(best, near), near)):
        others = np.flatnonzero(~np.isin(actions.site, actions.site[plan]))
        for chosen in (plan, *(np.union1d(plan, [action]) for action in others)):
            assert guide.value(chosen) == pytest.approx(goal.value(chosen) - goal.value(plan[:0]))


def test_what_ifs_and_rules_reach_a_crossing_that_is_no_barrier(study, tmp_path):
    river = read_river(study)
    both = solve(river).with_second_goal("travel", 0)
    for frontier in (both.what_if(lock_out="X"), both.what_if(costs={"X": 12}), both.above("A")):
        assert "X" not in dict.fromkeys(each.id for each in frontier.at_budget(11).actions)
    assert [each.id for each in both.at_budget(11).actions] == ["X"]
    assert "leaves out the 1 road crossing" in both.above("A").planner.second.notes[-1]
    ruled = both.with_rules("projects <= 0 where town=Elm").at_budget(200)
    assert ruled.second_goal.value == pytest.approx(minutes([(k, "replace") for k in "ABC"]))

    Scenario(amount=20, also="travel", keep=1, lock_in={"X": None}).save(tmp_path / "s.json", river)
    scenario = Scenario.load(tmp_path / "s.json")
    assert scenario.fingerprint == fingerprint(river)
    plan = scenario.plan(river)
    assert plan.second_goal.serves == ["fish", "roads"]
    assert [len(group["rows"]) for group in marks_of(plan, len(river))["groups"]] == [1, 0, 0]


def test_reinforcing_a_road_never_helps_fish(study):
    both = solve(read_river(study)).with_second_goal("travel")
    lower = both.what_if(passabilities={"C": 0.1}, lock_in={"C": "reinforce road"})
    assert lower.at_budget(14).gain == 0


def test_the_command_line(study, cli, tmp_path):
    asked = (study, "--also", "travel", "--budget", 63)
    said = " ".join(cli("solve", *asked, "--keep=0", "--out", tmp_path / "plan.csv").stdout.split())
    assert 'do nothing for a road: "baffles"' in said
    assert "another cost at 1 shared site" in said
    table = pd.read_csv(tmp_path / "plan.csv").set_index("id")
    assert table["serves"].to_dict() == {"A": "both", "B": "both", "X": "roads"}
    curve = cli("trade-off", *asked, "--json").json
    assert curve["second_unit"] == "min"
    assert curve["trade_off"][-1]["second"] == pytest.approx(min(map(minutes, every_plan(63))))
    assert "less is better" in cli("trade-off", *asked).stdout


def test_the_page_is_sent_only_the_rows_that_it_drew(study):
    opened = OpenStudy.at_start(solve(read_river(study)))
    scenario = Scenario(amount=63, also="travel", keep=0, lock_in={"X": None})
    answer = describe_plan(ResolvedView(opened, scenario))
    assert len(b64decode(answer["shades"])) == len(b64decode(answer["chosen"])) == 4
    assert [group["label"] for group in answer["serves"]["groups"]] == ["Fish", "Roads", "Both"]


def test_travel_needs_roads(study, small_table):
    assert second_goals(solve(read_river(study)))[0][::2] == ("travel", "min", True)
    alone = solve(read_river(barriers=small_table))
    assert [goal.name for goal in second_goals(alone)] == ["connectivity"]
    with pytest.raises(InputError, match="only if the study has roads"):
        alone.with_second_goal("travel")


def test_an_action_is_known_by_its_name():
    names = ("Remove and replace", "replace with bridge", "replace baffles", "remove", "option 2")
    assert list(map(_verdict, names)) == [1, 1, -1, -1, 0]
    assert _verdict("baffles under bridge") == -1


def test_one_budget_is_nowhere_worse_than_a_split_one(sample, monkeypatch, little_effort):
    """Both sides search the same few floods, and meet the same held-out ones. A split gets what
    each half does for the other's goal."""
    monkeypatch.setattr(travel, "_PASSES", 0)
    monkeypatch.setattr(travel, "Options", lambda: Options(samples=30))
    river, both = sample.problem, sample.with_second_goal("travel")
    for_roads = solve(river.read_twin(), samples=30, budgets=()).first_look()
    for budget, share in itertools.product((3e6, 6e6, 12e6), (1 / 3, 2 / 3)):
        fish = {each.id: each.action for each in sample.plan(share * budget, Effort.QUICK).actions}
        ids = [each.id for each in for_roads.plan((1 - share) * budget, Effort.QUICK).actions]
        split = evaluate(river, dict.fromkeys(ids) | fish)
        keep = split.gain / both.planner.for_first(budget, Effort.QUICK).gain
        mixed = both.planner.plan(budget, Effort.QUICK, keep=keep)
        assert mixed.cost <= budget
        assert mixed.value >= split.value - 1e-9
        assert mixed.scores["travel"] < split.scores["travel"]


def test_redraws_and_reasons_follow_travel(study):
    both = solve(read_river(study)).with_second_goal("travel", 0.4)
    plan, redraws = both.at_budget(52), redraw(both, 52, samples=3)
    assert redraws.plan.actions == plan.actions
    assert redraws.least_regret.second_goal.value <= plan.second_goal.value + 1e-9
    assert explain(both, plan.actions[0].id, 52).second_loss is not None


def test_reinforcing_a_road_does_nothing_for_fish_in_any_redraw(study):
    draws = redraw(solve(read_river(study)).with_second_goal("travel"), 40, samples=2).draws
    for river in map(draws.drawn, range(6)):
        added = river.actions.take(river.actions.name == "reinforce road")
        assert "C" in river.ids[added.site]
        assert (added.passability == river.passability[added.site]).all()
