"""What the experiments on sampled problems share."""

from measuring import cpu_timed

from river_explorer.engine import solve
from river_explorer.engine.core.answering.model import Effort

from .page import GREEDY, MILP, OURS, PRIMAL_DUAL

METHODS = {OURS: None, PRIMAL_DUAL: "primal-dual", GREEDY: "greedy", MILP: "milp"}


def load_kernels(small):
    for method in METHODS.values():
        budget = small.total_cost / 10
        solve(small, samples=1, method=method, budgets=[budget]).at_budget(budget)


def compared(problem, budget, samples, methods):
    """A row for each method. All use the same scenarios, so those are drawn before the clock."""
    drawn = solve(problem, samples=samples, budgets=[])
    sample, _ = drawn.solver.sample, drawn.baseline
    today = sample.worth(drawn.solver.choices.forced)

    def planned(name):
        frontier = solve(problem, method=METHODS[name], samples=samples, budgets=[budget])
        # The search alone. A finished plan differs only for known floods, where a proof follows.
        return frontier.plan(budget, Effort.QUICK)

    for name in methods:
        seconds, plan = cpu_timed(planned, name)
        yield {
            "method": name,
            "budget": budget,
            "sites": len(problem.actions),
            "seconds": seconds,
            "trained": sample.worth(problem.switched_on(plan.chosen)) - today,
            "value": plan.value,
            "gain": plan.gain,
            "baseline": plan.baseline,
        }
