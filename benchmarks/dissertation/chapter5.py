"""Chapter 5: buying land so that a species spreads."""

import numpy as np
import pandas as pd
from instances import saved
from measuring import DATA

from river_explorer.engine import read_landscape

from .page import GREEDY, MILP, OURS, PRIMAL_DUAL, Panel, Section, by_method, span
from .sampling import compared, load_kernels

YEARS, PERCENTS = 10, (2, 5, 10, 20)
FEW_PATCHES = 200
SPECIES = {"colonisation": 0.13, "dispersal": 750, "extinction": 0.44}
"""The yearly extinction is the one observed on Åland. The rest is assumed."""


def aland(patches=None, side=2_000, seed=1):
    """The real patches nearest the middle. Parcels are squares, with random prices and reserves."""
    table, rng = pd.read_csv(DATA / "aland/patches.csv"), np.random.default_rng(seed)
    xy = table[["x", "y"]].to_numpy()
    near = np.argsort(np.linalg.norm(xy - np.median(xy, axis=0), axis=1), kind="stable")[:patches]
    _, parcel = np.unique(xy[near] // side, axis=0, return_inverse=True)
    cost = (np.bincount(parcel) * rng.lognormal(9, 0.5, parcel.max() + 1)).round(-2)
    cost[rng.random(len(cost)) < 0.1] = 0
    files = saved(
        patches=table.iloc[near].assign(parcel=parcel),
        parcels=pd.DataFrame({"id": range(len(cost)), "cost": cost}),
    )
    return read_landscape(**files, years=YEARS, settings=SPECIES)


def over_budgets(land, samples, methods):
    load_kernels(aland(100, 500))
    for percent in PERCENTS:
        for row in compared(land, land.total_cost * percent / 100, samples, methods):
            yield row | {"percent": percent, "patches": len(land.parcel)}


def measure_few_samples():
    return over_budgets(aland(FEW_PATCHES, 1_000), 10, (OURS, PRIMAL_DUAL, GREEDY, MILP))


def measure_many_samples():
    return over_budgets(aland(), 300, (OURS, PRIMAL_DUAL, GREEDY))


def beside_greedy(rows, column):
    """That column and the time, each as a multiple of greedy's."""
    tables = by_method(rows, "percent", column), by_method(rows, "percent", "seconds")
    return [table.div(table[GREEDY], axis=0) for table in tables]


def panels_of(rows, column, title):
    x, time = "Budget, % of all land", beside_greedy(rows, column)[1]
    return [
        Panel(title, by_method(rows, "percent", column), x, "Occupied patches gained"),
        Panel("Time", time, x, "Time ÷ greedy's", "y"),
    ]


def describe_few_samples(rows):
    trained, (fresh, time) = by_method(rows, "percent", "trained"), beside_greedy(rows, "gain")
    share = 100 * trained.div(trained[MILP], axis=0)
    return Section(
        "Figure 5.8: land, with 10 samples",
        "The primal-dual method with local search, and greedy, both come near the MILP's optimum. "
        "The first is 10 to 20 times faster than greedy, and far faster than the MILP.",
        f"On the training samples we get {span(share[OURS], '.1f')}% of the MILP's gain, greedy "
        f"{span(share[GREEDY], '.0f')}%, and primal-dual alone {span(share[PRIMAL_DUAL], '.0f')}%. "
        f"On fresh samples we gain {span(fresh[OURS], '.2f')} times what "
        f"greedy does. We lose on time, taking {span(time[OURS])} times greedy's, and "
        f"{span(time[OURS] / time[MILP])} times the MILP's.",
        f"The woodpecker's data gives way to the {FEW_PATCHES} butterfly patches in the middle of "
        f"Åland, with their real occupancy, over {YEARS} years and not 100. The "
        f"{rows['sites'][0]} parcels for sale, their prices, the reserves and the dispersal are "
        "made up. Our search spends a fixed effort, however small the problem.",
        panels_of(rows, "trained", "Gain on the training samples"),
    )


def describe_many_samples(rows):
    gain, time = beside_greedy(rows, "gain")
    return Section(
        "Figure 5.9: land, with 300 samples",
        "The method matches greedy at small budgets and beats it at large ones. It is 10 to 30 "
        "times faster, and its time hardly moves with the budget.",
        f"We gain {span(gain[OURS], '.2f')} times what greedy does, in {span(time[OURS])} times "
        f"its time. Primal-dual alone gains {span(gain[PRIMAL_DUAL], '.2f')} times as much, in "
        f"{span(time[PRIMAL_DUAL])} times the time.",
        f"This is all {rows['patches'][0]:,} of Åland's patches, with {rows['sites'][0]} made-up "
        f"parcels for sale, over {YEARS} years. With 100 years, on synthetic land, greedy is "
        "[further behind](benchmarks.md#land-and-influence-bench_spreadpy).",
        panels_of(rows, "gain", "Gain on fresh samples"),
    )


EXPERIMENTS = {
    "few_samples": (measure_few_samples, describe_few_samples),
    "many_samples": (measure_many_samples, describe_many_samples),
}
