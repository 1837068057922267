"""Small rivers under any combination of features, against brute force on plain Python data.

A new feature joins in `Case`, `draw_case`, `frontier_of` and `Truth`.
"""

import copy
import itertools
import math
import random
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from river_explorer.engine import (
    InputError,
    evaluate,
    explain,
    phases,
    read_river,
    redraw,
    solve,
    survey,
)
from river_explorer.engine.area_reading import read_area
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.core.changes import Changes
from river_explorer.engine.core.rules import search
from river_explorer.engine.core.rules.conflicts import ConflictError
from river_explorer.engine.whatif.areas.outside import gain_if_all_fixed, held_back_by
from river_explorer.engine.whatif.areas.totals import totals_by
from river_explorer.engine.whatif.comparison import yardsticks
from river_explorer.engine.whatif.rules import rule_costs, rule_costs_for

CASES, RULED_CASES = 180, 48
DUST = 1e-9


@dataclass(frozen=True)
class Barrier:
    below: str | None
    habitat: tuple
    passability: tuple
    projects: dict
    """Name to (cost, passabilities)."""


@dataclass(frozen=True)
class Case:
    barriers: dict
    weights: tuple
    file_locks: dict
    """Id to a project's name, or to None for can't do. So are the `overrides`."""
    overrides: list
    edits: list
    above: str | None
    most: int | None
    options: dict
    area: list | None
    """The ids inside it."""
    only_inside: bool


def draw_case(rng):
    species = rng.choice([1, 1, 2, 3])
    # Species that differ only at one barrier look alike to the solver while that one is locked.
    differing = rng.choice([0, 0.2, 1])
    dwarfed = rng.random() < 0.2

    def shares(least):
        drawn = [rng.choice([0, 0.1, 0.5, 0.8, 1, 1]) for _ in least]
        drawn = drawn if rng.random() < differing else drawn[:1] * species
        return tuple(map(max, drawn, least))

    barriers = {}
    for number in range(rng.randint(2, 7)):
        now = shares([0] * species)
        names = ["fix", "project 2"][: rng.choice([0, 1, 1, 1, 2])]
        barriers[f"B{number}"] = Barrier(
            rng.choice([None, *barriers, *barriers, *barriers]),
            tuple(rng.choice([0, 1, 2, 5, round(rng.uniform(0, 20), 3)]) for _ in now),
            now,
            {name: (rng.choice([0, 1, 2, 2.5, 3, 5, 8]), shares(now)) for name in names},
        )
    if dwarfed:  # A vast baseline tells a share of the gain from a share of the value.
        barriers["sea"] = Barrier(None, (5_000,) * species, (1,) * species, {})
    fixable = [key for key, barrier in barriers.items() if barrier.projects]

    def locks(chance):
        picked = [key for key in fixable if rng.random() < chance]
        return {key: rng.choice([None, *barriers[key].projects]) for key in picked}

    edits = []
    for key in rng.sample(fixable, min(rng.choice([0, 0, 1, 2]), len(fixable))):
        name = rng.choice(list(barriers[key].projects))
        edits.append(
            rng.choice(
                [
                    ("costs", key, name, rng.choice([0, 1, 4])),
                    ("passabilities", key, rng.choice([name, None]), rng.choice([0, 0.3, 1])),
                ]
            )
        )
    options = rng.choice([{}, {}, {"exact": True}, {"epsilon": 0.01}, {"epsilon": 0.3}])
    if rng.random() < 0.3:
        options["objective"] = "connectivity"
    elif rng.random() < 0.2:
        options["method"] = "milp"
    if rng.random() < 0.15:
        options["time_limit"] = 60
    return Case(
        barriers,
        tuple(rng.choice([0.5, 1, 3]) for _ in range(species)),
        locks(rng.choice([0, 0.4])),
        [locks(0.3) for _ in range(rng.choice([0, 1, 2]))],
        edits,
        rng.choice([None, None, rng.choice(list(barriers))]),
        rng.choice([None, None, 0, 1, 2, 3]),
        options,
        rng.choice([None, rng.sample(list(barriers), rng.randint(1, len(barriers)))]),
        rng.random() < 0.5,
    )


