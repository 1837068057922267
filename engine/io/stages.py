"""The slow stages of an import, kept so that another answer repeats only the stages after them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from ..runtime.memo import cached_property
from ..runtime.workers import Lent
from .formats.opening import read_table
from .formats.table import Table
from .log import ImportLog
from .projects.contents import state_of
from .study.study import Source

_Result = TypeVar("_Result")


class Stages(Lent):
    """The latest result of each stage, with what it was made from and what it said.

    A worker that is lent them fills its own, and keeps that for as long as the original lives.
    """

    _keeps = True

    @cached_property
    def _done(self) -> dict[str, tuple[list[object], Any, ImportLog]]:
        return {}

    def let_go(self) -> None:
        """Keep nothing, from now on: the files are too large for that."""
        self._done.clear()
        self._keeps = False

    def once(
        self, name: str, inputs: object, log: ImportLog, work: Callable[[], _Result], *data: object
    ) -> _Result:
        """The work depends on nothing but `inputs` and `data`, and says what it has to in `log`.

        The inputs are compared as text. Of the data, which must never change, arrays are compared
        by their values and anything else by identity.
        """
        given = [repr(inputs), *data]
        if (done := self._done.get(name)) and all(map(_is_same, done[0], given)):
            log.repeat(done[2])
            return cast(_Result, done[1])
        start, roles = len(log.decisions), dict(log.roles)
        result = work()
        if self._keeps and not log.faults:
            said = ImportLog(
                decisions=log.decisions[start:],
                roles={key: role for key, role in log.roles.items() if key not in roles},
                habitat_units=dict(log.habitat_units),
            )
            self._done[name] = given, result, said
        return result

    def table(self, source: Source, log: ImportLog, *, wanted: str) -> Table:
        """As `read_table`."""
        return self.of_file(source, wanted, log, lambda: read_table(source, log, wanted=wanted))

    def of_file(self, source: Source, way: str, log: ImportLog, read: Callable[[], Table]) -> Table:
        """A file as it is read in one way. Other roles for its columns need no new reading."""
        settings, plain = log.settings, replace(source, columns={}, type="")
        inputs = (plain, state_of(source), settings.encoding, settings.decimal, settings.crs)
        table = self.once(f"{source.path}::{source.layer} {way}", inputs, log, read)
        return replace(table, source=source)


def _is_same(before: object, now: Any) -> bool:
    if isinstance(before, np.ndarray) and before is not now:
        return np.array_equal(before, now, equal_nan=before.dtype.kind == "f")
    return before == now if isinstance(before, str) else before is now
