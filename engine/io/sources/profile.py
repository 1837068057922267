"""What is known about a public data set, and how it is recognised.

To add one, put a module in one of the folders beside this file, with its `PROFILES`.
"""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module

from ..formats.table import Table
from ..log import ImportLog
from ..tables.roles import plain

_FOLDERS = ("barriers", "rivers", "networks")


@dataclass(frozen=True, kw_only=True)
class Profile:
    """Column names are as `plain` spells them, and several are joined by spaces."""

    name: str
    uses: tuple[str, ...]
    """What its tables can be used as, the likeliest first."""
    identified_by: tuple[str, ...]
    """A table is from this source if it has all the columns of any one entry."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """By role, the names of its column, best first. "" says that no column plays the role."""
    words: Mapping[str, float] = field(default_factory=dict)
    """Passabilities for its words, in lower case. NaN is unknown."""
    has_scores: bool = True
    """False for an inventory that never says how passable a barrier is."""
    type: str = ""
    """The type of its rows that give none."""
    unimportant: str = ""
    """Columns that look as if they matter, but do not, or are dealt with in `prepare`."""
    prepare: Callable[[Table, str, ImportLog], Table] | None = None
    """Takes a table and its use. Drops or folds the rows that are not what they seem, reporting
    each, and adds columns that are worked out from others."""


@cache
def profiles() -> list[Profile]:
    folders = (import_module(f"{__package__}.{name}") for name in _FOLDERS)
    modules = (
        import_module(module.name)
        for folder in folders
        for module in pkgutil.iter_modules(folder.__path__, f"{folder.__name__}.")
    )
    return [profile for module in modules for profile in getattr(module, "PROFILES", ())]


def profile_of(table: Table, use: str = "") -> Profile | None:
    """The source that the most columns speak for. With no use, of any use."""
    names = set(map(plain, table.frame.columns))
    evidence = [
        (len(wanted), profile)
        for profile in profiles()
        if not use or use in profile.uses
        for wanted in map(str.split, profile.identified_by)
        if names.issuperset(wanted)
    ]
    return max(evidence, key=lambda pair: pair[0])[1] if evidence else None


def recognised(table: Table, use: str, log: ImportLog) -> Table:
    """The table with its source's profile, and prepared as that says."""
    profile = profile_of(table, use)
    if profile is None:
        return table
    log.note("source", f"{table.name} is read as {profile.name}.")
    table = replace(table, profile=profile)
    return profile.prepare(table, use, log) if profile.prepare else table


def column_in(table: Table, names: str) -> str | None:
    """The first of these plain names that the table has, as the table spells it."""
    spelt = {plain(name): name for name in reversed(table.frame.columns)}
    return next((spelt[name] for name in names.split() if name in spelt), None)
