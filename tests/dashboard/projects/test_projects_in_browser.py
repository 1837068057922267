import json
import zipfile

from browsing import Tab, serving
from playwright.sync_api import expect
from restarting import real_server

from river_explorer.dashboard.server.access import Access
from river_explorer.engine import Scenario, pack_project
from river_explorer.engine.io.projects.home import data_folder

NAME = "<b>Mill</b> Brook"


def saved(tab):
    expect(tab.page.locator("body")).to_have_attribute("data-saved", "true")


def test_restart_reopen_pack_rename_and_delete(context, small_table, write, tmp_path):
    other = write("other.csv", "id,downstream_id,habitat,passability,cost\nX,,1,0,5\n")
    with real_server("--barriers", other) as (_, address):
        tab = Tab(context, address)
        page = tab.page
        page.click("[data-do=openImport]")
        page.set_input_files("#drop input", small_table)
        page.get_by_role("button", name="Open and solve").click()
        expect(page).to_have_title("River study · River Explorer")
        tab.press("What if…")
        tab.type_budget(400)
        page.evaluate("document.querySelector('#keep-form').closest('details').open = true")
        page.fill("#keep-form [name=name]", "Board")
        page.press("#keep-form [name=name]", "Enter")
        saved(tab)
        tab.settle()
        at_400 = tab.text("#figure-value")

    with real_server("--barriers", other) as (_, again):
        assert again == address
        tab.settle()  # Errors are heard only while the page is waited for.
        tab.errors.clear()  # Of the requests that met no server.
        tab.type_budget(500)  # The tab was left open.
        expect(page.locator("#figure-value")).to_contain_text("8.5")  # OptiPass's figure.
        tab.type_budget(400)
        saved(tab)
        assert tab.errors == []
        page.evaluate("localStorage.clear()")
        page.close()

        tab = Tab(context, address)
        page = tab.page
        page.click("[data-do=openImport]")
        page.get_by_role("button", name="Rename River study").click()
        page.keyboard.type(NAME)
        page.keyboard.press("Enter")
        expect(page.locator("#recent li", has_text=NAME)).to_contain_text("1 scenario")
        page.get_by_role("button", name=NAME, exact=True).click()
        expect(page).to_have_title(f"{NAME} · River Explorer")
        expect(page.locator("#figure-value")).to_have_text(at_400)
        expect(page.locator("#kept")).to_contain_text("Board")
        tab.export("Workspace (.zip)").save_as(packed := tmp_path / "sent.zip")

        page.click("[data-do=openImport]")
        page.get_by_role("button", name=f"Delete {NAME}").click()
        page.keyboard.press("Escape")
        page.get_by_role("button", name=f"Delete {NAME}").click()
        page.get_by_role("button", name="Delete workspace").click()
        expect(page.locator("#recent li", has_text=NAME)).to_have_count(0)
        expect(page).to_have_title("Other · River Explorer")
        assert small_table.exists()
        assert not list(data_folder().rglob("barriers.csv"))

        page.set_input_files("#drop input", packed)
        page.get_by_role("button", name="Open and solve").click()
        expect(page).to_have_title(f"{NAME} · River Explorer")
        expect(page.locator("#figure-value")).to_have_text(at_400)
        assert (tab.errors, tab.outside_requests()) == ([], [])


def command(tab, name, **data):
    script = (
        "async ([name, data]) => (await import('/assets/state/commands.js')).commands[name](data)"
    )
    tab.page.evaluate(script, [name, data])


def keep(tab, name):
    tab.page.evaluate(
        """(name) => { const form = document.getElementById('keep-form');
        form.elements.namedItem('name').value = name; form.requestSubmit(); }""",
        name,
    )
    expect(listed(tab).last).to_have_text(name)
    saved(tab)


def listed(tab):
    return tab.page.locator(".kept strong")


def test_tabs_share_a_project_and_nothing_else(context, small_table, write, tmp_path):
    study = write("study.toml", 'version = 1\n[files]\nbarriers = "barriers.csv"\n')
    board = Scenario(name="Board", amount=111)
    pack_project(
        study, packed := tmp_path / "theirs.zip", name="Theirs", scenario=board, scenarios=[board]
    )
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(newer := tmp_path / "new.zip", "w") as new:
        theirs = json.loads(old.read("project.json"))
        theirs["scenario"] |= {"lock_out": ["F"], "colour": "red"}
        for name in old.namelist():
            new.writestr(name, json.dumps(theirs) if name == "project.json" else old.read(name))
    old_key = f"river-explorer-kept-1-{theirs['scenario']['fingerprint']}"
    old_list = json.dumps([theirs["scenarios"][0] | {"name": "Private"}])

    with serving(study, Access(keeps_projects=True)) as address:
        other = Tab(context, address)
        other.page.evaluate("([key, list]) => localStorage.setItem(key, list)", [old_key, old_list])
        other.page.click("[data-do=openImport]")
        other.page.set_input_files("#drop input", newer)
        other.page.get_by_role("button", name="Open and solve").click()
        expect(other.page.locator("#notice")).to_contain_text('no key "colour"')
        saved(other)

        mine = Tab(context, address)
        expect(listed(mine)).to_have_text(["Private"])
        keep(mine, "Board")
        keep(other, "More")
        with zipfile.ZipFile(other.export("Workspace (.zip)").path()) as sent:
            held = {
                each["name"]: each for each in json.loads(sent.read("project.json"))["scenarios"]
            }
        assert list(held) == ["Board", "Board, as it was saved", "More"]
        assert (held["Board"]["amount"], held["Board, as it was saved"]["colour"]) == (111, "red")

        # The other tab now turns to my project, and each changes it without the other's knowledge.
        other.page.click("[data-do=openImport]")
        other.page.locator("#recent li", has_text="2 scenarios").locator(".name").click()
        expect(listed(other)).to_have_text(["Private", "Board"])
        saved(other)
        command(mine, "lockOut", barriers=["B", "C"])
        saved(mine)
        other.page.reload()
        other.ready()
        expect(other.page.locator("#notice")).to_contain_text("Another tab has changed")
        command(mine, "lockOut", barrier="E")
        saved(mine)
        command(other, "lockIn", barriers=["E", "F"])
        other.expect_in_force("Must do F", *(f"Can't do {key}" for key in "BCE"))
        expect(listed(other)).to_have_text(["Private", "Board", "Board, in conflict"])
        saved(other)

        remedy = {"advice": "", "change": "formula", "names": ["cost"], "value": "cost*2"}
        other.page.evaluate(
            "async (what) => (await import('/assets/state/rereading.js')).reread('remedy', what)",
            json.dumps([remedy]),
        )
        expect(other.page.locator(".side")).to_contain_text("1,180")
        saved(other)
        command(mine, "lockOut", barrier="A")
        expect(mine.page.locator(".side")).to_contain_text("1,180")
        mine.expect_in_force("Must do F", "4 can't do")
        saved(mine)

        assert mine.page.evaluate("(key) => localStorage[key]", old_key) == old_list
        assert (mine.errors, other.errors) == ([], [])
        other.page.close()
        fresh = Tab(context, address)
        expect(fresh.page.locator("#kept")).to_contain_text("holds 1 older scenario")
        expect(listed(fresh)).to_have_count(0)
