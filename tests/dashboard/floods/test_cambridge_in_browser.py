"""From a city's own files to the pages that go to a meeting."""

import re

import pytest
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve

pytestmark = pytest.mark.usefixtures("little_effort")

RED_PIXELS = """() => new Uint32Array(raised.getContext('2d')
    .getImageData(0, 0, raised.width, raised.height).data.buffer)
    .filter((pixel) => pixel === 0xff2828c6).length"""
USES = {"TRANS_Centerlines": "roads", "DEMOGRAPHICS_Blocks2020": "calls"}
USES |= {"PUBLICSAFETY_FireStations": "stations", "HEALTH_Hospitals": "hospitals"}


def test_cambridge_from_its_files_to_a_briefing_and_sheets(open_tab, small_table, data):
    tab = open_tab(solve(read_river(barriers=small_table)))
    page = tab.page
    tab.press("Open your data")
    page.set_input_files("#drop input", sorted((data / "cambridge").glob("*.geojson")))
    for name, use in USES.items():
        page.select_option(f"[name='{name}.geojson/use']", use)
        tab.settle()
    tab.open_files()
    tab.go_to_the_plan()

    tab.type_budget(0)
    expect(page.locator("#figure-lead-note")).to_contain_text("cut off in the 100-year flood")
    expect(page.locator("#flood-choice")).to_have_value("100-year flood")
    today, red = int(tab.text("#figure-lead").removesuffix(" places")), page.evaluate(RED_PIXELS)
    assert today == pytest.approx(0.028 * 1_044, rel=0.15)
    tab.press("500 yr")
    expect(page.locator("#flood-choice")).to_have_value("500-year flood")
    assert page.evaluate(RED_PIXELS) > red > 0
    page.select_option("#flood-choice", label="100-year flood")
    tab.type_budget("5M")
    planned, rows = int(tab.text("#figure-lead").removesuffix(" places")), tab.table_rows()
    assert planned < today
    assert page.evaluate(RED_PIXELS) < red
    expect(page.locator("#each-flood tbody").first).to_contain_text(f"{today} → {planned}")

    briefing = tab.export("Briefing").path().read_text("utf-8")
    for words in (f"{planned} places", f"{today} → {planned}", "500-year flood"):
        assert words in briefing
    sheets = tab.export("Project sheets").path().read_text("utf-8")
    assert all(row["id"] in sheets for row in rows)

    tab.press("What if…")
    page.click("#section-standard summary")
    page.get_by_label("Serve the most within").fill("3")
    tab.press("Plan for it")
    tab.expect_in_force("The most served within 3 min")
    expect(page.locator("#figure-lead-note")).to_contain_text("from a station within 3 min")
    expect(page.locator("#figure-gain")).to_have_text(re.compile(r"^\+"))
    expect(page.locator("#each-flood")).to_contain_text("Within 3 min")
    page.locator("#in-force").get_by_role("button", name="Remove").click()
    expect(page.locator("#figure-lead")).to_have_text(f"{planned} places")
