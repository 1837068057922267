"""Weighing an import's guesses by trying their alternatives."""

from collections.abc import Callable
from dataclasses import replace

from .core.errors import InputError
from .core.problem import Problem, fingerprint
from .core.reading.decisions import Decision
from .core.reading.questions import WORTH_ASKING, share_of
from .core.remedies import Remedy
from .io.meanings.aspects import ASPECTS
from .io.study.remedying import needs_value, remedied
from .io.study.study import Study
from .kinds import KINDS
from .whatif.uncertainty.readings import Movement

_ROWS_TRIED = 24_000
"""The effort of all the trials together, in rows read. Beyond it the import's estimates stand."""
_MOST_TRIALS = 8
_NO_CHANGE = Movement(0.0, 0.0)

Read = Callable[[Study], Problem]


def weighed(problem: Problem, study: Study, read: Read) -> Problem:
    """The problem with a measured stake for each open guess that the effort allows to be tried."""
    report = problem.report
    rows = sum(each.rows for each in report.of_kind("file"))
    left, tried = min(_MOST_TRIALS, _ROWS_TRIED // max(rows, 1)), {}
    for guess in (each for question in report.questions for each in question.decisions):
        if guess.is_case or guess.stake is not None:
            continue
        alternatives = _alternatives(guess)
        trials = [remedy for remedy in alternatives if _can_be_tried(remedy)]
        if not 0 < len(trials) <= left:
            continue
        left -= len(trials)
        moves = [_moved(problem, study, remedy, read) for remedy in trials]
        tried[guess] = _with_stake(guess, moves, are_all=trials == alternatives)
    decisions = tuple(tried.get(each, each) for each in report.decisions) if tried else ()
    return replace(problem, report=replace(report, decisions=decisions)) if tried else problem


def _alternatives(guess: Decision) -> list[Remedy]:
    """Of the meanings for a column's values, those for them all stand for the single ones."""
    others = [remedy for remedy in guess.remedies if not remedy.confirms]
    widest = max((len(each.names) for each in others if each.change == "meaning"), default=0)
    return [each for each in others if each.change != "meaning" or len(each.names) == widest]


def _can_be_tried(remedy: Remedy) -> bool:
    """To pick a column of categories changes nothing until its values have meanings."""
    roles = {aspect.role for aspect in ASPECTS.values()}
    picks_a_facet = remedy.change == "column" and remedy.value and roles.intersection(remedy.names)
    return not (needs_value(remedy) or remedy.change == "file" or picks_a_facet)


def _moved(problem: Problem, study: Study, remedy: Remedy, read: Read) -> Movement | None:
    """None if the files cannot be read that way."""
    try:
        other = read(remedied(study, remedy))
        if fingerprint(other) == fingerprint(problem) and other.labels == problem.labels:
            return _NO_CHANGE
        return KINDS[problem.kind].moved(problem, other)
    except InputError:
        return None


def _with_stake(guess: Decision, moves: list[Movement | None], *, are_all: bool) -> Decision:
    """A few budgets cannot show that a guess is harmless, since it may matter at any other.

    So it stops being a question only if every alternative gives the very same problem, and not
    even then if it names no chance: such a doubt may be about more than plans.
    """
    known = [move for move in moves if move]
    if not known:
        return guess
    if are_all and guess.chance < 1 and all(move is _NO_CHANGE for move in moves):
        return replace(guess, share=0.0)
    largest = max(known, key=lambda move: move.share)
    is_measured = are_all and (largest.share >= WORTH_ASKING or guess.chance < 1)
    share = max(guess.chance * largest.share, WORTH_ASKING, 0 if is_measured else share_of(guess))
    return replace(guess, stake=largest.amount or None, share=share)
