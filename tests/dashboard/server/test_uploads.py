"""An upload is whole or absent, whatever cuts it and whatever it is called."""

import errno
import io
import json
import os
import shutil
import tempfile
import unicodedata
import urllib.request
import zipfile
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

import geopandas as gpd
import pytest
from browsing import serving
from calling import Caller
from playwright.sync_api import expect
from shapely import Point

from river_explorer.dashboard.wsgi import application
from river_explorer.engine import pack_project, read_river, solve
from river_explorer.engine.io.formats.archives import safe_name

STUDY = b'version = 2\n[files]\nbarriers = "barriers.csv"\n'
LONG = "河" * 90


def table(rows):
    lines = (f"b{row},,1,0,5\n" for row in range(rows))
    return f"id,downstream_id,habitat,passability,cost\n{''.join(lines)}".encode()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


@contextmanager
def room_for(size):
    """The system lets no file grow past this size."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def tab(small_table, write):
    server = application(write("study.toml", STUDY.decode()), keep_projects=True)
    caller = Caller(server)
    caller.start_upload()
    return caller


def stored(tab):
    upload = tab.server.extensions["river_explorer"].uploads[tab.upload]
    files = (file for folder in (upload.folder, upload._porch) for file in folder.rglob("*"))
    return {file.name: file.read_bytes() for file in files if file.is_file()}


def barriers(tab):
    return len(tab.server.extensions["river_explorer"].study(tab.open_upload()).problem)


def shapefile(folder, rows):
    columns = {"id": range(rows), "downstream": "", "habitat": 1, "pass": 0, "cost": 5}
    gpd.GeoDataFrame(columns, geometry=[Point(-72, 42)] * rows, crs=4326).to_file(folder / "b.shp")
    return {path.suffix: path.read_bytes() for path in sorted(folder.glob("b.*"))}


@pytest.mark.parametrize("form", ["table", "zipped study", "project"])
def test_on_a_full_disk_the_earlier_files_stay_and_later_it_works(tab, tmp_path, form):
    def file(rows):
        if form == "table":
            return "barriers.csv", table(rows)
        if form == "zipped study":
            return "s.zip", zipped({"study.toml": STUDY, "barriers.csv": table(rows)})
        (tmp_path / "many.csv").write_bytes(table(rows))
        pack_project(None, tmp_path / "p.zip", barriers=tmp_path / "many.csv")
        return "p.zip", (tmp_path / "p.zip").read_bytes()

    few, many = file(3), file(3000)
    with room_for(20_000):  # The zips fit, but not what they hold.
        assert "File too large" in tab.put(*many)["error"]
        assert stored(tab) == {}
        assert tab.put(*few) == {}
        before = stored(tab)
        assert many[0] in tab.put(*many)["error"]
    assert (stored(tab), barriers(tab)) == (before, 3)
    assert tab.put(*many) == {}
    assert barriers(tab) == 3000


@pytest.mark.parametrize("is_terminated", [False, True])
def test_a_dropped_connection_leaves_the_earlier_file(tab, is_terminated):
    tab.put("barriers.csv", table(3))
    cut = {"wsgi.input": io.BytesIO(table(1467))}
    cut |= {"wsgi.input_terminated": True} if is_terminated else {}
    reply = tab.put("barriers.csv", table(3000), environ_overrides=cut)
    assert reply == {"error": "barriers.csv did not arrive whole. Add it again."}
    assert stored(tab) == {"barriers.csv": table(3)}


def test_no_file_shows_while_it_arrives_so_a_kill_leaves_none(tab):
    upload, seen = tab.server.extensions["river_explorer"].uploads[tab.upload], []

    class Watched(io.BytesIO):
        def read(self, _size):
            seen.extend(upload.folder.iterdir())
            return super().read(1000)

    upload.receive("barriers.csv", Watched(table(300)), len(table(300)))
    assert (seen, stored(tab)) == ([], {"barriers.csv": table(300)})


@pytest.mark.parametrize("failing", range(4))
def test_a_zip_that_is_moved_in_half_way_is_taken_back(tab, monkeypatch, failing):
    tab.put("s.zip", zipped({"study.toml": STUDY, "barriers.csv": table(3)}))
    before, rename, turns = stored(tab), Path.rename, iter(range(99))

    def rename_until_full(path, target):
        if next(turns) == failing:
            raise OSError(errno.ENOSPC, "", str(path))
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", rename_until_full)
    reply = tab.put("s.zip", zipped({"study.toml": STUDY + b"\n", "barriers.csv": table(9)}))
    assert "Free some space" in reply["error"]
    assert stored(tab) == before


def test_a_shapefiles_new_parts_never_mix_with_its_old_ones(tab, tmp_path):
    def send(parts):
        return [
            tab.put(f"b{ending}", data, part=at, parts=len(parts))
            for at, (ending, data) in enumerate(parts.items(), 1)
        ]

    old, new = shapefile(tmp_path, 2), shapefile(tmp_path, 100)
    assert not any(send(old))
    before = stored(tab)
    with room_for(len(new[".dbf"]) - 1):
        assert "b.dbf could not be stored" in send(new)[1]["error"]
    assert stored(tab) == before
    assert not any(send(new))
    assert stored(tab) == {f"b{ending}": data for ending, data in new.items()}


def test_a_zip_that_found_no_room_to_be_read_is_read_later(tab):
    tab.put("b.zip", zipped({"barriers.csv": table(3000)}))
    with room_for(20_000):
        assert "b.zip cannot be unpacked: File too large" in tab.cards()
    assert "cannot be unpacked" not in tab.cards()
    assert barriers(tab) == 3000


def test_a_disk_with_no_room_at_all_is_named_without_its_paths(tab, monkeypatch):
    def none_is_usable():
        raise FileNotFoundError(errno.ENOENT, "No usable temporary directory in ['/private']")

    tab.put("b.zip", zipped({"barriers.csv": table(3)}))
    monkeypatch.setattr(tempfile, "gettempdir", none_is_usable)
    replies = [
        tab.post("upload/new", {})["error"],
        tab.post("upload/room", {"name": "b.zip", "size": 1})["error"],
        tab.cards(),
        json.dumps(tab.call('{"export":["ALL"]}', button="csv")),
    ]
    for reply in replies:
        assert f"{os.strerror(errno.ENOSPC)}. Free some space" in reply
        assert "private" not in reply


def test_a_large_reply_needs_no_disk(small_table):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving(solve(read_river(barriers=small_table))) as address:
        direct.open(address).close()
        script = f"{address}_dash-component-suites/plotly/package_data/plotly.min.js"
        with room_for(2**19), direct.open(script) as reply:
            assert len(reply.read()) == int(reply.headers["Content-Length"]) > 2**21


AWKWARD = [
    LONG,
    "😀" * 70,
    "河" * 83,
    "x" * 300,
    "CON",
    "a;b!c",
    "é",
    "e\u0301tang",
    "a" + " " * 116 + "b",
]


@pytest.mark.parametrize("stem", AWKWARD, ids=range(len(AWKWARD)))
def test_a_table_of_any_name_shows_under_it_opens_and_exports(tab, stem):
    assert tab.put(f"{stem}.csv", table(3)) == {}
    assert f'"{stem}.csv"' in tab.cards()
    assert barriers(tab) == 3
    download = tab.call('{"export":["ALL"]}', button="csv")["response"]["download"]["data"]
    assert download["filename"] == safe_name(download["filename"])
    assert download["filename"].endswith("-plan.csv")
    assert (stem[:20] in download["filename"]) or stem[0] not in "河x"


@pytest.mark.parametrize("stem", [LONG, "河" * 83, "NUL", "e\u0301tang"], ids=range(4))
@pytest.mark.parametrize("is_zipped", [False, True])
def test_awkward_names_in_zips_study_files_and_geodata(tab, tmp_path, stem, is_zipped):
    files = {stem + ending: data for ending, data in shapefile(tmp_path, 2).items()}
    gpd.read_file(tmp_path / "b.shp").to_file(tmp_path / "c.gpkg")
    files[f"{stem}.gpkg"] = (tmp_path / "c.gpkg").read_bytes()
    files["study.toml"] = (
        f'version = 2\n[files]\nbarriers = "{stem}.shp"\ncontext = "{stem}.gpkg"\n'
        '[columns]\ndownstream_id = "downstream"\npassability = "pass"\n'
    ).encode()
    if is_zipped:
        files = {f"{stem}.zip": zipped({f"{stem}/{name}": data for name, data in files.items()})}
    assert not any(tab.put(*file) for file in files.items())
    assert barriers(tab) == 2


def test_names_stay_apart_and_those_that_projects_hold_stay_as_they_are(tab):
    names = [f"{stem}{mark}.osm.pbf" for stem in AWKWARD for mark in "12"]
    safe = list(map(safe_name, names))
    assert len(set(safe)) == len(names)
    for name in safe:
        assert name == safe_name(name) == unicodedata.normalize("NFC", name)
        assert name.endswith(".osm.pbf")
        assert len(name.encode()) <= 255
        assert not PureWindowsPath(name).is_reserved()
    assert safe_name("河" * 83 + ".csv") == "河" * 83 + ".csv"
    assert tab.put("a;.csv", table(1)) == {}
    assert "cannot be told apart from a;.csv" in tab.put("a!.csv", table(2))["error"]


def test_the_page_says_why_a_file_is_missing_until_it_arrives(
    open_tab, small_table, monkeypatch, tmp_path
):
    tab = open_tab(solve(read_river(barriers=small_table)))
    page, status = tab.page, tab.page.locator("#upload-status")

    def add(files):
        listed = [{"name": n, "mimeType": "", "buffer": data} for n, data in files.items()]
        page.set_input_files("#drop input", listed)

    add({f"{LONG}.csv": table(3)})
    expect(page.locator(".layer h2")).to_have_text(f"{LONG}.csv")
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=0))
    page.route("**/upload/*?name=*", lambda route: route.abort(), times=1)
    add({f"{LONG}.csv": table(3000)})
    expect(status).to_contain_text(f"then try again. The earlier {LONG}.csv is still in use.")
    add({f"b{ending}": data for ending, data in shapefile(tmp_path, 2).items()})
    expect(page.locator(".layer")).to_have_count(2)
    expect(status).to_contain_text("Free some space")
    add({f"{LONG}.csv": table(3000)})
    expect(status).to_be_empty()
    tab.errors[:] = [each for each in tab.errors if "ERR_FAILED" not in each]
