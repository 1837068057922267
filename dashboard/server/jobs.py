"""All the work that no request waits for, with progress and Cancel.

A job's thread only leads the work. The long parts of it go to the server's worker process, as do
those of a request.
"""

import logging
import secrets
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from operator import call
from typing import Any

from ...engine import InputError
from ...engine.runtime.memo import Memo
from ...engine.runtime.progress import Progress
from ...engine.runtime.stopping import Stop, StoppedError, checkpoint
from ...engine.runtime.workers import Worker
from ..components import as_input_error

_MOST_JOBS = 64
_AT_ONCE = 3

Work = Callable[[Progress], Any]


class Job:
    def __init__(self, work: Work, turn: AbstractContextManager[Any]) -> None:
        self.stage, self.share = "Waiting for a turn", 0.0
        self.stop, self.is_done = Stop(), False
        self.result: Any = None
        """What the work returned, or the InputError that stopped it."""
        self._thread = threading.Thread(target=self._run, args=(work, turn), daemon=True)
        self._thread.start()

    def wait(self, seconds: float) -> None:
        """Returns as soon as the work has ended, and at the latest after this long."""
        self._thread.join(seconds)

    def _progress(self, stage: str, share: float) -> None:
        checkpoint()
        self.stage, self.share = stage, share

    def _run(self, work: Work, turn: AbstractContextManager[Any]) -> None:
        try:
            with turn:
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
            self.result = as_input_error(fault) or InputError(words)
        self.is_done = True


class Jobs:
    def __init__(self, worker: Worker | None = None) -> None:
        self.with_the_worker: Callable[..., Any] = worker.taking_long_work if worker else call
        """Calls a function with its arguments, such that its long work goes to the worker."""
        self._jobs: Memo[Job] = Memo(_MOST_JOBS)
        self._turns = threading.Semaphore(_AT_ONCE)
        self._unfinished: list[Job] = []

    def start(self, work: Work) -> str:
        """For a visitor, who follows it by the key. A few run at a time."""
        key = secrets.token_hex(16)
        self._unfinished = [job for job in self._unfinished if not job.is_done]
        if len(self._unfinished) >= _MOST_JOBS // 2:
            raise InputError("The server has too much work waiting. Try again in a minute.")
        self._unfinished.append(self._jobs.get(key, lambda: self._job(work, self._turns)))
        return key

    def start_unasked(self, work: Callable[[], object]) -> Job:
        """For the server itself. It takes no visitor's turn."""
        return self._job(lambda _progress: work(), nullcontext())

    def _job(self, work: Work, turn: AbstractContextManager[Any]) -> Job:
        return Job(lambda progress: self.with_the_worker(work, progress), turn)

    def find(self, key: str | None) -> Job | None:
        return self._jobs.peek(key)
