"""The presenter of roads."""

from base64 import b64encode
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..core.errors import counted
from ..io.networks.roads.flood_maps.problem import FloodedRoads
from ..roads.problem import Roads
from ..runtime.arrays import Floats, Ints
from ..runtime.geodata import shapely
from ..saa.plan import SampledPlan
from . import wording
from .geometry import PURPLES, MapGeometry, scale_end, widths_for
from .reasons.fates import on_fates
from .reasons.stretches import on_work
from .sampled import LINKS_LISTED, SampledPresenter, chances
from .views import Card, Effect, Shading


class RoadsPresenter(SampledPresenter[Roads]):
    effect = Effect("Survives", "survival_before", "survival_after")
    traits = frozenset({"estimates", "floods", "places", "reasons"})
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
        unit, scale = self.problem.labels.time_unit, 1 / float(self.problem.trips.weight.sum())
        one_unit, axis = f"{unit} off the mean {self._trip}", f"Mean {self._trip} ({unit})"
        return wording.Measure(unit, one_unit, axis, scale=scale)

    def size(self) -> str:
        trips = counted(len(self.problem.trips.weight), self._trip.replace("call", "place"))
        return f"{counted(len(self.problem), self.problem.noun)} · {trips}"

    def meaning(self) -> str:
        intact = self.in_words(float(self.problem.trips.weight @ self.problem.trips.intact))
        when = "in a year's worst flood" if isinstance(self.problem, FloodedRoads) else "in a flood"
        return f"for the mean {self._trip} {when}, penalties included; {intact} when dry"

    def remark(self, plan: SampledPlan) -> str:
        shares = (self.problem.figures(o)["share_cut_off"] for o in (plan.outcome, plan.today))
        now, before = map(wording.percent, shares)
        than = "as today" if now == before else f"down from {before}"
        return f"{now[0].upper()}{now[1:]} of {self._trip}s cut off, {than}."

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
        roads, (time, cut_off) = self.problem, plan.outcome.detail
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
                *on_work(plan, row, self.money),
                *on_fates(roads, row, self._time),
                ("On the usual route of", f"{using} of {self._trip}s"),
            ]
            return replace(card, facts=facts, can_explain=True)
        trips = np.flatnonzero(roads.trips.place == row)
        weight = roads.trips.weight[trips]
        if not weight.any():
            return card
        before, now = (
            np.average(o.detail[:, trips], 1, weight) for o in (plan.today, plan.outcome)
        )
        facts = [
            ("When dry", self._time(np.average(roads.trips.intact[trips], weights=weight))),
            ("Expected in a flood", wording.from_to(self._time(before[0]), self._time(now[0]))),
            ("Chance of being cut off", chances(before[1], now[1])),
            ("Weight", wording.rounded(weight.sum())),
        ]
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
        return self.measure._replace(scale=1.0).in_words(time)

    def _longest_delay(self, plan: SampledPlan) -> float:
        """The delay at which the map's scale ends."""
        delay = float(np.quantile(plan.today.detail[0] - self.problem.trips.intact, 0.9))
        return wording.round_steps(1.3 * delay)[-1] if delay > 1e-9 else 1.0
