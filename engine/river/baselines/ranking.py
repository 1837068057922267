"""Plain ranking by benefit per cost, which scores each barrier as if it stood alone."""

import numpy as np

from ...core.money import DUST
from ...runtime.arrays import Floats
from ..model.river import River
from ..model.search import Answer, trimmed_to


def ranking_scores(river: River) -> Floats:
    """By action: the habitat just above it times the rise in passability, whatever lies below."""
    actions = river.actions
    raised = actions.passability - river.passability[actions.site]
    return (raised * river.habitat[actions.site]) @ river.weights


def ranking(river: River, budget: float, most_projects: int | None = None) -> Answer:
    """Score each action once, and buy down the list by score per cost."""
    actions, opened = river.actions, ranking_scores(river)
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(-opened / actions.cost, kind="stable")
    order = order[opened[order] > 0]
    taken: dict[int, int] = {}
    left = budget * (1 + DUST)
    for action, barrier, cost in zip(
        order.tolist(), actions.site[order].tolist(), actions.cost[order].tolist(), strict=True
    ):
        if cost <= left and barrier not in taken and len(taken) != most_projects:
            taken[barrier] = action
            left -= cost
    return trimmed_to(river, list(taken.values()), budget)
