"""The one error that bad input raises, and a way to gather faults before raising it."""

from collections.abc import Iterable
from typing import Any

from .remedies import Remedy, Statement

MOST_FAULTS_LISTED = 200


class InputError(ValueError):
    """A file, setting or question cannot be used.

    Its message lists every fault that was found, each with its file and row where it has them,
    its cause, and how to put it right.
    """

    def __init__(self, cause: object = "", *remedies: Remedy) -> None:
        self.statements = [Statement(str(cause), remedies)]
        super().__init__(str(self))

    def __str__(self) -> str:
        return "\n".join(map(str, self.statements))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).__new__, (type(self), *self.args), vars(self)


def stating(error: InputError, statements: Iterable[Statement]) -> InputError:
    """The same error, with these statements in place of its own."""
    error.statements = list(statements)
    error.args = (str(error),)
    return error


class Faults:
    """Collects faults by file, so that one run lists them all."""

    def __init__(self) -> None:
        self._by_source: dict[str, list[tuple[int, Statement]]] = {}

    def __bool__(self) -> bool:
        return bool(self._by_source)

    def add(self, source: str, cause: str, *remedies: Remedy, row: int = 0) -> None:
        """Note one fault; `row` only orders the list."""
        self._by_source.setdefault(source, []).append((row, Statement(f"  {cause}", remedies)))

    def raise_any(self) -> None:
        if self:
            lines = (line for source in self._by_source for line in self._lines(source))
            raise stating(InputError(), lines)

    def _lines(self, source: str) -> list[Statement]:
        faults = sorted(dict.fromkeys(self._by_source[source]), key=lambda fault: fault[0])
        lines = [Statement(f"{source} has {counted(len(faults), 'problem')}:")]
        lines += [statement for _, statement in faults[:MOST_FAULTS_LISTED]]
        if len(faults) > MOST_FAULTS_LISTED:
            lines.append(Statement(f"  and {len(faults) - MOST_FAULTS_LISTED:,} more."))
        return lines


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 barrier', '2,000 barriers'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(names: Iterable[object], most: int = 30) -> str:
    """A list of names for a message, cut short when long."""
    shown = [f'"{name}"' for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
