import geopandas as gpd
import pandas as pd
import shapely
from playwright.sync_api import expect

CORNERS = [(0.55, 0.2), (0.8, 0.25), (0.75, 0.6), (0.55, 0.55)]
"""As shares of the map."""


def test_an_area_is_drawn_kept_uploaded_picked_and_totalled(sample, open_tab, tmp_path):
    tab, sites = open_tab(sample), sample.problem.sites
    page, heading = tab.page, tab.page.locator("#in-force")

    def chosen():
        return sites[sites["id"].isin([row["id"] for row in tab.table_rows()])]

    tab.press("What if…")
    page.click("#section-area summary")
    tab.settle()
    tab.press("Draw on the map")
    box = page.locator("#map").bounding_box()
    pixels = [(box["width"] * x, box["height"] * y) for x, y in CORNERS]
    drawn = shapely.Polygon([tab.map(f"map.unproject([{x}, {y}]).toArray()") for x, y in pixels])
    for x, y in pixels:
        page.mouse.click(box["x"] + x, box["y"] + y)
    page.mouse.click(box["x"] + pixels[0][0], box["y"] + pixels[0][1])
    expect(heading).to_contain_text("drawn on the map")
    tab.settle()
    assert len(chosen())
    assert shapely.intersects_xy(drawn.buffer(0.002), chosen()["lon"], chosen()["lat"]).all()
    page.locator(".held-back button").first.click()
    expect(page.locator(".card")).to_contain_text("Not in the plan")
    page.keyboard.press("Escape")
    tab.press("Count only habitat inside")
    expect(heading).to_contain_text("Only habitat inside")

    page.click("#section-comparing summary")
    tab.press("Keep", exact=True)
    page.click("#section-comparing summary")
    assert page.evaluate("Object.values(localStorage).some((list) => list.includes('POLY'))")

    west, south, east, north = *sites[["lon", "lat"]].min(), *sites[["lon", "lat"]].max()
    middle = sites["lat"].median()
    halves = [shapely.box(west, south, east, middle), shapely.box(west, middle, east, north)]
    file = tmp_path / "halves.gpkg"
    gpd.GeoDataFrame({"name": ["South", "North"]}, geometry=halves, crs=4326).to_file(file)
    with page.expect_file_chooser() as chooser:
        tab.press("Upload polygons…")
    chooser.value.set_files(file)
    page.select_option("[name=polygons]", label="name=North")
    tab.press("Use", exact=True)
    expect(heading).to_contain_text("halves (name=North)")

    page.select_option("#area-column select", "owner")
    expect(page.locator("#area-value")).to_contain_text("owner is")
    page.select_option("#area-value select", index=1)
    owner = page.input_value("#area-value select")
    tab.press("Plan here")
    expect(heading).to_contain_text(f"owner={owner}")
    tab.settle()
    assert set(sample.problem.user_columns["owner"][chosen().index]) == {owner}
    heading.get_by_role("button", name="Remove").click()
    tab.expect_in_force()

    page.click("#section-area summary")
    page.click("#section-totals summary")
    page.select_option("#totals-column select", "owner")
    expect(page.locator(".totals")).to_contain_text("Private")
    tab.settle()
    expect(page.locator(".total-bar").first).to_be_visible()
    sheet = pd.read_excel(
        tab.download(page.get_by_text("Download the sheet").click).path(), engine="openpyxl"
    )
    assert (sheet.columns[0], sheet["projects"].sum()) == ("owner", len(chosen()))
