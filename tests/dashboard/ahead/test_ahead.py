from unittest.mock import Mock

from river_explorer.dashboard.ahead import kernels, views
from river_explorer.dashboard.server.jobs import Jobs
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.engine import solve
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader
from river_explorer.engine.river.rules import local_search
from river_explorer.engine.runtime import compiling
from river_explorer.engine.runtime.workers import Worker
from river_explorer.sample_data import SAMPLE_STUDY, rehearsal


def test_every_view_of_the_sample_has_a_part_that_compiles_its_kernels():
    kinds = Loader(read_study(SAMPLE_STUDY)).kinds
    assert set(rehearsal.PARTS) - set(rehearsal.RIVER_PARTS) == set(kinds) - {"river"}


def test_the_rehearsal_of_rules_reaches_the_annealing(monkeypatch):
    monkeypatch.setattr(local_search, "anneal", anneal := Mock(wraps=local_search.anneal))
    rehearsal.PARTS["rules"](Loader(read_study(SAMPLE_STUDY)))
    assert anneal.called


def test_another_process_waits_its_turn_unless_its_part_is_wanted(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_record_folder", lambda: tmp_path)
    monkeypatch.setattr(compiling, "_elsewhere", {})
    started = []
    monkeypatch.setattr(Worker, "call", lambda _, work: started.extend(work.args))
    compiling.claim_kernels("tables")
    kernels.compile_in_background(Jobs(), ["roads"], after="tables")
    assert compiling.is_claimed("roads")
    assert started == []
    compiling.wait_for_kernels("roads")
    assert started == ["roads"]
    assert not compiling.is_claimed("roads")


def test_the_other_views_are_opened_ahead_unless_they_are_large(monkeypatch, little_effort):
    loader = Loader(read_study(SAMPLE_STUDY))
    study = OpenStudy.at_start(solve(loader.read(), budgets=()), loader=loader)
    monkeypatch.setattr(views, "_MOST_SITES", len(loader.read("landscape")))
    for step in list(views._steps(study))[:2]:
        step()
    assert study.view("landscape").has_an_opening
    assert not study.view("roads").has_an_opening
