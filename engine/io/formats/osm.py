"""OpenStreetMap extracts, and the tags that GDAL packs into one column."""

import io
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

import pandas as pd

from ...core.errors import InputError
from ...runtime.geodata import shapely
from ..known import LISTS
from ..study.study import Source
from . import limits
from .geodata import check_plain_path, reading
from .table import Table

OSM_LAYERS = {"lines": "LineString", "points": "Point", "multipolygons": "MultiPolygon"}
_XML_START = re.compile(rb"(?:\xef\xbb\xbf)?(?>\s|<\?.*?\?>|<!--.*?-->)*<osm(?=[\s>])", re.DOTALL)
_BYTES_THAT_GDAL_SNIFFS = 2**17
_LARGEST_BLOCK = 2**25


def read_osm(source: Source, layer: str, most_rows: int | None) -> Table:
    import pyarrow as pa
    import pyogrio

    # Without this, the node index of a large extract would go in the working folder.
    if not pyogrio.get_gdal_config_option("CPL_TMPDIR"):
        pyogrio.set_gdal_config_options({"CPL_TMPDIR": tempfile.gettempdir()})
    with (
        reading(source.path),
        _checked(source.path) as path,
        # The faster index refuses files that are not sorted by id, as editors write them.
        pyogrio.open_arrow(
            path, layer=layer, use_pyarrow=True, USE_CUSTOM_INDEXING="NO", batch_size=4096
        ) as (about, stream),
    ):
        batches, count = [], 0
        for batch in stream:
            batches.append(batch)
            count += len(batch)
            limits.check_features(source.name, count)
            if most_rows and count >= most_rows:
                break
        frame = pa.Table.from_batches(batches, stream.schema).to_pandas()
        drawn = frame.pop(about["geometry_name"] or "wkb_geometry").to_numpy(object)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return Table(source, frame, shapely.from_wkb(drawn, on_invalid="ignore"), "EPSG:4326")


@contextmanager
def _checked(path: Path) -> Iterator[Path]:
    """A file that none of GDAL's other drivers can take for its own."""
    with path.open("rb") as file:
        head = file.read(_BYTES_THAT_GDAL_SNIFFS)
        if head[:2] == b"\0\0" and head[4:15] == b"\n\tOSMHeader":
            check_plain_path(path)
            _check_blocks(path, file)
            yield path
            return
        start = _XML_START.match(head)
        if not start:
            raise InputError(
                f"{path.name} is not what its ending says: it is no plain OpenStreetMap extract."
            )
        limits.check_tags(path.name, [path.open("rb")])
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "extract.osm"
            with copy.open("wb") as padded:
                padded.write(b"<osm".ljust(_BYTES_THAT_GDAL_SNIFFS) + head[start.end() :])
                shutil.copyfileobj(file, padded)
            with copy.open("rb") as padded:
                expat.ParserCreate().ParseFile(padded)  # GDAL would stop at a fault in silence.
            yield copy


def _check_blocks(path: Path, file: IO[bytes]) -> None:
    """GDAL stops in silence at a damaged block, so a broken download would seem a smaller map."""
    file.seek(0)
    unpacked = 0
    try:
        while prefix := file.read(4):
            header = _fields(_exactly(file, int.from_bytes(prefix)))
            blob = _fields(_exactly(file, header[3]))
            unpacker = zlib.decompressobj()
            unpacked += len(blob.get(1) or unpacker.decompress(blob[3], _LARGEST_BLOCK))
            if 1 not in blob and not unpacker.eof:
                raise EOFError
            limits.check_bytes(path.name, unpacked, limits.MOST_UNPACKED_BYTES, "unpacks to over")
    except (EOFError, LookupError, TypeError, zlib.error):
        raise InputError(f"{path.name} is damaged or cut short. Download it again.") from None


def _exactly(file: IO[bytes], size: int) -> bytes:
    if not 0 < size <= _LARGEST_BLOCK or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _fields(message: bytes) -> dict[int, Any]:
    """The numbers and byte strings of a protocol buffer message, by their field numbers."""
    stream = io.BytesIO(message)
    fields: dict[int, Any] = {}
    while key := stream.read(1):
        number = 0
        for shift in range(0, 63, 7):
            byte = stream.read(1)[0]
            number |= (byte & 127) << shift
            if byte < 128:
                break
        fields[key[0] >> 3] = stream.read(number) if key[0] & 7 == 2 else number
    return fields


def with_tags(table: Table) -> Table:
    """The useful tags of an `other_tags` column become columns, or fill the blanks in them."""
    names = {str(name).lower(): name for name in table.frame}
    if "other_tags" not in names:
        return table
    frame = table.frame.copy(deep=False)
    for tag, found in _pairs(frame[names["other_tags"]]).groupby("tag", sort=False):
        found = found.drop_duplicates("row")
        values = found["value"].set_axis(frame.index[found["row"]]).reindex(frame.index)
        name = names.get(str(tag), tag)
        if name in frame:
            is_blank = frame[name].isna() | (frame[name] == "")
            values = frame[name].astype(object).mask(is_blank & values.notna(), values)
        frame[name] = values
    return replace(table, frame=frame)


def _pairs(packed: pd.Series) -> pd.DataFrame:
    """The row, tag and value of each useful pair in cells like `"a"=>"1","b"=>"2"`."""
    import pyarrow as pa
    import pyarrow.compute as pc

    cells = pa.chunked_array(pa.array(packed.fillna("").astype(str))).combine_chunks()
    # Escaped marks are set aside, so that every quotation mark left is a boundary.
    cells = pc.replace_substring(pc.replace_substring(cells, "\\\\", "\x01"), '\\"', "\x02")
    lists = pc.split_pattern(pc.replace_substring(cells, '", "', '","'), '","')
    parts = pc.split_pattern(pc.utf8_trim(pc.list_flatten(lists), '"'), '"=>"', max_splits=1)
    tags = pc.list_element(parts, 0)
    useful = pc.and_(
        pc.is_in(tags, pa.array(LISTS["osm_tags"])), pc.equal(pc.list_value_length(parts), 2)
    )
    values = pc.list_element(parts.filter(useful), 1)
    values = pc.replace_substring(pc.replace_substring(values, "\x01", "\\"), "\x02", '"')
    rows = pc.list_parent_indices(lists).filter(useful)
    return pa.table({"row": rows, "tag": tags.filter(useful), "value": values}).to_pandas()
