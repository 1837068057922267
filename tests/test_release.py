"""What worked against any release still works. Additions pass, and losses fail.

These tests import only the public surface. If one fails, mend the code and not the record.
"""

import copy
import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import release_survey as survey
from browsing import Tab
from playwright.sync_api import expect
from release_survey import RELEASED, RELEASES, STUDIES, losses
from restarting import real_server

from river_explorer import engine
from river_explorer.sample_data import SAMPLE_STUDY

SURFACES, ANSWERS = (
    {release: json.loads((home / file).read_text("utf-8")) for release, home in RELEASES.items()}
    for file in ("surface.json", "answers.json")
)
PACKED, (KEPT,) = RELEASES["0.2.0"] / "project.zip", (RELEASES["0.2.0"] / "projects").iterdir()
IN_PROJECT = ANSWERS["0.2.0"]["project"]

pytestmark = [
    pytest.mark.filterwarnings("error:The data has changed"),
    pytest.mark.filterwarnings("ignore:This scenario has no record"),
]


def lost(part, today):
    """What any release that recorded this part had, and today's survey of it lacks."""
    records = {release: each[part] for release, each in SURFACES.items() if part in each}
    assert records
    return [loss for release, record in records.items() for loss in losses(record, today, release)]


def recorded(part):
    return [(release, key) for release, answers in ANSWERS.items() for key in answers[part]]


def test_names_and_their_arguments():
    assert lost("names", survey.names()) == []


def test_the_members_that_the_reference_lists():
    assert lost("reference", survey.reference()) == []


def test_commands_and_their_flags():
    assert lost("flags", survey.flags()) == []


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize("kind", [*STUDIES, "later"])
def test_members_of_what_the_library_returns(kind):
    today = survey.objects(kind) if kind in STUDIES else survey.later_objects()
    assert lost(f"{kind} objects", today) == []


@pytest.mark.usefixtures("little_effort")
@pytest.mark.parametrize("kind", [*STUDIES, "later"])
def test_json_keys_and_export_columns(kind, tmp_path):
    today = survey.outputs(kind, tmp_path) if kind in STUDIES else survey.later_outputs(tmp_path)
    assert lost(f"{kind} outputs", today) == []


@pytest.mark.parametrize(
    ("today", "is_loss"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a=0, b=1, c=2, *, new=3: None, False),
        (lambda a, b=1: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, new=3, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, new: None, True),
        (lambda a, b, *, c=2: None, True),
    ],
)
def test_a_loss_is_told_from_an_addition(today, is_loss):
    released = survey.arguments_of(lambda a, b=1, *, c=2: None)
    assert bool(losses(released, survey.arguments_of(today))) == is_loss


def test_a_key_lost_deep_in_the_json_is_named():
    today = copy.deepcopy(SURFACES["0.2.0"]["river outputs"])
    del today["curve"]["--json"]["plans"]["[]"]["bound"]
    assert lost("river outputs", today) == [
        f"{release}/curve/--json/plans/[]/bound is gone" for release in RELEASES
    ]


def fingerprint(problem, tmp_path):
    engine.Scenario().save(tmp_path / "scenario.json", problem)
    return engine.Scenario.load(tmp_path / "scenario.json").fingerprint


@pytest.mark.parametrize(("release", "study"), recorded("fingerprints"))
def test_a_released_study_reads_as_the_same_data(release, study, tmp_path):
    """Browsers kept scenarios under the fingerprint, so a new one would hide them all."""
    problem = survey.read(study, RELEASES[release])
    assert fingerprint(problem, tmp_path) == ANSWERS[release]["fingerprints"][study]


@pytest.mark.parametrize("reader", ANSWERS["0.1.0"]["sample fingerprints"])
def test_the_sample_reads_as_the_same_data(reader, tmp_path):
    today = fingerprint(getattr(engine, reader)(SAMPLE_STUDY), tmp_path)
    assert {answers["sample fingerprints"][reader] for answers in ANSWERS.values()} == {today}


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("study", ["lines/study.toml", "land/study.toml", "roads/study.toml"])
def test_every_setting_is_known_and_its_released_default_changes_nothing(release, study, tmp_path):
    text = (RELEASED / study).read_text("utf-8").partition("[settings]")[2]
    defaults = {
        key: value for key, value in ANSWERS[release]["settings"].items() if key not in text
    }
    problem = survey.read(study, settings=defaults)
    assert fingerprint(problem, tmp_path) == ANSWERS["0.1.0"]["fingerprints"][study]


def test_every_column_role_is_known(write):
    table = write("t.csv", "id,downstream_id,habitat,score\nA,,1,0.5\n")
    lists = (ANSWERS[release]["roles"][use] for release, use in recorded("roles"))
    roles = {role for names in lists for role in names.split()}
    roles |= {f"{role}:coho" for role in ("passability", "passability_down", "passability_after")}
    needed = {"id": "id", "downstream_id": "downstream_id", "habitat:coho": "habitat"}
    needed["passability:coho"] = "score"
    columns = dict.fromkeys(roles, "") | needed
    assert list(engine.read_river(barriers=table, columns=columns, species={"coho": 1}).ids) == [
        "A"
    ]
    with pytest.raises(engine.InputError, match="colour"):
        engine.read_river(barriers=table, columns={"colour": ""})


