"""Every route and callback of a server with a token, as host, owner and stranger.

The host's study is everyone's to see, but not its folders or the files beside it. An owner's
study, upload and jobs go by keys that only their tab is told. A stranger has the server's token,
and guesses; an outsider has every key, but no token. The projects' routes have tests of their own.
"""

import base64
import json
import py_compile
import re
import tempfile
import zipfile
from pathlib import Path
from typing import get_args

import geopandas as gpd
import pytest
import shapely
from calling import CALLBACKS, Caller

from river_explorer import assets
from river_explorer.dashboard.server import tickets
from river_explorer.dashboard.wsgi import application
from river_explorer.engine import Scenario, pack_project, read_river
from river_explorer.engine.core.remedies import Change
from river_explorer.engine.io.projects.manifest import MANIFEST, Manifest

TOKEN = "correct-horse-battery-staple"
HOSTS_OWN, OWNERS_OWN = "hostsecret", "ownersecret"
"""Words that are in all that is private to each."""
GONE = "no longer"

# What each needs a key to. Without one, a route or callback must hold nothing of anyone's.
ROUTES = {
    "/": "",
    "/<path:path>": "",
    "/static/<path:filename>": "",
    "/assets/<path:filename>": "",
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": "",
    "/_dash-layout": "",
    "/_dash-dependencies": "",
    "/_reload-hash": "",
    "/_favicon.ico": "",
    "/_river/template.csv": "",
    "/_river/upload/new": "",
    "/_river/upload/room": "",
    "/_river/abandon": "",
    "/_river/upload/<token>": "upload",
    "/_river/study": "study",
    "/_river/doing": "study",
    "/_river/drawing/<key>/<part>": "study",
    "/_river/floods/<key>": "study",
    "/_river/roads-under/<key>": "study",
    "/_river/amount": "study",
    "/_river/edit": "study",
    "/_river/carry": "study",
    "/_river/scope": "study",
    "/_river/trade-off": "study",
    "/_river/answer": "study",
    "/_river/metrics/columns": "study",
    "/_river/metrics/rows": "study",
}
BY_FIRST_OUTPUT = {
    "": "metrics-grid import-remedies",
    "upload": "import-tables area-polygons list-result scenario-result",
    "job": "share-result import-result reread-result redraw-result survey-result",
    "study": """scope warnings rests-on elsewhere download share-columns
        share-job curve-lines curve-ranking curve-gap table details why report report-download
        corrections reread-job locks filter-column filter-result rules-now rules-costed rule-fields
        balance-choice balance-result
        rule-result goal-choice goal-result area-now area-column area-value area-result area-sites
        totals-column totals question-result standard-result moved shares phases redraw-job
        survey-job yardsticks rank-result ranking-asked
        scenario-download review benefits benefits-form""",
}
CALLS = {name: key for key, names in BY_FIRST_OUTPUT.items() for name in names.split()}
SAY_NOTHING = ("rests-on", "elsewhere", "rules-costed", "area-sites", "moved", "benefits-form")
"""Those that have nothing to say of so plain a study, even to its owner."""
FORM = {"amount": "1", "passability": "15", "cost": "30", "samples": "2", "budgets": "5,5"}
FORM |= {"column": "owner", "test": "=", "value": "Town", "pressed": "max_projects"}
FORM |= {"formula": "habitat", "minutes": "8"}
FORM |= {"dam": "", "waterfall": "", "other": "", "spread": "0.7", "low": "1", "high": "9"}
FORM |= {"ask": "remedy", "what": '{"advice": "", "change": "skip", "names": ["barriers"], '}
FORM["what"] += '"value": "owner=None"}'


