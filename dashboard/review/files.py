"""A card for each file: what it is, and what was taken from its columns and values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from dash import html

from ...engine.core.errors import counted
from ...engine.core.reading.decisions import Decision
from ...engine.core.reading.report import Report
from ...engine.core.remedies import name_column
from ...engine.io.formats.rasters.geotiff import is_raster
from ...engine.io.meanings.aspects import ASPECTS_IN, Aspect, in_words
from ...engine.io.meanings.facets import is_blank
from ...engine.io.study.study import Study
from ..components import Children, command, facts
from ..importing.form import USES, role_label, roles_in
from ..server.open_study import OpenStudy
from .values import BASES, choice, named, value_table


def file_cards(study: OpenStudy) -> list[Children]:
    report = study.problem.report
    cards = [_File(read, report, study.definition).card() for read in report.files()]
    heading: list[Children] = [html.H2("Your files", id="your-files", tabIndex="-1")]
    if study.origin.upload:
        heading.append(command("Change what a file is for", "openImport", css="link"))
    return [html.Div(heading, className="row spread"), *cards] if cards else []


@dataclass(frozen=True)
class _File:
    read: Decision
    report: Report
    study: Study | None

    def card(self) -> html.Section:
        read, aspects = self.read, ASPECTS_IN.get(self.read.meaning, ())
        about = f"{USES.get(read.meaning, read.meaning)}, {counted(read.rows, 'row')}"
        parts: list[Children] = [
            html.H3(read.file),
            html.P(about + (self._kinds(aspects[0]) if aspects else ""), className="quiet"),
            html.P(f"Recognised as {read.value}.", className="recognised") if read.value else None,
        ]
        if self.study:
            parts += [*map(self._aspect, aspects), self._columns(aspects)]
        return html.Section(parts, className="layer", key=f"{read.file} {read.meaning}")

    def _values(self, aspect: Aspect) -> dict[str, list[Decision]]:
        """By column. What holds for all other rows is under ""."""
        found: dict[str, list[Decision]] = {}
        for each in self.report.of_kind("value", self.read.file):
            if each.topic == aspect.name:
                found.setdefault(each.column, []).append(each)
        return found

    def _kinds(self, aspect: Aspect) -> str:
        """Empty unless the values account for each row once."""
        values = self._values(aspect)
        rest = values.pop("", [])
        first = next(iter(values.values()), [])
        said = [each for each in first if not is_blank(each.value)]
        for listed in (first, said + rest, rest):
            if all(v.meaning for v in listed) and 0 < sum(v.rows for v in listed) == self.read.rows:
                return f": {_tally(listed)}"
        return ""

    def _aspect(self, aspect: Aspect) -> html.Details:
        file, values = self.read.file, self._values(aspect)
        rest = values.pop("", [Decision("value", "", file=file)])[-1]
        tables = [*values.values()] or [[]]
        tables[-1] = [*tables[-1], rest]
        columns = [*values] or [each.column for each in self._playing(aspect.role)]
        source = ", ".join(columns) or (rest.meaning and f"each is {in_words(rest.meaning)}")
        is_guess = any(v.meaning and v.basis == "guessed" for table in tables for v in table)
        summary = [
            aspect.title.capitalize(),
            html.Small(source or "no column"),
            html.Span(BASES["guessed"], className="badge") if is_guess else None,
        ]
        picker = self._picker(aspect.role, f"Column that says {aspect.title}")
        parts = [html.Summary(summary), picker and html.Div(["Column", picker], className="pick")]
        others = "Any other row" if columns else "All rows"
        parts += [value_table(aspect, table, rest=others) for table in tables]
        return html.Details(parts, className="aspect", **named(file, aspect.name))

    def _columns(self, aspects: Sequence[Aspect]) -> Children:
        """The roles that are not aspects, those with a column first."""
        assert self.study is not None
        roles = roles_in(self.read.meaning, self.study.uses(), self.study.species)
        roles = [role for role in roles if role not in {aspect.role for aspect in aspects}]
        used = [role for role in roles if self._playing(role)]
        rows = [
            (role_label(role), picker)
            for role in dict.fromkeys((*used, *roles))
            if (picker := self._picker(role, f"Column for {role_label(role)}"))
        ]
        names = ", ".join(self._playing(role)[0].column for role in used)
        summary = html.Summary(["Other columns" if aspects else "Columns", html.Small(names)])
        name = named(self.read.file, "columns")
        return html.Details([summary, facts(rows)], className="aspect", **name) if rows else None

    def _playing(self, role: str) -> list[Decision]:
        return [d for d in self.report.of_kind("column", self.read.file) if d.meaning == role]

    def _picker(self, role: str, label: str) -> Children:
        """None for a raster or a layer of an OpenStreetMap extract, whose columns are fixed."""
        assert self.study is not None
        file = self.read.file
        tables = [s for _, s in self.study.sources_by_use()] + [*self.study.flood_maps]
        if not any(file in (s.name, s.path.name) and not is_raster(s.path) for s in tables):
            return None
        names = {each.column: each.column for each in self.report.of_kind("column", file)}
        playing = sorted(self._playing(role), key=lambda each: each.basis != "given")
        remedy = name_column(f"{label} in {file}", role, file=file)
        return choice(label, {"": "None"} | names, playing[0].column if playing else "", remedy)


def _tally(values: Sequence[Decision]) -> str:
    rows: Counter[str] = Counter()
    for each in values:
        rows[each.meaning] += each.rows
    return ", ".join(
        f"{in_words(meaning)}\N{NO-BREAK SPACE}({count:,})" for meaning, count in rows.most_common()
    )
