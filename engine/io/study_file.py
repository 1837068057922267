"""The study file: TOML, versioned, with paths relative to itself."""

import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from ..errors import InputError, quoted
from .decoding import read_text
from .roles import NETWORK_ROLES
from .settings import settings_from
from .study import (
    FOLLOW_FLOW,
    ColumnMap,
    Outlet,
    Source,
    Study,
    column_map,
    outlet_points,
    source_at,
    species_weights,
)

VERSION = 1

_TOP = {
    "version": int,
    "name": str,
    "synthetic": bool,
    "files": dict,
    "columns": dict,
    "species": dict,
    "settings": dict,
}
_FILES = dict.fromkeys(("rivers", "barriers", "actions", "outlet", *NETWORK_ROLES), object)
_SOURCE = {"file": str, "columns": dict, "crs": str, "swap_axes": bool, "type": str}
_TYPE_WORDS = {int: "a whole number", str: "text in quotes", bool: "true or false", dict: "a table"}

Locate = Callable[[str], Path]


def read_study(path: Path, locate: Locate | None = None) -> Study:
    """`locate` turns a path written in the file into a real one; by default, beside the file."""
    text = "\n".join(re.split("\r\n?|\n", read_text(path)))
    try:
        return _study(
            tomllib.loads(text),
            locate or (lambda name: path.parent / Path(name.replace("\\", "/")).expanduser()),
        )
    except tomllib.TOMLDecodeError as fault:
        raise InputError(
            f"{path.name} is not a study file (TOML): {fault}. Write paths with forward slashes; "
            "a table of barriers goes after --barriers."
        ) from None
    except InputError as fault:
        raise InputError(f"{path.name}: {fault}") from None


def study_text(study: Study, folder: Path) -> str:
    """The study as a file to be kept in `folder`."""
    barriers = [_entry(source, folder) for source in study.barriers]
    files: dict[str, Any] = {"barriers": barriers} if barriers else {}
    for key, value in (("rivers", study.rivers), ("actions", study.actions), *study.files.items()):
        if value:
            files[key] = _entry(value, folder)
    if study.outlet:
        outlet = study.outlet
        files["outlet"] = _entry(outlet, folder) if isinstance(outlet, Source) else outlet
    document = {
        "version": VERSION,
        "name": study.name,
        "synthetic": study.synthetic,
        "files": files,
        "columns": _columns(study.columns),
        "species": dict(study.species),
        "settings": study.settings.changed(),
    }
    return tomli_w.dumps({key: value for key, value in document.items() if value})


def _study(document: dict[str, Any], locate: Locate) -> Study:
    version = document.get("version")
    if version is None:
        raise InputError(f"it has no version. Make its first line: version = {VERSION}")
    if isinstance(version, int) and version != VERSION:
        raise InputError(
            f"it has version {version!r}, and this River Explorer reads version {VERSION}. "
            "If the file is newer, upgrade River Explorer."
        )
    _check_keys(document, _TOP, "the file")
    files = document.get("files", {})
    _check_keys(files, _FILES, "[files]")
    barriers = files.get("barriers", [])
    listed = barriers if isinstance(barriers, list) else [barriers]
    return Study(
        barriers=tuple(_source(entry, locate) for entry in listed),
        rivers=_source(files["rivers"], locate) if "rivers" in files else None,
        actions=_source(files["actions"], locate) if "actions" in files else None,
        outlet=_outlet(files.get("outlet"), locate),
        columns=column_map(document.get("columns", {})),
        species=species_weights(document.get("species", {})),
        settings=settings_from(document.get("settings", {})),
        name=document.get("name", ""),
        synthetic=document.get("synthetic", False),
        files={use: _source(files[use], locate) for use in NETWORK_ROLES if use in files},
    )


def _check_keys(table: Mapping[str, Any], expected: Mapping[str, type], where: str) -> None:
    for key, value in table.items():
        if key not in expected:
            raise InputError(f'{where} has no key "{key}". Its keys are {quoted(expected)}.')
        if not isinstance(value, expected[key]):
            raise InputError(f"{key} must be {_TYPE_WORDS[expected[key]]}, not {value!r}.")


def _source(entry: Any, locate: Locate) -> Source:
    table = {"file": entry} if isinstance(entry, str) else entry
    if not isinstance(table, dict) or "file" not in table:
        raise InputError(f'a file is given as "name" or {{file = "name"}}, not {entry!r}.')
    _check_keys(table, _SOURCE, "a file's entry")
    return replace(
        source_at(table["file"]),
        path=locate(table["file"].partition("::")[0]),
        columns=column_map(table.get("columns", {})),
        **{key: table[key] for key in ("crs", "swap_axes", "type") if key in table},
    )


def _outlet(entry: Any, locate: Locate) -> Outlet:
    if entry is None or entry == FOLLOW_FLOW:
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