def as_optipass(case):
    """The one format that has species, alternative projects and locks."""
    targets = range(len(case.weights))

    def named(stem):
        return [f"{stem}{target}" for target in targets]

    rows = [
        [
            *("BARID", "REGION", "DSID", *named("USHAB"), *named("PRE"), "NPROJ", "ACTION"),
            *("COST", *named("POST"), "COST_B", *named("POST_B")),
        ]
    ]
    for key, barrier in case.barriers.items():
        lock = {None: -1, "fix": 1, "project 2": 2, "": 0}[case.file_locks.get(key, "")]
        row = [key, "R", barrier.below or "NA", *barrier.habitat, *barrier.passability]
        row += [len(barrier.projects), lock]
        row += [cell for cost, after in barrier.projects.values() for cell in (cost, *after)]
        rows.append(row + ["NA"] * (len(rows[0]) - len(row)))
    return "\n".join("\t".join(map(str, row)) for row in rows)


def frontier_of(case, river):
    frontier = solve(river, **case.options)
    if case.area:
        area = read_area(river, None, [f"id={key}" for key in case.area], case.only_inside)
        frontier = frontier.changed_by(Changes(area=area))
    for locks in case.overrides:
        frontier = frontier.what_if(
            lock_in={key: name for key, name in locks.items() if name},
            lock_out=[key for key, name in locks.items() if not name],
        )
    for field, key, name, value in case.edits:
        frontier = frontier.what_if(**{field: {(key, name) if name else key: value}})
    frontier = frontier if case.above is None else frontier.above(case.above)
    return frontier if case.most is None else frontier.at_most(case.most)


class Truth:
    """Every plan of a case, as a dict from id to a project's name."""

    def __init__(self, case):
        self.case, self.barriers = case, dict(case.barriers)
        for edit in case.edits:
            self._edit(*edit)
        self.outside = set(self.barriers) - set(case.area or self.barriers)
        for key in self.outside if case.only_inside else ():
            self.barriers[key] = replace(self.barriers[key], habitat=(0,) * len(case.weights))
        self.keys = [k for k in self.barriers if case.above in (None, *self.way_down(k, None))]
        self.locks = {
            key: name
            for locks in (case.file_locks, *case.overrides)
            for key, name in locks.items()
            if key in self.keys
        }
        choices = [[None, *self.barriers[key].projects] for key in self.keys]
        every = (
            {key: name for key, name in zip(self.keys, names, strict=True) if name}
            for names in itertools.product(*choices)
        )
        self.plans = [(plan, self.cost(plan), self.value(plan)) for plan in every]
        self.baseline = self.value({})

    def _edit(self, field, key, name, value):
        barrier = self.barriers[key]
        now, projects = barrier.passability, dict(barrier.projects)
        shares = (value,) * len(now)
        if field == "costs":
            projects[name] = (value, projects[name][1])
        elif name:
            projects[name] = (projects[name][0], shares)
        else:
            now = shares
        projects = {n: (cost, tuple(map(max, after, now))) for n, (cost, after) in projects.items()}
        self.barriers[key] = replace(barrier, passability=now, projects=projects)

    def way_down(self, key, top):
        below = self.barriers[key].below
        return [key] if below is None or key == top else [key, *self.way_down(below, top)]

    def cost(self, plan):
        return sum(self.barriers[key].projects[name][0] for key, name in plan.items())

    def value(self, plan):
        ways = {key: set(self.way_down(key, self.case.above)) for key in self.keys}
        total, weights = 0.0, self.case.weights
        for kind, weight in enumerate(weights):
            habitat, passing = {}, {}
            for key in self.keys:
                barrier = self.barriers[key]
                shares = barrier.projects[plan[key]][1] if key in plan else barrier.passability
                habitat[key], passing[key] = barrier.habitat[kind], shares[kind]
            if self.case.options.get("objective") != "connectivity":
                total += weight * sum(
                    habitat[k] * math.prod(map(passing.get, ways[k])) for k in ways
                )
                continue
            joined = sum(
                habitat[a] * habitat[b] * math.prod(map(passing.get, ways[a] ^ ways[b]))
                for a, b in itertools.product(ways, ways)
                if ways[a] & ways[b]
            )
            total += 100 * weight / sum(weights) * joined / (sum(habitat.values()) or 1) ** 2
        return total

    def allowed(self, locks):
        locks = dict.fromkeys(self.outside) | locks
        most = math.inf if self.case.most is None else self.case.most
        return [
            (plan, cost, value)
            for plan, cost, value in self.plans
            if len(plan) <= most and all(plan.get(key) == name for key, name in locks.items())
        ]

    def best(self, budget, locks):
        return max((v for _, cost, v in self.allowed(locks) if cost <= budget), default=None)

    def check(self, plan, budget, locks):
        """That the plan is allowed, and that its figures are its own."""
        projects = {project.id: project.action for project in plan.actions}
        assert projects in [each for each, cost, _ in self.allowed(locks) if cost <= budget]
        assert plan.cost == pytest.approx(self.cost(projects))
        assert plan.value == pytest.approx(self.value(projects), abs=DUST)
        assert plan.baseline == pytest.approx(self.baseline, abs=DUST)

    def check_is_near(self, value, best):
        loss = 0 if self.case.options.get("exact") else self.case.options.get("epsilon", 0.001)
        assert best - loss * (best - self.baseline) - 1e-7 <= value <= best + DUST

    def check_best(self, plan, budget, locks):
        self.check(plan, budget, locks)
        best = self.best(budget, locks)
        self.check_is_near(plan.value, best)
        assert plan.bound >= best - 1e-7
        assert best - plan.value <= plan.gap * (best - self.baseline) + 1e-7
        assert plan.gap <= self.case.options.get("epsilon", 0.001) + 1e-7


