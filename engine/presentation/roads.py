"""The presenter of roads."""

from base64 import b64encode
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..core.problem import NOTHING
from ..io.networks.roads.flood_maps.problem import FloodedRoads
from ..roads.problem import Roads
from ..runtime.arrays import Floats, Ints
from ..runtime.geodata import shapely
from ..saa.plan import SampledPlan
from . import wording
from .geometry import PURPLES, MapGeometry, scale_end, widths_for
from .reasons import floods
from .reasons.fates import on_fates
from .reasons.stretches import on_work
from .sampled import LINKS_LISTED, SampledPresenter, chances
from .views import Card, Effect, FloodTable, Headline, Shading


class RoadsPresenter(SampledPresenter[Roads]):
    effect = Effect("Survives", "survival_before", "survival_after")
    traits = frozenset({"estimates", "floods", "places", "reasons", "standard"})
    arrow_key = "One-way"
    own_meanings: ClassVar[dict[str, str]] = {
        "survival_before": "The chance that it comes through a flood intact today.",
        "survival_after": "The same chance once the plan's action is done.",
        "trips_using": "The weight of the trips whose usual route crosses it.",
    }

    @property
    def _trip(self) -> str:
        return "call" if self.problem.has_calls else "trip"

    @property
    def measure(self) -> wording.Measure:
        if (within := self.problem.within) is None:
            return self._mean_time
        one, many = self.problem.counted_as
        axis = f"{many.capitalize()} within {within:g} min"
        return wording.Measure(many, f"{one} more served in time", axis)

    @property
    def _mean_time(self) -> wording.Measure:
        unit, scale = self.problem.labels.time_unit, 1 / float(self.problem.trips.weight.sum())
        one_unit, axis = f"{unit} off the mean {self._trip}", f"Mean {self._trip} ({unit})"
        return wording.Measure(unit, one_unit, axis, scale=scale)

    def size(self) -> str:
        trips = counted(len(self.problem.trips.weight), self._trip.replace("call", "place"))
        return f"{counted(len(self.problem), self.problem.noun)} · {trips}"

    def meaning(self) -> str:
        roads = self.problem
        intact = self._mean_time.in_words(float(roads.trips.weight @ roads.trips.intact))
        when = "in a year's worst flood" if isinstance(roads, FloodedRoads) else "in a flood"
        if roads.within is not None:
            leg = ", not counting the way to hospital" * (roads.has_calls and len(roads.hubs) > 1)
            return f"{floods.standard_in_words(roads)} {when}, on average{leg}"
        return f"for the mean {self._trip} {when}, penalties included; {intact} when dry"

    def remark(self, plan: SampledPlan) -> str:
        """An average over floods and dry years would hide what the lead says of one flood."""
        roads, shares = self.problem, {}
        if roads.within is not None:
            shares["share_in_time"] = floods.standard_in_words(roads), "up"
        if not roads.flood_names:
            shares["share_cut_off"] = "cut off", "down"
        means, lines = [roads.means(each, plan.seed) for each in (plan.chosen, NOTHING)], []
        for key, (what, way) in shares.items():
            now, before = (wording.percent(each[key]) for each in means)
            than = "as today" if now == before else f"{way} from {before}"
            lines.append(f"{now[0].upper()}{now[1:]} of {self._trip}s {what}, {than}.")
        return " ".join(lines)

    def headline(self, plan: SampledPlan) -> Headline:
        words = super().headline(plan)
        if not self.problem.flood_names:
            return words
        lead, gain, note = floods.lead_of(self.problem, plan.chosen)
        return words._replace(lead=lead, lead_gain=gain, lead_note=note)

    def each_flood(self, plan: SampledPlan) -> FloodTable | None:
        return floods.table_of(self.problem, plan.chosen) if self.problem.flood_names else None

    def settings(self, plan: SampledPlan) -> list[tuple[str, Any]]:
        within = self.problem.within
        return [*[("Response time (min)", within)] * (within is not None), *super().settings(plan)]

    def _times(self, plan: SampledPlan, *, today: bool = False) -> Floats:
        """By trip, whatever plans are valued by: the mean time, and the chance of being cut off."""
        return self.problem.timed.outcome(NOTHING if today else plan.chosen, plan.seed).detail

    def geometry(self) -> MapGeometry:
        """After the points, a row for each link."""
        roads, links = self.problem, self.problem.links
        return MapGeometry(
            "schematic" if roads.is_schematic else "lines",
            roads.map_points,
            links.lines,
            len(roads.map_points) + np.arange(len(links.time)),
            np.where(roads.traffic > 0, np.maximum(widths_for(roads.traffic), 1), 0),
            links.name,
            PURPLES,
            "Schematic: the nodes have no coordinate system" * roads.is_schematic,
        )

    def shading(self, plan: SampledPlan) -> Shading:
        end = self._time(self._longest_delay(plan))
        title = f"Roads: expected delay of the {self._trip}s on them"
        return Shading(f"{title}\nPlaces: chance of being cut off", "0", f"{end} · 100%")

    def change_from(
        self, nothing: SampledPlan, plan: SampledPlan, year: int | None
    ) -> tuple[Floats, Shading]:
        saved = self._burdens(nothing) - self._burdens(plan)
        end, title = scale_end(saved), f"Roads: delay saved for the {self._trip}s on them"
        high = f"{self._time(end * self._longest_delay(plan))} · {100 * end:.0f} points"
        title += "\nPlaces: fall in the chance of being cut off"
        return saved / end, Shading(title, "0", high)

    def line_directions(self, geometry: MapGeometry) -> Ints:
        """A link's line may be drawn from either end. A node is where most of its links end."""
        links = self.problem.links
        tips = [
            shapely.get_coordinates(shapely.get_point(links.lines, at)).round(6) for at in (0, -1)
        ]
        pairs = np.vstack([np.c_[nodes, tip] for nodes in links.ends.T for tip in tips])
        votes = (
            pd.DataFrame(pairs).groupby([0, 1, 2])[0].transform("size").to_numpy().reshape(4, -1)
        )
        return np.sign(votes[0] + votes[3] - votes[1] - votes[2]) * ~links.two_way

    def floods(self) -> dict[str, Any]:
        if not isinstance(roads := self.problem, FloodedRoads):
            return super().floods()
        lines = (shapely.get_coordinates(line).round(6).tolist() for line in roads.wet_lines)
        return {
            "floods": [
                e._asdict() | {"pixels": b64encode(e.pixels).decode()} for e in roads.extents
            ],
            "lines": list(zip(roads.wet_line_site.tolist(), lines, strict=True)),
        }

    def shades(self, plan: SampledPlan, year: int | None = None) -> Floats:
        return np.clip(self._burdens(plan), 0, 1)

    def _burdens(self, plan: SampledPlan) -> Floats:
        """As `shades`, but a delay may run past the end of the scale."""
        roads, (time, cut_off) = self.problem, self._times(plan)
        trips, (trip, link), rows = roads.trips, roads.routes.T, len(roads.map_points)
        delay = trips.weight * (time - trips.intact) / self._longest_delay(plan)
        with np.errstate(invalid="ignore"):
            links = np.bincount(link, delay[trip], len(roads.traffic)) / roads.traffic
            weighted = np.bincount(trips.place, trips.weight * cut_off, rows)
            places = weighted / np.bincount(trips.place, trips.weight, rows)
        return np.r_[np.nan_to_num(places), links]

    def with_facts(self, card: Card, plan: SampledPlan, geometry: MapGeometry, row: int) -> Card:
        roads = self.problem
        if row < len(roads):
            using = wording.percent(roads.site_traffic[row] / roads.trips.weight.sum())
            facts = [
                *on_work(plan, row),
                *on_fates(roads, row, self._time),
                *floods.cut_off_without(roads, plan.chosen, row),
                ("On the usual route of", f"{using} of {self._trip}s"),
            ]
            return replace(card, facts=facts, can_explain=True)
        trips = np.flatnonzero(roads.trips.place == row)
        weight = roads.trips.weight[trips]
        if not weight.any():
            return card
        before, now = (
            np.average(self._times(plan, today=today)[:, trips], 1, weight)
            for today in (True, False)
        )
        facts = [
            ("When dry", self._time(np.average(roads.trips.intact[trips], weights=weight))),
            ("Expected in a flood", wording.from_to(self._time(before[0]), self._time(now[0]))),
            ("Chance of being cut off", chances(before[1], now[1])),
            ("Weight", wording.rounded(weight.sum())),
        ]
        if roads.within is not None:
            late = (
                np.average(o.detail[1, trips], None, weight) for o in (plan.today, plan.outcome)
            )
            in_time = chances(*(max(1 - float(share), 0) for share in late))
            facts.insert(-1, (f"Chance of being served within {roads.within:g} min", in_time))
        links = np.unique(roads.routes[np.isin(roads.routes[:, 0], trips), 1])
        return self._with_route(replace(card, facts=facts), plan, links)

    def _with_route(self, card: Card, plan: SampledPlan, links: Ints) -> Card:
        """Adds a place's usual route and the crossings on it, the weakest that are left first."""
        roads, is_chosen = self.problem, plan.chosen_sites
        sites, survival = (
            np.unique(roads.risks.site[np.isin(roads.risks.link, links)]),
            roads.survival[0],
        )
        sites = sites[survival[sites] < 1]
        sites = sites[np.lexsort((survival[sites], is_chosen[sites]))]
        remarks = [
            " in the plan" if is_chosen[s] else f" survives {survival[s]:.0%}" for s in sites
        ]
        return replace(
            card,
            route=roads.links.lines[links],
            remark="" if len(sites) else "Nothing on its usual route can fail.",
            links_title="Its usual route (outlined) depends on",
            links=self.links(sites, remarks, LINKS_LISTED),
        )

    def _time(self, time: float) -> str:
        return self._mean_time._replace(scale=1.0).in_words(time)

    def _longest_delay(self, plan: SampledPlan) -> float:
        """The delay at which the map's scale ends."""
        times = self._times(plan, today=True)[0]
        delay = float(np.quantile(times - self.problem.trips.intact, 0.9))
        return wording.round_steps(1.3 * delay)[-1] if delay > 1e-9 else 1.0
