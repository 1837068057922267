from playwright.sync_api import expect

from river_explorer.engine import read_river, solve

RISK = {"A": 1, "B": 0, "C": 2, "E": 9, "F": 6, "G": 3, "H": 0}
TABLE = (
    "id,downstream_id,habitat:trout,habitat:lamprey,passability,cost,owner,risk,bundle,lon,lat\n"
    "A,,11,5,0.4,250,State,1,,-72,42\nB,A,9,4,0,120,Town,0,pond,-72.1,42.1\n"
    "C,B,43,9,0.3,70,Town,2,pond,-72.2,42.2\nE,A,2,1,0.2,100,Private,9,,-71.9,42.1\n"
    "F,A,1,1,0.1,50,Private,6,,-72,42.15\nG,A,8,2,0.5,60,State,3,,-71.8,42.05\n"
    "H,A,12,2,0.2,40,Town,0,,-72.2,42.05\n"
)


def test_a_rule_a_conflict_and_a_trade_off(write, open_tab):
    river = read_river(barriers=write("b.csv", TABLE), species={"trout": 1, "lamprey": 0})
    tab = open_tab(solve(river))
    page, rules = tab.page, tab.page.locator("#section-rules .rule:visible")

    def chosen():
        tab.settle()
        return {row["id"] for row in tab.table_rows()}

    def add_rule(amount, value="", **choices):
        for name, choice in ({"per": "", "column": ""} | choices).items():
            page.select_option(f"#rule-fields [name={name}]", choice)
        page.fill("#rule-fields [name=amount]", amount)
        page.fill("#rule-fields [name=value]", value)
        page.get_by_role("button", name="Add the rule").click()

    tab.type_budget(300)
    assert chosen() == {"B", "C", "G", "H"}
    tab.press("What if…")
    page.click("#section-rules > summary")
    add_rule("2", total="projects", test="<=", per="owner")
    expect(rules.first).to_contain_text("Do at most 2 projects for each owner")
    expect(rules.first).to_contain_text("This binds")
    expect(rules.last).to_contain_text("1 bundle")
    expect(page.locator("#section-rules .note:visible")).to_contain_text("lamprey has weight 0")
    tab.expect_in_force("Do at most 2 projects for each owner", "Bundles, from your files")
    assert chosen() == {"B", "C", "F", "G"}

    add_rule("305", "State", total="cost", test=">=", column="owner")
    conflict = page.locator(".conflict:visible")
    expect(conflict).to_contain_text("where owner is State")
    expect(page.locator("#conflict-link")).to_be_visible()
    tab.settle()  # The list with costs takes the place of the first, and hides its buttons.
    conflict.get_by_role("button", name="310").click()
    expect(conflict).to_have_count(0)
    assert chosen() == {"A", "G"}
    page.click("#undo")
    expect(conflict).to_be_visible()
    tab.settle()
    conflict.get_by_role("button", name="Drop").click()
    expect(rules).to_have_count(2)
    tab.settle()
    rules.get_by_role("button", name="Remove").click()
    tab.expect_in_force("Bundles, from your files")

    page.click("#section-rules > summary")
    page.click("#section-second_goal > summary")
    page.select_option("#goal-choice select", "risk")
    expect(page.locator("#trade-off-status")).to_contain_text("quick plans")
    assert page.locator("#trade-off .point").count() >= 3
    expect(page.locator("#figure-proof-note")).to_contain_text("second goal")
    page.locator("#keep").fill("0")
    expect(page.locator("#second-value")).to_have_text("18")
    assert sum(RISK[key] for key in chosen()) == 18
    assert "Both" in {row["serves"] for row in tab.table_rows()}

    tab.press("Remove: Second goal: risk")
    expect(page.locator("#figure-second")).to_be_hidden()
