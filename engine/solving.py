"""The public functions that work on any kind of problem, through its row in kinds.py."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path

from .core.errors import InputError, quoted
from .core.frontier import Frontier, SolveOptions, listed
from .core.plan import Plan
from .core.problem import Problem, actions_named
from .export.briefing import write_briefing_page
from .export.sheets.pages import write_sheets
from .io.study.settings import settings_from
from .kinds import KINDS, presenter_for
from .roads.benefit_cost import NO_RETURN_PERIODS, Appraisal, BenefitCost, appraised
from .roads.problem import Roads
from .runtime.progress import Progress, silent

_ALL_OR_NOTHING = ("dp", "dp+", "greedy", "ranking", "primal-dual")


def solve(
    problem: Problem,
    *,
    objective: str | None = None,
    method: str | None = None,
    epsilon: float | None = None,
    exact: bool = False,
    cache: bool = False,
    samples: int | None = None,
    seed: int = 0,
    within: float | None = None,
    budgets: Iterable[float] | None = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Frontier:
    """Solve a problem once, for every budget.

    A river's curve comes from rounded dynamic programming: RDP for sea-run fish, and RDPB for
    resident fish. One budget is then solved from the subtrees' hulls, for sea-run fish nearly
    always to the proven optimum. Roads, land and graphs are solved by sample average approximation
    (SAA): plans are found on simulations, and valued on fresh ones.

    Args:
        problem: What one of the `read_` functions returned.
        objective: For a river, "upstream" (sea-run fish, the default) or "connectivity".
        method: A baseline in place of the default: "milp", "greedy" or "ranking"; also "dp" for
            rivers, and "primal-dual" for the rest.
        epsilon: For a river, each plan keeps at least 1 − epsilon of the best possible gain over
            doing nothing. The default is 0.001.
        exact: For a river, find the optimum.
        cache: Keep the solution on disk, and reuse one that is there.
        samples: How many training simulations to run; by default, as many as suit the size.
        seed: The seed of those simulations.
        within: For roads, a response-time standard in minutes. A plan's value is then the expected
            weight of the calls that a station reaches in that time, or of the trips that take no
            longer, and more is better.
        budgets: Solve these budgets alone, in place of the whole curve. An empty list puts all
            work off until the first question, which saves time before a what-if.
        time_limit: After this many seconds a proof or a search stops, and gives its best plan so
            far with whatever bound it has.
        executor: Runs independent budgets, on a cluster for instance.
        progress: Called with the name of a stage and the share of it that is done.

    Returns:
        The frontier, which gives the plan for any budget.

    Raises:
        InputError: If the options contradict each other, or do not suit the problem.
    """
    if exact and epsilon is not None:
        raise InputError("Ask for exact or for an epsilon, not both.")
    if epsilon is not None and not 0 <= epsilon < 1:
        raise InputError(f"Epsilon must be at least 0 and below 1, not {epsilon:g}. 1% is 0.01.")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"The time limit must be a number of seconds above 0, not {time_limit}.")
    if time_limit and (method or "").lower() in _ALL_OR_NOTHING:
        raise InputError(f"The {method} method has no plan until it ends, so takes no time limit.")
    if isinstance(problem, Roads):
        problem = problem.with_standard(within)
    elif within is not None:
        raise InputError("A response-time standard is for roads only.")
    kind = KINDS[problem.kind]
    options = SolveOptions(
        objective=kind.objective_called(objective),
        method=(method or "").lower(),
        epsilon=0.0 if exact else epsilon,
        cache=cache,
        samples=samples,
        seed=seed,
        budgets=None if budgets is None else tuple(budgets),
        time_limit=time_limit,
        executor=executor,
        progress=progress,
    )
    return kind.solve(problem, options)


def evaluate(
    problem: Problem,
    projects: Iterable[str] | Mapping[str, str | None],
    *,
    objective: str | None = None,
    above: str | None = None,
    seed: int = 0,
    within: float | None = None,
) -> Plan:
    """Score anyone's list of projects.

    Args:
        problem: What one of the `read_` functions returned.
        projects: Site ids, or a mapping from id to the name of an action. Where no action is
            named, the one that does the most is taken.
        objective: As in `solve`.
        above: The id of a barrier, to count only it and all that lies above it.
        seed: For roads, land and graphs, the seed of the simulations.
        within: For roads, a response-time standard in minutes, as in `solve`.

    Returns:
        The list as a plan, with no budget and no bound.

    Raises:
        InputError: Listing every id and action that the problem lacks.
    """
    named = projects if isinstance(projects, Mapping) else dict.fromkeys(listed(projects))
    frontier = solve(problem, objective=objective, seed=seed, within=within, budgets=())
    frontier = frontier if above is None else frontier.above(above)
    return frontier.model.listed(
        actions_named(problem, named, frontier.planner.requirements.in_play)
    )


def write_briefing(frontier: Frontier, plan: Plan, path: str | PathLike[str]) -> None:
    """Write a plan's map, figures, curve, list and assumptions as one printable HTML file.

    Args:
        frontier: The frontier whose curve is drawn.
        plan: One of its plans.
        path: The file to write.

    Raises:
        InputError: If the file cannot be written.
    """
    write_briefing_page(presenter_for(plan), frontier, plan, Path(path))


def benefit_cost(plan: Plan, settings: Mapping[str, object] | None = None) -> BenefitCost:
    """Put a plan for roads in money: the loss that it avoids, and its benefit–cost ratio.

    Args:
        plan: A plan for roads whose floods have return periods.
        settings: In place of the study's own: `value_of_hour` (money, for one trip),
            `trips_a_day` (for each unit of weight), `closure_days`, `lifetime` (years) and
            `discount_rate`; and optionally `repair_cost` (a metre) and `repair_fixed_cost`.

    Returns:
        The figures for the plan and for each project.

    Raises:
        InputError: For any other kind of plan, or if a figure is missing. It says which.
    """
    if not isinstance(roads := plan.problem, Roads):
        raise InputError(NO_RETURN_PERIODS)
    if others := [name for name in settings or {} if name not in vars(roads.appraisal)]:
        raise InputError(f"These settings are {quoted(vars(roads.appraisal))}, not {others[0]}.")
    figures = Appraisal.of(settings_from(roads.appraisal.given, settings or {}))
    return appraised(roads, plan.chosen, figures)


def write_project_sheets(frontier: Frontier, plan: Plan, path: str | PathLike[str]) -> None:
    """Write one printable page for each project of a plan, in one HTML file.

    A page has a locator and a close-up map, what the project does alone and in the plan, its
    cost, the input's own columns and the assumptions. It fits both Letter and A4.

    Args:
        frontier: A solved problem of any kind.
        plan: One of its plans, or a list that was scored on the same problem.
        path: The file to write. It ends in .html.

    Raises:
        InputError: If the plan has no projects or is for another problem, or if the file cannot
            be written.
    """
    write_sheets(presenter_for(plan), frontier, plan, Path(path))
