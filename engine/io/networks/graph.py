"""A graph problem from a table of edges, and one of rewards."""

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, quoted
from ...core.remedies import change_setting, name_column
from ...runtime.arrays import Floats, Ints, Texts
from ...runtime.schematic import as_degrees
from ...saa.problem import actions_at_sites
from ...spread.graph import Graph, gated
from ..importing import Import
from ..tables.points import lon_lat_of
from .assembly import DISAGREES, NetworkImport, Sheet, numbered, one_cost_each
from .nodes import node_points, node_terms, numbered_ends, set_terms_aside


def graph_from(start: Import) -> Graph:
    job = NetworkImport(**vars(start), main_use="edges")
    sheet = job.open("edges", "from", "to")
    assert sheet is not None
    ends, ids = numbered_ends(sheet)
    listed = job.open("nodes", "id")
    ids = ids if listed is None else np.r_[ids, np.setdiff1d(listed.ids("node"), ids)]
    xy, crs, names = node_points(job, listed, ids)
    lon_lat = np.full((len(ids), 2), np.nan) if xy is None else as_degrees(xy)
    lon_lat = lon_lat if xy is None or crs is None else lon_lat_of(xy, crs)
    nodes = pd.DataFrame({"id": ids, "name": names}, dtype=str)
    nodes[["lon", "lat"]] = lon_lat
    on_earth = lon_lat if crs is not None else lon_lat * np.nan

    chance, edge_site, action_ids, cost = _actions(sheet, ids[ends])
    first_edge = np.unique(edge_site, return_index=True)[1][int((edge_site < 0).any()) :]
    sites = pd.DataFrame({"id": action_ids, "name": "", "type": "edges"}, dtype=str)
    sites[["lon", "lat"]] = on_earth[ends[first_edge]].mean(axis=1)
    own = sheet.own_columns().iloc[first_edge].reset_index(drop=True)
    is_unpriced = (edge_site < 0) & (sheet.chances("probability_after") > chance[:, 0])
    job.say_unpriced(int(is_unpriced.sum() + np.isnan(cost).sum()), "action")
    pairs, reward = _rewards(job, ids)
    if pairs is not None:
        set_terms_aside(listed)
    if pairs is None:
        source_cost, reward = node_terms(job, listed, ids)
        _doubt_mixed_costs(sheet, listed, len(sites))
        sources = nodes.assign(type="source", lon=on_earth[:, 0], lat=on_earth[:, 1])
        sites = pd.concat([sources[sites.columns], sites], ignore_index=True)
        sites["id"] = numbered(sites["id"].to_numpy(object))
        own = own.set_axis(own.index + len(ids)).reindex(sites.index) if len(own) else sites[[]]
        edge_site = np.where(edge_site < 0, -1, edge_site + len(ids))
        cost = np.r_[source_cost, cost]
    elif not len(sites):
        raise InputError(
            f"No edge in {sheet.table.name} can be improved. Give some a cost, and a "
            "probability_after if it is not 1."
        )
    back = np.flatnonzero(sheet.flags("oneway") == 0)
    if len(back):
        job.log.assume("A two-way edge is two edges, drawn apart and improved together.")
    rows = np.r_[np.arange(len(ends)), back]
    ends, chance, edge_site = np.r_[ends, ends[back, ::-1]], chance[rows], edge_site[rows]
    job.counts |= {
        "Nodes": len(ids),
        "Edges": len(ends),
        "Actions": len(sites),
        "Rewards": len(reward),
    }
    _doubt_the_spread(job, ends[chance[:, 1] > 0], len(ids), pairs, reward)
    about = job.finished()
    graph, edges = gated(ends, chance, edge_site, len(ids), len(sites), pairs, reward)
    return Graph(
        actions=actions_at_sites(cost, Graph.action_name),
        sites=sites,
        user_columns=own,
        graph=graph,
        edges=edges,
        nodes=nodes,
        ends=ends,
        chance=chance,
        edge_site=edge_site,
        chooses_sources=pairs is None,
        is_schematic=crs is None,
        node_reward=reward if pairs is None and (reward != 1).any() else None,
        **about,
    )


