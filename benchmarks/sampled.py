"""What the benchmarks of roads and land share."""

import numpy as np
from measuring import heading, report, timed

from river_explorer.engine import solve
from river_explorer.sample_data import SAMPLE_STUDY


def load_kernels(small):
    solve(small, samples=2, method="primal-dual").at_budget(small.total_cost / 10)


def answer(frontier, budget):
    """The seconds until a plan and its value are known, and its gain."""
    return timed(lambda: frontier.at_budget(budget).gain)


def the_sample(read):
    problem = read(SAMPLE_STUDY)
    heading(f"The sample's {problem.kind}: {len(problem):,} sites, 10% budget")
    frontier, budget = solve(problem, budgets=[]), problem.total_cost / 10
    look = frontier.first_look()
    report("a first plan", f"{answer(look, budget)[0]:.2f} s")
    report("a step of the slider", f"{1000 * answer(look, 1.05 * budget)[0]:.0f} ms")
    locked = frontier.what_if(lock_out=[look.at_budget(budget).actions[0].id])
    report("a first plan after a lock", f"{answer(locked.first_look(), budget)[0]:.2f} s")
    greedy = solve(problem, method="greedy")
    budgets = problem.total_cost * np.array([0.003, 0.007, 0.015, 0.04, 0.12])
    gains = [(frontier.at_budget(each).gain, greedy.at_budget(each).gain) for each in budgets]
    shares = [ours / theirs for ours, theirs in gains if theirs]
    report("the finished curve ÷ greedy, least at 0.3 to 12%", f"{min(shares):.2%}")


def beside_greedy(problem, budget, samples, finishes=False):
    """Every method uses the same scenarios, so they are drawn first and timed apart."""
    greedy = solve(problem, method="greedy", samples=samples)
    drawing, _ = timed(lambda: (greedy.solver.sample, greedy.baseline))
    report("drawing the scenarios, which all methods need", f"{drawing:.1f} s")
    seconds, gain = answer(greedy, budget)
    report("plain greedy: time, held-out gain", f"{seconds:.1f} s, {gain:,.1f}")

    def compared(label, frontier):
        spent, ours = answer(frontier, budget)
        report(f"{label}: time and gain ÷ greedy's", f"{spent / seconds:.2f}×, {ours / gain:.2%}")
        return ours

    whole = solve(problem, samples=samples, budgets=[])
    look = whole.first_look()
    first = compared("the whole first curve", look)
    final = compared("one budget", whole.only_for([budget]))
    if finishes:
        final = max(final, compared("finishing the curve", whole))
        budgets = [budget * share for share in (0.1, 0.3, 3, 10)]
        least = min(answer(look, each)[1] / answer(whole, each)[1] for each in budgets)
        report("first ÷ finished curve, least at 1, 3, 30 and 100%", f"{least:.2%}")
    report("the first curve's share of the final gain", f"{first / final:.2%}")
