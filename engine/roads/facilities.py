"""Stations and hospitals, and the floods in which they are out of service."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats, Ints, Texts
from .network import Hub, Links, Risks


class Facilities(NamedTuple):
    """Shapes: (facilities,), and (floods, facilities) for the last two."""

    name: Texts
    is_hospital: Flags
    nodes: Ints
    """Where each joins the roads. The two differ only at a zone's centroid."""
    is_wet: Flags
    is_out: Flags

    def gates(self) -> Iterator[tuple[bool, int, Flags]]:
        """The nodes whose stations, or whose hospitals, are all out in some floods; and those."""
        for is_hospital in (False, True):
            is_so = self.is_hospital == is_hospital
            for node in np.unique(self.nodes[is_so & self.is_out.any(axis=0)]).tolist():
                is_shut = self.is_out[:, is_so & (self.nodes == node).any(axis=1)].all(axis=1)
                if is_shut.any():
                    yield is_hospital, node, np.asarray(is_shut)

    def laid_out(
        self, links: Links, risks: Risks, hubs: Sequence[Hub]
    ) -> tuple[Links, Risks, list[Hub]]:
        """The network to search, where each gate is a link of no time between a hub and the roads.

        The searches know a risk only by its site. A gate's goes with the first, to no effect.
        """
        hubs = list(hubs)
        for is_hospital, node, _ in self.gates():
            new, at = links.node_count, [hub.is_destination for hub in hubs].index(is_hospital)
            hubs[at] = Hub(np.where(hubs[at].nodes == node, new, hubs[at].nodes), is_hospital)
            risks = risks._replace(
                link=np.r_[risks.link, len(links.time)], site=np.r_[risks.site, 0]
            )
            links = links._replace(
                ends=np.r_[links.ends, [[node, new] if is_hospital else [new, node]]],
                time=np.r_[links.time, 0],
                two_way=np.r_[links.two_way, False],
            )
        return links, risks, hubs

    def with_gates(self, lost: Floats) -> Floats:
        """`lost` is (scenarios, done or not, risks). The floods come first among the scenarios."""
        shut = np.array([is_shut for *_, is_shut in self.gates()]).T
        gates = np.zeros((len(lost), 2, shut.shape[1]))
        gates[: len(shut)] = np.where(shut, np.inf, 0)[:, None]
        return np.concatenate([lost, gates], axis=2)
