"""Where fish stop by nature, against shapely and networkx."""

import json

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner

from river_explorer.cli import main
from river_explorer.engine import InputError, evaluate, read_river, solve, stream_reach
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.io.study.study_file import study_text
from river_explorer.engine.kinds import presenter_for

UTM, ORIGIN, STEEP = "EPSG:32618", np.array([500_000, 4_700_000, 0]), "gradient > 0.15"
# Drawn with the flow, in km and metres of height. The culvert is half-way up "middle".
RIVER = {
    "lower": [(0, 1, 20), (0, 0, 10)],
    "middle": [(0, 3, 40), (0, 1, 20)],
    "gorge": [(0, 4, 240), (0, 3, 40)],
    "plateau": [(0, 7, 270), (0, 4, 240)],
    "brook": [(2, 3, 240), (0, 3, 40)],
}


def saved(folder, lines=RIVER, ending="gpkg", crs=UTM, barrier=(0, 2), **columns):
    shapes = [
        shapely.LineString(np.array(each) * (1000, 1000, 1) + ORIGIN) for each in lines.values()
    ]
    frame = gpd.GeoDataFrame({"name": list(lines), **columns}, geometry=shapes, crs=crs)
    path = folder / f"lines.{ending}"
    if ending == "csv":
        wkt = "SRID=32618;" + frame.geometry.to_wkt()
        pd.DataFrame({"name": frame["name"], "wkt": wkt}).to_csv(path, index=False)
    else:
        frame.to_parquet(path) if ending == "parquet" else frame.to_file(path)
    culvert = {"id": ["C"], "type": ["culvert"], "passability": [0], "cost": [5]}
    spot = shapely.Point(np.array(barrier) * 1000 + ORIGIN[:2])
    gpd.GeoDataFrame(culvert, geometry=[spot], crs=crs).to_file(folder / "barriers.gpkg")
    return {"rivers": path, "barriers": folder / "barriers.gpkg"}


def km(value):
    return pytest.approx(value, rel=2e-3)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "parquet", "csv"])
def test_fish_stop_at_the_foot_of_a_steep_line_in_any_format(tmp_path, ending):
    river = read_river(**saved(tmp_path, ending=ending), natural_barrier_where=STEEP)
    plan = solve(river).at_budget(4)
    figures = plan.to_dict()
    assert (plan.value, evaluate(river, ["C"]).value) == (km(2), km(5))
    assert (figures["out_of_reach"], figures["share_of_reachable"]) == (km(4), km(0.4))
    assert "22% of all, 40% of what" in presenter_for(plan).headline(plan).value_note
    assert presenter_for(plan).size() == "1 barrier"
    assert (river.report.habitat_placed, river.report.habitat_left_out) == (km(5), km(4))


def test_no_fish_get_above_a_barrier_that_is_beyond_a_stop(tmp_path):
    plan = evaluate(
        read_river(**saved(tmp_path, barrier=(0, 5)), natural_barrier_where=STEEP), ["C"]
    )
    assert (plan.gain, plan.to_dataframe()["reach_after"].tolist()) == (0, [0])


@pytest.mark.parametrize(("north", "is_beyond"), [(2, False), (5, True)])
def test_why_says_when_a_barrier_is_beyond_a_stop(tmp_path, cli, north, is_beyond):
    flags = [f"--{use}={path}" for use, path in saved(tmp_path, barrier=(0, north)).items()]
    said = cli("why", *flags, "--natural-barrier-where", STEEP, "--barrier=C", "--budget=5").stdout
    assert ("Fish stop below it by nature" in said) == is_beyond


def test_the_river_above_a_barrier_without_an_action_is_out_of_reach(write):
    table = write(
        "t.csv", "id,downstream_id,habitat,passability,cost\nA,,2,0.5,5\nB,A,6,0,\nC,B,1,0,5\n"
    )
    plan = solve(read_river(barriers=table)).at_budget(0)
    assert plan.more_figures() == {"out_of_reach": 7, "share_of_reachable": 0.5}


def test_each_species_has_its_own_stops(tmp_path):
    river = read_river(
        **saved(tmp_path),
        species={"coho": 1, "trout": 1},
        natural_barrier_where=[STEEP, "coho: gradient > 5%"],
    )
    plan = evaluate(river, ["C"])
    assert plan.species_values == {"coho": km(3), "trout": km(5)}
    lines = stream_reach(plan).set_index("name")
    assert lines.loc["brook", ["reach_after_coho", "reach_after_trout"]].tolist() == [0, 1]
    assert set(lines.index[lines["out_of_reach"]]) == {"gorge", "plateau"}
    with pytest.raises(InputError, match='for the species "eel"'):
        read_river(**saved(tmp_path), natural_barrier_where=f"eel: {STEEP}")


def test_a_steep_side_channel_is_no_way_round_a_barrier(tmp_path):
    lines = {
        "lower": RIVER["lower"],
        "bend": [(0, 2, 220), (2, 2, 150), (2, 1, 90), (0, 1, 20)],
        "chute": [(0, 2, 220), (0, 1, 20)],
        "upper": [(0, 5, 250), (0, 2, 220)],
    }
    files = saved(tmp_path, lines, barrier=(2, 1.5))
    assert evaluate(read_river(**files), []).value == km(10)
    river = read_river(**files, natural_barrier_where=STEEP)
    assert (evaluate(river, []).value, evaluate(river, ["C"]).value) == (km(3.5), km(9))


