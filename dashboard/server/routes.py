"""The private routes that the page's scripts call.

A slider step goes through here rather than through a Dash callback, because re-rendering React on
every step would take longer than a frame.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, request

from ...engine import InputError
from ...engine.core.answering.model import Effort
from ...engine.core.changes import Changes
from ...engine.core.problem import Edit
from ...engine.core.schema import Amount, Text
from ...engine.core.text import parse_amount
from ...engine.io.formats import limits
from ...engine.kinds import presenter_for
from ...engine.presentation.goals.drawing import roads_under
from ...engine.presentation.sentences import some
from ...engine.runtime.compiling import compiling_note
from ...engine.runtime.stopping import StoppedError
from ...engine.runtime.workers import WorkerEndedError
from ...engine.whatif.scenario import as_dict
from ..components import as_input_error, disk_fault, page_words
from . import answers, tickets
from .carrying import as_saved, carried, on_solving
from .in_force import in_force
from .open_study import starting_budget
from .request_bodies import AnyStudy, OfStudy, OfView, TypedAmount, TypedEdit, body
from .second_goal import trade_off_point
from .uploads import check_room
from .workspace import as_shown, resolve_view, workspace

TEMPLATE = (
    "id,downstream_id,habitat,passability,cost,type,name,lon,lat\r\n"
    "mouth,,12.5,1,,,Example: the river below its first barrier,,\r\n"
    "D-1,mouth,30,0,850000,dam,Example: habitat is what lies above up to the next barriers,,\r\n"
    "C-1,D-1,4.2,40%,120000,culvert,Example: lon and lat are optional,,\r\n"
    "C-2,D-1,2.8,0.7,,culvert,Example: no cost means that it cannot be fixed,,\r\n"
)
routes = Blueprint("river", __name__, url_prefix="/_river")


@dataclass
class _Ticket:
    ticket: Text


@dataclass
class _File:
    name: Text
    size: Amount


@dataclass
class _Awaited(OfView):
    ticket: Text | None = None


@dataclass(kw_only=True)
class _Share(_Awaited):
    keep: Amount


@routes.errorhandler(StoppedError)
def say_abandoned(_stop: StoppedError) -> dict[str, bool]:
    return {"abandoned": True}


@routes.errorhandler(InputError)
def explain(fault: InputError) -> dict[str, str]:
    return {"error": page_words(fault)}


@routes.errorhandler(OSError)
@routes.errorhandler(WorkerEndedError)
def explain_the_machine(fault: OSError) -> dict[str, str]:
    return explain(as_input_error(fault) or disk_fault(fault))


@routes.post("/study")
def study() -> dict[str, Any]:
    asked = body(AnyStudy)
    opened = workspace().study(asked["study"]) if asked.get("study") else workspace().first
    must_wait = asked.get("unsolved") and not opened.has_an_opening
    scenario = None if must_wait else as_dict(opened.opening)
    return answers.describe_study(opened) | {"scenario": scenario}


@routes.post("/doing")
def doing() -> dict[str, str]:
    key, _, kind = body(OfStudy)["study"].partition(".")
    return {"doing": compiling_note() or workspace().study(key).doing_in(kind)}


@routes.get("/drawing/<key>/<part>")
def drawing(key: str, part: str) -> Response:
    if part not in ("vertices", "sites"):
        abort(404)
    return Response(
        getattr(workspace().study(key).drawing, part), mimetype="application/octet-stream"
    )


@routes.get("/floods/<key>")
def floods(key: str) -> dict[str, Any]:
    return presenter_for(workspace().study(key).problem).floods()


@routes.get("/roads-under/<key>")
def roads_under_the_river(key: str) -> dict[str, Any]:
    return {"layers": roads_under(workspace().study(key).problem)}


@routes.post("/upload/new")
def new_upload() -> dict[str, Any]:
    most = limits.MOST_UPLOAD_BYTES
    return {
        "token": workspace().uploads.start(),
        "limit": most,
        "limitText": limits.size_in_words(most),
    }


@routes.put("/upload/<token>")
def upload(token: str) -> dict[str, Any]:
    name, size = request.args.get("name", ""), request.content_length or 0
    part, parts = (request.args.get(key, 1, int) for key in ("part", "parts"))
    workspace().uploads.receive(token, name, request.stream, size, part, parts)
    return {}


@routes.post("/upload/room")
def room() -> dict[str, Any]:
    """The page asks this when a file's connection was cut, to learn whether the disk is why."""
    asked = body(_File)
    check_room(asked["name"], int(asked["size"]))
    return {}


