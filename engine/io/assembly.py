"""The steps that barrier tables and river maps share on their way to a river."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..problem import Labels
from ..report import Report
from ..river.network import Actions, River, Streams, in_order
from .actions import ActionsFile, all_actions, read_actions
from .barriers import Barriers, known_passability
from .columns import Columns, Found
from .formats import read_table
from .numbers import currency_of
from .roles import ACTION_ROLES
from .study import Study
from .table import Reading, Table

FoundTables = list[tuple[Table, Found]]


@dataclass
class Import:
    """One study on its way in."""

    study: Study
    reading: Reading
    columns: Columns
    tables: FoundTables
    """The barrier tables."""
    actions_file: ActionsFile | None = None

    @property
    def species(self) -> list[str]:
        return list(self.study.species) or ["fish"]

    @property
    def has_costs(self) -> bool:
        return self.actions_file is not None or any("cost" in found for _, found in self.tables)

    def open_actions(self) -> None:
        """Find the last columns, and stop here if any that are needed are missing."""
        if self.study.actions:
            table = read_table(self.study.actions, self.reading)
            found = self.columns.find(table, (*ACTION_ROLES, "passability_after"))
            for role in [role for role in found if role.startswith("passability_after")]:
                found[role.replace("_after", "", 1)] = found.pop(role)
            self.columns.require(table, found, ("id", "cost", "passability"))
            self.actions_file = ActionsFile(table, found)
        self.columns.check_all_used()
        self.reading.faults.raise_any()

    def listed_actions(self, barriers: Barriers, repeated: set[str]) -> Actions | None:
        file = self.actions_file
        if file is None:
            return None
        return read_actions(file, barriers, repeated, self.species, self.reading)

    def with_defaults(self, barriers: Barriers) -> Barriers:
        up = known_passability(barriers, self.reading)
        down = np.where(np.isnan(barriers.passability_down), up, barriers.passability_down)
        return replace(barriers, passability=up, passability_down=down)

    def actions(self, barriers: Barriers, listed: Actions | None) -> Actions:
        return all_actions(barriers, listed, has_costs=self.has_costs, reading=self.reading)

    def river(
        self,
        barriers: Barriers,
        actions: Actions,
        downstream: Ints,
        habitat: Floats,
        *,
        habitat_in: float,
        habitat_unit: str = "",
        streams: Streams | None = None,
    ) -> River:
        study, reading = self.study, self.reading
        sites = pd.DataFrame({"id": barriers.id, "name": barriers.name, "type": barriers.type})
        sites[["lon", "lat"]] = barriers.lon_lat
        labels = Labels(
            name=study.name or (study.rivers or study.barriers[0]).path.stem,
            habitat_unit=study.settings.habitat_unit or habitat_unit,
            currency=study.settings.currency or self._currency(),
            relative_costs=not self.has_costs,
            synthetic=study.synthetic,
        )
        if study.synthetic:
            reading.assumptions.insert(0, "The data is synthetic: this river does not exist.")
        report = Report(
            tuple(reading.findings), tuple(reading.assumptions), habitat_in, float(habitat.sum())
        )
        return in_order(
            River(
                downstream=downstream,
                habitat=habitat,
                passability=barriers.passability,
                passability_down=barriers.passability_down,
                actions=actions,
                sites=sites,
                user_columns=barriers.user_columns,
                species=tuple(self.species),
                weights=np.array(list(study.species.values()) or [1.0]),
                streams=streams,
                labels=labels,
                report=report,
            )
        )

    def _currency(self) -> str:
        file = self.actions_file
        tables = [*self.tables, (file.table, file.found)] if file else self.tables
        signs = {currency_of(table, found["cost"]) for table, found in tables if "cost" in found}
        return max(signs) if len(signs - {""}) == 1 else ""
