"""Exports say what the plan holds, and can be read back."""

import csv
import json

import geopandas as gpd
import openpyxl
import pyogrio
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from river_explorer.engine import InputError, evaluate, phases, read_river, solve
from river_explorer.engine.export.plan_files import write_phases, write_plans
from river_explorer.engine.export.table_files import FORMATS, write_table
from river_explorer.engine.io.project_list import read_list
from river_explorer.engine.io.study.study import Source
from river_explorer.engine.kinds import presenter_for

ODD = [
    *("=1+1", "'=1+1", "''=1+1", "'a", "'", "@x", "-x", "'-x", "+5", "-5", "NA", "nan", "None"),
    *("007", "7", "1.10", "1.1", "17.0", "5e+13", "1E5", "2024-03-01", "TRUE", "#N/A", "a,b"),
    *("a;b;c", "a\tb", "a|b", 'a"b', '"', '"a"', "a\nb", "a\r\nb", "a\rb", "a\x0bb", "a\u2028b"),
    *("Wairākei", "河口", "نهر", "🐟", "id", "action", "sep=;", "<r>x</r>", "<r>&</r>", "[1]"),
    *("_x0041_", "b_x000D_c", "\u200bz", '{"a": 1}', "http://a.example", "12345678901234567890"),
]
OWN = [
    *("ID", "id (old)", "Action", "action_", "budget", "Budget", "barrier_id", "year", "Year"),
    *("input_year", "fid", "geom", "plan_notes", "loss_if_dropped", "=x", "treatment", "河"),
]


def river_of(folder, ids, actions=None, own=None, lons=None):
    """Each barrier is a mouth with one action that costs 1."""

    def layer(name, rows):
        shapes = [{"type": "Point", "coordinates": [lon, 42]} for lon in lons or [-72] * len(ids)]
        features = [
            {"type": "Feature", "properties": row, "geometry": shape}
            for row, shape in zip(rows, shapes, strict=True)
        ]
        (folder / name).write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return folder / name

    barriers = [
        {"key": key, "downstream_id": "", "habitat": n + 1, "passability": 0, **(own or {})}
        for n, key in enumerate(ids)
    ]
    offers = [
        {"key": key, "action": name, "cost": 1, "passability": 1}
        for key, name in zip(ids, actions or ["fix"] * len(ids), strict=False)
    ]
    return read_river(
        barriers=layer("barriers.geojson", barriers),
        actions=layer("actions.geojson", offers),
        columns={"id": "key"},
    )


@settings(max_examples=15)
@given(
    ids=st.lists(st.sampled_from(ODD), min_size=1, max_size=5, unique=True),
    actions=st.lists(st.sampled_from(ODD), min_size=5, max_size=5),
    own=st.dictionaries(st.sampled_from(OWN), st.sampled_from(ODD), max_size=4),
    budget=st.integers(0, 5),
)
@example(ids=ODD, actions=ODD[::-1], own=dict.fromkeys(OWN, "id"), budget=99)
@example(ids=["17.0", "18", "x"], actions=["1.0"] * 3, own={}, budget=99)
@example(ids=["a"], actions=["b"], own={}, budget=0)
def test_every_export_evaluates_back(tmp_path_factory, ids, actions, own, budget):
    folder = tmp_path_factory.mktemp("exports")
    river = river_of(folder, ids, actions, own)
    frontier = solve(river)
    plan, years = frontier.at_budget(budget), phases(frontier, [1, budget + 1])
    for ending in FORMATS:
        plan.to_file(folder / f"plan{ending}")
        write_phases(presenter_for(frontier), years, folder / f"phases{ending}")
        for name, written in (("plan", plan), ("phases", years[-1].plan)):
            # A study's mapping of the id may name one of the export's other columns.
            listed = read_list(Source(folder / f"{name}{ending}"), {"id": ("name",)})
            assert evaluate(river, listed).actions == written.actions, ending


@pytest.mark.parametrize("ending", FORMATS)
def test_ids_are_read_back_as_they_were_written(tmp_path, ending):
    table = solve(river_of(tmp_path, list("abc"))).at_budget(3).to_dataframe()
    for ids in (["17.0", "17", "17.00"], ["5E+13", "5.5E+13", "1"]):
        write_table(table.assign(id=ids), tmp_path / f"plan{ending}", "Plan", {})
        assert list(read_list(Source(tmp_path / f"plan{ending}"))) == ids


@pytest.mark.parametrize(
    ("original", "changed"),
    [
        *[("007", "7"), ("1.10", "1.1"), ("1.10", "1,1"), ("1E5", "100000"), ("1E5", "1.00E+05")],
        *[("55012345678901", "5.50123E+13"), ("1234567890123456789", "1234567890123450000")],
        *[("3-1", "1-Mar"), ("3/1", "2026-03-01 00:00:00"), ("SEPT2", "2-Sep"), ("000", "0")],
        *[("2024-03-01", "3/1/2024"), ("12-45", "Dec-45")],
    ],
)
def test_an_id_that_a_spreadsheet_changed_is_named(tmp_path, original, changed):
    river, path = river_of(tmp_path, ["8", "4-5", original]), tmp_path / "plan.csv"
    solve(river).at_budget(1).to_file(path)
    header, row = csv.reader(path.read_text("utf-8-sig").splitlines())
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, [changed, *row[1:]]])
    with pytest.raises(InputError, match=f'spreadsheet may have made that .* of "{original}"'):
        evaluate(river, read_list(Source(path)))


