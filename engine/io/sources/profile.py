"""Recognising a table's source. To add a source, put a profile file in `profiles/`."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path

from ..formats.table import Table
from ..log import ImportLog
from ..study.profiles import Profile, saved_for
from ..study.study_file import read_study
from ..tables.roles import plain

WORKED_OUT = " (worked out)"
"""It ends the name of a column that is in no file, and does not travel with the rows."""

Logic = Callable[[Table, str, ImportLog], Table]
"""Takes a table and its use. Drops or folds the rows that are not what they seem, reporting each,
and adds columns that are worked out from others."""


@cache
def profiles() -> list[Profile]:
    """Those that are built in."""
    files = sorted(Path(__file__).with_name("profiles").glob("*.toml"))
    return [profile for file in files for profile in read_study(file).profiles]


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
    """The table with its source's profile and the user's own, and prepared as those say."""
    profile = profile_of(table, use)
    saved = saved_for(log.profiles, table.name, use, table.frame.columns)
    for each in filter(None, (profile, saved)):
        log.note(
            "source", f"{table.name} is read as {each.name}.".replace(" as your ", " by your ")
        )
    table = replace(table, profile=profile)
    table = _with_answers(table, saved, log) if saved else table
    if profile is None or not profile.logic:
        return table
    module, _, name = profile.logic.rpartition(".")
    logic: Logic = getattr(import_module(f"{__package__}.{module}"), name)
    return logic(table, use, log)


def _with_answers(table: Table, saved: Profile, log: ImportLog) -> Table:
    """A saved profile's answers count as the user's, under any that the study gives itself."""
    source, usual = table.source, table.profile
    log.meanings[:0] = [each._replace(file=table.name) for each in saved.meanings]
    log.accepted |= {f"{key}@{table.name}" for key in saved.accepted}
    source = replace(
        source,
        columns={**saved.chosen_columns, **source.columns},
        crs=source.crs or saved.crs,
        swap_axes=source.swap_axes or saved.swap_axes,
        type=source.type or saved.type,
    )
    # One that was written by hand describes a source, as a built-in one does. It runs no logic.
    return replace(table, source=source, profile=usual if saved.file else replace(saved, logic=""))
