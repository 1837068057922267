"""Chapter 4: resident fish, which move both ways."""

from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
from instances import with_actions_of_section_4_6
from measuring import cpu_timed, deerfield, synthetic_river
from scipy import optimize, sparse

from river_explorer.engine import solve
from river_explorer.engine.core.problem import WHOLE
from river_explorer.engine.river.model.objectives import CONNECTIVITY
from river_explorer.engine.river.rdpb.tables import TableSizes, build_rdpb_tables
from river_explorer.engine.runtime.progress import silent

from .chapter3 import tributaries
from .page import GREEDY, OURS, Panel, Section, by_method, figure, span

SAA_MILP, COARSE = "SAA+MILP", "Coarse RDPB"
SAMPLES, MOST_FOR_A_MILP = 20, 150
SETTINGS = {
    "Symmetric": (0.2, 0.5, 1),
    "Free downstream": (1, 1, 1),
    "Varying downstream": (0.8, 0.9, 1),
}
"""A dam's passability downstream, after each of its three actions."""
RIVERS = {"Deerfield": cache(deerfield), "Large river": cache(synthetic_river)}


def in_setting(name, setting):
    river = RIVERS[name]()
    down = river.passability.copy()
    if setting == "Free downstream":
        down[river.sites["type"].str.lower() == "dam"] = 1
    return with_actions_of_section_4_6(replace(river, passability_down=down), SETTINGS[setting])


def saa_milp(river, budget):
    """§4.6.1, for symmetric passabilities: the plan that joins the most habitat in 20 samples.

    In a sample, open barriers merge their regions. Two regions are joined only if all but the last
    step of the way between them is, and an action opens that step's barrier.
    """
    actions, rng = river.actions, np.random.default_rng(0)
    habitat = river.habitat[:, 0] / river.habitat.sum()
    worth = [0.0] * len(actions)
    rows = [(dict(enumerate(actions.cost)), budget)]
    at = [np.flatnonzero(actions.site == row) for row in range(len(river))]
    rows += [(dict.fromkeys(rivals, 1), 1) for rivals in at if len(rivals) > 1]
    for luck in rng.random((SAMPLES, len(river))):
        region, tree = np.arange(len(river)), nx.Graph()
        for row, below in enumerate(river.downstream[1:], 1):
            if luck[row] < river.passability[row, 0]:
                region[row] = region[below]
            else:
                opening = at[row][luck[row] < actions.passability[at[row], 0]]
                tree.add_edge(region[below], row, opening=opening)
        size = np.bincount(region, habitat)
        for source in tree:
            joined = {}
            for near, far in nx.bfs_edges(tree, source):
                joined[far] = len(worth)
                worth.append(1e4 * size[source] * size[far])
                rows.append(({joined[far]: 1} | dict.fromkeys(tree[near][far]["opening"], -1), 0))
                if near != source:
                    rows.append(({joined[far]: 1, joined[near]: -1}, 0))
    terms = [(row, *term) for row, (terms, _) in enumerate(rows) for term in terms.items()]
    row, column, factor = zip(*terms, strict=True)
    matrix = sparse.csr_array((factor, (row, column)), (len(rows), len(worth)))
    found = optimize.milp(
        -np.array(worth),
        constraints=optimize.LinearConstraint(matrix, ub=[limit for _, limit in rows]),
        integrality=np.arange(len(worth)) < len(actions),
        bounds=optimize.Bounds(0, 1),
    )
    return np.flatnonzero(found.x[: len(actions)] > 0.5)


def planned(river, budget, method=None):
    return solve(river, objective="connectivity", method=method).at_budget(budget).chosen


def rdpb_tables(river, bits):
    return build_rdpb_tables(river, CONNECTIVITY, TableSizes(2_000, 300, bin_bits=bits), silent)


def gain_of(river, chosen):
    return CONNECTIVITY.value(river, chosen, WHOLE) - CONNECTIVITY.value(river, chosen[:0], WHOLE)


def measure_small_rivers():
    rivers = tributaries(in_setting("Deerfield", "Symmetric"), (36, 71, 91, 206, 289, 464, 609))
    methods = {
        OURS: planned,
        COARSE: lambda river, budget: rdpb_tables(river, 3).best(WHOLE, budget).chosen,
        GREEDY: lambda river, budget: planned(river, budget, "greedy"),
        SAA_MILP: saa_milp,
    }
    for method in methods.values():  # Load the kernels.
        method(rivers[0], 20)
    for river in rivers:
        for name, method in methods.items():
            if name != SAA_MILP or len(river) <= MOST_FOR_A_MILP:
                seconds, chosen = cpu_timed(method, river, len(river))
                gain = gain_of(river, chosen)
                yield {"barriers": len(river), "method": name, "seconds": seconds, "gain": gain}


def whole_curve(river):
    return solve(river, objective="connectivity").curve()


def measure_large_rivers():
    whole_curve(in_setting("Deerfield", "Symmetric"))  # Load the kernels.
    budgets = {
        "Deerfield": (100, 250, 500, 1e3, 2e3, 4e3),
        "Large river": (1e3, 2e3, 5e3, 1e4, 2e4),
    }
    for name in RIVERS:
        for setting in SETTINGS:
            river = in_setting(name, setting)
            seconds, curve = cpu_timed(whole_curve, river)
            for budget in budgets[name]:
                case = {"river": name, "setting": setting, "budget": budget}
                gain = curve["value"][curve["budget"] <= budget].max() - curve["value"][0]
                yield case | {"method": OURS, "seconds": seconds, "gain": gain}
                spent, chosen = cpu_timed(planned, river, budget, "greedy")
                yield case | {"method": GREEDY, "seconds": spent, "gain": gain_of(river, chosen)}


