"""What the server holds: open studies and their solutions. What a tab is looking at, the tab holds.

Each request carries its tab's whole view, so two tabs never disturb each other.
"""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flask import current_app

from ..engine import Frontier, InputError, Plan, River, solve
from ..engine.river.network import fingerprint, with_weights
from ..engine.scenario import Scenario
from .drawing import Drawing, draw
from .jobs import Jobs
from .memo import Memo
from .scale import opening_budget
from .uploads import Uploads

_MOST_STUDIES = 12

View = dict[str, Any]
"""As the browser keeps it: {"study": key, "scenario": {...}}."""


class OpenStudy:
    def __init__(self, key: str, frontier: Frontier, study_file: str = "") -> None:
        self.key = key
        self.study_file = study_file
        self.river: River = frontier.river
        self.opening = Scenario(amount=opening_budget(frontier), objective=frontier._objective.name)
        self._solved: Memo[Frontier] = Memo(4)
        self._solved.get((self.opening.objective, None), lambda: frontier)

    @cached_property
    def drawing(self) -> Drawing:
        return draw(self.river)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.river)

    def frontier(self, scenario: Scenario) -> Frontier:
        objective, weights = scenario.objective, scenario.weights and tuple(scenario.weights)

        def work() -> Frontier:
            river = with_weights(self.river, weights) if weights else self.river
            return solve(river, objective=objective)

        return scenario.narrowed(self._solved.get((objective, weights), work))


class Workspace:
    def __init__(self, load: Callable[[], Frontier]) -> None:
        """Loading runs beside the server, so that the browser fetches its scripts meanwhile."""
        self.uploads, self.jobs = Uploads(), Jobs()
        self._opened: Memo[OpenStudy] = Memo(_MOST_STUDIES)
        self._load = load
        self._first: Memo[OpenStudy] = Memo(1)
        threading.Thread(target=lambda: self.first, daemon=True).start()

    @property
    def first(self) -> OpenStudy:
        """The study that the server was started with."""

        def load() -> OpenStudy:
            frontier = self._load()
            return OpenStudy(fingerprint(frontier.river)[:16], frontier)

        return self._first.get(None, load)

    def study(self, key: str) -> OpenStudy:
        study = self._opened.peek(key) or self.first
        if study.key != key:
            raise InputError("This study is no longer open on the server. Open its files again.")
        return study

    def add(self, frontier: Frontier, study_file: str) -> OpenStudy:
        """Only the tab that is told the key can see the study."""
        study = OpenStudy(secrets.token_hex(16), frontier, study_file)
        return self._opened.get(study.key, lambda: study)


@dataclass(frozen=True, eq=False)
class Look:
    """A tab's view, resolved."""

    study: OpenStudy
    scenario: Scenario

    @cached_property
    def frontier(self) -> Frontier:
        return self.study.frontier(self.scenario)

    @cached_property
    def plan(self) -> Plan:
        return self.scenario.asked_of(self.frontier)


def workspace() -> Workspace:
    """The workspace of the app that is serving this request."""
    return current_app.extensions["river_explorer"]


def look_at(view: View) -> Look:
    return Look(workspace().study(view["study"]), Scenario(**view["scenario"]))
