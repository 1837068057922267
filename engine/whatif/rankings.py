"""The ranked lists that a plan is set beside: a fair one of ours, or the user's own."""

from dataclasses import dataclass
from functools import cache, partial
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..core.answering.answer import searched
from ..core.answering.model import Effort, Model
from ..core.cells.frames import column_called, refuse_doubtful
from ..core.errors import InputError, quoted
from ..core.formulas.evaluation import Evaluation
from ..core.formulas.syntax import FormulaError, Node, parse
from ..core.frontier import Frontier, check_amount
from ..core.money import DUST, total_cost
from ..core.plan import Plan
from ..core.problem import NOTHING, WHOLE
from ..core.rules.columns import site_columns
from ..core.rules.goals import Total
from ..core.rules.question import Question
from ..core.schema import shown
from ..river.baselines.group_ranking import GroupRanking
from ..river.frontier import RiverFrontier
from ..river.model.locks import fullest_by_site
from ..river.model.river import NO_ACTION, first_action_above, subtree
from ..river.rules.crossings import fullest_actions
from ..runtime.arrays import Floats, Ints
from ..runtime.memo import cached_property
from .metrics import network_columns

_group_lists: WeakKeyDictionary[Model, list[GroupRanking]] = WeakKeyDictionary()


def ranked_plan(frontier: Frontier, budget: float, rank_by: str | None = None) -> Plan:
    """Buy down a ranked list, skipping what no longer fits. `compare` then gives the swaps.

    Args:
        frontier: Its locks, area, limit on projects and rules all hold.
        budget: In the unit of the costs.
        rank_by: A column or a formula, such as "upstream_habitat / cost", highest first. A site
            takes the action that does the most, and is left out if its score is blank. Ties go to
            the cheaper, and then by id. With None, the list is by gain for cost, and a river's
            barriers are grouped with those in their way.

    Returns:
        What the list buys. It has no bound.

    Raises:
        InputError: If the formula gives no numbers, or no plan meets the locks and the rules.
    """
    check_amount("budget", budget)
    return Ranking(frontier, rank_by).at_budget(budget)


def formula_of(text: str, table: pd.DataFrame) -> Node:
    """A column's name needs no brackets when it stands alone."""
    is_name = text.strip().casefold() in map(str.casefold, table)
    return Node("column", 0, value=text.strip()) if is_name else parse(text)


