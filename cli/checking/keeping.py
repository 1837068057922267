"""Where `check` writes a study file, and how it spares any file that is there."""

import os
import shutil
from dataclasses import replace
from itertools import count
from pathlib import Path

from ...engine.core.errors import InputError
from ...engine.export.table_files import whole_file
from ...engine.io.study.study import Source, Study
from ...engine.io.study.study_file import study_text
from ..study_flags import Flags


class StudyFile:
    """The file named by --out, else the study's own, else a new one in the working folder."""

    def __init__(self, flags: Flags) -> None:
        own, out = own_study_file(flags), flags["out"]
        if own and own.suffix.lower() == ".zip":
            raise InputError(f"A study file cannot name the files in {own}. Unpack it first.")
        is_named = out and out.suffix.lower() == ".toml"
        self.path: Path = out if is_named else own or _free(Path("study.toml"))
        self.is_written = False
        self._earlier: Path | None = None

    def write(self, study: Study) -> None:
        text = study_text(study.with_sources(self._seen_from_here), Path())
        with whole_file(self.path) as draft:
            draft.write_text(text, encoding="utf-8")
            if self.path.exists() and not self.is_written:
                self._earlier = _free(self.path.with_name(f"{self.path.name}.bak"))
                shutil.copyfile(self.path, self._earlier)
        self.is_written = True

    def in_words(self) -> str:
        earlier = f" What it held before is in {self._earlier}." if self._earlier else ""
        return f"The study is in {self.path}: give that file to any command.{earlier}"

    def _seen_from_here(self, source: Source) -> Source:
        """Folders are resolved, since ".." in a linked one leads to its target's parent."""
        path = source.path.parent.resolve() / source.path.name
        try:
            return replace(source, path=Path(os.path.relpath(path, self.path.parent.resolve())))
        except ValueError:
            raise InputError(
                f"{self.path} would be on another drive than {path}. Name another with --out."
            ) from None


def own_study_file(flags: Flags) -> Path | None:
    if not flags["study"]:
        return None
    path = Path(flags["study"])
    return path / "study.toml" if path.is_dir() else path


def _free(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in numbered if not each.exists()) if path.exists() else path
