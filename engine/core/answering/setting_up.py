"""From a frontier's rules and second goal, as they were typed, to its planner."""

from typing import TYPE_CHECKING

import numpy as np

from ...runtime.arrays import Flags
from ..errors import InputError, quoted
from ..problem import Problem
from ..rules.balance import Claim
from ..rules.columns import amounts_of, on_missing
from ..rules.goals import Goal, Total
from ..rules.parsing import MOST_RULES
from ..rules.requirements import Requirements
from ..rules.rulebook import Rulebook, bundles_of, clause_of, on_barred_bundles
from .model import Model
from .planner import Planner

if TYPE_CHECKING:
    from ..frontier import Frontier


def planner_for(frontier: "Frontier") -> Planner:
    problem, terms, model = frontier.problem, frontier.terms, frontier.model
    if len(terms.rules) > MOST_RULES:
        raise InputError(
            f"There are {len(terms.rules):,} rules; the limit is {MOST_RULES:,}. One rule with "
            '"per", as in "cost <= 200k per town", covers any number of groups.'
        )
    in_play, counted = _in_play(frontier), sites_counted(frontier)
    clauses = tuple(clause_of(text, problem, counted, model.species) for text in terms.rules)
    bundles = bundles_of(problem) if terms.has_bundles else None
    notes = (
        on_barred_bundles(problem, bundles, counted, _bars(frontier, in_play)) if bundles else ()
    )
    requirements = Requirements(
        frontier.locked,
        frontier.changes,
        in_play,
        frontier.sites_inside,
        frontier.total_cost,
        frontier.most_projects,
        Rulebook(clauses, bundles, notes),
        model.accuracy,
    )
    if terms.also is not None and terms.balance:
        raise InputError(
            "A plan cannot have both a second goal and a balance. Drop the second goal, and name "
            "it in the balance."
        )
    if terms.also is not None and terms.also.casefold() == model.goal.name:
        raise InputError(f'"{terms.also}" is the first goal already. The second must be another.')
    second = None if terms.also is None else _goal_called(terms.also, problem, counted, model)
    species = {name.casefold(): reached for name, reached in model.species.items()}
    claims = []
    for name, floor in terms.balance:
        if (key := name.casefold()) == model.goal.name:
            goal = model.goal
        elif key in species:
            goal = species[key](1)
        else:
            goal = _goal_called(name, problem, counted, model, is_balanced=True)
        claims.append(Claim(goal, floor))
    return Planner(model, requirements, second, terms.keep, tuple(claims))


def sites_counted(frontier: "Frontier") -> Flags:
    """By site: whether it is in the tributary, and either in the area or locked in."""
    is_forced = frontier.problem.site_flags(frontier.locked.forced)
    return _in_play(frontier) & (frontier.sites_inside | is_forced)


def _in_play(frontier: "Frontier") -> Flags:
    in_play = np.zeros(len(frontier.problem), bool)
    in_play[frontier.rows_in_play] = True
    return in_play


def _bars(frontier: "Frontier", in_play: Flags) -> list[tuple[str, Flags]]:
    problem = frontier.problem
    is_open = ~problem.site_flags(frontier.locked.forced)
    return [
        ("has no action", np.diff(problem.first_action) == 0),
        ("lies outside the tributary", ~in_play),
        ("lies outside the area", is_open & ~frontier.sites_inside),
        ("is locked out", np.isin(problem.ids, list(frontier.changes.lock_out))),
    ]


def _goal_called(
    name: str, problem: Problem, counted: Flags, model: Model, *, is_balanced: bool = False
) -> Goal:
    if name.casefold() in model.other_goals:
        try:
            return model.other_goals[name.casefold()]()
        except InputError:  # The study cannot have that goal, but may have such a column.
            if name.casefold() not in map(str.casefold, problem.user_columns):
                raise
    try:
        amounts = amounts_of(problem, name)
    except InputError as fault:
        others = [goal for goal in model.other_goals if goal != model.goal.name]
        use, kind = "the second goal", "A second goal"
        if is_balanced:
            use, kind, others = "balanced", "A goal", [*model.species, model.goal.name, *others]
        more = f" {kind} is a column of numbers{', or ' * bool(others)}{quoted(others)}."
        raise InputError(f'"{name}" cannot be {use}. {fault}{more}') from None
    return Total(amounts, name, on_missing(problem, name, counted[problem.actions.site]))
