"""From files to a checked problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ..progress import Progress, silent
from ..river.network import River, with_weights
from ..roads.network import Roads
from ..spread.graph import Graph
from ..spread.landscape import Landscape
from .reader import Reader
from .settings import settings_from
from .study import (
    Study,
    column_map,
    outlet_from,
    source_at,
    species_weights,
)
from .study_file import read_study

File = str | PathLike[str]
ColumnNames = Mapping[str, str | Sequence[str]]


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
    settings: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> River:
    """Read a study file, a barrier table, or river lines with barrier points.

    A file may be written "FILE::LAYER". `outlet` is a file, (lon, lat), a list of those, or "flow".
    `columns` maps roles to column names, `species` names to weights; `weights` gives them in
    order instead, as suits an OptiPass file. Arguments override the study
    file. What was assumed or left out is in the river's `report`.

    Raises InputError, listing every fault found.
    """
    given = study_from(
        study,
        rivers=rivers,
        barriers=barriers,
        actions=actions,
        outlet=outlet,
        columns=columns,
        species=species,
        settings={**(settings or {}), **({} if snap is None else {"snap": snap})},
    )
    river = Reader(given).read("river", progress)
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
    columns: ColumnNames | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Roads:
    """Read `roads` (a link table, lines, GraphML or a networkx graph) and who drives on them.

    That is `trips`, or `calls` with `stations` and `hospitals`, or `facilities` that hold both.
    Roads fail as their own columns say, at `crossings`, or else where they meet `rivers`; at
    random, or in the user's `floods`. Otherwise as `read_river`.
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
    )
    return cast(Roads, Reader(given).read("roads", progress))


def read_landscape(
    study: File | None = None,
    *,
    patches: File | None = None,
    parcels: File | None = None,
    dispersal: File | None = None,
    years: int | None = None,
    columns: ColumnNames | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Landscape:
    """Read habitat `patches`, the `parcels` that they lie in, and any table of colonisation."""
    settings = {**(settings or {}), **({} if years is None else {"years": years})}
    files = {"patches": patches, "parcels": parcels, "dispersal": dispersal}
    given = study_from(study, columns=columns, settings=settings, **files)  # type: ignore[arg-type]
    return cast(Landscape, Reader(given).read("landscape"))


def read_graph(
    study: File | None = None,
    *,
    edges: Any = None,
    rewards: File | None = None,
    nodes: File | None = None,
    columns: ColumnNames | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Graph:
    """Read `edges` (a table, GraphML or a networkx graph). With no `rewards`, choose sources."""
    given = study_from(
        study, columns=columns, settings=settings, edges=edges, rewards=rewards, nodes=nodes
    )
    return cast(Graph, Reader(given).read("graph"))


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
    **files: Any,
) -> Study:
    if file and Path(file).is_dir():
        file = Path(file) / "study.toml"
    base = read_study(Path(file)) if file else Study()
    listed = barriers if isinstance(barriers, list | tuple) else [barriers]
    return replace(
        base,
        rivers=source_at(rivers) if rivers is not None else base.rivers,
        barriers=tuple(map(source_at, listed)) or base.barriers,
        actions=source_at(actions) if actions is not None else base.actions,
        outlet=outlet_from(outlet) or base.outlet,
        columns={**base.columns, **column_map(columns or {})},
        species=species_weights({**base.species, **(species or {})}),
        settings=settings_from({**base.settings.changed(), **(settings or {})}),
        files={**base.files, **{use: source_at(at) for use, at in files.items() if at is not None}},
    )
