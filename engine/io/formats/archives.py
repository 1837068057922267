"""Unpacking zip files: within limits, within one folder, and only formats that we read."""

import hashlib
import lzma
import re
import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath, PureWindowsPath

from ...core.errors import InputError
from . import limits
from .decoding import check_exists

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".tab")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
KML_ENDINGS = (".kml", ".kmz")
OSM_ENDINGS = (".osm", ".pbf")
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
GDAL_ENDINGS = (".gpkg", ".shp", ".gdb")
_OTHER_ENDINGS = (".gml", ".geojson", ".json", ".parquet", ".geoparquet", ".gpq", ".graphml")
DATA_ENDINGS: tuple[str, ...] = _OTHER_ENDINGS + TEXT_ENDINGS + WORKBOOK_ENDINGS + KML_ENDINGS
DATA_ENDINGS += OSM_ENDINGS + GDAL_ENDINGS
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, ValueError)
_GEODATABASE_PARTS = (".gdbtable", ".gdbtablx", ".gdbindexes", ".atx", ".spx", ".freelist")
_UNPACKED_ENDINGS: tuple[str, ...] = (*DATA_ENDINGS, *SHAPEFILE_PARTS, *_GEODATABASE_PARTS, ".toml")
_UNPACKED_ENDINGS += (".tif", ".tiff", ".asc")
_MOST_NAME_BYTES = 255
_WINDOWS_DEVICE = re.compile(r"(?i)(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)")


def safe_name(name: str) -> str:
    """One path component that means nothing special to a file system or to GDAL.

    Projects hold their files under these names, so a name that passes once must always pass.
    """
    # Study files are read as NFC, and macOS spells accents otherwise.
    whole = re.sub(r'[\x00-\x1f/\\:!;{}<>"|?*]', "_", unicodedata.normalize("NFC", name))
    name = whole.strip(". ")[-120:].lstrip(". ") or "file"
    longest = f"{name}-wal" if name.lower().endswith(".gpkg") else name
    if len(longest.encode(errors="replace")) > _MOST_NAME_BYTES:
        name = _shortened(whole.strip(". "))
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def _shortened(name: str) -> str:
    """A digest of the stem tells long names apart, and keeps a shapefile's parts together."""
    stem, *ending = re.split(r"((?:\.\w{1,10}){1,2})$", name, flags=re.ASCII)
    spelt = stem.encode(errors="replace")
    start = spelt[:210].decode(errors="ignore")[:85]
    return f"{start}…{hashlib.sha256(spelt).hexdigest()[:6]}{''.join(ending)}"


def check_size(name: str, archive: zipfile.ZipFile, limit: int) -> None:
    """Python never yields more of a member than its declared size, so the declaration binds."""
    members = archive.infolist()
    if len(members) > limits.MOST_ARCHIVE_MEMBERS:
        raise InputError(
            f"{name} holds {len(members):,} files; the limit is {limits.MOST_ARCHIVE_MEMBERS:,}."
        )
    limits.check_bytes(name, sum(member.file_size for member in members), limit, "unpacks to")


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Raises InputError if it is damaged, beyond the limits, or names a place outside itself."""
    check_exists(path)
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path.name, archive, limits.MOST_UNPACKED_BYTES)
            for name in archive.namelist():
                if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
                    raise InputError(
                        f'{path.name} holds "{name}", which points outside the archive.'
                    )
            yield archive
    except InputError:
        raise
    except (OSError, *ZIP_FAULTS) as fault:
        cause = fault.strerror if isinstance(fault, OSError) and fault.strerror else fault
        raise InputError(f"{path.name} cannot be unpacked: {cause}") from None


def unpack(path: Path, folder: Path) -> None:
    with opened_zip(path) as archive:
        for member in archive.infolist():
            if target := _target(path, member, folder):
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("xb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)


def packed_xml(path: Path, pattern: str) -> dict[str, bytes]:
    """The members of a zipped document whose names match, read into memory."""
    with zipfile.ZipFile(path) as archive:
        check_size(path.name, archive, limits.MOST_TEXT_BYTES)
        names = [name for name in archive.namelist() if re.fullmatch(pattern, name, re.IGNORECASE)]
        names = [name for name in names if "__MACOSX" not in name]
        limits.check_tags(path.name, map(archive.open, names))
        return {name: archive.read(name) for name in names}


def data_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in DATA_ENDINGS)


def _target(path: Path, member: zipfile.ZipInfo, folder: Path) -> Path | None:
    inner = PurePosixPath(member.filename.replace("\\", "/"))
    is_clutter = member.is_dir() or "__MACOSX" in inner.parts or inner.name.startswith(".")
    if is_clutter or inner.suffix.lower() not in _UNPACKED_ENDINGS:
        return None
    parts = [safe_name(part) for part in inner.parts]
    if inner.suffix.lower() == ".gpkg" and len("/".join(parts).encode()) > 400:
        del parts[:-1]  # SQLite opens no path of over 512 bytes.
    if inner.suffix.lower() in _GEODATABASE_PARTS and inner.parent.suffix.lower() != ".gdb":
        parts.insert(-1, f"{safe_name(path.stem.removesuffix('.gdb'))}.gdb")
    return folder.joinpath(*parts)
