"""Running work side by side. Results come back in order, so they never depend on the workers."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from .progress import Progress
from .stopping import Stop, awaited, checkpoint
from .workers import FOR_A_STEP, has_a_worker

Item = TypeVar("Item")
Result = TypeVar("Result")

_CLUSTER_WAIT_SECONDS = 10
_idle_pools: defaultdict[tuple[int, ...], list[ThreadPoolExecutor]] = defaultdict(list)


def thread_count() -> int:
    """$RIVER_EXPLORER_THREADS, or one for each core."""
    given = os.environ.get("RIVER_EXPLORER_THREADS", "")
    return int(given) if given.isdecimal() and int(given) else os.cpu_count() or 1


@contextmanager
def threads(niceness: int = 0) -> Iterator[Callable[..., "Future[Any]"]]:
    """Gives a function that submits work. Whatever is unfinished at the end is stopped.

    Each caller has a pool to itself, so that nobody queues behind another's solve. On a server
    under Linux, its threads get this `niceness`. That suits only kernels, since a thread
    that is kept waiting with Python's lock would keep every other waiting too.
    """
    niceness *= sys.platform == "linux" and has_a_worker()
    idle, stop = _idle_pools[os.getpid(), thread_count(), niceness], Stop()
    try:
        pool = idle.pop()
    except IndexError:
        pool = ThreadPoolExecutor(thread_count(), initializer=partial(_lower, niceness))
    run: Callable[..., Any] = stop.run
    try:
        yield partial(pool.submit, run)
        idle.append(pool)
    finally:
        stop.set()


def _lower(niceness: int) -> None:
    with suppress(OSError):
        if niceness:
            os.nice(niceness)


def stoppable(work: Callable[[], Result]) -> Result:
    """Run a long kernel on another thread, so that this one hears Ctrl-C meanwhile."""
    with threads() as submit:
        return awaited(submit(work))


def on_all_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For calls of kernels, which release the GIL."""
    checkpoint()
    if len(items) == 1:
        results = [work(items[0])]
        checkpoint()
        return results
    with threads(FOR_A_STEP) as submit:
        return list(map(awaited, [submit(work, item) for item in items]))


def run_jobs(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress,
    stage: str,
) -> list[Result]:
    """Independent jobs, on local threads unless an executor is given. `work` must pickle."""
    with threads() as submit:
        futures = [(executor.submit if executor else submit)(work, item) for item in items]
        try:
            results: list[Result] = []
            for future in futures:
                progress(stage, len(results) / len(futures))
                results.append(awaited(future))
            return results
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def on_cluster(address: str) -> Iterator[Executor]:
    """An executor on a running Dask cluster, whose workers need this version of River Explorer.

    Raises ConnectionError.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ConnectionError(
            "A scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=_CLUSTER_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as fault:
        raise ConnectionError(f"No Dask scheduler answers at {address}: {fault}") from None
    with client:
        if not client.nthreads():
            raise ConnectionError(f"The Dask scheduler at {address} has no workers.")
        yield client.get_executor(pure=False)
