"""Calls between two processes, in both directions and many at a time, over a pair of pipes."""

import pickle
import threading
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from itertools import count
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from ..stopping import Stop, StoppedError, awaited

Result = TypeVar("Result")

GREETING = b"\0"
"""Each end sends this first. Whatever a start-up hook printed comes before it."""


class WorkerEndedError(RuntimeError):
    """The process at the other end is gone."""

    def __init__(self) -> None:
        super().__init__("A worker process ended without an answer. It may have run out of memory.")


class Channel(ABC):
    """One end. Only its own two threads touch the pipes, so a caller always hears a stop."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.closed = threading.Event()
        self._numbers, self._outbox = count(1), SimpleQueue[tuple[str, int, bytes] | None]()
        self._replies: dict[int, Future[bytes]] = {}
        self._running: dict[int, Stop] = {}
        threading.Thread(target=self._write, args=(outgoing,), daemon=True).start()
        threading.Thread(target=self._read, args=(incoming,), daemon=True).start()

    @abstractmethod
    def dumps(self, value: object) -> bytes: ...

    @abstractmethod
    def loads(self, data: bytes) -> Any: ...

    def call(self, work: Callable[[], Result]) -> Result:
        """Run this at the other end. Whatever ends the wait here stops the work there."""
        number, data = next(self._numbers), self.dumps(work)
        reply = self._replies[number] = Future()
        try:
            if self.closed.is_set():
                raise WorkerEndedError
            self._outbox.put(("call", number, data))
            result, trace = self.loads(awaited(reply))
        except BaseException:
            self._outbox.put(("stop", number, b""))
            raise
        finally:
            del self._replies[number]
        if trace:
            raise result from RuntimeError(f"In the other process:\n{trace}")
        return result

    @property
    def calls_under_way(self) -> int:
        return len(self._replies)

    def for_later(self, work: Callable[[], object]) -> Callable[[], None]:
        """What sends this work off without waiting. It takes no lock, so suits a finaliser."""
        outbox, message = self._outbox, ("call", 0, self.dumps(work))
        return lambda: outbox.put(message)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            pipe.write(GREETING)
            while message := self._outbox.get():
                pickle.dump(message, pipe)
                pipe.flush()
                del message

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while pipe.read(1) not in (GREETING, b""):
                pass
            while True:
                self._take(*pickle.load(pipe))
        fault = StoppedError if self.closed.is_set() else WorkerEndedError  # It was meant to end.
        self.closed.set()
        self._outbox.put(None)
        for reply in list(self._replies.values()):
            if not reply.done():
                reply.set_exception(fault())

    def _take(self, what: str, number: int, data: bytes) -> None:
        if what == "call":
            stop = self._running[number] = Stop()
            threading.Thread(target=self._answer, args=(number, stop, data), daemon=True).start()
        elif what == "stop":
            self._running.get(number, Stop()).set()
        elif reply := self._replies.get(number):
            reply.set_result(data)

    def _answer(self, number: int, stop: Stop, data: bytes) -> None:
        try:
            reply = self.dumps((stop.run(lambda: self.loads(data)()), ""))
        except BaseException as fault:
            trace = traceback.format_exc()
            try:
                reply = self.dumps((fault, trace))
            except Exception:
                reply = self.dumps((RuntimeError(repr(fault)), trace))
        self._running.pop(number, None)
        self._outbox.put(("reply", number, reply))
