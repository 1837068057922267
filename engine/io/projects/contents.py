"""The files that a study reads: their parts, their digests, and their places in a project."""

import hashlib
import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ...core.errors import InputError
from ..formats.archives import SHAPEFILE_PARTS, safe_name
from ..formats.decoding import check_exists
from ..study.study import Source, Study
from ..study.study_file import read_study, study_text
from .manifest import FILES, MANIFEST, MOST_BYTES, STUDY_FILE, Manifest, manifest_from

_DIGITS = 16
_PLACE = re.compile(rf"{FILES}/[\w-]{{1,40}}/([^/]+)", re.ASCII)
_CHUNK_BYTES = 1024**2
_OF_A_NETWORK = re.compile(r"(.*/)?[^/]*(?:link|node)s?\.csv", re.IGNORECASE)
"""The tables of GMNS, which keeps their units and CRS in config.csv."""


class ChangedFileError(InputError):
    """A file no longer holds what was read from it."""


def changed_file(name: str) -> ChangedFileError:
    return ChangedFileError(
        f"{name} has been changed or moved since it was read. Put it back as it was, or open it "
        "again to work on what it holds now."
    )


def companions(name: str) -> list[str]:
    """The names of the files that are read along with this one, if they lie beside it."""
    if network := _OF_A_NETWORK.fullmatch(name):
        return [f"{network[1] or ''}config.csv"]
    stem, _, ending = name.rpartition(".")
    if ending.lower() == "shp":
        return [stem + spelt for part in SHAPEFILE_PARTS for spelt in (part, part.upper())]
    if ending.lower() == "asc":
        return [f"{stem}.prj", f"{stem}.PRJ"]
    # While a GIS has a GeoPackage open, the latest edits are in its log.
    return [f"{name}-wal"] if ending.lower() == "gpkg" else []


def parts_of(path: Path) -> dict[str, Path]:
    """All that is read for `path`, by the name that each part has in a project."""
    check_exists(path)
    name = safe_name(path.name)
    if path.is_dir():
        if path.suffix.lower() != ".gdb":
            raise InputError(f"{path.name} is a folder, and not a file geodatabase.")
        inner = (each for each in sorted(path.iterdir()) if each.suffix != ".lock")
        return {f"{name}/{safe_name(each.name)}": each for each in inner if each.is_file()}
    if not path.is_file():
        raise InputError(f"{path.name} is not an ordinary file.")
    parts = {name: path}
    for own, packed in zip(companions(path.name), companions(name), strict=False):
        beside = path.with_name(own)
        is_new = packed.lower() not in map(str.lower, parts)
        if is_new and beside.is_file() and beside.stat().st_size:
            parts[packed] = beside
    return parts


def digest_of(path: Path) -> str:
    """Of the names and contents of a file's parts."""
    try:
        return _digest_of_parts(parts_of(path))
    except OSError as fault:
        raise InputError(f"{path.name} cannot be read: {fault.strerror}.") from None


def _digest_of_parts(parts: dict[str, Path]) -> str:
    digests = {}
    for name, part in parts.items():
        with part.open("rb") as file:
            digests[name] = hashlib.file_digest(file, "sha256").digest()
    return _combined(digests)


def _combined(digests: dict[str, bytes]) -> str:
    named = (name.lower().encode(errors="replace") + b"\0" + own for name, own in digests.items())
    return hashlib.sha256(b"".join(named)).hexdigest()


def stamps_of(study: Study) -> dict[Path, tuple[int, int]]:
    return {part: stamp for each in study.sources() for part, stamp in state_of(each).items()}


def state_of(source: Source) -> dict[Path, tuple[int, int]]:
    """The size and time of each part of a file, which show a change without reading it."""
    with suppress(InputError, OSError, ValueError):  # The import tells what is wrong.
        statuses = {part: part.stat() for part in parts_of(source.path).values()}
        return {part: (status.st_size, status.st_mtime_ns) for part, status in statuses.items()}
    return {}


