"""Results that threads share. A thread waits only for the very result that it asks for."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .stopping import StoppedError, awaited, checkpoint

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
        """The result for this key, from `work` unless another call has it or is working on it."""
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
                self.forget(key)
                result.set_exception(fault if isinstance(fault, Exception) else StoppedError())
                raise
        try:
            return awaited(result)
        except StoppedError:
            checkpoint()  # One visitor's Cancel is not another's, who takes the work over.
            return self.get(key, work)

    def forget(self, key: Hashable) -> None:
        with self._lock:
            self._results.pop(key, None)

    def forget_beyond(self, most: float, weigh: Callable[[Value], float]) -> None:
        """Keep the latest result, and as many before it as weigh at most this together."""
        with self._lock:
            held = 0.0
            for age, (key, result) in enumerate(reversed(list(self._results.items()))):
                held += weigh(result.result()) if result.done() else 0
                if age and held > most:
                    del self._results[key]

    def finished(self, key: Hashable) -> Value | None:
        """The result if it is there already."""
        result = self._results.get(key)
        return result.result() if result and result.done() and not result.exception() else None

    def peek(self, key: Hashable) -> Value | None:
        with self._lock:
            if key not in self._results:
                return None
            self._results.move_to_end(key)
            result = self._results[key]
        return result.result()


class _CachedProperty:
    """Python 3.11's own holds one lock for all instances, and later ones do the work twice."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work, self.__doc__ = work, work.__doc__
        self._under_way: dict[int, Memo[Any]] = {}

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        values, name = vars(instance), self._work.__name__

        def stored() -> Any:
            if name not in values:
                values[name] = self._work(instance)
            return values[name]

        try:
            return self._under_way.setdefault(id(instance), Memo(1)).get(None, stored)
        finally:
            self._under_way.pop(id(instance), None)


@cache
def cached_names(kind: type) -> frozenset[str]:
    """Those of a class's cached properties."""
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return frozenset(name for name, member in members if isinstance(member, _CachedProperty))


if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:
    cached_property = _CachedProperty
