"""Upstream passage as a mixed-integer program for HiGHS: a chain of probabilities.

With x_a for taking action a, and r_i for the reach of region i:

    r_i = p_i · r_below + Σ_a (p_a − p_i) · y_a,   Σ_a y_a ≤ r_below,   y_a ≤ x_a · (most r_below)

so y_a is the fish that meet action a. Each species has its own r and y.
"""

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..money import total_cost
from ..problem import NOTHING
from . import upstream
from .network import WHOLE_RIVER, River
from .objectives import UPSTREAM
from .search import Answer

# HiGHS stops at absolute tolerances, so the gain is put on a scale where they do not matter.
_GAIN_SCALE = 1e4
# With coefficients below this, HiGHS's presolve has been seen to hang or to cut off the optimum.
_SMALLEST_FOR_PRESOLVE = 1e-4


def milp(
    river: River,
    budget: float,
    *,
    gap: float,
    most_projects: int | None = None,
    start: Ints | None = None,
) -> Answer:
    """The best plan to within `gap` of its gain, with HiGHS's bound. `start` is a good plan."""
    baseline = UPSTREAM.value(river, NOTHING, WHOLE_RIVER)
    affordable = river.actions.cost <= budget
    if not affordable.any():
        return Answer(NOTHING, baseline)
    total = float((river.habitat @ river.weights).sum())
    scale = _GAIN_SCALE / (0.01 * total or 1.0)
    solver = _program(river, budget, scale, baseline)
    solver.setOptionValue("mip_rel_gap", gap)
    if most_projects is not None:
        _limit_count(solver, np.arange(len(river.actions)), most_projects)
    if start is not None:
        every = np.arange(len(river.actions), dtype=np.int32)
        solver.setSolution(len(every), every, np.isin(every, start).astype(float))
    while True:
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS stopped with {solver.getModelStatus().name}.")
        taken = np.array(solver.getSolution().col_value[: len(river.actions)])
        chosen = _useful(river, np.flatnonzero(taken > 0.5))
        if total_cost(river.actions.cost[chosen]) <= budget:
            return Answer(chosen, baseline + solver.getInfo().mip_dual_bound / scale)
        # Over by less than HiGHS's tolerance: rule out this one plan.
        _limit_count(solver, chosen, len(chosen) - 1)


def _useful(river: River, chosen: Ints) -> Ints:
    """HiGHS is free to spend spare money on projects that no fish reach."""
    return chosen[UPSTREAM.losses(river, chosen, WHOLE_RIVER) > 0]


def _limit_count(solver: highspy.Highs, actions: Ints, most: int) -> None:
    solver.addRow(-np.inf, most, len(actions), actions.astype(np.int32), np.ones(len(actions)))


def _program(river: River, budget: float, scale: float, baseline: float) -> highspy.Highs:
    actions, rows, species = river.actions, len(river), len(river.species)
    count = len(actions)
    inner = np.flatnonzero(river.downstream >= 0)
    below = sparse.csr_array((np.ones(len(inner)), (inner, river.downstream[inner])), (rows, rows))
    at = sparse.csr_array((np.ones(count), (actions.site, np.arange(count))), (rows, count))
    is_mouth = (river.downstream < 0).astype(float)
    most_arriving = _most_arriving(river)
    diagonal = sparse.diags_array

    blocks: list[list[object]] = []
    limits: list[Floats] = []

    def constrain(parts: dict[int, object], limit: Floats) -> None:
        blocks.append([parts.get(column) for column in range(1 + 2 * species)])
        limits.append(limit)

    money = budget or 1.0
    constrain({0: sparse.csr_array(actions.cost[None, :] / money)}, np.array([budget / money]))
    constrain({0: at}, np.ones(rows))
    worth = [np.zeros(count)]
    for kind in range(species):
        reach, met = 1 + 2 * kind, 2 + 2 * kind
        now = river.passability[:, kind]
        raised = actions.passability[:, kind] - now[actions.site]
        chain = sparse.eye_array(rows) - diagonal(now) @ below
        constrain({reach: chain, met: -at @ diagonal(raised)}, now * is_mouth)
        constrain({reach: -below, met: at}, is_mouth)
        most = diagonal(most_arriving[actions.site, kind])
        constrain({0: -most, met: sparse.eye_array(count)}, np.zeros(count))
        worth += [river.habitat[:, kind] * river.weights[kind] * scale, np.zeros(count)]

    matrix = sparse.block_array(blocks, format="csc")
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.sense_ = highspy.ObjSense.kMaximize
    program.col_cost_, program.offset_ = np.concatenate(worth), -baseline * scale
    program.col_lower_ = np.zeros(matrix.shape[1])
    program.col_upper_ = np.r_[actions.cost <= budget, np.ones(matrix.shape[1] - count)]
    program.row_lower_ = np.full(matrix.shape[0], -np.inf)
    program.row_upper_ = np.concatenate(limits)
    program.a_matrix_.start_, program.a_matrix_.index_ = matrix.indptr, matrix.indices
    program.a_matrix_.value_ = matrix.data
    kinds = highspy.HighsVarType
    program.integrality_ = [kinds.kInteger] * count + [kinds.kContinuous] * (
        matrix.shape[1] - count
    )
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    if np.abs(matrix[1:].data[matrix[1:].data != 0]).min() < _SMALLEST_FOR_PRESOLVE:
        solver.setOptionValue("presolve", "off")
    solver.passModel(program)
    return solver


def _most_arriving(river: River) -> Floats:
    best = river.passability.copy()
    np.maximum.at(best, river.actions.site, river.actions.passability)
    reach = upstream.reach_given(river.downstream, best, 0, len(river))
    return np.where(river.downstream[:, None] >= 0, reach[river.downstream], 1.0)