def table(word):
    return (
        "id,downstream_id,habitat,passability,cost,owner,lon,lat,name\n"
        f"A,,2,0,5,Town,-72,42,{word}\n{word},A,3,0,5,{word},-72,42.1,\n"
    ).encode()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The host's. Its study reads one table, and one layer of a file that has another."""
    folder = tmp_path_factory.mktemp("rights") / HOSTS_OWN
    for inner in (f"{HOSTS_OWN}-tables", f"{HOSTS_OWN}-maps"):
        (folder / inner).mkdir(parents=True)
    (folder / f"{HOSTS_OWN}-tables/barriers.csv").write_bytes(table("shown"))
    (folder / "beside.csv").write_bytes(table(HOSTS_OWN))
    for layer in ("parks", HOSTS_OWN):
        frame = gpd.GeoDataFrame({"name": [layer]}, geometry=[shapely.Point(-72, 42)], crs=4326)
        frame.to_file(folder / f"{HOSTS_OWN}-maps/map.gpkg", layer=layer)
    (folder / "study.toml").write_text(
        f'version = 2\nname = "Ours"\n[files]\nbarriers = "{HOSTS_OWN}-tables/barriers.csv"\n'
        f'context = "{HOSTS_OWN}-maps/map.gpkg::parks"\n'
    )
    return folder


@pytest.fixture(scope="module")
def server(folder):
    return application(folder / "study.toml", token=TOKEN, keep_projects=True)


def with_work(tab, word, tmp_path):
    """Gives the tab a file for each callback that takes one, and a finished job of each kind."""
    area = gpd.GeoDataFrame({"name": [word, "b"]}, geometry=[shapely.box(-73, 41, -71, 43)] * 2)
    (tmp_path / "t.csv").write_bytes(table(word))
    Scenario(name=word).save(tmp_path / "s.json", read_river(barriers=tmp_path / "t.csv"))
    files = {
        "area-file": ("a.geojson", area.to_json().encode()),
        "list-file": ("l.csv", f"id\nA\n{word}\n".encode()),
        "scenario-file": ("s.json", (tmp_path / "s.json").read_bytes()),
        "import-values": ("t.csv", table(word)),
    }
    tab.uploads = {}
    for store, file in files.items():
        tab.uploads[store] = tab.start_upload()
        assert tab.put(*file) == {}
    shared = tab.view
    tab.open_upload()
    tab.view = shared if word == "shown" else tab.view
    tab.view["scenario"]["amount"] = 10
    for panel in ("reread", "redraw", "survey"):
        tab.outcome(panel, tab.call(f"{panel}-values", FORM | {"study": tab.view["study"]}))
    tab.outcome("share", tab.call("share-make", 1))
    return tab


@pytest.fixture(scope="module")
def host(server, tmp_path_factory):
    return with_work(Caller(server, TOKEN), "shown", tmp_path_factory.mktemp("host"))


@pytest.fixture(scope="module")
def owner(server, tmp_path_factory):
    return with_work(Caller(server, TOKEN), OWNERS_OWN, tmp_path_factory.mktemp("owner"))


@pytest.fixture
def stranger(server):
    return Caller(server, TOKEN)


def name_of(callback):
    name, dot, _ = callback["output"].strip(".").partition(".")
    return name if dot else callback["inputs"][0]["id"]


def ask(client, name, tab, claim=str):
    """With the keys that `tab` holds, each passed through `claim`."""
    view = tab.view | {"study": claim(tab.view["study"])}
    if name in ROUTES:
        parts = {"key": view["study"], "part": "sites", "token": claim(tab.uploads["area-file"])}
        parts |= {"package_name": "dash", "fingerprinted_path": "dcc/dash_core_components.js"}
        path = re.sub(r"<(?:\w+:)?(\w+)>", lambda at: parts.get(at[1], "main.js"), name)
        if name.endswith("<token>"):
            return client.put(f"{path}?name=x.csv&parts=2", data=b"id")
        if "<" in name or not re.fullmatch(r"/_river/[^.]+", name):
            return client.get(path)
        body = view | {"text": "5", "id": "A", "action": None, "field": "cost", "keep": 0.5}
        body |= {"start": 0, "stop": 9, "sort": [], "filters": [], "name": "x", "size": 1}
        return client.post(path, json=body | {"ticket": path})

    def value_of(store):
        token = claim(tab.uploads.get(store, tab.upload))
        return {
            "view": view,
            "study": view["study"],
            "values": FORM | {"token": token, "study": view["study"]},
            "file": {"token": token, "name": "file"},
            "job": claim(tab.jobs.get(store.partition("-")[0], "")),
            "selected": {"barrier": "A"},
            "asked": {"barrier": "A"},
            "columns": ["owner"],
            "notes": ["notes"],
        }.get(store.rpartition("-")[2], 1)

    [callback] = [each for each in on_the_server(tab) if name_of(each) == name]
    button = "csv" if name == "download" else "study"
    return client.post(CALLBACKS, json=tab.request_for(callback, value_of, button))


