"""The linear program in which gates may be partly open, with the cuts that were found so far.

Its columns, each from 0 to 1, are the switches, the gates that have several, whether each journey
is served, and each leg's detour as a share of the longest that it can have.
"""

from collections.abc import Mapping

import highspy
import numpy as np
from scipy import sparse

from ...core.rules.limits import Limits
from ...runtime.arrays import Flags, Floats
from ...runtime.stopping import checkpoint
from .cuts import Scratch, cuts_for, find_cuts, scratch_for
from .detours import Detours, KnownFloods, through_whole_gates

_LAYERS = 8
"""How many cuts, one beyond another, a leg that cannot get through gives in a round."""
_IDLE_SOLVES, _RECALLED, _ENOUGH_RECALLED = 4, 300, 20
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_iteration_limit": 2_000,
}
"""Each solve starts from the last, and comes back often enough to hear a stop."""
_WORK_OF_A_SOLVE, _STEPS_A_PIVOT, _USUAL_SIZE = 20, 1_000, 2_500


class UnsolvedError(Exception):
    """HiGHS lost its way in the linear program, which then proves nothing."""


class Relaxation:
    """Its values are worths, times `scale`. `limits` are on switches, and their first is money."""

    def __init__(
        self, floods: KnownFloods, limits: Limits, forced: Flags, free: Flags, scale: float
    ) -> None:
        self._floods, journeys = floods, floods.journeys
        self._journey, side = np.nonzero(journeys.node)
        self._start = journeys.node[self._journey, side]
        self._longest = np.minimum(journeys.detour_today, journeys.slack[:, None])[
            self._journey, side
        ]
        shared = [at for at, switches in enumerate(floods.gates) if len(switches) > 1]
        self._gate_column = np.array([switches[0] for switches in floods.gates], np.int64)
        self._gate_column[shared] = len(free) + np.arange(len(shared))
        self._served = len(free) + len(shared)
        self.whole = self._served + len(journeys.weight)
        """The columns before this one are 0 or 1 in a plan."""
        time_lost = floods.time_counts * journeys.weight[self._journey] * self._longest
        self.worth = (
            scale * np.r_[np.zeros(self._served), journeys.weight * journeys.saving, -time_lost]
        )
        self._constant, size = scale * floods.constant, len(self.worth)
        self._least = np.r_[forced, np.zeros(len(shared)), journeys.is_served, np.zeros(len(side))]
        self._most = np.r_[forced | free, np.ones(size - len(free))]
        cost = np.bincount(
            limits.action[limits.row == 0], limits.amount[limits.row == 0], len(free)
        )
        cheapest = [cost[list(floods.gates[at])].min() for at in shared]
        self.cost = np.r_[cost, cheapest, np.zeros(size - self._served)]
        """By column: the least that it takes to make it 1."""
        self.price, self.work = 0.0, 0.0
        """What money is worth in the last solution; and the effort so far, in simplex pivots."""
        self._money = limits.largest()[0]
        self._program = self._loaded(limits, shared)
        self._fixed_rows = self._program.getNumRow()
        self._pool, self._idle = sparse.csr_array((0, size)), np.empty(0, np.int64)
        graphs = floods.detours, through_whole_gates(floods.detours)
        self._graphs = [(graph, scratch_for(graph, len(floods.gates))) for graph in graphs]
        self._cuts = cuts_for(_LAYERS * (len(side) + 2), _LAYERS * len(floods.gates))

    def _loaded(self, limits: Limits, shared: list[int]) -> highspy.Highs:
        program, size = highspy.Highs(), len(self.worth)
        for name, value in _OPTIONS.items():
            program.setOptionValue(name, value)
        program.addVars(size, self._least, self._most)
        program.changeColsCost(size, np.arange(size, dtype=np.int32), -self.worth)
        unit = limits.largest()
        entries = (limits.amount / unit[limits.row], (limits.row, limits.action))
        _add_rows(program, sparse.csr_array(entries, (len(unit), size)), limits.most / unit)
        for gate in shared:
            columns = np.array([self._gate_column[gate], *self._floods.gates[gate]], np.int32)
            program.addRow(0, 0, len(columns), columns, np.r_[1.0, -np.ones(len(columns) - 1)])
        return program

    def fix(self, values: Mapping[int, int]) -> None:
        """Hold these columns at these values, and let go of all others."""
        least, most, columns = self._least.copy(), self._most.copy(), list(values)
        least[columns] = most[columns] = list(values.values())
        self._program.changeColsBounds(
            len(least), np.arange(len(least), dtype=np.int32), least, most
        )

    def solve(self, most_work: float) -> tuple[float, Floats]:
        """The best value and its columns; −inf if there are none within the limits."""
        program, status = self._program, highspy.HighsModelStatus
        while True:
            checkpoint()
            program.run()
            size = max((program.getNumRow() + len(self.worth)) / _USUAL_SIZE, 1)
            self.work += size * (_WORK_OF_A_SOLVE + program.getInfo().simplex_iteration_count)
            if program.getModelStatus() != status.kIterationLimit or self.work > most_work:
                break
        if program.getModelStatus() == status.kInfeasible:
            return -np.inf, self._least
        if program.getModelStatus() != status.kOptimal:
            raise UnsolvedError
        solution, value = program.getSolution(), self._constant - program.getObjectiveValue()
        self.price = abs(solution.row_dual[0]) / self._money
        self._shelve_the_idle(np.array(solution.row_value)[self._fixed_rows :] < -1e-6)
        return value, np.array(solution.col_value)

    def _shelve_the_idle(self, is_slack: Flags) -> None:
        """Cuts that have long been slack slow every pivot. They stay in the pool."""
        self._idle = np.where(is_slack, self._idle + 1, 0)
        idle = np.flatnonzero(self._idle > _IDLE_SOLVES)
        if len(idle) > len(self._idle) / 10:
            self._program.deleteRows(len(idle), (idle + self._fixed_rows).astype(np.int32))
            self._idle = np.delete(self._idle, idle)

    def cut_off(self, columns: Floats, tolerance: float) -> bool:
        """Add cuts that these columns break by more than that. Returns whether there are any."""
        broken = self._pool @ columns
        self.work += self._pool.nnz / (50 * _STEPS_A_PIVOT)
        recalled = np.flatnonzero(broken > tolerance)
        cuts = self._pool[recalled[np.argsort(-broken[recalled], kind="stable")[:_RECALLED]]]
        if len(recalled) <= _ENOUGH_RECALLED:
            found = sparse.vstack([self._found(columns, *each) for each in self._graphs], "csr")
            found = found[found @ columns > tolerance]
            self._pool, cuts = (sparse.vstack([old, found], "csr") for old in (self._pool, cuts))
        _add_rows(self._program, cuts, np.zeros(cuts.shape[0]))
        self._idle = np.r_[self._idle, np.zeros(cuts.shape[0], np.int64)]
        return bool(cuts.shape[0])

    def _found(self, columns: Floats, graph: Detours, scratch: Scratch) -> sparse.csr_array:
        """As rows that are at most 0. Drawn together, the gates say only who gets through."""
        floods, journey, is_whole = self._floods, self._journey, graph is not self._floods.detours
        served = columns[self._served + journey] * ~(is_whole & floods.journeys.is_served[journey])
        opened, cuts = columns[self._gate_column], self._cuts
        count, steps = find_cuts(
            graph, self._start, served, opened, _LAYERS if is_whole else 1, scratch, cuts
        )
        self.work += steps / _STEPS_A_PIVOT
        leg, terms, each = cuts.leg[:count], cuts.first[count], np.arange(count)
        is_barred, row = (
            np.isinf(cuts.height[:count]),
            np.repeat(each, np.diff(cuts.first[: count + 1])),
        )
        # Under a standard, only the detour beyond the slack must be made up for.
        excess = (
            cuts.height[:count] - (1 - floods.time_counts) * floods.journeys.slack[journey[leg]]
        )
        is_used = is_barred | ((excess > 1e-9 * self._longest[leg]) & (not is_whole))
        excess = np.where(is_barred | ~is_used, 1.0, excess)
        entries = [
            # A gate is open or shut in a plan, so none need count for more than the whole cut.
            (
                -np.minimum(cuts.amount[:terms] / excess[row], 1),
                row,
                self._gate_column[cuts.gate[:terms]],
            ),
            (np.ones(count), each, self._served + journey[leg]),
            (
                -floods.time_counts * self._longest[leg] / excess * ~is_barred,
                each,
                self.whole + leg,
            ),
        ]
        amount, row, column = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((amount, (row, column)), (count, len(columns)))[is_used]


def _add_rows(program: highspy.Highs, rows: sparse.csr_array, most: Floats) -> None:
    first, column = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
    program.addRows(
        len(most), np.full(len(most), -np.inf), most, rows.nnz, first, column, rows.data
    )
