"""What the server holds: open studies and their solutions. What a tab is looking at, the tab holds.

Each request carries its tab's whole view, so two tabs never disturb each other.
"""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flask import current_app

from ..engine import Frontier, InputError, Plan, Scenario, solve
from ..engine.river.network import fingerprint
from ..engine.whatif.scenario import from_dict
from .drawing import Drawing, draw
from .jobs import Jobs
from .memo import Memo
from .uploads import Uploads

_MOST_STUDIES = 12

View = dict[str, Any]
"""As the browser keeps it: the study's key, the scenario, and any scenario to compare it with."""


class OpenStudy:
    def __init__(
        self, key: str, solved: Frontier, study_file: str = "", *, cache: bool = False
    ) -> None:
        self._cache = cache
        self.key, self.river, self.study_file = key, solved.river, study_file
        self.opening = Scenario(amount=opening_budget(solved), objective=solved._objective.name)
        self._solved: Memo[Frontier] = Memo(4)
        self._changed: Memo[Frontier] = Memo(16)
        self._narrowed: Memo[Frontier] = Memo(32)
        self._solved.get((self.opening.objective, None), lambda: solved)

    @classmethod
    def at_start(
        cls,
        solved: Frontier,
        scenario: Scenario | None = None,
        *,
        keep_question: bool = False,
        cache: bool = False,
    ) -> "OpenStudy":
        """Its key comes from the data, so that a tab finds it again after a restart."""
        study = cls(fingerprint(solved.river)[:16], solved, cache=cache)
        if scenario and not keep_question:
            scenario = replace(scenario, amount=opening_budget(study.frontier(scenario)))
        study.opening = scenario or study.opening
        return study

    @cached_property
    def drawing(self) -> Drawing:
        return draw(self.river)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.river)

    def frontier(self, scenario: Scenario) -> Frontier:
        goal, changes = (scenario.objective, scenario.weights), scenario._changes

        def changed() -> Frontier:
            solved = self._solved.get(
                goal,
                lambda: solve(scenario._weighted(self.river), objective=goal[0], cache=self._cache),
            )
            return solved._changed_by(changes)

        key = (goal, repr(changes))
        return self._narrowed.get(
            (key, scenario.above, scenario.max_projects),
            lambda: scenario._narrowed(self._changed.get(key, changed)),
        )


def opening_budget(frontier: Frontier) -> float:
    """A round budget that buys about a fifth of all there is to gain."""
    curve = frontier._curve
    wanted = curve.value[0] + 0.2 * (curve.value[-1] - curve.value[0])
    cost = float(curve.cost[min(np.searchsorted(curve.value, wanted), len(curve.cost) - 1)])
    unit = 10 ** np.floor(np.log10(cost or 1))
    return min(float(f"{np.ceil(cost / unit) * unit:.1g}"), frontier.total_cost)


class Workspace:
    def __init__(self, load: Callable[[], OpenStudy]) -> None:
        """Loading runs beside the server, so that the browser fetches its scripts meanwhile."""
        self.uploads, self.jobs = Uploads(), Jobs()
        self._opened: Memo[OpenStudy] = Memo(_MOST_STUDIES)
        self._first: Memo[OpenStudy] = Memo(1)
        self._load = load
        threading.Thread(target=lambda: self.first.drawing, daemon=True).start()

    @property
    def first(self) -> OpenStudy:
        """The study that the server was started with."""
        return self._first.get(None, self._load)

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
    other: "Look | None" = None
    """What it is being compared with."""

    @cached_property
    def frontier(self) -> Frontier:
        return self.study.frontier(self.scenario)

    @cached_property
    def plan(self) -> Plan:
        return self.scenario._asked_of(self.frontier)

    def with_scenario(self, **changes: Any) -> "Look":
        return Look(self.study, replace(self.scenario, **changes))


def workspace() -> Workspace:
    """The workspace of the app that is serving this request."""
    return current_app.extensions["river_explorer"]


def look_at(view: View) -> Look:
    study = workspace().study(view["study"])
    other = Look(study, from_dict(view["compare"])) if view.get("compare") else None
    return Look(study, from_dict(view["scenario"]), other)
