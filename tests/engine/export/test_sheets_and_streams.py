import html
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from river_explorer.engine import InputError, read_landscape, read_river, read_roads, solve
from river_explorer.engine.export.streams import stream_reach
from river_explorer.engine.solving import write_project_sheets
from river_explorer.engine.whatif.metrics import barrier_metrics
from river_explorer.sample_data import SAMPLE_STUDY


def sheets_in(path):
    pages = path.read_text("utf-8").split("<article")[1:]
    return [" ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split()) for page in pages]


def test_the_streams_add_up_to_the_plan(sample):
    river = sample.problem
    plan = sample.at_budget(5e6)
    lines = stream_reach(plan)
    habitat = pd.Series(river.habitat @ river.weights, river.ids)
    habitat = habitat.groupby(river.ids * river.is_barrier).sum()
    reach = lines.groupby("barrier_below")[["reach_before", "reach_after"]].first()
    assert (habitat[reach.index] @ reach).tolist() == pytest.approx([plan.baseline, plan.value])
    on_the_ground = lines.to_crs(lines.estimate_utm_crs()).length / 1000
    assert lines.length_km.tolist() == pytest.approx(on_the_ground.tolist(), rel=5e-3, abs=1e-6)


def test_a_sheet_says_what_a_hand_can_check(small_table, tmp_path):
    small_table.write_text(small_table.read_text().replace("Town", "<b>Town</b>"))
    frontier, path = solve(read_river(barriers=small_table)), tmp_path / "sheets.html"
    write_project_sheets(frontier, frontier.at_budget(200), path)
    lower, upper = sheets_in(path)
    assert "0.876 gained if done alone 2.08 added" in lower  # 0.4 × (0.9 + 0.3 × 4.3), 0.4 × 5.2
    assert "0 gained if done alone 1.2 added" in upper
    assert "It depends on, below: B (sheet 1)" in upper
    assert "Still in the way, below: A (passes 40%)" in upper
    assert "owner <b>Town</b>" in upper
    with pytest.raises(InputError, match="no projects"):
        write_project_sheets(frontier, frontier.at_budget(0), path)
    with pytest.raises(InputError, match="no stream lines"):
        stream_reach(frontier.at_budget(200))


def test_a_sheet_does_not_grow_with_the_river(write, tmp_path):
    sizes, path = [], tmp_path / "sheets.html"
    for count in (600, 6000):
        random = np.random.default_rng(1)
        rows = [
            f"{n},{random.integers(n) if n else ''},1,0,1,{x - 72:.4f},{y + 42:.4f}"
            for n, (x, y) in enumerate(random.random((count, 2)))
        ]
        table = write(
            "x.csv", "\n".join(["id,downstream_id,habitat,passability,cost,lon,lat", *rows])
        )
        frontier = solve(read_river(barriers=table), budgets=())
        write_project_sheets(frontier, frontier.planner.scored(dict.fromkeys("01234")), path)
        pages = path.read_text("utf-8").split("<article")[1:]
        assert all('class="tone2"' in page and "Nearest other barriers" in page for page in pages)
        sizes.append(sum(map(len, pages)))
    assert sizes[1] < 1.2 * sizes[0]


@pytest.mark.parametrize("read", [read_roads, read_landscape])
def test_roads_and_land_have_sheets(read, tmp_path):
    problem = read(SAMPLE_STUDY)
    frontier = solve(problem, method="ranking", samples=2, budgets=())
    plan = frontier.planner.scored(dict.fromkeys(problem.ids[problem.actions.site[:2]]))
    write_project_sheets(frontier, plan, tmp_path / "sheets.html")
    for key, sheet in zip(plan.to_dataframe().id, sheets_in(tmp_path / "sheets.html"), strict=True):
        assert key in sheet
        assert "is an estimate" in sheet


def test_the_commands_write_metrics_streams_and_sheets(cli, tmp_path, small_table):
    out, streams, sheets = (tmp_path / name for name in ("m.gpkg", "s.geojson", "s.html"))
    rows = cli("metrics", "--budget", "2M", "--out", out, "--streams", streams, "--json").json
    assert gpd.read_file(out, layer=0).id.tolist() == [row["id"] for row in rows["barriers"]]
    assert set(gpd.read_file(streams).geom_type) == {"LineString"}
    table = ("--barriers", small_table)
    assert "upstream habitat" in cli("metrics", *table, "--out", tmp_path / "m.xlsx").output
    cli("solve", *table, "--budget", 200, "--sheets", sheets)
    assert len(sheets_in(sheets)) == 2
    refused = cli("solve", *table, "--budget", "100,200", "--sheets", sheets, code=2)
    assert "one budget" in refused.output


def test_estimated_costs_are_marked_until_edited_and_lengths_are_in_miles(data, tmp_path):
    river = read_river(
        rivers=data / "deerfield/streams.gpkg",
        barriers=data / "deerfield/crossings.geojson",
        columns={"passability": "new_aq_sc"},
        settings={"units": "miles", "estimate_costs": True},
    )
    frontier = solve(river)
    first = frontier.at_budget(5e5).actions[0]
    frontier = frontier.what_if(costs={(first.id, first.action): 1000})
    plan = frontier.at_budget(5e5)
    table = barrier_metrics(frontier, plan).dropna(subset="cost")
    assert table.id[~table.cost_estimated].tolist() == [first.id]
    assert stream_reach(plan).length_miles.sum() == pytest.approx(1300.2, abs=0.1)
    write_project_sheets(frontier, plan, tmp_path / "sheets.html")
    sheets = sheets_in(tmp_path / "sheets.html")
    assert sum("estimated cost, not a quote" in sheet for sheet in sheets) == len(sheets) - 1 > 0
    assert not any(re.search(r"\d km\b", sheet) for sheet in sheets)
