"""From files to a checked problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from .core.errors import InputError
from .core.problem import Problem
from .core.reading.questions import OpenQuestionsError
from .export.table_files import whole_file
from .io.study.arguments import ColumnNames, File, Files, Formulas, study_from
from .io.study.profile_file import profile_text
from .io.study.study import Study
from .loader import Loader
from .river.model.river import River, with_weights
from .roads.problem import Roads
from .runtime.progress import Progress, silent
from .spread.graph import Graph
from .spread.landscape import Landscape


def read_river(
    study: File | None = None,
    *,
    rivers: File | None = None,
    barriers: File | Sequence[File] = (),
    actions: File | None = None,
    outlet: File | Sequence[float] | Sequence[Sequence[float]] | None = None,
    snap: float | None = None,
    columns: ColumnNames | None = None,
    species: Mapping[str, float] | None = None,
    weights: Sequence[float] | None = None,
    osm: File | None = None,
    skip_barriers_where: str | Sequence[str] = (),
    skip_lines_where: str | Sequence[str] = (),
    natural_barrier_where: str | Sequence[str] = (),
    corrections: str | Sequence[str | Mapping[str, Any]] = (),
    joins: Files = (),
    formulas: Formulas = (),
    estimate_costs: bool = False,
    barriers_from_roads: bool = False,
    roads: File | None = None,
    settings: Mapping[str, Any] | None = None,
    meanings: str | Sequence[str] = (),
    accept: str | Sequence[str] = (),
    profile: File | None = None,
    strict: bool | None = None,
    progress: Progress = silent,
    cache: bool = False,
) -> River:
    """Read a river from a study file, a barrier table, or river lines with barrier points.

    Any file may be written "FILE::LAYER", to pick a layer or a sheet.

    Args:
        study: A study file (TOML), or the folder that holds study.toml. Arguments override it.
        rivers: River lines.
        barriers: One file or several: points beside `rivers`, or else a table in which each row
            names the barrier below it.
        actions: A table of what can be done at each barrier, and at what cost.
        outlet: Where fish enter: a file of points, (lon, lat) in degrees, a list of those,
            "flow" for every end that the lines flow into, or "largest" for the largest river's.
        snap: How many metres a barrier may lie from a line.
        species: The name and weight of each target species.
        weights: The species' weights in order, as suits an OptiPass file.
        osm: An OpenStreetMap extract, whose streams stand in for `rivers`. With no `barriers`, its
            own dams, weirs, falls and culverts are read.
        skip_barriers_where: Conditions as in `barriers_where`. A row that meets any is left out.
        skip_lines_where: The same, for the river lines.
        natural_barrier_where: Conditions such as "gradient > 0.15", or for one species
            "coho: gradient > 0.15". Fish stop at the foot of a line that meets any.
        corrections: Changes to the map, such as "drop=D-17" or "move=D-17@-72.6,42.5".
        columns: For each role, the name of its column, or several to try. "" turns a role off.
        joins: Tables whose columns are added to the barriers or the lines. The key is found from
            the values, or named as in "scores.csv to barriers on site=id".
        formulas: Expressions by name, or texts such as "habitat=length_km * suitability". Each
            makes a column, which plays the role of that name if there is one.
        estimate_costs: Fill missing costs with estimates, which are marked as such.
        barriers_from_roads: Take each place where a road crosses a stream, and no barrier is
            listed, as an unsurveyed barrier. Bridges and large rivers are open.
        roads: The road lines for that, unless the study or `osm` has them.
        settings: Assumptions by name, as in the study file's [settings].
        meanings: What values stand for, such as "Type=stuw:dam", or "@weirs.csv=dam" for a file.
        accept: The keys of the questions, in `report.questions`, whose guesses are right.
        profile: A file of saved answers, for tables from the same source.
        strict: Raise InputError while a question is open. By default, as the study file says.
        progress: Called with the name of a stage and the share of it that is done.
        cache: Keep what is read on disk, and reuse it while the files and settings are the same.

    Returns:
        The river. What was assumed or left out is in its `report`.

    Raises:
        InputError: Listing every fault found in the files.
    """
    given = study_from(
        study,
        rivers=rivers,
        barriers=barriers,
        actions=actions,
        outlet=outlet,
        columns=columns,
        species=species,
        osm=osm,
        roads=roads,
        skip_barriers_where=skip_barriers_where,
        skip_lines_where=skip_lines_where,
        natural_barrier_where=natural_barrier_where,
        corrections=corrections,
        joins=joins,
        formulas=formulas,
        meanings=meanings,
        accept=accept,
        profile=profile,
        settings={
            **(settings or {}),
            **({} if snap is None else {"snap": snap}),
            **({"estimate_costs": True} if estimate_costs else {}),
            **({"barriers_from_roads": True} if barriers_from_roads else {}),
        },
    )
    river = _read(given, "river", strict, cache, progress)
    assert isinstance(river, River)
    return river if weights is None else with_weights(river, weights)


def read_roads(
    study: File | None = None,
    *,
    roads: Any = None,
    trips: File | None = None,
    calls: File | None = None,
    stations: File | None = None,
    hospitals: File | None = None,
    facilities: File | None = None,
    crossings: File | None = None,
    rivers: File | None = None,
    nodes: File | None = None,
    floods: File | None = None,
    flood_maps: Mapping[float, File] | Sequence[str] = (),
    crossing_actions: File | None = None,
    delays: File | None = None,
    osm: File | None = None,
    skip_lines_where: str | Sequence[str] = (),
    columns: ColumnNames | None = None,
    joins: Files = (),
    formulas: Formulas = (),
    settings: Mapping[str, Any] | None = None,
    meanings: str | Sequence[str] = (),
    accept: str | Sequence[str] = (),
    profile: File | None = None,
    strict: bool | None = None,
    progress: Progress = silent,
    cache: bool = False,
) -> Roads:
    """Read a road network, who drives on it, and what can fail in a flood.

    Args:
        study: A study file (TOML), or the folder that holds study.toml. Arguments override it.
        roads: A link table, lines, GraphML or a networkx graph.
        trips: Origins and destinations, with weights.
        calls: Emergency calls or population, in place of `trips`.
        stations: Where help starts.
        hospitals: Where calls are taken.
        facilities: Stations and hospitals in one file.
        crossings: What can fail. Without it, the roads' own columns say, or else `rivers`.
        rivers: River lines. A road can fail where it meets one.
        nodes: Where the nodes of a link table are.
        floods: Your own floods, with their probabilities, in place of independent failures.
        flood_maps: Depths or flood zones by return period in years, as in {100: "depth.tif"}.
            They close or slow the roads, and each flooded stretch can be raised.
        crossing_actions: Alternative actions at crossings, each with its cost and its chances.
        delays: Several delays at a crossing, each with its chance, today or after an action.
        osm: An OpenStreetMap extract. Its roads, streams, stations, hospitals and places stand
            in for the files that are not given.
        skip_lines_where: Conditions as in `barriers_where`. A road that meets any is left out.
        columns: For each role, the name of its column, or several to try. "" turns a role off.
        joins: Tables whose columns are added, as in `read_river`.
        formulas: New columns or roles, as in `read_river`.
        settings: Assumptions by name, as in the study file's [settings].
        meanings: What values stand for, as in `read_river`.
        accept: The keys of the questions whose guesses are right.
        profile: A file of saved answers, for tables from the same source.
        strict: Raise InputError while a question is open. By default, as the study file says.
        progress: Called with the name of a stage and the share of it that is done.
        cache: Keep what is read on disk, and reuse it while the files and settings are the same.

    Returns:
        The roads. What was assumed or left out is in their `report`.

    Raises:
        InputError: Listing every fault found in the files.
    """
    given = study_from(
        study,
        rivers=rivers,
        columns=columns,
        settings=settings,
        roads=roads,
        trips=trips,
        calls=calls,
        stations=stations,
        hospitals=hospitals,
        facilities=facilities,
        crossings=crossings,
        nodes=nodes,
        floods=floods,
        flood_maps=flood_maps,
        crossing_actions=crossing_actions,
        delays=delays,
        osm=osm,
        skip_lines_where=skip_lines_where,
        joins=joins,
        formulas=formulas,
        meanings=meanings,
        accept=accept,
        profile=profile,
    )
    return cast(Roads, _read(given, "roads", strict, cache, progress))


def read_landscape(
    study: File | None = None,
    *,
    patches: File | None = None,
    parcels: File | None = None,
    dispersal: File | None = None,
    years: int | None = None,
    columns: ColumnNames | None = None,
    joins: Files = (),
    formulas: Formulas = (),
    settings: Mapping[str, Any] | None = None,
    meanings: str | Sequence[str] = (),
    accept: str | Sequence[str] = (),
    profile: File | None = None,
    strict: bool | None = None,
    cache: bool = False,
) -> Landscape:
    """Read habitat patches that a species spreads among, and the land that can be bought.

    Args:
        study: A study file (TOML), or the folder that holds study.toml. Arguments override it.
        patches: Habitat patches, and whether each is occupied today.
        parcels: The parcels that they lie in, with prices. Without it, each patch is a parcel.
        dispersal: The yearly chance of colonisation between pairs of patches. Without it, that
            falls off with distance.
        years: After how many years the occupied patches are counted.
        columns: For each role, the name of its column, or several to try. "" turns a role off.
        joins: Tables whose columns are added, as in `read_river`.
        formulas: New columns or roles, as in `read_river`.
        settings: Assumptions by name, as in the study file's [settings].
        meanings: What values stand for, as in `read_river`.
        accept: The keys of the questions whose guesses are right.
        profile: A file of saved answers, for tables from the same source.
        strict: Raise InputError while a question is open. By default, as the study file says.
        cache: Keep what is read on disk, and reuse it while the files and settings are the same.

    Returns:
        The landscape. What was assumed or left out is in its `report`.

    Raises:
        InputError: Listing every fault found in the files.
    """
    settings = {**(settings or {}), **({} if years is None else {"years": years})}
    given = study_from(
        study,
        columns=columns,
        settings=settings,
        joins=joins,
        formulas=formulas,
        meanings=meanings,
        accept=accept,
        profile=profile,
        patches=patches,
        parcels=parcels,
        dispersal=dispersal,
    )
    return cast(Landscape, _read(given, "landscape", strict, cache))


def read_graph(
    study: File | None = None,
    *,
    edges: Any = None,
    rewards: File | None = None,
    nodes: File | None = None,
    columns: ColumnNames | None = None,
    joins: Files = (),
    formulas: Formulas = (),
    settings: Mapping[str, Any] | None = None,
    meanings: str | Sequence[str] = (),
    accept: str | Sequence[str] = (),
    profile: File | None = None,
    strict: bool | None = None,
    cache: bool = False,
) -> Graph:
    """Read a graph whose edges are present by chance.

    Args:
        study: A study file (TOML), or the folder that holds study.toml. Arguments override it.
        edges: A table of edges, GraphML or a networkx graph.
        rewards: Source, target and reward. Without it, the plan chooses sources that reach the
            most nodes.
        nodes: Where the nodes are and, for choosing sources, their costs and rewards.
        columns: For each role, the name of its column, or several to try. "" turns a role off.
        joins: Tables whose columns are added, as in `read_river`.
        formulas: New columns or roles, as in `read_river`.
        settings: Assumptions by name, as in the study file's [settings].
        meanings: What values stand for, as in `read_river`.
        accept: The keys of the questions whose guesses are right.
        profile: A file of saved answers, for tables from the same source.
        strict: Raise InputError while a question is open. By default, as the study file says.
        cache: Keep what is read on disk, and reuse it while the files and settings are the same.

    Returns:
        The graph. What was assumed or left out is in its `report`.

    Raises:
        InputError: Listing every fault found in the files.
    """
    given = study_from(
        study,
        columns=columns,
        settings=settings,
        edges=edges,
        rewards=rewards,
        nodes=nodes,
        joins=joins,
        formulas=formulas,
        meanings=meanings,
        accept=accept,
        profile=profile,
    )
    return cast(Graph, _read(given, "graph", strict, cache))


def save_profile(problem: Problem, path: File) -> None:
    """Save the answers that a problem was read with, for the next export from the same source.

    Args:
        problem: What `read_river`, `read_roads`, `read_landscape` or `read_graph` returned.
        path: The file to write (TOML). Give it to a later reading as `profile`.

    Raises:
        InputError: If the file cannot be written.
    """
    if not problem.report.profile:
        raise InputError("Only a problem that was read from files has a profile.")
    with whole_file(Path(path)) as draft:
        draft.write_text(problem.report.profile, encoding="utf-8")


def _read(
    study: Study, kind: str, strict: bool | None, cache: bool, progress: Progress = silent
) -> Problem:
    problem = Loader(study, cache).read(kind, progress)
    report = problem.report
    if report.questions and (study.strict if strict is None else strict):
        raise OpenQuestionsError(report.questions)
    return replace(problem, report=replace(report, profile=profile_text(study, report)))
