"""A question and its what-ifs, complete enough to be saved and asked again."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..changes import Changes
from ..errors import InputError, quoted
from ..frontier import Frontier
from ..io.decoding import read_text
from ..io.writing import whole_file
from ..plan import Plan
from ..problem import Edit, Problem, fingerprint
from ..river.network import River, with_weights
from ..sampled.problem import SampledProblem
from ..solving import solve

FORMAT, VERSION = "river-explorer-scenario", 1
QUESTIONS = ("budget", "target", "price", "list")
_SAMPLED_ONLY = ("refined", "samples", "seed")
DATA_CHANGED = (
    "The data has changed since this scenario was saved, or is read with other settings, so its "
    "answer may differ."
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    name: str = ""
    objective: str = "upstream"
    """Also says which of a study's problems this is for."""
    weights: tuple[float, ...] | None = None
    above: str | None = None
    question: str = "budget"
    """"budget", "target" or "price", of `amount`; or "list", to score `projects`."""
    amount: float = 0.0
    projects: Mapping[str, str | None] = field(default_factory=dict)
    max_projects: int | None = None
    lock_in: Mapping[str, str | None] = field(default_factory=dict)
    lock_out: tuple[str, ...] = ()
    edits: tuple[tuple[str, str | None, str, float], ...] = ()
    """Each is (id, action or None, "cost" or "passability", value)."""
    refined: tuple[float, ...] = ()
    """For roads, land and graphs: budgets that are solved as well as the curve's own."""
    samples: int | None = None
    seed: int = 0
    fingerprint: str = ""
    """Of the data that it was saved on."""

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Scenario":
        return scenario_in(read_text(Path(path)), Path(path).name)

    def save(self, path: str | PathLike[str], problem: Problem) -> None:
        """`problem` is as it was read, before any edits."""
        objective = (
            problem._measure.objective if isinstance(problem, SampledProblem) else self.objective
        )
        document = {"format": FORMAT, "version": VERSION}
        document |= as_dict(replace(self, objective=objective, fingerprint=fingerprint(problem)))
        if isinstance(problem, River):
            document = {key: value for key, value in document.items() if key not in _SAMPLED_ONLY}
        with whole_file(Path(path)) as draft:
            draft.write_text(json.dumps(document, indent=2, ensure_ascii=False), encoding="utf-8")

    def fits(self, problem: Problem) -> bool:
        """Whether the data is still what the scenario was saved on."""
        return self.fingerprint in ("", fingerprint(problem))

    def plan(self, problem: Problem) -> Plan:
        """Solve the problem and answer the question. Warns if the data has changed."""
        if not self.fits(problem):
            warnings.warn(DATA_CHANGED, stacklevel=2)
        solved = solve(self._weighted(problem), budgets=(), **self._options(problem))
        return self._asked_of(self._narrowed(solved._changed_by(self._changes)))

    @property
    def _changes(self) -> Changes:
        return Changes(
            self.lock_in, tuple(self.lock_out), tuple(Edit(*edit) for edit in self.edits)
        )

    def _weighted(self, problem: Problem) -> Problem:
        if self.weights is None:
            return problem
        if not isinstance(problem, River):
            raise InputError("Only a river has species to weigh.")
        return with_weights(problem, self.weights)

    def _options(self, problem: Problem) -> dict[str, Any]:
        """For `solve`. A scenario that names no objective suits any problem."""
        is_unsaid = self.objective == "upstream" and not self.fingerprint
        objective = None if is_unsaid else self.objective
        return {"objective": objective, "samples": self.samples, "seed": self.seed}

    def _narrowed(self, frontier: Frontier) -> Frontier:
        frontier = frontier if self.above is None else frontier.above(self.above)
        frontier = frontier if self.max_projects is None else frontier.at_most(self.max_projects)
        for budget in self.refined:
            frontier = frontier.refined(budget)
        return frontier

    def _asked_of(self, frontier: Frontier) -> Plan:
        if self.question == "list":
            return frontier._scored(self.projects)
        ask = {
            "budget": frontier.at_budget,
            "target": frontier.at_target,
            "price": frontier.at_price,
        }
        return ask[self.question](self.amount)


def as_dict(scenario: Scenario) -> dict[str, Any]:
    document = {each.name: getattr(scenario, each.name) for each in fields(scenario)}
    document["edits"] = [Edit(*edit)._asdict() for edit in scenario.edits]
    return document | {name: dict(document[name]) for name in ("projects", "lock_in")}


def scenario_in(text: str, file_name: str) -> Scenario:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f"{file_name} is not a River Explorer scenario file, or is damaged.")
    if (version := document.pop("version", None)) != VERSION:
        raise InputError(
            f"{file_name} has version {version!r}, and this River Explorer reads version "
            f"{VERSION}. If the file is newer, upgrade River Explorer."
        )
    try:
        return from_dict(document)
    except InputError as fault:
        raise InputError(f"{file_name}: {fault}") from None


def from_dict(document: Mapping[str, Any]) -> Scenario:
    for key, value in document.items():
        if key not in _IS_VALID:
            raise InputError(f'A scenario has no key "{key}". Its keys are {quoted(_IS_VALID)}.')
        if not _IS_VALID[key](value):
            raise InputError(f"A scenario's {key} cannot be {value!r:.80}.")
    given = {key: tuple(v) if isinstance(v, list) else v for key, v in document.items()}
    return Scenario(**given | {"edits": tuple(Edit(**edit) for edit in given.get("edits", ()))})  # type: ignore[arg-type]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _is_choice(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(name, str | None) for name in value.values())


def _is_edit(edit: Any) -> bool:
    return (
        isinstance(edit, dict)
        and set(edit) == set(Edit._fields)
        and isinstance(edit["id"], str)
        and isinstance(edit["action"], str | None)
        and edit["field"] in ("cost", "passability")
        and _is_number(edit["value"])
    )


_IS_VALID: dict[str, Any] = {
    **dict.fromkeys(("name", "objective", "fingerprint"), lambda value: isinstance(value, str)),
    "weights": lambda value: (
        value is None or (isinstance(value, list) and all(map(_is_number, value)))
    ),
    "above": lambda value: isinstance(value, str | None),
    "question": lambda value: value in QUESTIONS,
    "amount": _is_number,
    "projects": _is_choice,
    **dict.fromkeys(("max_projects", "samples"), lambda value: value is None or type(value) is int),
    "seed": lambda value: type(value) is int,
    "refined": lambda value: isinstance(value, list) and all(map(_is_number, value)),
    "lock_in": _is_choice,
    "lock_out": lambda value: isinstance(value, list) and all(isinstance(v, str) for v in value),
    "edits": lambda value: isinstance(value, list) and all(map(_is_edit, value)),
}
