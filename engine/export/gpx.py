"""Files for the field: a plan for a GPS unit, and the survey's list for one or as a table."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import counted
from ..core.plan import Plan
from ..core.project_table import wrapped
from ..presentation.presenter import Presenter
from ..presentation.reasons.stretches import lines_of
from ..presentation.reasons.uncertainty import SURVEY_COLUMNS, on_survey, survey_notes
from ..presentation.sentences import on_what_ifs
from ..runtime.geodata import shapely
from ..whatif.uncertainty.survey import Survey
from .table_files import FORMATS, MAP_FORMATS, check_format, check_located, whole_file, write_table
from .templating import render

SURVEY_FORMATS = (*FORMATS, ".gpx")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Waypoint(NamedTuple):
    name: str
    description: str
    lon: float
    lat: float
    track: Sequence[Any] = ()
    """The longitudes and latitudes of each part of its line."""


def write_gpx(points: Iterable[Waypoint], path: Path, title: str, notes: str) -> None:
    text = render("waypoints.gpx", points=list(points), title=title, notes=notes)
    with whole_file(path) as draft:
        draft.write_bytes(_NOT_XML.sub(" ", text).encode())


def write_plan_gpx(presenter: Presenter[Any, Any], plan: Plan, path: Path) -> None:
    """A waypoint for each project. A stretch has one at each end too, and a track."""
    check_located(plan.problem)
    table, lines, points = plan.to_dataframe(), lines_of(plan), []
    for row in table.dropna(subset=["lon", "lat"]).to_dict("records"):
        words = ", ".join(filter(None, (row["name"], row["action"], presenter.cost_in(row))))
        track = list(map(shapely.get_coordinates, shapely.get_parts(lines.get(row["id"]))))
        points.append(Waypoint(row["id"], words, row["lon"], row["lat"], track))
        points += [
            Waypoint(f"{row['id']} {side}", *(row[f"{side}_{k}"] for k in ("street", "lon", "lat")))
            for side in ("from", "to") * bool(track)
        ]
    lost = int(table["lon"].isna().sum())
    notes = [
        *["The data is synthetic."] * plan.problem.labels.synthetic,
        f"{presenter.summary(plan)}.",
        *[f"It leaves out {counted(lost, 'project')} with no coordinates."] * (lost > 0),
    ]
    write_gpx(points, path, plan.problem.labels.name, " ".join(notes))


def write_survey(presenter: Presenter[Any, Any], survey: Survey, path: Path) -> None:
    check_format(path, SURVEY_FORMATS)
    plan, ending = survey.plan, path.suffix.lower()
    if ending in (*MAP_FORMATS, ".gpx"):
        check_located(plan.problem)
    notes = [
        *["The data is synthetic."] * plan.problem.labels.synthetic,
        f"For a budget of {presenter.money(plan.money)}. {on_survey(presenter, survey)}",
        *survey_notes(survey),
        *on_what_ifs(plan),
    ]
    if ending == ".gpx":
        title = f"{plan.problem.labels.name}: what to survey"
        notes += filter(None, [on_unlocated(survey)])
        write_gpx(_waypoints(presenter, survey), path, title, " ".join(notes))
        return
    about = {
        "Assumptions": [(f"Note {n}", text) for n, text in enumerate(notes, start=1)],
        "Columns": list(SURVEY_COLUMNS.items()),
    }
    write_table(survey.barriers, path, "Survey", about)


def on_unlocated(survey: Survey) -> str:
    count = survey.barriers["id"][survey.barriers["lon"].isna()].nunique()
    return f"The GPX file leaves out {counted(count, 'barrier')} with no coordinates." * (count > 0)


def _waypoints(presenter: Presenter[Any, Any], survey: Survey) -> Iterable[Waypoint]:
    """One for each barrier, named by its best rank so that a GPS unit lists them in order."""
    table = survey.barriers.dropna(subset=["lon", "lat"])
    table = table.assign(lon=wrapped(table["lon"].to_numpy(float)))
    digits, points = len(str(len(survey.barriers))), dict[str, Waypoint]()
    for row in table.to_dict("records"):
        first = Waypoint(
            f"{row['rank']:0{digits}} {row['id']}",
            f"{row['name']}." if row["name"] else "",
            row["lon"],
            row["lat"],
        )
        point = points.get(row["id"], first)
        task = (
            f"Find its {row['measure']}: expected to add about "
            f"{presenter.in_words(row['value_of_knowing'])} ({row['basis']}). {row['reason']}"
        )
        points[row["id"]] = point._replace(description=f"{point.description} {task}".strip())
    return points.values()