@pytest.mark.filterwarnings("error:A plan of")
@pytest.mark.parametrize("first", range(0, CASES, 60))
def test_any_combination_agrees_with_brute_force(first, write):
    for seed in range(first, first + 60):
        rng = random.Random(seed)
        case = draw_case(rng)
        river = read_river(barriers=write("river.txt", as_optipass(case)), weights=case.weights)
        try:
            check_case(rng, case, river)
        except AssertionError as failure:
            failure.add_note(f"Seed {seed}: {case}")
            raise


def check_case(rng, case, river):
    truth, frontier = Truth(case), frontier_of(case, river)
    budget = rng.choice([0, 1, 2.5, 3, 5, 7, 10, 30])
    if truth.best(budget, truth.locks) is None:
        with pytest.raises(InputError, match="must-do"):
            frontier.at_budget(budget)
        return
    plan = frontier.at_budget(budget)
    truth.check_best(plan, budget, truth.locks)
    check_nothing_is_idle(truth, plan, [each for each, _, _ in truth.allowed(truth.locks)])

    check_totals(truth, plan)
    if case.area:
        check_held_back(truth, plan)

    beside = yardsticks(frontier, plan)
    truth.check(beside["ranking"], budget, truth.locks)
    assert beside["ranking"].value <= plan.bound + 1e-7
    if "free" in beside:
        truth.check(beside["free"], budget, {})
        truth.check_is_near(beside["free"].value, truth.best(budget, {}))
        assert beside["free"].value >= plan.value or truth.outside & {p.id for p in plan.actions}
    else:
        assert not truth.locks

    projects, cost, value = rng.choice(truth.plans)
    objective = case.options.get("objective")
    listed = evaluate(frontier.problem, projects, objective=objective, above=case.above)
    assert (listed.cost, listed.value) == pytest.approx((cost, value), abs=DUST)
    beside = yardsticks(frontier, listed)
    truth.check(beside["ranking"], cost, {})
    truth.check_is_near(beside["best"].value, truth.best(cost, {}))

    later = phases(frontier, [budget, 3])
    for phase, total in zip(later, (budget, budget + 3), strict=True):
        truth.check(phase.plan, total, truth.locks)
        truth.check_best(phase.optimum, total, truth.locks)
        assert phase.plan.bound >= truth.best(total, truth.locks) - 1e-7
    check_target_and_price(rng, truth, frontier)
    if "method" not in case.options:
        check_curve(truth, frontier)
        check_explanation(rng, truth, frontier, plan)


def check_nothing_is_idle(truth, plan, allowed):
    """Each project adds something, or else the plan without it is not allowed."""
    projects = projects_of(plan)
    for key in projects:
        rest = {other: name for other, name in projects.items() if other != key}
        assert rest not in allowed or truth.value(rest) < truth.value(projects)


