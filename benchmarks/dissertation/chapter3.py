"""Chapter 3: rounded dynamic programming for sea-run fish."""

from dataclasses import replace
from functools import cache

import numpy as np
from measuring import DATA, cpu_timed, deerfield, synthetic_river

from river_explorer.engine import read_river, solve
from river_explorer.engine.core.answering.model import Effort
from river_explorer.engine.river.baselines.dp_plus import dp_plus
from river_explorer.engine.river.model.river import subtree

from .page import Panel, Section, by_method, figure, span

COST_STEP = 10_000
RDP, DP_PLUS = "RDP", "DP+"


@cache
def washington():
    """DP+ takes a cell for each step of money, so the costs are rounded up to whole steps."""
    file = DATA / "washington/culverts.csv"
    river = read_river(barriers=file, columns={"habitat": "hmarg_length"})
    cost = np.ceil(river.actions.cost / COST_STEP) * COST_STEP
    return replace(river, actions=replace(river.actions, cost=cost))


def least_time(work, *arguments):
    """These take milliseconds, and the first run may load kernels."""
    return min((cpu_timed(work, *arguments) for _ in range(3)), key=lambda run: run[0])


def tables(river, epsilon):
    return solve(river, epsilon=epsilon)


def measure_budgets():
    cases = {
        "Deerfield": (deerfield(), (100, 500, 1_000, 2_000, 5_000, 10_000)),
        "Washington": (washington(), (1e6, 2e6, 5e6, 10e6, 20e6, 50e6)),
    }
    dp_plus(cases["Deerfield"][0], 20)  # Load the kernel.
    for name, (river, budgets) in cases.items():
        seconds, frontier = least_time(tables, river, 0.1)
        for budget in budgets:
            exact_seconds, exact = cpu_timed(dp_plus, river, budget)
            plan = frontier.plan(budget, Effort.QUICK)
            case = {"river": name, "budget": budget, "barriers": int(river.is_barrier.sum())}
            best = exact.bound - plan.baseline
            yield case | {"method": DP_PLUS, "seconds": exact_seconds, "gain": best}
            yield case | {"method": RDP, "seconds": seconds, "gain": plan.gain}


def measure_rounding():
    river = washington()
    exact = {budget: cpu_timed(dp_plus, river, budget) for budget in 1e6 * np.arange(1, 21)}
    for epsilon in (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5):
        seconds, frontier = least_time(tables, river, epsilon)
        share = min(
            frontier.plan(budget, Effort.QUICK).gain / (best.bound - frontier.baseline)
            for budget, (_, best) in exact.items()
        )
        yield {"epsilon": epsilon, "time": seconds / exact[20e6][0], "share": share}


def tributaries(river, sizes):
    """For each size, the subtree that is nearest to it."""
    tops = dict.fromkeys(int(np.abs(river.subtree_size - size).argmin()) for size in sizes)
    return [subtree(river, top) for top in tops]


def measure_sizes():
    for river in tributaries(synthetic_river(), 255 * 2 ** np.arange(6)):
        for epsilon in (0.1, 0.001):
            seconds, _ = least_time(tables, river, epsilon)
            method = f"{1 - epsilon:.1%} proven".replace(".0", "")
            yield {"barriers": len(river), "method": method, "seconds": seconds}


def describe_budgets(rows):
    shares, times, panels = {}, {}, []
    for name, part in rows.groupby("river"):
        gain, seconds = by_method(part, "budget", "gain"), by_method(part, "budget", "seconds")
        shares[name], times[name] = gain[RDP] / gain[DP_PLUS], seconds[RDP] / seconds[DP_PLUS]
        unit, money = (1e6, "Budget, $ million") if name == "Washington" else (1, "Budget")
        gain.index = seconds.index = gain.index / unit
        panels += [
            Panel(f"{name}: gain", gain, money, "Habitat gained, km", "x"),
            Panel(f"{name}: time", seconds / seconds[RDP].max(), money, "Time ÷ RDP's", "xy"),
        ]
    return Section(
        "Figure 3.2: rounding against the exact program",
        "Rounded dynamic programming (RDP) stays well above 90% of the optimum, in a time that "
        "hardly moves with the budget. The exact DP+ grows with the budget's square, and takes 60 "
        "times as long at 5,000.",
        f"Asked for 90%, RDP gets {span(100 * shares['Deerfield'], '.1f')}% of the optimal gain on "
        f"Deerfield, and {span(100 * shares['Washington'], '.1f')}% in Washington. The lead in "
        f"time does not carry over: RDP takes {span(times['Deerfield'])} times as long as DP+ on "
        f"Deerfield, and {span(times['Washington'])} times in Washington.",
        "The Connecticut River gives way to Deerfield, with the dissertation's costs, and to "
        f"Washington's culverts, with real costs rounded up to ${COST_STEP:,}. Our DP+ counts in "
        "the costs' common divisor and stops at what a subtree can spend, so it is hard to beat on "
        "coarse costs; it cannot take costs to the dollar. One run of RDP serves every budget. "
        "Shares are of the gain, which is stricter than the dissertation's share of the total.",
        panels,
    )


def describe_rounding(rows):
    lines = rows.set_index(100 * rows["epsilon"])
    x, first, last = "Loss allowed, %", rows.iloc[0], rows.iloc[-1]
    return Section(
        "Figure 3.3: how coarsely to round",
        "Rounding far more coarsely than the proof allows still keeps 90% of the optimum. With one "
        "constant step it then takes under a tenth of DP+'s time; with the proof's own steps, "
        "scaled up, it is slower than DP+.",
        f"Quality holds: allowed to lose from {first.epsilon:.1%} to {last.epsilon:.0%}, RDP keeps "
        f"{span(100 * rows['share'], '.2f')}% of the optimal gain. Its time goes from "
        f"{figure(first.time)} to {figure(last.time)} times DP+'s.",
        "We have neither of the two ways to set the steps. Our tables drop entries within a share "
        "of the gain, `--epsilon`, which keeps the proof at any setting, so that is what varies. "
        "The river is Washington's. Quality is the worst over budgets of $1 to $20 million, and "
        "DP+ is timed on the largest.",
        [
            Panel(
                "Quality", 100 * lines[["share"]].set_axis([RDP], axis=1), x, "% of optimum", "x"
            ),
            Panel("Time", lines[["time"]].set_axis([RDP], axis=1), x, "Time ÷ DP+'s", "x"),
        ],
    )


def describe_sizes(rows):
    seconds = by_method(rows, "barriers", "seconds")
    rough, fine = np.polyfit(np.log(seconds.index), np.log(seconds), 1)[0]
    lines = seconds / seconds.min(axis=None)
    return Section(
        "Figure 3.5: time against size",
        "The time to reach 90% of the optimum grows about linearly with the network, though the "
        "worst case is quadratic.",
        f"From {seconds.index[0]:,} to {seconds.index[-1]:,} regions, time grows as size to the "
        f"power {rough:.2f} for a proven 90%, and {fine:.2f} for our default of 99.9%.",
        "These are tributaries of a synthetic river of the dissertation's size, with dollar costs. "
        "The 90% is proven beforehand, not tuned afterwards. Our tables serve every budget, so "
        "there is no second curve for pruning by the budget.",
        [Panel("Every budget's plan", lines, "Regions", "Time ÷ the least", "xy")],
    )


EXPERIMENTS = {
    "budgets": (measure_budgets, describe_budgets),
    "rounding": (measure_rounding, describe_rounding),
    "sizes": (measure_sizes, describe_sizes),
}
