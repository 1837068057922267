"""Simulated annealing for sea-run fish under many limits.

Each region keeps the fish that arrive at its barrier and the habitat that they reach beyond it, so
a move is scored without a walk. Only a move that is made updates its subtree and its way to the
sea. A broken limit is charged a penalty, which rises while it is broken and falls while it holds.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import lean_inner_kernel, lean_kernel

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_PERCENT_RECENT, _PERCENT_PAIRS = 35, 65
_HOPELESS = 12.0
"""A move that loses this many times the temperature is refused without a draw."""


class Tree(NamedTuple):
    """A river with options at each barrier, of which the first leaves the barrier as it is."""

    downstream: Ints
    subtree_size: Ints
    habitat: Floats
    """Shape: (rows, species)."""
    first: Ints
    """Each row's first option."""
    row: Ints
    """Each option's row."""
    passability: Floats
    """Shape: (options, species)."""
    free: Ints
    """The options that may be taken or dropped."""
    bundled: Ints
    """For each option, a free option at the next barrier round its bundle, or else itself."""


class Sums(NamedTuple):
    """Sums over a plan. The first is the negative of the goal, and the others have limits."""

    worth: Floats
    """What each species' habitat adds to each of the first few sums. Shape: (few, species)."""
    first: Ints
    """Each option's first entry, and then the number of entries."""
    option: Ints
    sum: Ints
    amount: Floats
    """An entry is what one option adds to one sum. Every free option has one for the goal."""
    rise: Floats
    """What multiplies each penalty after a temperature that ends with its limit broken."""
    fall: Floats
    """What multiplies it otherwise."""
    first_recent: Ints
    """Where each sum's part of `State.recent` starts, and then the length of that array."""


class State(NamedTuple):
    """All that the annealing changes."""

    plan: Ints
    """An option for each row."""
    best: Ints
    """The best plan so far that breaks no limit."""
    arriving: Floats
    """The share of each species that gets to the foot of each barrier."""
    reached: Floats
    """The habitat that a fish in each region reaches within its subtree."""
    excess: Floats
    """Each sum less its limit."""
    penalty: Floats
    """What each unit of excess is charged."""
    recent: Ints
    """For each sum, the entries of some options that moved lately."""
    is_recent: Flags
    move: Ints
    """Room for the options of one move."""
    change: Floats
    """Room for what one move adds to each sum."""
    random: Ints
    """The one number from which the next is drawn."""


@lean_kernel
def anneal(
    tree: Tree, sums: Sums, state: State, temperatures: Floats, moves: int, stop: Flags
) -> int:
    """Try so many moves at each temperature. Returns the last to see all limits hold, or −1."""
    least, broken, last = np.inf, 0, -1
    for at in range(1, len(state.excess)):
        broken += state.excess[at] > 0
    for step, temperature in enumerate(temperatures):
        for _ in range(moves):
            last = last if broken else step
            if broken == 0 and state.excess[0] < least:
                least = state.excess[0]
                for row in range(len(state.plan)):
                    state.best[row] = state.plan[row]
            size = _draw_move(tree, sums, state)
            loss = _loss(tree, sums, state, size)
            if loss < _HOPELESS * temperature:
                allowed = -temperature * np.log((1 + _below(state.random, 2**30)) / 2**30)
                if loss < allowed:
                    broken += _make(tree, sums, state, size, allowed)
        for at in range(1, len(state.excess)):
            state.penalty[at] *= sums.rise[at] if state.excess[at] > 0 else sums.fall[at]
        if stop[0]:
            break
    return last


@lean_inner_kernel
def _below(random: Ints, count: int) -> int:
    """A random whole number from 0 to `count` − 1, by Knuth's linear congruential generator."""
    random[0] = np.uint64(random[0]) * _MULTIPLIER + _INCREMENT
    return int((random[0] >> 33) & (2**31 - 1)) * count >> 31


@lean_inner_kernel
def _draw_move(tree: Tree, sums: Sums, state: State) -> int:
    """Take or drop one option or two that share a sum, with their bundles. Returns how many."""
    random, size = state.random, 0
    option = tree.free[_below(random, len(tree.free))]
    is_recent = _below(random, 100) < _PERCENT_RECENT
    for _ in range(1 + (_below(random, 100) < _PERCENT_PAIRS)):
        if is_recent:
            entries = sums.first[option + 1] - sums.first[option]
            shared = sums.sum[sums.first[option] + _below(random, entries)]
            start, end = sums.first_recent[shared], sums.first_recent[shared + 1]
            option = sums.option[state.recent[start + _below(random, end - start)]]
        is_recent, row = True, tree.row[option]
        for at in range(size):
            if tree.row[state.move[at]] == row:
                return size
        is_dropped, is_new = state.plan[row] == option, state.plan[row] == tree.first[row]
        member = option
        while True:
            state.move[size] = tree.first[tree.row[member]] if is_dropped else member
            size, member = size + 1, tree.bundled[member]
            if tree.row[member] == row or not (is_dropped or is_new):
                break
    return size


