"""Packing a study, its files and its scenarios for a colleague."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .core.errors import InputError
from .export.table_files import whole_file
from .io.projects.archive import write_archive
from .io.projects.contents import manifest_around, paths_of
from .io.projects.manifest import Manifest
from .io.study.arguments import File, study_from
from .io.study.study import Study
from .kinds import kind_for
from .loader import Loader
from .whatif.scenario import Scenario, as_dict


def pack_project(
    study: File | Study | Loader | None,
    path: File,
    *,
    scenario: Scenario | None = None,
    scenarios: Iterable[Scenario] = (),
    name: str = "",
    view: Mapping[str, Any] | None = None,
    **inputs: Any,
) -> None:
    """Pack a study into one zip file, with every file that it reads, whole, and no local path.

    Every reader, command and the upload box open the result as a study, and `Scenario.load`
    gives its scenarios. A workspace that is packed again keeps those that it had.

    Args:
        study: A study file or a packed workspace; or None, if `inputs` name the files.
        path: The file to write, ending in .zip.
        scenario: The question and what-ifs that the workspace opens with.
        scenarios: Further scenarios to keep in it, each with a name of its own.
        name: What to call the workspace, if not by the study's name.
        view: The rest of the dashboard's state, as JSON.
        **inputs: Files, `columns`, `settings`, `joins`, `formulas` and `corrections`, as in
            `read_river` and the other readers.

    Raises:
        InputError: If the study cannot be read, a what-if does not fit it, two scenarios have
            one name, or the file cannot be written.
    """
    out, loader = Path(path), _loader(study, inputs)
    if out.suffix.lower() != ".zip":
        raise InputError(f"A packed workspace's name ends in .zip, which {out.name} does not.")
    if out.resolve() in {each.resolve() for each in paths_of(loader.study)}:
        raise InputError(f"{out} is one of the input files. Choose another name.")
    loader.read_all()
    had = manifest_around(loader.study) or Manifest()
    manifest = Manifest(
        name or had.name,
        _entry(scenario, loader) if scenario else had.scenario,
        _named(had.scenarios, [_entry(each, loader) for each in scenarios]),
        had.view if view is None else dict(view),
    )
    with whole_file(out) as draft, draft.open("wb") as file:
        write_archive(loader.layout, manifest, file)


def _loader(study: File | Study | Loader | None, inputs: dict[str, Any]) -> Loader:
    if not isinstance(study, Study | Loader):
        return Loader(study_from(study, **inputs))
    if inputs:
        raise TypeError("A study that is already put together takes no further inputs.")
    return study if isinstance(study, Loader) else Loader(study)


def _entry(scenario: Scenario, loader: Loader) -> dict[str, Any]:
    """With its objective spelt out. One that was saved on other data goes on saying so."""
    is_unsaid = scenario.objective == "upstream" and not scenario.fingerprint
    problem = loader.read(None if is_unsaid else kind_for(scenario.objective).name)
    scenario.changes.applied_to(problem)  # Refuses a lock or an edit that does not fit.
    objective = getattr(problem, "objective", None)
    scenario = scenario.in_units_of(problem)
    scenario = scenario.stamped(problem) if scenario.fits(problem) else scenario
    return as_dict(scenario) | {"objective": objective.name if objective else scenario.objective}


def _named(old: Iterable[dict[str, Any]], new: list[dict[str, Any]]) -> tuple[dict[str, Any], ...]:
    names = [each["name"] for each in new]
    if "" in names or len(set(names)) < len(names):
        raise InputError("Each of a workspace's scenarios needs a name of its own.")
    return (*(each for each in old if each.get("name") not in names), *new)
