"""Chapter 6: roads that can fail."""

import csv
from functools import cache

import networks
import numpy as np
import pandas as pd
from instances import coquimbo, liechtenstein, rural_roads, saved
from measuring import DATA, cpu_timed
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from river_explorer.engine import read_roads, solve

from .page import GREEDY, MILP, OURS, PRIMAL_DUAL, Panel, Section, by_method, figure, span
from .sampling import compared, load_kernels

ISTANBUL_OPTIMA = {1164: 204.0817, 2328: 118.8341, 3492: 76.5491}
"""By budget, from enumerating every affordable plan with exact expectations."""
RANDOM_PLANS, SHORTLIST = 500, 10
ALL_FAILING = (
    ("Liechtenstein", 8, (2, 4, 8, 16), [MILP]),
    ("Liechtenstein", 100, (4, 8, 16), []),
    ("Coquimbo", 30, (4, 8, 16), []),
)
"""The network, its trips, the budgets, and the MILP where it is small enough."""
NETWORKS = {"Liechtenstein": cache(liechtenstein), "Coquimbo": cache(coquimbo)}


def with_random_trips(name, pairs, survival, seed=1):
    """That network with trips between random nodes, a cost of 1, and survival in this range."""
    roads, rng = NETWORKS[name](), np.random.default_rng(seed)
    links, failing = roads.links, np.unique(roads.risks.link)
    table = pd.DataFrame(links.ends, columns=["from", "to"]).rename_axis("id").reset_index()
    table = table.assign(time=links.time, oneway=np.where(links.two_way, "no", "yes"))
    table.loc[failing, "survival"] = rng.uniform(*survival, len(failing))
    table.loc[failing, "cost"] = 1
    arcs, nodes = links.arcs()[0], links.node_count
    graph = sparse.coo_array((np.ones(len(arcs)), arcs.T), (nodes, nodes))
    _, piece = connected_components(graph, connection="strong")
    ends = rng.choice(np.flatnonzero(piece == np.bincount(piece).argmax()), (pairs, 2), False)
    trips = pd.DataFrame(ends, columns=["origin", "destination"])
    return read_roads(**saved(roads=table, trips=trips))


def measure_istanbul():
    files = {"roads": DATA / "istanbul/links.csv", "trips": DATA / "istanbul/trips.csv"}
    roads = read_roads(**files)
    tables = [list(csv.DictReader(file.read_text().splitlines())) for file in files.values()]
    exactly = cache(lambda ids: networks.expected_time(*tables, ids))
    for budget, optimum in ISTANBUL_OPTIMA.items():
        for samples in (10, 20, 50, 200):
            for method, name in {None: OURS, "greedy": GREEDY, "milp": MILP}.items():
                if name != MILP or samples <= 20:
                    frontier = solve(roads, method=method, samples=samples, budgets=[budget])
                    ids = frozenset(each.id for each in frontier.at_budget(budget).actions)
                    excess = 100 * (exactly(ids) / optimum - 1)
                    yield {"budget": budget, "samples": samples, "method": name, "excess": excess}


