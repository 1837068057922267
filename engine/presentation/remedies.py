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
    "word": ("--word {name}={value}", "SHARE"),
    "species": ("--species {name}", ""),
    "outlet": ("--outlet {value}", "LON,LAT"),
    "mouth": ("--outlet {value}", ""),
    "file": ("--{name} {value}", "FILE"),
    "correction": ("--correct {value}", "CORRECTION"),
    "skip": ("--skip-{name}-where {value}", "CONDITION"),
    "join": ("--join {name}{value}", ""),
    "formula": ("--formula {name}={value}", "EXPRESSION"),
    "meaning": ("--meaning {meaning}", "MEANING"),
    "accept": ("--accept {value}", ""),
}
"""Each flag, and what stands for a value that the user must supply."""
_OWN_FLAGS = ("snap", "years")
"""Settings with a flag of their own. It overrules --set, so a remedy must use it."""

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


def as_flags(*remedies: Remedy) -> str:
    """As they are typed in a shell. A word in capitals stands for what the user must supply."""
    return " ".join(_quoted(flag) for remedy in remedies for flag in _flags(remedy))


def blank_of(remedy: Remedy) -> str:
    """What stands for the value that the user must supply, such as EPSG:CODE."""
    return _FLAGS[remedy.change][1]


def _flags(remedy: Remedy) -> list[list[str]]:
    """Each flag, with its argument."""
    flag = _FLAGS[remedy.change][0]
    if remedy.change == "setting" and remedy.names[0] in _OWN_FLAGS:
        flag = "--{name} {value}"
    value = blank_of(remedy) if remedy.value is None else remedy.value
    return [
        flag.format(
            name=name.replace("_", "-") if remedy.change == "file" else name,
            value=value,
            of_file=remedy.file and f"@{remedy.file}",
            meaning=Meaning(remedy.file, remedy.column, name, value),
        ).split(" ", 1)
        for name in remedy.names or ("WORD",)
    ]


def _quoted(flag: list[str]) -> str:
    """In quotes where a shell would split it or act on it; double ones suit every shell."""
    name, argument = flag
    if not re.search(r"^$|^[@=]|[^\w=.,:@+/-]", argument):
        return f"{name} {argument}"
    is_inert = not re.search(r'["`$!]|\\(?:\\|$)', argument)
    return f'{name} "{argument}"' if is_inert else f"{name} {shlex.quote(argument)}"


def with_flags(advice: str, *remedies: Remedy) -> str:
    """A sentence. The brackets keep its full stop out of what is pasted."""
    return f"{advice} ({as_flags(*remedies)})."


def for_terminal(statement: Statement) -> str:
    """Also the words of `str(error)`, since the library's arguments mirror the flags."""
    sentences, mouths = [statement.text], []
    for remedy in statement.remedies:
        if remedy.change == "mouth":
            mouths.append(f"\n  {as_flags(remedy)}   ({remedy.advice})")
        else:
            sentences.append(with_flags(remedy.advice, remedy))
    listed = f" The likeliest candidates:{''.join(mouths)}" if mouths else ""
    return " ".join(sentences) + listed


def for_page(statement: Statement) -> str:
    places = [
        f"{remedy.advice} {_PLACES[remedy.change]}{f' ({remedy.value})' * bool(remedy.value)}."
        for remedy in statement.remedies
        if remedy.change in _PLACES
    ]
    return " ".join([statement.text, *places])
