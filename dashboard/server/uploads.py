"""Files that a tab has sent, in a folder of their own, and the tables in them."""

import errno
import secrets
import shutil
import tempfile
import threading
import time
import weakref
import zipfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

from werkzeug.exceptions import ClientDisconnected

from ...engine import InputError
from ...engine.io.formats import limits
from ...engine.io.formats.archives import SHAPEFILE_PARTS, safe_name, unpack
from ...engine.io.formats.opening import layer_uses, previews
from ...engine.io.formats.rasters.geotiff import RASTER_ENDINGS
from ...engine.io.formats.table import Table
from ...engine.io.projects.archive import TEMPORARY_PREFIX, is_packed, unpack_project
from ...engine.io.projects.contents import study_in
from ...engine.io.projects.manifest import STUDY_FILE
from ...engine.io.study.study import Study
from ...engine.io.study.study_file import read_study
from ..components import disk_fault

_MOST_UPLOADS = 64
_MOST_BYTES = 12 * 1024**3
_STALE_SECONDS = 7 * 24 * 3600
_NOT_TABLES = (*SHAPEFILE_PARTS, ".toml", ".sbn", ".sbx", ".qix", ".qmd", ".xml")
_RASTER_PARTS = (*RASTER_ENDINGS, ".tfw", ".ovr")
_EXTRACTS = (".pbf", ".osm")
_BLOCK_BYTES = 2**20


class Upload:
    """A file is whole or absent: it arrives in a folder apart, and is then renamed into place."""

    def __init__(self) -> None:
        self.folder, self._porch = self._new_folder(), self._new_folder()
        self._projects: list[Path] = []
        self._project: Path | None = None
        """Where a packed project lies, if that is what came last."""
        self.size = 0
        self._names: dict[str, str] = {}
        """What the user calls each file, by its name on our disk."""
        self._contents: dict[Path, list[Table | InputError]] = {}
        self.bundles: dict[Path, dict[str, str]] = {}
        """For each known download of many layers, the use of those that are taken."""
        self._lock = threading.Lock()

    def _new_folder(self) -> Path:
        folder = Path(tempfile.mkdtemp(prefix=TEMPORARY_PREFIX))
        # The files stay for as long as the dialog or an open study may read them.
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return folder

    def receive(
        self, name: str, stream: IO[bytes], size: int, part: int = 1, parts: int = 1
    ) -> None:
        """A shapefile's `parts` are taken in with the last, so that new and old never mix."""
        limits.check_bytes("This upload", self.size + size, limits.MOST_UPLOAD_BYTES)
        arrived, is_waiting = self._porch / "arrived", False
        with self._lock:
            try:
                if part == 1:
                    self._clear_porch()
                arrived.mkdir(exist_ok=True)
                path = arrived / self._name_on_disk(name)
                if not _is_copied(stream, path, size) or len(list(arrived.iterdir())) != part:
                    raise InputError(f"{name} did not arrive whole. Add it again.")
                if not (is_waiting := part < parts):
                    self._take_in(path)
                self._names[path.name] = name
            except OSError as fault:
                raise _not_stored(name, fault) from None
            finally:
                if not is_waiting:
                    self._clear_porch()

    def _clear_porch(self) -> None:
        for each in self._porch.glob("*"):
            shutil.rmtree(each, ignore_errors=True)

    def _name_on_disk(self, name: str) -> str:
        own = safe_name(name)
        if (self.folder / own).is_dir():
            raise InputError(f"{name} is already here, as a folder.")
        if (self.folder / own).exists() and (other := self._names.get(own, name)) != name:
            raise InputError(f"{name} cannot be told apart from {other}. Rename one of them.")
        return own

    def _take_in(self, path: Path) -> None:
        unpacked = self._porch / "unpacked"
        if is_packed(path):  # A project is whole in itself, so it is kept apart.
            unpacked.mkdir()
            unpack_project(path, unpacked)
            self._project = unpacked.rename(self._new_folder() / "project")
            self._projects.append(self._project)
        elif _holds_a_study(path):
            unpacked.mkdir()
            unpack(path, unpacked)
            self._move_in(unpacked)
        else:
            self._move_in(path.parent)
        files = (file for folder in (self.folder, *self._projects) for file in folder.rglob("*"))
        self.size = sum(file.stat().st_size for file in files)

    def _move_in(self, folder: Path) -> None:
        """All that it holds takes the place of its namesakes, or nothing does."""
        paths, replaced = sorted(folder.iterdir()), self._porch / "replaced"
        replaced.mkdir()
        with ExitStack() as undo:
            for path in paths:
                target = self.folder / path.name
                if target.exists():
                    undo.callback(target.rename(replaced / path.name).rename, target)
                undo.callback(path.rename(target).rename, path)
            undo.pop_all()
        stems = {path.stem for path in paths}  # A shapefile may have been waiting for a part.
        self._contents = {p: found for p, found in self._contents.items() if p.stem not in stems}
        self._project = None

    def name_of(self, path: Path) -> str:
        """As the user wrote it, which a file system may not allow."""
        return self._names.get(path.name) or path.name

    def contents(self) -> tuple[list[Table], list[InputError]]:
        """A preview of every table, and why the other files cannot be read."""
        tables: list[Table] = []
        faults = []
        files = sorted(self.folder.iterdir())
        for path in files:
            if path.suffix.lower() in SHAPEFILE_PARTS and not any(
                other.stem == path.stem and other.suffix.lower() in (".shp", ".asc")
                for other in files
            ):
                faults.append(
                    InputError(f"{path.name} is part of a shapefile. Add {path.stem}.shp too.")
                )
            if path.suffix.lower() in (*_NOT_TABLES, *_EXTRACTS, *_RASTER_PARTS):
                continue
            found = self._previews(path)
            tables += [each for each in found if isinstance(each, Table)]
            faults += [each for each in found if isinstance(each, InputError)]
        return tables, faults

    def _previews(self, path: Path) -> list[Table | InputError]:
        known = self._contents
        if path not in known:
            try:
                known[path] = self._needed(path)
            except OSError as fault:
                return [disk_fault(fault, f"{path.name} could not be read")]
            except InputError as fault:
                if isinstance(fault.__context__, OSError):  # A zip may find room next time.
                    return [fault]
                known[path] = [fault]
        return known[path]

    def _needed(self, path: Path) -> list[Table | InputError]:
        found = previews(path)
        uses = self.bundles[path] = (len(found) > 1 and layer_uses(path)) or {}
        needed = [each for each in found if isinstance(each, Table) and each.source.layer in uses]
        return [*needed] or found

    def extracts(self) -> list[Path]:
        """The OpenStreetMap extracts, each of which stands for several tables."""
        return sorted(path for path in self.folder.iterdir() if path.suffix.lower() in _EXTRACTS)

    def only_file(self) -> Path:
        for path in self.folder.iterdir():
            return path
        raise InputError("No file has arrived. Choose it again.")

    def study_file(self) -> Path | None:
        if self._project:
            return self._project / STUDY_FILE
        return min({*self.folder.rglob("*.toml")} - {*self.profiles()}, default=None)

    def profiles(self) -> dict[Path, Study]:
        """The TOML files that name no files. One that cannot be read is taken for a study."""
        found = {}
        for path in [] if self._project else sorted(self.folder.rglob("*.toml")):
            with suppress(InputError):
                if not (saved := self.study(path)).sources():
                    found[path] = saved
        return found

    def study(self, file: Path) -> Study:
        if file.parent in self._projects:
            return study_in(file.parent)
        return read_study(file, self._uploaded)

    def _uploaded(self, written: str) -> Path:
        """Whatever path a study file gives, only a file of that name in this upload will do."""
        name = safe_name(written.replace("\\", "/").rstrip("/").rpartition("/")[2])
        matches = [path for path in self.folder.rglob("*") if path.name == name]
        if len(matches) != 1:
            cause = "was uploaded more than once" if matches else "is not among the uploaded files"
            raise InputError(f'it names "{written}", which {cause}.')
        return matches[0]


