import pytest

from river_explorer.engine import InputError, Scenario, read_river, solve, survey
from river_explorer.engine.kinds import presenter_for
from river_explorer.engine.presentation.rules import on_terms
from river_explorer.engine.whatif.comparison import yardsticks

TABLE = (
    "id,downstream_id,habitat,passability,cost,risk,jobs,idle\n"
    "mouth,,1,1,,0,0,0\nA,mouth,10,0,1,0,0,0\nB,mouth,0.5,0,1,10,0,0\n"
    "C,mouth,6,0,1,5,1,0\nD,mouth,5,0,1,5,2,0\n"
)


@pytest.fixture
def frontier(write):
    return solve(read_river(barriers=write("b.csv", TABLE)))


def ids(plan):
    return {project.id for project in plan.actions}


@pytest.mark.parametrize(("budget", "worst"), [(300, 0.8529), (1000, 0.8217), (2000, 0.8274)])
def test_the_napo_agrees_with_enumeration(data, budget, worst):
    river = read_river(barriers=data / "amazon/napo.csv", species={"fish": 1, "sediment": 1})
    goals = ["fish", "sediment", "biodiversity", "ghg", "dor"]
    balance = solve(river, budgets=()).with_balance(goals).at_budget(budget).balance
    assert balance.worst == pytest.approx(worst, abs=5e-5)
    assert balance.gap == 0


def test_a_tie_goes_to_the_other_goals_and_an_idle_goal_plays_no_part(frontier):
    plan = frontier.with_balance("upstream", "risk", "idle").at_budget(1)
    assert ids(plan) == {"C"}
    assert [each["share"] for each in plan.to_dict()["balance"]["goals"]] == [0.6, 0.5, None]
    assert (plan.bound, plan.balance.bound) == (None, 0.5)
    assert presenter_for(plan).headline(plan).proof == "Worst served: 50%"
    assert "plays no part" in on_terms(plan)[3]
    assert ids(frontier.with_balance("upstream", "risk", "jobs").at_budget(1)) == {"D"}
    assert frontier.with_balance("upstream", "risk").at_budget(0).balance.worst == 1


def test_floors_hold_or_say_that_they_cannot(frontier):
    assert ids(frontier.with_balance("upstream>=90%", "risk").at_budget(1)) == {"A"}
    both = frontier.with_balance("upstream >= 0.9", "risk>=90%")
    with pytest.raises(InputError, match="90% for upstream and 90% for risk cannot hold together"):
        both.at_budget(1)
    assert both.curve()["budget"].iloc[-1] == 4


def test_nothing_is_proven_for_connectivity(frontier):
    plan = frontier.with_balance("upstream", "connectivity").at_budget(1)
    assert plan.balance.gap is None
    assert "no proven bound" in on_terms(plan)[0]


def test_a_scenario_locks_and_the_survey(frontier, tmp_path):
    river, path = frontier.problem, tmp_path / "saved.json"
    Scenario(amount=1, balance=("upstream", "risk"), lock_out=("C", "D")).save(path, river)
    assert Scenario.load(path).plan(river).balance.worst == 0.05
    locked = frontier.what_if(lock_out=["C", "D"]).with_balance("upstream", "risk")
    assert yardsticks(locked, locked.at_budget(1))["free"].balance.worst == 0.5
    assert survey(locked, 1).plan.balance.worst == 0.05


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda f: f.with_balance("risk>=120%"), "from 0% to 100%"),
        (lambda f: f.with_balance("risk<=20%"), "cannot be balanced"),
        (lambda f: f.with_balance(""), "Name a goal"),
        (lambda f: f.with_balance(3), "Name a goal"),
        (lambda f: f.with_balance("risk", "Risk>=5%"), "twice"),
        (lambda f: f.with_balance("salmon"), 'no column "salmon"'),
        (lambda f: f.with_balance("risk").with_second_goal("jobs"), "both a second goal"),
        (lambda f: f.with_balance("risk").at_target(2), "no target"),
        (lambda f: f.with_balance("risk").at_price(2), "no price"),
    ],
)
def test_what_has_no_meaning_is_refused(frontier, ask, words):
    with pytest.raises(InputError, match=words):
        ask(frontier)
