import tomllib

import pytest
from playwright.sync_api import expect

from river_explorer.engine import read_river, solve

EXPORT = (
    "id,downstream_id,habitat,cost,type,oordeel\n"
    "a,,10,5,<b>stuw</b>,rood\n"
    'b,,100,5,"duiker, rond",geel\n'
    "c,,1000,5,val,groen\n"
)


@pytest.fixture
def tab(open_tab, small_table):
    tab = open_tab(solve(read_river(barriers=small_table)))
    tab.press("Open your data")
    return tab


def figures(tab):
    """Today's, and that with everything fixed."""
    texts = (tab.text(f"#review-{name}") for name in ("today", "most"))
    return [float(text.split()[0].replace(",", "")) for text in texts]


def test_values_are_edited_a_column_is_picked_and_the_profile_opens_the_next_export(
    tab, write, tmp_path, cli
):
    page = tab.page
    tab.open_files(export := write("export.csv", EXPORT))
    question = page.locator(".question", has=page.locator(".values"))
    expect(question.locator("tbody th")).to_have_text(["<b>stuw</b>", "duiker, rond", "val"])
    for value, meaning in (("<b>stuw</b>", "dam"), ("duiker, rond", "crossing")):
        with tab.rereading():
            question.get_by_label(value).select_option(meaning)
    tab.answer('"val"', '"val" is a natural barrier')
    expect(page.locator("#reading-key")).to_contain_text("Natural barrier (1)")

    passes = page.locator(".aspect", has_text="How much passes")
    passes.locator("summary").click()
    with tab.rereading():
        passes.get_by_label("Column that says").select_option("oordeel")
    for value, typed in (("rood", "0"), ("geel", "30"), ("groen", "0,8")):
        with tab.rereading():
            passes.get_by_label(f'"{value}"').fill(typed)
            page.keyboard.press("Enter")
    assert figures(tab) == [30 + 800, 10 + 100 + 800]
    expect(passes.get_by_label('"groen"')).to_be_focused()

    passes.get_by_label('"geel"').fill("most")
    page.keyboard.press("Enter")
    expect(page.locator("#reread-result")).to_contain_text("Nothing was changed")
    expect(passes.get_by_label('"geel"')).to_have_value("30%")
    with tab.rereading():
        passes.get_by_label('"geel"').fill("100%")
        page.keyboard.press("Enter")
    assert figures(tab)[0] == 900
    with tab.rereading():
        page.get_by_role("button", name="Undo").click()
    assert figures(tab)[0] == 830
    expect(page.locator(".question")).to_have_count(0)

    study, profile = tmp_path / "study.toml", tmp_path / "profile.toml"
    for name, file in (("Download the study file", study), ("Save as a profile", profile)):
        tab.download(page.get_by_role("button", name=name).click).save_as(file)
    assert cli("solve", study, "--budget", 0, "--json").json["plans"][0]["value"] == 830
    assert "files" not in tomllib.loads(profile.read_text("utf-8"))

    tab.go_to_the_plan()
    tab.press("Open your data")
    tab.press("Start again")
    tab.open_files(write("next-year.csv", export.read_text() + "d,a,7,5,val,geel\n"), profile)
    expect(page.locator(".panel-review")).to_be_hidden()
    expect(page.locator("#warnings")).to_be_empty()
    tab.type_budget(0)
    assert tab.text("#figure-value") == "830"
    tab.press("Import report")
    tab.press("Review how the files were read")
    assert figures(tab)[0] == 830


def test_kaveri_reaches_its_answer_by_clicks(tab, data):
    tab.open_files(*sorted((data / "kaveri").iterdir()))
    tab.answer("Kaveri_SHPs", "They are dams or weirs")
    tab.answer("left out", "Snap within 400 m")
    assert figures(tab) == pytest.approx([1_090, 9_735], rel=0.005)


def test_parsnip_reaches_its_answer_by_clicks(tab, data):
    tab.open_files(*sorted((data / "parsnip").iterdir()))
    tab.answer("15 places", "Accept")
    expect(tab.page.locator(".question", has_text="15 places")).to_have_count(0)
    assert figures(tab) == pytest.approx([17.6, 177.6], rel=0.005)
