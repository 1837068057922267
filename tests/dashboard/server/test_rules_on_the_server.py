import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from river_explorer.dashboard.app import create_app
from river_explorer.dashboard.server.carrying import carried
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.engine import Scenario, read_river, solve
from river_explorer.engine.core.answering import answer as answering
from river_explorer.engine.runtime.stopping import checkpoint


@pytest.fixture
def ask(small_table):
    study = OpenStudy.at_start(solve(read_river(barriers=small_table)))
    server = create_app(lambda: study).server

    def post(route, scenario=None, **more):
        view = {"study": study.key, "scenario": {"amount": 300} | (scenario or {})}
        return server.test_client().post(f"/_river/{route}", json=view | more).json

    return post


def test_an_abandoned_proof_stops_and_can_be_asked_for_again(ask, monkeypatch):
    has_begun, scenario = threading.Event(), {"rules": ["projects <= 1"]}

    def endless(*_):
        has_begun.set()
        for _ in range(3000):
            threading.Event().wait(0.01)
            checkpoint()

    with monkeypatch.context() as patch, ThreadPoolExecutor() as pool:
        patch.setattr(answering, "finished", endless)
        waiting = pool.submit(ask, "answer", scenario, ticket="one")
        assert has_begun.wait(120)
        assert (
            ask("answer", scenario, effort="at_once")["figures"]["figure-projects"] == "1 project"
        )
        ask("abandon", ticket="one")
        assert waiting.result() == {"abandoned": True}
    assert ask("answer", scenario, ticket="two")["figures"]["figure-projects"] == "1 project"


def test_what_is_in_force_is_listed_even_if_it_cannot_be_solved(ask):
    def listed(**scenario):
        answer = ask("answer", scenario)
        return [each["words"] for each in answer["inForce"]], "error" in answer

    edit = {"id": "C", "action": None, "field": "passability", "value": 0.25}
    assert listed(weights=[1]) == ([], False)
    assert listed(weights=[1], max_projects=1, lock_out=list("ABEF"), edits=[edit]) == (
        ["At most 1 project", "4 can't do", "C: passability 25%"],
        False,
    )
    assert listed(question="target", amount=3) == (["The cheapest way to 3"], False)
    assert listed(question="target", lock_in={"gone": None}, rules=["projects <= 2"]) == (
        ["A target", "Must do gone", "Do at most 2 projects"],
        True,
    )


def test_the_share_given_up_is_not_a_gap(ask):
    answer = ask("answer", {"also": "projects", "keep": 0, "amount": 230})
    assert answer["second"]["value"] == "3"
    assert answer["second"]["point"]["kept"] < 0.9
    assert answer["figures"]["figure-proof"] == "The best possible, proven"
    assert ask("trade-off", {"also": "projects"}, keep=1)["point"]["kept"] == pytest.approx(1)
    assert "from 0 to 1" in ask("trade-off", {"also": "projects"}, keep=2)["error"]


def test_only_what_a_new_reading_lacks_is_dropped(small_table):
    rules = ("projects <= 1 per owner", "cost <= 5 per town")
    scenario = Scenario(rules=rules, also="risk", keep=0.5)
    kept, lost = carried(scenario, read_river(barriers=small_table))
    assert (kept.rules, kept.also, kept.keep) == (rules[:1], None, None)
    assert lost == ["the rule (cost <= 5 per town)", "the second goal (risk)"]


def test_under_rules_the_curve_is_given_the_plan_at_any_effort(ask):
    ruled = {"rules": ["projects <= 1"], "amount": 123}
    for effort in ("at_once", "finished"):
        answer = ask("answer", ruled, effort=effort)
        assert answer["point"]["x"] == 123
        assert answer["point"]["y"] == pytest.approx(
            ask("answer", {"max_projects": 1, "amount": 123})["point"]["y"]
        )
    assert ask("answer", effort="at_once")["point"] is None
    assert ask("answer", early=True)["point"] is None
