from playwright.sync_api import expect

from river_explorer.dashboard.server import answers
from river_explorer.engine import read_river, solve


def test_each_answer_has_its_picture_while_it_holds(open_tab, small_table):
    small_table.write_text(small_table.read_text() + "G,F,0.1,0,5000,State\n")
    tab = open_tab(solve(read_river(barriers=small_table)))
    page = tab.page
    keys, curve = page.locator("#marks-legend .key"), page.locator("#curve")

    # By hand: B and C, which are one group, give 3.318; C and E give 1.43.
    tab.type_budget(200)
    expect(page.locator("#curve-keys")).to_contain_text("Ranking in groups: the same")
    tab.press("What if…")
    page.click("summary:has-text('Compare')")
    page.get_by_label("Your own ranking").fill("merit")
    tab.press("Rank", exact=True)
    expect(page.locator("#rank-result")).to_contain_text('no column "merit"')
    page.get_by_label("Your own ranking").fill("habitat / cost")
    tab.press("Rank", exact=True)
    expect(page.locator("#curve-keys")).to_contain_text("Your ranking: 1.89 worse")
    expect(page.locator("#yardsticks")).to_contain_text("by 1.89: Take out E. Put in B.")
    page.click("summary:has-text('Compare')")
    expect(curve.locator(".ranking")).to_be_attached()
    expect(curve).not_to_contain_text("4,000")
    tab.press("Whole range")
    expect(curve).to_contain_text("4,000")
    tab.press("Near this budget")

    planned = tab.shades()
    page.get_by_label("With the plan").focus()
    page.keyboard.press("ArrowRight")
    expect(page.locator("body")).to_have_attribute("data-showing", "today")
    today = tab.shades()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#legend-high")).to_have_text("+50 points")
    # B and C open two stretches to the 40% of fish that pass A. A shade is a 32nd of the scale.
    assert sorted(now - before for now, before in zip(planned, today, strict=True))[-3:] == [
        0,
        13,
        13,
    ]
    assert sorted(tab.shades())[-3:] == [0, 26, 26]
    page.get_by_label("With the plan").click()

    page.click("summary:has-text('and phases')")
    page.get_by_label("Yearly budgets").fill("190; 250")
    tab.press("Plan", exact=True)
    expect(keys).to_have_text(["Year 1(2)", "Year 2(1)"])
    expect(curve.locator(".year")).to_have_count(2)
    expect(page.locator("#figure-projects")).to_have_text("3 projects")
    tab.type_budget(200)
    expect(keys).to_have_count(0)
    tab.press("Back to it")
    expect(keys).to_have_count(2)
    page.click("summary:has-text('and phases')")
    expect(curve.locator(".year")).to_have_count(0)

    tab.type_budget(200)
    page.click("summary:has-text('How sure?')")
    page.get_by_label("Redraws").fill("10")
    tab.press("Redraw", exact=True)
    expect(page.locator("#marks-legend")).to_contain_text("How often chosen, in 10 redraws")
    expect(curve.locator(".band")).to_be_attached()
    page.locator(".ag-row[row-id='C'] [col-id='cant']").click()
    expect(curve.locator(".band")).to_have_count(0)
    expect(keys).to_have_count(0)
    tab.press("Undo")
    expect(curve.locator(".band")).to_be_attached()
    page.click("summary:has-text('How sure?')")

    page.click("#section-comparing summary")
    tab.press("Show it")
    expect(keys).to_have_text(["Only this plan(1)", "Only the other(1)", "Both(1)"])
    expect(page.locator(".paired > span")).to_contain_text(["+2.08", "+0.192", "190", "170"])
    tab.press("Stop comparing")
    expect(keys).to_have_count(0)
    page.get_by_label("Remove: Beside your ranking by habitat / cost").click()
    expect(page.locator("#curve-keys")).to_contain_text("Ranking in groups: the same")


def test_a_large_study_drops_a_stale_ranking_and_draws_it_again(open_tab, small_table, monkeypatch):
    monkeypatch.setattr(answers, "_LARGE", 0)
    tab = open_tab(solve(read_river(barriers=small_table)))
    tab.type_budget(200)
    picture, listed = tab.picture(), tab.table_rows()
    with tab.page.expect_request("**/abandon"):
        tab.page.locator('#table [row-id="B"] [col-id="cant"]').click()
    expect(tab.page.locator("#in-force")).to_contain_text("Can't do B")
    tab.page.get_by_label("Remove: Can't do B").click()
    expect(tab.page.locator("#in-force li")).to_have_count(0)
    expect(tab.page.locator("#curve-keys")).to_contain_text("Ranking in groups: the same")
    expect(tab.page.locator("#curve .ranking")).to_be_attached()
    tab.settle()
    assert (tab.picture(), tab.table_rows()) == (picture, listed)
