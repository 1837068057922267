"""Reading an open study again with one change. The result is a new study, for this tab alone.

A change is made to the latest reading of the study's project, so it never undoes another tab's.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, is_dataclass, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from dash import Dash, Input, Output, dcc, html

from ...engine import InputError
from ...engine.core.text import parse_amount
from ...engine.io.study.corrections import Correction, correction_from
from ...engine.io.study.remedying import corrected
from ...engine.io.study.study import Study
from ...engine.runtime.progress import Progress
from ..components import Children, command, page_words, problem, tell_page
from ..importing.reading import read_all
from ..panels import job_progress
from ..projects.store import BehindError
from ..server.open_study import OpenStudy
from ..server.workspace import Workspace, reading_in, workspace
from .remedy_controls import from_json, label_of, remedies_from, with_remedies

_MOST_UNDOS = 50
_JOINED = "Another tab had changed this study too. Both changes are shown."
_COLLIDES = "Another tab has changed this study, and this would undo that. Look at it again first."


def layout() -> html.Div:
    return html.Div([job_progress.layout("reread"), dcc.Store(id="reread-values")], id="reread")


def register(app: Dash) -> None:
    @app.callback(Output("reread-job", "data"), Input("reread-values", "data"))
    def start(asked: dict[str, str]) -> str:
        space = workspace()
        return space.jobs.start(Rereading(space, asked))

    job_progress.register(app, "reread", _show_result)


def undo_line(study: OpenStudy) -> Children:
    if not study.origin.earlier:
        return None
    last = html.Span(f"Last change: {study.origin.earlier[-1][0]}")
    return html.Div([last, command("Undo", "undoChange")], className="note inline")


class Reread(NamedTuple):
    key: str
    """The new study's."""
    notice: str


@dataclass(frozen=True)
class Rereading:
    space: Workspace
    asked: dict[str, str]

    def __call__(self, progress: Progress) -> Reread:
        seen = self.space.study(self.asked["study"])
        while True:
            with suppress(BehindError):  # Another tab was quicker, so build on its change.
                return self._reread(seen, progress)

    def _reread(self, seen: OpenStudy, progress: Progress) -> Reread:
        opened, ask = self.space.to_change(seen, progress), self.asked["ask"]
        is_behind = reading_in(opened.key) != reading_in(seen.key)
        if is_behind and ask == "undo":
            raise InputError(_COLLIDES)
        study, earlier = changed(opened, ask, self.asked.get("what", ""))
        theirs = {*_entries(opened.definition)} - {*_entries(seen.definition)}
        if not theirs <= {*_entries(study)}:
            raise InputError(_COLLIDES)
        stages, cache = opened.loader.stages if opened.loader else None, self.space.caches_readings
        loader = read_all(study, _size(study), progress, cache=cache, stages=stages)
        kind = opened.problem.kind if opened.problem.kind in loader.kinds else None
        frontier = self.space.resources.first_solved(loader.read(kind), progress)
        progress("Drawing the map", 1.0)
        origin = replace(opened.origin, earlier=earlier[-_MOST_UNDOS:])
        key = self.space.add(frontier, loader, origin, after=opened.key).key
        return Reread(key, _JOINED if is_behind else "")


def _entries(part: object, *at: object) -> Iterator[tuple[object, ...]]:
    """Each thing that a study says, after the names that lead to it."""
    if isinstance(part, Mapping) or (is_dataclass(part) and not isinstance(part, Correction)):
        for name, value in (part if isinstance(part, Mapping) else vars(part)).items():
            yield from _entries(value, *at, name)
    elif isinstance(part, tuple | list):
        for each in part:
            yield from _entries(each, *at)
    else:
        yield *at, part.name if isinstance(part, Path) else str(part)


def changed(opened: OpenStudy, ask: str, what: str) -> tuple[Study, tuple[tuple[str, Study], ...]]:
    """The study after a "remedy", "correct", "remove" or "undo", and what can then be undone."""
    study, earlier = opened.definition, opened.origin.earlier
    if study is None:
        raise InputError("This study was not read from files, so it cannot be read again.")
    if ask == "undo" and earlier:
        return earlier[-1][1], earlier[:-1]
    if ask == "remedy":
        remedies = remedies_from(what)
        new = with_remedies(study, remedies)
        words = "; ".join(label_of(each) for each in remedies if each.advice)
    elif ask == "correct":
        correction = _correction(from_json(what), opened, study)
        new, words = corrected(study, correction), correction.in_words()
    elif ask == "remove" and (gone := [c for c in study.corrections if str(c) == what]):
        new = replace(study, corrections=tuple(c for c in study.corrections if c not in gone))
        words = f'took back "{gone[0].in_words()}"'
    else:
        raise InputError("There is no such change to take back.")
    return new, (*earlier, (words, study))


def _correction(sent: object, opened: OpenStudy, study: Study) -> Correction:
    """A new barrier's numbers come as the user typed them, and it may still need an id."""
    if not (isinstance(sent, dict) and sent.get("do") == "add"):
        return correction_from(sent)
    given = {key: value for key, value in sent.items() if value != ""}
    taken = {*opened.problem.ids, *(each.id for each in study.corrections)}
    given.setdefault("id", next(key for n in count(1) if (key := f"added-{n}") not in taken))
    for key, whole in (("passability", 1.0), ("cost", None)):
        if key in given:
            given[key] = parse_amount(str(given[key]), whole)
    correction = correction_from(given)
    if correction.id in opened.problem.row_by_id:
        raise InputError(f'A barrier is already called "{correction.id}". Choose another id.')
    return correction


def _size(study: Study) -> int:
    paths = {source.path for source in study.sources()}
    files = [file for path in paths for file in (path.rglob("*") if path.is_dir() else [path])]
    return sum(file.stat().st_size for file in files if file.is_file())


def _show_result(result: Reread | InputError) -> Children:
    if isinstance(result, Reread):
        tell_page("studyReread", key=result.key, notice=result.notice)
        return None
    tell_page("saveNow")  # Which brings in what other tabs have changed.
    return [
        command("×", "dismissReread", css="close", title="Close"),
        problem(f"Nothing was changed. {page_words(result)}"),
    ]
