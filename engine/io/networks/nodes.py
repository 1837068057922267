"""Where the nodes of a link table or a graph are."""

import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, quoted
from ...runtime.arrays import Floats, Ints, Texts
from .assembly import NetworkImport, Sheet

_TERMS = ("node_cost", "node_reward")


def numbered_ends(sheet: Sheet, others: Collection[str] = ()) -> tuple[Ints, Texts]:
    """Each row's two nodes, and the nodes' ids, with the `others` among them."""
    keys = np.c_[sheet.filled("from"), sheet.filled("to")]
    sheet.log.faults.raise_any()
    ends, ids = pd.factorize(np.r_[keys.ravel(), np.array(list(others), object)], sort=True)
    _doubt_near_twins(sheet, ids)
    return ends[: keys.size].reshape(-1, 2).astype(np.int64), np.asarray(ids, dtype=object)


def _doubt_near_twins(sheet: Sheet, ids: Texts) -> None:
    """A slip in a node's name would quietly cut the network there."""
    spellings: dict[str, list[str]] = {}
    for key in ids:
        bare = re.sub(r"\s+|[.,;]$", "", unicodedata.normalize("NFKC", key).casefold())
        spellings.setdefault(bare, []).append(key)
    twins = [keys for keys in spellings.values() if len(keys) > 1]
    if twins:
        sheet.log.note(
            "alike_nodes",
            f"{sheet.table.name}: {quoted(twins[0])} are read as different nodes, though they look "
            f"alike ({counted(len(twins), 'such case')}).",
        )


def node_points(
    job: NetworkImport, sheet: Sheet | None, ids: Texts
) -> tuple[Floats | None, Any, Texts]:
    """The points, if the study gives any; their CRS, if they have one; and the nodes' names."""
    names = np.full(len(ids), "", dtype=object)
    if sheet is None:
        return None, None, names
    has_terms = job.main_use == "edges" and any(role in sheet for role in _TERMS)
    if "nodes" in job.study.files and not (sheet.has_points or has_terms):
        job.require(sheet, "lon", "lat")
    given = sheet.ids("node")
    xy, crs = sheet.points_in_any_plane() if sheet.has_points else (None, None)
    job.log.faults.raise_any()
    rows = pd.Index(given).get_indexer(pd.Index(ids))
    if xy is None:
        return None, None, np.where(rows < 0, names, sheet.texts("name")[rows])
    if (lacking := (rows < 0) | np.isnan(xy[rows]).any(axis=1)).any():
        raise InputError(
            f"{sheet.table.name} gives no place for the nodes {quoted(ids[lacking], 8)}."
        )
    return xy[rows], crs, sheet.texts("name")[rows]


def node_terms(job: NetworkImport, sheet: Sheet | None, ids: Texts) -> tuple[Floats, Floats]:
    """By node: the cost of making it a source, NaN if it cannot be one, and its reward (§2.2.1)."""
    cost, reward = (_by_node(sheet, role, ids) for role in _TERMS)
    if sheet and cost is not None:
        sheet.found["cost"] = sheet.found["node_cost"]  # The study's currency is read from it.
    costs = "each costs 1" if cost is None else "each at its node's cost"
    counts = "each node counts 1" if reward is None else "each node counts its reward"
    opening = "With no rewards, sources" if reward is None else "Sources"
    job.log.assume(f"{opening} are chosen: {costs}, and {counts}.")
    cost, reward = (np.ones(len(ids)) if each is None else each for each in (cost, reward))
    job.log.faults.raise_any()
    if sheet is not None and not (reward > 0).any():
        raise InputError(f"No node in {sheet.table.name} has a reward above 0.")
    if lacking := int(np.isnan(cost).sum()):
        job.log.assume(f"A node with no cost cannot be a source ({counted(lacking, 'node')}).")
    if lacking := int(np.isnan(reward).sum()):
        job.log.assume(f"A node with no reward counts for nothing ({counted(lacking, 'node')}).")
    return cost, np.nan_to_num(reward)


def _by_node(sheet: Sheet | None, role: str, ids: Texts) -> Floats | None:
    if sheet is None or role not in sheet:
        return None
    return pd.Series(sheet.amounts(role), sheet.ids("node")).reindex(ids).to_numpy(float)


def set_terms_aside(sheet: Sheet | None) -> None:
    """Where rewards name the sources, the nodes' own costs and rewards play no part."""
    if sheet and (unused := [sheet.found.pop(r) for r in _TERMS if r in sheet]):
        sheet.log.note(
            "node_terms",
            f"{sheet.table.name}: {quoted(unused)} is not used, since the table of rewards says "
            "which are sources and what each pair is worth. Leave that out to choose sources.",
        )
