import openpyxl
import pytest
from playwright.sync_api import expect

from river_explorer.engine import Scenario, read_river, read_roads, solve
from river_explorer.engine.kinds import presenter_for
from river_explorer.sample_data.generate import write_sample

pytestmark = pytest.mark.usefixtures("little_effort")


def click_point(tab, points, point_id):
    point = points.set_index("id").loc[point_id]
    tab.map(f"void map.jumpTo({{center: [{point.lon}, {point.lat}], zoom: 16}})")
    tab.map("void map.panBy([150, 0], {animate: false})")
    tab.settle()
    tab.page.mouse.click(*tab.point_at(point.lon, point.lat))
    tab.settle()


def test_rivers_roads_and_land_on_one_page(open_tab, tmp_path):
    study = write_sample(tmp_path, barriers=60)
    tab, roads = open_tab(study), read_roads(study)
    page, river_figure = tab.page, tab.text("#figure-value")
    expect(page.locator("#elsewhere")).to_contain_text("On the roads: an estimated")

    tab.press("Roads")
    tab.type_budget("500k")
    expect(page.locator("#figure-other")).to_contain_text("of calls cut off, down from")
    expect(page.locator("#elsewhere")).to_contain_text("For sea-run fish")
    first = tab.table_rows()[0]["id"]
    depends = roads.routes[
        roads.routes[:, 1] == roads.risks.link[roads.ids[roads.risks.site] == first][0], 0
    ]
    click_point(tab, roads.map_points, roads.map_points["id"][roads.trips.place[depends[0]]])
    expect(page.locator("#details")).to_contain_text("Chance of being cut off")
    assert page.locator(f"#depends-on [data-barrier='{first}']").count() == 1

    page.locator(f"#depends-on [data-barrier='{first}']").click()
    tab.settle()
    tab.press("Can't do", exact=True)
    assert first not in {row["id"] for row in tab.table_rows()}
    tab.export("Excel").save_as(tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"]
    assert [cell.value for cell in sheet["A"][1:]] == [row["id"] for row in tab.table_rows()]
    briefing = tab.export("Briefing").path().read_text("utf-8")
    assert tab.text("#figure-value") in briefing
    assert "95% interval" in briefing

    tab.press("What if…")
    page.click("summary:has-text('Save and reopen')")
    saved = Scenario.load(tab.download(page.locator("#save-scenario").click).path())
    assert saved.refined == (500_000,)
    reopened = saved.plan(roads)
    assert presenter_for(reopened).headline(reopened).value == tab.text("#figure-value")
    page.click("summary:has-text('Compare')")
    tab.press("Show it")
    expect(page.locator("#comparison")).to_contain_text("Ranking: ")
    assert "Mean call" in tab.text("#yardsticks")

    assert len(tab.table_rows()) > 2
    page.click("#section-rules > summary")
    for name, choice in {"total": "projects", "test": "<="}.items():
        page.select_option(f"#rule-fields [name={name}]", choice)
    page.fill("#rule-fields [name=amount]", "2")
    tab.press("Add the rule")
    expect(page.locator("#section-rules .rule:visible")).to_contain_text("This binds")
    tab.settle()
    assert len([row for row in tab.table_rows() if row["side"] != "Other only"]) == 2
    tab.press("Stop comparing")
    page.click("#section-rules > summary")

    spot = roads.sites.set_index("id").loc[last := tab.table_rows()[-1]["id"]]
    tab.map(f"void map.jumpTo({{center: [{spot.lon}, {spot.lat}], zoom: 18}})")
    page.click("#section-area summary")
    tab.press("Draw on the map")
    x, y = tab.point_at(spot.lon, spot.lat)
    for east, south in ((-40, 30), (40, 30), (0, -40), (-40, 30)):
        page.mouse.click(x + east, y + south)
    expect(page.locator("#in-force")).to_contain_text("drawn on the map")
    tab.settle()
    assert [row["id"] for row in tab.table_rows()] == [last]
    for what in ("Area", "Do at most"):
        tab.press(f"Remove: {what}")

    page.keyboard.press("Escape")
    tab.press("Land")
    at_the_end = tab.shades()
    page.locator("#year").fill("0")
    tab.settle()
    assert 0 < sum(tab.shades()) < sum(at_the_end) / 2
    tab.press("Rivers")
    assert tab.text("#figure-value") == river_figure
    tab.press("Roads")
    tab.expect_in_force(f"Can't do {first}")


@pytest.fixture
def tab(open_tab, small_table):
    tab = open_tab(solve(read_river(barriers=small_table)))
    tab.press("Open your data")
    return tab


def open_files(tab, files, name):
    tab.page.set_input_files("#drop input", files)
    tab.open_files()
    tab.go_to_the_plan()
    expect(tab.page.locator("#scope h1")).to_have_text(name)


def test_liechtenstein_from_its_raw_layers(tab, data):
    open_files(tab, data / "liechtenstein/liechtenstein.gpkg", "Liechtenstein")
    tab.press("Import report")
    expect(tab.page.locator("#report")).to_contain_text(
        "Roads that are not joined to the rest (29)"  # Four lie behind roads that are barred.
    )
    tab.type_budget(5)
    assert len(tab.table_rows()) == 5
    assert tab.text("#figure-gain").startswith("−")


def test_alands_patches_with_prices_marked_synthetic(tab, data):
    tab.page.set_input_files("#drop input", data / "aland/patches.csv")
    tab.page.get_by_label("Years", exact=True).fill("3")
    tab.page.get_by_label("Dispersal distance (m)").fill("300")
    open_files(tab, [], "Untitled study")
    expect(tab.page.locator("#scope")).to_contain_text("Synthetic prices4,292 patches")
    tab.type_budget(100)
    assert len(tab.table_rows()) == 100


def test_a_graph_with_no_coordinates_is_laid_out(tab, write):
    edges = write(
        "edges.csv", "from,to,probability,cost\ns,<b>a</b>,0,2\n<b>a</b>,t,0,3\nt,s,0.5,\n"
    )
    open_files(tab, [edges, write("prizes.csv", "source,target,reward\ns,t,7\n")], "Untitled study")
    tab.type_budget(5)
    assert (tab.text("#figure-value"), tab.text("#figure-gain")) == ("7", "+7")
    tab.page.locator(".ag-row [col-id='id']").first.click()
    expect(tab.page.locator("#details h2")).to_contain_text("<b>a</b>")
