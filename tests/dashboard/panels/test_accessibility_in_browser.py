from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve, write_explorer


def violations(page):
    found = Axe().run(page).response["violations"]
    return [(rule["id"], node["html"][:120]) for rule in found for node in rule["nodes"]]


def test_axe_finds_nothing_on_any_panel(open_tab, small_table, write, tmp_path):
    frontier = solve(read_river(barriers=small_table))
    tab = open_tab(frontier)
    page = tab.page
    tab.type_budget(200)
    found = {"first screen": violations(page)}
    page.locator(".ag-row[row-index='0'] [col-id='cost']").click()
    tab.press("What if…")
    page.evaluate("document.querySelectorAll('.section').forEach((each) => (each.open = true))")
    tab.settle()
    found["what-ifs"] = violations(page)
    tab.press("Import report")
    page.click("#export summary")
    found["report and exports"] = violations(page)
    page.keyboard.press("Escape")
    tab.press("Open your data")
    page.set_input_files("#drop input", small_table)
    page.get_by_role("button", name="Open and solve").wait_for()
    page.get_by_text("Columns and coordinates").click()
    found["form"] = violations(page)
    tab.press("Start again")
    rows = "id,downstream_id,habitat,type\na,,1,stuw\nb,a,2,duiker\n"
    tab.open_files(write("coded.csv", rows))
    expect(page.locator(".question .values")).to_be_visible()
    page.evaluate("document.querySelectorAll('#review details').forEach((d) => (d.open = true))")
    found["review"] = violations(page)

    write_explorer(frontier, tmp_path / "shared.html", budget=200)
    shared = page.context.new_page()
    shared.goto((tmp_path / "shared.html").as_uri())
    shared.locator("#slider").wait_for()
    found["shared file"] = violations(shared)
    assert {where: each for where, each in found.items() if each} == {}
