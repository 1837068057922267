"""Letting a slider's step go ahead of long work.

The system's thread priorities would not do: a thread of low priority that holds Python's lock
keeps everyone waiting. So long work pauses, or leaves a core free, instead.
"""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_URGENT_SECONDS = 0.25
"""A step that takes longer is long work itself. No pause is longer either, so all work ends."""
_POLL_SECONDS = 0.01
_DRAG_SECONDS = 1.0
"""For so long after a step, another is expected. No kernel waits longer for its turn."""

_urgent_until: dict[int, float] = {}
_dragging = {"until": 0.0}
_spare_cores = threading.Semaphore(max((os.cpu_count() or 1) - 1, 1))


@contextmanager
def urgently() -> Iterator[None]:
    """While this thread is in this block, other threads' long work gives way."""
    _dragging["until"] = time.monotonic() + _DRAG_SECONDS
    _urgent_until[threading.get_ident()] = time.monotonic() + _URGENT_SECONDS
    try:
        yield
    finally:
        del _urgent_until[threading.get_ident()]


def give_way() -> None:
    """For long work in Python: pause while others' work is urgent, unless this thread's is too."""
    latest = time.monotonic() + _URGENT_SECONDS
    while _urgent_until.get(threading.get_ident(), 0) < (now := time.monotonic()) < latest:
        if max(list(_urgent_until.values()), default=0) < now:
            return
        time.sleep(_POLL_SECONDS)


@contextmanager
def on_a_spare_core(caller: int) -> Iterator[None]:
    """For a kernel: while sliders move, take turns with the others, unless `caller` is urgent."""
    must_queue = _urgent_until.get(caller, 0) < time.monotonic() < _dragging["until"]
    has_turn = must_queue and _spare_cores.acquire(timeout=_DRAG_SECONDS)
    try:
        yield
    finally:
        if has_turn:
            _spare_cores.release()