@lean_inner_kernel
def _loss(tree: Tree, sums: Sums, state: State, size: int) -> float:
    """What the move would lose, with penalties, if none of its barriers were below another."""
    loss = 0.0
    for at in range(size):
        _add_change(tree, sums, state, state.move[at])
    for at in range(len(sums.worth)):
        loss += _charge(state, at)
    for at in range(size):
        new = state.move[at]
        for option in (new, state.plan[tree.row[new]]):
            for entry in range(sums.first[option], sums.first[option + 1]):
                loss += _charge(state, sums.sum[entry])
    return loss


@lean_inner_kernel
def _add_change(tree: Tree, sums: Sums, state: State, new: int) -> None:
    row = tree.row[new]
    old = state.plan[row]
    for kind in range(tree.habitat.shape[1]):
        raised = tree.passability[new, kind] - tree.passability[old, kind]
        opened = raised * state.arriving[row, kind] * state.reached[row, kind]
        for at in range(len(sums.worth)):
            state.change[at] += sums.worth[at, kind] * opened
    for entry in range(sums.first[new], sums.first[new + 1]):
        state.change[sums.sum[entry]] += sums.amount[entry]
    for entry in range(sums.first[old], sums.first[old + 1]):
        state.change[sums.sum[entry]] -= sums.amount[entry]


@lean_inner_kernel
def _charge(state: State, at: int) -> float:
    """The penalty that a sum's change adds. The change is cleared, so it is charged only once."""
    excess, change = state.excess[at], state.change[at]
    state.change[at] = 0.0
    return state.penalty[at] * (max(excess + change, 0.0) - max(excess, 0.0)) if at else change


@lean_inner_kernel
def _make(tree: Tree, sums: Sums, state: State, size: int, allowed: float) -> int:
    """Make the move, and undo it if it loses more than is allowed. Returns how many more limits
    are broken."""
    loss, broken = 0.0, 0
    for _ in range(2):
        for at in range(size):
            new = state.move[at]
            old = state.move[at] = state.plan[tree.row[new]]
            _add_change(tree, sums, state, new)
            _switch(tree, state, new)
            for each in range(len(sums.worth)):
                broken, loss = _settle(state, each, broken, loss)
            for option in (new, old):
                for entry in range(sums.first[option], sums.first[option + 1]):
                    broken, loss = _settle(state, sums.sum[entry], broken, loss)
                    _note(sums, state, entry)
        if loss < allowed:
            break
    return broken


@lean_inner_kernel
def _settle(state: State, at: int, broken: int, loss: float) -> tuple[int, float]:
    before, after = state.excess[at], state.excess[at] + state.change[at]
    loss += _charge(state, at)
    state.excess[at] = after
    return broken + (int(after > 0) - int(before > 0) if at else 0), loss


@lean_inner_kernel
def _note(sums: Sums, state: State, entry: int) -> None:
    """Put an entry among its sum's recent ones, in place of one at random."""
    if not state.is_recent[entry]:
        start, end = sums.first_recent[sums.sum[entry]], sums.first_recent[sums.sum[entry] + 1]
        place = start + _below(state.random, end - start)
        state.is_recent[state.recent[place]] = False
        state.recent[place], state.is_recent[entry] = entry, True


@lean_inner_kernel
def _switch(tree: Tree, state: State, new: int) -> None:
    """Take an option, and update what is reached below its barrier and what arrives above it."""
    row, plan, passability = tree.row[new], state.plan, tree.passability
    old, plan[row] = plan[row], new
    for kind in range(tree.habitat.shape[1]):
        opened = (passability[new, kind] - passability[old, kind]) * state.reached[row, kind]
        below = tree.downstream[row]
        while below >= 0:
            state.reached[below, kind] += opened
            opened *= passability[plan[below], kind]
            below = tree.downstream[below]
    for above in range(row + 1, row + tree.subtree_size[row]):
        below = tree.downstream[above]
        for kind in range(tree.habitat.shape[1]):
            passing = passability[plan[below], kind]
            state.arriving[above, kind] = state.arriving[below, kind] * passing
