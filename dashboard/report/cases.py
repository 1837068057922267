"""An import's single cases, each with a link to its place and the buttons that settle it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

from dash import html

from ...engine import InputError
from ...engine.core.reading.decisions import Finding
from ...engine.core.remedies import Remedy, Statement
from ...engine.io.formats.opening import previews
from ...engine.io.formats.table import Table
from ...engine.io.study.study import Study
from ...engine.presentation.remedies import for_page
from ..components import Children, command
from ..importing.guesses import as_recognised
from ..server.open_study import OpenStudy
from .remedy_controls import controls

_MOST_LISTED = 100
_MOVABLE = ("left_out", "snapped_far", "near_tie", "stray", "bypassed", "stacked")


class Cases:
    """Lays out one study's findings."""

    def __init__(self, study: OpenStudy) -> None:
        self.study, self.tables = study, cache(partial(_tables, study.definition))

    def listed(self, cases: Sequence[Finding], offered: Sequence[Remedy] = ()) -> html.Ul:
        """The weightiest first. A remedy that several share is offered with the first."""
        items, seen = list[Children](), set(offered)
        for case in sorted(cases, key=lambda case: -(case.stake or 0))[:_MOST_LISTED]:
            words = case.text if case.lon is None else show_on_map(case.text, case)
            items.append([words, self._controls([r for r in case.remedies if r not in seen], case)])
            seen.update(case.remedies)
        if len(cases) > _MOST_LISTED:
            items.append(f"and {len(cases) - _MOST_LISTED:,} more, in the report's download")
        return html.Ul([html.Li(item) for item in items], className="cases")

    def move_tool(self, case: Finding) -> list[Children]:
        if not (case.id and case.kind in _MOVABLE and self.study.can_be_corrected):
            return []
        # A barrier that was left out is not on the map to be clicked.
        place: dict[str, Any] = {} if case.lon is None else {"lon": case.lon, "lat": case.lat}
        return [command("Move it…", "tool", tool="move", barrier=case.id, **place)]

    def _controls(self, remedies: Sequence[Remedy], case: Finding) -> Children:
        if self.study.definition is None:
            return html.Small(for_page(Statement("", tuple(remedies)))) if remedies else None
        return controls(remedies, "remedy", self.tables, *self.move_tool(case))


def show_on_map(label: str, case: Finding) -> html.Button:
    return command(label, "zoomTo", css="link", lon=case.lon, lat=case.lat)


def _tables(study: Study | None) -> list[tuple[str, Table]]:
    found = []
    for use, source in study.sources_by_use() if study else ():
        with suppress(InputError):  # Then the column's name is typed.
            found += [
                (use, as_recognised(table, use))
                for table in previews(source.path)
                if isinstance(table, Table)
                and (not source.layer or table.source.layer.lower() in ("", source.layer.lower()))
            ]
    return found
