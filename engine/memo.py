"""A bounded store of results, shared by threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Works each key out once, however many threads ask, and forgets the longest unused."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = threading.Lock()
        self._results: OrderedDict[Hashable, Future[Value]] = OrderedDict()

    def __reduce__(self) -> tuple[type, tuple[int]]:
        """Another process starts with an empty one."""
        return Memo, (self._size,)

    def get(self, key: Hashable, work: Callable[[], Value]) -> Value:
        with self._lock:
            is_new = key not in self._results
            result = self._results.setdefault(key, Future())
            self._results.move_to_end(key)
            while len(self._results) > self._size:
                self._results.popitem(last=False)
        if is_new:
            try:
                result.set_result(work())
            except BaseException as fault:
                with self._lock:
                    self._results.pop(key, None)
                result.set_exception(fault)
        return result.result()

    def forget_beyond(self, most: float, weigh: Callable[[Value], float]) -> None:
        """Keep the latest result, and as many before it as weigh at most this together."""
        with self._lock:
            held = 0.0
            for age, (key, result) in enumerate(reversed(list(self._results.items()))):
                held += weigh(result.result()) if result.done() else 0
                if age and held > most:
                    del self._results[key]

    def peek(self, key: Hashable) -> Value | None:
        with self._lock:
            if key not in self._results:
                return None
            self._results.move_to_end(key)
            result = self._results[key]
        return result.result()