def measure_bands():
    for name in RIVERS:
        river = in_setting(name, "Symmetric")
        rdpb_tables(river, 1)  # Load the kernels.
        for bits in range(1, 9):
            seconds, tables = cpu_timed(rdpb_tables, river, bits)
            # A table's own entries, without the polish and the check against greedy.
            part = tables._subtree(WHOLE)  # noqa: SLF001
            for budget in river.total_cost * np.geomspace(0.01, 0.4, 8):
                gain = part.value[part.cost <= budget].max() - part.value[0]
                case = {"method": name, "bands": 2**bits, "budget": budget}
                yield case | {"seconds": seconds, "gain": gain}


def describe_small_rivers(rows):
    gain, seconds = by_method(rows, "barriers", "gain"), by_method(rows, "barriers", "seconds")
    share, time = 100 * gain.div(gain[OURS], axis=0), seconds.div(seconds[OURS], axis=0)
    table = pd.DataFrame({"Barriers": gain.index, "Our gain": gain[OURS].map("{:.1f}".format)})
    for name in gain.columns.drop(OURS):
        table[f"{name}: gain, time ÷ ours"] = [
            "Not run" if np.isnan(part) else f"{part:.1f}%, {figure(times)}×"
            for part, times in zip(share[name], time[name], strict=True)
        ]
    return Section(
        "Table 4.1: resident fish on small rivers",
        "RDPB, which rounds for movement both ways, nearly always gains most, and a coarser RDPB "
        "is close behind. Greedy is quickest, but can get under half as much. A MILP on 20 samples "
        "mostly lies between them, and is far slower.",
        f"As shares of our gain, coarse RDPB gets {span(share[COARSE], '.0f')}%, greedy "
        f"{span(share[GREEDY], '.0f')}% and the MILP {span(share[SAA_MILP], '.0f')}%. The MILP "
        f"takes {span(time[SAA_MILP])} times our time, and greedy {span(time[GREEDY])} times.",
        "These are Deerfield's tributaries nearest in size to the table's, with its actions; some "
        "lie within others. It gives no budgets, so ours are 1 for each barrier. Gains are points "
        f"of connectivity, out of 100. The MILP is run up to {MOST_FOR_A_MILP} barriers only. Our "
        "plans, coarse ones too, are checked against greedy's, so cannot lose to them.",
        [
            Panel("Quality", share, "Barriers", "% of our gain", "x"),
            Panel("Time", time, "Barriers", "Time ÷ ours", "xy"),
        ],
        table,
    )


def describe_large_rivers(rows):
    panels, table, leads, times = [], [], {}, []
    for (name, setting), part in rows.groupby(["river", "setting"], sort=False):
        gain, seconds = by_method(part, "budget", "gain"), by_method(part, "budget", "seconds")
        lead, time = gain[OURS] / gain[GREEDY], (seconds[OURS] / seconds[GREEDY]).iloc[-1]
        leads.setdefault(name, []).extend(lead)
        times.append(time)
        panels.append(Panel(f"{name}: {setting.lower()}", gain, "Budget", "Connectivity gained"))
        table.append((name, setting, f"{span(lead, '.2f')}×", f"{figure(time)}×"))
    columns = ["River", "Dams", "Gain ÷ greedy's", "Whole curve's time ÷ greedy's largest budget"]
    return Section(
        "Figures 4.3 to 4.5: resident fish on whole rivers",
        "RDPB beats greedy whether dams are as hard to pass both ways (4.3), free downstream (4.4) "
        "or partly so (4.5). In the first case it gains almost twice as much at 20,000, and greedy "
        "ends up slower than coarse RDPB. In the last, RDPB is much the slower.",
        f"We gain {span(leads['Deerfield'], '.2f')} times what greedy does on Deerfield, but only "
        f"{span(leads['Large river'], '.2f')} times on the large river. We lose on time: our whole "
        f"curve takes {span(times)} times as long as greedy takes for the largest budget.",
        "The actions are the dissertation's. Deerfield is real, and a fifth of its size; the large "
        "river has its size, and is synthetic. Our curve includes a full run of greedy.",
        panels,
        pd.DataFrame(table, columns=columns),
    )


def describe_bands(rows):
    best = rows.groupby(["method", "budget"])["gain"].transform("max")
    rows = rows.assign(share=100 * rows["gain"] / best)
    means = rows.groupby(["method", "bands"], as_index=False)[["share", "seconds"]].mean()
    share, seconds = by_method(means, "bands", "share"), by_method(means, "bands", "seconds")
    time, x = seconds / seconds.iloc[0], "Cost bands in a doubling"
    steps = [f"{span(share.loc[bands], '.1f')}% with {bands} bands" for bands in (2, 8, 32)]
    return Section(
        "Figure 4.6: time against quality",
        "As the rounding gets finer, quality rises quickly and then levels off, while time goes on "
        "rising.",
        f"Of the best gain found, the tables get {'; '.join(steps)}. "
        f"With {time.index[-1]} they take {span(time.iloc[-1])} times as long as with 2.",
        "We round costs into bands, where the dissertation rounds three values. Shares are means "
        "over budgets from 1 to 40% of everything, from the tables alone, with symmetric dams.",
        [
            Panel("Quality", share, x, "% of the best gain found", "x"),
            Panel("Time", time, x, "Time ÷ the coarsest", "x"),
        ],
    )


EXPERIMENTS = {
    "small_rivers": (measure_small_rivers, describe_small_rivers),
    "large_rivers": (measure_large_rivers, describe_large_rivers),
    "bands": (measure_bands, describe_bands),
}