def on_the_server(tab):
    return [each for each in tab.callbacks if not each["clientside_function"]]


def told(reply, tab):
    """A reply's text, with the files that it holds and the outcome of any job that it starts."""
    text = reply if isinstance(reply, str) else reply.data.decode(errors="replace")
    for panel, key in re.findall(r'"(\w+)-job": ?\{"data": ?"(\w+)"', text):
        text += json.dumps(tab.outcome(panel, {"response": {f"{panel}-job": {"data": key}}}))
    text = text.replace("\\u002f", "/")
    files = re.findall(r'(?:"content": ?"|octet-stream;base64,)([\w+/=]+)"', text)
    return text + "".join(base64.b64decode(each).decode(errors="replace") for each in files)


def assert_nothing_of_the_hosts(text):
    for private in (HOSTS_OWN, TOKEN, f"{tempfile.gettempdir()}/", assets.__path__[0]):
        assert private not in text


def test_every_route_and_callback_is_in_the_tables(server, stranger):
    rules = {rule.rule for rule in server.url_map.iter_rules()} - {CALLBACKS}
    assert {rule for rule in rules if not rule.startswith("/_river/projects/")} == set(ROUTES)
    assert sorted(map(name_of, on_the_server(stranger))) == sorted(CALLS)


@pytest.mark.parametrize(("name", "needs"), (ROUTES | CALLS).items())
def test_as_host_owner_stranger_and_outsider(server, host, owner, stranger, name, needs):
    def text_for(asker, tab, claim=str):
        reply = ask(asker.client, name, tab, claim)
        assert reply.status_code in ((404,) if name.startswith("/static") else (200, 204))
        assert_nothing_of_the_hosts(text := told(reply, stranger))
        return text

    hosts, owners = text_for(host, host), text_for(owner, owner)
    assert OWNERS_OWN not in hosts
    if needs:
        assert GONE not in hosts + owners
    guesses = [
        lambda key: "0" * 32 + key[32:],
        lambda key: key[:31] + "-" + key[33:],
        lambda key: key[:32] + "-",
        lambda key: f"{key[:-1]}.river",
    ]
    refusals = {text_for(stranger, owner, guess) for guess in guesses}
    for text in refusals:
        assert not any(own in text for own in (OWNERS_OWN, owner.view["study"], owner.upload))
    if needs and name not in SAY_NOTHING:
        assert owners not in refusals
    assert ask(server.test_client(), name, owner).status_code == 401


def test_a_stranger_stops_and_replaces_nothing_of_an_owners(server, owner, stranger):
    stranger.call("redraw-job", owner.jobs["redraw"][:-1], **{"redraw-cancel": 1})
    stranger.post("abandon", {"ticket": "1-2-3"})
    with server.app_context():
        assert tickets.unless_abandoned({"ticket": "1-2-3-4"}, lambda: "done") == "done"
    stranger.start_upload()
    space = server.extensions["river_explorer"]
    theirs = space.uploads[owner.upload].folder / "t.csv"
    for name in (str(theirs), f"../{theirs.parent.name}/t.csv", "t.csv"):
        assert stranger.put(name, table("planted")) == {}
    assert theirs.read_bytes() == table(OWNERS_OWN)


NAMING_A_FILE = [
    *(f'{use} = "PATH"' for use in ("rivers", "actions", "outlet", "context", "osm", "roads")),
    'context = [{file = "PATH"}]',
    '[[joins]]\nfile = "PATH"',
    '[flood_maps]\n100 = "PATH"',
]


