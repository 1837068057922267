"""A project as one zip file. Of what is in it, only the files that its study names are unpacked."""

import atexit
import shutil
import tempfile
import time
import zipfile
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import IO

from ...core.errors import InputError
from ..formats import limits
from ..formats.archives import ZIP_FAULTS, opened_zip, safe_name
from ..formats.decoding import check_exists
from ..study.study import Study
from .contents import Layout, companions, paths_of, study_in
from .manifest import FORMAT, MANIFEST, MOST_BYTES, STUDY_FILE, Manifest, manifest_from

TEMPORARY_PREFIX = "river-explorer-upload-"
"""A server clears away old folders of this name, which a killed process leaves behind."""


def write_archive(layout: Layout, manifest: Manifest, file: IO[bytes]) -> None:
    """The study takes the manifest's name, if that has one."""
    named = replace(layout, study=replace(layout.study, name=manifest.name or layout.study.name))
    limits.check_bytes("This workspace", layout.size, limits.MOST_UNPACKED_BYTES)
    if sum(map(len, layout.folders.values())) + 2 > limits.MOST_ARCHIVE_MEMBERS:
        raise InputError(f"A workspace may have up to {limits.MOST_ARCHIVE_MEMBERS:,} files.")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, manifest.to_bytes())
        archive.writestr(STUDY_FILE, named.text)
        for home in layout.folders:
            layout.copy(home, partial(_new_member, archive, home))


def _new_member(archive: zipfile.ZipFile, home: str, name: str) -> IO[bytes]:
    member = zipfile.ZipInfo(f"{home}/{name}", time.localtime()[:6])
    member.compress_type = archive.compression
    return archive.open(member, "w", force_zip64=True)


def is_packed(path: Path) -> bool:
    """Whether this zip is a project, of any format and however damaged, and not plain data."""
    if path.suffix.lower() == ".zip":
        with suppress(OSError, KeyError, *ZIP_FAULTS), zipfile.ZipFile(path) as archive:
            if {MANIFEST, STUDY_FILE} <= set(archive.namelist()):
                return True
            with archive.open(MANIFEST) as member:
                return FORMAT.encode() in member.read(200)
    return False


def packed_manifest(path: Path) -> Manifest:
    with opened_zip(path) as archive:
        return manifest_from(_text_member(archive, MANIFEST, path), path.name)


def unpack_project(path: Path, folder: Path) -> Study:
    """Into an empty folder. The format is checked first: a newer one may differ in any way."""
    manifest = packed_manifest(path)
    with opened_zip(path) as archive:
        (folder / MANIFEST).write_bytes(manifest.to_bytes())
        (folder / STUDY_FILE).write_bytes(_text_member(archive, STUDY_FILE, path))
        study = study_in(folder)
        for file in paths_of(study):
            names = _members_for(file.relative_to(folder).as_posix(), archive)
            if not names:
                raise InputError(f"{path.name} is damaged: it lacks {file.name}.")
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(name) as packed, (folder / name).open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    return study


def packed_study(path: Path) -> Study:
    """Its files are unpacked once, and stay until the process ends: views are read when wanted."""
    check_exists(path)
    status = path.stat()
    return _unpacked(path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def _unpacked(path: Path, *_state: int) -> Study:
    folder = Path(tempfile.mkdtemp(prefix=TEMPORARY_PREFIX))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return unpack_project(path, folder)


def _text_member(archive: zipfile.ZipFile, name: str, path: Path) -> bytes:
    if name not in archive.namelist():
        raise InputError(f"{path.name} is not a packed workspace: it has no {name}.")
    limits.check_bytes(f"{name} in {path.name}", archive.getinfo(name).file_size, MOST_BYTES)
    return archive.read(name)


def _members_for(place: str, archive: zipfile.ZipFile) -> list[str]:
    """A file and its companions, or what a geodatabase's folder holds."""
    names = archive.namelist()
    if place in names:
        return [place, *(name for name in companions(place) if name in names)]
    if not place.lower().endswith(".gdb"):
        return []
    inner = (name.removeprefix(f"{place}/") for name in names if name.startswith(f"{place}/"))
    return [f"{place}/{name}" for name in inner if safe_name(name) == name]
