"""What a request's body must hold. One that the page would never send gets a 400 and the cause."""

import json
from dataclasses import dataclass, make_dataclass
from typing import Annotated, Any, Literal, NoReturn

from dash import Dash
from flask import abort, make_response, request
from pydantic import Field

from ...engine import InputError
from ...engine.core.schema import Count, Text, checked, must_be
from ...engine.io.formats import limits


@dataclass
class AnyStudy:
    study: Text | None = None
    unsolved: bool = False
    """Asks only for what the map needs."""


@dataclass
class OfStudy:
    study: Text


@dataclass
class OfView(OfStudy):
    """Its scenarios are checked as they are opened, since a user's typing ends up in them."""

    scenario: dict[str, Any]
    compare: dict[str, Any] | None = None
    before: dict[str, Any] | None = None
    year: Count | None = None
    showing: Literal["plan", "today", "change"] = "plan"
    effort: Literal["at_once", "finished"] = "finished"
    early: bool = False
    """The released spelling of the effort "at_once"."""


@dataclass(kw_only=True)
class TypedAmount(OfView):
    text: Text


@dataclass(kw_only=True)
class TypedEdit(TypedAmount):
    id: Text
    action: Text | None
    field: Annotated[Literal["cost", "passability"], must_be("cost or passability")]


@dataclass
class _Site:
    barrier: Text
    stream: Text | None = None


@dataclass
class _Call:
    """Dash's own envelope for a callback."""

    output: Text
    outputs: Any = None
    inputs: tuple[dict[str, Any] | list[dict[str, Any]], ...] = ()
    state: tuple[dict[str, Any], ...] = ()
    changedPropIds: tuple[Text, ...] = ()  # noqa: N815


def _texts(*keys: str, **others: Any) -> type:
    return make_dataclass("Values", [*((key, Text) for key in keys), *others.items()])


# By the whole name of a store, or by its last word.
_STORES = {
    "view": OfView,
    "selected": _Site,
    "why-asked": _Site,
    "file": _texts("token", "name"),
    "question-values": _texts("amount", pressed=Literal["target", "price", "max_projects"]),
    "standard-values": _texts("minutes", "pressed"),
    "redraw-values": _texts("passability", "cost", "samples"),
    "survey-values": _texts("dam", "waterfall", "other", "spread"),
    "filter-values": _texts("column", "test", "value", "pressed"),
    "reread-values": _texts("study", "ask"),
    "phases-values": _texts("budgets"),
}
_PLAIN = {
    "values": _texts(values=dict[Text, Text]),
    "study": _texts("study"),
    "job": _texts(job=Text | None),
    "columns": _texts(columns=tuple[Text, ...] | None),
    "notes": _texts(notes=tuple[Text, ...] | None),
}
_BUTTON = _texts(id=dict[Text, Annotated[Text, Field(pattern=r"^\w{1,40}$")]])


def body(schema: type) -> dict[str, Any]:
    """This request's JSON, which must have the fields of the dataclass `schema`."""
    try:
        document = request.get_json(silent=True)
        limits.check_nesting("The request", document)
        if document is None:
            raise InputError("The request is not JSON.")
        return _checked(schema, document, "The request")
    except RecursionError:
        _refuse(limits.nested_too_deeply("The request"))
    except InputError as fault:
        _refuse(fault)


def check_callbacks(app: Dash) -> None:
    """Dash trusts its requests, and so do the callbacks that they reach."""

    @app.server.before_request
    def check() -> None:
        if request.method == "POST" and request.path.endswith("/_dash-update-component"):
            call = _Call(**body(_Call))
            try:
                _check_call(call, app.callback_map.get(call.output, {}))
            except InputError as fault:
                _refuse(fault)


def _check_call(call: _Call, declared: dict[str, Any]) -> None:
    if "callback" not in declared or not _has_outputs(call, declared):
        raise InputError("No callback has these outputs. Reload the page.")
    if (len(call.inputs), len(call.state)) != (len(declared["inputs"]), len(declared["state"])):
        raise InputError("This callback has other inputs. Reload the page.")
    names, has_buttons = set(), False
    wanted = [*declared["inputs"], *declared["state"]]
    for given, own in zip([*call.inputs, *call.state], wanted, strict=True):
        is_pattern = own["id"].startswith("{")
        has_buttons |= is_pattern
        if is_pattern != isinstance(given, list):
            raise InputError("This callback has other inputs. Reload the page.")
        for each in given if isinstance(given, list) else [given]:
            name = _button_name(each, own["id"]) if is_pattern else each.get("id")
            if each.get("property") != own["property"] or not (is_pattern or name == own["id"]):
                raise InputError("This callback has other inputs. Reload the page.")
            _check_value(own["id"], each.get("value"))
            names.add(f"{name}.{own['property']}")
    is_known = names.issuperset(call.changedPropIds)
    if has_buttons and not (is_known and any(p.startswith("{") for p in call.changedPropIds[:1])):
        abort(make_response("", 204))  # Buttons came or went, and none was pressed.
    if not is_known:
        raise InputError("This callback has other inputs. Reload the page.")


def _has_outputs(call: _Call, declared: dict[str, Any]) -> bool:
    if declared.get("no_output"):
        return True
    own = declared["output"]
    return call.outputs == (
        [each.to_dict() for each in own] if isinstance(own, list) else own.to_dict()
    )


def _button_name(given: dict[str, Any], pattern: str) -> str:
    key = _checked(_BUTTON, given, "A button")["id"]
    if key.keys() != json.loads(pattern).keys():
        raise InputError("This callback has other buttons. Reload the page.")
    return json.dumps(key, sort_keys=True, separators=(",", ":"))


def _check_value(store: str, value: Any) -> None:
    kind = store.rpartition("-")[2]
    if kind in _PLAIN:
        _checked(_PLAIN[kind], {kind: value}, store)
    schema = _STORES.get(store, _STORES.get(kind))
    if schema and not (store == "selected" and value is None):
        _checked(schema, value, store)


def _checked(schema: type, given: Any, name: str) -> dict[str, Any]:
    return checked(schema, given, name, f"{name}'s {{}}", other_keys=True)


def _refuse(fault: InputError) -> NoReturn:
    abort(make_response({"error": str(fault)}, 400))
