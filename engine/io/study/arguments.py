"""A study from its file, with a caller's own arguments on top."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ...core.frontier import listed as as_tuple
from ..projects.archive import packed_study
from .corrections import correction_from
from .flood_maps import with_flood_maps
from .joins import formulas_from, join_from, with_formulas, with_joins
from .meanings import meaning_from, with_file, with_meanings
from .profile_file import with_profile
from .settings import settings_from
from .study import Study, column_map, outlet_from, source_at, species_weights
from .study_file import read_study

File = str | PathLike[str]


Files = File | Sequence[File]
Formulas = str | Sequence[str] | Mapping[str, str]
ColumnNames = Mapping[str, str | Sequence[str]]


def study_from(
    file: File | None,
    *,
    rivers: File | None = None,
    barriers: File | Sequence[File] = (),
    actions: File | None = None,
    outlet: Any = None,
    columns: ColumnNames | None = None,
    species: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    osm: File | None = None,
    skip_barriers_where: str | Sequence[str] = (),
    skip_lines_where: str | Sequence[str] = (),
    natural_barrier_where: str | Sequence[str] = (),
    corrections: str | Sequence[Any] = (),
    joins: Files = (),
    formulas: Formulas = (),
    flood_maps: Mapping[float, File] | Sequence[str] = (),
    context: Sequence[File] = (),
    meanings: str | Sequence[str] = (),
    accept: str | Sequence[str] = (),
    profile: File | None = None,
    **files: Any,
) -> Study:
    if file and Path(file).is_dir():
        file = Path(file) / "study.toml"
    is_zip = Path(file or "").suffix.lower() == ".zip"
    base = (packed_study if is_zip else read_study)(Path(file)) if file else Study()
    listed = barriers if isinstance(barriers, list | tuple) else [barriers]
    skip = {"barriers": skip_barriers_where, "lines": skip_lines_where}
    named = {with_file(role): names for role, names in column_map(columns or {}).items()}
    study = replace(
        base,
        context=(*base.context, *(s for s in map(source_at, context) if s not in base.context)),
        rivers=source_at(rivers) if rivers is not None else base.rivers,
        barriers=tuple(map(source_at, listed)) or base.barriers,
        actions=source_at(actions) if actions is not None else base.actions,
        outlet=outlet_from(outlet) or base.outlet,
        columns={**base.columns, **{role: names for (role, of), names in named.items() if not of}},
        species=species_weights({**base.species, **(species or {})}),
        settings=settings_from(base.settings.changed(), settings or {}),
        accepted=tuple(dict.fromkeys((*base.accepted, *as_tuple(accept)))),
        osm=source_at(osm) if osm is not None else base.osm,
        skip={what: (*base.skip.get(what, ()), *as_tuple(more)) for what, more in skip.items()},
        natural_barriers=(*base.natural_barriers, *as_tuple(natural_barrier_where)),
        corrections=(*base.corrections, *map(correction_from, as_tuple(corrections))),
        joins=with_joins(
            base.joins, map(join_from, joins if isinstance(joins, list | tuple) else [joins])
        ),
        formulas=with_formulas(base.formulas, formulas_from(formulas)),
        flood_maps=with_flood_maps(base.flood_maps, flood_maps),
        files={**base.files, **{use: source_at(at) for use, at in files.items() if at is not None}},
    )
    for (role, of), names in named.items():
        study = study.with_option(of, columns={role: names}) if of else study
    said = [
        each._replace(file=each.file and study.file_called(each.file))
        for each in map(meaning_from, as_tuple(meanings))
    ]
    study = replace(study, meanings=with_meanings(base.meanings, said))
    return with_profile(study, Path(profile)) if profile else study
