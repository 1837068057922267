import json
import subprocess
import sys

import geopandas as gpd
import networkx as nx
import openpyxl
import pandas as pd
import pytest
import shapely

from river_explorer.engine import evaluate, read_river, solve
from river_explorer.engine.io.project_list import read_list
from river_explorer.engine.io.study.study import source_at


def test_solve_prints_the_agreed_json(cli, small_table):
    result = cli("solve", "--barriers", small_table, "--budget", "200,10%,0", "--json").json
    assert result["baseline"] == pytest.approx(1.238)
    assert set(result["seconds"]) == {"read", "solve"}
    assert [plan["budget"] for plan in result["plans"]] == [200, 59, 0]
    plan = result["plans"][0]
    assert (plan["cost"], plan["value"], plan["bound"]) == pytest.approx((190, 3.318, 3.318))
    assert plan["actions"] == [
        {"id": "B", "action": "fix", "cost": 120},
        {"id": "C", "action": "fix", "cost": 70},
    ]


def test_highs_keeps_stdout_clean(small_table):
    flags = ["solve", "--barriers", small_table, "--budget", "400", "--method", "milp", "--json"]
    printed = subprocess.check_output([sys.executable, "-m", "river_explorer.cli", *flags])
    assert json.loads(printed)["plans"][0]["value"] == pytest.approx(5.285)


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        (["--above", "B", "--budget", 190], 5.2),
        (["--budget", 100, "--exact"], 1.43),
        (["--budget", 200, "--method", "dp"], 3.318),
        # Ranking buys C first, though no fish reach it, and then cannot afford B.
        (["--budget", 180, "--method", "ranking"], 1.43),
        (["--budget", 180, "--method", "greedy"], 2.204),
    ],
)
def test_questions_and_methods(cli, small_table, flags, value):
    result = cli("solve", "--barriers", small_table, *flags, "--json").json
    assert result["plans"][0]["value"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "Ask one question"),
        (["--budget", "-5"], "not an amount"),
        (["--budget", "1,000,000"], "comma separates budgets"),
        (["--budget", 5, "--above", "Z"], 'called "Z"'),
        (["--budget", 5, "--epsilon", 2], "below 1"),
        (["--budget", 5, "--method", "magic"], "no method"),
        (["--budget", 5, "--out", "plan.doc"], "must end in"),
        (["--budget", 5, "--column", "cost=price"], 'no column is called "price"'),
        (["--budget", 5, "--column", "colour=x"], 'no role "colour"'),
    ],
)
def test_bad_flags_exit_2_and_name_the_cause(cli, small_table, flags, cause):
    result = cli("solve", "--barriers", small_table, *flags, code=2)
    assert cause in result.stderr
    assert result.stdout == ""


def test_an_input_is_never_overwritten(cli, small_table):
    result = cli("solve", "--barriers", small_table, "--budget", 1, "--out", small_table, code=2)
    assert "one of the input files" in result.stderr


def test_curve_and_evaluate_agree_with_solve(cli, small_table, tmp_path, write):
    cli("curve", "--barriers", small_table, "--out", tmp_path / "curve.csv")
    curve = pd.read_csv(tmp_path / "curve.csv").set_index("budget").value
    assert curve[[0, 190, 590]].tolist() == pytest.approx([1.238, 3.318, 9.0])
    plan = write("list.csv", "id\nC\nB\n")
    scored = cli("evaluate", "--barriers", small_table, "--plan", plan, "--json").json["plans"][0]
    assert (scored["cost"], scored["value"]) == pytest.approx((190, 3.318))
    wrong = write("wrong.csv", "id\nD\nZ\n")
    faults = cli("evaluate", "--barriers", small_table, "--plan", wrong, code=2).stderr
    assert '"D" cannot be fixed' in faults
    assert 'called "Z"' in faults


def test_decimal_costs_fit_a_budget_exactly(write):
    table = "id,downstream_id,habitat,passability,cost\na,,1,0,0.1\nb,,1,0,0.2\n"
    frontier = solve(read_river(barriers=write("t.csv", table)))
    assert frontier.at_budget(0.3).cost == 0.3
    assert frontier.at_budget(0.3 - 1e-15).cost == 0.1


def test_the_exported_columns(small_table):
    rows = solve(read_river(barriers=small_table)).at_budget(200).to_dataframe().set_index("id")
    assert rows.loc["C"].drop(["name", "type", "lon", "lat"]).to_dict() == pytest.approx(
        {
            "action": "fix",
            "cost": 70,
            "passability_before": 0.3,
            "passability_after": 1,
            "reach_before": 0,
            "reach_after": 0.4,
            "habitat_above": 4.3,
            "habitat_above_total": 4.3,
            "barriers_below": 2,
            "barriers_above": 0,
            "loss_if_dropped": 0.4 * 0.7 * 4.3,
            "owner": "Town",
        }
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "gpkg"])
@pytest.mark.parametrize("budget", [0, 5e6])
def test_every_format_reads_back_as_the_same_plan(sample, tmp_path, ending, budget):
    plan, path = sample.at_budget(budget), tmp_path / f"plan.{ending}"
    plan.to_file(path)
    assert evaluate(sample.river, read_list(source_at(path))).actions == plan.actions
    if budget and ending in ("geojson", "gpkg"):
        points = gpd.read_file(path, layer=0)
        assert points.geometry.x.tolist() == pytest.approx(plan.to_dataframe().lon.tolist())


def test_text_stays_text_in_spreadsheets(write, tmp_path):
    table = (
        "id,downstream_id,habitat,passability,cost,name,=x\n007,,1,0,1,=1+1,@a\n-x,,1,0,1,Émile,\n"
    )
    river = read_river(barriers=write("t.csv", table))
    plan = solve(river).at_budget(2)
    plan.to_file(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    cells = {cell.value: cell.data_type for row in book["Plan"] for cell in row}
    assert [cells[text] for text in ("007", "=1+1", "=x", "@a")] == ["s"] * 4
    assert any("do not add up" in str(cell.value) for cell in book["About"]["B"])
    plan.to_file(tmp_path / "plan.csv")
    written = pd.read_csv(tmp_path / "plan.csv", dtype=str)
    assert set(written.name) == {"'=1+1", "Émile"}
    assert set(read_list(source_at(tmp_path / "plan.csv"))) == {"007", "-x"}


def test_sample_writes_one_seeded_river(cli, tmp_path):
    for folder, seed in (("a", 3), ("b", 3), ("c", 4)):
        cli("sample", tmp_path / folder, "--barriers", 274, "--seed", seed)
    tables = [(tmp_path / folder / "barriers.csv").read_text() for folder in "abc"]
    assert tables[0] == tables[1] != tables[2]
    lines = gpd.read_file(tmp_path / "a/streams.gpkg").geometry
    graph = nx.DiGraph([(line.coords[-1], line.coords[0]) for line in lines])
    assert nx.is_arborescence(graph)
    assert len(lines) == graph.number_of_edges() == round(274 * 18_550 / 8_162)
    assert shapely.is_simple(lines.to_numpy()).all()
    river = read_river(tmp_path / "a/study.toml")
    assert river.sites["type"].value_counts().to_dict() == {"culvert": 254, "dam": 20, "mouth": 1}
    assert river.labels.synthetic
    assert set(river.report.by_kind()) == {"reading"}


def test_sample_leaves_other_files_alone(cli, small_table):
    assert "already holds" in cli("sample", small_table.parent, code=2).stderr


def test_the_engine_imports_without_dash():
    code = "import sys, river_explorer.engine.public; print({'dash', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