def paths_of(study: Study) -> list[Path]:
    if any(source.graph is not None for source in study.sources()):
        raise InputError("A workspace holds files. Save the graph as GraphML, and give that.")
    return list(dict.fromkeys(source.path for source in study.sources()))


@dataclass(frozen=True)
class Layout:
    """A study as a project holds it. Each file keeps its name, in a folder named by its digest."""

    study: Study
    """With the paths that its files have in a project."""
    folders: dict[str, dict[str, Path]]
    """By each folder's path in the project: the names in it, and where they are now."""

    @property
    def text(self) -> str:
        """The study file."""
        return study_text(self.study, Path())

    @property
    def size(self) -> int:
        return sum(part.stat().st_size for own in self.folders.values() for part in own.values())

    def located(self, projects: Iterable[Path] = ()) -> "Layout":
        """With each file that has changed since taken from one of these projects' folders.

        Raises ChangedFileError if none of them has it as it was.
        """
        projects, folders = list(projects), {}
        for home, parts in self.folders.items():
            copies = ({name: project / home / name for name in parts} for project in projects)
            found = next((own for own in (parts, *copies) if _belongs_in(home, own)), None)
            if found is None:
                raise self._changed(home)
            folders[home] = found
        return replace(self, folders=folders)

    def copy(self, home: str, create: Callable[[str], AbstractContextManager[IO[bytes]]]) -> None:
        """Write one folder's parts to the files that `create` opens for their names.

        Raises ChangedFileError if the bytes that were written are not those of its digest.
        """
        digests = {}
        for name, part in self.folders[home].items():
            digest = hashlib.sha256()
            with part.open("rb") as source, create(name) as copy:
                while chunk := source.read(_CHUNK_BYTES):
                    digest.update(chunk)
                    copy.write(chunk)
            digests[name] = digest.digest()
        if _home(_combined(digests)) != home:
            raise self._changed(home)

    def _changed(self, home: str) -> ChangedFileError:
        return changed_file(next(iter(self.folders[home]), home).partition("/")[0])


def _home(digest: str) -> str:
    return f"{FILES}/{digest[:_DIGITS]}"


def _belongs_in(home: str, parts: dict[str, Path]) -> bool:
    try:
        return _home(_digest_of_parts(parts)) == home
    except OSError:
        return False


def layout_of(study: Study) -> Layout:
    homes = {path: _home(digest_of(path)) for path in paths_of(study)}

    def moved(source: Source) -> Source:
        return replace(source, path=Path(homes[source.path], safe_name(source.path.name)))

    names = {source.name: moved(source).name for source in study.sources()}
    joins = tuple(replace(join, to=names.get(join.to, join.to)) for join in study.joins)
    placed = replace(study, joins=joins).with_sources(moved)
    return Layout(placed, {home: parts_of(path) for path, home in homes.items()})


def study_in(folder: Path) -> Study:
    """A project's study, which can name nothing but the project's own files."""

    def locate(written: str) -> Path:
        place = _PLACE.fullmatch(written)
        if not place or safe_name(place[1]) != place[1]:
            raise InputError(f'it names "{written}", which is not among the workspace\'s files.')
        return folder / written

    return read_study(folder / STUDY_FILE, locate)


def check_intact(study: Study) -> None:
    """A table that was cut short could otherwise be read without complaint."""
    for path in paths_of(study):
        if not path.exists() or digest_of(path)[:_DIGITS] != path.parent.name:
            raise InputError(f"its copy of {path.name} is missing or has been changed.")


def manifest_in(folder: Path, name: str) -> Manifest:
    try:
        with (folder / MANIFEST).open("rb") as file:
            return manifest_from(file.read(MOST_BYTES), name)
    except OSError as fault:
        raise InputError(f"{name} is damaged: {MANIFEST}: {fault.strerror}.") from None


def manifest_around(study: Study) -> Manifest | None:
    """That of the project which holds the study's files, if there is one."""
    for source in study.sources():
        files = source.path.parent.parent
        if files.name == FILES and (files.parent / MANIFEST).is_file():
            return manifest_in(files.parent, "The workspace")
    return None
