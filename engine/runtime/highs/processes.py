"""The processes that HiGHS runs in.

HiGHS looks at neither its clock nor an interrupt during one long step, and a thread cannot be
killed. These are plain subprocesses: multiprocessing would run the user's script again, and is
barred in a Dask worker.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections import defaultdict
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.spawn import get_executable
from pathlib import Path
from typing import IO, Any, cast

from ..stopping import awaited

_SCRIPT = Path(__file__).with_name("worker.py")
_MOST_IDLE = 4

_idle: defaultdict[int, list["_Worker"]] = defaultdict(list)
"""By the id of their parent, since a fork must not share them."""


def solve_apart(program: dict[str, Any], reports: dict[str, Any]) -> None:
    """Keeps `reports` up to date with what HiGHS has found, until they hold its status.

    Cancel, Ctrl-C or a time limit kills the process, and is then raised as usual.
    """
    worker, idle = _free_worker(), _idle[os.getpid()]
    try:
        worker.solve(program, reports)
    except BaseException:
        worker.end()
        raise
    if len(idle) < _MOST_IDLE:
        idle.append(worker)
    else:
        worker.end()


def _free_worker() -> "_Worker":
    with suppress(IndexError):
        while (worker := _idle[os.getpid()].pop()).process.poll() is not None:
            worker.end()
        return worker
    return _Worker()


@atexit.register
def _end_the_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle[os.getpid()].pop().end()


class _Worker:
    def __init__(self) -> None:
        paths = os.pathsep.join(filter(os.path.isabs, map(str, sys.path)))
        # It is kept from the terminal's Ctrl-C, which the parent may well survive.
        self.process = subprocess.Popen(
            [get_executable(), "-P", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._programs = cast(IO[bytes], self.process.stdin)
        self._reports = cast(IO[bytes], self.process.stdout)
        self._talking: threading.Thread | None = None

    def solve(self, program: dict[str, Any], reports: dict[str, Any]) -> None:
        """The pipes are left to another thread, so that this one hears a stop."""
        is_new, talked = self._talking is None, Future[None]()

        def talk() -> None:
            try:
                with suppress(OSError, EOFError, pickle.UnpicklingError):
                    while is_new and self._reports.read(1) not in (b"\0", b""):
                        pass
                    pickle.dump(program, self._programs)
                    self._programs.flush()
                    while "status" not in reports:
                        reports.update(pickle.load(self._reports))
            finally:
                talked.set_result(None)

        self._talking = threading.Thread(target=talk, daemon=True)
        self._talking.start()
        awaited(talked)
        if "status" not in reports:
            self.end()
            raise RuntimeError(
                f"The process that runs HiGHS ended with code {self.process.returncode} before it "
                "had an answer. It may have run out of memory."
            )

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        if self._talking and self._talking.is_alive():
            self._talking.join()
        self._reports.close()
        with suppress(OSError):  # Part of a program may be left to send.
            self._programs.close()
