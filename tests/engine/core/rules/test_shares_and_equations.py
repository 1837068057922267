"""Shares, equations and rules by action, against every plan of a small river."""

import random
from collections import namedtuple
from itertools import product

import pytest

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.rules.conflicts import ConflictError
from river_explorer.engine.presentation.rules import on_terms

Job = namedtuple("Job", "id action cost passability state")
STATES = ("Maine", "Vermont")


def spent(jobs, **wanted):
    return sum(j.cost for j in jobs if wanted.items() <= j._asdict().items())


RULES = {
    "cost >= 40% where state=Vermont": lambda p: 5 * spent(p, state="Vermont") >= 2 * spent(p),
    "cost <= 62.5% per state": lambda p: all(8 * spent(p, state=s) <= 5 * spent(p) for s in STATES),
    "projects = 50% where action=remove": lambda p: (
        2 * sum(j.action == "remove" for j in p) == len(p)
    ),
    "projects = 1 per state": lambda p: sorted(j.state for j in p) == list(STATES),
    "cost = 9": lambda p: spent(p) == 9,
    "cost <= 4 where action=remove or state=Maine": lambda p: (
        spent([j for j in p if j.action == "remove" or j.state == "Maine"]) <= 4
    ),
    "projects <= 0 where state=Ohio": lambda p: True,
}


def small_river(seed, write):
    """A river, and each of its plans with the habitat that it reaches."""
    rng, ids = random.Random(seed), "ABCDE"
    below = {key: rng.choice(["", *ids[:at]]) for at, key in enumerate(ids)}
    habitat = {key: rng.randint(1, 20) for key in ids}
    state = {key: STATES[at % 2] for at, key in enumerate(ids)}
    jobs = [
        [
            Job(key, "ladder", rng.randint(1, 3), 0.5, state[key]),
            Job(key, "remove", rng.randint(4, 7), 1, state[key]),
        ]
        for key in ids
    ]
    barriers = [f"{key},{below[key]},{habitat[key]},0.25,{state[key]}" for key in ids]
    actions = [",".join(map(str, job[:4])) for pair in jobs for job in pair]
    river = read_river(
        barriers=write(
            "b.csv", "\n".join(["id,downstream_id,habitat,passability,state", *barriers])
        ),
        actions=write("a.csv", "\n".join(["id,action,cost,passability", *actions])),
    )
    plans = {}
    for picks in product(*([None, *pair] for pair in jobs)):
        reach = {"": 1.0}
        for key, job in zip(ids, picks, strict=True):
            reach[key] = reach[below[key]] * (job.passability if job else 0.25)
        plans[tuple(filter(None, picks))] = sum(reach[key] * habitat[key] for key in ids)
    return river, plans


@pytest.mark.parametrize(("seed", "budget"), [(0, 8), (1, 13), (2, 19)])
def test_the_plan_is_the_best_that_meets_the_rule(write, seed, budget):
    river, plans = small_river(seed, write)
    frontier = solve(river)
    for rule, holds in RULES.items():
        allowed = {
            frozenset(job[:2] for job in jobs): value
            for jobs, value in plans.items()
            if spent(jobs) <= budget and holds(jobs)
        }
        if not allowed:
            with pytest.raises(ConflictError):
                frontier.with_rules(rule).at_budget(budget)
            continue
        plan = frontier.with_rules(rule).at_budget(budget)
        assert frozenset((each.id, each.action) for each in plan.actions) in allowed, rule
        assert plan.value == pytest.approx(max(allowed.values())), rule
        assert plan.rules[0].holds


def test_what_a_plan_says_of_its_rules(write):
    rows = "id,downstream_id,habitat,passability,cost,state\nA,,5,0,0.1,Maine\nB,,3,0,0.2,Vermont"
    frontier = solve(read_river(barriers=write("b.csv", rows + "\nC,,1,0,0.2,Vermont")))
    rules = "cost = 20% where state=Maine", "cost <= 0 where state=Ohio", "habitat >= 2"
    plan = frontier.with_rules(rules).at_budget(1)
    said = " ".join(on_terms(plan))
    assert plan.value == 9
    assert 'state=Maine" holds, at 20%.' in said
    assert "holds for every plan. No barrier that can be fixed has state=Ohio." in said
    assert "reachable or not. For all that a species reaches" in said
    assert '"fish >= N"' in said