@routes.get("/template.csv")
def template() -> Response:
    headers = {"Content-Disposition": "attachment; filename=barriers-template.csv"}
    return Response(TEMPLATE, mimetype="text/csv", headers=headers)


@routes.post("/amount")
def amount() -> dict[str, float]:
    asked = body(TypedAmount)
    return {"amount": parse_amount(asked["text"], resolve_view(asked).frontier.total_cost)}


@routes.post("/edit")
def edit() -> dict[str, Any]:
    asked = body(TypedEdit)
    value = parse_amount(asked["text"], 1.0 if asked["field"] == "passability" else None)
    change = Edit(asked["id"], asked["action"], asked["field"], value)
    Changes(edits=(change,)).applied_to(
        resolve_view(asked).frontier.problem
    )  # Refuses a bad value.
    return {"edit": change._asdict()}


@routes.post("/carry")
def carry() -> dict[str, Any]:
    """A view that was made for an earlier reading of the study, fitted to this one."""
    resolved = resolve_view(body(OfView))
    problem = resolved.study.problem
    scenario, lost = carried(resolved.scenario, problem)
    other, also_lost = carried(resolved.other.scenario, problem) if resolved.other else (None, [])
    ids = some(list(dict.fromkeys(lost + also_lost)))
    dropped = f"What-ifs on {ids} were dropped: the study no longer has what they name."
    sent = resolved.scenario
    doubts = "" if sent.fits(problem) else sent.doubts(problem)[0]
    # Only a saved scenario has a basis. One that follows a correction on screen needs no warning.
    notes = [dropped * bool(lost or also_lost), doubts * bool(sent.basis)]
    notes.append(on_solving(sent, resolved.study.resources.time_limit))
    return {
        "scenario": as_dict(scenario),
        "compare": other and as_dict(other),
        "notice": " ".join(filter(None, notes)),
        "doubts": doubts,
        "saved": as_dict(as_saved(scenario, resolved.study)),
    }


@routes.post("/scope")
def scope() -> dict[str, Any]:
    resolved = resolve_view(body(OfView))
    return answers.describe_scope(resolved) | {"opening": starting_budget(resolved.frontier)}


@routes.post("/abandon")
def abandon() -> dict[str, Any]:
    tickets.abandon(body(_Ticket)["ticket"])
    return {}


@routes.post("/trade-off")
def trade_off() -> dict[str, Any]:
    asked = body(_Share)
    point = partial(trade_off_point, resolve_view(asked), asked["keep"])
    return {"point": tickets.unless_abandoned(asked, point)}


@routes.post("/answer")
def answer() -> dict[str, Any]:
    asked = body(_Awaited)
    resolved = as_shown(asked)
    known = {"inForce": [each._asdict() for each in in_force(resolved)]}
    try:
        known |= answers.describe_scope(resolved)
        if resolved.effort is Effort.FINISHED:
            resolved.study.finish(resolved.frontier)
        # Other work is left to finish, as it serves the next budget too.
        views = [each for each in (resolved, resolved.other) if each and each.solves_one_budget]
        tickets.unless_abandoned(asked, lambda: [each.plan for each in views])
        return known | answers.describe_plan(
            resolved, asked.get("year"), asked.get("showing", "plan")
        )
    except InputError as fault:
        return known | answers.describe_refusal(fault) | explain(fault)
    finally:
        resolved.study.has_answered.set()