@dataclass(frozen=True, eq=False)
class Ranking:
    """A frontier's list by the user's formula, or else the fair one, for any budget."""

    frontier: Frontier
    formula: str | None = None

    @property
    def is_grouped(self) -> bool:
        """Roads, land and graphs need no groups: their plain ranking goes by each true gain."""
        frontier = self.frontier
        is_river = isinstance(frontier, RiverFrontier) and frontier.model.has_a_solver
        return is_river and self.formula is None

    def at_budget(self, budget: float) -> Plan:
        """Where going down the list breaks a rule, the most of its scores that breaks none."""
        planner = self.frontier.planner
        if self.formula is None and not self.is_grouped:
            return planner.by_ranking(budget)
        planner.requirements.check_locks_fit(budget)
        question, cost = planner.question(budget), self.frontier.problem.actions.cost
        picks = self._in_groups(question) if self.is_grouped else self._down_the_list(question)
        while (
            total_cost(cost[chosen := np.union1d(np.array(picks, int), question.forced)]) > budget
        ):
            picks.pop()  # Exact addition has the last word.
        if planner.is_ruled and not question.admits(chosen):
            scores = question.goal.scores(chosen) if self.is_grouped else self._by_place(chosen)
            asked = planner.question(budget, Total(scores))
            found = searched(asked, Effort.QUICK, planner.model.accuracy, [chosen])
            if found.chosen is None and (least := planner.requirements.cheapest.chosen) is not None:
                found = searched(asked, Effort.QUICK, planner.model.accuracy, [least])
            if found.chosen is None:
                raise planner.requirements.refusal(budget, found)
            chosen = found.chosen
        return planner.marked(planner.plan_of(chosen, np.inf, budget))

    def _in_groups(self, question: Question) -> list[int]:
        """Under a limit on projects, the better of the lists by cost and by project."""
        frontier, most = self.frontier, question.most_projects
        assert isinstance(frontier, RiverFrontier)
        river, free = frontier.locked.remaining, frontier.locked.free_actions
        if frontier.model not in _group_lists:
            part = subtree(river, frontier.top)
            given = frontier.objective.arrays(part, WHOLE), fullest_by_site(part)
            _group_lists[frontier.model] = [GroupRanking(*given, each) for each in (False, True)]
        money = max(question.budget * (1 + DUST) - frontier.planner.requirements.least_cost, 0)
        room = None if most is None else max(most - len(question.forced), 0)
        offset = first_action_above(river, frontier.top)
        lists = [
            free[np.array(each.bought(money, room), int) + offset]
            for each in _group_lists[frontier.model][: 1 if most is None else 2]
        ]
        best = max(lists, key=lambda each: question.goal.value(np.union1d(each, question.forced)))
        return list(best.tolist())

    def _down_the_list(self, question: Question) -> list[int]:
        """What no longer fits is what would pass the budget or any other cap."""
        row, action, amount, most = limits = question.limits
        is_cap = (limits.by_row(np.minimum(amount, 0)) == 0)[row]
        uses: dict[int, list[tuple[int, float]]] = {}
        for at, each, used in zip(
            *(a[is_cap].tolist() for a in (row, action, amount)), strict=True
        ):
            uses.setdefault(each, []).append((at, used))
        left, picks = (most * (1 + DUST) - limits.sums(question.forced)).tolist(), []
        for each in self.listed[0].tolist():
            if all(used <= left[at] for at, used in uses.get(each, ())):
                picks.append(each)
                for at, used in uses.get(each, ()):
                    left[at] -= used
        return picks

    def _by_place(self, bought: Ints) -> Floats:
        """Scores that keep what the list bought, and then fill up from its top."""
        order, cost = self.listed[0], self.frontier.problem.actions.cost
        scores, share = np.full(len(cost), -1.0), 1 / np.sqrt(1 + np.arange(len(order)))
        filling = share * cost[order] / (2 * cost[order].max(initial=DUST))
        scores[order] = np.where(np.isin(order, bought), 1 + share, filling)
        return scores

    @cached_property
    def listed(self) -> tuple[Ints, int]:
        """The user's list as actions in order, and how many sites are left out as blank."""
        if not isinstance(self.formula, str):
            raise InputError(f"A ranking is a column or a formula, not {shown(self.formula)}.")
        problem, question = self.frontier.problem, self.frontier.planner.question(np.inf)
        actions = self._fullest()
        actions = actions[question.allowed[actions]]
        actions = actions[~np.isin(question.site[actions], question.site[question.forced])]
        scores = self._scores(self.formula, actions)
        if (is_blank := np.isnan(scores)).all() and len(scores):
            raise InputError(
                f'"{self.formula}" is blank at every {problem.noun} that can be fixed.'
            )
        by_id = pd.factorize(problem.ids[question.site[actions]], sort=True)[0]
        order = np.lexsort((by_id, problem.actions.cost[actions], -scores))
        return actions[order[~is_blank[order]]], int(is_blank.sum())

    def _fullest(self) -> Ints:
        """At each site that has any, the action that does the most."""
        if isinstance(self.frontier, RiverFrontier):
            return (fullest := fullest_by_site(self.frontier.river))[fullest != NO_ACTION]
        return fullest_actions(self.frontier.problem)

    def _scores(self, formula: str, actions: Ints) -> Floats:
        """The metrics are worked out only for a formula that names what no column has."""
        frontier, offered = self.frontier, self.frontier.problem.actions
        sites, cost = offered.site[actions], offered.cost[actions]
        table = site_columns(frontier.problem).iloc[sites].assign(cost=cost)
        try:
            tree, known = formula_of(formula, table), {*map(str.casefold, table)}
            if any(node.value.casefold() not in known for node in tree.columns()):
                gain = frontier.model.goal.scores(NOTHING)[actions]
                more = {"gain_alone": gain, "gain_per_cost": gain / np.maximum(cost, DUST)}
                if isinstance(frontier, RiverFrontier):
                    more |= {name: v[sites] for name, v in network_columns(frontier.river).items()}
                table = table.assign(**{name: more[name] for name in more if name not in known})
            evaluation = Evaluation(len(table), cache(partial(column_called, table)))
            scores = evaluation.result(Node("*", 0, (tree, Node("number", 0, value=1.0))))
        except FormulaError as fault:
            cause = f"{fault.cause} The columns are {quoted(table)}."
            raise InputError(f'Cannot rank by "{formula}": {cause}') from None
        for column, is_read in evaluation.as_numbers.items():
            if len(words := column.texts[column.is_word & is_read]):
                raise InputError(f'"{column.name}" holds "{words[0]}", which cannot be ranked.')
            refuse_doubtful(column, np.flatnonzero(is_read))
        return np.asarray(scores, float)
