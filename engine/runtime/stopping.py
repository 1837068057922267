"""Stopping work in mid-course, for Cancel, Ctrl-C and time limits.

Python code calls `checkpoint`. A long kernel polls `stop_flag`, and runs on a worker thread, since
a thread that is in a kernel cannot hear Ctrl-C. Whoever waits for workers passes a stop on to them.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

import numpy as np

from .arrays import Flags

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_NEVER = np.zeros(1, np.bool_)
_flag: ContextVar[Flags] = ContextVar("stop_flag", default=_NEVER)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class StoppedError(Exception):
    """The work was cancelled."""


class OutOfTimeError(StoppedError):
    """The work ran past its time limit."""


class Stop:
    """A switch that stops all the work which is run under it."""

    def __init__(self) -> None:
        self._flag = np.zeros(1, np.bool_)

    @property
    def is_set(self) -> bool:
        return bool(self._flag[0])

    def set(self) -> None:
        self._flag[0] = True

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Raises StoppedError rather than return what a stopped kernel left half done."""
        token = _flag.set(self._flag)
        try:
            checkpoint()
            result = work(*arguments)
            checkpoint()
            return result
        finally:
            _flag.reset(token)


def stop_flag() -> Flags:
    """For a kernel, which should return as soon as this array's one element is true."""
    return _flag.get()


def checkpoint() -> None:
    """Raise StoppedError if this thread's work is to stop."""
    if _flag.get()[0]:
        raise StoppedError
    if time.time() > _deadline.get():
        raise OutOfTimeError


def deadline_in(seconds: float | None) -> float:
    """A time on the wall clock, so that it means the same on a cluster's other machines."""
    return math.inf if seconds is None else time.time() + seconds


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    """Work in this block raises OutOfTimeError after so long, or at an outer block's limit."""
    token = _deadline.set(min(deadline_in(seconds), _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def handed_over(work: Callable[[], Result], to: Callable[[Callable[[], Result]], Result]) -> Result:
    """Give another process this work and its time limit, at which it may still have an answer."""
    return _until(math.inf, partial(to, partial(_until, _deadline.get(), work)))


def _until(deadline: float, work: Callable[[], Result]) -> Result:
    token = _deadline.set(deadline)
    try:
        return work()
    finally:
        _deadline.reset(token)


def awaited(future: "Future[Result]") -> Result:
    """The result of another thread's work, without going deaf to a stop meanwhile."""
    while not (future.done() or wait([future], _POLL_SECONDS).done):
        checkpoint()
    return future.result()
