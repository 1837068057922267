"""Sending a large object to a worker once, however many calls hold it.

A call names it by a number. The worker fetches it when it first meets that number, works out and
keeps its cached properties for itself, and forgets it when the original is gone.
"""

import io
import pickle
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import IO, Any

import numpy as np

from ..geodata import ShapePickler
from ..memo import Memo, cached_names
from .channel import Channel

_THE_OTHER_END = 0


class Lent:
    """For a large object that never changes, and that none of its members refers back to.

    Its members are lent too, so that a copy with one of them replaced costs little to send.
    """


class Callback(Lent):
    """A function that stays in the process that made it, wherever it is called from."""

    def __init__(self, work: Callable[..., Any]) -> None:
        self._work = work

    def __call__(self, *arguments: Any) -> Any:
        return self._work(*arguments)


def _on_loan(number: int) -> Any:
    raise NotImplementedError("Each end puts its own `resolve` in place of this name.")


class _End(Channel):
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._number_by_id = {id(self): _THE_OTHER_END}
        super().__init__(incoming, outgoing)

    def number_of(self, value: object) -> int | None:
        """None for what is sent whole."""
        return self._number_by_id.get(id(value))

    def resolve(self, number: int) -> Any:
        return self

    def dumps(self, value: object, whole: object = None) -> bytes:
        pickler = _Pickler(stream := io.BytesIO())
        pickler.end, pickler.whole = self, whole
        pickler.dump(value)
        return stream.getvalue()

    def loads(self, data: bytes) -> Any:
        unpickler = _Unpickler(io.BytesIO(data))
        unpickler.end = self
        return unpickler.load()


class _Pickler(ShapePickler):
    end: _End
    whole: object
    """Is sent itself, even if it has a number."""

    def reducer_override(self, value: Any) -> Any:
        if value is not self.whole and (number := self.end.number_of(value)) is not None:
            return _on_loan, (number,)
        if isinstance(value, Executor):  # A cluster takes work from the process that joined it.
            return _itself, (None,)
        kind: Any = type(value)
        if isinstance(value, Lent) or (cached_names(kind) and kind.__reduce__ is object.__reduce__):
            return object.__new__, (kind,), _state_of(value)
        return super().reducer_override(value)


class _Unpickler(pickle.Unpickler):
    end: _End

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return self.end.resolve if found is _on_loan else found


def _state_of(value: object) -> dict[str, Any]:
    """A copy, since another thread may be adding a cached property."""
    kind: Any = type(value)
    left_out = cached_names(kind) if isinstance(value, Lent) else ()
    return {name: each for name, each in vars(value).copy().items() if name not in left_out}


class Lender(_End):
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._lent = weakref.WeakValueDictionary[int, object]()
        self._lock = threading.Lock()
        super().__init__(incoming, outgoing)

    def number_of(self, value: object) -> int | None:
        return self._lend(value) if isinstance(value, Lent) else super().number_of(value)

    def resolve(self, number: int) -> Any:
        return self._lent[number] if number else self

    def parcel(self, number: int) -> bytes:
        value = self._lent[number]
        if isinstance(value, Callback):
            return self.dumps(partial(Borrower.callback, self, number))  # type: ignore[arg-type]
        for member in _state_of(value).values() if isinstance(value, Lent) else ():
            if isinstance(member, np.ndarray) or _is_an_instance(member):
                self._lend(member)
        return self.dumps(partial(_itself, value), whole=value)

    def call_back(self, number: int, arguments: tuple[Any, ...]) -> Any:
        return self.resolve(number)(*arguments)

    def _lend(self, value: object) -> int:
        with self._lock:
            if is_new := id(value) not in self._number_by_id:
                self._lent[number := next(self._numbers)] = value
                self._number_by_id[id(value)] = number
        if is_new:
            forget = self.for_later(partial(Borrower.forget, self, number))  # type: ignore[arg-type]
            weakref.finalize(value, self._number_by_id.pop, id(value))
            weakref.finalize(value, forget)
        return self._number_by_id[id(value)]


def _is_an_instance(value: object) -> bool:
    return hasattr(value, "__weakref__") and not callable(value)


def _itself(value: object) -> object:
    return value


class Borrower(_End):
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._borrowed = Memo[object](sys.maxsize)
        super().__init__(incoming, outgoing)

    def resolve(self, number: int) -> Any:
        return self._borrowed.get(number, partial(self._fetched, number)) if number else self

    def _fetched(self, number: int) -> object:
        value = self.loads(self.call(partial(Lender.parcel, self, number)))()  # type: ignore[arg-type]
        if isinstance(value, Lent):  # In a result, it is the original again.
            self._number_by_id[id(value)] = number
            weakref.finalize(value, self._number_by_id.pop, id(value), None)
        return value

    def callback(self, number: int) -> Callback:
        back: Any = partial(Lender.call_back, self, number)  # type: ignore[arg-type]
        return Callback(lambda *arguments: self.call(partial(back, arguments)))

    def forget(self, number: int) -> None:
        self._number_by_id.pop(id(self._borrowed.finished(number)), None)
        self._borrowed.forget(number)
