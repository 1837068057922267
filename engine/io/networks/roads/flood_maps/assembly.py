"""A road problem under its flood maps: their floods, and the stretches that can be raised."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from .....core.errors import InputError, counted
from .....core.problem import Actions, Labels
from .....core.project_table import beside
from .....core.remedies import add_file
from .....roads.network import Floods, Risks
from .....roads.problem import Roads
from .....runtime.arrays import Flags, Floats, Ints, Texts
from .....runtime.geodata import shapely
from ....river.costs.estimating import rounded
from ...assembly import NetworkImport, Sheet, numbered, points_frame, with_distinct_ids
from ..demand.outages import facility_points, under_water
from ..floods import nested_chances
from ..hazards import Hazards
from ..links.network import RoadLines
from ..snapping import ONE_STRUCTURE
from ..stakes import Stakes
from .disruption import say_how, time_lost_per_metre
from .ends import Ends
from .exposure import Exposure
from .prices import Rates, heights, say_how_priced, say_placeholders
from .problem import RAISE, STRETCH, FloodedRoads
from .sampling import Chainage, Pieces
from .sections import project_of, sections_of
from .stretches import crossing_of, paid_once, road_names, roads_of, stretch_of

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
    ids: Texts
    """Of all sites, the crossings first."""
    former_ids: dict[str, dict[int, float]]

    @property
    def sites(self) -> int:
        return len(self.ids)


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
        exposure = Exposure(job, self.sheet, self.roads, chainage, stakes, facility_points(dry))
        pieces, extents = exposure.read(self.hazards)
        dry = replace(dry, facilities=under_water(dry, np.array(exposure.at_points), job.log))
        stakes.weigh(dry.links, list(dry.hubs), dry.trips)
        names = road_names(self.sheet)[self.roads.row]
        ends = Ends(self.roads, chainage, roads_of(self.roads, self.sheet), names)
        wet = self._wet(pieces, ends)
        points, rows = self._stretch_points(wet, chainage)
        cost, sites = self._priced(wet, points)
        actions, works = self._offered(wet, cost, ends)
        (risks, floods), (lines, line_site) = self._floods(wet), ends.runs(wet.pieces, wet.site)
        job.counts["Flooded stretches"] = len(points)
        self._say_what_is_not_used(wet)
        shown = [dry.map_points[: len(dry)], points, dry.map_points[len(dry) :]]
        changes: dict[str, Any] = job.finished() | {
            "actions": actions,
            "closed_metres": np.array([self._by_site(wet, np.isinf(each)) for each in wet.lost]),
            "former_ids": wet.former_ids,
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
            wet_lines=lines,
            wet_line_site=line_site,
            works=works,
        )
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

    def _wet(self, pieces: Pieces, ends: Ends) -> _Wet:
        say_how(self.job.log)
        chainage, road, crossings = ends.chainage, ends.road, len(self.dry)
        pieces = Pieces._make(column[..., self._lost(pieces)[-1] > 0] for column in pieces)
        size = self.job.log.settings.project_length * bool(len(pieces.link))
        if size:
            links = np.flatnonzero(np.isin(road, road[pieces.link]))
            sections = sections_of(chainage, links, road, ends.name, max(size, ONE_STRUCTURE))
            pieces = sections.cut(pieces)
        stretch = stretch_of(pieces, chainage, road)
        site = crossing_of(pieces, stretch, chainage, self.hazards, self.dry.risks.site)
        is_free = site < 0
        free = Pieces._make(column[..., is_free] for column in pieces)
        ids = np.array([f"stretch-{n + 1}" for n in pd.factorize(stretch[is_free])[0]], object)
        former = []
        if size and is_free.any():
            section = sections.of(free)
            former = [ids, sections.ids[section]]
            ids = sections.ids[project_of(free, section, chainage, road, size)]
        number, distinct = pd.factorize(ids)
        site[is_free] = crossings + number
        ids = numbered(np.r_[self.dry.ids, distinct])
        covered: dict[str, dict[int, float]] = {}
        for keys in former:
            metres = pd.Series(free.metres).groupby([keys, site[is_free]]).sum()
            shares = (metres / metres.groupby(level=1).transform("sum")).round(9)
            for key, row, share in shares.reset_index().to_numpy(object):
                covered.setdefault(key, {})[row] = share
        for key in ids:
            covered.pop(key, None)
        return _Wet(pieces, self._lost(pieces) * pieces.metres, site, ids, covered)

    def _lost(self, pieces: Pieces) -> Floats:
        pace = self.dry.links.time / shapely.length(self.roads.lines).clip(1e-9)
        return time_lost_per_metre(pieces.depth, pace[pieces.link], self.job.log.settings)

    def _stretch_points(self, wet: _Wet, chainage: Chainage) -> tuple[pd.DataFrame, Ints]:
        """The point halfway along each stretch's wet length, and the roads' row there."""
        pieces, order = wet.pieces, np.argsort(wet.site, kind="stable")
        order = order[wet.site[order] >= len(self.dry)]
        reached = np.cumsum(pieces.metres[order])
        lengths = np.bincount(wet.site[order] - len(self.dry), pieces.metres[order])
        halfway = np.cumsum(lengths) - lengths / 2
        at = np.searchsorted(reached, halfway)
        xy = chainage.points(pieces.stop[order[at]] - (reached[at] - halfway))
        ids = wet.ids[len(self.dry) :]
        rows = self.roads.row[pieces.link[order[at]]]
        names = road_names(self.sheet)[rows]
        return points_frame(ids, names, "stretch", self.roads.lon_lat(xy)), rows

    def _by_site(self, wet: _Wet, per_metre: Floats | Flags | float) -> Floats:
        row = self.roads.row[wet.pieces.link]
        first_row, way = self.sheet.table.frame.index.to_numpy()[row], self.direction[row]
        return paid_once(wet.pieces.metres * per_metre, wet.site, first_row, way, wet.sites)

    def _greatest(self, wet: _Wet, by_piece: Floats | Flags) -> Floats:
        greatest = np.zeros(wet.sites)
        np.maximum.at(greatest, wet.site, by_piece)
        return greatest

    def _priced(self, wet: _Wet, points: pd.DataFrame) -> tuple[Floats, pd.DataFrame]:
        """The cost of clearing each flood from each site, or NaN where that is not offered.

        A crossing with no cost column is raised like a stretch, so that all is in one money.
        """
        old, log = self.dry.sites, self.job.log
        rates = Rates._make(each[self.roads.row[wet.pieces.link]] for each in Rates.of(self.sheet))
        was_estimated = np.zeros(wet.sites, bool)
        was_estimated[: len(old)] = old.get("cost_estimated", False)
        by_length = np.r_[old["cost_assumed"], np.ones(len(points))].astype(bool) & ~was_estimated
        is_guess = by_length & (self._by_site(wet, rates.is_placeholder) > 0)
        cost = np.empty((len(wet.lost), wet.sites))
        for flood, height in enumerate(heights(wet.pieces.depth, log.settings)):
            is_wet = wet.lost[flood] > 0
            price = self._by_site(wet, is_wet * (rates.by_length + rates.by_height * height))
            price = (price + self._greatest(wet, rates.fixed)).round()
            price[is_guess] = rounded(price[is_guess])
            cost[flood] = np.where(self._by_site(wet, is_wet) > 0, price, np.nan)
        cost[-1] = np.where(
            by_length, cost[-1], np.r_[self.dry.site_costs(), np.zeros(len(points))]
        )
        cost[:-1][cost[:-1] >= cost[1:]] = np.nan
        cost[:-1, : len(old) if log.settings.raise_to == "each" else None] = np.nan
        sites = pd.concat(
            [old, points.drop(columns="kind").assign(type=STRETCH)], ignore_index=True
        )
        sites = sites.assign(survival_assumed=False, cost_assumed=is_guess | was_estimated)
        say_how_priced(log, rates, wet.pieces.depth)
        if is_guess.any():
            spread = np.where(is_guess, _SPREAD, sites.get("cost_spread", np.nan))
            sites = sites.assign(cost_estimated=sites["cost_assumed"], cost_spread=spread)
            say_placeholders(log, int(is_guess.sum()))
        elif "cost_estimated" in sites:
            sites["cost_estimated"] = was_estimated
        return cost, sites

    def _offered(self, wet: _Wet, cost: Floats, ends: Ends) -> tuple[Actions, pd.DataFrame]:
        """The actions, and `FloodedRoads.works`."""
        settings, (unit, size) = self.job.log.settings, self._unit
        periods = [source.years for source in self.job.study.flood_maps]
        is_choice = settings.raise_to == "each" and len(periods) > 1
        verbs = [f"{RAISE} to {years:g}-year" if is_choice else RAISE for years in periods]
        site, flood = np.nonzero(~np.isnan(cost.T))
        name = np.where(site < len(self.dry), self.dry.action_name, np.array(verbs, object)[flood])
        parts = []
        for at, height in enumerate(heights(wet.pieces.depth, settings)):
            is_wet = wet.lost[at] > 0
            part = ends.of(Pieces._make(each[..., is_wet] for each in wet.pieces), wet.site[is_wet])
            length, height = self._by_site(wet, is_wet), self._greatest(wet, is_wet * height)
            part[f"raised_length_{unit}"] = (length[part.index] / size).round(1)
            part[f"raised_height_{unit}"] = (height[part.index] / size).round(2)
            is_unknown = self._greatest(wet, np.isinf(wet.pieces.depth[at])) > 0
            part["height_assumed"] = is_unknown[part.index]
            parts.append(part.assign(years=periods[at], flood=at).reset_index(names="site"))
        offers = pd.DataFrame({"site": site, "flood": flood, "name": name})
        whole = parts[-1].drop(columns=["years", *parts[-1].filter(like="raised_")]).assign(name="")
        works = pd.concat([pd.concat(parts).merge(offers), whole]).drop(columns="flood")
        return Actions(site, name, cost[flood, site]), works.set_index(["site", "name"])

    @property
    def _unit(self) -> tuple[str, float]:
        return ("ft", _FOOT) if self.job.log.settings.units == "miles" else ("m", 1.0)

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
        unit, size = self._unit
        columns = {f"flooded_length_{unit}": (self._by_site(wet, 1.0) / size).round(1)}
        for source, depth in zip(self.job.study.flood_maps, wet.pieces.depth, strict=True):
            deepest = self._greatest(wet, depth)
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
