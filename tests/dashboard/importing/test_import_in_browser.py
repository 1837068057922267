import geopandas as gpd
import pytest
from playwright.sync_api import expect
from shapely import LineString

from river_explorer.engine import read_river, solve


@pytest.fixture
def tab(open_tab, small_table):
    tab = open_tab(solve(read_river(barriers=small_table)))
    tab.press("Open your data")
    return tab


def test_deerfield_uploaded_gives_the_command_lines_answer(tab, data, cli, tmp_path):
    page, files = tab.page, [data / "deerfield/streams.gpkg", data / "deerfield/crossings.geojson"]
    tab.open_files(*files)
    tab.answer("new_aq_sc", 'It is "new_aq_sc"')
    tab.press("Every case and assumption")
    expect(page.locator("#scope")).to_contain_text("1,582 barriers")
    tab.type_budget(1000)

    study = tab.download(page.get_by_role("button", name="Download the study file").click)
    study.save_as(tmp_path / "study.toml")
    for file in files:
        (tmp_path / file.name).write_bytes(file.read_bytes())
    [plan] = cli("solve", tmp_path / "study.toml", "--budget", 1000, "--json").json["plans"]
    assert tab.text("#figure-value") == f"{plan['value']:.0f} km" == "947 km"
    assert {row["id"] for row in tab.table_rows()} == {action["id"] for action in plan["actions"]}

    page.click("text=Loops, and how they were settled")
    tab.press("MA_MA00461 closes a loop")
    assert tab.map("map.getCenter().toArray()") == pytest.approx([-72.7382, 42.6023], abs=1e-3)


def test_a_failed_import_changes_nothing_and_an_unclear_outlet_is_clicked(tab, write, tmp_path):
    page, before = tab.page, tab.text("#figure-value")
    page.set_input_files(
        "#drop input", write("bad.csv", "id,downstream_id,habitat,passability\na,b,1,0")
    )
    tab.press("Open and solve")
    expect(page.locator("#import-result")).to_contain_text("row 2, downstream_id")
    assert tab.text("#figure-value") == before

    tab.press("Start again")
    lines = [LineString([(-72, 42), end]) for end in ((-72, 41.9), (-72.05, 42.05), (-71.9, 42.02))]
    gpd.GeoDataFrame(geometry=lines, crs=4326).to_file(tmp_path / "lines.geojson")
    tab.open_files(tmp_path / "lines.geojson")
    page.locator(".question", has_text="Where is the mouth").locator("[data-tool=mouth]").click()
    with tab.rereading():
        page.mouse.click(*tab.point_at(-72, 41.9))
    expect(page.locator(".question", has_text="Where is the mouth")).to_have_count(0)
    tab.press("Every case and assumption")
    tab.press("Correct the map")
    expect(page.locator("#corrections h2")).to_have_text("Corrections made (1)")


def test_the_template_opens_and_species_weights_change_the_plan(tab, write):
    page = tab.page
    template = tab.download(page.get_by_text("Download a template table").click)
    assert len(read_river(barriers=template.path())) == 4
    table = (
        "id,downstream_id,habitat_coho,habitat_trout,passability,cost\na,,10,1,0,5\nb,,1,8,0,5\n"
    )
    page.set_input_files("#drop input", write("two.csv", table))
    page.get_by_label("Species and weights").fill("coho, trout")
    tab.open_files()
    expect(page.locator("#species strong")).to_have_text(["10", "1"])
    page.get_by_label("Weight of trout").fill("3")
    page.get_by_label("Weight of trout").press("Enter")
    tab.expect_in_force("Weights: trout 3")
    expect(page.locator("#species strong")).to_have_text(["1", "8"])
