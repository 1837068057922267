"""From flags to a study."""

import re
from typing import Any

from ..engine.core.errors import InputError
from ..engine.core.text import parse_amount
from ..engine.io.study.arguments import study_from
from ..engine.io.study.study import Study, outlet_from_texts, species_from_texts
from ..engine.kinds import kind_for, kinds_with
from ..engine.loader import Loader
from ..sample_data import SAMPLE_STUDY
from .options import NETWORK_FILES

Flags = dict[str, Any]


def study_of(flags: Flags) -> Study:
    columns: dict[str, list[str]] = {}
    for role, name in pairs(flags, "column"):
        columns.setdefault(role, []).append(name)
    settings: dict[str, Any] = dict(pairs(flags, "set"))
    settings |= {"words": dict(pairs(flags, "word"))} if flags["word"] else {}
    settings |= {"snap": flags["snap"]} if flags["snap"] is not None else {}
    settings |= {"estimate_costs": True} if flags["estimate_costs"] else {}
    file_crs = {}
    for text in flags["crs"]:
        if for_file := re.fullmatch(r"([^+=\[][^=\[]*\.\w+)=(.+)", text):
            file_crs[for_file[1]] = for_file[2]
        else:
            settings["crs"] = text
    settings |= {"years": flags["years"]} if flags["years"] is not None else {}
    files = {use: flags[use] for use in NETWORK_FILES if flags[use]}
    names_files = flags["rivers"] or flags["barriers"] or flags["osm"] or files
    study = study_from(
        flags["study"] or (None if names_files else SAMPLE_STUDY),
        rivers=flags["rivers"],
        barriers=flags["barriers"],
        actions=flags["actions"],
        outlet=outlet_from_texts(flags["outlet"]),
        columns=columns,
        species=species_from_texts(flags["species"]),
        settings=settings,
        osm=flags["osm"],
        context=flags["context"],
        skip_barriers_where=flags["skip_barriers_where"],
        skip_lines_where=flags["skip_lines_where"],
        corrections=flags["correct"],
        joins=flags["join"],
        formulas=flags["formula"],
        flood_maps=flags["flood_map"],
        meanings=flags["meaning"],
        accept=flags["accept"],
        profile=flags["profile"],
        **files,
    )
    for file, crs in file_crs.items():
        study = study.with_option(file, crs=crs)
    for file in flags["swap_axes"]:
        study = study.with_option(file, swap_axes=True)
    return study


def kind_of(flags: Flags, loader: Loader, saved_objective: str | None) -> str:
    """Which of the study's problems is meant: the objective's, else the flags', else its first."""
    if objective := flags.get("objective") or saved_objective:
        return kind_for(objective).name
    uses = [use for use in NETWORK_FILES if flags[use]] + ["roads"] * bool(flags["flood_map"])
    named = kinds_with(uses)
    return named[0].name if named else loader.kinds[0]


def pairs(flags: Flags, flag: str) -> list[tuple[str, str]]:
    found = []
    for text in flags[flag]:
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(
                f'--{flag.replace("_", "-")} takes two things joined by "=", not "{text}".'
            )
        found.append((key.strip(), value))
    return found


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
