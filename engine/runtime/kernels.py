"""Compiling kernels with Numba, and keeping them on disk under the digest of their sources.

Numba's own cache watches only a kernel's own file, so after an upgrade it would run the old code of
every kernel and constant that came from another.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.types import unliteral
from platformdirs import user_cache_path

_Function = TypeVar("_Function", bound=Callable[..., Any])

_ENGINE = Path(__file__).parents[1]
SOLVERS = ("river", "saa", "roads", "spread")
"""The folders whose code a kernel may use."""
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_UNUSED_SECONDS = 90 * 24 * 3600


def kernel(function: _Function) -> _Function:
    """Compile once, keep on disk, and release the GIL so that a threaded server stays live."""
    return _compiled(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, so can skip reference counting in hot loops."""
    return _compiled(function, _nrt=False)


def inner_kernel(function: _Function) -> _Function:
    """A kernel that Python must never call. It is kept on disk as part of its callers.

    Unpacking tuples of arrays from Python takes longer to compile than the kernels themselves.
    """
    return _jitted(function, no_cpython_wrapper=True)


def lean_inner_kernel(function: _Function) -> _Function:
    """An inner kernel that allocates nothing."""
    return _jitted(function, no_cpython_wrapper=True, _nrt=False)


@cache
def source_files(file: Path) -> tuple[Path, ...]:
    """All that a kernel in this file is compiled from: the solvers' modules that it imports."""
    if not file.is_relative_to(_ENGINE):
        return tuple(sorted(file.parent.rglob("*.py")))
    found, waiting = set[Path](), [file]
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _imported_by(module)
    return tuple(sorted(found))


@cache
def _imported_by(file: Path) -> list[Path]:
    modules = []
    for dots, dotted, names in _IMPORT.findall(file.read_text("utf-8")):
        base = file.parents[len(dots) - 1].joinpath(*dotted.split("."))
        modules += [base, *(base / name for name in re.findall(r"\w+", names))]
    files = (module.with_suffix(".py") for module in modules)
    return [f for f in files if f.relative_to(_ENGINE).parts[0] in SOLVERS and f.is_file()]


@cache
def source_digest(files: tuple[Path, ...]) -> str:
    """A digest that changes with any of these files."""
    texts = (path.read_bytes() for path in (Path(__file__), *files))
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:16]


class Locator:
    """Tells Numba where a kernel is kept. Numba fixes the names of these methods."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._line, self._folder = function.__code__.co_firstlineno, folder

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "Locator | None":
        folder = _folder_for(source_digest(source_files(Path(file))))
        return cls(function, folder / function.__module__.split(".", 1)[-1]) if folder else None

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return sys.version

    def get_disambiguator(self) -> str:
        return str(self._line)


def _compiled(function: _Function, **options: Any) -> _Function:
    can_cache = Locator.from_function(function, function.__code__.co_filename) is not None
    # The setting holds for the whole process, whose other kernels are none of our business.
    usual, numba.config.CACHE_LOCATOR_CLASSES = (  # type: ignore[attr-defined]
        numba.config.CACHE_LOCATOR_CLASSES,  # type: ignore[attr-defined]
        f"{__name__}.Locator",
    )
    try:
        return _jitted(function, cache=can_cache, nogil=True, **options)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual  # type: ignore[attr-defined]


def _jitted(function: _Function, **options: Any) -> _Function:
    """Numba would compile a kernel once more for each constant that another passes to it."""
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    jitted: Any = numba.njit(**options)(function)
    if typed := getattr(jitted, "get_call_template", None):
        jitted.get_call_template = lambda kinds, named: typed(tuple(map(unliteral, kinds)), named)
    return cast(_Function, jitted)


@cache
def _folder_for(digest: str) -> Path | None:
    """The first place that can be written. With none, kernels are compiled at every start."""
    homes: list[Callable[[], Path]] = [
        lambda: Path(os.environ["NUMBA_CACHE_DIR"]) / "river-explorer",
        lambda: user_cache_path("river-explorer"),
        lambda: _ENGINE / "__pycache__",
        lambda: Path(os.environ["RIVER_EXPLORER_CACHE"]).absolute(),
    ]
    for home in homes:
        with suppress(OSError, KeyError, RuntimeError):
            if home().is_absolute():  # With no home folder, "~" stays as it is.
                return _claimed(home() / "kernels" / f"{digest}-{numba.__version__}")
    return None


def _claimed(folder: Path) -> Path:
    """Mark a folder as in use, and delete those beside it that have long not been."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    with suppress(OSError):
        os.utime(folder)
        for other in folder.parent.iterdir():
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
    return folder
