"""One project on disk, laid out as in a packed one.

Every step ends in a rename, and data files are in place before a study names them. So a server
that is killed leaves each project as it was before the step, or after it.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from ...engine import InputError
from ...engine.core.errors import counted
from ...engine.core.schema import Text, checked
from ...engine.io.formats.limits import size_in_words
from ...engine.io.projects.contents import Layout, check_intact, manifest_in, paths_of, study_in
from ...engine.io.projects.home import DRAFT, draft_in, write_whole
from ...engine.io.projects.manifest import MANIFEST, STUDY_FILE, Manifest, NewerProjectError
from ...engine.io.study.study import Study

_LOCAL = "local.json"


@dataclass(frozen=True)
class Local:
    """What only this server needs to know of a project. It is never packed."""

    title: Text = "Unnamed workspace"
    """The study's own name."""
    is_upload: bool = False
    """Or else its files are those that a server was started with."""
    is_bare: bool = False
    """Whether it is still a server's own study with at most a budget, which no tab would miss."""


@dataclass(frozen=True)
class ProjectFolder:
    path: Path

    @property
    def id(self) -> str:
        return self.path.name

    def create(self, layout: Layout, manifest: Manifest, local: Local) -> None:
        draft = ProjectFolder(draft_in(self.path.parent))
        try:
            draft.path.mkdir(mode=0o700, parents=True)
            draft.copy_files(layout)
            draft.save_study(layout)
            draft.save_manifest(manifest)
            draft.save_local(local)
            draft.path.rename(self.path)
        finally:
            shutil.rmtree(draft.path, ignore_errors=True)

    def copy_files(self, layout: Layout) -> None:
        """Files that the study no longer names stay, since Undo may bring them back."""
        for home in layout.folders:
            draft = draft_in(self.path)
            try:
                draft.mkdir()
                layout.copy(home, partial(_new_file, draft))
                (self.path / home).parent.mkdir(exist_ok=True)
                if not (self.path / home).exists():
                    draft.rename(self.path / home)
            finally:
                shutil.rmtree(draft, ignore_errors=True)

    def save_study(self, layout: Layout) -> None:
        write_whole(self.path / STUDY_FILE, layout.text.encode())

    def save_manifest(self, manifest: Manifest) -> None:
        write_whole(self.path / MANIFEST, manifest.to_bytes())

    def save_local(self, local: Local) -> None:
        write_whole(self.path / _LOCAL, json.dumps(vars(local)).encode())

    def local(self) -> Local:
        with suppress(OSError, ValueError, InputError):
            return Local(**checked(Local, json.loads((self.path / _LOCAL).read_bytes()), _LOCAL))
        return Local()

    def manifest(self) -> Manifest:
        """An empty one in place of one that is damaged, so that the study opens all the same."""
        return self._manifest_and_damage()[0]

    def damage(self) -> str:
        """Why its manifest cannot be read, if it cannot."""
        return self._manifest_and_damage()[1]

    def _manifest_and_damage(self) -> tuple[Manifest, str]:
        try:
            return manifest_in(self.path, "This workspace"), ""
        except NewerProjectError:
            raise
        except InputError as fault:
            return Manifest(), str(fault)

    def set_damage_aside(self) -> None:
        """Before a save, which would replace what is left of a damaged manifest."""
        if self.damage():
            aside = f"damaged{draft_in(self.path).name.removeprefix('.draft')}.json"
            with suppress(FileNotFoundError):
                (self.path / MANIFEST).rename(self.path / aside)

    def study(self) -> Study:
        """Under the project's name. Raises InputError if any of it is damaged."""
        try:
            study = study_in(self.path)
            check_intact(study)
        except InputError as fault:
            raise self._damaged(fault) from None
        return replace(study, name=self.manifest().name or study.name)

    def reading(self) -> str:
        """It changes with the study, and so with any of its files."""
        try:
            return reading_of((self.path / STUDY_FILE).read_bytes())
        except OSError:
            return ""

    def size(self) -> int:
        size = 0
        for folder, _, names in os.walk(self.path):
            for name in names:
                with suppress(OSError):  # A draft may be renamed meanwhile.
                    size += Path(folder, name).stat().st_size
        return size

    def saved_at(self) -> float:
        """Every save renames a file into the folder, which marks it."""
        try:
            return self.path.stat().st_mtime
        except OSError:
            return 0.0

    def summary(self) -> dict[str, Any]:
        """Its line under "Recent"."""
        line = {"id": self.id, "name": self.local().title, "savedAt": self.saved_at()}
        facts, fault = [], ""
        try:
            manifest, fault = self._manifest_and_damage()
            line["name"] = manifest.name or line["name"]
            study = self._quickly_checked()
            counts = {"scenario": len(manifest.scenarios), "correction": len(study.corrections)}
            facts = [counted(count, noun) for noun, count in counts.items() if count]
        except InputError as error:
            fault = str(error)
        return line | {"facts": [*facts, size_in_words(self.size())], "fault": fault}

    def _quickly_checked(self) -> Study:
        try:
            study = study_in(self.path)
        except InputError as fault:
            raise self._damaged(fault) from None
        for path in paths_of(study):
            if not path.exists():
                raise self._damaged(InputError(f"its copy of {path.name} is missing."))
        return study

    def _damaged(self, fault: InputError) -> InputError:
        cause = " ".join(each[0] for each in fault.statements)  # Without their remedies.
        return InputError(f"This workspace is damaged: {cause.replace(f'{self.path}{os.sep}', '')}")


@contextmanager
def _new_file(folder: Path, name: str) -> Iterator[IO[bytes]]:
    (folder / name).parent.mkdir(exist_ok=True)
    with (folder / name).open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def reading_of(study_text: bytes) -> str:
    return hashlib.sha256(study_text).hexdigest()[:16]


def remove_drafts(folder: Path, before: float) -> None:
    """Those that a killed server left. A newer one may be another server's, and under way."""
    for draft in [*folder.glob(f"{DRAFT}*"), *folder.glob(f"*/{DRAFT}*")]:
        with suppress(OSError):
            if draft.stat().st_mtime < before:
                remove(draft)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
