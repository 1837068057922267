"""Writing a fictional watershed as a study."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..engine.core.errors import InputError, quoted
from ..engine.io.study.study_file import read_study
from ..engine.io.tables.crs import LON_LAT, transformed
from ..engine.runtime.arrays import Texts
from ..engine.runtime.progress import Progress, silent
from .actions import actions_for
from .barriers import place_barriers
from .emergencies import calls_along, crossings_at, facilities_in, roads_in_use
from .land import SETTINGS, landscape
from .names import names
from .roads import RoadNetwork
from .stream_ties import turns_among_equals
from .streams import StreamLines, stream_lines
from .terrain import drainage

# The proportions of the Connecticut River data in §3.7.
_BARRIERS, _DAMS, _REACHES = 8_162, 596, 18_550
_KM_PER_BARRIER = 1.2
# In the open Atlantic, so that nobody takes it for a real river.
_CRS, _CENTRE = "EPSG:32623", (500_000, 4_400_000)
RIVER_FILES = ("study.toml", "streams.gpkg", "barriers.csv", "actions.csv")
_MORE_FILES = {
    "roads": "roads.gpkg",
    "crossings": "crossings.csv",
    "calls": "calls.csv",
    "facilities": "facilities.csv",
    "patches": "patches.csv",
    "parcels": "parcels.gpkg",
}
FILES = (*RIVER_FILES, *_MORE_FILES.values())
_MOST_BARRIERS_WITH_ROADS = 20_000
_COLUMNS = ["id", "name", "type", "passability", "lon", "lat", "owner", "town", "road", "height_m"]
_STUDY = """\
version = 1
name = "{river} watershed"
synthetic = true

[files]
rivers = "streams.gpkg"
barriers = ["barriers.csv"]
actions = "actions.csv"
{files}
[settings]
currency = "$"
{settings}"""


def write_sample(
    folder: Path, *, barriers: int = 2_000, seed: int = 1, progress: Progress | None = None
) -> Path:
    """Write a study with exactly this many barriers, and return its study file.

    Up to 20,000 barriers it also has roads and land.
    """
    if barriers < 1 or seed < 0:
        raise InputError("A sample needs at least 1 barrier, and a seed from 0 up.")
    study_file, rivers_file, barriers_file, actions_file = (folder / name for name in RIVER_FILES)
    _check_free(folder)
    progress = progress or silent
    rng = np.random.default_rng(seed)
    reaches = max(round(barriers * _REACHES / _BARRIERS), 9)
    progress("Shaping the land", 0.0)
    land = drainage(_cell_count(reaches), rng)
    progress("Tracing the streams", 0.5)
    streams = stream_lines(land, reaches, _KM_PER_BARRIER * max(barriers, 4), rng)
    del land
    stream_names = _stream_names(streams, rng)
    progress("Building roads and dams", 0.65)
    dams = round(barriers * _DAMS / _BARRIERS)
    table, roads, towns = place_barriers(streams, stream_names, dams, barriers - dams, rng)

    progress("Writing the files", 0.9)
    _write_layer(pd.DataFrame({"name": stream_names, "geometry": streams.lines}), rivers_file)
    _write_points(table, barriers_file, _COLUMNS)
    actions = actions_for(table, rng)
    actions.to_csv(actions_file, index=False, lineterminator="\n")
    more = (
        _more_views(table, actions, roads, towns, rng)
        if barriers <= _MOST_BARRIERS_WITH_ROADS
        else {}
    )
    for use, name in _MORE_FILES.items():
        (folder / name).unlink(missing_ok=True)
        if use in more:
            (_write_layer if "geometry" in more[use] else _write_points)(more[use], folder / name)
    river = stream_names[np.argmax(streams.share)]
    files = "".join(f'{use} = "{_MORE_FILES[use]}"\n' for use in more)
    settings = "".join(f"{key} = {value}\n" for key, value in SETTINGS.items() if more)
    study_file.write_text(_STUDY.format(river=river, files=files, settings=settings), "utf-8")
    progress("Writing the files", 1.0)
    return study_file


def _more_views(
    barriers: pd.DataFrame,
    actions: pd.DataFrame,
    roads: RoadNetwork,
    towns: pd.DataFrame,
    rng: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    culverts = barriers[barriers["type"] == "culvert"]
    in_use = roads_in_use(roads, culverts, len(towns))
    patches, parcels = landscape(rng)
    return {
        "roads": in_use,
        "crossings": crossings_at(culverts, actions, rng),
        "calls": calls_along(in_use, culverts, towns, rng),
        "facilities": facilities_in(towns),
        "patches": patches,
        "parcels": parcels,
    }


def _write_layer(table: pd.DataFrame, path: Path) -> None:
    shapes = shapely.transform(table["geometry"].to_numpy(), lambda xy: xy + _CENTRE)
    path.unlink(missing_ok=True)
    layer = gpd.GeoDataFrame(table.drop(columns="geometry"), geometry=shapes, crs=_CRS)
    layer.to_file(path, SPATIAL_INDEX="NO")


def _write_points(table: pd.DataFrame, path: Path, columns: list[str] | None = None) -> None:
    xy = table[["x", "y"]].to_numpy() + _CENTRE
    lon, lat = transformed(xy, CRS(_CRS), LON_LAT).round(7).T
    located = table.drop(columns=["x", "y"]).assign(lon=lon, lat=lat)
    located.to_csv(path, columns=columns, index=False, lineterminator="\n")


def _check_free(folder: Path) -> None:
    """An earlier sample may be replaced; anyone's own files may not."""
    present = [name for name in FILES if (folder / name).exists()]
    if present and not (FILES[0] in present and read_study(folder / FILES[0]).synthetic):
        raise InputError(f"{folder} already holds {quoted(present)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise InputError(f"{folder} cannot be made: {fault.strerror}.") from None


def _cell_count(reaches: int) -> int:
    """Fine terrain draws the best lines; large basins make do with less, for time and memory."""
    return min(26 * reaches, max(7 * reaches, 1_500_000))


def _stream_names(streams: StreamLines, rng: np.random.Generator) -> Texts:
    """The larger quarter of the streams have names; the largest are rivers."""
    size = pd.Series(streams.share).groupby(streams.stream).max()
    largest_first = size.iloc[np.lexsort((turns_among_equals(size.index.to_numpy()), -size))]
    rivers, named = len(largest_first) // 200 + 1, len(largest_first) // 4 + 1
    given = np.full(len(largest_first), "", dtype=object)
    given[:named] = names(named, ("{} Brook", "{} Creek", "{} Run", "Little {} Brook"), rng)
    given[:rivers] = names(rivers, ("{} River",), rng)
    return given[largest_first.index.get_indexer(pd.Index(streams.stream))]
