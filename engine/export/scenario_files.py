"""The scenario file: JSON, versioned, with a fingerprint of the data that it was saved on."""

import json
from pathlib import Path

from ..core.errors import InputError
from ..core.problem import Problem
from ..core.schema import shown
from ..io.formats.decoding import read_text
from ..io.projects.scenarios import packed_scenario
from ..saa.problem import SampledProblem
from ..whatif.scenario import VERSION_OF_KEY, Scenario, as_dict, from_dict
from .table_files import whole_file

FORMAT, VERSION = "river-explorer-scenario", max(VERSION_OF_KEY.values())
_SAMPLED_ONLY = ("refined", "samples", "seed")


def read_scenario(path: Path) -> Scenario:
    """Raises InputError for a file that is damaged, or of a version that is not known."""
    if (packed := packed_scenario(path)) is not None:
        return from_dict(packed)
    text, file_name = read_text(path), path.name
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f"{file_name} is not a River Explorer scenario file, or is damaged.")
    if (version := document.pop("version", None)) not in range(1, VERSION + 1):
        raise InputError(
            f"{file_name} has version {shown(version)}, and this River Explorer reads versions "
            f"up to {VERSION}. If the file is newer, upgrade River Explorer."
        )
    try:
        return from_dict(document)
    except InputError as fault:
        raise InputError(f"{file_name}: {fault}") from None


def write_scenario(scenario: Scenario, path: Path, problem: Problem) -> None:
    """The scenario is stamped with `problem`, which is as it was read, before any edits."""
    entries = as_dict(scenario)
    version = max(VERSION_OF_KEY.get(key, 1) for key in entries)
    document = {"format": FORMAT, "version": version, **entries}
    if isinstance(problem, SampledProblem):
        document["objective"] = problem.objective.name
    else:
        document = {key: value for key, value in document.items() if key not in _SAMPLED_ONLY}
    with whole_file(path) as draft:
        draft.write_text(json.dumps(document, indent=2, ensure_ascii=False), encoding="utf-8")
