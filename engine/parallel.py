"""Running work side by side. Results come back in order, so they never depend on the workers."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """$RIVER_EXPLORER_THREADS, or one for each core."""
    given = os.environ.get("RIVER_EXPLORER_THREADS", "")
    return int(given) if given.isdecimal() and int(given) else os.cpu_count() or 1


def on_all_cores(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For short calls of kernels, which release the GIL. `work` must not call this in turn."""
    if len(items) == 1 or thread_count() == 1:
        return list(map(work, items))
    return list(_pool(thread_count()).map(work, items))


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    # More threads than cores, so that a visitor's lookup need not queue behind a long solve.
    return ThreadPoolExecutor(4 * threads)


def run_jobs(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    executor: Executor | None,
    progress: Progress,
    stage: str,
) -> list[Result]:
    """Independent jobs, on local threads unless an executor is given. `work` must pickle."""
    pool = executor or ThreadPoolExecutor(thread_count())
    futures = [pool.submit(work, item) for item in items]
    try:
        results: list[Result] = []
        for future in futures:
            progress(stage, len(results) / len(futures))
            results.append(future.result())
        return results
    finally:
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown()
