"""Remedies in words: as flags for the terminal, and as places in the form for the page."""

import re
import shlex
from collections.abc import Iterable

from ..core.remedies import Change, Remedy, Statement
from ..io.study.meanings import Meaning
from ..io.study.remedying import needs_value

_FLAGS: dict[Change, tuple[str, str]] = {
    "column": ("--column {name}{of_file}={value}", "NAME"),
    "crs": ("--crs {name}={value}", "EPSG:CODE"),
    "swap_axes": ("--swap-axes {name}", ""),
    "setting": ("--set {name}={value}", "VALUE"),
    "word": ("--word {name}={value}", "0.5"),
    "species": ("--species {name}", ""),
    "outlet": ("--outlet {value}", "LON,LAT or --outlet FILE"),
    "mouth": ("--outlet {value}", ""),
    "file": ("--{name}", ""),
    "correction": ("--correct {value}", "CORRECTION"),
    "skip": ("--skip-{name}-where {value}", "CONDITION"),
    "join": ("--join {name}{value}", ""),
    "formula": ("--formula {name}={value}", "EXPRESSION"),
    "meaning": ("--meaning {meaning}", "MEANING"),
    "accept": ("--accept {value}", ""),
}
"""Each flag, and what stands for a value that the user must supply."""

_PLACES: dict[Change, str] = {
    "column": "among the file's columns",
    "crs": "under the file's More",
    "swap_axes": "under the file's More",
    "setting": "under Settings",
    "word": "under More settings",
    "species": "under Settings",
    "outlet": "under Settings",
    "file": "as another file",
    "correction": "on the map",
    "skip": "under More settings",
    "join": "on the file's card",
    "formula": "under Formulas",
}


def words_for(remedies: Iterable[Remedy]) -> list[str] | None:
    """The words that make these changes on a command line; None if the user must supply any."""
    remedies = list(remedies)
    if any(needs_value(each) or each.change == "file" for each in remedies):
        return None
    return [word for remedy in remedies for flag in _flags(remedy) for word in flag]


def as_flags(remedy: Remedy) -> str:
    flags = _flags(remedy)
    return " ".join(map(" ".join, flags) if remedy.value is None else map(_quoted, flags))


def _flags(remedy: Remedy) -> list[list[str]]:
    """Each flag, with its argument if it has one."""
    flag, blank = _FLAGS[remedy.change]
    value, of_file = (
        blank if remedy.value is None else remedy.value,
        remedy.file and f"@{remedy.file}",
    )
    return [
        flag.format(
            name=name.replace("_", "-") if remedy.change == "file" else name,
            value=value,
            of_file=of_file,
            meaning=Meaning(remedy.file, remedy.column, name, value),
        ).split(" ", 1)
        for name in remedy.names or ("WORD",)
    ]


def _quoted(flag: list[str]) -> str:
    """In quotes where a shell would split it or act on it; double ones suit every shell."""
    name, argument = flag
    if not re.search(r"^@|[^\w=.,:@+/-]", argument):
        return f"{name} {argument}"
    is_inert = not re.search(r'["`$!]|\\(?:\\|$)', argument)
    return f'{name} "{argument}"' if is_inert else f"{name} {shlex.quote(argument)}"


def for_terminal(statement: Statement) -> str:
    """Also the words of `str(error)`, since the library's arguments mirror the flags."""
    sentences, mouths = [statement.text], []
    for remedy in statement.remedies:
        if remedy.change == "mouth":
            mouths.append(f"\n  {as_flags(remedy)}   ({remedy.advice})")
        else:
            link = ", as in" if remedy.change == "word" else " with"
            flags = as_flags(remedy)
            sentences.append(f"{remedy.advice}{link} {flags}{'.' * (flags[-1] not in '.,=')}")
    listed = f" The likeliest candidates:{''.join(mouths)}" if mouths else ""
    return " ".join(sentences) + listed


def for_page(statement: Statement) -> str:
    places = [
        f"{remedy.advice} {_PLACES[remedy.change]}{f' ({remedy.value})' * bool(remedy.value)}."
        for remedy in statement.remedies
        if remedy.change in _PLACES
    ]
    return " ".join([statement.text, *places])
