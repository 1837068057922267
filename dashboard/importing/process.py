"""Reading a large upload in a process of its own.

An import holds Python's lock for long stretches, which would stall every other visitor's slider.
"""

import os
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial
from typing import IO, Any

from ...engine import InputError
from ...engine.io.stages import Stages
from ...engine.io.study.study import Study
from ...engine.loader import Loader
from ...engine.runtime.parallel import stoppable
from ...engine.runtime.progress import Progress

_SMALL_BYTES = 8 * 1024**2
"""Below this, starting a process would take longer than the import."""


def read_all(
    study: Study,
    size: int,
    progress: Progress,
    *,
    cache: bool = False,
    stages: Stages | None = None,
) -> Loader:
    """A loader that has read every one of the study's problems. `size` is that of the files.

    Only small files keep their `stages` for the next reading. Those of large ones end with their
    process, which gives the memory back.
    """
    loader = Loader(study, cache, (stages or Stages()) if size < _SMALL_BYTES else None)
    if size < _SMALL_BYTES or loader.recall():
        loader.read_all(progress)
        return loader
    command = [sys.executable, "-m", __name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        try:
            _send(child.stdin, (study, cache))
            receive = partial(pickle.load, child.stdout)
            while (message := stoppable(receive)) is not None:
                if isinstance(message, InputError):
                    raise message
                if isinstance(message, tuple):
                    progress(*message)
                else:
                    loader.adopt(message)
        except EOFError:
            raise InputError("The import stopped. The server may be short of memory.") from None
        finally:
            child.kill()
    return loader


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _serve_the_parent() -> None:
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the messages.
    if hasattr(os, "nice"):
        os.nice(10)
    loader = Loader(*pickle.load(sys.stdin.buffer))
    try:
        for problem in loader.read_all(lambda *stage: _send(pipe, stage)):
            _send(pipe, replace(problem, read_twin=None))
        _send(pipe, None)
    except InputError as fault:
        _send(pipe, fault)


if __name__ == "__main__":
    _serve_the_parent()
