"""From flags to a study."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..engine.core.errors import InputError
from ..engine.core.text import parse_amount
from ..engine.io.study.arguments import study_from
from ..engine.io.study.meanings import Meaning, meaning_from, meaning_of, with_file, with_meanings
from ..engine.io.study.settings import settings_from
from ..engine.io.study.study import (
    FOLLOW_FLOW,
    LARGEST_RIVER,
    Study,
    column_map,
    outlet_from_texts,
    species_from_texts,
)
from ..engine.kinds import kind_for, kinds_with
from ..engine.loader import Loader
from ..sample_data import SAMPLE_STUDY
from .options import NETWORK_FILES

Flags = dict[str, Any]


def study_of(flags: Flags) -> Study:
    """Of two flags that disagree the later wins, so that a remedy can be added to any command."""
    study = _with_files(flags)
    names = {name for source in study.sources() for name in (source.name, source.path.name)}
    for file, crs in filter(None, (_file_and_crs(text, names) for text in flags["crs"])):
        study = study.with_option(file, crs=crs)
    for file in flags["swap_axes"]:
        study = study.with_option(file, swap_axes=True)
    meanings = [_meaning(study, text, names) for text in flags["meaning"]]
    return replace(
        _with_columns(study, flags["column"], names),
        settings=settings_from(study.settings.changed(), *_settings(flags, names)),
        meanings=with_meanings(study.meanings, meanings),
    )


def _with_files(flags: Flags) -> Study:
    files = {use: flags[use] for use in NETWORK_FILES if flags[use]}
    names_files = flags["rivers"] or flags["barriers"] or flags["osm"] or files
    return study_from(
        flags["study"] or (None if names_files else SAMPLE_STUDY),
        rivers=flags["rivers"],
        barriers=flags["barriers"],
        actions=flags["actions"],
        outlet=outlet_from_texts(_latest_outlets(flags["outlet"])),
        species=species_from_texts(flags["species"]),
        osm=flags["osm"],
        context=flags["context"],
        skip_barriers_where=flags["skip_barriers_where"],
        skip_lines_where=flags["skip_lines_where"],
        natural_barrier_where=flags["natural_barrier_where"],
        corrections=flags["correct"],
        joins=flags["join"],
        formulas=flags["formula"],
        flood_maps=flags["flood_map"],
        accept=flags["accept"],
        profile=flags["profile"],
        **files,
    )


def _latest_outlets(texts: Sequence[str]) -> Sequence[str]:
    """Places add up, but "flow" and "largest" go with no other outlet."""
    words = [at for at, text in enumerate(texts) if text in (FOLLOW_FLOW, LARGEST_RIVER)]
    return (texts[words[-1] + 1 :] or texts[-1:]) if words else texts


def _settings(flags: Flags, names: set[str]) -> list[dict[str, Any]]:
    """In layers, of which the later overrule."""
    layers: list[dict[str, Any]] = [dict([_pair(text, "set")]) for text in flags["set"]]
    for text in flags["word"]:
        word, equals, share = text.rpartition("=")  # Only the word can hold another "=".
        layers.append({"words": dict([(word, share) if word and equals else _pair(text, "word")])})
    layers += [{"crs": text} for text in flags["crs"] if not _file_and_crs(text, names)]
    layers += [{name: flags[name]} for name in ("snap", "years") if flags[name] is not None]
    return layers + [
        {name: True} for name in ("estimate_costs", "barriers_from_roads") if flags[name]
    ]


def _file_and_crs(text: str, names: set[str]) -> tuple[str, str] | None:
    """None for a CRS alone, which may hold "=" too."""
    if files := [name for name in names if text.startswith(f"{name}=")]:
        return (file := max(files, key=len)), text[len(file) + 1 :]
    parts = re.fullmatch(r"([^+=\[][^=\[]*\.\w+(?:::[^=]+)?)=(.+)", text)
    return (parts[1], parts[2]) if parts else None


def _around_file(text: str, names: set[str]) -> tuple[str, str, str] | None:
    """The parts of SUBJECT@FILE=REST. Any may hold "@" or "=", so the study's files are tried."""
    files = [name for name in names if f"@{name}=" in text]
    if not files:
        return None
    file = min(files, key=lambda name: (-len(name), name))
    subject, _, rest = text.partition(f"@{file}=")
    return subject.strip(), file, rest


def _with_columns(study: Study, texts: Sequence[str], names: set[str]) -> Study:
    """For all files, a role's names add up until it is turned off. For one, the last counts."""
    shared: dict[str, list[str]] = {}
    for text in texts:
        subject, name = _pair(text, "column")
        role, file, name = _around_file(text, names) or (*with_file(subject), name)
        if file:
            study = study.with_option(file, columns=column_map({role: name}))
        else:
            shared[role] = [*shared.get(role, []), name] if name.strip() else []
    return replace(study, columns={**study.columns, **column_map(shared)})


def _meaning(study: Study, text: str, names: set[str]) -> Meaning:
    if parts := _around_file(text, names):
        column, file, rest = parts
        value, colon, word = rest.rpartition(":")
        if bool(column) == bool(colon):
            return meaning_of(file, column, value, word)
    said = meaning_from(text)
    return said._replace(file=said.file and study.file_called(said.file))


def kind_of(flags: Flags, loader: Loader, saved_objective: str | None) -> str:
    """Which of the study's problems is meant: the objective's, else the flags', else its first."""
    if objective := flags.get("objective") or saved_objective:
        return kind_for(objective).name
    uses = [use for use in NETWORK_FILES if flags[use]] + ["roads"] * bool(flags["flood_map"])
    named = kinds_with(uses)
    if flags.get("within") is not None and "roads" in loader.kinds:
        return "roads"
    is_for_fish = flags["barriers_from_roads"] or flags["natural_barrier_where"]
    if is_for_fish or (flags.get("also") == "travel" and "river" in loader.kinds):
        return "river"
    return named[0].name if named else loader.kinds[0]


def _pair(text: str, flag: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--{flag} takes two things joined by "=", not "{text}".')
    return key.strip(), value


def budget_texts(given: tuple[str, ...]) -> list[str]:
    """Checked before the slow work starts."""
    if any(re.search(r",0\d\d", text) for text in given):
        raise InputError(
            "In --budget a comma separates budgets. Write 1000000 or 1M, not 1,000,000."
        )
    texts = [text for listed in given for text in listed.split(",")]
    for text in texts:
        parse_amount(text, 1.0)
    return texts


def numbers_in(text: str, flag: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f'{flag} takes numbers, such as 3,1, not "{text.strip()}".') from None
