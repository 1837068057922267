"""Whatever makes a view other than the best plan for a budget, as listed beside the budget."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.core.problem import Edit
from ...engine.core.rules.parsing import parse_balance
from ...engine.kinds import presenter_for
from ...engine.presentation import wording
from ...engine.presentation.goals.balance import floor_in_words
from ...engine.presentation.presenter import Presenter
from ...engine.whatif.scenario import Scenario
from ..whatif.locks import edit_key
from ..whatif.terms.words import rule_in_words
from .second_goal import goal_title
from .workspace import ResolvedView

_MOST_NAMED = 3
"""More locks or edits of one kind than this are only counted."""


class WhatIf(NamedTuple):
    """One entry of the list. assets/panels/in_force.js knows how to remove each kind."""

    kind: str
    words: str
    key: str | None = None
    """Which lock, edit or rule it is, or None for all of its kind."""


def in_force(resolved: ResolvedView) -> list[WhatIf]:
    """The view's what-ifs. They are listed even if they cannot be solved, so as to be removed."""
    scenario, problem = resolved.scenario, resolved.study.problem
    try:
        presenter, frontier = resolved.presenter, resolved.frontier
    except InputError:
        presenter, frontier = presenter_for(problem), None
    listed = _question(scenario, presenter if frontier else None)
    if scenario.above is not None:
        listed.append(WhatIf("above", f"Only above {scenario.above}"))
    if area := scenario.area:
        counting = ". Only habitat inside counts" * area.only_inside
        listed.append(WhatIf("area", f"Area: {area.title}{counting}"))
    if scenario.within is not None:
        listed.append(WhatIf("within", f"The most served within {scenario.within:g} min"))
    if scenario.also:
        listed.append(WhatIf("also", f"Second goal: {goal_title(scenario.also)}"))
    if scenario.rank_by is not None:
        listed.append(WhatIf("ranking", f"Beside your ranking by {scenario.rank_by}"))
    if claims := parse_balance(scenario.balance):
        goals = (f"{goal_title(name)} {floor_in_words(floor)}".strip() for name, floor in claims)
        listed.append(WhatIf("balance", f"Balance: {', '.join(goals)}"))
    if scenario.weights is not None:
        listed += _weights(scenario.weights, presenter_for(problem).species())
    if scenario.max_projects is not None:
        listed.append(WhatIf("limit", f"At most {counted(scenario.max_projects, 'project')}"))
    listed += _locks_and_edits(scenario, presenter)
    listed += [WhatIf("rule", rule_in_words(presenter, text), text) for text in scenario.rules]
    if frontier and frontier.planner.is_ruled and frontier.planner.requirements.rulebook.bundles:
        listed.append(WhatIf("bundles", "Bundles, from your files"))
    return listed


def _question(scenario: Scenario, presenter: Presenter[Any, Any] | None) -> list[WhatIf]:
    """Only a solved view's presenter knows the units of a target or a price."""
    if scenario.question == "budget":
        return []
    if scenario.question == "list":
        return [WhatIf("list", f"A fixed list: {scenario.name}")]
    if presenter is None:
        words = f"A {scenario.question}"
    elif scenario.question == "target":
        words = f"The cheapest way to {presenter.in_words(scenario.amount)}"
    else:
        price = presenter.money(scenario.amount / presenter.measure.scale)
        words = f"What pays at {price} for each {presenter.measure.one_unit}"
    return [WhatIf("question", words)]


def _weights(weights: Sequence[float], species: list[tuple[str, float]]) -> list[WhatIf]:
    """Names the species whose weight is not the study's own."""
    changed = [
        f"{name} {weight:g}"
        for (name, own), weight in zip(species, weights, strict=False)
        if weight != own
    ]
    return [WhatIf("weights", f"Weights: {', '.join(changed)}")] if changed else []


def _locks_and_edits(scenario: Scenario, presenter: Presenter[Any, Any]) -> list[WhatIf]:
    must, cant, edits = scenario.lock_in, scenario.lock_out, scenario.changes.edits
    listed = []
    if len(must) > _MOST_NAMED:
        listed.append(WhatIf("must", f"{len(must):,} must do"))
    else:
        listed += [WhatIf("must", f"Must do {_site(key, must[key])}", key) for key in sorted(must)]
    if len(cant) > _MOST_NAMED:
        listed.append(WhatIf("cant", f"{len(cant):,} can't do"))
    else:
        listed += [WhatIf("cant", f"Can't do {key}", key) for key in sorted(cant)]
    if len(edits) > _MOST_NAMED:
        listed.append(WhatIf("edit", counted(len(edits), "edit")))
    else:
        listed += [WhatIf("edit", _edited(each, presenter), edit_key(each)) for each in edits]
    return listed


def _edited(edit: Edit, presenter: Presenter[Any, Any]) -> str:
    site = _site(edit.id, edit.action)
    if edit.field == "cost":
        return f"{site} costs {presenter.exact_money(edit.value)}"
    return f"{site}: {edit.field} {wording.decimals(100 * edit.value, 4)}%"


def _site(key: str, action: str | None) -> str:
    return f"{key} ({action})" if action else key
