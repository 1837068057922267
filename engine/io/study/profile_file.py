"""A profile file: a study's answers without its files, for the next export from the same source."""

from dataclasses import replace
from pathlib import Path

import tomli_w

from ...core.errors import InputError
from ...core.reading.report import Report
from ..tables.roles import plain
from .meanings import with_file, with_meanings
from .profiles import Profile, saved_for
from .settings import settings_from
from .study import Source, Study
from .study_file import read_study, study_document


def profile_text(study: Study, *reports: Report) -> str:
    """`reports` are of the study's problems, and say which columns each of its tables has."""
    files = {(each.file, each.meaning): report for report in reports for each in report.files()}
    tables = [
        _table(study, name, use, [each.column for each in report.of_kind("column", name)])
        for (name, use), report in files.items()
    ]
    renewed = {each.file for each in tables}
    general = Study(
        outlet=None if isinstance(study.outlet, Source) else study.outlet,
        columns=study.columns,
        species=study.species,
        settings=study.settings,
        skip=study.skip,
        natural_barriers=study.natural_barriers,
        corrections=study.corrections,
        formulas=study.formulas,
        meanings=tuple(each for each in study.meanings if not each.file),
        accepted=tuple(key for key in study.accepted if not with_file(key)[1]),
        profiles=(*tables, *(each for each in study.profiles if each.file not in renewed)),
    )
    return tomli_w.dumps(study_document(general, Path()))


def _table(study: Study, file: str, use: str, columns: list[str]) -> Profile:
    """What was said of one table, on top of any saved profile that it was read with."""
    names = " ".join(filter(None, map(plain, columns)))
    blank = Profile(name="", uses=(), identified_by=())
    earlier = saved_for(study.profiles, file, use, columns) or blank
    source = next((s for s in study.sources() if file in (s.name, s.path.name)), Source(Path(file)))
    is_its = (file, source.path.name).__contains__
    own = [each._replace(file="") for each in study.meanings if is_its(each.file)]
    accepted = [key for key, of in map(with_file, study.accepted) if is_its(of)]
    return replace(
        earlier,
        name=f"your profile of {file}",
        uses=(use,),
        identified_by=(names,),
        file=file,
        chosen_columns={**earlier.chosen_columns, **source.columns},
        meanings=with_meanings(earlier.meanings, own),
        accepted=tuple(dict.fromkeys((*earlier.accepted, *accepted))),
        is_complete=False,
        type=source.type or earlier.type,
        crs=source.crs or earlier.crs,
        swap_axes=source.swap_axes or earlier.swap_axes,
    )


def with_profile(study: Study, path: Path) -> Study:
    """The study on top of a profile: where both speak, the study wins."""
    saved = read_study(path)
    if saved.sources():
        raise InputError(f"{path.name} names files, so it is a study and not a profile.")
    skip = {what: (*saved.skip[what], *study.skip.get(what, ())) for what in saved.skip}
    return replace(
        study,
        outlet=study.outlet or saved.outlet,
        columns={**saved.columns, **study.columns},
        species=study.species or saved.species,
        settings=settings_from(saved.settings.changed(), study.settings.changed()),
        skip={what: tuple(dict.fromkeys(own)) for what, own in skip.items()},
        natural_barriers=tuple(dict.fromkeys((*saved.natural_barriers, *study.natural_barriers))),
        corrections=tuple(dict.fromkeys((*saved.corrections, *study.corrections))),
        formulas={**saved.formulas, **study.formulas},
        meanings=with_meanings(saved.meanings, study.meanings),
        accepted=tuple(dict.fromkeys((*saved.accepted, *study.accepted))),
        profiles=(
            *(each for each in saved.profiles if each not in study.profiles),
            *study.profiles,
        ),
    )
