"""Plans in our users' own tools."""

import json
import re
import sqlite3
from base64 import b64decode
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pyogrio
import pytest
from networks import graph_of, random_graph, random_roads, roads_of
from rivers import random_river

from river_explorer.engine import read_landscape, read_river, solve
from river_explorer.engine.export import notebook
from river_explorer.sample_data import SAMPLE_STUDY

EXAMPLE = Path(__file__).parents[3] / "docs/example.ipynb"
HOSTILE = "<script>alert('x')</script>"


def pictures_in(html):
    assert "<script" not in html
    assert "http" not in re.sub('base64,[^"]+', "", html)
    return [ElementTree.fromstring(b64decode(svg)) for svg in re.findall('base64,([^"]+)', html)]


@pytest.mark.parametrize("kind", ["river", "roads", "graph", "land"])
def test_every_kind_shows_a_table_a_curve_and_a_map(kind, tmp_path, write, little_effort):
    table = f"id,name,downstream_id,habitat,passability,cost\nA,{HOSTILE},,2,0.4,5\n"
    frontier = {
        "river": lambda: solve(read_river(barriers=write("barriers.csv", table))),
        "roads": lambda: solve(roads_of(tmp_path, *random_roads(1)), samples=4),
        "graph": lambda: solve(graph_of(tmp_path, *random_graph(1)), samples=4),
        "land": lambda: solve(read_landscape(SAMPLE_STUDY, settings={"years": 2}), samples=2),
    }[kind]()
    plan = frontier.at_budget(frontier.total_cost)
    for shown in (frontier, frontier.at_budget(0), plan):
        html = shown._repr_html_()
        titles = [svg.get("aria-label") for svg in pictures_in(html)]
        assert titles == ["Value against budget", "Map of the plan"]
    assert f"<td>{plan.to_dataframe()['id'][0]}</td>" in html
    assert ("&lt;script&gt;" in html) == (kind == "river")


def test_a_large_plan_stays_light(monkeypatch):
    monkeypatch.setattr(notebook, "_MOST_SHAPES", 50)
    frontier = solve(random_river(1, 1000))
    html = frontier.at_budget(frontier.total_cost / 2)._repr_html_()
    assert html.count("<tr>") == 16
    assert "more are in to_dataframe()" in html
    assert len(html) < 25_000


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document, names = json.loads(EXAMPLE.read_text()), {}
    assert (document["nbformat"], set(document["metadata"])) == (4, {"kernelspec", "language_info"})
    for cell in document["cells"]:
        assert {"id", "metadata", "source"} <= set(cell)
        if cell["cell_type"] != "markdown":
            assert (cell["cell_type"], cell["outputs"], cell["execution_count"]) == (
                "code",
                [],
                None,
            )
            exec("".join(cell["source"]), names)
    assert len(pictures_in(names["plan"]._repr_html_())) == 2
    assert (tmp_path / "plan.gpkg").exists()


def test_each_layer_has_a_default_style_on_its_own_columns(cli, tmp_path):
    plan, barriers, streams = (tmp_path / f"{n}.gpkg" for n in ("plan", "barriers", "streams"))
    cli("solve", "--budget=1M", "--out", plan)
    cli("metrics", "--budget=1M", "--out", barriers, "--streams", streams)
    for path, colour in ((plan, "#f0801a"), (barriers, "#f0801a"), (streams, "#082a55")):
        with closing(sqlite3.connect(path)) as database:
            ((layer, text),) = database.execute(
                "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"
            )
        style, fields = ElementTree.fromstring(text), pyogrio.read_info(path, layer)["fields"]
        used = [each.get("filter") or each.get("fieldName") or "" for each in style.iter()]
        assert {"name"} <= set(re.findall(r'"(\w+)"', " ".join(used))) <= set(fields)
        assert (layer, colour in text) == (path.stem, True)
    assert cli("evaluate", "--plan", plan, "--json").json["plans"][0]["actions"]
    assert read_river(rivers=streams).habitat.sum() > 0
