"""A road problem under its flood maps: their floods, and the stretches that can be raised."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from .....core.errors import InputError, counted
from .....core.problem import Labels
from .....core.project_table import beside
from .....core.remedies import add_file, change_setting
from .....roads.network import Floods, Risks
from .....roads.problem import Roads
from .....runtime.arrays import Flags, Floats, Ints
from .....runtime.geodata import shapely
from .....saa.problem import actions_at_sites
from ....river.costs.estimating import rounded
from ...assembly import NetworkImport, Sheet, numbered, points_frame, with_distinct_ids
from ..floods import nested_chances
from ..hazards import Hazards
from ..links.network import RoadLines
from ..stakes import Stakes
from .disruption import say_how, time_lost_per_metre
from .exposure import Exposure
from .problem import STRETCH, FloodedRoads
from .sampling import Chainage, Pieces
from .stretches import (
    crossing_of,
    paid_once,
    placeholder,
    rates_of,
    road_names,
    runs_of,
    stretch_of,
)

_SPREAD = 1.0
"""Of the logarithm of a cost that rests on the placeholder."""
_FOOT = 0.3048


@dataclass(frozen=True)
class _Wet:
    """The pieces that some flood closes or slows."""

    pieces: Pieces
    lost: Floats
    """Time, by flood and piece."""
    site: Ints
    sites: int
    """How many there are, with the crossings."""


@dataclass
class Flooding:
    """Puts flood maps on `dry`, which has only its crossings, and a risk for each hazard."""

    job: NetworkImport
    sheet: Sheet
    roads: RoadLines
    direction: Floats
    hazards: Hazards
    dry: Roads

    def problem(self) -> FloodedRoads:
        job, dry, stakes = self.job, self.dry, Stakes(self.job.log)
        chainage = self._chainage()
        pieces, extents = Exposure(job, self.sheet, self.roads, chainage, stakes).read(self.hazards)
        stakes.weigh(dry.links, list(dry.hubs), dry.trips)
        wet = self._wet(pieces, chainage)
        points, rows = self._stretch_points(wet, chainage)
        cost, sites = self._priced(wet, points)
        (risks, floods), (run, start, stop) = self._floods(wet), runs_of(wet.pieces)
        job.counts["Flooded stretches"] = len(points)
        self._say_what_is_not_used(wet)
        shown = [dry.map_points[: len(dry)], points, dry.map_points[len(dry) :]]
        changes: dict[str, Any] = job.finished() | {
            "actions": actions_at_sites(cost, dry.action_name),
            "sites": sites,
            "user_columns": self._columns(wet, rows),
            "risks": risks,
            "floods": floods,
            "trips": dry.trips._replace(place=dry.trips.place + len(points)),
            "map_points": with_distinct_ids(shown),
        }
        changes["labels"] = self._in_money(changes["labels"], sites)
        flooded = FloodedRoads(
            **{each.name: getattr(dry, each.name) for each in fields(Roads)} | changes,
            extents=extents,
            wet_lines=shapely.transform(chainage.lines(start, stop), self.roads.lon_lat),
            wet_line_site=wet.site[np.unique(run, return_index=True)[1]],
        ).with_actions_named()
        actions = flooded.actions
        is_ours = sites["cost_assumed"].to_numpy(bool)[actions.site]
        estimated = zip(flooded.ids[actions.site[is_ours]], actions.name[is_ours], strict=True)
        return replace(flooded, estimated=frozenset(estimated))

    def _chainage(self) -> Chainage:
        if self.dry.floods is not None:
            raise InputError(
                "Give flood maps or a table of floods, not both: each sets the floods."
            )
        if self.roads.plane is None:
            raise InputError(
                "Flood maps need roads that have a place on Earth.",
                add_file("Give the nodes' longitudes and latitudes", "nodes"),
            )
        if self.sheet.table.geometry is None:
            message = "The roads have no lines, so depths are read straight from node to node."
            self.job.log.note("flood_cover", message)
        return Chainage.of(self.roads.lines, self.roads.plane)

    def _wet(self, pieces: Pieces, chainage: Chainage) -> _Wet:
        say_how(self.job.log)
        pace = self.dry.links.time / shapely.length(self.roads.lines).clip(1e-9)
        lost = time_lost_per_metre(pieces.depth, pace[pieces.link], self.job.log.settings)
        is_wet = lost[-1] > 0
        pieces = Pieces._make(column[..., is_wet] for column in pieces)
        stretch = stretch_of(pieces, chainage, self.roads, self.sheet)
        site = crossing_of(pieces, stretch, chainage, self.hazards, self.dry.risks.site)
        number, distinct = pd.factorize(stretch[site < 0])
        site[site < 0] = len(self.dry) + number
        return _Wet(pieces, lost[:, is_wet] * pieces.metres, site, len(self.dry) + len(distinct))

    def _stretch_points(self, wet: _Wet, chainage: Chainage) -> tuple[pd.DataFrame, Ints]:
        """The point halfway along each stretch's wet length, and the roads' row there."""
        pieces, order = wet.pieces, np.argsort(wet.site, kind="stable")
        order = order[wet.site[order] >= len(self.dry)]
        reached = np.cumsum(pieces.metres[order])
        lengths = np.bincount(wet.site[order] - len(self.dry), pieces.metres[order])
        halfway = np.cumsum(lengths) - lengths / 2
        at = np.searchsorted(reached, halfway)
        xy = chainage.points(pieces.stop[order[at]] - (reached[at] - halfway))
        ids = np.array([f"stretch-{n + 1}" for n in range(len(at))], object)
        ids = numbered(np.r_[self.dry.ids, ids])[len(self.dry) :]
        rows = self.roads.row[pieces.link[order[at]]]
        names = road_names(self.sheet)[rows]
        return points_frame(ids, names, "stretch", self.roads.lon_lat(xy)), rows

    def _by_site(self, wet: _Wet, per_metre: Floats | Flags | float) -> Floats:
        row = self.roads.row[wet.pieces.link]
        first_row, way = self.sheet.table.frame.index.to_numpy()[row], self.direction[row]
        return paid_once(wet.pieces.metres * per_metre, wet.site, first_row, way, wet.sites)

    def _priced(self, wet: _Wet, points: pd.DataFrame) -> tuple[Floats, pd.DataFrame]:
        """A crossing with no cost column is raised like a stretch, so that all is in one money."""
        old, log = self.dry.sites, self.job.log
        rate, is_ours = (each[self.roads.row[wet.pieces.link]] for each in rates_of(self.sheet))
        was_estimated = np.zeros(wet.sites, bool)
        was_estimated[: len(old)] = old.get("cost_estimated", False)
        by_length = np.r_[old["cost_assumed"], np.ones(len(points))].astype(bool) & ~was_estimated
        raising = np.where(self._by_site(wet, 1.0) > 0, self._by_site(wet, rate).round(), np.nan)
        cost = np.r_[self.dry.site_costs(), np.zeros(len(points))]
        is_guess = by_length & (self._by_site(wet, is_ours) > 0)
        raising[is_guess] = rounded(raising[is_guess])
        sites = pd.concat(
            [old, points.drop(columns="kind").assign(type=STRETCH)], ignore_index=True
        )
        sites = sites.assign(survival_assumed=False, cost_assumed=is_guess | was_estimated)
        log.assume(
            "A stretch, or a crossing with no cost column, costs its length that any flood closes "
            "or slows, times the cost of raising a metre. Once raised, it is clear of every flood."
        )
        if is_guess.any():
            spread = np.where(is_guess, _SPREAD, sites.get("cost_spread", np.nan))
            sites = sites.assign(cost_estimated=sites["cost_assumed"], cost_spread=spread)
            money = "" if log.settings.dollar_rate else " US dollars"
            log.note(
                "raise_cost",
                f"The costs of {counted(is_guess.sum(), 'site')} are estimates, from a placeholder "
                f"of {placeholder(self.sheet):,.0f}{money} for each metre raised.",
                change_setting("Give your own cost for a metre", "raise_cost"),
            )
        elif "cost_estimated" in sites:
            sites["cost_estimated"] = was_estimated
        return np.where(by_length, raising, cost), sites

    def _in_money(self, labels: Labels, sites: pd.DataFrame) -> Labels:
        sheet, settings = self.sheet, self.job.log.settings
        sign = labels.currency or settings.currency
        if not sign and "raise_cost" in sheet:
            sign = sheet.table.column(sheet.found["raise_cost"]).currency
        if not sign and labels.relative_costs and not settings.dollar_rate:
            sign = "$" * bool(sites["cost_assumed"].any())
        return replace(labels, currency=sign, relative_costs=False)

    def _floods(self, wet: _Wet) -> tuple[Risks, Floods]:
        """A risk for each site on each link, even where a crossing stays dry."""
        given = np.c_[self.dry.risks.link, self.dry.risks.site]
        pairs, risk = np.unique(
            np.r_[np.c_[wet.pieces.link, wet.site], given], axis=0, return_inverse=True
        )
        risk, count = risk.ravel()[: len(wet.site)], len(pairs)
        lost = np.array([*(np.bincount(risk, each, count) for each in wet.lost), np.zeros(count)])
        periods = np.array([source.years for source in self.job.study.flood_maps])
        chance = np.r_[nested_chances(periods, self.job.log), 1 - 1 / periods[0]]
        if periods[0] > 1:
            self.job.log.assume(f"Floods commoner than once in {periods[0]:g} years do no harm.")
        link, site = pairs.T.copy()
        nothing = np.zeros(count)
        risks = Risks(link, site, site, chance @ (lost == 0), nothing, nothing, np.ones(count))
        return risks, Floods(chance[chance > 0], lost[chance > 0])

    def _columns(self, wet: _Wet, rows: Ints) -> pd.DataFrame:
        """Each site's wet length and greatest depths, then the crossing's or road's own columns."""
        unit, size = ("ft", _FOOT) if self.job.log.settings.units == "miles" else ("m", 1.0)
        columns = {f"flooded_length_{unit}": (self._by_site(wet, 1.0) / size).round(1)}
        for source, depth in zip(self.job.study.flood_maps, wet.pieces.depth, strict=True):
            deepest = np.zeros(wet.sites)
            np.maximum.at(deepest, wet.site, depth)
            deepest[np.isinf(deepest)] = np.nan  # A zone that gives no depth leaves it blank.
            columns[f"depth_{source.years:g}yr_{unit}"] = (deepest / size).round(2)
        parts = [self.dry.user_columns, self.sheet.own_columns().iloc[rows]]
        own = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        own.columns = beside(list(columns), list(own.columns))
        return pd.concat([pd.DataFrame(columns), own], axis=1)

    def _say_what_is_not_used(self, wet: _Wet) -> None:
        log, hazards = self.job.log, self.hazards
        if not len(wet.site):
            log.note(
                "dry_floods",
                "No flood map closes or slows any road, so all figures are for dry roads.",
            )
        if (hazards["survival"].notna() | hazards["delay"].notna()).any():
            log.note(
                "flood_tables",
                "The flood maps alone say what fails, so the survivals, delays and depths in the "
                "tables are not used.",
            )
        if "cost" in self.sheet and (wet.site >= len(self.dry)).any():
            log.note(
                "raise_column",
                f'"{self.sheet.found["cost"]}" in {self.sheet.table.name} does not price the '
                "flooded stretches. For that, name a column raise_cost, with the cost of a metre.",
            )
        if dry := len(self.dry) - len(np.unique(wet.site[wet.site < len(self.dry)])):
            log.assume(
                f"Reinforcing gains nothing at {counted(dry, 'crossing')}: each stays dry, or lies "
                "in a longer stretch that must be raised whole."
            )
