from flooding import write_ascii, write_depths, write_roads, write_station, write_zones
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve

RAISED_PIXELS = """() => { const { width, height } = raised;
    return raised.getContext('2d').getImageData(0, 0, width, height).data.some(Boolean); }"""


def test_a_raster_is_uploaded_and_drawn_and_a_stretch_is_raised(open_tab, small_table, tmp_path):
    tab = open_tab(solve(read_river(barriers=small_table)))
    page = tab.page
    expect(page.locator("#flood-choice")).to_have_count(0)
    tab.press("Open your data")
    rasters = [
        write_depths(tmp_path / "depth_10yr.tif", (400, 600, 0.2)),
        write_depths(tmp_path / "worst.tif", (300, 700, 0.8), degrees=True),
    ]
    page.set_input_files("#drop input", [*write_roads(tmp_path).values(), *rasters])
    expect(page.locator("[name='depth_10yr.tif/years']")).to_have_value("10")
    expect(page.get_by_text("Guessed from the file's name")).to_have_count(1)
    tab.press("Open and solve")
    expect(page.locator("#import-result")).to_contain_text("return period of worst.tif")
    page.fill("[name='worst.tif/years']", "100")
    page.get_by_label("Cost of raising a metre").fill("50")
    tab.open_files()
    tab.go_to_the_plan()
    expect(page.locator("#flood-choice")).to_have_value("100-year flood")

    tab.type_budget(0)
    assert not page.evaluate(RAISED_PIXELS)
    tab.type_budget(25_000)
    [row] = tab.table_rows()
    assert (row["name"], row["action"]) == ("Main Street", "raise to 100-year")
    assert page.evaluate(RAISED_PIXELS)
    page.locator(".ag-row [col-id='id']").first.click()
    expect(page.locator("#details")).to_contain_text("flooded stretch")
    tab.settle()

    pictures = set()
    for label in ("100-year flood", "10-year flood", "Hide the water"):
        page.select_option("#flood-choice", label=label)
        tab.settle()
        pictures.add(tab.picture())
    assert len(pictures) == 3

    tab.press("What if…")
    page.get_by_text("Benefit and cost", exact=True).click()
    expect(page.locator("#benefits")).to_contain_text("needs your own figures")
    for at, text in enumerate(("30", "6000", "10:0,100:5", "10", "0%")):
        page.locator("#benefits-form input").nth(at).fill(text)
    tab.press("Apply, and keep with the study")
    # 4 minutes for 6,000 trips on 5 days in 100 years, for 10 years, against 400 m at 50.
    expect(page.locator("#benefits")).to_contain_text("ratio of 0.30")
    assert "LineString" in tab.export("Stretches").path().read_text()


def test_zones_and_a_population_grid_get_their_cards(open_tab, small_table, tmp_path):
    tab = open_tab(solve(read_river(barriers=small_table)))
    page = tab.page
    tab.press("Open your data")
    files = [
        write_station(tmp_path)["stations"],
        tmp_path / "roads.gpkg",
        write_ascii(tmp_path / "population.asc", "0 0 7"),
        tmp_path / "population.prj",
        write_zones(tmp_path / "hazard.geojson", (100, 200), (300, 400), FLD_ZONE=["AE", "B"]),
    ]
    page.set_input_files("#drop input", files)
    expect(page.locator("[name='hazard.geojson/years']")).to_have_value("100, 500")
    expect(page.locator("[name='population.asc/use']")).to_have_value("calls")
    tab.open_files()
    expect(page.locator(".panel-review")).to_contain_text("Flood zones, 2 rows")
    tab.go_to_the_plan()
    pictures = set()
    for label in ("100-year flood", "500-year flood", "Hide the water"):
        page.select_option("#flood-choice", label=label)
        tab.settle()
        pictures.add(tab.picture())
    assert len(pictures) == 3
