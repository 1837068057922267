"""The one error that bad input raises, and a way to gather faults before raising it."""

from collections.abc import Iterable

MOST_FAULTS_LISTED = 200


class InputError(ValueError):
    """A file, setting or question cannot be used. The message gives the cause and the remedy."""


class Faults:
    """Collects faults by file, so that one run lists them all."""

    def __init__(self) -> None:
        self._by_source: dict[str, list[tuple[int, str]]] = {}

    def __bool__(self) -> bool:
        return bool(self._by_source)

    def add(self, source: str, message: str, *, row: int = 0) -> None:
        """Note one fault; `row` only orders the list."""
        self._by_source.setdefault(source, []).append((row, message))

    def raise_any(self) -> None:
        if self:
            raise InputError("\n".join(map(self._describe, self._by_source)))

    def _describe(self, source: str) -> str:
        faults = sorted(dict.fromkeys(self._by_source[source]), key=lambda fault: fault[0])
        lines = [f"{source} has {counted(len(faults), 'problem')}:"]
        lines += [f"  {message}" for _, message in faults[:MOST_FAULTS_LISTED]]
        if len(faults) > MOST_FAULTS_LISTED:
            lines.append(f"  and {len(faults) - MOST_FAULTS_LISTED:,} more.")
        return "\n".join(lines)


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 barrier', '2,000 barriers'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(names: Iterable[object], most: int = 30) -> str:
    """A list of names for a message, cut short when long."""
    shown = [f'"{name}"' for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