def _doubt_mixed_costs(edges: Sheet, nodes: Sheet | None, edge_actions: int) -> None:
    if edge_actions and nodes and "cost" in nodes and "cost" not in edges:
        message = (
            f"{nodes.table.name} has costs, but {edges.table.name} has none, so its actions cost 1."
        )
        edges.log.note("edge_chances", message)


def _probabilities(sheet: Sheet) -> Floats:
    """An edge's own, else the setting's."""
    table, log, usual = sheet.table, sheet.log, sheet.log.settings.edge_probability
    chance = sheet.chances("probability")
    log.faults.raise_any()
    lacking = np.flatnonzero(np.isnan(chance))
    if not len(lacking):
        return chance
    if usual is not None:
        log.assume(
            f"The probability is {usual:g} where none is given ({counted(len(lacking), 'edge')})."
        )
        return np.nan_to_num(chance, nan=usual)
    if "probability" not in sheet:
        raise InputError(
            f"{table.name}: no column gives the probability. The columns are "
            f"{quoted(table.frame.columns)}.",
            change_setting("Give every edge the same one, such as 0.1", "edge_probability", 0.1),
            name_column("Or name the column", "probability"),
        )
    remedy = change_setting("Give one for all such edges", "edge_probability")
    for row in table.frame.index[lacking]:
        log.fault(table, row, sheet.found["probability"], "it is empty.", remedy)
    return chance


def _doubt_the_spread(
    job: NetworkImport, arcs: Ints, count: int, pairs: Ints | None, reward: Floats
) -> None:
    """`arcs` are the edges that can be live once every action is taken."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    if not len(arcs):
        job.log.note(
            "no_spread", "Nothing can spread: no edge between two nodes has a chance above 0."
        )
        return
    if pairs is None:
        return
    graph = csr_array((np.ones(len(arcs)), tuple(arcs.T)), shape=(count, count))
    wanted = pd.DataFrame(pairs[(reward > 0) & (pairs[:, 0] != pairs[:, 1])])
    if not any(
        np.isin(targets, breadth_first_order(graph, source, return_predecessors=False)).any()
        for source, targets in wanted.groupby(0)[1]
    ):
        job.log.note(
            "no_spread",
            "Nothing can spread from a source to a target that has a reward, even with every "
            'action taken. Edges lead one way only, unless their "oneway" is no.',
        )


def _actions(sheet: Sheet, ends: Texts) -> tuple[Floats, Ints, Texts, Floats]:
    """Each edge's chances and site, and the sites' ids and costs."""
    before, after = _probabilities(sheet), sheet.chances("probability_after")
    cost, action = sheet.amounts("cost"), sheet.keys("action")
    sheet.refuse(after < before, "probability_after", "{} is below the probability before.")
    is_offered = (action != "") | (after > before if "cost" not in sheet else ~np.isnan(cost))
    is_alone = is_offered & (action == "")
    action[is_alone] = numbered(
        np.r_[np.unique(action), (ends[:, 0] + "-" + ends[:, 1])[is_alone]]
    )[len(np.unique(action)) :]
    site = np.full(len(sheet), -1)
    site[is_offered], ids = pd.factorize(action[is_offered], sort=True)
    if "cost" not in sheet and len(ids):
        sheet.log.assume("With no cost column, each action costs 1.")
        cost = np.ones(len(sheet))
    costs, disagrees = one_cost_each(site, cost, len(ids) + 1)
    sheet.refuse(disagrees & is_offered, "cost", DISAGREES)
    if (blank := is_offered & np.isnan(after)).any():
        sheet.log.assume(f"An action raises the probability to 1 ({counted(blank.sum(), 'edge')}).")
    after = np.where(is_offered, np.nan_to_num(after, nan=1.0), before)
    return np.c_[before, after], site, np.asarray(ids, dtype=object), costs[:-1]


def _rewards(job: NetworkImport, ids: Texts) -> tuple[Ints | None, Floats]:
    sheet = job.open("rewards", "source", "target")
    if sheet is None:
        return None, np.ones(len(ids))
    pairs = np.c_[sheet.rows_in("source", ids, "node"), sheet.rows_in("target", ids, "node")]
    if "reward" not in sheet:
        job.log.assume("With no reward column, each pair is worth 1.")
        return pairs, np.ones(len(sheet))
    reward = sheet.amounts("reward")
    sheet.refuse(np.isnan(reward), "reward", "it is empty.")
    return pairs, reward
