"""Esri's ASCII grid, parsed here: GDAL would open files beside it, and read any word as 0."""

import re
from pathlib import Path
from typing import IO, Any

import numpy as np

from ....core.errors import InputError
from ....runtime.stopping import checkpoint
from .. import limits

_ENTRY = re.compile(
    rb"[\xef\xbb\xbf\s]*(ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value)"
    rb"[ \t]+(\S+)",
    re.IGNORECASE,
)
_HEADER_BYTES, _CHUNK_BYTES, _MOST_PRJ_BYTES = 2_000, 2**22, 2**16
_PLAIN_WKT = re.compile(
    r"(?!.*(EXTENSION|PARAMETERFILE))(PROJ|GEO[GD]|COMP\w+)CR?S\[.*", re.DOTALL | re.IGNORECASE
)


def read_header(path: Path, file: IO[bytes]) -> dict[str, Any]:
    """Its width, height, transform and nodata, as rasterio takes them. The cells come next."""
    from rasterio.transform import Affine

    size = path.stat().st_size
    limits.check_bytes(path.name, size, limits.MOST_TEXT_BYTES)
    head, end, said = file.read(_HEADER_BYTES), 0, {}
    try:
        while entry := _ENTRY.match(head, end):
            said[entry[1].decode().lower()], end = float(entry[2].replace(b",", b".")), entry.end()
        width, height = int(said["ncols"]), int(said["nrows"])
        dx, dy = (said.get(name) or said["cellsize"] for name in ("dx", "dy"))
        west, south = (
            said[f"{axis}llcorner"]
            if f"{axis}llcorner" in said
            else said[f"{axis}llcenter"] - step / 2
            for axis, step in (("x", dx), ("y", dy))
        )
        if not min(width, height, dx, dy) > 0:
            raise ValueError
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f"{path.name} is not an ASCII grid, which starts with ncols, nrows, xllcorner, "
            "yllcorner and cellsize, each with its number."
        ) from None
    if width * height > limits.MOST_CELLS:
        raise InputError(
            f"{path.name} has over {limits.MOST_CELLS:,} cells, which is the limit for an ASCII "
            "grid. Save it as a tiled GeoTIFF."
        )
    if 2 * width * height > size:
        raise _miscounted(path, width, height)
    file.seek(end)
    grid = Affine(dx, 0, west, 0, -dy, south + height * dy)
    return {"width": width, "height": height, "transform": grid, "nodata": said.get("nodata_value")}


def read_cells(path: Path, file: IO[bytes], header: dict[str, Any]) -> Any:
    """With NaN for no data. Rows may be wrapped anywhere. Shape: (height, width)."""
    width, height = header["width"], header["height"]
    cells, done, rest = np.empty(width * height, np.float32), 0, b""
    while (chunk := file.read(_CHUNK_BYTES)) or rest:
        checkpoint()
        words = (rest + chunk).replace(b",", b".").split()
        rest = words.pop() if chunk[-1:].strip() and len(words[-1]) < _HEADER_BYTES else b""
        if done + len(words) > len(cells):
            raise _miscounted(path, width, height)
        try:
            values = np.fromiter(map(float, words), float, len(words))
        except ValueError as fault:
            word = str(fault).partition(": b")[2][:40]
            raise InputError(f"{path.name} has the cell {word}, which is not a number.") from None
        is_none = (values == header["nodata"]) | ~(np.abs(values) < np.finfo(np.float32).max)
        cells[done : done + len(words)] = np.where(is_none, np.nan, values)
        done += len(words)
    if done < len(cells):
        raise _miscounted(path, width, height)
    return cells.reshape(height, width)


def crs_beside(path: Path) -> str:
    """The text of its .prj file, if that is WKT which names no further file. Otherwise empty."""
    for beside in (path.with_suffix(".prj"), path.with_suffix(".PRJ")):
        if beside.is_file() and beside.stat().st_size <= _MOST_PRJ_BYTES:
            text = beside.read_text("utf-8-sig", "replace").strip()
            return text if _PLAIN_WKT.fullmatch(text) else ""
    return ""


def _miscounted(path: Path, width: int, height: int) -> InputError:
    return InputError(
        f"{path.name} does not hold the {width:,} × {height:,} cells that its header gives: it is "
        "damaged or incomplete."
    )
