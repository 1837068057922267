"""The routes behind "Recent", saving a tab's work, and packing it.

A project's id, or its study's key, is the right to it. Whose files a study has is what the server
recorded when they arrived; nothing in a request can say otherwise.
"""

import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from flask import Blueprint, Response, send_file

from ...engine import InputError
from ...engine.core.schema import Text
from ...engine.io.projects.archive import write_archive
from ...engine.runtime.progress import Progress
from ...engine.whatif.scenario import as_dict, from_dict
from ..components import page_words
from ..server.carrying import as_saved
from ..server.downloads import file_name
from ..server.request_bodies import OfStudy, body
from ..server.workspace import ResolvedView, packed_work, workspace
from . import saving
from .saving import Save, Work
from .store import HOSTED_DAYS, ProjectStore
from .work import kind_of

_LONGEST_NAME = 120
_PACKED_IN_MEMORY = 64 * 1024**2
"""So that a full disk does not also take away the one other way to keep the work."""
routes = Blueprint("projects", __name__, url_prefix="/_river/projects")


@dataclass
class _Known:
    known: tuple[Text, ...] = ()


@dataclass
class _OfProject:
    project: Text
    name: Text = ""


@dataclass
class _OfWork(OfStudy):
    project: Text = ""


@dataclass
class _OfJob:
    job: Text
    cancel: bool = False


@routes.errorhandler(InputError)
def explain(fault: InputError) -> dict[str, str]:
    return {"error": page_words(fault)}


@routes.post("/list")
def listed() -> dict[str, Any]:
    known, store = _Known(**body(_Known)).known, workspace().projects
    if store is None:
        return {"projects": [], "note": ""}
    note = (
        f"Only this browser lists these. The server keeps each for {HOSTED_DAYS} days after its "
        "last use."
        if store.is_shared
        else f"Saved as you work, with copies of their files, in {store.folder}"
    )
    return {"projects": [each.summary() for each in store.visible(known)], "note": note}


@routes.post("/rename")
def rename() -> dict[str, Any]:
    asked, store = _OfProject(**body(_OfProject)), _store()
    name = " ".join(asked.name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"Give the workspace a name, of up to {_LONGEST_NAME} characters.")
    store.change(store[asked.project].id, lambda old: replace(old, name=name))
    return {}


@routes.post("/delete")
def delete() -> dict[str, Any]:
    key = body(_OfProject)["project"]
    _store().delete(key)
    workspace().close(key)
    return {}


@routes.post("/open")
def open_project() -> dict[str, str]:
    space, store = workspace(), _store()
    project = store[body(_OfProject)["project"]]

    def opened(progress: Progress) -> dict[str, str]:
        notice = (damage := project.damage()) and (
            f"{damage} The study is open without its what-ifs and scenarios. What is left of them "
            "stays in the workspace's folder, in a file whose name starts with “damaged”."
        )
        with suppress(InputError):  # On a disk that cannot be written, the first save says so.
            store.change(project.id, lambda same: same)  # It is now in use.
        kind = kind_of(project.manifest().scenario)
        return {"study": space.reopen(project, kind, progress).key, "notice": notice}

    return {"job": space.jobs.start(opened)}


@routes.post("/opening")
def opening() -> dict[str, Any]:
    asked = _OfJob(**body(_OfJob))
    if (job := workspace().jobs.find(asked.job)) is None:
        raise InputError("The server was restarted. Open the workspace again.")
    if asked.cancel:
        job.stop.set()
    if not job.is_done:
        return {"doing": f"{job.stage}…"}
    if isinstance(job.result, InputError):
        raise job.result
    return job.result if isinstance(job.result, dict) else {}


@routes.post("/work")
def work() -> dict[str, Any]:
    asked = _OfWork(**body(_OfWork))
    return saving.earlier_work(workspace(), asked.study, asked.project)


@routes.post("/save")
def save() -> dict[str, Any]:
    sent = Save(**body(Save))
    return saving.save(workspace(), _store(), sent)


@routes.post("/pack")
def pack() -> Response:
    sent, space = Work(**body(Work)), workspace()
    study = space.study(sent.study)
    if space.is_shared and not (study.origin.is_visitors or saving.is_sample(study)):
        raise InputError("This study's files are the host's. Ask the host for a packed workspace.")
    layout = saving.files_on_screen(space, study)
    project = saving.project_of(space, study, sent.project)
    title = (project.manifest() if project else packed_work(study)).name
    # With the budget on screen refined, as the page has it, so that a command gives this plan.
    sent.scenario = as_dict(as_saved(study.settled(from_dict(sent.scenario)), study))
    try:
        file = tempfile.SpooledTemporaryFile(_PACKED_IN_MEMORY)  # noqa: SIM115 (the reply closes it)
        write_archive(layout, replace(sent.as_manifest(study), name=title), file)
    except OSError as fault:
        raise InputError(f"The workspace cannot be packed: {fault.strerror}.") from None
    file.seek(0)
    name = file_name(ResolvedView(study, replace(study.opening, above=None)), "project", "zip")
    return send_file(file, "application/zip", as_attachment=True, download_name=name)


def _store() -> ProjectStore:
    if (store := workspace().projects) is None:
        raise InputError("This server does not keep workspaces.")
    return store
