"""No request, however malformed, makes the server fail."""

import copy
import json
import math
import random

import pytest

from river_explorer.dashboard.app import create_app
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.engine import read_river, solve

MISSING = object()
ODD_VALUES = [
    *(MISSING, None, True, "", "x", "\ud800", "\0", "9" * 5000, "1e308", [], [None], {}, {"x": 1}),
    *(-1, 0, 0.5, 1e-320, 1e308, 10**20, 10**400, math.nan, math.inf, -math.inf),
    *([1e308], [math.nan], [1] * 2000, json.loads("[" * 200 + "]" * 200)),
]
NOT_JSON = [b"", b"{", b"\xff\xfe", b"[" * 100_000, b'{"study":' * 100_000, b"9" * 5000, b"[]"]
CALLBACKS = "/_dash-update-component"


@pytest.fixture
def app(small_table):
    study = OpenStudy.at_start(solve(read_river(barriers=small_table)))
    app = create_app(lambda: study)
    app.server.testing = True  # A failure raises, with its traceback.
    return app


@pytest.fixture
def client(app):
    return app.server.test_client()


@pytest.fixture
def view(client):
    study = client.post("/_river/study", json={}).json
    edit = {"id": "E", "action": None, "field": "cost", "value": 90}
    what_ifs = {"amount": 300, "weights": [2], "lock_in": {"F": None}, "edits": [edit]}
    scenario = study["scenario"] | what_ifs | {"lock_out": ["B"], "max_projects": 3}
    others = {"compare": study["scenario"], "before": study["scenario"]}
    return json.loads(json.dumps({"study": study["study"], "scenario": scenario, **others}))


def places(document, path=()):
    yield path
    if isinstance(document, dict | list):
        for key in document if isinstance(document, dict) else range(len(document)):
            yield from places(document[key], (*path, key))


def damaged(document, draw):
    """With one part left out or replaced. Shallow parts are drawn as often as deep ones."""
    holder = [copy.deepcopy(document)]
    paths = list(places(holder[0], (0,)))
    depth = draw.choice(sorted(set(map(len, paths))))
    *parents, last = draw.choice([path for path in paths if len(path) == depth])
    inner, value = holder, draw.choice(ODD_VALUES)
    for key in parents:
        inner = inner[key]
    if value is MISSING:
        del inner[last]
    else:
        inner[last] = value
    return holder[0] if holder else None


def send(client, path, body):
    data = body if isinstance(body, bytes) else json.dumps(body)
    return client.post(path, data=data, content_type="application/json")


def assert_handled(reply):
    assert reply.status_code in (200, 204, 400)
    assert "pydantic" not in reply.text
    assert "Input should" not in reply.text
    if reply.status_code != 204:  # A browser cannot parse NaN or Infinity.
        json.loads(reply.text, parse_constant=pytest.fail)


@pytest.mark.parametrize("route", ["study", "doing", "amount", "edit", "scope", "answer", "carry"])
def test_routes(client, view, route):
    path, draw = f"/_river/{route}", random.Random(route)
    good = view | {"text": "50", "id": "A", "action": None, "field": "cost", "year": 1}
    assert "error" not in send(client, path, good).json
    for body in NOT_JSON:
        reply = send(client, path, body)
        assert (reply.status_code, reply.json["error"][:11]) == (400, "The request")
    for _ in range(400):
        assert_handled(send(client, path, damaged(good, draw)))


def test_routes_that_take_no_json(client, view):
    token = client.post("/_river/upload/new", data=b"{").json["token"]
    for name in ("", "..", "%00", "%ff", "a" * 500, "x.zip"):
        assert_handled(client.put(f"/_river/upload/{token}?name={name}", data=b"PK"))
    assert "no longer" in client.put("/_river/upload/x").json["error"]
    assert "no longer" in client.get("/_river/drawing/x/sites").json["error"]
    assert client.get(f"/_river/drawing/{view['study']}/x").status_code == 404


def test_callbacks(app, client, view):
    token = client.post("/_river/upload/new").json["token"]
    client.put(f"/_river/upload/{token}?name=list.csv", data=b"id\nA\n")
    form = {"amount": "3", "passability": "15", "cost": "30", "samples": "0", "budgets": "100"}
    form |= {"column": "owner", "test": "=", "value": "Town", "pressed": "max_projects"}
    form |= {"dam": "", "waterfall": "", "other": "", "spread": "0.7"}
    form |= {"formula": "habitat", "minutes": "8"}
    values = {
        "view": view,
        "values": form | {"token": token, "study": view["study"], "ask": "undo"},
        "file": {"token": token, "name": "list.csv"},
        "selected": {"barrier": "A", "stream": "Mill Brook"},
        "asked": {"barrier": "A"},
        "study": view["study"],
        "job": "x",
        "columns": ["owner"],
        "notes": [],
    }

    def filled(wanted):
        if wanted["id"].startswith("{"):
            return [wanted | {"id": dict.fromkeys(json.loads(wanted["id"]), "csv"), "value": 1}]
        return wanted | {"value": values.get(wanted["id"].rpartition("-")[2], 1)}

    for body in NOT_JSON:
        assert send(client, CALLBACKS, body).status_code == 400
    for output, declared in app.callback_map.items():
        if "callback" not in declared:
            continue
        own, inputs = declared["output"], list(map(filled, declared["inputs"]))
        first = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
        name = json.dumps(first["id"], separators=(",", ":")).strip('"')
        good = {
            "output": output,
            "outputs": [each.to_dict() for each in own] if isinstance(own, list) else own.to_dict(),
            "inputs": inputs,
            "state": list(map(filled, declared["state"])),
            "changedPropIds": [f"{name}.{first['property']}"],
        }
        assert send(client, CALLBACKS, good).status_code == 200, output
        draw = random.Random(output)
        for _ in range(40):
            assert_handled(send(client, CALLBACKS, damaged(good, draw)))


@pytest.mark.parametrize("amount", [math.nan, math.inf, -1, 10**400])
def test_an_impossible_amount_is_explained(client, view, amount):
    view["scenario"]["amount"] = amount
    assert "a finite number from 0 up" in send(client, "/_river/answer", view).json["error"]
