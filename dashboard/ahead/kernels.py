"""Compiling the solvers in other processes, on a first start."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...engine import kinds
from ...engine.runtime.compiling import claim_kernels, is_awaited, is_claimed
from ...engine.runtime.kernels import Locator
from ...engine.runtime.workers import BRISK, WorkerEndedError, own_worker
from ...sample_data.rehearsal import rehearse
from ..server.jobs import Jobs

_POLL_SECONDS = 0.1


def compile_in_background(jobs: Jobs, parts: Sequence[str], after: str = "") -> None:
    """The parts are claimed now, and compiled `after` that part, or when somebody waits for one.

    Those that an earlier start compiled are skipped, as are all if they could not be kept.
    """
    folder = _record_folder()
    missing = [p for p in parts if folder and not ((folder / p).exists() or is_claimed(p))]
    if folder and missing:
        claims = {part: claim_kernels(part) for part in missing}
        jobs.start_unasked(partial(_compile, claims, folder, after))


def _record_folder() -> Path | None:
    """It changes with any solver, since the table of kinds imports them all."""
    locator = Locator.from_function(compile_in_background, kinds.__file__)
    return Path(locator.get_cache_path()) if locator else None


def _compile(claims: dict[str, Callable[[], None]], folder: Path, after: str) -> None:
    """If it fails, nothing is lost: a kernel is compiled when it is first called."""
    while is_claimed(after) and not any(map(is_awaited, claims)):
        time.sleep(_POLL_SECONDS)
    try:
        with suppress(WorkerEndedError), own_worker("compiling", BRISK, may_rest=False) as worker:
            for part in list(claims):
                worker.call(partial(rehearse, part))
                folder.mkdir(parents=True, exist_ok=True)
                (folder / part).touch()
                claims.pop(part)()
    finally:
        for release in claims.values():
            release()
