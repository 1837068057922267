import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from werkzeug.test import Client

from river_explorer.dashboard.app import create_app
from river_explorer.dashboard.server.access import Access
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.dashboard.starting import Starting
from river_explorer.engine import read_river, solve

PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"


def test_the_page_starts_before_the_app_is_there_and_ends_as_the_apps_own(small_table):
    client = Client(starting := Starting(Access()))
    parts = iter(client.get("/").response)
    start = next(parts)
    assert b"Starting River Explorer" in start
    early = [client.get(path).data for path in (PLOTLY, "/assets/map/plotly_handles.js")]
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(client.post, "/_river/study", json={})
        study = OpenStudy.at_start(solve(read_river(barriers=small_table)))
        starting.app.set_result(create_app(lambda: study).server)
        assert waiting.result().json["study"] == study.key
    page, later = start + b"".join(parts), client.get("/").data
    assert page.count(b"<!DOCTYPE") == page.count(b"new DashRenderer") == 1
    assert len(page) == len(later)
    assert early == [client.get(path).data for path in (PLOTLY, "/assets/map/plotly_handles.js")]


@pytest.mark.parametrize("path", ["/", PLOTLY, "/assets/main.js"])
def test_what_is_served_early_is_guarded_like_the_rest(path):
    assert Client(Starting(Access("correct-horse-battery"))).get(path).status_code == 401
    client = Client(Starting(Access()))
    assert client.get(path, headers={"Host": "elsewhere.example"}).status_code == 403
    assert client.get("/assets/__init__.py").status_code == 404


def test_listening_waits_for_neither_the_engine_nor_dash():
    code = "import sys, river_explorer.cli.serving; print({'dash', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
