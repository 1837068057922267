"""Writing a fictional watershed as a study."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..engine.arrays import Texts
from ..engine.errors import InputError, quoted
from ..engine.io.settings import Settings
from ..engine.io.study import Source, Study
from ..engine.io.study_file import read_study, study_text
from ..engine.progress import Progress, silent
from .barriers import actions_for, place_barriers
from .names import names
from .streams import StreamLines, stream_lines
from .terrain import drainage

# The proportions of the Connecticut River data in §3.7.
_BARRIERS, _DAMS, _REACHES = 8_162, 596, 18_550
_KM_PER_BARRIER = 1.2
# In the open Atlantic, so that nobody takes it for a real river.
_CRS, _CENTRE = "EPSG:32623", (500_000, 4_400_000)
FILES = ("study.toml", "streams.gpkg", "barriers.csv", "actions.csv")


def write_sample(
    folder: Path, *, barriers: int = 2_000, seed: int = 1, progress: Progress = silent
) -> Path:
    """Write a study with exactly this many barriers, and return its study file."""
    if barriers < 1 or seed < 0:
        raise InputError("A sample needs at least 1 barrier, and a seed from 0 up.")
    study_file, rivers_file, barriers_file, actions_file = (folder / name for name in FILES)
    _check_free(folder)
    rng = np.random.default_rng(seed)
    reaches = max(round(barriers * _REACHES / _BARRIERS), 9)
    progress("Shaping the land", 0.0)
    land = drainage(int(np.clip(4_000_000, 7 * reaches, 26 * reaches)), rng)
    progress("Tracing the streams", 0.5)
    streams = stream_lines(land, reaches, _KM_PER_BARRIER * max(barriers, 4), rng)
    del land
    stream_names = _stream_names(streams, rng)
    progress("Building roads and dams", 0.65)
    dams = round(barriers * _DAMS / _BARRIERS)
    table = place_barriers(streams, stream_names, dams, barriers - dams, rng)

    progress("Writing the files", 0.9)
    lines = shapely.transform(streams.lines, lambda xy: xy + _CENTRE)
    rivers_file.unlink(missing_ok=True)
    gpd.GeoDataFrame({"name": stream_names}, geometry=lines, crs=_CRS).to_file(
        rivers_file, SPATIAL_INDEX="NO"
    )
    points = gpd.points_from_xy(*(table[["x", "y"]].to_numpy() + _CENTRE).T, crs=_CRS).to_crs(4326)
    columns = [
        "id",
        "name",
        "type",
        "passability",
        "lon",
        "lat",
        "owner",
        "town",
        "road",
        "height_m",
    ]
    located = table.assign(lon=points.x.round(7), lat=points.y.round(7))
    located[columns].to_csv(barriers_file, index=False)
    actions_for(table, rng).to_csv(actions_file, index=False)
    study = Study(
        barriers=(Source(barriers_file),),
        rivers=Source(rivers_file),
        actions=Source(actions_file),
        settings=Settings(currency="$"),
        name=f"{stream_names[np.argmax(streams.share)]} watershed",
        synthetic=True,
    )
    study_file.write_text(study_text(study, folder), encoding="utf-8")
    return study_file


def _check_free(folder: Path) -> None:
    """An earlier sample may be replaced; anyone's own files may not."""
    present = [name for name in FILES if (folder / name).exists()]
    if present and not (FILES[0] in present and read_study(folder / FILES[0]).synthetic):
        raise InputError(f"{folder} already holds {quoted(present)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise InputError(f"{folder} cannot be made: {fault.strerror}.") from None


def _stream_names(streams: StreamLines, rng: np.random.Generator) -> Texts:
    """The larger quarter of the streams have names; the largest are rivers."""
    largest_first = (
        pd.Series(streams.share).groupby(streams.stream).max().sort_values(ascending=False)
    )
    rivers, named = len(largest_first) // 200 + 1, len(largest_first) // 4 + 1
    given = np.full(len(largest_first), "", dtype=object)
    given[:named] = names(named, ("{} Brook", "{} Creek", "{} Run", "Little {} Brook"), rng)
    given[:rivers] = names(rivers, ("{} River",), rng)
    return given[largest_first.index.get_indexer(pd.Index(streams.stream))]