@pytest.mark.parametrize("entry", NAMING_A_FILE)
def test_a_study_file_or_project_names_only_its_own_files(folder, stranger, tmp_path, entry):
    private = folder / "beside.csv"
    for path in (private.as_posix(), f"files/x/../../../../../..{private.as_posix()}"):
        text = f"version = 2\n[files]\n{entry.replace('PATH', path)}\n"
        stranger.start_upload()
        stranger.put("study.toml", text.encode())
        assert "not among the uploaded files" in json.dumps(stranger.try_upload())
        with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
            archive.writestr(MANIFEST, Manifest().to_bytes())
            archive.writestr("study.toml", text)
        reply = stranger.put("p.zip", (tmp_path / "p.zip").read_bytes())
        assert "not among the workspace's files" in reply["error"]


def test_no_field_remedy_correction_or_area_reads_a_file_of_the_hosts(folder, stranger):
    layers = folder / f"{HOSTS_OWN}-maps/map.gpkg"
    stranger.start_upload()
    stranger.put("t.csv", table("mine"))
    for path in (str(folder / "beside.csv"), f"{layers}::none"):
        remedies = [
            json.dumps({"advice": "", "change": change, "names": [name], "value": path})
            for change in get_args(Change)
            for name in ("barriers", path)
        ]
        changes = [("remedy", each) for each in remedies]
        changes.append(("correct", json.dumps({"do": "add", "file": path})))
        replies = []
        for what in changes:
            values = dict(zip(("ask", "what"), what, strict=True), study=stranger.view["study"])
            replies.append(stranger.outcome("reread", stranger.call("reread-values", values)))
            if re.search('"change": "(outlet|mouth)"', what[1]):
                assert "Write the outlet as LON,LAT" in json.dumps(replies[-1])
        for field in ("outlet", "mouths", "t.csv/crs", "t.csv/key", "formulas", "encoding"):
            replies.append(stranger.try_upload(**{field: path, f"{path}/use": "context"}))
        area = {"pressed": "file", "token": stranger.upload, "polygons": json.dumps([path])}
        replies.append(stranger.call("area-values", area))
        # What the stranger typed may be quoted back, whole or in part.
        assert not re.search(rf"(?<![/-]){HOSTS_OWN}", json.dumps(replies).replace(path, ""))


def test_the_hosts_folders_are_not_told_when_a_file_has_moved(folder, stranger):
    table_file = folder / f"{HOSTS_OWN}-tables/barriers.csv"
    moved = table_file.rename(folder / "moved.csv")
    try:
        what = json.dumps({"advice": "", "change": "setting", "names": ["units"], "value": "miles"})
        values = {"study": stranger.view["study"], "ask": "remedy", "what": what}
        reply = stranger.outcome("reread", stranger.call("reread-values", values))
    finally:
        moved.rename(table_file)
    assert_nothing_of_the_hosts(json.dumps(reply))


def test_a_job_that_fails_tells_no_path(server, folder, stranger):
    def fail(_progress):
        raise ValueError(str(folder))

    key = server.extensions["river_explorer"].jobs.start(fail)
    text = told(json.dumps({"share-job": {"data": key}}), stranger)
    assert "River Explorer failed (ValueError)" in text
    assert_nothing_of_the_hosts(text)


def test_an_uploaded_project_gives_a_study_file_without_the_servers_folders(stranger, tmp_path):
    (tmp_path / "t.csv").write_bytes(table("mine"))
    pack_project(None, tmp_path / "p.zip", barriers=tmp_path / "t.csv")
    stranger.start_upload()
    stranger.put("p.zip", (tmp_path / "p.zip").read_bytes())
    stores = {"shown-study": stranger.open_upload()}
    reply = stranger.call('{"report":["ALL"]}', button="study", **stores)
    assert '"t.csv"' in told(json.dumps(reply), stranger)


def test_only_the_pages_own_files_are_served(folder, stranger):
    bytecode = Path(py_compile.compile(assets.__file__)).name
    climb = f"{'../' * 20}{folder}/beside.csv"
    for path in (f"__pycache__/{bytecode}", "__init__.py", "../pyproject.toml", climb):
        for root in ("assets", "static"):
            assert stranger.client.get(f"/{root}/{path}").status_code == 404
    assert_nothing_of_the_hosts(stranger.client.get(f"/{climb}").text)