def check_totals(truth, plan):
    """Each project's gain is what it adds, averaged over every order."""
    projects = {project.id: project.action for project in plan.actions}
    values = {frozenset(each.items()): value for each, _, value in truth.plans}
    orders, adds = list(itertools.permutations(projects.items())), dict.fromkeys(projects, 0)
    for order in orders:
        for at, (key, _) in enumerate(order):
            adds[key] += values[frozenset(order[: at + 1])] - values[frozenset(order[:at])]
    gains = totals_by(plan, "id").set_index("id")["gain"].to_dict()
    assert gains == pytest.approx({key: all_ / len(orders) for key, all_ in adds.items()}, abs=1e-7)


def check_held_back(truth, plan):
    projects = {project.id: project.action for project in plan.actions}
    table, opened, fixes = held_back_by(plan), copy.copy(truth), {}
    full = {"open": (0, (1,) * len(truth.case.weights))}
    opened.barriers = {
        k: replace(b, projects=b.projects or full) for k, b in truth.barriers.items()
    }
    for row in table.itertuples():
        fixes[row.id] = row.action if truth.barriers[row.id].projects else "open"
        value = opened.value(projects | {row.id: fixes[row.id]})
        assert row.adds == pytest.approx(value - plan.value, abs=1e-7)
    assert table["adds"].is_monotonic_decreasing
    if truth.case.options.get("objective") != "connectivity":
        below = {k for key in set(truth.case.area) for k in truth.way_down(key, None)}
        left = below & truth.outside & set(truth.keys) - set(projects)
        assert set(fixes) == {key for key in left if min(truth.barriers[key].passability) < 1}
        together = opened.value(projects | fixes) - plan.value
        assert gain_if_all_fixed(plan) == pytest.approx(together, abs=1e-7)


def check_curve(truth, frontier):
    curve = frontier.curve()
    ends = [*(curve["budget"][1:] - 1e-6), math.inf]
    for row, end in zip(curve.itertuples(), ends, strict=True):
        truth.check_is_near(row.value, truth.best(row.budget, truth.locks))
        assert row.bound >= truth.best(end, truth.locks) - 1e-7


def check_target_and_price(rng, truth, frontier):
    allowed, is_exact = truth.allowed(truth.locks), "epsilon" not in truth.case.options
    target = rng.uniform(0, max(value for _, _, value in allowed))
    plan = frontier.at_target(target)
    truth.check_best(plan, plan.cost, truth.locks)
    check_nothing_is_idle(truth, plan, [each for each, _, _ in allowed])
    least = min(cost for _, cost, value in allowed if value >= target)
    assert plan.value >= target - DUST
    assert plan.cost_bound <= least
    if is_exact:
        assert plan.cost == least == pytest.approx(plan.cost_bound, rel=1e-3)

    price = rng.choice([0.1, 1, 10])
    plan = frontier.at_price(price)
    truth.check_best(plan, plan.cost, truth.locks)
    if is_exact:
        surplus = max(price * value - cost for _, cost, value in allowed)
        assert price * plan.value - plan.cost == pytest.approx(surplus, abs=1e-7)


def check_explanation(rng, truth, frontier, plan):
    if "epsilon" in truth.case.options:
        return
    key = rng.choice(truth.keys)
    why = explain(frontier, key, plan.budget)
    assert why.lock == {True: "must do", False: "can't do"}.get(
        bool(truth.locks[key]) if key in truth.locks else None
    )
    if why.lock:
        freer = truth.best(plan.budget, {k: name for k, name in truth.locks.items() if k != key})
        assert why.loss_to_lock == pytest.approx(freer - plan.value, abs=1e-7)
    if why.action:
        best = truth.best(plan.budget, truth.locks | {key: None})
        assert why.loss_if_forced_out == pytest.approx(max(plan.value - best, 0), abs=1e-7)
        return
    forced = [truth.best(plan.budget, truth.locks | {key: n}) for n in truth.barriers[key].projects]
    losses = [max(plan.value - best, 0) for best in forced if best is not None]
    assert why.loss_if_forced_in == (pytest.approx(min(losses), abs=1e-7) if losses else None)


