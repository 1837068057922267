"""Asking a study's questions one at a time, and reading its files again after each answer."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import click

from ...engine.core.errors import InputError, counted
from ...engine.core.reading.decisions import Decision
from ...engine.core.reading.questions import OpenQuestion, questions_in
from ...engine.core.reading.report import Report
from ...engine.core.remedies import Remedy, give_meaning
from ...engine.io.meanings.aspects import ASPECTS, Aspect, aspect_of
from ...engine.io.stages import Stages
from ...engine.io.study.remedying import needs_value, remedied
from ...engine.io.study.study import Study, source_at
from ...engine.loader import Loader
from ...engine.presentation.remedies import blank_of
from ..context import CommandContext
from .keeping import StudyFile
from .report import meaning_in_words, wrapped

_CASES_SHOWN = 8


class Interview:
    """Leaves the answered study in the context. The file is written after every answer."""

    def __init__(self, context: CommandContext, file: StudyFile) -> None:
        self._context, self._file = context, file
        self._stages = Stages()
        self._earlier: list[Study] = []
        self._skipped: set[str] = set()
        self._was_read = False
        self._say: Callable[..., None] = partial(click.secho, err=context.flags["as_json"])
        self._take(context.study)

    def run(self) -> None:
        try:
            with suppress(EOFError):
                while self._ask_next():
                    pass
            flags, is_sample = self._context.flags, self._context.study.synthetic
            if flags["out"] or not (flags["study"] or is_sample):
                self._file.write(self._context.study)
        finally:  # Also after Ctrl-C.
            if self._file.is_written:
                self._say(f"\n{self._file.in_words()}")

    def _ask_next(self) -> bool:
        """False when there is nothing more to ask."""
        try:
            report = self._context.read().report
            questions = list(report.questions)
        except InputError as refusal:
            report, questions = Report(), questions_in(refusal)
            if self._earlier and not questions:
                return self._take_back(refusal)
        self._was_read = bool(report.decisions)
        waiting = [each for each in questions if (each.key or each.text) not in self._skipped]
        if waiting:
            self._ask(waiting[0], len(waiting), report)
        elif self._was_read:
            count = counted(len(questions), "question is", "questions are")
            self._say(f"\n{count} left open." if questions else "\nNo question is open.")
        return bool(waiting)

    def _take_back(self, refusal: InputError) -> bool:
        """If the files were refused before too, a right answer may have led to the next fault."""
        self._say(f"\n{refusal}")
        if self._was_read:
            self._say("The files cannot be read that way, so the answer is taken back.")
        elif self._prompt("u to undo the last answer, Enter to stop").casefold() != "u":
            return False
        self._undo()
        return True

    def _ask(self, question: OpenQuestion, waiting: int, report: Report) -> None:
        choices: list[tuple[str, Callable[[], None]]] = [
            (answer.text, partial(self._answer, answer.changes)) for answer in question.answers
        ]
        if values := _values_behind(question, report):
            choices.append(("Go through the values one by one", partial(self._go_through, values)))
        heading = f"{counted(waiting, 'question')} to go" if question.key else "To read the files"
        self._say(f"\n{heading}", bold=True)
        self._say(wrapped(question.sentence, "  "))
        for case in question.cases[1:_CASES_SHOWN]:
            self._say(wrapped(case.text, "    - "), dim=True)
        for number, (text, _) in enumerate(choices, start=1):
            self._say(f"{number:>5}) {text}")
        actions = {str(number): action for number, (_, action) in enumerate(choices, start=1)}
        actions[""] = partial(self._skipped.add, question.key or question.text)
        actions |= {"u": self._undo} if self._earlier else {}
        keys = f"A number, Enter to skip, {'u to undo, ' * bool(self._earlier)}q to stop"
        while (typed := self._prompt(keys).casefold()) not in actions:
            if typed == "q":
                raise EOFError
            self._say(f"  The answers are numbered from 1 to {len(choices)}.")
        actions[typed]()

    def _answer(self, changes: Sequence[Remedy]) -> None:
        """A value that cannot be used, or none, leads back to the question."""
        filled = []
        for change in changes:
            if not needs_value(change):
                filled.append(change)
                continue
            for at in range(len(change.names) or 1):
                names = change.names[at : at + 1]
                if not (value := self._prompt(f"  {' '.join(names)} ({blank_of(change)})")):
                    return
                filled.append(replace(change, names=names, value=value))
        self._apply(*filled)

    def _go_through(self, values: Sequence[Decision]) -> None:
        aspect = ASPECTS[values[0].topic]
        numbered = {} if aspect_of("0.25") is aspect else dict(enumerate(aspect.meanings, start=1))
        listed = ", ".join(f"{at}) {aspect.meanings[word]}" for at, word in numbered.items())
        self._say(wrapped(listed or "Type a share, such as 0, 0.33 or 100%, or unknown", "  "))
        for each in values:
            about = f'  "{each.value}", {counted(each.rows, "row")}'
            about += f" [Enter: {meaning_in_words(each.meaning)}]"
            while not self._give(each, aspect, numbered, self._prompt(about)):
                pass

    def _give(self, value: Decision, aspect: Aspect, numbered: dict[int, str], typed: str) -> bool:
        word = numbered.get(int(typed), typed) if typed.isdecimal() else typed or value.meaning
        if word and numbered and word.casefold() not in aspect.meanings:
            self._say(f"  The meanings are numbered from 1 to {len(numbered)}.")
            return False
        return not word or self._apply(
            give_meaning("", word, value.file, value.column, value.value)
        )

    def _apply(self, *changes: Remedy) -> bool:
        try:
            study = reduce(_changed, changes, self._context.study)
            Loader(study)  # It refuses files that are of no use together.
        except InputError as fault:
            self._say(f"  {fault}")
            return False
        self._file.write(study)
        self._earlier.append(self._context.study)
        self._take(study)
        return True

    def _undo(self) -> None:
        self._take(self._earlier.pop())
        self._file.write(self._context.study)

    def _take(self, study: Study) -> None:
        self._context.study = study
        self._context.loader = Loader(study, self._context.loader.cache, self._stages)

    def _prompt(self, text: str) -> str:
        self._say(f"{text}: ", nl=False)
        line = sys.stdin.readline()
        if not (line and sys.stdin.isatty()):
            self._say(line.strip())
        if not line:
            raise EOFError
        return line.strip()


def _values_behind(question: OpenQuestion, report: Report) -> list[Decision]:
    """The values of the column that a question is about, if that column has a table of them."""
    subjects = {(each.file, each.column) for each in question.decisions if each.column}
    values = [each for each in report.of_kind("value") if (each.file, each.column) in subjects]
    asked = [each for each in values if each.topic == question.decisions[0].topic] or values
    return [each for each in asked if each.topic == asked[0].topic in ASPECTS and each.value]


def _changed(study: Study, change: Remedy) -> Study:
    """Unlike the page, a terminal can be told of another file by its path."""
    if change.change != "file":
        return remedied(study, change)
    use, source = change.names[0], source_at(change.value)
    if not source.path.exists():
        raise InputError(f"There is no file {source.path}.")
    own: dict[str, Any] = {"rivers": source, "actions": source, "barriers": (source,)}
    return replace(
        study, **{use: own[use]} if use in own else {"files": {**study.files, use: source}}
    )
