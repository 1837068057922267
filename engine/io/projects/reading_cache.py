"""Imported problems on disk, keyed by their files' contents, their study and the importer's code.

An entry is a pickle, and loading a pickle can run code. So each is signed with a secret that lies
in the user's data folder, and one that this user's River Explorer did not write, or that is
damaged, is never loaded: the files are read again. A cache that cannot be written only costs time.
"""

import hashlib
import hmac
import io
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ...core.problem import Problem
from ...runtime.geodata import ShapePickler
from ...runtime.kernels import source_digest
from ...runtime.solution_cache import cache_folder
from ..study.study import Study
from .contents import digest_of, paths_of
from .home import data_folder, write_whole

MOST_BYTES = 1024**3
_SIGNATURE_BYTES = _SECRET_BYTES = 32
_LIBRARIES = (
    *("charset-normalizer", "geopandas", "networkx", "numpy", "openpyxl", "pandas", "pyarrow"),
    *("pyogrio", "pyproj", "python-calamine", "rasterio", "scipy", "shapely"),
)


class _Entry(NamedTuple):
    path: Path
    secret: bytes

    def signature(self, payload: bytes | memoryview) -> bytes:
        """It covers the name, so that one entry cannot stand in for another."""
        signed = hmac.new(self.secret, self.path.name.encode(), "sha256")
        signed.update(payload)
        return signed.digest()


def cached_reading(study: Study, kind: str, read: Callable[[], Problem]) -> Problem:
    entry = _entry(study, kind)
    if entry and (problem := _loaded(entry)) is not None:
        return problem
    problem = read()
    if entry and entry == _entry(study, kind):  # Else a file was changed while it was being read.
        with suppress(OSError):
            _store(entry, problem, study)
    return problem


def earlier_reading(study: Study, kind: str) -> Problem | None:
    entry = _entry(study, kind)
    return _loaded(entry) if entry else None


def forget_readings(study: Study) -> None:
    """Of this study's files, under any settings."""
    with suppress(InputError, OSError):
        if folder := _folder():
            for path in folder.glob(f"{_of_files(_digests(study))}-*"):
                path.unlink()


def _folder() -> Path | None:
    return (folder := cache_folder()) and folder / "readings"


def _digests(study: Study) -> dict[Path, str]:
    return {path: digest_of(path) for path in paths_of(study)}


def _of_files(digests: dict[Path, str]) -> str:
    return hashlib.sha256("".join(sorted(digests.values())).encode()).hexdigest()[:16]


def _entry(study: Study, kind: str) -> _Entry | None:
    """None where there can be none; the import then says what is wrong with a file."""
    try:
        digests, folder, secret = _digests(study), _folder(), _secret()
    except (InputError, OSError):
        return None
    if folder is None or secret is None:
        return None
    anywhere = study.with_sources(lambda s: replace(s, path=Path(digests[s.path], s.path.name)))
    anywhere = replace(anywhere, skip={what: own for what, own in study.skip.items() if own})
    # The year decides whether a removal has happened or is only planned.
    asked = repr((kind, anywhere, date.today().year, _importer_version()))
    key = hashlib.sha256(asked.encode(errors="backslashreplace")).hexdigest()
    return _Entry(folder / f"{_of_files(digests)}-{key}", secret)


def _secret() -> bytes | None:
    if (folder := data_folder()) is None:
        return None
    path = folder / "readings.key"
    if not path.is_file() or path.stat().st_size != _SECRET_BYTES:
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(path, secrets.token_bytes(_SECRET_BYTES))
    return path.read_bytes()


@cache
def _importer_version() -> tuple[str, ...]:
    engine = Path(__file__).parents[2]
    files = sorted([*engine.rglob("*.py"), *engine.rglob("*.toml")])
    versions = [sys.version, source_digest(tuple(files))]
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions.append(version(name))
    return tuple(versions)


def _loaded(entry: _Entry) -> Problem | None:
    with suppress(Exception):  # Whatever goes wrong means "read the files".
        data = memoryview(entry.path.read_bytes())
        signature, payload = data[:_SIGNATURE_BYTES], data[_SIGNATURE_BYTES:]
        if hmac.compare_digest(signature, entry.signature(payload)):
            problem = pickle.loads(payload)
            with suppress(OSError):
                entry.path.touch()
            return problem
    return None


def _store(entry: _Entry, problem: Problem, study: Study) -> None:
    ShapePickler(stream := io.BytesIO()).dump(replace(problem, read_twin=None))
    payload = stream.getvalue()
    # An entry serves the same files in any folder, so it must not tell where these are.
    places = (str(path) for path in paths_of(study) if path.parent != Path())
    if len(payload) > MOST_BYTES or any(p.encode(errors="replace") in payload for p in places):
        return
    entry.path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(entry.path, entry.signature(payload) + payload)
    held = 0
    for path in sorted(entry.path.parent.iterdir(), key=lambda path: -path.stat().st_mtime):
        held += path.stat().st_size
        if held > MOST_BYTES:
            path.unlink(missing_ok=True)