class RuledTruth(Truth):
    """A rule is (total, ">=" or "<=", amount, "where", "per" or "")."""

    def __init__(self, case, rng, species):
        super().__init__(case)
        self.species = species
        bundles = rng.choice([[None], [None, None, "x"], [None, "x", "y"]])
        self.columns = {
            key: {
                "town": rng.choice(["Ash", "Elm", None]),
                "risk": rng.choice([None, 0, 0.1, 0.2, 1.5, -1]),
                "bundle": rng.choice(bundles),
            }
            for key in case.barriers
        }
        self.rules = list({self._drawn(rng) for _ in range(rng.choice([0, 1, 1, 2, 3]))})
        self.rules.sort()

    def _drawn(self, rng):
        total = rng.choice(["cost", "projects", "risk", rng.choice(self.species)])
        scope = "" if total in self.species else rng.choice(["", "where", "per"])
        some = rng.choice(self.totals(rng.choice(self.plans)[0], total, scope) or [1])
        return total, rng.choice([">=", "<=", "<="]), round(some, 2), scope

    def text(self, rule):
        scope = {"": "", "where": " where town=Ash", "per": " per town"}[rule[3]]
        return f"{rule[0]} {rule[1]} {rule[2]}{scope}"

    def valued(self, plan, **changes):
        other = copy.copy(self)
        other.case = replace(self.case, **changes)
        return other.value(plan)

    def totals(self, plan, total, scope=""):
        if total == "connectivity":
            return [self.valued(plan, options={"objective": total})]
        if total in self.species:
            return [self.valued(plan, options={}, weights=[s == total for s in self.species])]
        towns = {"": [...], "where": ["Ash"]}.get(scope) or {
            self.columns[key]["town"]
            for key in self.keys
            if self.barriers[key].projects and (key not in self.outside or self.locks.get(key))
        } - {None}
        amounts = {
            key: {"cost": self.cost({key: name}), "projects": 1}.get(
                total, self.columns[key]["risk"] or 0
            )
            for key, name in plan.items()
        }
        return [
            sum(a for key, a in amounts.items() if town in (..., self.columns[key]["town"]))
            for town in sorted(towns)
        ]

    def holds(self, plan, rule):
        total, test, amount, scope = rule
        sign = 1 if test == "<=" else -1
        return all(sign * (each - amount) <= DUST for each in self.totals(plan, total, scope))

    def is_whole(self, plan, bundle):
        return (
            len({k in plan for k, cells in self.columns.items() if cells["bundle"] == bundle}) < 2
        )

    def obeying(self, budget, rules=None, bundles="xy"):
        return [
            (plan, value)
            for plan, cost, value in self.allowed(self.locks)
            if cost <= budget
            and all(self.is_whole(plan, bundle) for bundle in bundles)
            and all(self.holds(plan, rule) for rule in (self.rules if rules is None else rules))
        ]

    def can_hold(self, members, budget):
        """Whether some plan anywhere in the river meets these members of a conflict."""
        rules = {self.text(rule): rule for rule in self.rules}
        tests = {
            "rule": lambda plan, key: self.holds(plan, rules[key]),
            "bundle": self.is_whole,
            "budget": lambda plan, _: self.cost(plan) <= budget,
            "max_projects": lambda plan, _: len(plan) <= self.case.most,
            "lock_in": lambda plan, key: plan.get(key) == self.locks[key],
            "lock_out": lambda plan, key: key not in plan,
            "area": lambda plan, _: all(map(self.locks.get, self.outside & set(plan))),
        }
        return any(all(tests[m.kind](plan, m.key) for m in members) for plan, _, _ in self.plans)


def projects_of(plan):
    return {project.id: project.action for project in plan.actions}


@pytest.mark.filterwarnings("error:A plan of")
@pytest.mark.parametrize("few_actions", [0, 60], ids=["priced", "whole"])
def test_rules_bundles_and_other_goals_agree_with_brute_force(few_actions, write, monkeypatch):
    monkeypatch.setattr(search, "_FEW_ACTIONS", few_actions)
    for seed in range(bool(few_actions), RULED_CASES, 2):
        rng = random.Random(seed)
        case = draw_case(rng)
        weights = (*case.weights[:-1], 0) if len(case.weights) > 1 else case.weights
        options = {key: case.options[key] for key in case.options.keys() & {"objective"}}
        case = replace(case, options=options, weights=weights, most=rng.choice([case.most, None]))
        river = read_river(barriers=write("river.txt", as_optipass(case)), weights=weights)
        truth = RuledTruth(case, rng, river.species)
        columns = pd.DataFrame([truth.columns.get(key, {}) for key in river.ids])
        try:
            sites = river.sites.assign(passability_assumed=river.ids == "B1")
            river = replace(river, user_columns=columns, sites=sites)
            check_ruled_case(rng, truth, river, is_priced=not few_actions)
        except AssertionError as failure:
            failure.add_note(f"Seed {seed}: {case} {truth.columns} {truth.rules}")
            raise


