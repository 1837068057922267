"""What to call a study that has no name of its own."""

import re
import tempfile
from pathlib import Path

from ..river.model.river import Streams
from .known import WORDS

_SAYS_NOTHING = re.compile(f"(?:{'|'.join(WORDS['nameless'])}|)(?:e?s)?")
_MADE_BY_A_PROGRAM = re.compile(r"(?=.*\d.*[a-z].*\d)[\w-]{8,}|\..*", re.IGNORECASE)
_MAIN_SHARE = 0.5
"""A river gives its name only if this much of the network drains through it."""


def study_name(file: Path, otherwise: str, streams: Streams | None = None) -> str:
    """Its main file's name if that says something, else its main river's, else its folder's."""
    stem = file.stem.removesuffix(".osm")
    if _says_something(stem):
        return stem.capitalize() if stem.isalpha() and stem.islower() else stem
    return (_main_river(streams) if streams else "") or _folder_name(file) or otherwise


def _says_something(name: str) -> bool:
    return not all(map(_SAYS_NOTHING.fullmatch, re.split(r"[\W\d_]+", name.casefold())))


def _main_river(streams: Streams) -> str:
    is_main = streams.km_above >= _MAIN_SHARE * streams.km_above.max(initial=0)
    named = is_main & (streams.name != "")
    if not named.any():
        return ""
    # The last reach may carry the name of the river that this one flows into.
    names = streams.name[named].tolist()
    return str(max(dict.fromkeys(names), key=names.count))


def _folder_name(file: Path) -> str:
    """Uploads lie in temporary folders, whose names mean nothing and are not for showing."""
    folder = file.resolve().parent
    if folder.name.casefold() in ("data", "gis", "input", "inputs"):
        folder = folder.parent
    is_temporary = folder.is_relative_to(Path(tempfile.gettempdir()).resolve())
    if is_temporary or folder == Path.home() or _MADE_BY_A_PROGRAM.fullmatch(folder.name):
        return ""
    name = folder.name.replace("_", " ")
    return (name.title() if name.islower() else name) if _says_something(name) else ""
