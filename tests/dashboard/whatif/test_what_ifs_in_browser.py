import pytest
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve


@pytest.fixture
def tab(open_tab, small_table):
    tab = open_tab(solve(read_river(barriers=small_table)))
    tab.type_budget(200)
    tab.press("What if…")
    return tab


def cell(tab, barrier_id, column):
    return tab.page.locator(f".ag-row[row-id='{barrier_id}'] [col-id='{column}']")


def shows(tab, value):
    expect(tab.page.locator("#figure-value")).to_have_text(value)
    tab.settle()


def test_lock_edit_explain_undo_and_reload(tab):
    page = tab.page
    cell(tab, "C", "cant").click()
    shows(tab, "2.2")
    page.locator("#in-force").get_by_role("button", name="Can't do C", exact=True).click()
    expect(page.locator("#locks")).to_contain_text(
        "With no locks, the same money gives 3.32: 1.11 more"
    )

    cell(tab, "B", "id").click()
    tab.press("Why this one?")
    expect(page.locator("#why")).to_contain_text("Forced out, the best plan loses 0.684")
    tab.press("Must do", exact=True)
    page.get_by_label("Cost of fix").fill("210")
    page.get_by_label("Cost of fix").press("Enter")
    expect(page.locator("#problem")).to_contain_text("need a budget of 210")
    tab.press("Undo")
    shows(tab, "2.2")

    page.reload()
    tab.ready()
    tab.expect_in_force("Must do B (fix)", "Can't do C")
    tab.press("Reset")
    shows(tab, "3.32")
    page.click("#section-locks > summary")
    page.locator("#filter-column select").select_option("owner")
    page.locator("#section-locks").get_by_label("Value", exact=True).fill("town")
    tab.press("Can't do any")
    shows(tab, "1.52")
    cell(tab, "E", "cost").dblclick()
    page.locator(".ag-cell input").fill("160")
    page.keyboard.press("Enter")
    shows(tab, "1.43")
    tab.press("Remove: E (fix) costs 160")
    shows(tab, "1.52")
    page.click("#undo-removal")
    shows(tab, "1.43")


def test_questions_phases_and_redraws(tab):
    page = tab.page
    for section in ("A target", "As the budget moves", "How sure?"):
        page.click(f"summary:has-text('{section}')")
    tab.type_budget(100)
    expect(page.locator("#moved")).to_contain_text("1 entered: E")
    expect(page.locator("#moved")).to_contain_text("2 left: B · C")
    target = page.get_by_label("The cheapest way to reach")
    target.fill("50")
    target.press("Enter")
    expect(page.locator("#question-result")).to_contain_text("cannot be reached")
    target.fill("3")
    target.press("Enter")
    expect(page.locator("#amount")).to_have_value("190")
    tab.press("Remove: The cheapest way to 3")
    tab.expect_in_force()
    expect(page.locator("#amount")).to_have_value("190")

    page.get_by_label("Yearly budgets").fill("190; 250")
    tab.press("Plan", exact=True)
    expect(page.locator("#phases")).to_contain_text("Year 2: 1 project for 250")
    tab.press("Show each project's share")
    expect(page.locator("#shares progress")).to_have_count(5)
    tab.press("Redraw", exact=True)
    expect(page.locator("#redraw-result")).to_contain_text("Estimated from 100 redraws")
    page.get_by_label("Redraws").fill("100000")
    page.keyboard.press("Enter")
    page.locator("#redraw-cancel").click()
    expect(page.locator("#redraw-result")).to_have_text("Cancelled.")


def test_compare_with_a_kept_scenario_and_with_a_list(tab, write):
    page = tab.page
    page.click("summary:has-text('Compare')")
    page.get_by_label("Name this scenario").fill("<b>Town</b>")
    tab.press("Keep")
    tab.type_budget(300)
    tab.press("Compare <b>Town</b>")
    expect(page.locator("#comparison")).to_contain_text("<b>Town</b>: 3.32")
    assert {row["id"]: row["side"] for row in tab.table_rows()} == {
        "B": "Both",
        "C": "Both",
        "E": "This only",
    }

    with page.expect_file_chooser() as chooser:
        tab.press("Compare with a list")
    chooser.value.set_files(write("theirs.csv", "id\nC\nE\nF\n"))
    expect(page.locator("#yardsticks")).to_contain_text(
        "The best plan for the same money gives 3.32"
    )
    expect(page.locator("#curve .point")).to_have_count(1)
    tab.press("Show it")
    expect(page.locator("#comparison")).to_contain_text("Ranking in groups")


def test_save_reopen_and_the_briefing(tab, cli, small_table, tmp_path, open_tab):
    page, saved = tab.page, tmp_path / "saved.json"
    cell(tab, "C", "cant").click()
    shows(tab, "2.2")
    page.click("summary:has-text('Save and reopen')")
    tab.download(page.locator("#save-scenario").click).save_as(saved)
    [plan] = cli("solve", "--barriers", small_table, "--scenario", saved, "--json").json["plans"]
    assert plan["value"] == pytest.approx(2.204)

    tab.export("Briefing").save_as(tmp_path / "briefing.html")
    briefing, requests = page.context.new_page(), []
    briefing.on("request", lambda request: requests.append(request.url))
    briefing.goto((tmp_path / "briefing.html").as_uri())
    expect(briefing.locator("svg")).to_have_count(2)
    expect(briefing.locator("tbody td:nth-child(2)")).to_have_text(["B", "F"])
    expect(briefing.locator("ul")).to_contain_text("Can't do: C.")
    assert requests == [briefing.url]

    small_table.write_text(small_table.read_text().replace("0.9", "1.9"))
    other = open_tab(solve(read_river(barriers=small_table)))
    other.press("What if…")
    other.page.click("summary:has-text('Save and reopen')")
    with other.page.expect_file_chooser() as chooser:
        other.press("Open a file")
    chooser.value.set_files(saved)
    expect(other.page.locator("#scenario-result")).to_contain_text("The data has changed")
    shows(other, "2.6")