def measure_sub_network():
    load_kernels(rural_roads(links=600, crossings=20, calls=20))
    for pairs in (10, 30, 100):
        roads = with_random_trips("Liechtenstein", pairs, (0.2, 0.4))
        for percent in (10, 20):
            for row in compared(roads, len(roads) * percent // 100, 10, (OURS, GREEDY)):
                yield row | {"pairs": pairs, "percent": percent}


def random_plans(sample, sites, count):
    """Random (§6.6.3.2): the best of many plans of so many crossings, drawn blindly."""
    rng = np.random.default_rng(0)
    return max((rng.permutation(sites) < count for _ in range(RANDOM_PLANS)), key=sample.worth)


def m_greedy(sample, sites, count):
    """M-Greedy (§6.6.3.2): greedy that values afresh only the ten that last looked best."""
    chosen = np.zeros(sites, bool)
    gains = sample.flips(chosen, np.arange(sites)).changes.copy()
    for _ in range(count):
        best = np.argsort(-gains, kind="stable")[: min(SHORTLIST, sites - chosen.sum())]
        gains[best] = sample.flips(chosen, best).changes
        pick = best[gains[best].argmax()]
        chosen[pick], gains[pick] = True, -np.inf
    return chosen


def measure_whole_network():
    load_kernels(rural_roads(links=600, crossings=20, calls=20))
    roads = NETWORKS["Coquimbo"]()
    frontier = solve(roads, samples=10, budgets=[])
    sample = frontier.solver.sample
    for percent in (5, 10, 20):
        budget = len(roads) * percent // 100
        for row in compared(roads, budget, 10, (OURS, GREEDY)):
            yield row | {"percent": percent}
        for name, baseline in {"Random": random_plans, "M-Greedy": m_greedy}.items():
            seconds, chosen = cpu_timed(baseline, sample, len(roads), budget)
            plan = frontier.model.listed(roads.actions_of(chosen))
            figures = {"value": plan.value, "gain": plan.gain, "seconds": seconds}
            yield {"percent": percent, "method": name, **figures}


def measure_all_failing():
    load_kernels(rural_roads(links=600, crossings=20, calls=20))
    for name, pairs, budgets, references in ALL_FAILING:
        roads = with_random_trips(name, pairs, (0, 0))
        for budget in budgets:
            for row in compared(roads, budget, 1, (OURS, PRIMAL_DUAL, GREEDY, *references)):
                yield row | {"case": f"{name}, {pairs} trips"}


def describe_istanbul(rows):
    def excess(method, samples):
        part = rows[(rows["method"] == method) & (rows["samples"] == samples)]
        return span(part["excess"].clip(0), ".1f")

    both = rows.pivot(index=["budget", "samples"], columns="method", values="excess").dropna()
    ties = np.isclose(both[OURS], both[MILP]).sum()
    x, y = "Training samples", "% above the optimum"
    return Section(
        "Figure 6.4: Istanbul's earthquake",
        "The method, the MILP and mostly greedy all come near the best expected length at budgets "
        "of 10, 20 and 30%. Ten training samples are enough.",
        f"Ten are not enough: our plans are then {excess(OURS, 10)}% above the optimum, and "
        f"greedy's {excess(GREEDY, 10)}%. With 200, ours are {excess(OURS, 200)}% above and "
        f"greedy's {excess(GREEDY, 200)}%. The samples are at fault, not the search: our plan is "
        f"just as good as the MILP's in {ties} of {len(both)} cases.",
        "The data is the same. Plans are valued exactly, not on 10,000 samples, against optima "
        "found by trying every plan. The MILP is run up to 20 samples.",
        [
            Panel(f"Budget {budget:,}", by_method(part, "samples", "excess"), x, y, "x")
            for budget, part in rows.groupby("budget")
        ],
    )


def describe_sub_network(rows):
    value, seconds = (by_method(rows, ["percent", "pairs"], each) for each in ("value", "seconds"))
    share = value.div(value[GREEDY], axis=0)
    return Section(
        "Figure 6.6: floods on a small network",
        "With 10 training samples, the method's travel time is up to 1.3 times greedy's at a 10% "
        "budget, and the same at 20%. It is much faster.",
        f"Our travel time is {span(share[OURS][10], '.2f')} times greedy's at 10%, and "
        f"{span(share[OURS][20], '.2f')} times at 20%. We lose on time, taking "
        f"{span(seconds[OURS] / seconds[GREEDY])} times greedy's.",
        f"The roads are Liechtenstein's, of which {rows['sites'][0]} meet a stream and can fail. "
        "Trips join random nodes. As in the dissertation, survival is 0.2 to 0.4, costs are equal, "
        "and a trip that is cut off counts 15 times.",
        [
            Panel(f"Budget {percent}%", share.loc[percent], "Trips", "Travel time ÷ greedy's", "x")
            for percent in (10, 20)
        ],
    )


def describe_whole_network(rows):
    value, gain, seconds = (by_method(rows, "percent", y) for y in ("value", "gain", "seconds"))
    share, time = 100 * gain.div(gain[OURS], axis=0), seconds.div(seconds[OURS], axis=0)
    table = pd.DataFrame({"Budget": [f"{percent}%" for percent in gain.index]})
    for name in gain.columns.drop(OURS):
        table[f"{name}: travel, time ÷ ours"] = [
            f"{travel:.2f}×, {figure(times)}×"
            for travel, times in zip(value[name] / value[OURS], time[name], strict=True)
        ]
    x = "Budget, % of the crossings"
    return Section(
        "Table 6.1: floods on a whole network",
        "Greedy is too slow to run. At a 10% budget, the best of many random plans leaves 2.5 "
        "times the method's travel time. M-Greedy, which values afresh only its ten best "
        "crossings, leaves 1.16 times, and takes over 7 times as long.",
        f"Random leaves {span(value['Random'] / value[OURS], '.2f')} times our travel time, and "
        f"M-Greedy {span(value['M-Greedy'] / value[OURS], '.2f')} times. But plain greedy runs "
        f"easily, and is the strongest rival: it gets {span(share[GREEDY], '.1f')}% of our gain "
        f"in {span(time[GREEDY])} times our time.",
        f"The streets and zones are Coquimbo's. Its {rows['sites'][0]:,.0f} crossings, the "
        "dissertation's number, are placed at random, as are the stations and hospitals. Random "
        f"tries {RANDOM_PLANS} plans, not ten hours of them. All train on 10 samples.",
        [
            Panel("Quality", share, x, "% of our gain"),
            Panel("Time", time, x, "Time ÷ ours", "y"),
        ],
        table,
    )


def describe_all_failing(rows):
    rows = rows.assign(saved=100 * rows["gain"] / rows["baseline"])
    cases = rows.groupby("case", sort=False)
    saved = {name: by_method(part, "budget", "saved") for name, part in cases}
    few, many, city = saved.values()
    of_best = 100 * few.div(few[MILP], axis=0)
    in_valley, in_city = (span(100 * each[GREEDY] / each[OURS], ".0f") for each in (many, city))
    return Section(
        "Figure 6.8: every crossing fails",
        "When a trip needs several crossings at once, no single one gains anything. Greedy then "
        "does badly, while the method stays near the MILP's optimum.",
        f"With a few trips in Liechtenstein we get {span(of_best[OURS], '.1f')}% of the MILP's "
        f"gain, primal-dual alone {span(of_best[PRIMAL_DUAL], '.0f')}%, and greedy "
        f"{span(of_best[GREEDY], '.0f')}%. With many, greedy gets {in_valley}% of our gain; and in "
        f"Coquimbo's street grid, {in_city}%.",
        "The networks are the two above, with trips between random nodes. Only the first case is "
        "small enough for the MILP, so the others do not show how near the optimum we are. Ours "
        "is the search alone, without the proof that follows it when the floods are known.",
        [
            Panel(name, lines, "Crossings reinforced", "% of travel time saved")
            for name, lines in saved.items()
        ],
    )


EXPERIMENTS = {
    "istanbul": (measure_istanbul, describe_istanbul),
    "sub_network": (measure_sub_network, describe_sub_network),
    "whole_network": (measure_whole_network, describe_whole_network),
    "all_failing": (measure_all_failing, describe_all_failing),
}
