"""The best plan for one budget: from the hulls if they prove enough, else from the tables too."""

from collections.abc import Callable
from contextlib import suppress

from ..core.problem import NOTHING, WHOLE
from ..runtime.arrays import Ints
from ..runtime.parallel import stoppable
from ..runtime.stopping import OutOfTimeError, within
from .hulls.optimum import optimum
from .methods import DEFAULT_EPSILON, Method
from .model.river import River
from .model.search import Answer, tightest

_MOST_ROWS_FOR_EXACT_TABLES = 400
_FEWEST_ROWS_FOR_A_WORKER = 30_000


def best_for_budget(
    river: River,
    method: Method,
    budget: float,
    most_projects: int | None,
    by_tables: Callable[[], Answer],
) -> Answer:
    """`by_tables` may take long. Whether it is called never depends on what is already built."""
    is_scalar, objective = method.is_scalar(river), method.objective
    loss = min(DEFAULT_EPSILON, 1 if method.epsilon is None else method.epsilon)

    def by_hulls(known: Ints) -> Answer:
        with within(method.time_limit):
            gap = 0 if is_scalar and not method.is_rough else loss
            return optimum(river, objective, budget, most_projects, gap=gap, known=known)

    # RDPB is exact on a small river, and gives resident fish a plan that is hard to beat.
    is_small = len(river) <= _MOST_ROWS_FOR_EXACT_TABLES
    answers = []
    if method.epsilon is None and not is_scalar and (is_small or not objective.is_additive):
        answers.append(by_tables())
        if method.is_rough or method.is_met(river, WHOLE, answers[0]):
            return answers[0]
    known = answers[0].chosen if answers else NOTHING
    is_large = len(river) >= _FEWEST_ROWS_FOR_A_WORKER
    answers.append(stoppable(lambda: by_hulls(known)) if is_large else by_hulls(known))
    if len(answers) == 1:
        if method.is_met(river, WHOLE, answers[0]):
            return answers[0]
        with suppress(OutOfTimeError):  # A search under rules has only so long for its start.
            answers.append(by_tables())
    values = [objective.value(river, answer.chosen, WHOLE) for answer in answers]
    best = answers[values.index(max(values))].chosen
    return Answer(best, tightest((answer.bound for answer in answers), max(values)))
