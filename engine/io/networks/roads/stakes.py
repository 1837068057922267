"""Doubts about crossings, each weighed by the travel time that hangs on it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ....roads.network import Hub, Links, Trips
from ....roads.routes import intact_times, usual_routes
from ....runtime.arrays import Floats, Ints
from ...log import ImportLog

_MOST_SEARCHES = 100
"""For detours. Beyond that, a doubt keeps its upper bound: that its trips are cut off."""
_NEGLIGIBLE = 0.001


@dataclass
class Stakes:
    """Findings in the log that wait for the trips' routes, to be weighed."""

    log: ImportLog
    _waiting: list[tuple[int, Ints, float]] = field(default_factory=list)

    def on_last(self, links: Ints, chance: float) -> None:
        """If the last finding was settled wrongly, these links close with this much more chance."""
        self._waiting.append((len(self.log.decisions) - 1, links, float(chance)))

    def weigh(self, links: Links, hubs: list[Hub], trips: Trips) -> None:
        if not self._waiting:
            return
        trip, link = usual_routes(links, hubs, trips.hub, trips.node).T
        at_most = trips.weight * (trips.penalty - trips.intact).clip(0)
        cut_off = np.bincount(link, at_most[trip], len(links.time))
        bounds = [p * min(cut_off[closed].sum(), at_most.sum()) for _, closed, p in self._waiting]
        whole = float(trips.weight @ trips.intact) or 1.0
        for rank, at in enumerate(np.argsort(np.negative(bounds), kind="stable")):
            (number, closed, chance), stake = self._waiting[at], float(bounds[at])
            if stake > _NEGLIGIBLE * whole and rank * len(hubs) < _MOST_SEARCHES:
                stake = chance * float(trips.weight @ _time_lost(links, hubs, trips, closed))
            finding = self.log.decisions[number]
            self.log.decisions[number] = replace(finding, stake=stake, share=stake / whole)


def _time_lost(links: Links, hubs: list[Hub], trips: Trips, closed: Ints) -> Floats:
    time = links.time.copy()
    time[closed] = trips.penalty.max()
    times = intact_times(links._replace(time=time), hubs, trips.hub, trips.node)
    return (np.minimum(times, trips.penalty) - trips.intact).clip(0)
