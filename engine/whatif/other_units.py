"""Converting a scenario's amounts when the data has been read in another unit."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.cells.units import unit_named
from ..core.problem import KM_PER_MILE, Problem, fingerprint
from ..core.rules.columns import action_columns
from ..core.rules.parsing import rescaled
from ..river.model.river import River
from ..roads.problem import Roads

if TYPE_CHECKING:
    from .scenario import Scenario

_KM_IN = {"km": 1.0, "mi": KM_PER_MILE, "miles": KM_PER_MILE, "m": 1e-3, "ft": 0.3048e-3}


def habitat_factor(saved: str, problem: Problem) -> float | None:
    """What turns habitat, as it was when this fingerprint was saved, into the problem's.

    None if more than the unit has changed.
    """
    if saved in ("", fingerprint(problem)):
        return 1.0
    now = _KM_IN.get(problem.labels.habitat_unit)
    if now is None or not isinstance(problem, River):
        return None
    for then in sorted(set(_KM_IN.values()) - {now}, reverse=True):
        if fingerprint(replace(problem, habitat=problem.habitat * now / then)) == saved:
            return then / now
    return None


def unit_of(problem: Problem) -> str:
    """That of habitat, or of the roads' times; empty if there is none or it is not known."""
    if isinstance(problem, Roads):
        return problem.labels.time_unit
    return problem.labels.habitat_unit if isinstance(problem, River) else ""


def factor_between(then: str, now: str) -> float | None:
    """What turns an amount in one unit into the other; None unless both are known and alike."""
    old, new = unit_named(then), unit_named(now)
    return old.size / new.size if old and new and old.measure == new.measure else None


def amounts_in_unit(scenario: "Scenario", problem: Problem) -> list[str]:
    """Which of "target", "price" and "limit on habitat" it has in the problem's unit."""
    is_habitat = isinstance(problem, River) and scenario.objective == "upstream"
    # Connectivity is a share, and the trips that meet a standard are a count.
    has_unit = is_habitat or (isinstance(problem, Roads) and scenario.within is None)
    asked = [scenario.question] * (has_unit and scenario.question in ("target", "price"))
    return asked + ["limit on habitat"] * (_rules(scenario, problem, 2) != scenario.rules)


def converted(scenario: "Scenario", problem: Problem, factor: float) -> "Scenario":
    """With every amount that is in the problem's unit, or per that unit, converted."""
    amounts = amounts_in_unit(scenario, problem)
    power = ("target" in amounts) - ("price" in amounts)
    rules = _rules(scenario, problem, factor)
    return replace(scenario, amount=scenario.amount * factor**power, rules=rules)


def _rules(scenario: "Scenario", problem: Problem, factor: float) -> tuple[str, ...]:
    if not isinstance(problem, River):
        return scenario.rules
    lengths = {"habitat", *(name.casefold() for name in problem.species)}
    return tuple(
        rescaled(rule, lengths, factor, action_columns(problem)) for rule in scenario.rules
    )
