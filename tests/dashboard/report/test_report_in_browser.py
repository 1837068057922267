import geopandas as gpd
import pytest
from playwright.sync_api import expect
from shapely import LineString

BARRIERS = (
    "id,lon,lat,passability,cost\n"
    "low,-72,42.01,0,10\n"
    "high@2,-72,42.04,,20\n"
    "far,-72.002,42.08,0,30\n"
)
STUDY = """version = 2
[files]
rivers = "lines.geojson"
barriers = "barriers.csv"
outlet = [-72, 42]
"""


@pytest.fixture
def study(write, tmp_path):
    """A stem, a tributary, and a piece beyond a gap. The barrier "far" is 165 m off the stem."""
    paths = [
        [(-72, 42.05), (-72, 42)],
        [(-72, 42.1), (-72, 42.05)],
        [(-71.97, 42.07), (-72, 42.05)],
        [(-71.94, 42.09), (-71.965, 42.073)],
    ]
    gpd.GeoDataFrame(geometry=[*map(LineString, paths)], crs=4326).to_file(
        tmp_path / "lines.geojson"
    )
    write("barriers.csv", BARRIERS)
    return write("study.toml", STUDY)


def click_map(tab, lon, lat):
    tab.page.mouse.click(*tab.point_at(lon, lat))


def wait_for_corrections(tab, count):
    expect(tab.page.locator("#corrections h2")).to_have_text(f"Corrections made ({count})")
    tab.settle()


def test_a_doubt_is_settled_with_its_button_and_the_what_ifs_stay(open_tab, study):
    tab = open_tab(study)
    page = tab.page
    tab.type_budget(35)
    click_map(tab, -72, 42.04)
    tab.press("Must do")
    expect(page.locator("#rests-on")).to_contain_text("1 of 2 projects")
    page.evaluate("document.getElementById('keep-form').requestSubmit()")
    page.locator("#warnings button").first.click()
    tab.settle()
    tab.map("void map.jumpTo({center: [-72, 42.06], zoom: 10.5})")

    tab.answer("far", "")
    tab.go_to_the_plan()
    expect(page.locator("#scope")).to_contain_text("3 barriers")
    expect(page.locator("#in-force li")).to_contain_text(["Must do"])
    assert page.input_value("#amount") == "35"
    assert tab.map("[map.getZoom(), map.getCenter().lat]") == pytest.approx([10.5, 42.06])
    expect(page.locator(".kept")).to_have_count(1)
    assert "2 barriers" in open_tab(study).text("#scope")

    tab.press("Import report")
    page.locator("#report").get_by_role("button", name="Undo").click()
    expect(page.locator("#scope")).to_contain_text("2 barriers")


def test_corrections_on_the_map_give_the_command_line_the_same_value(open_tab, study, cli):
    tab = open_tab(study)
    page, before = tab.page, study.read_text()
    tab.type_budget(10)
    click_map(tab, -72, 42.04)
    tab.press("Can't do")
    page.click("#details summary:text('Correct the map')")
    page.locator("#details").get_by_role("button", name="Drop").click()
    wait_for_corrections(tab, 1)
    assert "high@2" in tab.text("#notice")
    tab.press("Fit")

    tab.press("Drop a line")
    page.keyboard.press("Escape")
    expect(page.locator("#tool")).to_be_hidden()
    tab.press("Join a gap")
    click_map(tab, -71.97, 42.07)
    expect(page.locator("#tool-hint")).to_contain_text("the other side")
    click_map(tab, -71.965, 42.073)
    wait_for_corrections(tab, 2)
    tab.press("Add", exact=True)
    page.locator("#new-barrier").get_by_label("Fish passing").fill("25%")
    click_map(tab, -72, 42.06)
    wait_for_corrections(tab, 3)
    tab.press("Move", exact=True)
    click_map(tab, -72, 42.01)
    click_map(tab, -72, 42.02)
    wait_for_corrections(tab, 4)
    page.locator("#corrections .inline", has_text="low moved").get_by_text("Remove").click()
    wait_for_corrections(tab, 3)

    saved = study.with_name("corrected.toml")
    tab.download(page.get_by_role("button", name="Download the study file").click).save_as(saved)
    [plan] = cli("solve", saved, "--budget", 10, "--json").json["plans"]
    assert tab.text("#figure-value") == f"{plan['value']:.1f} km"
    # By hand: 6.66 km of stem, a quarter of the 4.44 km above, and 3.33 + 2.80 km of tributary.
    assert plan["value"] == pytest.approx(13.9, abs=0.6)
    assert study.read_text() == before


def test_a_barrier_is_put_on_another_stream_a_line_dropped_and_a_mouth_marked(open_tab, study):
    tab = open_tab(study)
    tab.type_budget(0)
    click_map(tab, -72, 42.01)
    tab.page.click("#details summary:text('Correct the map')")
    tab.page.locator("#details").get_by_role("button", name="Put on another stream").click()
    tab.press("Fit")
    click_map(tab, -71.985, 42.06)
    wait_for_corrections(tab, 1)
    # By hand: 4.44 km up to "high@2", and half of the 6.66 km above; "low" shuts the tributary.
    assert float(tab.text("#figure-value").split()[0]) == pytest.approx(7.77, abs=0.05)
    tab.press("Drop a line")
    click_map(tab, -72, 42.09)
    wait_for_corrections(tab, 2)
    assert "8.8" in tab.text("#scope")
    tab.press("Mark a mouth")
    click_map(tab, -71.965, 42.073)
    wait_for_corrections(tab, 3)
    assert tab.text("#figure-value") == "2.8 km"


def test_an_error_is_settled_in_the_dialog_and_andorra_opens_from_one_file(
    open_tab, study, write, data, little_effort
):
    tab = open_tab(study)
    page = tab.page
    tab.press("Open your data")
    table = "id,downstream_id,stretch,passability,cost\na,,12,0,5\n"
    page.set_input_files("#drop input", write("table.csv", table))
    expect(page.locator("#import .layer")).to_have_count(1)
    expect(page.get_by_label("Snap distance")).to_be_hidden()
    tab.press("Open and solve")
    page.locator("#import-result select").select_option("stretch")
    tab.press("Apply")
    expect(page.locator("#scope")).to_contain_text("12 of habitat")
    tab.go_to_the_plan()

    tab.press("Open your data")
    tab.press("Start again")
    page.set_input_files("#drop input", next((data / "andorra").glob("*.osm.pbf")))
    expect(page.locator("#import .layer")).to_have_count(1)
    page.get_by_label("Unlisted road crossings").select_option("true")
    tab.open_files()
    tab.go_to_the_plan()
    expect(page.locator("#views button")).to_have_text(["Rivers", "Roads"])
    expect(page.locator("#scope")).to_contain_text("229 barriers")
    expect(page.locator("#rests-on")).to_contain_text("unsurveyed road crossings")
    tab.type_budget("200")
    tab.press("What if…")
    page.click("#section-second_goal > summary")
    page.select_option("#goal-choice select", "travel")
    expect(page.locator("#second-value")).to_contain_text("min", timeout=120_000)
    tab.settle()
    assert "Both" in {row["serves"] for row in tab.table_rows()}
    tab.press("Remove: Second goal")  # Or its curve would go on being worked out.
