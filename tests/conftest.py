import json
import math
import os
import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

import browsing
import pytest
from click.testing import CliRunner
from hypothesis import is_hypothesis_test, settings
from playwright.sync_api import Error, sync_playwright

from river_explorer.cli import main
from river_explorer.dashboard import app, serving
from river_explorer.dashboard.ahead import views
from river_explorer.dashboard.server.collecting import collect_seldom, spare_what_is_loaded
from river_explorer.engine import read_river, solve
from river_explorer.engine.io.networks.roads.flood_maps import extents
from river_explorer.engine.roads import problem as road_problem
from river_explorer.engine.saa import budgets
from river_explorer.engine.saa import solver as searching
from river_explorer.engine.spread import scenarios as spread_scenarios
from river_explorer.sample_data import SAMPLE_STUDY

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"

MARKED_BY_FIXTURE = {
    "browser": "browser",
    "data": "real_data",
    "sample": "slow",
    "little_effort": "slow",
    "small_flood_pictures": "slow",
}
SLOW_FILES = [
    # They start processes or servers.
    "ahead|serving|kept_projects|nothing_is_lost|rights|project_rights|bad_requests|uploads",
    "long_work|workers|highs|kernels|stopping|loading|file_systems|notebooks_and_qgis|offline_explorer",
    # They read or solve many times over.
    "any_combination|pasted_remedies|release|ties|sample_generator|road_reading|many_limits",
    "road_solver|sampled_curves|rules_on_samples|flood_proofs|fish_and_roads|time_limits",
]
SLOW = re.compile(rf"test_({'|'.join(SLOW_FILES)})\.py")


def pytest_configure(config):
    """Fixtures of a whole session must not touch the user's projects either."""
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(folder.cleanup)
    os.environ["RIVER_EXPLORER_DATA"] = folder.name
    views._PAUSE_SECONDS = 3600  # A test's server would go on solving ahead during later tests.
    serving._MOST_CONNECTIONS = 64  # Each has a thread, which every server starts and ends.


def pytest_collection_finish():
    """The collector would otherwise walk every library again and again."""
    collect_seldom()
    spare_what_is_loaded()


def pytest_itemcollected(item):
    for fixture, marker in MARKED_BY_FIXTURE.items():
        if fixture in item.fixturenames:
            item.add_marker(marker)
    if is_hypothesis_test(item.function) or SLOW.fullmatch(item.path.name):
        item.add_marker("slow")


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    """Apart from the tests' own folders, all of which pytest lists to number each new one."""
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def own_cache(homes, monkeypatch):
    monkeypatch.setenv("RIVER_EXPLORER_DATA", tempfile.mkdtemp(prefix="data", dir=homes))
    monkeypatch.setenv("RIVER_EXPLORER_CACHE", tempfile.mkdtemp(prefix="cache", dir=homes))


@pytest.fixture(autouse=True)
def full_priority(monkeypatch):
    """The other tests keep every core busy, which would starve a server's worker."""
    monkeypatch.setattr(app, "LOW_PRIORITY", 0)


@pytest.fixture(scope="session")
def data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real data in ../shared/data is not on this machine")
    return SHARED_DATA


@pytest.fixture
def write(tmp_path):
    def write_file(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write_file


@pytest.fixture(scope="session")
def sample():
    return solve(read_river(SAMPLE_STUDY))


@pytest.fixture(scope="session")
def deerfield(data):
    return read_river(
        rivers=data / "deerfield/streams.gpkg",
        barriers=data / "deerfield/crossings.geojson",
        columns={"passability": "new_aq_sc"},
    )


@pytest.fixture
def small_table(write):
    """OptiPass's Example 1 in our columns; small enough to check by hand."""
    return write(
        "barriers.csv",
        "id,downstream_id,habitat,passability,cost,owner\n"
        "A,,2.1,0.4,250,State\nB,A,0.9,0,120,Town\nC,B,4.3,0.3,70,Town\n"
        "D,A,1.7,0.5,,State\nE,D,1.2,0.2,100,Private\nF,D,0.5,0.1,50,Private\n",
    )


@pytest.fixture
def cli():
    """Runs the command line. With --json, `.json` holds what it printed."""

    def run(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        if "--json" in arguments and code == 0:
            result.json = json.loads(result.stdout)
        return result

    return run


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    with sync_playwright() as playwright:
        try:
            yield browsing.launch_for_tests(playwright, tmp_path_factory.mktemp("profile"))
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("no Chromium: install it, or name one in $CHROMIUM")


@pytest.fixture
def context(browser):
    yield browser
    browsing.clear(browser)


@pytest.fixture
def open_tab(context):
    """Opens a tab on a frontier. No tab may log an error or call another machine."""
    tabs, addresses = [], {}
    with ExitStack() as stack:

        def open_one(frontier, stored=None):
            if frontier not in addresses:
                addresses[frontier] = stack.enter_context(browsing.serving(frontier))
            tabs.append(browsing.Tab(context, addresses[frontier], stored))
            return tabs[-1]

        yield open_one
        for tab in tabs:
            assert tab.errors == []
            assert tab.outside_requests() == []
            tab.page.close()


@pytest.fixture
def small_flood_pictures(monkeypatch):
    """For tests that draw no flood. A million pixels would take most of their time."""
    monkeypatch.setattr(extents, "_SIDE", 100)


@pytest.fixture
def little_effort(monkeypatch):
    """For tests that are not about how good a sampled plan or its estimate is."""
    monkeypatch.setattr(road_problem, "_HELD_OUT_SIZE", 500_000)
    monkeypatch.setattr(spread_scenarios, "_HELD_OUT_SIZE", 1_000_000)
    monkeypatch.setattr(searching, "_STEPS_A_PASS", 1)
    monkeypatch.setattr(budgets, "_STEPS_FOR_A_CURVE", 0)
    monkeypatch.setattr(budgets, "_STEPS_FOR_GREEDY", 0)
    monkeypatch.setattr(budgets, "_STEPS_FOR_ONE_BUDGET", 2e7)
    monkeypatch.setattr(budgets, "_PERCENTS", ((math.inf, (2, 10, 30)),))
