import re

import geopandas as gpd
import pandas as pd
from playwright.sync_api import expect

from river_explorer.engine import barrier_metrics


def test_sort_filter_visit_and_download_then_print_the_sheets(open_tab, sample, tmp_path):
    tab = open_tab(sample)
    page, plan = tab.page, sample.at_budget(1e6)
    table = barrier_metrics(sample, plan)
    expect(page.locator("#metrics")).to_be_hidden()
    page.click("#export summary")
    tab.press("All barriers")
    first = page.locator('#metrics .ag-row[row-index="0"] [col-id="0 id"]')
    expect(first).to_have_text(table.id[0])

    page.locator("#metrics .ag-header-cell-text", has_text="Downstream (km)").click()
    page.get_by_label("In plan Filter Input").fill("yes")
    tab.type_budget(1e6)
    expect(page.locator("#metrics-note")).to_contain_text(f"{len(plan.actions)} of {len(table):,}")
    top = table[table.in_plan].sort_values("downstream_km", ascending=False, kind="stable").iloc[0]
    expect(first).to_have_text(top.id)
    first.click()
    expect(page.locator(".card")).to_contain_text(top.id)

    saved = pd.read_csv(tab.download(page.locator("#metrics button", has_text="CSV").click).path())
    assert saved.id.tolist() == table.id.tolist()
    page.click("#metrics .close")
    expect(page.locator("#curve")).to_be_visible()
    tab.export("Streams (.gpkg)").save_as(tmp_path / "streams.gpkg")
    assert len(gpd.read_file(tmp_path / "streams.gpkg", layer=0)) == len(
        sample.problem.streams.lines
    )

    tab.export("Project sheets").save_as(tmp_path / "sheets.html")
    printer = page.context.new_page()
    printer.set_content((tmp_path / "sheets.html").read_text("utf-8"))
    assert len(re.findall(rb"/Type /Page\b", printer.pdf(format="Letter"))) == len(plan.actions)
