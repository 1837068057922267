import re
import tomllib

import pandas as pd
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve


def test_deerfields_raw_files_become_project_sheets_in_dollars_and_miles_for_one_county(
    open_tab, small_table, data
):
    tab = open_tab(solve(read_river(barriers=small_table)))
    page = tab.page
    tab.press("Open your data")
    page.set_input_files("#drop input", sorted((data / "deerfield").iterdir()))
    expect(page.get_by_text("1,582 of 1,582 rows of crossings.geojson match")).to_have_count(3)
    page.locator(".layer", has=page.locator("h2:text-is('crossings.geojson')")).get_by_text(
        "Columns and coordinates"
    ).click()
    page.select_option("select[name$='barriers/passability']", "new_aq_sc")
    tab.settle()
    key = page.locator("select[name='crossing_places.tsv/key']")
    key.select_option("lines\tunique_id\tunique_id")
    expect(page.get_by_text("1,582 of 3,596 rows of streams.gpkg match")).to_be_visible()
    key.select_option("")

    page.click("summary:text('Formulas')")
    page.fill("#formulas", "habitat = length_km * occ_curr")
    expect(page.locator("#import-formulas")).to_contain_text("Is it occ_cur?")
    page.fill("#formulas", "habitat = length_km * occ_cur\nvt = state == 'Vermont'")
    expect(page.locator("#import-formulas")).to_contain_text("sum 1,741 · 217 blank")
    expect(page.locator("select[name$='rivers/habitat']")).to_contain_text("By formula")
    page.select_option("select[name='units']", "miles")
    page.select_option("select[name='estimate_costs']", "true")
    tab.open_files()
    tab.go_to_the_plan()
    tab.press("Import report")
    expect(page.locator("#scope")).to_contain_text("1,582 barriers")

    saved = tab.download(page.get_by_role("button", name="Download the study file").click)
    study = tomllib.loads(saved.path().read_text())
    assert len(study["joins"]) == 3
    assert study["formulas"] == {"habitat": "length_km * occ_cur", "vt": "state == 'Vermont'"}
    assert study["files"]["barriers"][0]["columns"]["passability"] == "new_aq_sc"

    expect(page.locator("#scope")).to_contain_text("1,082 mi")  # 1,741.3 km
    tab.press("What if…")
    page.click("#section-area summary")
    page.select_option("#area-column select", "county")
    page.select_option("#area-value select", "Franklin")
    tab.press("Plan here")
    expect(page.locator("#in-force")).to_contain_text("county=Franklin")
    tab.type_budget("400k")
    expect(page.locator("#figure-projects-note")).to_contain_text("costing ≈$")
    chosen = {row["id"] for row in tab.table_rows()}
    places, scores = (
        pd.read_csv(data / "deerfield" / f"crossing_{name}.tsv", sep="\t", dtype=str)
        for name in ("places", "scores")
    )
    counties = scores.merge(places, on="unique_id").set_index("crossing_id")["county"]
    assert set(counties[list(chosen)]) == {"Franklin"}

    printer = page.context.new_page()
    printer.set_content(tab.export("Project sheets").path().read_text("utf-8"))
    assert len(re.findall(rb"/Type /Page\b", printer.pdf(format="Letter"))) == len(chosen)
    words = printer.inner_text("body")
    assert all(each in words for each in (*chosen, "≈$", " mi", "Franklin"))
