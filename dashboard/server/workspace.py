"""What the server holds: open studies and their solutions. What a tab is looking at, the tab holds.

Each request carries its tab's whole view, so two tabs never disturb each other.
"""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from flask import current_app

from ...engine import Frontier, InputError, Plan, Scenario
from ...engine.core.answering.model import Effort
from ...engine.io.projects.contents import ChangedFileError, manifest_around
from ...engine.io.projects.manifest import Manifest
from ...engine.kinds import KINDS, presenter_for
from ...engine.loader import Loader
from ...engine.presentation.presenter import Presenter
from ...engine.runtime.memo import Memo, cached_property
from ...engine.runtime.progress import Progress, silent
from ...engine.whatif.scenario import from_dict
from ..importing.reading import read_all
from ..projects.folder import Local, ProjectFolder, reading_of
from ..projects.store import BehindError, behind, store_for
from .access import Access
from .jobs import Jobs
from .open_study import OpenStudy, Origin, SolverResources
from .uploads import Uploads

_MOST_STUDIES = 64
_READINGS_KEPT = 3
_NO_PROJECT = ""
_MOST_BYTES = 4 * 1024**3

OnOpen = Callable[[OpenStudy], None]
View = dict[str, Any]
"""As the browser keeps it: the study's key, the scenario, and any scenario to compare it with."""


class Workspace:
    def __init__(
        self,
        load: Callable[[], OpenStudy],
        on_open: OnOpen | None = None,
        access: Access | None = None,
        jobs: Jobs | None = None,
    ) -> None:
        """Loading runs beside the server, so that the browser fetches its scripts meanwhile."""
        self._on_open, access = on_open or (lambda _study: None), access or Access()
        self.uploads, self.jobs, self.is_shared = Uploads(), jobs or Jobs(), access.is_shared
        self.projects = store_for(is_shared=self.is_shared) if access.keeps_projects else None
        self._opened: Memo[list[OpenStudy]] = Memo(_MOST_STUDIES)
        """A study's readings share one place, so that correcting it crowds out nobody else's."""
        self._unsaved: WeakKeyDictionary[OpenStudy, set[str]] = WeakKeyDictionary()
        """For a reading that is not on disk yet, those that it builds on, and so may replace."""
        self._reopening: dict[str, threading.Lock] = {}
        self._first: Memo[OpenStudy] = Memo(1)
        self._load = load
        self.jobs.start_unasked(self._open_first)

    def _open_first(self) -> None:
        with suppress(InputError):  # Taken now, before anyone edits the files.
            _ = self.first.layout
        _ = self.first.drawing
        self._on_open(self.first)
        _ = self.first.opening  # If it fails, the first tab is told why.

    @property
    def first(self) -> OpenStudy:
        """The study that the server was started with."""
        return self._first.get(None, self._load)

    @property
    def caches_readings(self) -> bool:
        """What tabs open is cached on disk only where its files are kept there too."""
        return self.projects is not None and self.first.resources.cache

    @property
    def resources(self) -> SolverResources:
        """A shared server never caches the solutions of a visitor's own data."""
        return replace(self.first.resources, cache=self.caches_readings and not self.is_shared)

    def study(self, key: str) -> OpenStudy:
        base, _, kind = key.partition(".")
        study = self._held(base) or self._restored(base) or self.first
        if study.key != base:
            raise InputError("This study is no longer open on the server. Open its files again.")
        return study.view(kind)

    def add(self, frontier: Frontier, loader: Loader, origin: Origin, after: str = "") -> OpenStudy:
        """Only the tab that is told the key can see the study. `after` is the key that it had.

        Raises BehindError if the project has moved on from that. A disk's fault is left for the
        tab's next save to tell, which tries again.
        """
        family, text = family_of(after) or secrets.token_hex(16), loader.layout.text
        reading = reading_of(text.encode()) if self.projects else secrets.token_hex(8)
        key = f"{family}-{reading}{frontier.problem.kind}"
        study = OpenStudy(key, frontier, loader, origin, self.resources)
        unsaved = self._unsaved_steps(after)
        self._unsaved[study] = {reading_in(after), *unsaved} if family_of(after) else {_NO_PROJECT}
        try:
            self.keep(study)
        except InputError as fault:
            if isinstance(fault, BehindError) and not unsaved:
                raise
        return self._hold(study)

    def keep(self, study: OpenStudy) -> None:
        """Put this reading in its project, unless it has been put there already."""
        if self.projects is None or (replaces := self._unsaved.get(study)) is None:
            return
        family = family_of(study.key)
        if _NO_PROJECT in replaces and not self.projects.find(family):
            local = Local(study.problem.labels.name, is_upload=study.origin.is_visitors)
            self.projects.create(family, study.layout.located(), packed_work(study), local)
        else:
            self.projects.save_study(family, study.layout, replaces)
        self._unsaved.pop(study, None)

    def to_change(self, study: OpenStudy, progress: Progress) -> OpenStudy:
        """The reading that a change to this one must be made to, which is its project's latest.

        Raises ChangedFileError if reading it again would bring in other data.
        """
        project = self.projects.find(family_of(study.key)) if self.projects else None
        if project is None or self._unsaved_steps(study.key):
            study.layout.located()
            return study
        if project.reading() == reading_in(study.key) and _has_its_files(study):
            return study
        return self.reopen(project, study.problem.kind, progress)

    def reopen(self, project: ProjectFolder, kind: str, progress: Progress = silent) -> OpenStudy:
        """Under the key that it had, which names its project, its reading and its first view."""
        with self._reopening.setdefault(project.id, threading.Lock()):
            progress("Checking the files", 0.0)
            reading, study = project.reading(), project.study()
            kinds = Loader(study).kinds
            kind = kind if kind in kinds else kinds[0]
            key = f"{project.id}-{reading}{kind}"
            held = self._held(key)
            if held and held.layout.study.name == study.name and _has_its_files(held):
                return held
            loader = read_all(study, project.size(), progress, cache=self.caches_readings)
            frontier = self.resources.first_solved(loader.read(kind), progress)
            if project.reading() != reading:
                raise behind()
            origin = Origin(was_uploaded=project.local().is_upload)
            _ = loader.layout
            return self._hold(OpenStudy(key, frontier, loader, origin, self.resources))

    def close(self, family: str) -> None:
        (self._opened.peek(family) or []).clear()

    def _held(self, key: str) -> OpenStudy | None:
        readings = list(self._opened.peek(family_of(key)) or ())
        return next((each for each in readings if each.key == key), None)

    def _hold(self, study: OpenStudy) -> OpenStudy:
        readings = self._opened.get(family_of(study.key), list)
        readings[:] = [*(each for each in readings if each.key != study.key), study]
        del readings[:-_READINGS_KEPT]
        self._opened.forget_beyond(_MOST_BYTES, _footprint)
        self._on_open(study)
        return study

    def _restored(self, key: str) -> OpenStudy | None:
        """For a tab that outlived the server. It is never handed another reading than its own."""
        project = self.projects.find(family_of(key)) if self.projects else None
        if project is None:
            return None
        kind = key.removeprefix(f"{project.id}-{project.reading()}")
        return self.reopen(project, kind) if kind in KINDS else None

    def _unsaved_steps(self, key: str) -> set[str]:
        held = self._held(key.partition(".")[0])
        return self._unsaved.get(held, set()) if held and self.projects else set()


