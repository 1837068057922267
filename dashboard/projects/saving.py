"""A tab's work on its way into its project, and back. assets/projects/saving.js is the other half.

The project owns the work. A tab holds a working copy, and each save names the revision that it was
made from. If the project has moved on, nothing is written until the tab says what that revision
held, and then only the tab's own changes are.
"""

import hashlib
import json
import re
import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from ...engine import InputError
from ...engine.core.schema import Text, checked
from ...engine.io.projects.contents import Layout, manifest_around
from ...engine.io.projects.manifest import Manifest
from ...engine.kinds import KIND_OF_OBJECTIVE
from ...engine.whatif.scenario import as_dict
from ...sample_data import SAMPLE_STUDY
from ..server.open_study import OpenStudy
from ..server.workspace import Workspace, family_of, packed_work, reading_in
from .folder import Local, ProjectFolder, reading_of
from .store import BehindError, ProjectStore
from .work import kind_of, merged, with_unreadable_kept

_NOT_WHAT_IFS = ("amount", "fingerprint")
_STUDY_KEY = re.compile(r"\b[0-9a-f]{32}-[0-9a-f]{16}[.\w]*")


@dataclass
class Work:
    """As a tab sends it."""

    study: Text
    scenario: dict[str, Any]
    project: Text = ""
    """All tabs share the first study, so there each says which project is its own."""
    scenarios: tuple[dict[str, Any], ...] = ()
    view: dict[str, Any] = field(default_factory=dict)

    def as_manifest(self, study: OpenStudy) -> Manifest:
        # A study's key lets its holder in, so it must not travel with a packed project.
        view = json.loads(_STUDY_KEY.sub("", json.dumps(self.view)))
        scenario = self.scenario | {"fingerprint": study.fingerprint}
        return Manifest("", scenario, self.scenarios, view)


def _base(given: Any) -> Manifest | None:
    if given is None:
        return None
    return Manifest(**checked(Manifest, given, "The base", "The base's {}", other_keys=True))


@dataclass(kw_only=True)
class Save(Work):
    revision: Text
    """The project's, when the tab last had all of its work; "" if it never has."""
    base: Annotated[Any, PlainValidator(_base)] = None
    """The work that the tab's changes were made to. Only a tab that is stale needs to send it."""


class _StaleError(Exception):
    """A save names another revision than the project's, and gives nothing to merge by."""


def project_of(space: Workspace, study: OpenStudy, claimed: str) -> ProjectFolder | None:
    """A claim counts only for the first study, and never for a project of a visitor's files."""
    if space.projects is None:
        return None
    if family := family_of(study.key):
        return space.projects.find(family)
    project = space.projects.find(claimed)
    return None if project is None or project.local().is_upload else project


def earlier_work(space: Workspace, key: str, claimed: str) -> dict[str, Any]:
    """What was done on a study before: in its project, or in the packed one that it came in."""
    study, whole = space.study(key), space.study(key.partition(".")[0])
    project, packed = project_of(space, study, claimed), packed_work(study)
    manifest, kind = project.manifest() if project else packed, study.problem.kind
    shelf = hashlib.sha256(f"{whole.fingerprint} {packed.revision}".encode()).hexdigest()
    return {
        "project": project.id if project else "",
        "revision": manifest.revision,
        "work": _for_page(manifest),
        "kind": kind_of(manifest.scenario),
        "otherObjectives": [name for name, own in KIND_OF_OBJECTIVE.items() if own.name != kind],
        # Where the browser keeps named scenarios, if there is no project to keep them.
        "shelf": "" if space.projects and study.definition else shelf,
        "isFromPlainFiles": not (study.definition and manifest_around(study.definition)),
    }


def save(space: Workspace, store: ProjectStore, sent: Save) -> dict[str, Any]:
    """A reply with a revision says that the work is on disk. Any other says what to do first."""
    try:
        study, whole = space.study(sent.study), space.study(sent.study.partition(".")[0])
    except InputError:
        return {"isBehind": True}
    try:
        space.keep(whole)
    except BehindError:  # Its corrections waited for room on the disk, and another tab's got there.
        assert whole.loader is not None
        return {"movedTo": space.add(whole.plain, whole.loader, whole.origin).key}
    mine, family = sent.as_manifest(study), family_of(study.key)
    project = store[family] if family else project_of(space, study, sent.project)
    if project is None:
        return {"project": _new_project(store, study, mine), "revision": mine.revision}

    def edit(old: Manifest) -> Manifest:
        if old.revision == sent.revision:
            return replace(with_unreadable_kept(old, mine), name=old.name)
        if sent.base is None:
            raise _StaleError
        return replace(with_unreadable_kept(old, merged(sent.base, mine, old)), name=old.name)

    reading = reading_in(study.key) or reading_of(study.layout.text.encode())
    try:
        saved = store.change(project.id, edit, reading)
    except BehindError:
        return {"isBehind": True}
    except _StaleError:
        return {"isStale": True}
    reply = {"project": project.id, "revision": saved.revision}
    return reply if replace(saved, name="") == mine else reply | {"merged": _for_page(saved)}


def files_on_screen(space: Workspace, study: OpenStudy) -> Layout:
    """Where a file has been edited since it was read, a project's copy of it stands in."""
    store = space.projects
    return study.layout.located(_copies(store, study) if store else ())


def is_sample(study: OpenStudy) -> bool:
    sources = study.definition.sources() if study.definition else []
    return all(source.path.parent == SAMPLE_STUDY.parent for source in sources)


def _copies(store: ProjectStore, study: OpenStudy) -> list[Path]:
    return [each.path for each in store.all() if family_of(study.key) in ("", each.id)]


def _for_page(manifest: Manifest) -> dict[str, Any]:
    return {"scenario": manifest.scenario, "scenarios": manifest.scenarios, "view": manifest.view}


def _new_project(store: ProjectStore, study: OpenStudy, work: Manifest) -> str:
    """For the first study. Returns its key, or "" while the work is too slight to be a tab's own.

    A look at the sample, or at a host's study, makes no project at all.
    """
    is_bare = _is_bare(work, study)
    if is_bare and (store.is_shared or is_sample(study)):
        return ""
    work = replace(work, name=packed_work(study).name)
    key = store.save_to_bare(reading_of(study.layout.text.encode()), work, stays_bare=is_bare)
    if not key:
        key, local = secrets.token_hex(16), Local(study.problem.labels.name, is_bare=is_bare)
        store.create(key, study.layout.located(_copies(store, study)), work, local)
    return "" if is_bare else key


def _is_bare(work: Manifest, study: OpenStudy) -> bool:
    """Whether nothing but the budget differs from how the study opens."""
    opening, scenario = json.loads(json.dumps(as_dict(study.opening))), work.scenario or {}
    names = {*opening, *scenario} - {*_NOT_WHAT_IFS}
    is_changed = any((opening.get(n) or None) != (scenario.get(n) or None) for n in names)
    has_own_scenarios = work.scenarios != packed_work(study).scenarios
    return not (
        is_changed or has_own_scenarios or work.view.get("compare") or work.view.get("parked")
    )
