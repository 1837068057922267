"""The road problem: which crossings to reinforce so that trips stay quick in a flood (§6.6.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from ..core.problem import Objective, actions_at
from ..core.rules.question import Found, Question
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import cached_property
from ..saa.greedy import Greedy
from ..saa.problem import SampledProblem, content_of
from ..saa.scenarios import Choices, Outcome, Sample
from . import scenarios
from .fates import Fates
from .network import Floods, Hub, Links, Risks, Trips
from .proof.proving import proved
from .rivals import RivalGreedy
from .routes import usual_routes
from .search_graph import SearchGraph, search_graph_of

_HELD_OUT_SIZE = 5_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Roads(SampledProblem):
    """Roads that can fail, and the trips on them (chapter 6). Get them from `read_roads`.

    A plan's value is the sum of weight × expected time over the trips, so less is better.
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

    kind: ClassVar[str] = "roads"
    noun: ClassVar[str] = "crossing"
    unknown_id_advice: ClassVar[str] = "Check the id's spelling, and that this road can fail."
    objective: ClassVar[Objective] = Objective("travel", sign=-1)
    action_name: ClassVar[str] = "reinforce"

    def site_measures(self) -> dict[str, Floats]:
        return {"survival": self.survival[0]}

    def footprint(self) -> float:
        return 8e7 + 2_000.0 * len(self.links.time) + 8_000 * len(self.risks.link)

    def content(self) -> Iterator[bytes]:
        trips, hubs = self.trips, (hub.nodes for hub in self.hubs)
        parts = (*self.links[:3], *self.risks, *(self.floods or ()), *hubs, *trips[:5])
        yield from content_of(self, (*parts, *(self.fates.arrays() if self.fates else ())))
        if self.fates:
            yield "\0".join(self.actions.name).encode()

    @cached_property
    def _graph(self) -> SearchGraph:
        network = self.links, self.risks
        links, risks = self.fates.laid_out(*network) if self.fates else network
        return search_graph_of(links, risks, self.hubs, self.trips, len(self.switch_site))

    def greedy(self, sample: Sample, choices: Choices, stride: float) -> Greedy:
        if not self.has_rivals:
            return super().greedy(sample, choices, stride)
        return RivalGreedy(sample, choices, stride, site=self.switch_site)

    def proved(
        self, sample: Sample, question: Question, known: Ints, work: float, deadline: float
    ) -> Found:
        assert isinstance(sample, scenarios.RoadSample)
        return proved(self, sample, question, known, work, deadline)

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
            return scenarios.given(self._graph, self.floods, self.fates)
        return self._drawn(count, seed, stratified=True)

    def draw_held_out(self, seed: tuple[int, ...]) -> scenarios.RoadSample:
        if self.floods:
            return scenarios.given(self._graph, self.floods, self.fates)
        count = 100 * int(np.clip(_HELD_OUT_SIZE / scenarios.size_of(self._graph) / 100, 1, 200))
        return self._drawn(count, seed, stratified=False)

    def _drawn(
        self, count: int, seed: tuple[int, ...], *, stratified: bool
    ) -> scenarios.RoadSample:
        graph, fates = self._graph, self.fates
        return scenarios.drawn(graph, self.risks, count, seed, stratified=stratified, fates=fates)

    def figures(self, outcome: Outcome) -> dict[str, float]:
        time, cut_off = np.average(outcome.detail, axis=1, weights=self.trips.weight)
        return {"mean_time": float(time), "share_cut_off": float(cut_off)}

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
        return {"survival_after": self.effects[0, self.switches[actions]]} if self.fates else {}

    @cached_property
    def site_traffic(self) -> Floats:
        on_routes = pd.DataFrame(self.routes, columns=["trip", "link"])
        sites = pd.DataFrame({"link": self.risks.link, "site": self.risks.site})
        pairs = on_routes.merge(sites)[["trip", "site"]].drop_duplicates()
        return np.bincount(pairs["site"], self.trips.weight[pairs["trip"]], len(self)).astype(float)

    def project_columns(self, sites: Ints, outcome: Outcome) -> dict[str, Floats | Ints]:
        (before, after), using = self.survival[:, sites], self.site_traffic[sites]
        return {"survival_before": before, "survival_after": after, "trips_using": using}
