"""All of a server's projects: who may list them, who may write now, and how much room they get.

Other servers may use the same folder. A writer compares and renames under one lock file, which the
system releases if its holder is killed. Data files are copied beforehand, and readers never wait.
"""

import logging
import re
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from ...engine import InputError
from ...engine.io.formats.limits import size_in_words
from ...engine.io.projects.contents import Layout, study_in
from ...engine.io.projects.home import data_folder, draft_in
from ...engine.io.projects.manifest import Manifest
from ...engine.io.projects.reading_cache import forget_readings
from .folder import Local, ProjectFolder, reading_of, remove, remove_drafts

MOST_HOSTED = 200
MOST_HOSTED_BYTES = 20 * 1024**3
HOSTED_DAYS = 90
_DAY = 24 * 3600
_ID = re.compile("[0-9a-f]{32}")
_LONGEST_WAIT_SECONDS = 20


class BehindError(InputError):
    """Another tab has changed the project's study since this one read it."""


def behind() -> BehindError:
    return BehindError("Another tab has just changed this workspace. Open it again.")


class ProjectStore:
    """A project's id is its key: on a shared server, only those who know it can reach it."""

    def __init__(self, folder: Path, *, is_shared: bool = False) -> None:
        self.folder, self.is_shared = folder, is_shared
        self._turn = threading.Lock()
        self._room, self._promised = threading.Lock(), list[tuple[int, int]]()
        remove_drafts(folder, before=time.time() - _DAY)
        self._expire()

    def find(self, key: str) -> ProjectFolder | None:
        is_there = _ID.fullmatch(key) and (self.folder / key).is_dir()
        return ProjectFolder(self.folder / key) if is_there else None

    def __getitem__(self, key: str) -> ProjectFolder:
        if (project := self.find(key)) is None:
            is_there = self.folder.is_dir()
            cause = (
                "This workspace has been deleted" if is_there else "The workspaces' folder is gone"
            )
            raise InputError(f"{cause}.")
        return project

    def visible(self, known: Iterable[str] = ()) -> list[ProjectFolder]:
        """The latest first. `known` are the keys that the asker's browser holds."""
        found = filter(None, map(self.find, set(known))) if self.is_shared else self.all()
        return sorted(found, key=ProjectFolder.saved_at, reverse=True)

    def all(self) -> list[ProjectFolder]:
        return [own for path in self.folder.glob("*") if (own := self.find(path.name))]

    def create(self, key: str, layout: Layout, manifest: Manifest, local: Local) -> None:
        self._expire()
        with _disk_faults(), self._room_for(layout.size + len(manifest.to_bytes()), 1):
            ProjectFolder(self.folder / key).create(layout, manifest, local)

    def save_study(self, key: str, layout: Layout, replaces: Collection[str]) -> None:
        """Raises BehindError unless the project's reading is one of those that this `replaces`."""
        project, reading = self[key], reading_of(layout.text.encode())
        project.manifest()  # One of a newer format is left alone.

        def is_due() -> bool:
            if (now := self[key].reading()) != reading and now not in replaces:
                raise behind()
            return now != reading

        if not is_due():
            return
        with _disk_faults():
            folders = layout.folders.items()
            lacking = {at: own for at, own in folders if not (project.path / at).exists()}
            new = replace(layout, folders=lacking).located()
            with self._room_for(new.size):
                project.copy_files(new)
        with self._writing():
            if is_due():
                _take_into_use(project)
                project.save_study(layout)

    def change(
        self, key: str, edit: Callable[[Manifest], Manifest], reading: str | None = None
    ) -> Manifest:
        """Raises BehindError if the project's study is no longer this `reading`."""
        with self._writing():
            project = self[key]
            if reading not in (None, project.reading()):
                raise behind()
            old = project.manifest()
            new = edit(old)
            with self._room_for(len(new.to_bytes()) - len(old.to_bytes())):
                _take_into_use(project)
                project.set_damage_aside()
                project.save_manifest(new)
            return new

    def save_to_bare(self, reading: str, manifest: Manifest, *, stays_bare: bool) -> str:
        """Use a bare project of this reading, to spare a copy of its files. Returns its key."""
        with self._writing():
            for project in self.visible():
                if project.local().is_bare and project.reading() == reading:
                    if not stays_bare:
                        _take_into_use(project)
                    project.save_manifest(manifest)
                    return project.id
        return ""

    def delete(self, key: str) -> None:
        """It holds only copies. Renaming it first means that no half of it is ever listed."""
        with self._writing():
            draft = self[key].path.rename(draft_in(self.folder))
        with suppress(InputError):
            forget_readings(study_in(draft))
        remove(draft)

    def _expire(self) -> None:
        """Or else abandoned projects would fill a shared server for good."""
        for project in self.all() if self.is_shared else ():
            if 0 < project.saved_at() < time.time() - HOSTED_DAYS * _DAY:
                with suppress(InputError):
                    self.delete(project.id)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """One writer at a time. Threads queue first, as waiting for the file means polling it."""
        lock = FileLock(self.folder.with_suffix(".lock"), timeout=_LONGEST_WAIT_SECONDS)
        with _disk_faults(), self._turn, lock.acquire(poll_interval=0.005):
            yield

    @contextmanager
    def _room_for(self, size: int, count: int = 0) -> Iterator[None]:
        """When it is full, the newcomer is refused: no visitor can push out another's work."""
        if not self.is_shared or (size <= 0 and not count):
            yield
            return
        with self._room:
            held = [(each.size(), 1) for each in self.all()] + self._promised + [(size, count)]
            sizes, counts = zip(*held, strict=True)
            if sum(sizes) > MOST_HOSTED_BYTES or (count and sum(counts) > MOST_HOSTED):
                raise InputError(
                    f"This server is full: it keeps {MOST_HOSTED:,} workspaces, and "
                    f"{size_in_words(MOST_HOSTED_BYTES)} in all."
                )
            self._promised.append((size, count))
        try:
            yield
        finally:
            with self._room:
                self._promised.remove((size, count))


def _take_into_use(project: ProjectFolder) -> None:
    if (local := project.local()).is_bare:
        project.save_local(replace(local, is_bare=False))


@contextmanager
def _disk_faults() -> Iterator[None]:
    """A disk's fault is told without the server's paths."""
    try:
        yield
    except Timeout:
        raise InputError("Another River Explorer is holding the workspaces' folder.") from None
    except OSError as fault:
        raise InputError(f"The workspaces' folder cannot be written: {fault.strerror}.") from None


def store_for(*, is_shared: bool) -> ProjectStore | None:
    if (folder := data_folder()) is None:
        logging.getLogger(__name__).warning("To keep workspaces, set $RIVER_EXPLORER_DATA.")
        return None
    # Apart, so that a host's own projects never expire, and visitors' are never listed.
    name = "hosted-projects" if is_shared else "projects"
    return ProjectStore(folder / name, is_shared=is_shared)