@pytest.mark.parametrize("unknown", ["9", "5-4", "dam", "55012345678902"])
def test_a_spreadsheet_is_not_blamed_for_other_unknown_ids(tmp_path, unknown):
    with pytest.raises(InputError, match="spelling"):
        evaluate(river_of(tmp_path, ["8", "4-5", "55012345678901"]), [unknown])


def test_an_id_is_found_however_its_accents_and_invisible_characters_are_spelt(tmp_path):
    river = river_of(tmp_path, ["Wairākei", "b_x000D_c", "\u200bz"])
    assert evaluate(river, ["Waira\u0304kei", "b_x000D_c", "\u200bz"]).value == 6


def test_two_ids_that_a_spreadsheet_made_one_are_refused(tmp_path):
    path = tmp_path / "plan.csv"
    solve(river_of(tmp_path, ["1.1", "1.10"])).at_budget(2).to_file(path)
    path.write_bytes(path.read_bytes().replace(b"1.10,", b"1.1,"))
    with pytest.raises(InputError, match=r"listed twice\. A spreadsheet"):
        read_list(Source(path))


def test_the_users_columns_get_none_of_our_number_formats(tmp_path):
    names = ["reach_id", "habitat_x", "value", "passability_note", "boundary", "loss", "survival"]
    frontier = solve(river_of(tmp_path, ["a"], own=dict.fromkeys(names, 17)))
    write_plans(
        presenter_for(frontier),
        [frontier.at_budget(1), frontier.at_budget(2)],
        tmp_path / "plans.xlsx",
    )
    write_phases(presenter_for(frontier), phases(frontier, [1]), tmp_path / "phases.xlsx")
    for file in ("plans.xlsx", "phases.xlsx"):
        header, row, *_ = openpyxl.load_workbook(tmp_path / file)["Plan"]
        cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
        assert {(cells[n].value, cells[n].number_format) for n in names} == {(17, "General")}
        assert cells["reach_after"].number_format == "0.0%"


def test_a_geopackage_keeps_every_budget(tmp_path):
    frontier = solve(river_of(tmp_path, list("abc")))
    write_plans(
        presenter_for(frontier),
        [frontier.at_budget(1), frontier.at_budget(2)],
        tmp_path / "plans.gpkg",
    )
    remarks = pyogrio.read_info(tmp_path / "plans.gpkg", 0)["layer_metadata"]
    assert [float(remarks[f"Result {n}, Budget"]) for n in (1, 2)] == [1, 2]
    assert [float(remarks[f"Result {n}, Value"]) for n in (1, 2)] == [3, 5]
    frontier.at_budget(2).to_file(tmp_path / "plan.gpkg")
    assert float(pyogrio.read_info(tmp_path / "plan.gpkg", 0)["layer_metadata"]["Cost"]) == 2


def test_no_remark_is_lost_to_another_with_its_label(tmp_path):
    table = solve(river_of(tmp_path, ["a"])).at_budget(1).to_dataframe()
    labels = ["x", "x", "X", "for a=b", "for a=c", "for a:b", "for a", "<河>"]
    about = {"A": [(label, str(n)) for n, label in enumerate(labels)], "B": [("x", "8")]}
    for name in ("t.gpkg", "t.geojson"):
        write_table(table, tmp_path / name, "Plan", about)
    remarks = pyogrio.read_info(tmp_path / "t.gpkg", 0)["layer_metadata"]
    assert sorted(remarks.values()) == list("012345678")
    remarks = json.loads((tmp_path / "t.geojson").read_bytes())["about"]
    assert list(remarks["A"].values()) == list("01234567")


@pytest.mark.parametrize(
    ("given_as", "drawn", "written"),
    [
        ([287.5, 287.6], [-72.5, -72.4], [-72.5, -72.4]),
        ([359.5, 0.5], [-0.5, 0.5], [-0.5, 0.5]),
        ([179.5, 180.5], [179.5, 180.5], [179.5, -179.5]),
    ],
)
def test_longitudes_are_wrapped_without_tearing_the_map(tmp_path, given_as, drawn, written):
    frontier = solve(river_of(tmp_path, ["a", "b"], lons=given_as))
    assert set(presenter_for(frontier).geometry().lon_lat[:, 0]) >= set(drawn)
    plan = frontier.at_budget(2)
    assert sorted(plan.to_geodataframe().geometry.x) == sorted(written)
    for ending in (".gpkg", ".geojson", ".csv"):
        plan.to_file(tmp_path / f"plan{ending}")
        assert sorted(gpd.read_file(tmp_path / f"plan{ending}", layer=0).lon.map(float)) == sorted(
            written
        )
