"""What a scenario's answer rests on besides the data's fingerprint, and noticing a change in it.

The fingerprint covers the network, the costs and the chances, and may never change its meaning.
A basis adds, by name, the unit of a target, the columns that a rule reads, and the like.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.cells.frames import column_called
from ..core.cells.units import currencies
from ..core.conditions import Condition
from ..core.errors import InputError
from ..core.formulas.syntax import FormulaError
from ..core.problem import Problem, fingerprint
from ..core.rules.columns import action_columns, bundle_column, has_bundles, site_columns
from ..core.rules.parsing import parse_rule
from ..core.text import as_text
from ..river.model.river import River
from ..river.rules.with_roads import with_crossings
from .areas import places, polygons
from .other_units import amounts_in_unit, factor_between, habitat_factor, unit_of
from .rankings import formula_of

if TYPE_CHECKING:
    from .scenario import Scenario

DATA_CHANGED = (
    "The data has changed since this scenario was saved, or is read with other settings, so its "
    "answer may differ."
)
UNIT, _CURRENCY = "unit", "currency"
_WORDS = {
    "bundles": "the bundles",
    "locks": "the locks that the files set",
    "outline": "which sites lie inside its outline",
    "roads": "the roads",
    "weights": "the species' weights",
}


def basis_of(scenario: "Scenario", problem: Problem) -> dict[str, str]:
    """Empty where the fingerprint is enough, so that such a scenario opens in every release."""
    basis = {key: value for key, value in _parts(scenario, problem).items() if value}
    if amounts_in_unit(scenario, problem):
        basis[UNIT] = unit_of(problem)
    if basis and problem.labels.currency:
        basis[_CURRENCY] = problem.labels.currency
    return basis


def has_changed(scenario: "Scenario", problem: Problem) -> bool:
    """Whether anything that it has a record of is different, but for a unit that converts."""
    factor = habitat_factor(scenario.fingerprint, problem)
    if factor is None or _differences(scenario, problem):
        return True
    # The same numbers under another unit's name are other data.
    by_name = factor_between(scenario.basis.get(UNIT, ""), unit_of(problem))
    return not math.isclose(factor, by_name or factor, rel_tol=1e-6)


def doubts_about(scenario: "Scenario", problem: Problem) -> list[str]:
    """A warning for each reason why its answer may not be the one that it had when it was saved."""
    if not scenario.fingerprint:
        return []
    doubts = []
    if has_changed(scenario, problem):
        names = _differences(scenario, problem)
        which = f"What differs: {', '.join(names)}." if names else ""
        doubts.append(" ".join(filter(None, (DATA_CHANGED, which, _on_unit(scenario, problem)))))
    # Weights are left out, or every older scenario for several species would be doubted.
    parts = {} if scenario.basis else _parts(scenario, problem)
    if unknown := [_in_words(key) for key, value in parts.items() if value and key != "weights"]:
        doubts.append(
            f"This scenario has no record of {' or '.join(unknown)}, so it cannot tell whether "
            "that data has changed. Check its answer, and save it again."
        )
    return doubts


def _on_unit(scenario: "Scenario", problem: Problem) -> str:
    then, now = scenario.basis.get(UNIT), unit_of(problem)
    amounts = " and ".join(amounts_in_unit(scenario, problem))
    is_known = then == now or habitat_factor(scenario.fingerprint, problem) is not None
    if amounts and (factor := factor_between(then or "", now)) is not None:
        return "" if factor == 1 else f"Its {amounts} is converted from {then} to {now}."
    if not amounts or is_known or not (then or now):
        return ""
    given = f"was given in {then}" if then else "has no recorded unit"
    return f"Its {amounts} {given}, and is taken as it stands{f', in {now}' if now else ''}."


def _differences(scenario: "Scenario", problem: Problem) -> list[str]:
    """A part that the basis lacks was empty then, or else belongs to a what-if added since."""
    if not (basis := scenario.basis):
        return []
    was = dict.fromkeys(("bundles", "locks", "weights"), "") | dict(basis)
    parts = _parts(scenario, problem)
    names = [_in_words(key) for key, value in parts.items() if was.get(key, value) != value]
    then, now = basis.get(_CURRENCY), problem.labels.currency
    if then and now and len(currencies({then, now})) > 1:
        names.append(f"the currency (its amounts are in {then}, and are not converted to {now})")
    then, now = basis.get(UNIT), unit_of(problem)
    if then and now and then != now and factor_between(then, now) is None:
        names.append(f"the unit (it was {then}, and is {now})")
    return names


def _in_words(key: str) -> str:
    return _WORDS.get(key) or f'the column "{key.removeprefix("column ")}"'


def _parts(scenario: "Scenario", problem: Problem) -> dict[str, str]:
    """A digest of each thing that this scenario reads, or "" where the study has no such thing."""
    locks = [sorted(problem.file_lock_in.items()), sorted(problem.file_lock_out)]
    bundles = problem.user_columns[bundle_column(problem)] if has_bundles(problem) else None
    parts = {
        "locks": _digest(locks) if any(locks) else "",
        "bundles": "" if bundles is None else _digest(_texts(bundles)),
    }
    if isinstance(problem, River):
        if scenario.weights is None:
            weights = ", ".join(f"{weight:.12g}" for weight in problem.weights)
            parts["weights"] = "" if weights == "1" else weights
        if scenario.has_travel and problem.read_twin:
            parts["roads"] = fingerprint(problem.read_twin())[:16]
            problem = with_crossings(problem)
    if scenario.area and scenario.area.polygon:
        with suppress(InputError):  # Planning says why there is no area.
            parts["outline"] = _digest(polygons.sites_in(scenario.area.polygon, problem).tolist())
    columns = {f"column {cells.name}".casefold(): cells for cells in _columns(scenario, problem)}
    return parts | {key: _digest(_texts(cells)) for key, cells in columns.items()}


def _columns(scenario: "Scenario", problem: Problem) -> "Iterator[pd.Series[Any]]":
    """Those that the what-ifs read, and the fingerprint leaves out."""
    by_rules = set(scenario.goals)
    for rule in map(parse_rule, scenario.rules):
        by_rules |= {rule.total, rule.per, *_read_by([rule.where], action_columns(problem))}
    if scenario.rank_by is not None:
        with suppress(FormulaError):  # Ranking refuses it.
            tree = formula_of(scenario.rank_by, site_columns(problem))
            by_rules |= {node.value for node in tree.columns()}
    where = scenario.area.where if scenario.area else ()
    by_area = _read_by(where, places.place_columns(problem)) if where else set()
    if "action" in {*map(str.casefold, by_rules)} - {*map(str.casefold, problem.user_columns)}:
        yield action_columns(problem)["action"]
    covered = {"", "id", "cost", "projects", *problem.site_measures()}
    for table_of, names in (
        (site_columns, {name for name in by_rules if name.casefold() not in covered}),
        (places.place_columns, {name for name in by_area if name.casefold() != "id"}),
    ):
        table = table_of(problem) if names else pd.DataFrame()
        for name in sorted(names):
            with suppress(InputError):  # It is a species or a goal, or else planning refuses it.
                yield column_called(table, name).cells


def _read_by(conditions: Iterable[str], table: pd.DataFrame) -> set[str]:
    names = set[str]()
    for text in filter(None, conditions):
        with suppress(InputError):  # Planning refuses it.
            names.update(Condition.read(text, table).columns)
    return names


def _texts(cells: "pd.Series[Any]") -> list[str]:
    """What a formula works out can differ in its last digits between machines."""
    rounded = (
        float(f"{cell:.9g}") if isinstance(cell, float | np.floating) and cell % 1 else cell
        for cell in cells.astype(object)
    )
    return [as_text(cell).casefold() for cell in rounded]


def _digest(content: list[Any]) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
