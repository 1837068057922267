"""Handing files to the browser."""

import base64
import tempfile
import unicodedata
from collections.abc import Callable
from functools import partial
from operator import call
from pathlib import Path
from typing import Any

import pandas as pd
from dash import html, no_update

from ...engine import InputError
from ...engine.export.table_files import write_table
from ...engine.io.formats.archives import safe_name
from ..components import disk_fault, problem, tell_page
from .workspace import ResolvedView

Write = Callable[[Path], object]
Run = Callable[[Callable[[], None]], None]
"""Decides in which process a file is written."""


def file_name(resolved: ResolvedView, what: str, ending: str) -> str:
    """The words of the study's name, in any script, and nothing that a file system would refuse."""
    above = f"above {resolved.scenario.above[:40]}" if resolved.scenario.above else ""
    words = f"{resolved.study.problem.labels.name[:60]} {above} {what}"
    letters = "".join(each if unicodedata.category(each)[0] in "LMN" else " " for each in words)
    return safe_name(f"{'-'.join(letters.lower().split()) or 'file'}.{ending}")


def unless_tiny(resolved: ResolvedView, in_a_worker: Run) -> Run:
    return call if resolved.study.is_tiny else in_a_worker


def as_download(name: str, write: Write, run: Run = call) -> Any:
    """The data of a dcc.Download. If the server's disk fails, the page gets a notice instead."""
    try:
        return {"content": _in_base64(name, write, run), "filename": name, "base64": True}
    except OSError as fault:
        tell_page("notice", text=_not_made(name, fault))
        return no_update


def download_link(label: str, name: str, write: Write, run: Run = call) -> html.A | html.Div:
    """A link that holds its file, for a result that the page shows in part."""
    try:
        content = _in_base64(name, write, run)
    except OSError as fault:
        return problem(_not_made(name, fault))
    return html.A(label, href=f"data:application/octet-stream;base64,{content}", download=name)


def _in_base64(name: str, write: Write, run: Run) -> str:
    # On Windows a virus scanner may still hold the file when the folder is removed.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        run(partial(_write, write, path := Path(folder) / name))
        return base64.b64encode(path.read_bytes()).decode()


def _write(write: Write, path: Path) -> None:
    try:
        write(path)
    except InputError as fault:  # A disk's fault is told without the server's paths.
        raise (fault.__cause__ if isinstance(fault.__cause__, OSError) else fault) from None


def _not_made(name: str, fault: OSError) -> str:
    return str(disk_fault(fault, f"{name} cannot be written"))


def table_link(table: pd.DataFrame, name: str) -> html.A | html.Div:
    return download_link(
        f"Download all {len(table):,}", name, lambda path: write_table(table, path, "", {})
    )
