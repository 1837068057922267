"""Long work on a thread of its own, a few at a time, with progress and Cancel."""

import logging
import secrets
import threading
from collections.abc import Callable
from typing import Any

from ...engine import InputError
from ...engine.runtime.memo import Memo
from ...engine.runtime.progress import Progress
from ...engine.runtime.stopping import Stop, StoppedError, checkpoint
from ..components import disk_fault

_MOST_JOBS = 64
_AT_ONCE = 3


class Job:
    def __init__(self, work: Callable[[Progress], Any], turns: threading.Semaphore) -> None:
        self._turns = turns
        self.stage, self.share = "Waiting for a turn", 0.0
        self.stop, self.is_done = Stop(), False
        self.result: Any = None
        """What the work returned, or the InputError that stopped it."""
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def wait(self, seconds: float) -> None:
        """Returns as soon as the work has ended, and at the latest after this long."""
        self._thread.join(seconds)

    def _progress(self, stage: str, share: float) -> None:
        checkpoint()
        self.stage, self.share = stage, share

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            with self._turns:
                self.stage = "Starting"
                self.result = self.stop.run(work, self._progress)
        except StoppedError:
            pass
        except InputError as fault:
            self.result = fault.with_traceback(None)
        except Exception as fault:
            logging.getLogger(__name__).exception("A job failed")
            # The fault's own words can hold the host's paths.
            words = f"River Explorer failed ({type(fault).__name__}). Its terminal has details."
            self.result = (
                disk_fault(fault)
                if isinstance(fault, OSError) and fault.errno
                else InputError(words)
            )
        self.is_done = True


class Jobs:
    def __init__(self) -> None:
        self._jobs: Memo[Job] = Memo(_MOST_JOBS)
        self._turns = threading.Semaphore(_AT_ONCE)
        self._unfinished: list[Job] = []

    def start(self, work: Callable[[Progress], Any]) -> str:
        key = secrets.token_hex(16)
        self._unfinished = [job for job in self._unfinished if not job.is_done]
        if len(self._unfinished) >= _MOST_JOBS // 2:
            raise InputError("The server has too much work waiting. Try again in a minute.")
        self._unfinished.append(self._jobs.get(key, lambda: Job(work, self._turns)))
        return key

    def find(self, key: str | None) -> Job | None:
        return self._jobs.peek(key)