@pytest.mark.parametrize(
    ("gorge", "options", "reached"),
    [
        ([(0, 3, 40), (0, 4, 240)], {}, 5),  # Drawn against the flow.
        ([(0, 4, 40), (0, 3, 240)], {}, 9),  # It climbs towards the mouth.
        ([(0, 4, 240), (0, 3, 0)], {}, 9),
        ([(0, 4, 240), (0, 3, -9999)], {}, 9),
        ([(0, 4, 240), (0, 3.5, 140), (0, 3, -9999)], {}, 5),
        (RIVER["gorge"], {"settings": {"z_unit": "ft"}}, 9),
    ],
)
def test_gradients_follow_the_flow_and_skip_no_data(tmp_path, gorge, options, reached):
    files = saved(tmp_path, RIVER | {"gorge": gorge})
    river = read_river(**files, natural_barrier_where=STEEP, outlet=(-75, 42.45226), **options)
    assert evaluate(river, ["C"]).value == km(reached)


@pytest.mark.parametrize(("top", "reached"), [(11, 4), (15, 1)])
def test_a_very_short_line_needs_a_real_drop(tmp_path, top, reached):
    lines = {
        "lower": [(0, 1, 10), (0, 0, 5)],
        "step": [(0, 1.003, top), (0, 1, 10)],
        "upper": [(0, 4, 30), (0, 1.003, top)],
    }
    river = read_river(**saved(tmp_path, lines), natural_barrier_where=STEEP)
    assert evaluate(river, ["C"]).value == km(reached)


def test_heights_are_in_the_unit_that_the_file_declares(tmp_path):
    river = read_river(**saved(tmp_path, crs=f"{UTM}+6360"), natural_barrier_where=STEEP)
    assert evaluate(river, ["C"]).value == km(9)


def test_without_heights_a_column_serves_or_the_error_says_so(tmp_path):
    flat = {name: [(x, y, 0) for x, y, _ in line] for name, line in RIVER.items()}
    for given in ({"natural_barrier_where": STEEP}, {"formulas": "habitat=gradient"}):
        with pytest.raises(InputError, match=r"no heights \(Z\)"):
            read_river(**saved(tmp_path, flat), **given)
    files = saved(tmp_path, flat, Gradient=[0, 0, 0, 0.2, None])
    assert evaluate(read_river(**files, natural_barrier_where=STEEP), ["C"]).value == km(6)


def test_formulas_and_skips_have_both_measures(tmp_path):
    files = saved(tmp_path)
    for given, habitat in [
        ({"formulas": "habitat=km_from_mouth"}, 0 + 1 + 3 + 4 + 3),
        ({"formulas": "habitat=length_km * (gradient < 0.05)"}, 6),
        ({"skip_lines_where": "km_from_mouth > 3.5"}, 6),
        ({"skip_lines_where": "name=brook", "natural_barrier_where": "km_from_mouth>3.5"}, 4),
    ]:
        assert read_river(**files, **given).habitat.sum() == km(habitat)


def test_a_formula_prefers_a_real_column_to_a_measure(tmp_path):
    files = saved(tmp_path)
    gpd.read_file(files["barriers"]).assign(gradient=4).to_file(files["barriers"])
    assert read_river(**files, formulas="twice=2 * gradient").user_columns["twice"].max() == 8


def test_an_area_counts_no_habitat_beyond_a_stop(tmp_path):
    box = shapely.box(499_000, 4_699_000, 503_000, 4_705_000)
    gpd.GeoSeries([box], crs=UTM).to_file(tmp_path / "area.gpkg")
    frontier = solve(read_river(**saved(tmp_path), natural_barrier_where=STEEP))
    figures = frontier.in_area(tmp_path / "area.gpkg", only_inside=True).at_budget(5).to_dict()
    assert (figures["value"], figures["out_of_reach"]) == (km(5), km(2))


def test_the_flag_and_the_study_file_agree(tmp_path):
    files, path = saved(tmp_path), tmp_path / "study.toml"
    path.write_text(study_text(study_from(None, **files, natural_barrier_where=STEEP), tmp_path))
    flags = [f"--{use}={file}" for use, file in files.items()]
    for given in ([str(path)], [*flags, "--natural-barrier-where", STEEP]):
        result = CliRunner().invoke(main, ["solve", *given, "--budget", "4", "--json"])
        assert json.loads(result.stdout)["plans"][0]["share_of_reachable"] == km(0.4)
    assert "40%" in CliRunner().invoke(main, ["solve", str(path), "--budget", "4"]).stdout


def test_real_lines_on_made_up_hills_agree_with_networkx(tmp_path, data):
    given = gpd.read_file(data / "nhdplus/new_hope.gpkg").explode().to_crs(32617)
    graph, lines = nx.MultiGraph(), list(given.geometry)
    for at, line in enumerate(lines):
        graph.add_edge(line.coords[0], line.coords[-1], at, km=line.length / 1000)
    (mouth,) = {each.coords[-1] for each in lines} - {each.coords[0] for each in lines}
    away = nx.single_source_dijkstra_path_length(graph, mouth, weight="km")
    height = {node: 5 + 3 * far**2 + 9 * np.sin(far) for node, far in away.items()}
    for at, line in enumerate(lines):
        ends = line.coords[0], line.coords[-1]
        z = np.linspace(*map(height.get, ends), len(line.coords))
        lines[at] = shapely.LineString(np.c_[line.coords, z])
        foot, top = sorted(ends, key=away.get)
        if (height[top] - height[foot]) / line.length > 0.15:
            graph.remove_edge(*ends, at)
    reached = graph.subgraph(nx.node_connected_component(graph, mouth)).size("km")
    gpd.GeoSeries(lines, crs=32617).to_file(tmp_path / "lines.gpkg")
    river = read_river(rivers=tmp_path / "lines.gpkg", natural_barrier_where=STEEP)
    assert evaluate(river, []).value == km(reached)
    assert 0.2 < reached / (given.length.sum() / 1000) < 0.8