def check_room(name: str, size: int) -> None:
    """Waitress stores a request before we see it, and on a full disk just hangs up."""
    try:
        if shutil.disk_usage(tempfile.gettempdir()).free < 2 * size:
            raise OSError(errno.ENOSPC, "")
    except OSError as fault:
        raise _not_stored(name, fault) from None


def _not_stored(name: str, fault: OSError) -> InputError:
    return disk_fault(fault, f"{name} could not be stored")


def _is_copied(stream: IO[bytes], path: Path, size: int) -> bool:
    """Whether the stream held exactly `size` bytes, which are now in the file."""
    with path.open("wb") as file, suppress(ClientDisconnected):
        while file.tell() <= size and (block := stream.read(_BLOCK_BYTES)):
            file.write(block)
    return path.stat().st_size == size


def _holds_a_study(path: Path) -> bool:
    if path.suffix.lower() == ".zip":
        unreadable = (zipfile.BadZipFile, ValueError, NotImplementedError)
        with suppress(*unreadable), zipfile.ZipFile(path) as archive:
            return any(name.endswith(".toml") for name in archive.namelist())
    return False


class Uploads:
    """The latest uploads, up to a limit in bytes. An open study holds on to its own."""

    def __init__(self) -> None:
        self._by_token: dict[str, Upload] = {}
        self._lock = threading.Lock()
        with suppress(OSError):  # A full disk has no temporary folder.
            _remove_those_of_killed_servers()

    def start(self) -> str:
        self._keep_latest(_MOST_UPLOADS - 1)
        try:
            token, upload = secrets.token_hex(16), Upload()
        except OSError as fault:
            raise _not_stored("Your files", fault) from None
        with self._lock:
            self._by_token[token] = upload
        return token

    def __getitem__(self, token: str) -> Upload:
        with self._lock:
            if token not in self._by_token:
                raise InputError('These files are no longer on the server. Press "Start again".')
            self._by_token[token] = self._by_token.pop(token)
            return self._by_token[token]

    def receive(self, token: str, name: str, stream: IO[bytes], size: int, *part: int) -> None:
        self[token].receive(name, stream, size, *part)
        self._keep_latest(_MOST_UPLOADS)

    def _keep_latest(self, count: int) -> None:
        with self._lock:
            held = 0
            for age, (token, upload) in enumerate(reversed(list(self._by_token.items()))):
                held += upload.size
                if age >= count or (age and held > _MOST_BYTES):
                    del self._by_token[token]


def _remove_those_of_killed_servers() -> None:
    for folder in Path(tempfile.gettempdir()).glob(f"{TEMPORARY_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(folder)