def check_ruled_case(rng, truth, river, is_priced):
    budget = rng.choice([1, 3, 5, 7, 10, 30])
    if truth.best(budget, truth.locks) is None:
        return
    try:
        frontier = frontier_of(truth.case, river).with_rules(map(truth.text, truth.rules))
        second = frontier.with_second_goal("risk", 0.5)
    except InputError as refusal:
        assert re.search("is blank at every|has (a town|town=Ash)", str(refusal))  # noqa: PT017
        return
    projects = rng.choice(truth.plans)[0]
    broken = [each.rule for each in frontier.planner.scored(projects).rules if not each.holds]
    if not truth.outside:
        assert broken == [truth.text(r) for r in truth.rules if not truth.holds(projects, r)]
    if not (obeying := truth.obeying(budget)):
        check_conflict(truth, frontier, budget)
        return
    plan, best = frontier.at_budget(budget), max(value for _, value in obeying)
    is_proven = "objective" not in truth.case.options
    for each in (plan, frontier.plan(budget, Effort.QUICK), frontier.planner.by_ranking(budget)):
        truth.check(each, budget, truth.locks)
        assert projects_of(each) in [projects for projects, _ in obeying]
        assert each.bound is None or each.bound >= best - 1e-7
    check_nothing_is_idle(truth, plan, [each for each, _ in obeying])
    if is_proven:
        assert plan.gap <= 0.001 + 1e-7
        check_rule_costs(truth, frontier, plan)
        check_ruled_target_and_price(rng, truth, frontier)
        check_ruled_what_ifs(rng, truth, frontier, plan)
    if rng.random() < 0.5:
        check_balance(rng, truth, frontier, budget, is_priced)
        return
    check_second_goal(rng, truth, second, plan, is_proven)
    if not is_priced:
        asked = rng.choice([frontier, second])
        check_redraws(truth, asked, budget, is_proven)
        check_survey(truth, asked, budget, is_proven)
        check_what_ifs_with_a_second_goal(rng, truth, second, budget, is_proven)


def check_conflict(truth, frontier, budget):
    with pytest.raises(ConflictError) as conflict:
        frontier.at_budget(budget)
    members = conflict.value.members
    assert not truth.can_hold([m for m in members if m.kind != "above"], budget)
    if truth.case.above is None:
        fewer = itertools.combinations(members, len(members) - 1)
        assert all(truth.can_hold(some, budget) for some in fewer)


def check_rule_costs(truth, frontier, plan):
    rules = {truth.text(rule): rule for rule in truth.rules}
    for row in rule_costs(frontier, plan.budget).itertuples():
        others = [rule for text, rule in rules.items() if text != row.rule]
        freer = truth.obeying(plan.budget, others, "" if row.rule == "bundles" else "xy")
        best = max(value for _, value in freer)
        assert row.loss == pytest.approx(
            best - plan.value, abs=0.002 * (best - truth.baseline) + DUST
        )
        assert row.loss_at_most >= best - plan.value - 1e-7
        assert row.binds == (row.loss > 0)


def check_ruled_target_and_price(rng, truth, frontier):
    obeying = truth.obeying(math.inf)
    target, price = rng.random() * max(value for _, value in obeying), rng.choice([0.1, 1, 10])
    plans = cheapest, paying = frontier.at_target(target), frontier.at_price(price)
    assert all(projects_of(plan) in [each for each, _ in obeying] for plan in plans)
    assert cheapest.value >= target - DUST
    assert cheapest.cost == min(truth.cost(each) for each, value in obeying if value >= target)
    assert cheapest.cost_bound == pytest.approx(cheapest.cost, rel=1e-3)
    rules = {truth.text(rule): rule for rule in truth.rules}
    for row in rule_costs_for(frontier, cheapest).itertuples():
        others = [rule for text, rule in rules.items() if text != row.rule]
        freer = truth.obeying(math.inf, others, "" if row.rule == "bundles" else "xy")
        least = min(truth.cost(each) for each, value in freer if value >= target)
        assert row.loss == pytest.approx(cheapest.cost - least)
    surplus = max(price * (value - truth.baseline) - truth.cost(each) for each, value in obeying)
    assert price * paying.gain - paying.cost == pytest.approx(surplus, rel=1e-3, abs=1e-7)


