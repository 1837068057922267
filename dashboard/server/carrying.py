"""Carrying a scenario onto the page and off it, and over to a study that has been read again."""

from collections.abc import Callable
from dataclasses import replace

from ...engine import InputError, Scenario, solve
from ...engine.core.changes import Changes
from ...engine.core.problem import Problem, action_called, row_of
from ...engine.whatif.scenario import USUAL_SOLVING
from .open_study import OpenStudy


def for_the_page(scenario: Scenario, problem: Problem) -> Scenario:
    """As a tab holds it: in the units on screen, and with no basis for its changes to outdate.

    How the server solves is for its host to say, so its own method and limits are left out.
    """
    return replace(scenario.in_units_of(problem), basis={}, **USUAL_SOLVING)


def on_solving(scenario: Scenario, time_limit: float | None) -> str:
    """What to say if it asks to be solved otherwise than by a server with this time limit."""
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        for name, value in scenario.solving.items()
        if (name, value) != ("time_limit", time_limit)
    ]
    if not flags:
        return ""
    return (
        f"The scenario was saved with {' '.join(flags)}, which the page does not follow, so the "
        "plan may differ. The command line follows it."
    )


def as_saved(scenario: Scenario, study: OpenStudy) -> Scenario:
    """A tab's scenario, with all that it takes to get the plan on screen elsewhere."""
    usual = replace(scenario, **USUAL_SOLVING)
    return replace(usual, time_limit=study.resources.time_limit).stamped(study.problem)


def carried(scenario: Scenario, problem: Problem) -> tuple[Scenario, list[str]]:
    """The scenario without whatever no longer fits the problem, and the ids that this touched."""
    lost: list[str] = []
    scenario = for_the_page(scenario, problem)

    def fits(key: str, check: Callable[[int], object] = int) -> bool:
        try:
            check(row_of(problem, key))
        except InputError:
            lost.append(key)
            return False
        return True

    def doable(projects: dict[str, str | None]) -> dict[str, str | None]:
        def offers(name: str | None) -> Callable[[int], int]:
            return lambda row: action_called(problem, row, name)

        return {key: name for key, name in projects.items() if fits(key, offers(name))}

    edits = []
    for edit in scenario.changes.edits:  # First, since a price makes a barrier fixable.
        try:
            problem = Changes(edits=(edit,)).applied_to(problem).problem
            edits.append(edit)
        except InputError:
            lost.append(edit.id)
    area = scenario.area
    try:
        Changes(area=area).applied_to(problem)
    except InputError:
        lost.append(f"the area ({area.title})")
        area = None
    has_same_species = len(scenario.weights or ()) == len(getattr(problem, "species", ()))
    scenario = replace(
        scenario,
        edits=tuple(edits),
        lock_in=doable(dict(scenario.lock_in)),
        lock_out=tuple(filter(fits, scenario.lock_out)),
        projects=doable(dict(scenario.projects)),
        above=scenario.above if scenario.above and fits(scenario.above) else None,
        weights=scenario.weights if has_same_species else None,
        area=area,
        refined=(),
    )
    return _with_usable_terms(scenario, problem, lost), list(dict.fromkeys(lost))


def _with_usable_terms(scenario: Scenario, problem: Problem, lost: list[str]) -> Scenario:
    """Each rule, and each other goal, is tried on a frontier that solves nothing."""
    if not (scenario.rules or scenario.goals):
        return scenario
    bare = replace(scenario, rules=(), also=None, balance=())
    unsolved = solve(bare.weighted(problem), budgets=(), **bare.solve_options(problem))
    frontier = bare.narrowed(unsolved.changed_by(bare.changes))

    def fits(words: str, added: Callable[[str], object], term: str) -> bool:
        try:
            added(term)
        except InputError:
            lost.append(f"{words} ({term})")
            return False
        return True

    rules = tuple(rule for rule in scenario.rules if fits("the rule", frontier.with_rules, rule))
    goals = tuple(
        each for each in scenario.balance if fits("the goal", frontier.with_balance, each)
    )
    scenario = replace(scenario, balance=goals)
    if scenario.also is None or fits("the second goal", frontier.with_second_goal, scenario.also):
        return replace(scenario, rules=rules)
    return replace(scenario, rules=rules, also=None, keep=None)
