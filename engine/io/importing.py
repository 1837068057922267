"""What the import of every kind of problem starts from."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..core.cells.units import one_sign
from ..core.problem import Problem
from ..core.reading.decisions import Decision
from ..roads.benefit_cost import NO_RETURN_PERIODS, Appraisal
from ..runtime.progress import Progress
from .derived.derivation import Derivation, derivation_of
from .derived.formulas import overruled_roles
from .derived.targets import Target
from .formats.table import Table
from .log import ImportLog
from .sources.profile import recognised
from .stages import Stages
from .study.study import Source, Study
from .tables.columns import Columns, Found
from .tables.roles import geometry_for
from .tables.totals import without_totals


@dataclass
class Import:
    """One of a study's problems on its way in."""

    study: Study
    log: ImportLog
    columns: Columns
    progress: Progress
    read_other: Callable[[str], Problem] | None
    """Reads another of the study's problems, by its kind."""
    derivation: Derivation | None
    stages: Stages

    def table(self, source: Source, use: str) -> Table:
        """A source's rows that count."""
        table = self.stages.table(source, self.log, wanted=geometry_for(use))
        table = recognised(table, use, self.log)
        skipping = self.columns.skipping
        rows = partial(without_totals, table, use, self.log)
        kept = self.stages.once(f"{table.name} {use}", None, self.log, rows, table.frame)
        table = self.completed(replace(table, frame=kept.frame, geometry=kept.geometry), use)
        if use == "actions" and skipping.skipped and (ids := self.columns.id_column(table)):
            return skipping.without_their_actions(table, ids)
        return table

    def completed(self, table: Table, use: str) -> Table:
        """A table with its joins and formulas, and without the rows that are skipped."""
        self.log.uses[table.name] = use
        rows, source = len(table.frame), table.profile.name if table.profile else ""
        about: dict[str, Any] = {"file": table.name, "value": source, "meaning": use, "rows": rows}
        self.log.decide(Decision("file", f"{table.name} gives the {use}.", basis="given", **about))
        target = Target(self.study, use, table, self.stages)
        if self.derivation:
            target = self.derivation.applied(table, use, self.log)
        if use == "rivers":
            target.measure_for_conditions()
        table = self.columns.skipping.without_skipped(target.table, use)
        for remark in target.remarks:
            remark(table.frame.index, self.log)
        self.log.roles |= {(table.name, name): "formula" for name in target.inputs}
        self.log.joined |= {(table.name, name) for name in target.joined_from}
        return table


def start_import(
    study: Study,
    progress: Progress,
    roles_elsewhere: Collection[str] = (),
    read_other: Callable[[str], Problem] | None = None,
    stages: Stages | None = None,
) -> Import:
    """`roles_elsewhere` are those in the study's other problems, which a mapping may be for."""
    progress("Reading the files", 0.0)
    log = ImportLog(
        study.settings,
        meanings=list(study.meanings),
        accepted=set(study.accepted),
        profiles=study.profiles,
        turned_off={role for role, names in study.columns.items() if not names},
    )
    if Appraisal.of(study.settings).given and not (study.osm or "roads" in study.files):
        log.assume(NO_RETURN_PERIODS)
    # A formula overrules a mapping, which is then no fault for being unused.
    excused = {*roles_elsewhere, *overruled_roles(study)}
    columns, stages = Columns(study, log, excused), stages or Stages()
    return Import(study, log, columns, progress, read_other, derivation_of(study, stages), stages)


def currency_in(study: Study, tables: Iterable[tuple[Table, Found]]) -> str:
    """The study's own currency sign, else the one that its cost columns agree on, if any."""
    signs = {table.column(found["cost"]).currency for table, found in tables if "cost" in found}
    return study.settings.currency or one_sign(signs - {""})
