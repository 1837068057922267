"""The guesses that could change the result, each with the answers that settle it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import seam
from ..errors import InputError, counted
from ..remedies import Remedy, Statement
from .decisions import TOPICS, Decision

MOST_AT_ONCE = 5
WORTH_ASKING = 0.01
"""The least share of the result that a question has at stake."""
_UNWEIGHED = 0.1
"""The share of a doubt that could not be weighed: it follows those that are known to be large."""
_DOUBTS = frozenset(
    {"left_out", "no_route", "point_left_out", "cut_off", "doubt", "mouth", "line_left_out"}
    | {"unused", "stray", "bypassed"}
)
"""The kinds that are asked about unless they have been weighed, and found light."""
_ALWAYS_ASKED = ("bypassed",)
_IDS_NAMED, _MOST_IN_ONE_ANSWER, _ANSWERS_IN_A_WARNING = 5, 50, 4


@dataclass(frozen=True)
class Answer:
    """One way to settle a question."""

    text: str
    """What choosing it says."""
    changes: tuple[Remedy, ...]

    @property
    def flags(self) -> list[str] | None:
        """The words to add to a command, or None if the user must type a value."""
        return seam.words_for(self.changes)

    @property
    def confirms(self) -> bool:
        """Whether it leaves the reading as it is."""
        return self.changes[0].confirms


@dataclass(frozen=True)
class OpenQuestion:
    """A guess that matters, and that the user has neither accepted nor overruled."""

    key: str
    """Its name, by which the guess can be accepted."""
    text: str
    """What was guessed, in words that suit any screen."""
    stake: float
    """The share of the result that hangs on it, times the chance that it is wrong: 0 to 1."""
    amount: str
    """The most habitat or time that could be wrong, rounded and with its unit; empty if unknown."""
    answers: tuple[Answer, ...]
    """The alternatives, and last the one that accepts the guess."""
    decisions: tuple[Decision, ...]
    """Those that it covers: any about the whole study, then the cases, the largest first."""

    @property
    def cases(self) -> list[Decision]:
        return [each for each in self.decisions if each.is_case]

    @property
    def sentence(self) -> str:
        """The text and the amount, for a reader who has no way to answer."""
        return self.text + f" At stake: about {self.amount}." * bool(self.amount)

    @property
    def statement(self) -> Statement:
        remedies = (replace(each.changes[0], advice=each.text) for each in self._briefest())
        return Statement(self.sentence, tuple(remedies))

    @property
    def warning(self) -> str:
        """The sentence, and the first few answers with all their flags."""
        answers = (seam.with_flags(each.text, *each.changes) for each in self._briefest())
        return " ".join([self.sentence, *answers])

    def _briefest(self) -> list[Answer]:
        """The first few answers that are short enough to print, and the last."""
        *others, last = self.answers
        short = [each for each in others if all(r.change == "accept" for r in each.changes[1:])]
        return [*short[:_ANSWERS_IN_A_WARNING], last]

    def to_dict(self) -> dict[str, Any]:
        answers = [{"text": each.text, "flags": each.flags} for each in self.answers]
        return {"key": self.key, "text": self.text, "stake": self.stake, "answers": answers}


class OpenQuestionsError(InputError):
    """A strict study was read, and has questions that are not answered."""

    def __init__(self, questions: Sequence[OpenQuestion]) -> None:
        self.questions = tuple(questions)
        count = counted(len(questions), "question is", "questions are")
        self.summary = f"The reading is strict, and {count} open."
        lines = (f"  {each.warning}" for each in questions[:MOST_AT_ONCE])
        super().__init__("\n".join([self.summary, *lines]))


def questions_in(refusal: InputError) -> list[OpenQuestion]:
    """The faults that have remedies. They have no key, since there is no guess to accept."""
    questions: dict[tuple[Remedy, ...], OpenQuestion] = {}
    source = ""
    for text, remedies in refusal.statements:
        if heading := re.fullmatch(r"(\S.*) has [\d,]+ problems?:", text):
            source = f"{heading[1]}: "
        elif remedies:
            answers = tuple(Answer(_alone(remedy), (remedy,)) for remedy in remedies)
            question = OpenQuestion("", source + text.strip(), 1.0, "", answers, ())
            questions.setdefault(remedies, question)
    return list(questions.values())


def share_of(decision: Decision) -> float:
    if decision.share is not None:
        return decision.share
    return _UNWEIGHED if decision.kind in _DOUBTS else 0.0


def open_groups(decisions: Iterable[Decision]) -> list[list[Decision]]:
    """The decisions of each question, the largest question first, and ties in their order."""
    groups: dict[str, list[Decision]] = {}
    for each in decisions:
        if each.basis != "given" and (
            share_of(each) > 0 or each.kind in ("summary", *_ALWAYS_ASKED)
        ):
            groups.setdefault(each.key, []).append(each)
    asked = [
        sorted(group, key=lambda each: (each.is_case, -share_of(each)))
        for group in groups.values()
        if _stake_of(group) >= WORTH_ASKING or group[0].kind in _ALWAYS_ASKED
    ]
    return sorted(asked, key=lambda group: -_stake_of(group))


def question_on(group: Sequence[Decision], amount: str) -> OpenQuestion:
    whole, cases = [d for d in group if not d.is_case], [d for d in group if d.is_case]
    text = " ".join(dict.fromkeys(each.text for each in whole)) or _on_cases(cases)
    accept = Remedy("Accept it as read", "accept", value=group[0].key, confirms=True)
    remedies = dict.fromkeys(r for each in whole or cases[:1] for r in each.remedies)
    if len(cases) > 1 or (whole and cases):
        answers = _for_many(list(remedies), cases, accept, are_general=bool(whole))
    else:
        answers = [Answer(_alone(remedy), (remedy,)) for remedy in remedies]
    confirming = [each for each in answers if each.confirms]
    last = confirming[0] if len(confirming) == len(group) == 1 else Answer(accept.advice, (accept,))
    answers = [*(each for each in answers if not each.confirms), last]
    return OpenQuestion(group[0].key, text, _stake_of(group), amount, tuple(answers), tuple(group))


def _alone(remedy: Remedy) -> str:
    """Its advice without the "Or" that ties it to another's."""
    return re.sub(r"^Or,? (.)", lambda match: match[1].upper(), remedy.advice)


