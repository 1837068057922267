import socket

import pandas as pd
import pytest
from playwright.sync_api import expect

from river_explorer.dashboard.server.access import Access
from river_explorer.dashboard.serving import make_server
from river_explorer.dashboard.starting import Starting
from river_explorer.engine import read_river, solve
from river_explorer.engine.core.text import parse_amount
from river_explorer.engine.presentation import wording


def test_drag_then_plan_a_tributary_then_export(open_tab, sample):
    tab, river = open_tab(sample), sample.river
    expect(tab.page.locator("#scope")).to_contain_text("Synthetic data")
    tab.press("Zoom in")
    view, picture, seen = (
        tab.map("[map.getZoom(), map.getCenter()]"),
        tab.picture(),
        len(tab.requests),
    )

    track = tab.page.locator("#slider").bounding_box()
    middle = track["y"] + track["height"] / 2
    tab.page.mouse.move(track["x"] + 0.4 * track["width"], middle)
    tab.page.mouse.down()
    tab.page.mouse.move(track["x"] + 0.7 * track["width"], middle, steps=6)
    tab.settle()
    assert tab.picture() != picture, "the map recolours before the slider is let go"
    tab.page.mouse.up()
    assert tab.map("[map.getZoom(), map.getCenter()]") == view
    assert not [url for url in tab.requests[seen:] if "drawing" in url]
    plan = sample.at_budget(parse_amount(tab.page.input_value("#amount")))
    assert tab.text("#figure-value") == wording.habitat(plan.value, river.labels)

    top = plan.to_dataframe().query("barriers_below > 0").iloc[0]
    tab.click_barrier(river, top.id)
    expect(tab.page.locator("#details")).to_contain_text(f"In the plan: {top.action}")
    expect(tab.page.locator(".ag-row-selected").first).to_contain_text(top.id)
    tab.press("Plan this tributary")
    arriving = top.reach_before / top.passability_before if top.passability_before else None
    expect(tab.page.locator("#foot")).to_contain_text("The rest are stopped by")
    if arriving:
        expect(tab.page.locator("#foot")).to_contain_text(f"Today {wording.percent(arriving)}")
    assert tab.shades().count(255) == len(river) - top.barriers_above - 1

    tab.type_budget("3M")
    exported = pd.read_csv(tab.export("CSV").path())
    shown = pd.DataFrame(tab.table_rows())
    columns = ["id", "action", "cost"]
    assert exported[columns].to_numpy().tolist() == shown[columns].to_numpy().tolist()
    assert set(exported.id) == {p.id for p in sample.above(top.id).at_budget(3e6).actions} != set()

    tab.expect_in_force(f"Only above {top.id}")
    tab.press("Back to the whole river")
    assert tab.text("#figure-value") == wording.habitat(plan.value, river.labels)
    assert 255 not in tab.shades()
    tab.expect_in_force()


def test_in_a_narrow_window_a_card_makes_way_and_a_phone_shows_what_matters(open_tab, sample):
    tab = open_tab(sample)
    tab.page.set_viewport_size({"width": 390, "height": 844})
    for part in ("#map", "#slider", "#figure-value"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 390

    tab.page.set_viewport_size({"width": 1024, "height": 768})
    tab.settle()
    tab.page.locator(".ag-row [col-id='name']").first.click()
    expect(tab.page.locator("#details h2")).to_be_visible()
    tab.press("What if…")
    expect(tab.page.locator(".panel-whatif")).to_be_visible()


def test_tabs_keep_their_own_budgets_and_each_handle_moves_it(open_tab, small_table):
    frontier = solve(read_river(barriers=small_table))
    first, second = open_tab(frontier), open_tab(frontier)
    first.type_budget(200)
    second.type_budget("100%")
    assert (first.text("#figure-value"), second.text("#figure-value")) == ("3.32", "9")
    expect(first.page.locator("#map-note")).to_contain_text("Schematic")

    first.type_budget("plenty")
    expect(first.page.locator("#problem")).to_contain_text('"plenty" is not an amount')
    first.page.press("#slider", "Home")
    expect(first.page.locator("#figure-projects")).to_have_text("0 projects")
    area = first.page.locator("#curve-area").bounding_box()
    first.page.mouse.click(area["x"] + 0.7 * area["width"], area["y"] + 20)
    expect(first.page.locator("#figure-value")).to_have_text("5.29")
    assert second.text("#figure-value") == "9"


def test_a_table_with_coordinates_is_drawn_and_its_names_stay_text(open_tab, write):
    name = "<img src=x onerror=alert(1)>"
    table = (
        "id,downstream_id,habitat,passability,cost,lon,lat,name\nsea,,1,1,,,,\n"
        f"a,sea,5,0,10,-72,42,{name}\nb,a,3,0,10,-72.01,42.01,\n"
    )
    river = read_river(barriers=write("points.csv", table))
    tab = open_tab(solve(river))
    tab.page.mouse.click(*tab.point_at(-72.005, 42.005))
    expect(tab.page.locator("#details")).to_contain_text(f"The stretch above {name}")
    tab.press("Close")
    tab.page.mouse.move(*tab.point_at(-72.01, 42.01))
    expect(tab.page.locator("#tooltip")).to_have_text("b")
    tab.page.locator(".ag-row", has_text=name).click()
    expect(tab.page.locator("#details h2")).to_have_text(name)
    assert tab.page.locator("img[src=x]").count() == 0


def test_the_server_stays_on_loopback_and_steps_to_a_free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        server, address = make_server(Starting(Access()), "127.0.0.1", port)
        server.close()
    assert address.startswith("http://127.0.0.1:")
    assert int(address.split(":")[2].strip("/")) == pytest.approx(port + 50, abs=49)


def test_by_keyboard_alone_from_the_slider_to_a_lock_and_an_export(open_tab, small_table):
    tab = open_tab(solve(read_river(barriers=small_table)))
    keys = tab.page.keyboard

    def tab_to(selector):
        for _ in range(40):
            keys.press("Tab")
            if tab.page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def press(key):
        keys.press(key)
        tab.settle()

    tab_to("#slider")
    press("End")
    assert tab.text("#figure-value") == "9"
    tab_to("#find")
    keys.type("c")
    press("Enter")
    tab_to("[data-do=lockOut]")
    press("Enter")
    tab.expect_in_force("Can't do C")
    press("Escape")
    assert tab.page.evaluate("document.activeElement.id") == "find"
    tab_to("#export summary")
    press("Enter")
    tab_to("#export button[id*=csv]")
    assert "\nC," not in tab.download(lambda: keys.press("Enter")).path().read_text()

    tab.page.focus("#slider")
    tab_to("#in-force .remove")
    press("Enter")
    tab.expect_in_force()
    expect(tab.page.locator("#undo-removal")).to_be_focused()
    press("Enter")
    tab.expect_in_force("Can't do C")
