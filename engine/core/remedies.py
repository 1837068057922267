"""What a user can change in a study to settle a fault or a doubt."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from . import seam

Change = Literal[
    "column",
    "crs",
    "swap_axes",
    "setting",
    "word",
    "species",
    "outlet",
    "mouth",
    "file",
    "correction",
    "skip",
    "join",
    "formula",
    "meaning",
    "accept",
]


@dataclass(frozen=True)
class Remedy:
    """One change to the study. The terminal words it as a flag, and the page as a control."""

    advice: str
    """An instruction with no flag and no full stop, such as "Name the real CRS"."""
    change: Change
    names: tuple[str, ...] = ()
    """What is changed: the roles, the file, the setting, the species, the file's use, or the
    values that get a meaning."""
    value: str | None = None
    """What it is changed to, or None if only the user can say."""
    file: str = ""
    """For a column or a meaning: the table, if the change is for that table alone."""
    column: str = ""
    """For a meaning: the column that the values are in. With none, it is for every row."""
    confirms: bool = False
    """Whether it only says that the reading is right as it is."""


class Statement(NamedTuple):
    """What is wrong or doubtful, in words that suit any screen, and what would settle it."""

    text: str
    remedies: tuple[Remedy, ...] = ()

    def __str__(self) -> str:
        return seam.for_terminal(self) if self.remedies else self.text


def name_column(advice: str, *roles: str, column: str | None = None, file: str = "") -> Remedy:
    """A `column` of "" turns the roles off."""
    return Remedy(advice, "column", roles, column, file)


def give_meaning(
    advice: str, meaning: str | None, file: str, column: str = "", *values: str
) -> Remedy:
    """With no `column`, the meaning is for all the rows of which nothing else is known."""
    return Remedy(advice, "meaning", values or ("",), meaning, file, column)


def confirming(remedy: Remedy) -> Remedy:
    """The remedy as the answer that the guess is right."""
    return replace(remedy, confirms=True)


def change_setting(advice: str, setting: str, value: object = None) -> Remedy:
    return Remedy(advice, "setting", (setting,), None if value is None else str(value))


def name_crs(advice: str, file: str, crs: str | None = None) -> Remedy:
    return Remedy(advice, "crs", (file,), crs)


def add_file(advice: str, use: str) -> Remedy:
    return Remedy(advice, "file", (use,))
