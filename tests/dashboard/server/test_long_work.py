"""The server's worker does the long work, and gives what the server itself would."""

import base64
import json
import re
from dataclasses import replace

import pytest
from calling import Caller

from river_explorer.dashboard import app
from river_explorer.dashboard.importing.reading import read_all
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.engine import InputError, evaluate, solve
from river_explorer.engine.core.problem import fingerprint
from river_explorer.engine.io import stages
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader
from river_explorer.engine.runtime.progress import silent
from river_explorer.engine.runtime.workers import Worker
from river_explorer.sample_data.generate import write_sample

MEDIUM, LARGE = 10**6, 10**7


class Counting(Worker):
    calls = 0

    def call(self, work):
        self.calls += 1
        return super().call(work)


@pytest.fixture(scope="module")
def worker():
    yield (started := Counting())
    started.end()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return read_study(write_sample(tmp_path_factory.mktemp("sample"), barriers=80))


@pytest.fixture(scope="module")
def tabs(study, worker):
    """On a server with a worker, and on one without."""

    def tab(has_workers):
        loader = Loader(study)
        opened = OpenStudy.at_start(solve(loader.read(), budgets=()), loader=loader)
        return Caller(app.create_app(lambda: opened, has_workers=has_workers).server)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(app, "Worker", lambda _: worker)
        patch.setattr(app.Ahead, "__init__", lambda *_: None)
        patch.setattr(app.Ahead, "take_up", lambda *_: None)
        return tab(True), tab(False)


def answer(**scenario):
    def ask(tab):
        return tab.post("answer", tab.view | {"scenario": tab.view["scenario"] | scenario})

    return ask


def refined_roads(tab):
    scenario = {"objective": "travel", "samples": 4, "amount": 1e6}
    return tab.post("answer", {"study": f"{tab.view['study']}.roads", "scenario": scenario})


def export(ending):
    def ask(tab):
        reply = tab.call('{"export":["ALL"]}', button=ending)["response"]["download"]["data"]
        return re.sub(rb"\d\d:\d\d", b"", base64.b64decode(reply["content"]))

    return ask


def job(panel, trigger, value, **stores):
    return lambda tab: tab.outcome(panel, tab.call(trigger, value, **stores))["response"]


LONG_WORK = {
    "rules": answer(rules=["projects >= 3"]),
    "fish and travel": answer(also="travel", keep=0.8),
    "a balance": answer(balance=["upstream", "connectivity"]),
    "a refinement": refined_roads,
    "a table": export("csv"),
    "a briefing": export("html"),
    "sheets": export("sheets_html"),
    "streams": export("streams_geojson"),
    "redraws": job("redraw", "redraw-values", {"passability": "9", "cost": "9", "samples": "4"}),
}


@pytest.mark.parametrize("name", LONG_WORK)
def test_it_goes_to_the_worker_and_comes_out_the_same(name, tabs, worker):
    before, (there, here) = worker.calls, map(LONG_WORK[name], tabs)
    assert worker.calls > before
    assert there == here
    assert isinstance(here, bytes) or not re.search('"(error|problem)"', json.dumps(here))


@pytest.mark.parametrize("size", [MEDIUM, LARGE])
def test_an_import_gives_the_same_problems_and_faults_and_keeps_its_stages(size, worker, study):
    def read(study, progress=silent, **options):
        return worker.taking_long_work(lambda: read_all(study, size, progress, **options))

    told = []
    reader = read(study, lambda stage, _: told.append(stage))
    assert "Placing the barriers" in told
    assert "travel" in evaluate(reader.read("river"), ["C-1"]).scores
    assert fingerprint(reader.read("river")) == fingerprint(Loader(study).read("river"))
    assert vars(reader.stages) == vars(stages.Stages())
    changed = replace(study, settings=replace(study.settings, snap=50.0))
    river, fresh = read(changed, stages=reader.stages).read(), Loader(changed).read()
    assert river.report == fresh.report
    assert river.streams.lines.tolist() == fresh.streams.lines.tolist()
    with pytest.raises(InputError, match=r"no file .*gone\.csv"):
        read(study.with_sources(lambda each: replace(each, path=each.path.with_name("gone.csv"))))
