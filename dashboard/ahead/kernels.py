"""Compiling the solvers in other processes, on a first start."""

import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ...engine import kinds
from ...engine.runtime.compiling import claim_kernels, is_awaited
from ...engine.runtime.kernels import Locator

_REHEARSAL = "river_explorer.sample_data.rehearsal"
_POLL_SECONDS = 0.1


def compile_in_background(parts: Sequence[str], start: threading.Event) -> None:
    """The parts are claimed now, and compiled once `start` is set or somebody waits for one.

    Those that an earlier start compiled are skipped, as are all if they could not be kept.
    """
    folder = _record_folder()
    missing = [part for part in parts if folder and not (folder / part).exists()]
    if folder and missing:
        claims = {part: claim_kernels(part) for part in missing}
        threading.Thread(target=_rehearse, args=(claims, folder, start), daemon=True).start()


def _record_folder() -> Path | None:
    """It changes with any solver, since the table of kinds imports them all."""
    locator = Locator.from_function(compile_in_background, kinds.__file__)
    return Path(locator.get_cache_path()) if locator else None


def _rehearse(claims: dict[str, Callable[[], None]], folder: Path, start: threading.Event) -> None:
    """If it fails, nothing is lost: a kernel is compiled when it is first called."""
    while not (start.wait(_POLL_SECONDS) or is_awaited()):
        pass
    command, pipe = [sys.executable, "-P", "-m", _REHEARSAL, *claims], subprocess.PIPE
    try:
        with (
            suppress(OSError),
            subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
            ) as process,
        ):
            for part in map(str.strip, process.stdout or ()):
                if part in claims:
                    folder.mkdir(parents=True, exist_ok=True)
                    (folder / part).touch()
                    claims.pop(part)()
    finally:
        for release in claims.values():
            release()
