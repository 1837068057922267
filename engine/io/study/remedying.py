"""Making the change to a study that a remedy describes."""

from dataclasses import replace

from ...core.errors import InputError
from ...core.remedies import Remedy
from .corrections import Correction, correction_from
from .joins import rejoined, with_formulas
from .meanings import meaning_of, with_meanings
from .settings import settings_from
from .study import Study, column_map, outlet_from_texts

_NEED_NO_NAME = ("outlet", "mouth", "correction", "accept")


def needs_value(remedy: Remedy) -> bool:
    return remedy.value is None and remedy.change not in ("swap_axes", "species")


def remedied(study: Study, remedy: Remedy) -> Study:
    """Raises InputError for a remedy that still needs a value or a file from the user."""
    names, value, settings = remedy.names, remedy.value or "", study.settings.changed()
    if (
        remedy.change == "file"
        or needs_value(remedy)
        or not (names or remedy.change in _NEED_NO_NAME)
    ):
        raise InputError(f'"{remedy.advice}" needs more than a click. Open the files again.')
    match remedy.change:
        case "column":
            columns = column_map(dict.fromkeys(names, value))
            if remedy.file:
                return study.with_option(remedy.file, columns=columns)
            shared = {**study.columns, **columns}
            return replace(study, columns=shared).with_sources(
                lambda source: replace(
                    source, columns={r: n for r, n in source.columns.items() if r not in columns}
                )
            )
        case "crs":
            return study.with_option(names[0], crs=value)
        case "swap_axes":
            return study.with_option(names[0], swap_axes=True)
        case "setting":
            return replace(study, settings=settings_from(settings, {names[0]: value}))
        case "word":
            words = dict.fromkeys(names, value)
            return replace(study, settings=settings_from(settings, {"words": words}))
        case "species":
            return replace(study, species={**study.species, names[0]: 1.0})
        case "outlet" | "mouth":
            return replace(study, outlet=outlet_from_texts([value]))
        case "skip":
            if names[0] not in ("barriers", "lines"):
                raise InputError(f'Only barriers and lines can be skipped, not "{names[0]}".')
            conditions = (*study.skip.get(names[0], ()), value)
            return replace(study, skip={**study.skip, names[0]: conditions})
        case "join":
            return rejoined(study, names[0], value)
        case "formula":
            return replace(study, formulas=with_formulas(study.formulas, {names[0]: value}))
        case "meaning":
            file = remedy.file and study.file_called(remedy.file)
            said = (meaning_of(file, remedy.column, name, value) for name in names)
            return replace(study, meanings=with_meanings(study.meanings, said))
        case "accept":
            return replace(study, accepted=tuple(dict.fromkeys((*study.accepted, value))))
        case "correction":
            return corrected(study, correction_from(value))


def corrected(study: Study, correction: Correction) -> Study:
    """A new correction takes the place of those that it repeats or contradicts."""
    overruled = {"move": ("move", "snap"), "snap": ("snap",), "drop": ("keep",), "keep": ("drop",)}
    kept = [
        old
        for old in study.corrections
        if old != correction
        and not (old.id == correction.id and old.do in overruled.get(correction.do, ()))
    ]
    return replace(study, corrections=(*kept, correction))
