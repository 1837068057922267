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
    page.fill("#rule-fields [name=amount]", "7")
    tab.press("Import report")
    tab.press("What if…")
    expect(page.locator("#rule-fields [name=amount]")).to_have_value("7")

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
    tab.settle()
    assert sum(RISK[key] for key in chosen()) == 18
    assert "Both" in {row["serves"] for row in tab.table_rows()}

    tab.press("Remove: Second goal: risk")
    expect(page.locator("#figure-second")).to_be_hidden()


def test_dragging_a_goal_up_to_a_floor(write, open_tab):
    table = TABLE.replace(",pond,", ",,")
    river = read_river(barriers=write("b.csv", table), species={"trout": 1, "lamprey": 1})
    tab = open_tab(solve(river))
    page = tab.page

    def expect_plan_for(*goals):
        plan = solve(river).with_balance(goals).at_budget(300)
        shares = [f"{int(1000 * each.share + 1e-6) / 10:g}%" for each in plan.balance.goals]
        expect(page.locator(".balance-heading span")).to_have_text(shares)
        tab.settle()
        assert {row["id"] for row in tab.table_rows()} == {each.id for each in plan.actions}
        return plan.balance

    tab.type_budget(300)
    tab.press("What if…")
    page.click("#section-balance > summary")
    for goal in ("trout", "risk"):
        page.select_option("#balance-choice select", goal)
        expect(page.locator(f"#balance-choice option[value={goal}]")).to_have_count(0)
    even = expect_plan_for("trout", "risk")
    expect(page.locator("#figure-proof")).to_contain_text("Worst served")

    box = page.get_by_label("Floor for trout").bounding_box()
    fill = page.locator(".balance-fill").first.bounding_box()
    assert fill["height"] > 10
    assert fill["width"] > box["width"] / 2
    for share, then in ((even.goals[0].share, page.mouse.down), (1.1, page.mouse.up)):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 12, steps=4)
        then()
    assert expect_plan_for("trout>=100%", "risk").worst < even.worst
    tab.expect_in_force("Balance: trout at least 100%, risk")

    page.get_by_label("Floor for risk").press("End")
    expect(page.locator("#balance-status")).to_contain_text("cannot hold together")
    page.click("#undo")
    expect_plan_for("trout>=100%", "risk")
    tab.press("Remove: Balance: trout at least 100%, risk")
    expect(page.locator(".balance-goal")).to_have_count(0)
