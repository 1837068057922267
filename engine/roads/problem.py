"""The road problem: which crossings to reinforce so that trips stay quick in a flood (§6.6.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, ClassVar, Self, cast

import numpy as np
import pandas as pd

from ..core.cells.units import unit_named
from ..core.errors import InputError
from ..core.problem import NOTHING, Objective, actions_at
from ..core.rules.question import Found, Question
from ..core.schema import shown
from ..runtime.arrays import Flags, Floats, Ints
from ..runtime.memo import Memo, cached_property
from ..saa.greedy import Greedy
from ..saa.problem import SampledProblem, content_of
from ..saa.scenarios import Choices, Outcome, Sample
from . import scenarios
from .benefit_cost import Appraisal, BenefitCost, appraised, obstacle
from .each_flood import InFloods, NamedFlood
from .facilities import Facilities
from .fates import Fates
from .network import Floods, Hub, Links, Risks, Trips
from .proof.proving import proved
from .proof.reconnecting import route_by_route
from .rivals import RivalGreedy
from .routes import usual_routes
from .search_graph import SearchGraph, search_graph_of

_HELD_OUT_SIZE = 5_000_000
_FEW_SWITCHES, _MOST_ARCS_FOR_ROUTES = 16, 500_000
_TRAVEL = Objective("travel", sign=-1)
_ON_THE_DOT = 1 + 1e-9
"""A trip that takes just the standard's time is in time, however its links' times were rounded."""


@dataclass(frozen=True, kw_only=True)
class Standard(Objective):
    """The expected weight of the trips that are in time. For a call, only its first leg counts."""

    within: float
    """In minutes."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Roads(SampledProblem):
    """Roads that can fail, and the trips on them (chapter 6). Get them from `read_roads`.

    A plan's value is the sum of weight × expected time over the trips, so less is better. Under
    a response-time standard it is the expected weight of those in time, so more is better.
    """

    links: Links
    risks: Risks
    floods: Floods | None
    hubs: tuple[Hub, ...]
    trips: Trips
    has_calls: bool
    """Whether the trips are calls for help, rather than pairs of places."""
    map_points: pd.DataFrame
    """For the map: the sites, then the places. Columns id, name, kind, lon, lat."""
    is_schematic: bool
    fates: Fates | None = None
    """Where a table gives delays or actions, these take the place of the chances in `risks`."""

    flood_names: tuple[NamedFlood, ...] = ()
    """For the first of `floods`. Any after those is the year in which nothing fails."""
    facilities: Facilities | None = None
    appraisal: Appraisal = field(default_factory=Appraisal)
    closed_metres: Floats | None = None
    """By flood and site, where flood maps say."""
    counted_as: tuple[str, str] = ("trip", "trips")
    """What a weight of 1 is, and more."""
    objective: Objective = _TRAVEL
    _timed: "Roads | None" = None
    _in_floods: Memo[InFloods] = field(default_factory=lambda: Memo(24))

    kind: ClassVar[str] = "roads"
    noun: ClassVar[str] = "crossing"
    unknown_id_advice: ClassVar[str] = "Check the id's spelling, and that this road can fail."
    action_name: ClassVar[str] = "reinforce"

    def site_measures(self) -> dict[str, Floats]:
        return {"survival": self.survival[0]}

    def footprint(self) -> float:
        return 8e7 + 2_000.0 * len(self.links.time) + 8_000 * len(self.risks.link)

    def content(self) -> Iterator[bytes]:
        trips, hubs = self.trips, (hub.nodes for hub in self.hubs)
        parts = (*self.links[:3], *self.risks, *(self.floods or ()), *hubs, *trips[:5])
        yield from content_of(self, (*parts, *(self.fates.arrays() if self.fates else ())))
        if outages := self._outages:
            yield outages.is_out.tobytes() + outages.nodes.astype("<i8").tobytes()
        if self.fates:
            yield "\0".join(self.actions.name).encode()

    @property
    def within(self) -> float | None:
        """The response-time standard in minutes, if plans are valued by one."""
        return self.objective.within if isinstance(self.objective, Standard) else None

    def with_standard(self, within: float | None) -> Self:
        """The same roads, valued by the trips that take at most so many minutes; or by time."""
        if within is None:
            return self.timed
        if isinstance(within, bool) or not isinstance(within, Real) or not 0 < within < math.inf:
            raise InputError(
                f"A response time is a number of minutes above 0, not {shown(within)}."
            )
        _ = self._minute
        return replace(
            self,
            objective=Standard(self.objective.name, within=float(within)),
            _timed=self.timed,
            _samples=Memo(9),
            _held_outs=Memo(2),
            _outcomes=Memo(24),
            _in_floods=Memo(24),
        )

    @property
    def timed(self) -> Self:
        """Without any standard, so that an outcome holds the trips' times. Edits are kept."""
        if (timed := self._timed) is None:
            return self
        if timed.actions is not self.actions:
            timed = replace(timed, actions=self.actions, sites=self.sites, estimated=self.estimated)
        return cast(Self, timed)

    @property
    def _minute(self) -> float:
        """In the study's unit of time."""
        unit = unit_named(self.labels.time_unit)
        if unit is None or unit.measure != "time":
            raise InputError(
                f'A response time is in minutes, and these trips are in "{self.labels.time_unit}", '
                "which is no time. Give the roads times or speeds."
            )
        return 60 / unit.size

    @property
    def _outages(self) -> Facilities | None:
        return self.facilities if self.facilities and any(self.facilities.gates()) else None

    @cached_property
    def _graph(self) -> SearchGraph:
        network = self.links, self.risks
        links, risks = self.fates.laid_out(*network) if self.fates else network
        hubs, trips, sites, limit = list(self.hubs), self.trips, len(self.switch_site), None
        if outages := self._outages:
            (links, risks, hubs), sites = outages.laid_out(links, risks, hubs), max(sites, 1)
        if self.within is not None:
            limit = self.within * self._minute * _ON_THE_DOT
            if self.has_calls:
                hubs, trips = hubs[:1], trips._replace(hub=np.where([1, 0], trips.hub, -1))
        return search_graph_of(links, risks, hubs, trips, sites, limit)

    def greedy(self, sample: Sample, choices: Choices, stride: float) -> Greedy:
        if not self.has_rivals:
            return super().greedy(sample, choices, stride)
        return RivalGreedy(sample, choices, stride, site=self.switch_site)

    def proved(
        self, sample: Sample, question: Question, known: Ints, work: float, deadline: float
    ) -> Found:
        assert isinstance(sample, scenarios.RoadSample)
        return proved(self, sample, question, known, work, deadline)

    def chained_plans(self, greedy: Greedy) -> list[Flags]:
        sample, (_, forced, free) = greedy.sample, greedy.choices
        assert isinstance(sample, scenarios.RoadSample)
        is_worth_it = sample.is_exact and free.sum() > _FEW_SWITCHES
        floods = sample.as_detours(forced, free, _MOST_ARCS_FOR_ROUTES) if is_worth_it else None
        return list(route_by_route(floods, greedy)) if floods else []

    def fullest_action(self, span: slice) -> int:
        """The one that is closed least often, then is intact most often, then delays least."""
        if span.stop - span.start == 1:
            return int(span.start)
        intact, passable, delay = self.effects[:, self.switches[span]]
        return int(span.start + np.lexsort((self.actions.cost[span], delay, -intact, -passable))[0])

    @property
    def sample_sizes(self) -> tuple[int, int]:
        return 10, 1_000

    def draw_sample(self, count: int, seed: tuple[int, ...]) -> scenarios.RoadSample:
        if self.floods:
            return scenarios.given(self._graph, self.floods, self.fates, self._outages)
        return self._drawn(count, seed, stratified=True)

    def draw_held_out(self, seed: tuple[int, ...]) -> scenarios.RoadSample:
        if self.floods:
            return scenarios.given(self._graph, self.floods, self.fates, self._outages)
        if self._timed:  # The very floods in which the times are reported.
            count = len(self.timed.held_out(seed[0]).weights)
        else:
            size = scenarios.size_of(self._graph)
            count = 100 * int(np.clip(_HELD_OUT_SIZE / size / 100, 1, 200))
        return self._drawn(count, seed, stratified=False)

    def _drawn(
        self, count: int, seed: tuple[int, ...], *, stratified: bool
    ) -> scenarios.RoadSample:
        graph, fates = self._graph, self.fates
        return scenarios.drawn(graph, self.risks, count, seed, stratified=stratified, fates=fates)

    def means(self, chosen: Ints, seed: int) -> dict[str, float]:
        """Over all floods and trips: `mean_time`, `share_cut_off` and any `share_in_time`."""
        weight = self.trips.weight
        time, cut_off = np.average(self.timed.outcome(chosen, seed).detail, axis=1, weights=weight)
        means = {"mean_time": float(time), "share_cut_off": float(cut_off)}
        if self.within is not None:
            late = np.average(self.outcome(chosen, seed).detail[1], weights=weight)
            means["share_in_time"] = max(1 - float(late), 0.0)
        return means

    def scores(self, chosen: Ints, seed: int, value: float) -> dict[str, float]:
        if self.within is None:
            return super().scores(chosen, seed, value)
        time = self.means(chosen, seed)["mean_time"] * float(self.trips.weight.sum())
        return {self.objective.name: time, "in_time": value}

    def figures(self, chosen: Ints, seed: int) -> dict[str, Any]:
        figures: dict[str, Any] = {} if self.within is None else {"within": self.within}
        figures |= self.means(chosen, seed)
        if found := self.benefit_cost(chosen):
            figures["benefit_cost"] = found.to_dict()
        elif self.invites_appraisal:
            figures["benefit_cost"] = {"why_not": obstacle(self, self.appraisal)}
        if self.floods is None:
            return figures
        columns = {"probability": self.floods.probability}
        for ending, projects in (("", chosen), ("_today", NOTHING)):
            time, cut_off, _ = self.timed.in_floods(projects)
            columns |= {f"mean_time{ending}": time, f"share_cut_off{ending}": cut_off}
            if self.within is not None:
                columns[f"share_in_time{ending}"] = 1 - self.in_floods(projects).share_failed
        figures["floods"] = [
            {"name": flood.name, "return_period": flood.years}
            | {key: float(column[at]) for key, column in columns.items()}
            | dict(zip(("under_water", "out_of_service"), self.facilities_in(at), strict=True))
            for at, flood in enumerate(self.flood_names)
        ]
        return figures

    def in_floods(self, chosen: Ints, floods: Ints | None = None) -> InFloods:
        """How these actions fare in each of these floods, or of all that are named."""
        which = np.arange(len(self.flood_names)) if floods is None else floods
        flags, trips, points = self.switched_on(chosen), self.trips, len(self.map_points)

        def worked_out() -> InFloods:
            means, places = np.empty((2, len(which))), np.empty((len(which), -(-points // 8)), "u1")
            sample = cast(scenarios.RoadSample, self.held_out(0))
            for at, detail in enumerate(sample.details_in(flags, which)):
                means[:, at] = np.average(detail, axis=1, weights=trips.weight)
                places[at] = np.packbits(
                    np.bincount(trips.place, trips.weight * detail[1], points) > 0
                )
            return InFloods(means[0], means[1], places)

        return self._in_floods.get((flags.tobytes(), which.tobytes()), worked_out)

    def facilities_in(self, flood: int) -> tuple[list[str], list[str]]:
        """The names of those that are under water in a flood, and of those out of service."""
        if (known := self.facilities) is None or not len(known.is_wet):
            return [], []
        return known.name[known.is_wet[flood]].tolist(), known.name[known.is_out[flood]].tolist()

    @cached_property
    def routes(self) -> Ints:
        return usual_routes(self.links, self.hubs, self.trips.hub, self.trips.node)

    @cached_property
    def traffic(self) -> Floats:
        trip, link = self.routes.T
        return np.bincount(link, self.trips.weight[trip], len(self.links.time)).astype(float)

    @cached_property
    def survival(self) -> Floats:
        """Before and after, by site: that of its weakest link, after its fullest action."""
        risks, survival = self.risks, np.ones((2, len(self)))
        before = self.floods.probability @ (self.floods.lost == 0) if self.floods else None
        np.minimum.at(survival[0], risks.site, risks.survival if before is None else before)
        np.minimum.at(survival[1], risks.site, 1 if self.floods else risks.survival_after)
        if self.fates:
            survival[1] = self.effects[0, : len(self)]
            for site in np.unique(self.switch_site[len(self) :]).tolist():
                fullest = self.fullest_action(actions_at(self, site))
                survival[1, site] = self.effects[0, self.switches[fullest]]
        return survival

    @cached_property
    def effects(self) -> Floats:
        """By switch, at its weakest link: the chances of being intact and of being passable once
        it is done, and the delay to expect short of closure. Empty without `fates`."""
        if (fates := self.fates) is None:
            return np.empty((3, 0))
        if self.floods:
            lost = fates.given(self.floods)[:, 1].T
            chance = np.broadcast_to(self.floods.probability, lost.shape)
        else:
            lost, chance = fates.after.lost, np.diff(fates.after.at_most, prepend=0)
        is_open = np.isfinite(lost)
        by_lane = pd.DataFrame(
            {
                "intact": (chance * (lost == 0)).sum(axis=1),
                "passable": (chance * is_open).sum(axis=1),
                "delay": (chance * np.where(is_open, lost, 0)).sum(axis=1),
            }
        )
        worst = by_lane.groupby(fates.switch).agg(
            {"intact": "min", "passable": "min", "delay": "sum"}
        )
        return worst.reindex(range(len(self.switch_site)), fill_value=1).to_numpy().T.round(12)

    def action_columns(self, actions: Ints) -> dict[str, Floats]:
        columns = {"survival_after": self.effects[0, self.switches[actions]]} if self.fates else {}
        if found := self.benefit_cost(actions):
            columns |= {name: found.projects[name].to_numpy() for name in found.projects.columns}
        return columns

    def benefit_cost(self, chosen: Ints) -> BenefitCost | None:
        """None unless the study has all that it needs."""
        if obstacle(self, self.appraisal):
            return None
        return self._benefits.get(chosen.tobytes(), lambda: appraised(self, chosen, self.appraisal))

    @property
    def invites_appraisal(self) -> bool:
        """Whether to say, unasked, what a benefit–cost ratio still needs."""
        return bool(self.appraisal.given) or any(flood.years for flood in self.flood_names)

    @cached_property
    def _benefits(self) -> Memo[BenefitCost]:
        return Memo(4)

    @cached_property
    def site_traffic(self) -> Floats:
        on_routes = pd.DataFrame(self.routes, columns=["trip", "link"])
        sites = pd.DataFrame({"link": self.risks.link, "site": self.risks.site})
        pairs = on_routes.merge(sites)[["trip", "site"]].drop_duplicates()
        return np.bincount(pairs["site"], self.trips.weight[pairs["trip"]], len(self)).astype(float)

    def project_columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]:
        (before, after), using = self.survival[:, sites], self.site_traffic[sites]
        return {"survival_before": before, "survival_after": after, "trips_using": using}
