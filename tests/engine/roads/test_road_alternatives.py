"""Several actions and several delays at a crossing, against every plan in every flood."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
from flooding import write_depths, write_roads
from networks import link, random_roads, roads_of, saved, travel_time

from river_explorer.engine import InputError, evaluate, explain, read_roads, solve
from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.kinds import presenter_for
from river_explorer.engine.presentation.reasons.crossings import on_choice
from river_explorer.engine.saa.greedy import Limits, flipped

pytestmark = pytest.mark.usefixtures("small_flood_pictures")

CLOSED = math.inf
TODAY = {0: 0.3, 2: 0.2, 9: 0.2, CLOSED: 0.3}
FATES = {
    None: TODAY,
    "armour": {0: 0.6, 9: 0.1, CLOSED: 0.3},
    "ford": {0: 0.3, 2: 0.2, 6: 0.5},  # Neither this nor armour is always the better.
    "bridge": {0: 1.0},
}


class Case:
    def __init__(self, folder, seed, risky=3):
        self.links, self.trips = random_roads(seed, nodes=max(8, risky), risky=0)
        rng = np.random.default_rng(seed)
        self.ids = [each["id"] for each in self.links[:risky]]
        self.costs, actions, delays = {}, [], []
        for each in self.links[:risky]:
            key, each["survival"] = each["id"], 0.3
            for name, least, after in (("armour", 1, 0.6), ("ford", 1, 0.3), ("bridge", 4, "")):
                self.costs[key, name] = cost = least + int(rng.integers(3))
                actions.append({"id": key, "action": name, "cost": cost, "survival_after": after})
            for name in (None, "ford"):
                delays += [
                    {"id": key, "action": name, "delay": delay, "probability": chance}
                    for delay, chance in FATES[name].items()
                    if 0 < delay < CLOSED
                ]
        tables = {"crossing_actions": actions, "delays": delays}
        self.roads = roads_of(folder, self.links, self.trips, **tables)
        self.time = cache(
            lambda lost: travel_time(self.links, self.trips, dict(zip(self.ids, lost, strict=True)))
        )

    def expected(self, projects):
        fates = [FATES[projects.get(key)].items() for key in self.ids]
        return sum(
            math.prod(chance for _, chance in flood) * self.time(tuple(lost for lost, _ in flood))
            for flood in itertools.product(*fates)
        )

    def plans(self, budget, most=math.inf):
        for names in itertools.product(FATES, repeat=len(self.ids)):
            plan = {key: name for key, name in zip(self.ids, names, strict=True) if name}
            if sum(self.costs[pair] for pair in plan.items()) <= budget and len(plan) <= most:
                yield plan

    def checked(self, plan, budget):
        projects = {project.id: project.action for project in plan.actions}
        assert len(projects) == len(plan.actions)
        assert plan.cost == sum(self.costs[pair] for pair in projects.items()) <= budget
        return projects


def is_near(plan, exact):
    return abs(plan.value - exact) <= 2 * (plan.interval[1] - plan.value) + 1e-9


@pytest.mark.parametrize("seed", [1, 2])
def test_plans_are_the_best_of_all_by_exact_expectations(tmp_path, seed):
    case = Case(tmp_path, seed)
    frontier = solve(case.roads, samples=100)
    at_stake = case.expected({}) - case.expected(dict.fromkeys(case.ids, "bridge"))
    assert at_stake > 0
    for budget in (0, 2, 4, 7, 10, 20):
        plan = frontier.at_budget(budget)
        exact = case.expected(case.checked(plan, budget))
        assert is_near(plan, exact)
        assert exact <= min(map(case.expected, case.plans(budget))) + 0.02 * at_stake


@pytest.mark.parametrize("method", ["combined", "milp", "greedy", "primal-dual", "ranking"])
@pytest.mark.parametrize(("budget", "most"), [(5, 3), (9, 2)])
def test_every_method_takes_one_action_at_a_crossing(tmp_path, method, budget, most):
    case = Case(tmp_path, 1)
    frontier = solve(case.roads, method=method, samples=10, budgets=[]).at_most(most)
    plan = frontier.only_for([budget]).at_budget(budget)
    assert len(case.checked(plan, budget)) <= most

    def trained(each):
        return frontier.solver.sample.worth(case.roads.switched_on(each.chosen))

    if method in ("combined", "milp"):
        others = (evaluate(case.roads, each) for each in case.plans(budget, most))
        assert trained(plan) == pytest.approx(max(map(trained, others)))


def test_a_large_curve_has_only_true_plans(tmp_path):
    case = Case(tmp_path, 3, risky=24)
    unsolved = solve(case.roads, samples=10, budgets=[])
    solver, frontier = unsolved.solver, unsolved.first_look()
    assert solver.stride > 0
    order = solver.ascending(Limits(np.inf))
    assert len(set(order)) < len(order), "a cheap action gives way to a better one"
    for count in range(len(order) + 1):
        assert solver.greedy().fits(flipped(solver.choices.forced, order[:count]), Limits(np.inf))
    for cost, value in list(zip(*frontier.planner.curve[:2], strict=True))[::6]:
        plan = frontier.at_budget(cost)
        case.checked(plan, cost)
        assert (plan.cost, plan.value) == pytest.approx((cost, value))


def test_no_action_makes_any_flood_worse(tmp_path):
    case = Case(tmp_path, 0)
    today = evaluate(case.roads, []).outcome.values
    for name in ("armour", "ford", "bridge"):
        plan = evaluate(case.roads, dict.fromkeys(case.ids, name))
        assert (plan.outcome.values <= today).all()
        assert is_near(plan, case.expected(dict.fromkeys(case.ids, name)))


def test_locks_edits_rules_and_tables_name_the_action(tmp_path):
    case = Case(tmp_path, 1)
    frontier = solve(case.roads, samples=10)
    plan = frontier.what_if(lock_in={"L0": "armour"}, lock_out=["L1"]).at_budget(99)
    row = plan.to_dataframe().set_index("id").loc["L0"]
    assert (row["action"], row["survival_after"]) == ("armour", 0.6)
    assert "L1" not in case.checked(plan, 99)
    rest = {p.id: p.action for p in plan.actions if p.id != "L0"}
    assert row["loss_if_dropped"] == pytest.approx(evaluate(case.roads, rest).value - plan.value)
    assert evaluate(case.roads, ["L0"]).actions[0].action == "bridge"
    edited = frontier.what_if(costs={("L0", "ford"): 0.5})
    assert edited.planner.scored({"L0": "ford"}).cost == 0.5
    assert edited.planner.scored({"L0": "bridge"}).cost == case.costs["L0", "bridge"]
    with pytest.raises(InputError, match="several actions"):
        frontier.what_if(costs={"L0": 1})
    ruled = frontier.with_rules("projects <= 1").at_budget(9)
    assert len(case.checked(ruled, 9)) == 1
    assert ruled.value == pytest.approx(frontier.at_most(1).at_budget(9).value)
    presenter = presenter_for(plan)
    card = presenter.card(plan, presenter.geometry(), "L0", None)
    assert presenter.names_actions
    assert "armour" in card.verdict
    assert dict(card.facts)["Today"] == "30% intact, 30% closed"


ROAD = [link("A", "a", "b", 1, survival=0.5, cost=3)]
TRIP = [{"origin": "a", "destination": "b", "penalty": 101}]


def test_actions_withstand_floods_up_to_their_return_periods(tmp_path):
    actions = [
        {"id": "A", "action": "pipe", "cost": 1, "return_period": 50},
        {"id": "A", "action": "bridge", "cost": 5},
    ]
    floods = [{"return_period": years, "id": "A"} for years in (10, 50, 100)]
    frontier = solve(roads_of(tmp_path, ROAD, TRIP, crossing_actions=actions, floods=floods))
    assert [frontier.at_budget(b).value for b in (0, 4, 6)] == pytest.approx([11, 2, 1])
    assert frontier.at_budget(6).cost == 5


def test_delays_can_give_the_survival_and_change_the_fingerprint(tmp_path):
    road = [link("A", "a", "b", 1, cost=3)]
    rows = [{"id": "A", "delay": d, "probability": p} for d, p in ((10, 0.3), ("closed", 0.1))]
    roads = roads_of(tmp_path, road, TRIP, delays=rows)
    assert is_near(evaluate(roads, []), 1 + 3 + 10)
    assert not roads.sites["survival_assumed"].any()
    rows[0]["delay"] = 11
    assert fingerprint(roads_of(tmp_path, road, TRIP, delays=rows)) != fingerprint(roads)


@pytest.mark.parametrize(
    ("use", "row", "cause"),
    [
        ("delays", {"delay": 3, "probability": 0.6}, "add up to 1.1"),
        ("delays", {"delay": "closed", "probability": 0.2}, "make the survival 0.8"),
        ("delays", {"delay": 3, "probability": 0.1, "id": "B"}, 'no crossing is called "B"'),
        ("delays", {"delay": 3, "probability": 0.1, "action": "x"}, 'no action "x"'),
        ("crossing_actions", {"cost": 1, "survival_after": 0.4}, "less often than today"),
        ("crossing_actions", {"cost": 1, "survival_after": 0.4, "delay": 2}, "would do harm"),
        ("crossing_actions", {"cost": 1, "return_period": 10}, "needs floods"),
    ],
)
def test_tables_that_cannot_be_true_are_refused(tmp_path, use, row, cause):
    with pytest.raises(InputError, match=cause):
        roads_of(tmp_path, ROAD, TRIP, **{use: [{"id": "A"} | row]})


def test_why_a_crossing_is_chosen_or_not(tmp_path):
    """A and B lead to the town together, and C to the farm. Each is certain to fail."""
    links = [
        link(name, *ends, 1, survival=0, cost=cost)
        for name, ends, cost in (("A", "sm", 1), ("B", "mt", 1), ("C", "sf", 2))
    ]
    trips = [
        {"origin": "s", "destination": end, "weight": weight, "penalty": 12}
        for end, weight in (("t", 5), ("f", 1))
    ]
    frontier = solve(roads_of(tmp_path, links, trips))
    chosen, other = (explain(frontier, key, 2) for key in "AC")
    assert (chosen.action, chosen.adds, chosen.works_with) == ("reinforce", 50, ["B"])
    [place] = chosen.places
    assert (place.weight, place.time_saved, place.cut_off_without, place.cut_off_with) == (
        5,
        10,
        1,
        0,
    )
    change = chosen.replanned
    assert (change.loss, list(change.added), list(change.dropped)) == (39, ["C"], ["B"])
    assert (other.action, other.adds, other.works_with) == (None, 11, [])
    assert (other.replanned.loss, list(other.replanned.dropped)) == (39, ["A", "B"])
    assert explain(frontier, "C", 1).replanned is None
    assert "estimate" not in " ".join(on_choice(presenter_for(frontier), chosen))


def test_an_explanation_weighs_each_action_and_says_that_it_is_an_estimate(tmp_path):
    case = Case(tmp_path, 1)
    frontier = solve(case.roads, samples=50)
    projects = case.checked(frontier.at_budget(5), 5)
    key = next(iter(projects))
    why, rest = explain(frontier, key, 5), {k: v for k, v in projects.items() if k != key}
    assert len(why.options) == 3
    for option in why.options:
        exact = case.expected(rest) - case.expected(rest | {key: option.action})
        assert abs(option.adds - exact) <= 2 * option.margin
    assert sum(place.weight * place.time_saved for place in why.places) == pytest.approx(why.adds)
    assert "estimates" in on_choice(presenter_for(frontier), why)[-1]


def test_a_flooded_stretch_can_be_raised_by_less_or_more(tmp_path):
    maps = {y: write_depths(tmp_path / f"{y}.tif", (100, 200, y / 10)) for y in (100, 10)}
    files = write_roads(tmp_path) | {"flood_maps": maps}
    actions = [
        {"id": "stretch-1", "action": "low", "cost": 1, "return_period": 10},
        {"id": "stretch-1", "action": "high", "cost": 5},
    ]
    whole = evaluate(read_roads(**files), ["stretch-1"]).gain
    frontier = solve(read_roads(**files, **saved(tmp_path, crossing_actions=actions)))
    assert [frontier.at_budget(b).gain for b in (1, 5)] == pytest.approx([0.9 * whole, whole])
    edited = frontier.what_if(costs={("stretch-1", "high"): 1})
    assert edited.at_budget(1).actions == [("stretch-1", "high", 1)]
    presenter = presenter_for(frontier)
    card = presenter.card(frontier.at_budget(1), presenter.geometry(), "stretch-1", None)
    assert dict(card.facts)["Low"] == "99% intact, 1% closed"


def test_the_command_line_takes_the_tables_and_scores_its_own_export(tmp_path, cli):
    actions = [
        {"id": "A", "action": "ford", "cost": 1, "delay": 10},
        {"id": "A", "action": "bridge", "cost": 5},
    ]
    files = saved(tmp_path, roads=ROAD, trips=TRIP, actions=actions)
    flags = [part for use, path in files.items() for part in (f"--{use}", str(path))]
    out = str(tmp_path / "plan.csv")
    assert cli("solve", *flags, "--budget", "2", "--out", out).exit_code == 0
    scored = cli("evaluate", *flags, "--plan", out, "--json").stdout
    assert '"ford"' in scored
    flags[-2] = "--crossing-actions"
    why = cli("why", *flags, "--barrier", "A", "--budget", "2").stdout
    assert 'The plan does "ford"' in why
    assert 'In its place, "bridge"' in why
