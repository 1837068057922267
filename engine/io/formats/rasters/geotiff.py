"""Rasters, read a window at a time: GeoTIFF, and ASCII grids turned into one in memory.

Nothing that a file names is ever opened, and nothing beside it but an ASCII grid's .prj.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....runtime.arrays import Floats, Ints
from ....runtime.stopping import checkpoint
from .. import limits
from ..decoding import check_exists
from . import ascii_grid

RASTER_ENDINGS = (".tif", ".tiff", ".asc")
MOST_BLOCK_BYTES = 256 * 1024**2
"""A block is unpacked whole, however few of its cells are wanted."""
_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_WINDOW_SIDE, _WINDOW_CELLS, _PART_SIDE = 256, 2**20, 1_024
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_UNPACKS = "unpacks, where it is needed, to"
_REWRITE = "Save it again as a tiled GeoTIFF, clipped to the study area."


class Raster:
    """The one band of an open GeoTIFF. A *cell position* is (column, row), with fractions."""

    def __init__(self, name: str, dataset: Any, crs: str = "") -> None:
        self.name, self._dataset = name, dataset
        self._check()
        self.size: tuple[int, int] = dataset.width, dataset.height
        wkt = dataset.crs.to_wkt() if dataset.crs else crs
        self.crs: str = "" if wkt.startswith(("LOCAL_CS", "ENGCRS")) else wkt
        tags = {key.casefold(): text for key, text in (dataset.tags() | dataset.tags(1)).items()}
        self.unit: str = (dataset.units[0] or tags.get("units") or tags.get("unit") or "").strip()
        self.scale: float = dataset.scales[0]
        self.offset: float = dataset.offsets[0]
        self.is_floating = "float" in dataset.dtypes[0] and not name.lower().endswith(".asc")
        """Whether the file's own type is one for fractions. An ASCII grid has no type."""
        self.has_colour_table: bool = dataset.colorinterp[0].name == "palette"
        high, wide = dataset.block_shapes[0]
        wide *= max(_WINDOW_SIDE // wide, 1)
        high *= max(min(_WINDOW_SIDE, _WINDOW_CELLS // wide) // high, 1)
        self._window = wide, high

    def _check(self) -> None:
        name, dataset = self.name, self._dataset
        if dataset.count != 1 or "complex" in dataset.dtypes[0]:
            raise InputError(
                f"{name} must have one band of plain numbers, and has {dataset.count} of type "
                f"{dataset.dtypes[0]}. Save the values themselves, not a coloured picture of them."
            )
        grid = dataset.transform
        if grid.is_identity or grid.is_degenerate or not np.isfinite(tuple(grid)).all():
            raise InputError(
                f"{name} does not say where it lies, and a world file (.tfw) is not read. Save it "
                "again as a GeoTIFF."
            )
        high, wide = dataset.block_shapes[0]
        if high * wide * np.dtype(dataset.dtypes[0]).itemsize > MOST_BLOCK_BYTES:
            most = limits.size_in_words(MOST_BLOCK_BYTES)
            raise InputError(f"{name} is stored in blocks of over {most}. {_REWRITE}")
        if (dataset.height / high) * (dataset.width / wide) > limits.MOST_FEATURES:
            raise InputError(f"{name} has over {limits.MOST_FEATURES:,} blocks. {_REWRITE}")

    def centre(self) -> Floats:
        """In its own coordinates. Shape: (1, 2)."""
        return self.points(np.array([self.size]) / 2)

    def points(self, positions: Floats) -> Floats:
        """Cell positions in its own coordinates."""
        return _mapped(self._dataset.transform, positions)

    def positions(self, xy: Floats) -> Floats:
        """The cell positions of points in its own coordinates."""
        with np.errstate(invalid="ignore"):
            return _mapped(~self._dataset.transform, xy)

    def covers(self, positions: Floats) -> Any:
        (column, row), (width, height) = positions.T, self.size
        return (column >= 0) & (column < width) & (row >= 0) & (row < height)

    def bytes_to_read(self, positions: Floats) -> int:
        """What must be unpacked to get the values at these positions."""
        cells = positions[self.covers(positions)].astype(np.int64)
        each = self._window[0] * self._window[1] * np.dtype(self._dataset.dtypes[0]).itemsize
        return len(np.unique(self._windows_of(cells))) * each

    def values_at(self, positions: Floats) -> Floats:
        """As stored, without scale and offset. NaN where there is no data, or no raster."""
        size = self.bytes_to_read(positions)
        limits.check_bytes(self.name, size, limits.MOST_UNPACKED_BYTES, _UNPACKS)
        values, inside = np.full(len(positions), np.nan), np.flatnonzero(self.covers(positions))
        cells = positions[inside].astype(np.int64)
        window = self._windows_of(cells)
        order = np.argsort(window, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(window[order])) + 1):
            checkpoint()
            if len(part):
                values[inside[part]] = self._read(cells[part])
        return values

    def cells_around(self, positions: Floats) -> Iterator[tuple[Ints, Floats]]:
        """The cells in the box around these that hold data other than 0, and what they store."""
        positions = positions[np.isfinite(positions).all(axis=1)]
        if not len(positions):
            return
        box = np.array([np.floor(positions.min(axis=0)), np.ceil(positions.max(axis=0))])
        (left, top), (right, bottom) = box.clip(0, self.size).astype(np.int64).tolist()
        size = (right - left) * (bottom - top) * np.dtype(self._dataset.dtypes[0]).itemsize
        limits.check_bytes(self.name, size, limits.MOST_UNPACKED_BYTES, _UNPACKS)
        for row, column in product(range(top, bottom, _PART_SIDE), range(left, right, _PART_SIDE)):
            checkpoint()
            window = (row, min(row + _PART_SIDE, bottom)), (column, min(column + _PART_SIDE, right))
            block = self._dataset.read(1, window=window, masked=True).astype(float).filled(0)
            rows, columns = np.nonzero(np.isfinite(block) & (block != 0))
            yield np.c_[columns + column, rows + row], block[rows, columns]

    def _windows_of(self, cells: Ints) -> Ints:
        wide, high = self._window
        return cells[:, 1] // high * (self.size[0] // wide + 1) + cells[:, 0] // wide

    def _read(self, cells: Ints) -> Floats:
        (left, top), (right, bottom) = cells.min(axis=0).tolist(), cells.max(axis=0).tolist()
        block = self._dataset.read(1, window=((top, bottom + 1), (left, right + 1)), masked=True)
        return block[cells[:, 1] - top, cells[:, 0] - left].astype(float).filled(np.nan)


def _mapped(affine: Any, xy: Floats) -> Floats:
    matrix = np.reshape(tuple(affine)[:6], (2, 3))
    return xy @ matrix[:, :2].T + matrix[:, 2]


def is_raster(path: Path) -> bool:
    return path.suffix.lower() in RASTER_ENDINGS


@contextmanager
def open_raster(path: Path, *, header_only: bool = False) -> Iterator[Raster]:
    """Raises InputError for what is no such raster, is damaged, or is beyond the limits."""
    import rasterio  # It brings a GDAL of its own, which most studies never need.

    check_exists(path)
    try:
        if path.suffix.lower() == ".asc":
            with rasterio.Env(**_ALONE), rasterio.MemoryFile() as memory, path.open("rb") as text:
                header = ascii_grid.read_header(path, text)
                layout = {"count": 1, "dtype": "float32", "tiled": True, "sparse_ok": True}
                with memory.open(driver="GTiff", **header | layout | {"nodata": np.nan}) as dataset:
                    if not header_only:
                        dataset.write(ascii_grid.read_cells(path, text, header), 1)
                    yield Raster(path.name, dataset, ascii_grid.crs_beside(path))
            return
        with path.open("rb") as file:
            if file.read(4) not in _SIGNATURES:
                raise InputError(
                    f"{path.name} is not a GeoTIFF. Other rasters can point to further files, so "
                    "they are not read. Save it as a GeoTIFF (.tif) or an ASCII grid (.asc)."
                )
        with rasterio.Env(**_ALONE, GDAL_CACHEMAX=MOST_BLOCK_BYTES):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                dataset = rasterio.open(
                    path.resolve(), driver="GTiff", GEOREF_SOURCES="INTERNAL", OVERVIEW_LEVEL="NONE"
                )
            with dataset:
                yield Raster(path.name, dataset)
    except (OSError, UnicodeError, rasterio.errors.RasterioError, rasterio.errors.CRSError):
        raise InputError(f"{path.name} cannot be read: it is damaged or incomplete.") from None
