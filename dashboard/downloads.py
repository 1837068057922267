"""Handing files to the browser."""

import base64
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from dash import html

from ..engine.io.writing import write_table
from .workspace import Look

Write = Callable[[Path], object]


def file_name(look: Look, what: str, ending: str) -> str:
    above = f"above {look.scenario.above[:40]}" if look.scenario.above else ""
    words = f"{look.study.problem.labels.name[:60]} {above} {what}"
    return f"{re.sub(r'[^0-9a-zA-ZÀ-ɏ]+', '-', words).strip('-').lower()}.{ending}"


def as_download(name: str, write: Write) -> dict[str, Any]:
    """The data of a dcc.Download."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / name)
        content = base64.b64encode((Path(folder) / name).read_bytes()).decode()
    return {"content": content, "filename": name, "base64": True}


def download_link(label: str, name: str, write: Write) -> html.A:
    """A link that holds its file, for a result that the page shows in part."""
    content = as_download(name, write)["content"]
    return html.A(label, href=f"data:application/octet-stream;base64,{content}", download=name)


def table_link(table: pd.DataFrame, name: str) -> html.A:
    return download_link(
        f"Download all {len(table):,}", name, lambda path: write_table(table, path, "", {})
    )