def check_answer(answer, problem, scenario, printed):
    assert scenario.fits(problem)
    assert not replace(scenario, fingerprint="0" * 64).fits(problem)
    assert not any("The data has changed" in warning for warning in printed["warnings"])
    # An estimate may come from other draws, so it is held to the width of its released interval.
    low, high = answer["interval"] or (0, 0)
    for plan in (scenario.plan(problem).to_dict(), printed["plans"][0]):
        assert {each["id"]: each["action"] for each in plan["actions"]} == answer["actions"]
        assert plan["cost"] == answer["cost"]
        assert plan["value"] == pytest.approx(answer["value"], abs=high - low + 1e-9)


@pytest.mark.parametrize(("release", "file"), recorded("scenarios"))
def test_a_released_scenario_gets_the_released_answer(release, file, cli):
    home, answer = RELEASES[release], ANSWERS[release]["scenarios"][file]
    printed = cli("solve", home / answer["study"], "--scenario", home / file, "--json").json
    problem = survey.read(answer["study"], home)
    check_answer(answer, problem, engine.Scenario.load(home / file), printed)


@pytest.mark.parametrize("name", ["", *IN_PROJECT])
def test_a_packed_project_gets_the_released_answers(name, cli):
    """Without a name, it opens on what was on screen."""
    where = f"{PACKED}::{name}" if name else PACKED
    printed = cli("solve", PACKED, *("--scenario", where) * bool(name), "--json").json
    answer = IN_PROJECT[name or "Board"]
    check_answer(answer, engine.read_river(PACKED), engine.Scenario.load(where), printed)


def test_a_project_s_folder_is_packed_with_all_its_scenarios(tmp_path):
    engine.pack_project(shutil.copytree(KEPT, tmp_path / "kept"), again := tmp_path / "again.zip")
    for name in IN_PROJECT:
        ours, theirs = (engine.Scenario.load(f"{file}::{name}") for file in (again, PACKED))
        assert ours == theirs
        assert ours.fits(engine.read_river(again))


def test_optipass_s_output(cli, tmp_path):
    folder, out = RELEASED / "optipass", tmp_path / "result.txt"
    cli("optipass", "-f", folder / "barriers.txt", "-o", out, "-b", "10,20")
    assert out.read_bytes() == (folder / "result.txt").read_bytes()


def tab_of_a_browser_that_kept(open_tab, release, folder):
    home = RELEASES[release]
    stored = json.loads((home / folder / "local_storage.json").read_text("utf-8"))
    tab = open_tab(engine.solve(survey.read(f"{folder}/study.toml", home)), stored)
    tab.press("What if…")
    tab.page.click("summary:has-text('Compare')")
    return tab


def test_a_scenario_kept_in_a_browser_opens(open_tab):
    tab = tab_of_a_browser_that_kept(open_tab, "0.1.0", "table")
    tab.press("Open Without Elm Street")
    expect(tab.page.locator("#amount")).to_have_value("$200")
    expect(tab.page.locator("#figure-value")).to_have_text("12.3 km")
    expect(tab.page.locator("#in-force li")).to_contain_text(["Can't do", "costs"])
    expect(tab.page.locator("body")).not_to_contain_text("data has changed")


def test_scenarios_of_version_2_kept_in_a_browser_open(open_tab):
    tab = tab_of_a_browser_that_kept(open_tab, "0.2.0", "brook")
    for name in IN_PROJECT:
        tab.page.get_by_role("button", name=f"Open {name}").click()
        check_on_the_page(tab, name)


IN_FORCE = {
    "bundles": ["Bundles"],
    "bundles · second goal: risk": ["Second goal: risk", "Bundles"],
    "2 rules · bundles": [" at ", " at ", "Bundles"],
}
"""For each line that 0.2.0 showed under the budget, some words of the entries listed there."""


def check_on_the_page(tab, name):
    shown = IN_PROJECT[name]["on the page"]
    expect(tab.page.locator("#amount")).to_have_value(shown["#amount"])
    expect(tab.page.locator("#figure-value")).to_have_text(shown["#figure-value"])
    # That line left out an area, a tributary and weights.
    listed = "#in-force li:not([data-kind=area], [data-kind=above], [data-kind=weights])"
    expect(tab.page.locator(listed)).to_have_text([*map(re.compile, IN_FORCE[shown["#question"]])])
    expect(tab.page.locator("body")).not_to_contain_text("may differ")


def test_a_kept_project_opens_from_recent_with_all_its_scenarios(context):
    shutil.copytree(KEPT, Path(os.environ["RIVER_EXPLORER_DATA"], "projects", KEPT.name))
    with real_server(RELEASED / "table/study.toml") as (_, address):
        tab = Tab(context, address)
        tab.page.click("[data-do=openImport]")
        tab.press("Mill Brook", exact=True)
        check_on_the_page(tab, "Board")
        for name in IN_PROJECT:
            expect(tab.page.locator("#kept")).to_contain_text(name)
