"""What an import has to say: its faults, and every decision that it takes."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..core.cells.units import Unit
from ..core.errors import Faults
from ..core.reading.decisions import TOPICS, Basis, Decision
from ..core.remedies import Remedy
from .formats.table import Table
from .study.lengths import LengthWords
from .study.meanings import Meaning
from .study.profiles import Profile
from .study.settings import Settings

_ROWS_NAMED = 3
_USUAL_BASES: dict[str, Basis] = {"correction": "given", "source": "profile", "skipped": "declared"}
_USUAL_BASES |= dict.fromkeys(("reading", "duplicate", "midway"), "measured")


@dataclass
class ImportLog:
    """One import's settings, and all that it has to say so far."""

    settings: Settings = field(default_factory=Settings)
    faults: Faults = field(default_factory=Faults)
    decisions: list[Decision] = field(default_factory=list)
    meanings: list[Meaning] = field(default_factory=list)
    """With the next two, the user's answers."""
    accepted: set[str] = field(default_factory=set)
    profiles: tuple[Profile, ...] = ()
    turned_off: set[str] = field(default_factory=set)
    """The roles that the study says no column plays."""
    uses: dict[str, str] = field(default_factory=dict)
    """What each table is read as, by its name."""
    roles: dict[tuple[str, str], str] = field(default_factory=dict)
    """The role of each column that has one, by the names of its table and itself."""
    joined: set[tuple[str, str]] = field(default_factory=set)
    """The columns that joins have added, likewise."""
    habitat_units: dict[str, Unit] = field(default_factory=dict)
    """The unit that each habitat role came in first, to which the rest is converted."""

    _said: set[Decision] = field(default_factory=set)
    _faulty_cells: set[tuple[str, int, str]] = field(default_factory=set)

    @property
    def lengths(self) -> LengthWords:
        return self.settings.lengths

    def fault(self, table: Table, row: int, column: str, message: str, *remedies: Remedy) -> None:
        """A cell's first fault is enough; any later one follows from it."""
        if (table.name, row, column) in self._faulty_cells:
            return
        self._faulty_cells.add((table.name, row, column))
        self.faults.add(table.name, f"{table.place(row)}, {column}: {message}", *remedies, row=row)

    def fault_in_rows(
        self, table: Table, rows: Collection[int], column: str, message: str, *remedies: Remedy
    ) -> None:
        """One fault for all the cells of a column that have the same cause."""
        new = [row for row in rows if (table.name, row, column) not in self._faulty_cells]
        if len(new) > 1:
            message += f" The same goes for {rows_named(table, new[1:])}."
        if new:
            self.fault(table, new[0], column, message, *remedies)
        self._faulty_cells.update((table.name, row, column) for row in new)

    def role_of(self, table: Table, column: str) -> str:
        return self.roles.get((table.name, column), "")

    def is_turned_off(self, table: Table, role: str) -> bool:
        own = table.source.columns
        return not own[role] if role in own else role in self.turned_off

    def say_synthetic(self, what: str) -> None:
        """It comes before every other assumption."""
        said = Decision(
            "assumption", f"The data is synthetic: this {what} does not exist.", basis="given"
        )
        self.decisions[:] = [said, *(each for each in self.decisions if each != said)]

    def decide(self, decision: Decision) -> None:
        """A table may be read more than once, and says the same each time."""
        if decision not in self._said:
            self._said.add(decision)
            self.decisions.append(decision)

    def repeat(self, said: "ImportLog") -> None:
        """Say again what a stage said in an earlier reading."""
        heard = set(self.decisions)
        self.decisions += [each for each in said.decisions if each not in heard]
        self._said.update(said.decisions)
        self.roles |= said.roles
        self.habitat_units |= said.habitat_units

    def note(self, topic: str, message: str, *remedies: Remedy, **about: Any) -> None:
        """A decision that has no place. `about` holds any other fields of a `Decision`.

        A topic that is not one of the report's kinds is a doubt, and is asked about. Its name is
        stored in the studies that accept the guess, so it must never change.
        """
        self.decide(_decision(topic, message, remedies=remedies, **about))

    def note_at(
        self,
        topic: str,
        message: str,
        spot: Any,
        site_id: str = "",
        habitat: float = 0.0,
        remedies: tuple[Remedy, ...] = (),
        *,
        stake: float | None = None,
        share: float | None = None,
    ) -> None:
        """`spot` is (lon, lat), which may be NaN. `habitat` is what the case keeps out."""
        lon, lat = (None, None) if pd.isna(spot[0]) else (float(spot[0]), float(spot[1]))
        stake, share = (None if each is None else float(each) for each in (stake, share))
        case = {"id": site_id, "lon": lon, "lat": lat, "habitat": float(habitat)}
        self.decisions.append(
            _decision(topic, message, remedies=remedies, stake=stake, share=share, **case)
        )

    def sum_up(self, topic: str, message: str, *remedies: Remedy) -> None:
        """The sentence that leads a topic's cases, if enough is at stake to ask about them."""
        self.note(topic, message, *remedies, kind="summary", stake=0.0, share=0.0)

    def assume(self, statement: str, basis: Basis = "guessed") -> None:
        """A rule that holds for the whole study, and is stated with every result."""
        self.decide(Decision("assumption", statement, basis=basis))

    def weighed(self, whole: float) -> tuple[Decision, ...]:
        """The decisions, with any stake that has no share yet taken as a share of `whole`."""
        decisions = []
        for each in self.decisions:
            if each.share is None and each.stake is not None:
                each = replace(each, share=each.stake / (whole or 1))
            is_accepted = self.accepted and each.kind in TOPICS and each.key in self.accepted
            decisions.append(replace(each, basis="given") if is_accepted else each)
        return tuple(decisions)


def _decision(topic: str, message: str, **about: Any) -> Decision:
    about.setdefault("basis", _USUAL_BASES.get(topic, "guessed"))
    about.setdefault("kind", topic if topic in TOPICS else "doubt")
    return Decision(text=message, topic=topic, **about)


def rows_named(table: Table, rows: Collection[int]) -> str:
    """'row 4', or 'rows 4, 5, 9 and 12 more'."""
    noun, first = table.place(0).split()[0], list(rows)[:_ROWS_NAMED]
    more = f" and {len(rows) - len(first):,} more" if len(rows) > len(first) else ""
    return f"{noun}{'s' * (len(rows) > 1)} {', '.join(map(str, first))}{more}"
