"""Worker processes: the one place for work that must not hold this interpreter, or may be killed.

A server gives its long work to one worker of low priority, which runs each call on a thread of its
own, so that nobody queues. What cannot be stopped by asking gets a worker to itself.

They are plain subprocesses. Those of multiprocessing would run the user's script again, are barred
in a Dask worker, and cannot be killed one by one.
"""

import os
import subprocess
import sys
import threading
import weakref
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial, wraps
from multiprocessing.spawn import get_executable
from typing import IO, Any, ParamSpec, TypeVar, cast

from ..memo import cached_property
from ..stopping import StoppedError, handed_over
from .channel import WorkerEndedError
from .loans import Callback, Lender, Lent

__all__ = ["Callback", "Lent", "WorkerEndedError"]

Given = ParamSpec("Given")
Result = TypeVar("Result")

FOR_A_STEP, BRISK, LOW_PRIORITY = 3, 9, 18
"""As `nice` counts, beside a request's 0: for the kernels of a slider's step; for work of one or
two threads that somebody waits for; and for searches, which have many threads and take the rest."""
_CROWD = 3
_MOST_RESTING, _RESTING_SECONDS = 4, 300

_for_long_work: ContextVar["Worker | None"] = ContextVar("worker", default=None)
_resting: defaultdict[tuple[int, str], list[tuple["Worker", threading.Timer]]] = defaultdict(list)
"""By the id of their parent, since a fork must not share them, and by their purpose."""


class Worker:
    """A process that starts when it is first given work, and again if it has ended."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness, self._lock = niceness, threading.Lock()
        self._channel: Lender | None = None
        self._is_ready, self._rehearsal = False, threading.Lock()
        self.end: Callable[[], object] = lambda: None
        """Kills the process. So does the end of this object, or of Python."""

    def call(self, work: Callable[[], Result]) -> Result:
        """Raises what the work raises, or WorkerEndedError. The work and its result must pickle."""
        with self._lock:
            if not self._channel or self._channel.closed.is_set() or self.process.poll():
                self.end()
                self._channel = self._started()
            channel = self._channel
        return channel.call(work)

    @property
    def is_crowded(self) -> bool:
        return self._channel is not None and self._channel.calls_under_way >= _CROWD

    @cached_property
    def spare(self) -> "Worker":
        """Takes what is brief while this one is crowded."""
        return Worker(min(self._niceness, BRISK))

    def is_ready_for(self, work: Callable[[], object]) -> bool:
        """False for the seconds that it takes to start, which it does by trying this work."""

        def rehearse() -> None:
            with suppress(Exception):  # Whoever asked is doing the same work, and is told.
                self.call(work)
            self._is_ready = True

        if self._rehearsal.acquire(blocking=False):
            threading.Thread(target=rehearse, daemon=True).start()
        return self._is_ready

    def taking_long_work(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Run this here, and send the worker whatever it does `apart`."""
        token = _for_long_work.set(self)
        try:
            return work(*arguments)
        finally:
            _for_long_work.reset(token)

    def _started(self) -> Lender:
        paths = os.pathsep.join(filter(os.path.isabs, map(str, sys.path)))
        # A group of its own keeps it from the terminal's Ctrl-C, which the parent may survive. In
        # a session of its own, Linux would give it a full share of the processor at any priority.
        self.process = process = subprocess.Popen(
            [get_executable(), "-P", "-m", __name__, str(self._niceness)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,
            creationflags=_windows_flags(self._niceness),
        )
        channel = Lender(cast(IO[bytes], process.stdout), cast(IO[bytes], process.stdin))
        self.end = weakref.finalize(self, _kill, process, channel, os.getpid())
        return channel


def _windows_flags(niceness: int) -> int:
    names = ["CREATE_NO_WINDOW", *["BELOW_NORMAL_PRIORITY_CLASS"] * bool(niceness)]
    return sum(getattr(subprocess, name, 0) for name in names)


def _kill(process: "subprocess.Popen[bytes]", channel: Lender, parent: int) -> None:
    if os.getpid() == parent:
        channel.closed.set()
        process.kill()
        process.wait()


def apart(work: Callable[Given, Result], *given: Given.args, **named: Given.kwargs) -> Result:
    """Run long work in the server's worker; or here, where there is none, as in the library.

    Stops and time limits reach it there, and an argument called `progress` is called back here.
    Work that is given an `executor` stays here, since the long part of it goes to that.
    """
    if (worker := _for_long_work.get()) is None or named.get("executor"):
        return work(*given, **named)
    if progress := named.get("progress"):
        named["progress"] = Callback(cast(Callable[..., None], progress))
    return handed_over(partial(work, *given, **named), worker.call)


def briefly(work: Callable[[], Result], *, else_here: bool = False) -> Result:
    """As `apart`, for work of a second or less, which must not wait among many searches.

    With `else_here` it is too short to be worth sending, unless the server is busy with those.
    Such work may be done twice, so must change nothing.
    """
    worker = _for_long_work.get()
    if worker and worker.is_crowded and (not else_here or worker.spare.is_ready_for(work)):
        return handed_over(work, worker.spare.call)
    return work() if else_here else apart(work)


def has_a_worker() -> bool:
    return _for_long_work.get() is not None


def long_work(work: Callable[Given, Result]) -> Callable[Given, Result]:
    """For a function or method that is always to be run `apart`."""

    @wraps(work)
    def anywhere(*given: Given.args, **named: Given.kwargs) -> Result:
        # If `apart` kept it here, it would call this function again, without end.
        is_sent = has_a_worker() and not named.get("executor")
        return apart(anywhere, *given, **named) if is_sent else work(*given, **named)

    return anywhere


@contextmanager
def own_worker(purpose: str, niceness: int = 0, *, may_rest: bool = True) -> Iterator[Worker]:
    """A worker for nobody else, which Cancel, Ctrl-C or a time limit kills.

    Afterwards it rests for some minutes, in case it is wanted for the same purpose again.
    """
    resting = _resting[os.getpid(), purpose]
    try:
        worker, timer = resting.pop()
        timer.cancel()
    except IndexError:
        worker = Worker(niceness)
    try:
        yield worker
    except (StoppedError, KeyboardInterrupt):
        may_rest = False
        raise
    finally:
        if may_rest and len(resting) < _MOST_RESTING:
            _rest(worker, resting)
        else:
            worker.end()


def _rest(worker: Worker, resting: list[tuple[Worker, threading.Timer]]) -> None:
    def end() -> None:
        with suppress(ValueError):  # It has just been woken.
            resting.remove((worker, timer))
            worker.end()

    timer = threading.Timer(_RESTING_SECONDS, end)
    timer.daemon = True
    resting.append((worker, timer))
    timer.start()