def packed_work(study: OpenStudy) -> Manifest:
    """The work in the project that the study's files came in, if they came in one."""
    return (study.definition and manifest_around(study.definition)) or Manifest()


def _has_its_files(study: OpenStudy) -> bool:
    try:
        study.layout.located()
    except ChangedFileError:
        return False
    return True


def reading_in(key: str) -> str:
    """Which of its project's readings a study's key names."""
    return key.partition("-")[2][: len(reading_of(b""))]


def family_of(key: str) -> str:
    """What all of a study's readings share, and its project's key. The first study has none."""
    return key.partition("-")[0] if "-" in key else ""


def _footprint(readings: list[OpenStudy]) -> float:
    """In memory, and on disk."""
    uploads = {study.origin.upload for study in readings}
    return sum(s.footprint() for s in readings) + sum(each.size for each in uploads if each)


@dataclass(frozen=True, eq=False)
class ResolvedView:
    """A tab's view, resolved."""

    study: OpenStudy
    scenario: Scenario
    other: "ResolvedView | None" = None
    """What it is being compared with."""
    effort: Effort = Effort.FINISHED

    @cached_property
    def frontier(self) -> Frontier:
        if self.effort is Effort.AT_ONCE:
            return self.study.frontier(replace(self.scenario, refined=())).first_look()
        return self.study.frontier(self.scenario)

    @cached_property
    def settled(self) -> Scenario:
        """The scenario that gives the finished plan anywhere."""
        return self.study.settled(self.scenario)

    @cached_property
    def plan(self) -> Plan:
        if self.effort is Effort.FINISHED:
            return self.settled.asked_of(self.study.frontier(self.settled))
        if self.scenario.question == "budget":
            return self.frontier.plan(self.scenario.amount, self.effort)
        return self.scenario.asked_of(self.frontier)

    @property
    def solves_one_budget(self) -> bool:
        """Whether the work for its plan is of no use to any other budget."""
        return self.frontier.planner.is_ruled or (
            self.frontier.planner.can_be_refined and self.effort is Effort.FINISHED
        )

    @property
    def plan_if_any(self) -> Plan | None:
        """For panels that must stay usable while the side panel says why there is none."""
        try:
            return self.plan
        except InputError:
            return None

    @cached_property
    def presenter(self) -> Presenter[Any, Any]:
        return presenter_for(self.frontier)

    @property
    def axis_ends(self) -> tuple[float, float]:
        """The most money and value on the curve's axes, known while it is still being rebuilt."""
        ceilings = [each.frontier.ceiling for each in (self, self.other) if each]
        return self.frontier.total_cost or 1.0, 1.06 * max(ceilings) or 1.0

    def with_scenario(self, **changes: Any) -> "ResolvedView":
        return ResolvedView(self.study, replace(self.scenario, **changes))


def workspace() -> Workspace:
    """The workspace of the app that is serving this request."""
    return current_app.extensions["river_explorer"]


def resolve_view(view: View) -> ResolvedView:
    """With the finished plan, which is the only one that may be exported or reasoned about."""
    study = workspace().study(view["study"])
    other = ResolvedView(study, from_dict(view["compare"])) if view.get("compare") else None
    return ResolvedView(study, from_dict(view["scenario"]), other)


def effort_of(view: View) -> Effort:
    """That of the plan which a tab asks for, or has on screen."""
    is_at_once = view.get("effort") == "at_once" or view.get("early")
    return Effort.AT_ONCE if is_at_once else Effort.FINISHED


def as_shown(view: View) -> ResolvedView:
    """With the plan that is on screen, which may be one that was given at once."""
    resolved, effort = resolve_view(view), effort_of(view)
    other = resolved.other and replace(resolved.other, effort=effort)
    return replace(resolved, other=other, effort=effort)
