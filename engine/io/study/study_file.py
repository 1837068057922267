"""The study file: TOML, versioned, with paths relative to itself."""

import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, make_dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import StrictBool, StrictInt

from ...core.errors import InputError
from ...core.remedies import add_file
from ...core.schema import Text, checked, shown
from ..formats.decoding import read_text
from ..tables.roles import NETWORK_ROLES
from .corrections import correction_from
from .flood_maps import flood_map, in_order
from .joins import formulas_from, keyed
from .meanings import ANY, as_tables, meanings_in
from .profiles import profile_from
from .settings import NUMBERED_STRETCHES, settings_from
from .study import (
    FOLLOW_FLOW,
    LARGEST_RIVER,
    ColumnMap,
    Join,
    Outlet,
    Source,
    Study,
    column_map,
    outlet_points,
    source_at,
    species_weights,
)

VERSION = 3
"""Each version adds keys, so one reader serves them all. Flood maps have new defaults in 3."""
_NEW_IN_3 = {"accepted", "meanings", "natural_barrier_where", "strict", "tables"}
_NEW_IN_3 |= {"barriers_from_roads", "unknown_fish_pass"}
_NEW_IN_3 |= {"large_river_km", "large_river_order", "large_river_tags"}

# The parser's memory grows with the square of the number of parts in a dotted key.
_ENDLESS_KEY = re.compile(
    r"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*\.[ \t]*){100}""", re.MULTILINE
)

Locate = Callable[[str], Path]


@dataclass
class _Document:
    version: StrictInt
    name: Text = ""
    synthetic: StrictBool = False
    strict: StrictBool = False
    files: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)
    species: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    skip_barriers_where: tuple[Text, ...] = ()
    skip_lines_where: tuple[Text, ...] = ()
    natural_barrier_where: tuple[Text, ...] = ()
    corrections: tuple[Any, ...] = ()
    joins: tuple[Any, ...] = ()
    flood_maps: dict[str, Any] = field(default_factory=dict)
    formulas: dict[str, Any] = field(default_factory=dict)
    accepted: tuple[Text, ...] = ()
    meanings: dict[str, Any] = field(default_factory=dict)
    tables: tuple[Any, ...] = ()


@dataclass
class _Entry:
    file: Text
    columns: dict[str, Any] = field(default_factory=dict)
    crs: Text = ""
    swap_axes: StrictBool = False
    type: Text = ""


@dataclass
class _JoinEntry:
    file: Text
    to: Text = ""
    on: Text = ""


_Files = make_dataclass(
    "_Files",
    [
        (use, object, None)
        for use in ("rivers", "barriers", "actions", "outlet", "osm", "context", *NETWORK_ROLES)
    ],
)


def read_study(path: Path, locate: Locate | None = None) -> Study:
    """`locate` turns a path written in the file into a real one; by default, beside the file."""
    text = "\n".join(re.split("\r\n?|\n", read_text(path)))
    try:
        if _ENDLESS_KEY.search(text):
            raise RecursionError
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path.name} is not a study file: it is nested too deeply.") from None
    except ValueError as fault:
        cause = fault if isinstance(fault, tomllib.TOMLDecodeError) else "a number is too long"
        raise InputError(
            f"{path.name} is not a study file (TOML): {cause}. Write paths with forward slashes.",
            add_file("If it is a table of barriers, give it", "barriers"),
        ) from None
    try:
        return _study(
            document,
            locate or (lambda name: path.parent / source_at(name.replace("\\", "/")).path),
        )
    except InputError as fault:
        raise InputError(f"{path.name}: {fault}") from None


def study_text(study: Study, folder: Path) -> str:
    """The study as a file to be kept in `folder`."""
    return tomli_w.dumps(study_document(study, folder))


def study_document(study: Study, folder: Path) -> dict[str, Any]:
    """It has version 2 unless it needs 3."""
    barriers = [_entry(source, folder) for source in study.barriers]
    files: dict[str, Any] = {"barriers": barriers} if barriers else {}
    single = {"rivers": study.rivers, "actions": study.actions, "osm": study.osm}
    for key, value in {**single, **study.files}.items():
        if value:
            files[key] = _entry(value, folder)
    if study.context:
        files["context"] = [_entry(source, folder) for source in study.context]
    if study.outlet:
        outlet = study.outlet
        files["outlet"] = _entry(outlet, folder) if isinstance(outlet, Source) else outlet
    document = {
        "version": VERSION,
        "name": study.name,
        "synthetic": study.synthetic,
        "strict": study.strict,
        **{f"skip_{what}_where": conditions for what, conditions in study.skip.items()},
        "natural_barrier_where": study.natural_barriers,
        "accepted": study.accepted,
        "files": files,
        "flood_maps": {f"{each.years:.12g}": _entry(each, folder) for each in study.flood_maps},
        "joins": [_join_entry(join, folder) for join in study.joins],
        "formulas": dict(study.formulas),
        "columns": _columns(study.columns),
        "species": dict(study.species),
        "settings": study.settings.changed(),
        "corrections": [correction.to_dict() for correction in study.corrections],
        "meanings": {
            file or ANY: as_tables(each for each in study.meanings if each.file == file)
            for file in dict.fromkeys(each.file for each in study.meanings)
        },
        "tables": [profile.to_dict() for profile in study.profiles],
    }
    given = {key: value for key, value in document.items() if value}
    settings = study.settings.changed()
    if _NEW_IN_3 & {*given, *settings} or (study.flood_maps and not _is_numbered(study)):
        return given
    if study.flood_maps:
        given["settings"] = {k: v for k, v in settings.items() if k not in NUMBERED_STRETCHES}
    return {key: value for key, value in given.items() if value} | {"version": 2}


