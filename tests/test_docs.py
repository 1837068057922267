"""The manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

from river_explorer.engine import read_river
from river_explorer.engine.io.study_file import read_study

DOCS = Path(__file__).parents[1] / "docs"


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_library_example():
    exec(example("commands.md", "python"), {})
    assert "Boulder River" in Path("briefing.html").read_text("utf-8")


def test_the_commands(cli):
    for line in example("commands.md", "sh").splitlines():
        result = cli(*shlex.split(line)[1:])
    assert 2.9e6 < result.json["plans"][0]["cost"] <= 3e6


def test_the_table_and_the_study_file(write):
    assert read_river(barriers=write("t.csv", example("data.md", "csv"))).total_cost == 970_000
    study = read_study(write("study.toml", example("data.md", "toml")))
    assert (study.barriers[1].type, study.settings.snap) == ("dam", 50)
