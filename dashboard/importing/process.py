"""Reading a large upload in a process of its own.

An import holds Python's lock for long stretches, which would stall every other visitor's slider.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from ...engine import InputError
from ...engine.io.projects.contents import paths_of
from ...engine.io.projects.reading_cache import pickled
from ...engine.io.stages import Stages
from ...engine.io.study.study import Study
from ...engine.loader import Loader
from ...engine.runtime.parallel import stoppable
from ...engine.runtime.progress import Progress

_SMALL_BYTES = 8 * 1024**2
"""Below this, starting a process would take longer than the import."""
_MOST_RESTING_BYTES, _RESTING_SECONDS = 128 * 1024**2, 300
_Child = subprocess.Popen[bytes]
_resting: dict[frozenset[Path], tuple[_Child, threading.Timer]] = {}
"""The process that read last, by its files, and the timer that will end it."""


def read_all(
    study: Study,
    size: int,
    progress: Progress,
    *,
    cache: bool = False,
    stages: Stages | None = None,
) -> Loader:
    """A loader that has read every one of the study's problems. `size` is that of the files.

    Small files keep their `stages` for the next reading. Those of large ones stay in their
    process, which waits a few minutes for another answer and then gives the memory back.
    """
    loader = Loader(study, cache, (stages or Stages()) if size < _SMALL_BYTES else None)
    if size < _SMALL_BYTES or loader.recall():
        loader.read_all(progress)
        return loader
    files = frozenset(paths_of(study))
    child = _woken(files)
    if child is None or child.poll() is not None:
        command = [sys.executable, "-m", __name__]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        _read_in(child, loader, progress)
    except BaseException:
        _end(child)
        raise
    if size > _MOST_RESTING_BYTES:
        _end(child)
        return loader
    _end_resting()
    timer = threading.Timer(_RESTING_SECONDS, _end_resting)
    timer.daemon = True
    if _resting.setdefault(files, (child, timer))[0] is child:
        timer.start()
    else:
        _end(child)
    return loader


def _woken(files: frozenset[Path]) -> _Child | None:
    child, timer = _resting.pop(files, (None, None))
    if timer:
        timer.cancel()
    return child


def _read_in(child: _Child, loader: Loader, progress: Progress) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        _send(child.stdin, (loader.study, loader.cache))
        receive = partial(pickle.load, child.stdout)
        while (message := stoppable(receive)) is not None:
            if isinstance(message, InputError):
                raise message
            if isinstance(message, tuple):
                progress(*message)
            else:
                loader.adopt(message)
    except (EOFError, BrokenPipeError):
        raise InputError("The import stopped. The server may be short of memory.") from None


def _end(child: _Child) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def _end_resting() -> None:
    for child in filter(None, map(_woken, list(_resting))):
        _end(child)


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickled(message))
    pipe.flush()


def _serve_the_parent() -> None:
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the messages.
    if hasattr(os, "nice"):
        os.nice(10)
    stages = Stages()
    try:
        while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
            study, cache = pickle.load(sys.stdin.buffer)
            loader = Loader(study, cache, stages)
            for problem in loader.read_all(lambda *stage: _send(pipe, stage)):
                _send(pipe, replace(problem, read_twin=None))
            _send(pipe, None)
    except InputError as fault:
        _send(pipe, fault)


if __name__ == "__main__":
    _serve_the_parent()
