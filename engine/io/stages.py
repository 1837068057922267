"""The slow stages of an import, kept so that another answer repeats only the stages after them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from .formats.opening import read_table
from .formats.table import Table
from .log import ImportLog
from .projects.contents import state_of
from .study.study import Source

_Result = TypeVar("_Result")


class Stages:
    """The latest result of each stage, with what it was made from and what it said."""

    def __init__(self) -> None:
        self._done: dict[str, tuple[str, Any, ImportLog]] = {}

    def once(
        self, name: str, inputs: object, log: ImportLog, work: Callable[[], _Result]
    ) -> _Result:
        """`inputs` is all that the work depends on. It says what it has to say in `log`."""
        made_from, result, said = self._done.get(name, ("", None, log))
        if made_from == repr(inputs):
            heard = set(log.decisions)
            log.decisions += [each for each in said.decisions if each not in heard]
            log.roles |= said.roles
            log.habitat_units |= said.habitat_units
            return result
        start, roles = len(log.decisions), dict(log.roles)
        result = work()
        if not log.faults:
            said = ImportLog(
                decisions=log.decisions[start:],
                roles={key: role for key, role in log.roles.items() if key not in roles},
                habitat_units=dict(log.habitat_units),
            )
            self._done[name] = repr(inputs), result, said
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