def check_ruled_what_ifs(rng, truth, frontier, plan):
    for phase in phases(frontier, [plan.budget, 3]):
        assert projects_of(phase.plan) in [each for each, _ in truth.obeying(phase.optimum.budget)]
    for other in yardsticks(frontier, frontier.planner.scored(rng.choice(truth.plans)[0])).values():
        assert all(standing.holds for standing in other.rules)
    if plan.actions and not truth.outside and (key := plan.actions[0].id) not in truth.locks:
        rest = [value for each, value in truth.obeying(plan.budget) if key not in each]
        loss = pytest.approx(plan.value - max(rest), abs=0.002 * plan.gain + DUST) if rest else None
        assert explain(frontier, key, plan.budget).loss_if_forced_out == loss


def check_second_goal(rng, truth, frontier, alone, is_proven):
    also, keep = rng.choice(["risk", "connectivity"] if is_proven else ["risk"]), rng.random()
    keep = rng.choice([0, keep, keep, 1])
    plan = frontier.with_second_goal(also, keep).at_budget(alone.budget)
    obeying, second = truth.obeying(alone.budget), plan.second_goal
    keeping = [each for each, v in obeying if v >= alone.baseline + keep * alone.gain - DUST]
    assert projects_of(plan) in keeping
    assert [second.value] == pytest.approx(truth.totals(projects_of(plan), also), abs=DUST)
    most = max(truth.totals(each, also)[0] for each in keeping)
    assert second.bound is None or second.bound >= most - 1e-7
    if is_proven and also == "risk":
        assert second.value == pytest.approx(most, abs=1e-7)
        assert [second.best] == pytest.approx(max(truth.totals(p, also) for p, _ in obeying))


def check_balance(rng, truth, frontier, budget, is_priced):
    names = ["risk", *rng.sample([*truth.species, "projects", "connectivity"], 2)]
    floors = {name: rng.choice([0.5, 0.9, 1]) for name in names if rng.random() < 0.35}
    frontier = frontier.with_balance(f"{n}>={floors[n]}" if n in floors else n for n in names)
    plans = [each for each, _ in truth.obeying(budget)]
    gains = {n: [truth.totals(p, n)[0] - truth.totals({}, n)[0] for p in plans] for n in names}
    shares = {n: np.array(gains[n]) / max(gains[n]) for n in names if max(gains[n]) > DUST}
    everywhere, is_proven = np.ones(len(plans)), "connectivity" not in names
    holds = np.all([everywhere, *(shares[n] >= floors[n] - DUST for n in floors if n in shares)], 0)
    if not holds.any():
        if is_proven:
            with pytest.raises(InputError, match="cannot hold together"):
                frontier.at_budget(budget)
        return
    free = [n for n in shares if n not in floors] or shares
    worst = np.min([everywhere, *(shares[n] for n in free)], axis=0)
    quick, plan = frontier.plan(budget, Effort.AT_ONCE), frontier.at_budget(budget)
    balance, at, best = plan.balance, plans.index(projects_of(plan)), worst[holds].max()
    assert plan.bound is None
    assert projects_of(quick) in plans
    assert quick.balance.bound is None or quick.balance.bound >= best - 1e-7 or best < 0
    assert [g.value for g in balance.goals] == pytest.approx(
        [truth.totals(plans[at], name)[0] for name in names], abs=DUST
    )
    if not is_proven:
        assert balance.gap is None or "connectivity" not in shares
        return
    assert holds[at]
    assert [g.share for g in balance.goals] == pytest.approx(
        [shares[n][at] if n in shares else None for n in names], abs=2e-3
    )
    assert best - worst[at] <= balance.gap * abs(balance.bound) + 1e-7
    assert balance.gap <= 0.021 * is_priced
    assert balance.bound >= best - 1e-7
    if is_priced:
        return
    sums = sum(shares.values(), 0 * everywhere)
    assert sums[at] == pytest.approx(sums[holds & (worst >= best - DUST)].max())
    if plan.actions and not truth.outside and (key := plan.actions[0].id) not in truth.locks:
        rest = worst[holds & [key not in each for each in plans]]
        loss = pytest.approx(best - rest.max(), abs=1e-7) if len(rest) else None
        assert explain(frontier, key, budget).share_loss == loss
    if not floors:
        years = phases(frontier, [budget, 3])
        assert set(years[0].plan.actions) <= set(years[1].plan.actions)
        assert years[0].plan.balance.worst == pytest.approx(
            worst[plans.index(projects_of(years[0].plan))]
        )
    for other in redraw(frontier, budget, samples=1).plans.values():
        for each in balance.goals:
            assert truth.totals(projects_of(other), each.goal)[0] >= each.value - DUST


