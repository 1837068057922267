"""The manual's examples run."""

import inspect
import re
import runpy
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

from river_explorer import engine
from river_explorer.engine import read_river
from river_explorer.engine.io.meanings.aspects import ASPECTS
from river_explorer.engine.io.study.study_file import read_study

DOCS = Path(__file__).parents[1] / "docs"


def example(page, language, number=0):
    text = (DOCS / page).read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)[number]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_library_example():
    exec(example("commands.md", "python"), {})
    assert "Boulder River" in Path("briefing.html").read_text("utf-8")


def test_the_example_of_roads_and_graphs():
    names = {}
    exec(example("commands.md", "python", 1), names)
    assert {"0", "33"} <= {project.id for project in names["frontier"].at_budget(3).actions}


def test_the_link_table(write, cli):
    write("links.csv", example("roads.md", "csv"))
    write("trips.csv", "origin,destination\ndepot,village\n")
    command = shlex.split(example("roads.md", "sh").splitlines()[1])[1:]
    assert cli(*command, "--json").json["baseline"] == pytest.approx(0.4 * 5 + 0.6 * 25, rel=0.02)


def test_links_lead_somewhere():
    for page in (DOCS.parent / "README.md", *DOCS.rglob("*.md")):
        for target in re.findall(r"\]\((?!https://)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_links_to_sections_find_them():
    for page in (DOCS.parent / "README.md", *DOCS.rglob("*.md")):
        for file, section in re.findall(r"\]\(([\w./-]*)#([^)]+)", page.read_text("utf-8")):
            text = (page.parent / file if file else page).read_text("utf-8").lower()
            headings = re.findall(r"(?m)^#+ (.*)", text)
            anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
            assert section in anchors, f"{page.name} links to {file}#{section}"


def test_the_readme_lists_every_page():
    text = (DOCS.parent / "README.md").read_text("utf-8")
    pages = [page.relative_to(DOCS.parent).as_posix() for page in DOCS.rglob("*.md")]
    assert [page for page in pages if f"({page})" not in text] == []


@pytest.mark.usefixtures("little_effort")
def test_the_commands(cli):
    for line in example("commands.md", "sh").splitlines():
        result = cli(*shlex.split(line)[1:])
    assert 2.9e6 < result.json["plans"][0]["cost"] <= 3e6


def test_the_table_and_the_study_file(write):
    assert read_river(barriers=write("t.csv", example("data.md", "csv"))).total_cost == 970_000
    study = read_study(write("study.toml", example("data.md", "toml")))
    assert (study.barriers[1].type, study.settings.snap) == ("dam", 50)


def test_the_answers_and_the_profile(write):
    table = "kunstwerk_id,downstream_id,habitat,soort\nA,,1,stuw\nB,A,2,duiker\n"
    write("export.csv", table.replace("kunstwerk_id", "id"))
    study = write("study.toml", example("corrections.md", "toml"))
    profile = write("profile.toml", example("corrections.md", "toml", 1))
    for river in (
        read_river(study, strict=False),
        read_river(barriers=write("next.csv", table), profile=profile),
    ):
        meanings = {each.value: each.meaning for each in river.report.decisions if each.value}
        assert (meanings["stuw"], meanings["duiker"]) == ("dam", "crossing")


def test_every_meaning_is_in_the_manual():
    text = (DOCS / "corrections.md").read_text("utf-8")
    words = [word for each in ASPECTS.values() for word in each.meanings if word[0].isalpha()]
    assert [word for word in words if f"`{word}`" not in text] == []


@pytest.fixture(scope="module")
def reference():
    return SimpleNamespace(**runpy.run_path(DOCS / "make_reference.py"))


def test_the_reference_is_up_to_date(reference):
    assert reference.PAGE.read_text("utf-8") == reference.page(), "Run: python tasks.py reference"


def test_the_reference_has_every_public_name_and_argument(reference):
    documented = {each.__name__ for each in (*reference.MEMBERS, *reference.functions())}
    assert set(engine.__all__) <= documented
    members = [getattr(c, n, None) for c, names in reference.MEMBERS.items() for n in names.split()]
    for function in [*reference.functions(), *filter(inspect.isroutine, members)]:
        if callable(function):
            described = set(re.findall(r"(?m)^    \**(\w+): ", inspect.getdoc(function)))
            assert set(inspect.signature(function).parameters) - {"self"} <= described, function


def test_the_files_that_the_architecture_page_names_exist():
    text = (DOCS / "architecture.md").read_text("utf-8")
    named = re.findall(r"`(\w+/[\w/]*(?:\.py|\.js)?)`", text)
    homes = (DOCS.parent, DOCS.parent / "engine")
    assert len(named) > 30
    assert [name for name in named if not any((home / name).exists() for home in homes)] == []
