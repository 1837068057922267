"""The steps that barrier tables and river maps share on their way to a river."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.cells.units import header_of, one_sign
from ...core.errors import InputError, counted
from ...core.problem import Labels
from ...core.reading.report import Report
from ...core.remedies import change_setting
from ...river.model.river import BarrierActions, River, Streams, in_order
from ...runtime.arrays import Floats, Ints
from ...runtime.memo import cached_property
from ..formats.table import Table
from ..importing import Import, currency_in
from ..naming import study_name
from ..networks.roads.streams import meetings_for_a_river
from ..tables.columns import Found
from ..tables.roles import ROLES_IN
from .actions import all_actions, joined_actions, read_actions
from .barriers import Barriers, read_barriers
from .costs.barrier_costs import Estimates, unpriced, with_estimates
from .costs.estimating import marked, offer_estimates
from .costs.published import Published
from .habitat_units import conversion, convert_findings
from .inventory.corrections import corrected, report_absent, report_doubted
from .inventory.stakes import Drainage, Stakes

FoundTables = list[tuple[Table, Found]]
_CHANCE_OF_AN_EXTREME = 0.25
_EXTREMES = (
    change_setting("Take unscored crossings as impassable", "unknown_other", 0),
    change_setting("Take them as fully passable", "unknown_other", 1),
)


@dataclass
class RiverImport(Import):
    """A river on its way in."""

    tables: FoundTables = field(default_factory=list)
    """The barrier tables."""
    actions_file: tuple[Table, Found] | None = None
    estimates: Estimates | None = None
    mapped: Table | None = None
    """The one among them that was gathered from an extract."""

    @cached_property
    def crossings(self) -> pd.DataFrame:
        """Where roads meet the streams. Roads that were not asked for need not be readable."""
        try:
            return meetings_for_a_river(self)
        except InputError:
            if self.log.settings.barriers_from_roads:
                raise
            return pd.DataFrame()

    @cached_property
    def stakes(self) -> Stakes:
        return Stakes(self.log)

    @property
    def species(self) -> list[str]:
        return list(self.study.species) or ["fish"]

    @property
    def has_costs(self) -> bool:
        return self.actions_file is not None or any("cost" in found for _, found in self.tables)

    def open_actions(self) -> None:
        """Find the last columns, and stop here if any that are needed are missing."""
        if self.study.actions and not self.study.actions_are_for_roads:
            table = self.table(self.study.actions, "actions")
            found = self.columns.find(table, ROLES_IN["actions"])
            for role in [role for role in found if role.startswith("passability_after")]:
                found[role.replace("_after", "", 1)] = found.pop(role)
            self.columns.require(table, found, ("id", "cost", "passability"))
            if len(table.frame):
                self.actions_file = table, found
            else:
                costs = "the barriers' own costs" if self.has_costs else "default, relative costs"
                self.log.note("no_actions", f"{table.name} has no rows, so {costs} are used.")
        self.columns.check_all_used()
        self.log.faults.raise_any()

    def barriers_in(self, table: Table, found: Found, lon_lat: Floats) -> Barriers:
        has_costs = self.actions_file is not None
        return read_barriers(table, found, self.species, lon_lat, self.log, has_costs=has_costs)

    def listed_actions(self, barriers: Barriers, repeated: set[str]) -> BarrierActions | None:
        if self.actions_file is None:
            return None
        return read_actions(self.actions_file, barriers, repeated, self.species, self.stakes)

    def with_defaults(self, barriers: Barriers) -> Barriers:
        """A table's rows, ready for use. One that is no barrier stays, to carry its habitat."""
        barriers = corrected(barriers, self.study.corrections, self.log, on_a_map=False).barriers
        report_absent(barriers, np.ones(len(barriers), bool), self.log)
        is_absent = barriers.absence != ""
        barriers = replace(
            barriers,
            passability=np.where(is_absent[:, None], 1.0, barriers.passability),
            passability_down=np.where(is_absent[:, None], 1.0, barriers.passability_down),
            is_assumed=barriers.is_assumed & ~is_absent,
        )
        barriers = self.filled(barriers)
        self.report_doubts(barriers)
        return barriers

    def filled(self, barriers: Barriers) -> Barriers:
        """The barriers with the stated default wherever a passability is unknown."""
        settings = self.log.settings
        default = np.select(
            [barriers.is_natural, barriers.is_dam],
            [settings.unknown_waterfall, settings.unknown_dam],
            settings.unknown_other,
        )
        up = np.where(np.isnan(barriers.passability), default[:, None], barriers.passability)
        down = np.where(np.isnan(barriers.passability_down), up, barriers.passability_down)
        return replace(barriers, passability=up, passability_down=down)

    def report_doubts(self, barriers: Barriers) -> None:
        """Say which of the river's barriers may be none, and whose passability is assumed."""
        report_doubted(barriers, self.stakes)
        settings, rows = self.log.settings, np.flatnonzero(barriers.is_assumed)
        # A dam or a waterfall seldom lets fish by, and a table with no scores has its own warning.
        is_scored = ~barriers.is_assumed & (barriers.absence == "")
        is_open_question = np.isin(barriers.inventory, barriers.inventory[is_scored])
        is_open_question &= ~barriers.is_dam
        is_open_question &= ~barriers.is_natural
        for row, share in zip(rows.tolist(), barriers.passability[rows].min(axis=1), strict=True):
            message = f"Passability is unknown, and {share:g} is assumed, for {barriers.id[row]}."
            chance, swing = _CHANCE_OF_AN_EXTREME * is_open_question[row], max(share, 1 - share)
            others = () if barriers.is_dam[row] or barriers.is_natural[row] else _EXTREMES
            self.stakes.note("assumed", message, barriers, row, *others, chance=chance, swing=swing)
        if (asked := int(is_open_question[rows].sum())) > 1:
            self.log.sum_up(
                "assumed",
                f"{asked:,} crossings have no passability, though others do. Each is taken to let "
                f"{settings.unknown_other:.0%} of fish pass.",
                *_EXTREMES,
            )
        if len(rows):
            self.log.assume(
                f"Unknown passability ({counted(len(rows), 'barrier')}): {settings.unknown_dam:g} "
                f"for a dam ({', '.join(settings.dam_types)}), {settings.unknown_waterfall:g} for "
                f"a waterfall, {settings.unknown_other:g} otherwise."
            )

    @property
    def currency(self) -> str:
        tables = [*self.tables, *filter(None, [self.actions_file])]
        sign = currency_in(self.study, tables)
        if sign or not self.log.settings.estimate_costs:
            return sign
        # Whether published dollars may join them can rest on a name such as "cost_usd".
        named = {header_of(found["cost"]).currency for _, found in tables if "cost" in found}
        return one_sign(named - {""})

    def actions(self, barriers: Barriers, listed: BarrierActions | None) -> BarrierActions:
        log = self.log
        # In an OptiPass file, which lists its own actions, a barrier without one cannot be fixed.
        is_complete = listed is not None and self.actions_file is None
        missing = 0 if is_complete else int(unpriced(barriers, listed).sum())
        if missing and self.has_costs and not log.settings.estimate_costs:
            listed = self._with_modelled_costs(barriers, listed)
            missing = int(unpriced(barriers, listed).sum())
        if not (missing and log.settings.estimate_costs):
            offer_estimates(log, missing, "barrier")
            if log.settings.estimate_costs:
                log.assume("No cost is missing, so none is estimated.")
            return all_actions(barriers, listed, has_costs=self.has_costs, log=log)
        priced, self.estimates = self._estimated(barriers, listed)
        is_listed = np.isin(np.arange(len(barriers)), listed.site if listed is not None else [])
        overruled = replace(barriers, cost=np.where(is_listed, barriers.cost, np.nan))
        return all_actions(overruled, priced, has_costs=True, log=log)

    def _estimated(
        self, barriers: Barriers, listed: BarrierActions | None
    ) -> tuple[BarrierActions, Estimates]:
        given = np.r_[barriers.cost, listed.cost if listed is not None else []]
        published = Published(self.log, self.currency, self.has_costs and bool((given > 0).any()))
        sources = [table.profile.name if table.profile else "" for table, _ in self.tables]
        return with_estimates(barriers, listed, sources, published)

    def _with_modelled_costs(
        self, barriers: Barriers, listed: BarrierActions | None
    ) -> BarrierActions | None:
        """No file can price a modelled crossing, so its cost is estimated unasked."""
        if not (barriers.is_modelled & unpriced(barriers, listed)).any():
            return listed
        only_those = replace(barriers, protection=np.where(barriers.is_modelled, "", "listed"))
        try:
            self.estimates = self._estimated(only_those, listed)[1]
        except InputError:
            self.log.note(
                "modelled_costs",
                "The modelled crossings block fish but cannot be fixed: too few costs are known "
                "to price them from. What does a culvert cost, in this study's money?",
                change_setting("Give that cost", "culvert_cost"),
                share=0.5,
            )
            return listed
        ours = self.estimates.actions
        if listed is None:
            return ours
        is_replaced = np.isin(listed.site, ours.site) & np.isnan(listed.cost)
        return joined_actions([listed.take(~is_replaced), ours])

    def river(
        self,
        barriers: Barriers,
        actions: BarrierActions,
        downstream: Ints,
        habitat: Floats,
        *,
        habitat_in: float,
        habitat_unit: str = "",
        streams: Streams | None = None,
        drainage: Drainage | None = None,
        lengths: dict[str, Any] | None = None,
    ) -> River:
        study, log, estimates = self.study, self.log, self.estimates
        sites = pd.DataFrame({"id": barriers.id, "name": barriers.name, "type": barriers.type})
        sites[["lon", "lat"]] = barriers.lon_lat
        sites["is_dam"] = barriers.is_dam
        sites["is_natural"] = barriers.is_natural
        if barriers.is_modelled.any():
            sites["is_modelled"] = barriers.is_modelled
        sites["passability_assumed"] = barriers.is_assumed
        sites["cost_assumed"] = np.isin(np.arange(len(sites)), actions.site) & (not self.has_costs)
        estimated: frozenset[tuple[str, str]] = frozenset()
        if estimates:
            site, names = estimates.actions.site, estimates.actions.name
            sites = marked(sites, site, estimates.spread)
            estimated = frozenset(zip(barriers.id[site], names, strict=True))
        factor, habitat_unit = conversion(habitat_unit, log)
        labels = Labels(
            name=study.name
            or study_name((study.rivers or study.barriers[0]).path, "River study", streams),
            habitat_unit=habitat_unit,
            currency=self.currency or (estimates.currency if estimates else ""),
            relative_costs=not (self.has_costs or estimates),
            synthetic=study.synthetic,
            length_unit=study.settings.length_unit,
        )
        river = in_order(
            River(
                downstream=downstream,
                habitat=habitat,
                passability=barriers.passability,
                passability_down=barriers.passability_down,
                actions=actions,
                sites=sites.assign(**lengths or {}),
                user_columns=barriers.user_columns,
                species=tuple(self.species),
                weights=np.array(list(study.species.values()) or [1.0]),
                streams=streams,
                labels=labels,
                estimated=estimated,
            )
        )
        self.stakes.weigh(river, drainage)
        convert_findings(log, factor)
        self.columns.record()
        if study.synthetic:
            log.say_synthetic("river")
        report = Report(
            log.weighed(habitat_in * factor),
            habitat_in * factor,
            float(habitat.sum()) * factor,
            stake_unit=labels.habitat_unit,
        )
        return replace(river, habitat=river.habitat * factor, report=report)