def rivals_of(truth, plan, budget):
    """The plans that meet the rules, and do as much as this one for its second goal."""
    risk = truth.totals(projects_of(plan), "risk")[0] if plan.second_goal else -math.inf
    obeying = truth.obeying(budget)
    return [each for each, _ in obeying if truth.totals(each, "risk")[0] >= risk - DUST]


def check_redraws(truth, frontier, budget, is_proven):
    result = redraw(frontier, budget, samples=2)
    rivals = rivals_of(truth, result.plan, math.inf)
    for plan in result.plans.values():
        assert projects_of(plan) in rivals
        assert plan.cost <= budget
    if not is_proven:
        return
    drawn, run = result.draws.drawn(0), result.runs.iloc[0]
    there = [evaluate(drawn, each, above=truth.case.above) for each in rivals]
    best = max(each.value for each in there if each.cost <= max(budget, run["cost"]))
    assert run["best"] == pytest.approx(best, abs=0.002 * (best - there[0].baseline) + 1e-7)


def check_survey(truth, frontier, budget, is_proven):
    """The passability of B1 is the one value that is assumed."""
    chances = {0: 0.3, 0.5: 0.3, 1: 0.4}
    result = survey(frontier, budget, priors={"other": chances})
    if not (is_proven and result.solved):
        return
    rivals, values = rivals_of(truth, result.plan, budget), []
    for share in chances:
        known = copy.copy(truth)
        known.barriers = dict(truth.barriers)
        known._edit("passabilities", "B1", None, share)
        values.append([known.value(each) for each in rivals])
    weights = np.array(list(chances.values()))
    worth = weights @ np.max(values, axis=1) - (weights @ values).max()
    assert result.barriers["value_of_knowing"].sum() == pytest.approx(worth, abs=1e-6)


def check_what_ifs_with_a_second_goal(rng, truth, frontier, budget, is_proven):
    obeying = truth.obeying(math.inf)
    target = rng.random() * max(value for _, value in obeying)
    cheapest, years = frontier.at_target(target), phases(frontier, [budget, 3])
    for plan in (cheapest, frontier.at_price(1), *(year.plan for year in years)):
        assert projects_of(plan) in [each for each, _ in obeying]
        assert [plan.second_goal.value] == pytest.approx(truth.totals(projects_of(plan), "risk"))
    least = min(truth.cost(each) for each, value in obeying if value >= target)
    assert cheapest.value >= target - DUST
    assert (cheapest.cost_bound or 0) <= least <= cheapest.cost
    assert cheapest.cost == least or not is_proven
    assert set(years[0].plan.actions) <= set(years[1].plan.actions)
    plan = frontier.at_budget(budget)
    if is_proven and plan.actions and not truth.outside:
        key = plan.actions[0].id
        without = copy.copy(truth)
        without.locks = truth.locks | {key: None}
        loss, rest = explain(frontier, key, budget).second_loss, without.obeying(budget)
        assert (loss is None) == (not rest)
        if rest:
            floor = (truth.baseline + max(value for _, value in rest)) / 2
            most = max(truth.totals(each, "risk")[0] for each, v in rest if v >= floor - DUST)
            assert loss == pytest.approx(plan.second_goal.value - most, abs=1e-7)
