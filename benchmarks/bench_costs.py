"""Cost estimates on Washington's culverts, with four fifths of the costs hidden."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import DATA, heading, timed

from river_explorer.engine import read_river, solve

BUDGETS = (1e6, 1e7, 5e7)
SEEDS = range(3)


def read(path, **settings):
    settings |= {"currency": "$"}
    return read_river(barriers=path, columns={"habitat": "hmarg_length"}, settings=settings)


def true_costs(truth, ids):
    return pd.Series(truth.actions.cost, truth.ids[truth.actions.site])[list(ids)].to_numpy()


def outcome(guessed, best, budget):
    """The overrun and the gain lost: against the best for what was spent, and within the budget.

    To keep within it, the plan is made for less and less, until its true cost fits.
    """
    plan = best.planner.scored({p.id: None for p in guessed.at_budget(budget).actions})
    lost = 1 - plan.gain / best.at_budget(plan.cost).gain
    fitting, asked = plan, budget
    while fitting.cost > budget:
        asked *= 0.99
        fitting = best.planner.scored({p.id: None for p in guessed.at_budget(asked).actions})
    return plan.cost / budget - 1, lost, 1 - fitting.gain / best.at_budget(budget).gain


def main():
    heading("Washington with four fifths of its costs hidden")
    source = DATA / "washington/culverts.csv"
    table, truth = pd.read_csv(source, dtype=str), read(source)
    best, errors, rows = solve(truth), [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "culverts.csv"
        for seed in SEEDS:
            is_hidden = np.random.default_rng(seed).permutation(len(table)) >= len(table) / 5
            table.assign(cost=table["cost"].mask(is_hidden)).to_csv(path, index=False)
            seconds, river = timed(read, path, estimate_costs=True)
            mine = river.cost_is_estimate
            ours = river.actions.cost[mine]
            true = true_costs(truth, river.ids[river.actions.site[mine]])
            factor = np.exp(np.abs(np.log(ours / true)))
            errors.append((*np.quantile(factor, [0.5, 0.9]), ours.sum() / true.sum(), seconds))
            print(next(text for text in river.report.assumptions if "held back" in text))
            for name, each in (("estimated", river), ("left out", read(path))):
                guessed = solve(each)
                rows += [(name, budget, *outcome(guessed, best, budget)) for budget in BUDGETS]
    names = ["median factor", "nine in ten", "total / true total", "seconds to read"]
    print(pd.DataFrame(errors, columns=names).round(3).to_string())
    names = ["hidden costs", "budget", "overrun", "lost for the money", "lost within budget"]
    results = pd.DataFrame(rows, columns=names).groupby(names[:2]).agg(["mean", "min", "max"])
    print((100 * results).round(1).to_string())


if __name__ == "__main__":
    main()
