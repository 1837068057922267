"""What the command check does."""

import json
from pathlib import Path
from typing import Any

import click

from ...engine.core.errors import InputError
from ...engine.core.problem import Problem
from ...engine.core.reading.questions import OpenQuestionsError, questions_in
from ...engine.export.table_files import FORMATS, Sections, whole_file, write_table
from ...engine.io.study.profile_file import profile_text
from ...engine.kinds import presenter_for
from .. import printing
from ..context import QUESTIONS_ARE_OPEN, CommandContext
from ..study_flags import Flags
from .interview import Interview
from .keeping import StudyFile, own_study_file
from .report import print_report


def check(flags: Flags) -> None:
    try:
        _check(flags)
    except InputError as refusal:
        if flags["as_json"] and (questions := questions_in(refusal)):
            printing.print_json(printing.questions_as_json(questions))
        raise


def _check(flags: Flags) -> None:
    context = CommandContext(flags, (*FORMATS, ".json", ".toml"))
    out, profile = flags["out"], flags["save_profile"]
    is_for_study = bool(out) and out.suffix.lower() == ".toml"
    study_file = StudyFile(flags) if flags["interactive"] or is_for_study else None
    taken = (out, own_study_file(flags), study_file and study_file.path)
    if profile and profile.resolve() in {path.resolve() for path in taken if path}:
        raise InputError(f"{profile} is needed for another file. Give the profile another name.")
    if study_file and flags["interactive"]:
        Interview(context, study_file).run()
    problem = context.read()
    context.check_accepted(problem)
    report = problem.report
    size = presenter_for(problem).site_count()
    document = {f"{problem.noun}s": size, "seconds": context.seconds, **report.to_dict()}
    is_stopped = context.is_strict and report.questions
    if out and not is_for_study and not is_stopped:
        _write_findings(problem, document, out)
    if flags["as_json"]:
        printing.print_json(document)
    elif not flags["interactive"]:
        print_report(problem)
    if (views := len(context.loader.kinds)) > 1 and not (flags["objective"] or flags["as_json"]):
        click.echo(f"This is one of the study's {views} views. --objective checks another.")
    if is_stopped:
        click.echo(OpenQuestionsError(report.questions).summary, err=True)
        raise click.exceptions.Exit(QUESTIONS_ARE_OPEN)
    if study_file and not flags["interactive"]:
        study_file.write(context.study)
        click.echo(study_file.in_words(), err=True)
    if profile:
        reports = [each.report for each in context.loader.read_all()]
        with whole_file(profile) as draft:
            draft.write_text(profile_text(context.study, *reports), encoding="utf-8")
        click.echo(f"Wrote {profile}. Give it to --profile with the next export.", err=True)


def _write_findings(problem: Problem, document: dict[str, Any], out: Path) -> None:
    report = problem.report
    if out.suffix.lower() == ".json":
        with whole_file(out) as draft:
            draft.write_text(json.dumps(document, indent=1))
        return
    about: Sections = {
        "Read": list(report.counts) or list(document["habitat"].items()),
        "Assumed": [(f"Note {n}", text) for n, text in enumerate(report.assumptions, start=1)],
    }
    write_table(report.to_dataframe(), out, "Report", about)
