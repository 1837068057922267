"""What the importer knows before it opens a file: the tables of this folder's TOML files."""

import re
import tomllib
from pathlib import Path
from typing import Any


def known(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def split_up(table: dict[str, str], mark: str | None = None) -> dict[str, tuple[str, ...]]:
    """A table whose texts are lists, joined by this mark or by spaces."""
    return {key: tuple(map(str.strip, listed.split(mark))) for key, listed in table.items()}


NAMES, DEFAULTS = known("names"), known("defaults")
LISTS, WORDS = split_up(NAMES["lists"]), split_up(known("words"), ",")
PATTERNS = {name: re.compile(pattern) for name, pattern in known("patterns").items()}