def _stake_of(group: Sequence[Decision]) -> float:
    """Cases add up. A decision about them all has the same at stake as they have."""
    cases = sum(each.share or 0 for each in group if each.is_case)
    return round(min(max(cases, *map(share_of, group)), 1.0), 6)


def _on_cases(cases: Sequence[Decision]) -> str:
    if len(cases) == 1:
        return cases[0].text
    ids = [each.id for each in cases[1:] if each.id][:_IDS_NAMED]
    more = f" and {len(cases) - 1 - len(ids):,} more" * (len(cases) - 1 > len(ids))
    others = f" Also {', '.join(ids)}{more}." * bool(ids)
    return f"{TOPICS[cases[0].kind]}: {len(cases):,}. The largest: {cases[0].text}{others}"


def _for_many(
    remedies: Sequence[Remedy], cases: Sequence[Decision], accept: Remedy, *, are_general: bool
) -> list[Answer]:
    """An answer for all the cases also accepts any that it leaves, so the question stays shut."""
    answers = []
    for remedy in remedies:
        if are_general or all(remedy in case.remedies for case in cases):
            answers.append(Answer(_alone(remedy), (remedy, accept)))
        elif not remedy.confirms:
            answers.append(Answer(f"{cases[0].id or 'The largest'}: {_alone(remedy)}", (remedy,)))
    for first in cases[0].remedies if 1 < len(cases) <= _MOST_IN_ONE_ANSWER else ():
        alike = {r: None for case in cases for r in case.remedies if r.advice == first.advice}
        if len(alike) == len(cases) and not first.confirms:
            answers.append(Answer(f"All {len(cases)}: {_alone(first)}", (*alike, accept)))
    return answers
