"""A question and its what-ifs, complete enough to be saved and asked again."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, cast

from pydantic import AfterValidator, Field, PlainValidator, StrictBool

from ..core import seam
from ..core.changes import Changes
from ..core.errors import InputError
from ..core.frontier import Frontier, listed
from ..core.plan import Plan
from ..core.problem import Edit, Problem, fingerprint
from ..core.rules.parsing import DEFAULT_KEEP, Terms, checked_keep, parse_balance, parse_rule
from ..core.schema import Amount, Count, Text, checked, must_be
from ..river.model.river import River, with_weights
from ..river.rules.travel import is_travel
from ..river.rules.with_roads import with_crossings
from .areas.area import area_of
from .basis import UNIT, basis_of, doubts_about, has_changed
from .other_units import converted, factor_between, habitat_factor, unit_of
from .rankings import ranked_plan

_CHECKED_WHEN_MADE = (
    *("weights", "question", "amount", "max_projects", "refined", "samples", "seed", "within"),
)
MOST_REFINED = 200
USUAL_SOLVING: dict[str, Any] = {
    "method": None,
    "epsilon": None,
    "exact": False,
    "time_limit": None,
}
"""The keys that choose a solver and its accuracy, with their defaults."""
VERSION_OF_KEY = {
    **dict.fromkeys(("area", "rules", "also", "keep"), 2),
    **dict.fromkeys((*USUAL_SOLVING, "basis", "balance", "rank_by", "within"), 3),
}
"""The keys that version 1 lacks. Each is written only when it is used, so that a scenario that
needs none of them still opens in every release."""


@dataclass
class _Edit:
    id: Text
    action: Text | None
    field: Annotated[Literal["cost", "passability"], must_be('"cost" or "passability"')]
    value: Amount


def _edit(given: Any) -> Edit:
    return Edit(**checked(_Edit, given, "An edit", "An edit's {}"))


def _few_enough(budgets: tuple[float, ...]) -> tuple[float, ...]:
    """Each refinement is built on the one before, and the stack is only so deep."""
    if len(budgets) > MOST_REFINED:
        raise InputError(f"A scenario can hold at most {MOST_REFINED} refined budgets.")
    return budgets


def _readable(rules: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(parse_rule(rule).text for rule in rules)


def _keep(given: Any) -> float | None:
    return None if given is None else checked_keep(given)


_Question = Annotated[
    str, Field(pattern="^(budget|target|price|list)$"), must_be("budget, target, price or list")
]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A question and its what-ifs, without the data. Each field is a keyword argument."""

    name: Text = ""
    """What to call it."""
    objective: Text = "upstream"
    """As in `solve`. It also says which of a study's problems this is for."""
    weights: tuple[Amount, ...] | None = None
    """The species' weights in order, or None for the study's own."""
    above: Text | None = None
    """The id of the barrier above which to plan, or None for everywhere."""
    question: _Question = "budget"
    """One of "budget", "target" and "price", of `amount`; or "list", to score `projects`."""
    amount: Amount = 0.0
    """The budget, target or price."""
    projects: Mapping[Text, Text | None] = field(default_factory=dict)
    """The list to score: ids, each with its action or None."""
    max_projects: Count | None = None
    """The most projects that the plan may have, or None."""
    lock_in: Mapping[Text, Text | None] = field(default_factory=dict)
    """The ids that must be done, each with its action or None."""
    lock_out: tuple[Text, ...] = ()
    """The ids that may not be done."""
    edits: tuple[Annotated[tuple[str, str | None, str, float], PlainValidator(_edit)], ...] = ()
    """Changed values, each as (id, action or None, "cost" or "passability", value)."""
    area: Annotated[Any, PlainValidator(area_of)] = None
    """Where projects may be, or None for everywhere. Give a mapping with `where` (conditions, as
    in `Frontier.in_area`) or `polygon` (well-known text in longitude and latitude), and
    optionally `name` and `only_inside`."""
    rules: Annotated[tuple[Text, ...], AfterValidator(_readable)] = ()
    """Rules that the plan must meet, as in `Frontier.with_rules`."""
    also: Text | None = None
    """A second goal, as in `Frontier.with_second_goal`, or None."""
    keep: Annotated[Any, PlainValidator(_keep)] = None
    """The share of the first goal's best gain to keep, or None for 0.9."""
    rank_by: Text | None = None
    """Your own ranking, as in `ranked_plan`, or None. With the method "ranking" it is the plan."""
    balance: tuple[Text, ...] = ()
    """Goals to balance, each with any floor, as in `Frontier.with_balance`."""
    refined: Annotated[tuple[Amount, ...], AfterValidator(_few_enough)] = ()
    """For roads, land and graphs: budgets that are solved as well as the curve's own."""
    samples: Count | None = None
    """The number of training simulations, as in `solve`."""
    seed: Count = 0
    """The seed of those simulations."""
    within: Amount | None = None
    """For roads: a response-time standard in minutes, as in `solve`, or None."""
    method: Text | None = None
    """A baseline as in `solve`, or None for the default."""
    epsilon: Amount | None = None
    """The share of the best gain that may be lost, as in `solve`."""
    exact: StrictBool = False
    """Whether to find the optimum, as in `solve`."""
    time_limit: Amount | None = None
    """The seconds after which a proof or a search stops, as in `solve`."""
    fingerprint: Text = ""
    """A digest of the data that it was saved on."""
    basis: Mapping[Text, Text] = field(default_factory=dict)
    """What else it was saved on, such as its target's unit and digests of the columns that it
    reads. Saving fills it in."""

    def __post_init__(self) -> None:
        given = {name: getattr(self, name) for name in _CHECKED_WHEN_MADE}
        if self.question == "budget" and self.amount == math.inf:
            del given["amount"]  # It can be planned for, though not saved.
        _checked(given)
        object.__setattr__(self, "area", area_of(self.area))
        object.__setattr__(self, "rules", _readable(listed(self.rules)))
        object.__setattr__(self, "keep", _keep(self.keep))
        object.__setattr__(self, "balance", listed(self.balance))
        parse_balance(self.balance)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Scenario":
        """Open a scenario file.

        Args:
            path: A file that `save`, the command line or the dashboard wrote.

        Returns:
            The scenario.

        Raises:
            InputError: If the file is damaged, or from a newer River Explorer.
        """
        return seam.read_scenario(Path(path))

    def save(self, path: str | PathLike[str], problem: Problem) -> None:
        """Write the scenario as JSON.

        Args:
            path: The file to write.
            problem: The problem as it was read, before any edits. Its fingerprint is saved too,
                and an amount that was loaded in another unit is saved in this problem's.

        Raises:
            InputError: If the file cannot be written.
        """
        _checked({name: getattr(self, name) for name in ("amount", *USUAL_SOLVING)})
        seam.write_scenario(self.in_units_of(problem).stamped(problem), Path(path), problem)

    def stamped(self, problem: Problem) -> "Scenario":
        """With a record of the problem, whose units its amounts must already be in."""
        return replace(self, fingerprint=fingerprint(problem), basis=basis_of(self, problem))

    def fits(self, problem: Problem) -> bool:
        """Check the data against the fingerprint and the basis.

        Args:
            problem: The problem as it was read.

        Returns:
            Whether it is still what the scenario was saved on.
        """
        return not has_changed(self, problem)

    def doubts(self, problem: Problem) -> list[str]:
        """The warnings to give when it is opened on this problem."""
        return doubts_about(self, problem)

    def in_units_of(self, problem: Problem) -> "Scenario":
        """With its target, price and rules converted, if it was saved in another unit.

        Where no unit was recorded, the fingerprint tells it, as long as nothing else has changed.
        """
        unit, by_data = unit_of(problem), habitat_factor(self.fingerprint, problem)
        factor = factor_between(self.basis.get(UNIT, ""), unit) or by_data
        if factor is None or factor == 1:
            return self
        return replace(
            converted(self, problem, factor),
            fingerprint=self.fingerprint if by_data is None else fingerprint(problem),
            basis={**self.basis, UNIT: unit} if UNIT in self.basis else self.basis,
        )

    def plan(self, problem: Problem) -> Plan:
        """Solve a problem and answer the question. Warns if the data has changed.

        Args:
            problem: The problem as it was read.

        Returns:
            The plan.

        Raises:
            InputError: If a lock or an edit does not fit, or the question has no answer.
        """
        for doubt in self.doubts(problem):
            warnings.warn(doubt, stacklevel=2)
        asked, options = self.in_units_of(problem), self.solve_options(problem) | self.solving
        solved = seam.solve(asked.weighted(problem), budgets=(), **options)
        return asked.asked_of(asked.narrowed(solved.changed_by(asked.changes)))

    @property
    def solving(self) -> dict[str, Any]:
        """For `solve`: the method, accuracy and time limit that it asks for, if any."""
        given = {name: getattr(self, name) for name in USUAL_SOLVING}
        return {name: value for name, value in given.items() if _is_used(value)}

    @property
    def changes(self) -> Changes:
        edits = tuple(Edit(*edit) for edit in self.edits)
        return Changes(self.lock_in, tuple(self.lock_out), edits, self.area)

    @property
    def goals(self) -> list[str]:
        """The names of the second goal, or of those to balance."""
        return Terms(also=self.also, balance=parse_balance(self.balance)).goals

    @property
    def has_travel(self) -> bool:
        return any(map(is_travel, self.goals))

    def weighted(self, problem: Problem) -> Problem:
        if self.has_travel and isinstance(problem, River):  # Locks may name a road's crossing.
            problem = with_crossings(problem)
        if self.weights is None:
            return problem
        seam.require(problem, "species")
        return with_weights(cast(River, problem), self.weights)

    def solve_options(self, problem: Problem) -> dict[str, Any]:
        """For `solve`. A scenario that names no objective suits any problem."""
        is_unsaid = self.objective == "upstream" and not self.fingerprint
        objective = None if is_unsaid else self.objective
        given = {name: getattr(self, name) for name in ("samples", "seed", "within")}
        return {"objective": objective, **given}

    def narrowed(self, frontier: Frontier) -> Frontier:
        frontier = frontier if self.above is None else frontier.above(self.above)
        frontier = frontier if self.max_projects is None else frontier.at_most(self.max_projects)
        frontier = frontier.with_rules(self.rules)
        if self.also is not None:
            keep = DEFAULT_KEEP if self.keep is None else self.keep
            frontier = frontier.with_second_goal(self.also, keep)
        frontier = frontier.with_balance(self.balance) if self.balance else frontier
        for budget in self.refined:
            frontier = frontier.refined(budget)
        return frontier

    def asked_of(self, frontier: Frontier) -> Plan:
        if self.question == "list":
            return replace(frontier.planner.scored(self.projects), changes=Changes(area=self.area))
        if self.rank_by is not None and frontier.model.baseline_method == "ranking":
            if self.question != "budget":
                raise InputError("Your own ranking is bought down for a budget. Give one.")
            return ranked_plan(frontier, self.amount, self.rank_by)
        ask = {
            "budget": frontier.at_budget,
            "target": frontier.at_target,
            "price": frontier.at_price,
        }
        return ask[self.question](self.amount)


def as_dict(scenario: Scenario) -> dict[str, Any]:
    document = {each.name: getattr(scenario, each.name) for each in fields(scenario)}
    document["edits"] = [Edit(*edit)._asdict() for edit in scenario.edits]
    document["area"] = scenario.area and asdict(scenario.area)
    document |= {name: dict(document[name]) for name in ("projects", "lock_in", "basis")}
    return {k: v for k, v in document.items() if _is_used(v) or k not in VERSION_OF_KEY}


def _is_used(value: Any) -> bool:
    """A share or an epsilon of 0 is a value."""
    return value is not False and value not in (None, (), {})


def from_dict(document: Any) -> Scenario:
    """A later version's key may be null, which is how the page clears it."""
    if isinstance(document, dict):
        document = {k: v for k, v in document.items() if v is not None or k not in VERSION_OF_KEY}
    return Scenario(**_checked(document))


def _checked(document: Any) -> dict[str, Any]:
    return checked(Scenario, document, "A scenario", "A scenario's {}")
