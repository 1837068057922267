"""Knowing what is being compiled, here or by another process, so that nothing is compiled twice."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from numba.core import event

from .stopping import awaited

_elsewhere: dict[str, Future[None]] = {}
_waiting: dict[int, str] = {}


def claim_kernels(part: str) -> Callable[[], None]:
    """Say that another process is compiling a part. Returns what to call when that has ended."""
    done = _elsewhere[part] = Future()
    return lambda: done.set_result(None)


def is_claimed(part: str) -> bool:
    return part in _elsewhere and not _elsewhere[part].done()


def is_awaited(part: str) -> bool:
    """Whether somebody is waiting for another process to compile it."""
    return part in list(_waiting.values())


def wait_for_kernels(part: str) -> None:
    """Returns at once unless another process is compiling them."""
    if done := _elsewhere.get(part):
        _waiting[threading.get_ident()] = part
        try:
            awaited(done)
        finally:
            del _waiting[threading.get_ident()]


class _Tally(event.Listener):
    """Numba raises this event only for what is not in its cache."""

    depth = steps = 0

    def on_start(self, _event: Any) -> None:
        self.depth += 1

    def on_end(self, _event: Any) -> None:
        self.depth -= 1
        self.steps += 1


_tally = _Tally()
event.register("numba:compile", _tally)


def compiling_note() -> str:
    """Words for whoever is waiting on the compiler; empty if nobody is."""
    if _tally.depth:
        return f"Compiling the solver, on the first start only: step {_tally.steps + 1}"
    return "Compiling the solver, on the first start only…" if _waiting else ""
