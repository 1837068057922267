"""A study's joins and formulas, each settled on the table that it is for."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from ...core.errors import InputError, stating
from ..formats.opening import read_table
from ..formats.rasters.geotiff import is_raster
from ..formats.table import Table
from ..log import ImportLog
from ..networks.extract import extract_table, is_extract, with_extract
from ..sources.profile import recognised
from ..stages import Stages
from ..study.study import Source, Study
from ..tables.roles import geometry_for
from ..tables.totals import without_totals
from .formulas import Formula, Result, compute, formula_from, homes_of
from .joins import Link, tidied
from .links import Choice, KeyFinder
from .targets import Target

MOST_FORMULAS = 5_000


@dataclass(eq=False)
class Derivation:
    """Settled on all the study's tables at once, since any of them may be the one meant."""

    study: Study
    stages: Stages = field(default_factory=Stages)
    """They keep the files as read so far, for the import and for other derivations."""
    targets: list[Target] = field(default_factory=list)
    finders: dict[int, KeyFinder] = field(default_factory=dict)
    """With `links`, by the join's place in the study."""
    links: dict[int, list[Link]] = field(default_factory=dict)
    """In the order in which they were settled."""
    results: dict[str, list[Result]] = field(default_factory=dict)
    """By the formula's name in the study."""
    errors: dict[int | str, InputError] = field(default_factory=dict)
    """Of the joins and formulas that could not be settled."""
    _formulas: list[tuple[Formula, Target]] = field(default_factory=list)

    def settle(self) -> "Derivation":
        """Raises InputError if one of the study's own tables cannot be read, or if it has more
        formulas than the limit."""
        if (count := len(self.study.formulas)) > MOST_FORMULAS:
            raise InputError(f"There are {count:,} formulas; the limit is {MOST_FORMULAS:,}.")
        self.targets = [
            Target(self.study, use, table, self.stages) for use, table in self._tables()
        ]
        self._settle_joins()
        for name, expression in self.study.formulas.items():
            try:
                formula = formula_from(name, expression)
                homes = homes_of(formula, self.targets)
                self.results[name] = [compute(formula, home) for home in homes]
                self._formulas += [(formula, home) for home in homes]
            except InputError as error:
                self.errors[name] = error
        return self

    def applied(self, table: Table, use: str, log: ImportLog) -> Target:
        """An import's own reading of a table, with its joins and formulas."""
        target = Target(self.study, use, table, self.stages)
        for settled in self.targets:
            is_same = (settled.table.source.path, settled.table.name) == (
                table.source.path,
                table.name,
            )
            if settled.use != use or not is_same:
                continue
            for link in (link for links in self.links.values() for link in links):
                if link.target is settled:
                    self._joined_table(link.joined.source, log)  # To hear what was said of it.
                    link.to(target).attach()
            for formula, home in self._formulas:
                if home is settled:
                    compute(formula, target)
            target.remarks += settled.passed_over
            break
        return target

    def _tables(self) -> list[tuple[str, Table]]:
        study, unheard = self.study, ImportLog(self.study.settings)
        for kind in ("river", "roads"):
            with suppress(InputError):  # An extract need not serve both.
                study = with_extract(study, kind)
        tables = []
        for use, source in study.sources_by_use():
            if is_extract(source) and use not in ("barriers", "actions"):
                with suppress(InputError):
                    table = extract_table(source, use, unheard, self.stages)
                    tables.append((use, recognised(table, use, unheard)))
            elif use != "outlet" and not is_raster(source.path):
                log = ImportLog(study.settings)
                table = self.stages.table(source, log, wanted=geometry_for(use))
                tables.append((use, without_totals(recognised(table, use, log), use, log)))
        return tables

    def _settle_joins(self) -> None:
        for at, join in enumerate(self.study.joins):
            try:
                table = self._joined_table(join.source, ImportLog(self.study.settings))
                self.finders[at] = KeyFinder(join, table, self.targets)
            except InputError as error:
                self.errors[at] = error
        waiting = dict(self.finders)
        # The surest goes first, as it may bring a better key for another.
        while ready := {at: found for at, each in waiting.items() if (found := each.settled())}:
            at = max(ready, key=lambda at: max(pairing.rank for _, pairing in ready[at]))
            self.links[at] = _attached(waiting.pop(at).table, ready[at])
        self.errors |= {at: finder.refusal() for at, finder in waiting.items()}

    def _joined_table(self, source: Source, log: ImportLog) -> Table:
        def read() -> Table:
            table = read_table(source, log)
            log.faults.raise_any()
            if not len(table.frame):
                raise InputError(f"{table.name} has a header but no rows, so it cannot be joined.")
            return tidied(table, log.settings)

        return self.stages.of_file(source, "joined", log, read)


def derivation_of(study: Study, stages: Stages) -> Derivation | None:
    """Raises InputError, listing every join that cannot be settled, or else every formula."""
    if not (study.joins or study.formulas):
        return None
    derivation = Derivation(study, stages).settle()
    of_joins = [error for at, error in derivation.errors.items() if isinstance(at, int)]
    if errors := of_joins or list(derivation.errors.values()):
        raise _together(errors)
    return derivation


def _attached(table: Table, choices: list[Choice]) -> list[Link]:
    links = []
    for target, pairing in choices:
        others = [each.shared for other, each in choices if other is not target]
        links.append(Link(table, target, pairing, frozenset().union(*others)))
        links[-1].attach()
    return links


def _together(errors: Collection[InputError]) -> InputError:
    return stating(InputError(), (statement for each in errors for statement in each.statements))
