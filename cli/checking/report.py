"""The reading in a terminal: each file with its columns and values, then the questions."""

import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import click

from ...engine.core.errors import counted
from ...engine.core.problem import Problem
from ...engine.core.reading.decisions import TOPICS, Decision
from ...engine.core.reading.questions import MOST_AT_ONCE, OpenQuestion
from ...engine.core.reading.report import Report
from ...engine.io.meanings.aspects import ASPECTS, ASPECTS_IN, aspect_of, in_words
from ...engine.kinds import presenter_for
from ...engine.presentation.remedies import as_flags

_FINDINGS_SHOWN, _VALUES_SHOWN, _UNUSED_SHOWN, _WIDEST = 8, 20, 30, 100
_BASES = {
    "given": "you said",
    "declared": "the file says",
    "profile": "from a profile",
    "measured": "measured",
    "guessed": "guessed",
}


def print_report(problem: Problem) -> None:
    """The questions come last, where the eye is when the printing stops."""
    report = problem.report
    click.secho(problem.labels.name, bold=True)
    click.echo("\n".join(presenter_for(problem).import_summary()))
    for file in report.files():
        _print_file(report, file)
    if report.assumptions:
        click.secho(f"\nAssumptions ({len(report.assumptions):,})", bold=True)
    for assumption in report.assumptions:
        click.echo(f"  {assumption}")
    asked = {each for question in report.questions for each in question.decisions}
    for kind, group in report.by_kind().items():
        _print_findings(TOPICS[kind], [each for each in group if each.is_case or each not in asked])
    print_questions(report.questions)


def print_questions(questions: Sequence[OpenQuestion], *, err: bool = False) -> None:
    """An answer's flags have a line to themselves, which is never wrapped, so that it pastes."""
    if not questions:
        click.echo("\nNo question is open.", err=err)
        return
    click.secho(f"\nQuestions, the largest first ({len(questions):,})", bold=True, err=err)
    for number, question in enumerate(questions[:MOST_AT_ONCE], start=1):
        click.echo("\n" + wrapped(question.sentence, f"  Q{number}. "), err=err)
        for at, answer in enumerate(question.answers, start=1):
            click.echo(f"{at:>7}) {answer.text}", err=err)
            click.secho(f"{'':11}{as_flags(*answer.changes)}", fg="cyan", err=err)
    if waiting := len(questions[MOST_AT_ONCE:]):
        more = counted(waiting, "more question waits", "more questions wait")
        click.echo(f"\n{more} behind these.", err=err)
    click.echo("\nAdd an answer's flags to the command, or run check --interactive.", err=err)


def wrapped(text: str, label: str) -> str:
    """Wrapped only on a screen, so that a log can be searched."""
    if not sys.stdout.isatty():
        return label + text
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    indent = " " * len(label)
    return textwrap.fill(text, width, initial_indent=label, subsequent_indent=indent)


def meaning_in_words(meaning: str) -> str:
    return in_words(meaning) if aspect_of(meaning) else meaning or "says nothing"


def _print_file(report: Report, file: Decision) -> None:
    source = f", from {file.value}" * bool(file.value)
    use = file.meaning.replace("_", " ")
    click.secho(f"\n{file.file}: {use}, {counted(file.rows, 'row')}{source}", bold=True)
    topics = {aspect.name for aspect in ASPECTS_IN.get(file.meaning, ())}
    values = [each for each in report.of_kind("value", file.file) if each.topic in topics]
    if kinds := _rows_of_each_kind(values):
        click.echo(wrapped(kinds, "  Kinds: "))
    columns = report.of_kind("column", file.file)
    if used := [
        (each.column, each.meaning, _BASES[each.basis]) for each in columns if each.meaning
    ]:
        _print_table([("column", "read as", "basis"), *used])
    if unused := [each.column for each in columns if not each.meaning]:
        more = f" and {len(unused) - _UNUSED_SHOWN:,} more" * (len(unused) > _UNUSED_SHOWN)
        click.echo(wrapped(", ".join(unused[:_UNUSED_SHOWN]) + more, "  Not used: "))
    for (topic, column), group in groupby(values, lambda each: (each.topic, each.column)):
        _print_values(topic, column, list(group))


def _rows_of_each_kind(values: Sequence[Decision]) -> str:
    """Empty where several columns speak of the same rows, whose counts would not add up."""
    kinds = [each for each in values if each.topic == "kind" and each.meaning]
    if len({each.column for each in kinds}) > 1:
        return ""
    counts: Counter[str] = Counter()
    for each in kinds:
        counts[each.meaning] += each.rows
    return ", ".join(f"{kind} {count:,}" for kind, count in counts.most_common())


def _print_values(topic: str, column: str, values: Sequence[Decision]) -> None:
    title = ASPECTS[topic].title if topic in ASPECTS else topic
    click.echo(f'\n  "{column}" says {title}:' if column else f"\n  Where no column says {title}:")
    rows = [
        (
            (each.value or "(blank)") if column else "(any)",
            f"{each.rows:,}",
            meaning_in_words(each.meaning),
            _BASES[each.basis],
        )
        for each in values[:_VALUES_SHOWN]
    ]
    _print_table([("value", "rows", "meaning", "basis"), *rows])
    if len(values) > len(rows):
        click.echo(f"    and {len(values) - len(rows):,} more, which --json lists.")


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(width) if heading == "rows" else cell.ljust(width)
            for cell, width, heading in zip(row, widths, rows[0], strict=True)
        )
        click.secho("    " + "  ".join(cells).rstrip(), dim=row is rows[0] or None)


def _print_findings(heading: str, findings: Sequence[Decision]) -> None:
    """Of the cases only the first has its flags, as a pattern for the rest."""
    if findings:
        click.secho(f"\n{heading} ({len(findings):,})", bold=True)
    for at, finding in enumerate(findings[:_FINDINGS_SHOWN]):
        has_flags = finding.basis != "given" and not (at and finding.is_case)
        click.echo(f"  {finding.message if has_flags else finding.text}")
    if more := len(findings[_FINDINGS_SHOWN:]):
        click.echo(f"  and {more:,} more; --out FILE writes them all.")