def _is_numbered(study: Study) -> bool:
    return NUMBERED_STRETCHES.items() <= study.settings.changed().items()


def study_text_beside_files(study: Study) -> tuple[str, Path]:
    """The study as a file, and where to keep that: the nearest folder that holds all its files."""
    study = study.with_sources(lambda s: replace(s, path=Path(os.path.normpath(s.path.absolute()))))
    try:
        folder = Path(os.path.commonpath([source.path.parent for source in study.sources()]))
    except ValueError:  # They are on several drives.
        study, folder = study.with_sources(lambda s: replace(s, path=Path(s.path.name))), Path()
    return study_text(study, folder), folder


def _study(document: dict[str, Any], locate: Locate) -> Study:
    version = document.get("version")
    if version is None:
        raise InputError(f"it has no version. Make its first line: version = {VERSION}")
    if isinstance(version, int) and not 1 <= version <= VERSION:
        raise InputError(
            f"it has version {shown(version)}, and this River Explorer reads up to {VERSION}. "
            "If the file is newer, upgrade River Explorer."
        )
    given = _Document(**checked(_Document, document, "the file"))
    files = checked(_Files, given.files, "[files]")
    barriers = files.get("barriers", [])
    listed = barriers if isinstance(barriers, list) else [barriers]
    context = files.get("context", [])
    layers = context if isinstance(context, list) else [context]
    is_older = given.version < 3 and given.flood_maps
    return Study(
        context=tuple(_source(entry, locate) for entry in layers),
        barriers=tuple(_source(entry, locate) for entry in listed),
        rivers=_source(files["rivers"], locate) if "rivers" in files else None,
        actions=_source(files["actions"], locate) if "actions" in files else None,
        outlet=_outlet(files.get("outlet"), locate),
        columns=column_map(given.columns),
        species=species_weights(given.species),
        settings=settings_from(NUMBERED_STRETCHES if is_older else {}, given.settings),
        name=given.name,
        synthetic=given.synthetic,
        strict=given.strict,
        files={use: _source(files[use], locate) for use in NETWORK_ROLES if use in files},
        osm=_source(files["osm"], locate) if "osm" in files else None,
        skip={"barriers": given.skip_barriers_where, "lines": given.skip_lines_where},
        natural_barriers=given.natural_barrier_where,
        corrections=tuple(map(correction_from, given.corrections)),
        joins=tuple(_join(entry, locate) for entry in given.joins),
        formulas=formulas_from(given.formulas),
        flood_maps=in_order(flood_map(y, _source(e, locate)) for y, e in given.flood_maps.items()),
        meanings=tuple(
            meaning
            for file, tables in given.meanings.items()
            for meaning in meanings_in(tables, "" if file == ANY else file)
        ),
        accepted=given.accepted,
        profiles=tuple(map(profile_from, given.tables)),
    )


def _join(entry: Any, locate: Locate) -> Join:
    if not isinstance(entry, dict):
        return Join(_source(entry, locate))
    given = _JoinEntry(**checked(_JoinEntry, entry, "a join"))
    return keyed(Join(_source(given.file, locate), given.to), given.on)


def _join_entry(join: Join, folder: Path) -> dict[str, Any]:
    file = _entry(Source(join.source.path, join.source.layer), folder)
    return {
        key: value for key, value in {"file": file, "to": join.to, "on": join.on}.items() if value
    }


def _source(entry: Any, locate: Locate) -> Source:
    table = {"file": entry} if isinstance(entry, str) else entry
    if not isinstance(table, dict) or "file" not in table:
        raise InputError(f'a file is given as "name" or {{file = "name"}}, not {shown(entry)}.')
    options = checked(_Entry, table, "a file's entry")
    file, columns = options.pop("file"), column_map(options.pop("columns", {}))
    return replace(
        source_at(file), path=locate(file.partition("::")[0]), columns=columns, **options
    )


def _outlet(entry: Any, locate: Locate) -> Outlet:
    if entry is None or entry in (FOLLOW_FLOW, LARGEST_RIVER):
        return entry
    return outlet_points(entry) if isinstance(entry, list) else _source(entry, locate)


def _entry(source: Source, folder: Path) -> str | dict[str, Any]:
    file = source.path.relative_to(folder).as_posix() + (source.layer and f"::{source.layer}")
    options = {
        "columns": _columns(source.columns),
        "crs": source.crs,
        "swap_axes": source.swap_axes,
        "type": source.type,
    }
    given = {key: value for key, value in options.items() if value}
    return {"file": file, **given} if given else file


def _columns(columns: ColumnMap) -> dict[str, Any]:
    return {
        role: list(names) if len(names) > 1 else "".join(names) for role, names in columns.items()
    }
