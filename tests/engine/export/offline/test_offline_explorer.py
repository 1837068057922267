"""The explorer as one file: what it holds, what it keeps out, and that it works from disk."""

import base64
import gzip
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from browsing import THE_MAP
from flooding import write_depths, write_roads
from playwright.sync_api import expect

from river_explorer.dashboard.panels.curve import gap
from river_explorer.dashboard.server.answers import describe_plan
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.dashboard.server.workspace import ResolvedView
from river_explorer.engine import InputError, Scenario, read_graph, read_river, read_roads, solve
from river_explorer.engine.export.offline.bundle import modules
from river_explorer.engine.sharing import write_explorer

MARKUP = '</script><img src=x onerror="document.title=1">'
FORMULA = '=HYPERLINK("x","é")'


@pytest.fixture
def river(tmp_path):
    """Sixty barriers, with awkward names, a column to share and one to keep back."""
    random, count = np.random.default_rng(4), 60
    table = pd.DataFrame(
        {
            "id": [f"B{row}" for row in range(count)],
            "downstream_id": ["", *(f"B{(row - 1) // 3}" for row in range(1, count))],
            "name": [MARKUP, FORMULA, *(f"Mill {row}" for row in range(2, count))],
            "habitat": random.uniform(1, 9, count).round(2),
            "passability": random.choice([0, 0.2, 0.6], count),
            "cost": random.integers(5, 90, count) * 1000,
            "lon": random.uniform(-73, -72.5, count),
            "lat": random.uniform(42, 42.4, count),
            "owner": random.choice(["State", "@Town"], count),
            "lock_combination": "hush-hush",
        }
    )
    (tmp_path / "confidential").mkdir()
    table.to_csv(tmp_path / "confidential/barriers.csv", index=False)
    return read_river(barriers=tmp_path / "confidential/barriers.csv")


def parts_of(path):
    found = re.findall(r'id="held-(plans|sites)">([^<]*)<', path.read_text("utf-8"))
    return {name: gzip.decompress(base64.b64decode(text)).decode() for name, text in found}


def all_text(path):
    page = re.sub(r'(type="(?:text/plain|importmap)"[^>]*>)[^<]*', r"\1", path.read_text("utf-8"))
    return page + "".join(parts_of(path).values())


def played_back(scope):
    """Each step, with the rows of its sites."""
    chosen = set()
    for step in scope["steps"]:
        chosen ^= set(np.cumsum(step.get("flipped", [])).tolist())
        yield step, sorted(chosen)


def test_only_what_was_chosen_goes_in(river, tmp_path):
    frontier, out = solve(river), tmp_path / "out.html"
    write_explorer(frontier, out, plans=4, columns=["owner"], tributaries=[])
    text = all_text(out)
    assert "@Town" in text
    assert [word for word in ("lock_combination", "hush", "confidential") if word in text] == []
    assert not any(note in text for note in river.report.assumptions)
    with pytest.raises(InputError, match=r'no column "Owner".*"owner"'):
        write_explorer(frontier, out, columns="Owner")
    with pytest.raises(InputError, match="not in the tributary"):
        write_explorer(frontier.above("B1"), out, tributaries="B2")


def test_every_plan_follows_the_what_ifs_and_rules(river, tmp_path):
    rule, out = "projects >= 2 where owner=State", tmp_path / "out.html"
    frontier = solve(river).what_if(lock_in="B7", lock_out="B2").with_rules(rule)
    write_explorer(frontier, out, plans=3, tributaries=["B1"])
    for words in ("Must do: B7", "t do: B2", "Rule: projects &gt;= 2 where"):
        assert words in out.read_text("utf-8")
    for scope in json.loads(parts_of(out)["plans"])["scopes"]:
        assert len(scope["steps"]) >= 3
        for step, rows in played_back(scope):
            ids = set(river.ids[rows])
            assert "B2" not in ids
            assert "B7" in ids or scope["foot"]
            assert (river.user_columns["owner"].iloc[rows] == "State").sum() >= 2
            assert river.actions.cost[np.isin(river.actions.site, rows)].sum() <= step["budget"]


@pytest.mark.usefixtures("little_effort")
def test_sampled_values_are_called_estimates(write, tmp_path):
    edges = "".join(f"{a},{(a * 7 + step) % 20},0.3\n" for a in range(20) for step in (1, 3))
    graph = read_graph(edges=write("edges.csv", f"source,target,probability\n{edges}"))
    frontier, out = solve(graph, samples=20), tmp_path / "out.html"
    write_explorer(frontier, out, plans=5)
    [scope] = json.loads(parts_of(out)["plans"])["scopes"]
    for step, rows in played_back(scope):
        plan = frontier.at_budget(step["budget"])
        assert (step["value"], rows) == (plan.value, np.flatnonzero(plan.chosen_sites).tolist())
    assert "Values are estimates" in out.read_text("utf-8")


def test_the_bundle_follows_imports_and_leaves_the_server_out():
    found = modules()
    assert {"map/map.js", "map/shaders.js", "panels/finding.js"} <= set(found)
    assert not {"state/answers.js", "state/commands.js"} & set(found)
    assert not [name for name, text in found.items() if re.search(r"(from |import\()[\"`]\.", text)]


def test_the_command(cli, small_table, tmp_path):
    study, page, packed = ("--barriers", small_table), tmp_path / "a.html", tmp_path / "a.zip"
    cli("share", *study, "--out", page, "--budget", 333, "--include", "owner", "--plans", 5)
    [whole, *_] = json.loads(parts_of(page)["plans"])["scopes"]
    assert (whole["steps"][whole["opening"]]["budget"], whole["columns"][-1]) == (333, "owner")
    cli("share", *study, "--out", packed, "--lock-out", "C")
    assert zipfile.is_zipfile(packed)
    assert "--include" in cli("share", *study, "--out", packed, "--include", "owner", code=2).output
    assert ".html" in cli("share", *study, "--out", tmp_path / "a.pdf", code=2).output


def test_roads_are_drawn_with_their_floods(context, tmp_path, little_effort):
    depths = write_depths(tmp_path / "depth.tif", (300, 700, 0.8))
    roads = read_roads(**write_roads(tmp_path), flood_maps={100: depths})
    write_explorer(solve(roads), out := tmp_path / "out.html", plans=3)
    page = context.new_page()
    page.goto(out.as_uri())
    expect(page.locator("#legend-title")).to_contain_text("expected delay")
    expect(page.locator("#flood-choice")).to_have_value("100-year flood")


def test_from_disk_it_gives_the_servers_figures_and_asks_for_nothing(context, river, tmp_path):
    frontier, out = solve(river), tmp_path / "out.html"
    write_explorer(frontier, out, budget=123_456, columns=["owner"], plans=30)
    server, errors, requests = OpenStudy.at_start(frontier), [], []

    def agrees(budget, above=None, showing="plan"):
        view = ResolvedView(server, Scenario(amount=budget, above=above))
        answer = describe_plan(view, showing=showing)
        expect(page.locator("#amount")).to_have_value(answer["budgetText"])
        figures = {key: text for key, text in answer["figures"].items() if "figure" in key}
        assert {key: page.text_content(f"#{key}") for key in figures} == figures
        drawn = page.evaluate(
            "import('map/map.js').then(({drawn}) => [[...drawn.shades], [...drawn.chosen]])"
        )
        assert drawn == [list(base64.b64decode(answer[key])) for key in ("shades", "chosen")]
        assert page.text_content("#legend-high") == answer["shading"].high
        expect(page.locator("#curve-gap-words")).to_have_text(gap(view)["words"])
        return view.plan

    def type_budget(text):
        page.fill("#amount", text)
        page.press("#amount", "Enter")

    def listed(column):
        return page.locator(f"#rows td:nth-child({column})").all_text_contents()

    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    context.on("request", heard := lambda request: requests.append(request.url))
    page.goto(out.as_uri())
    expect(page.locator("#legend-title")).not_to_be_empty()
    for label, showing in (("Today", "today"), ("What changes", "change"), ("With", "plan")):
        page.locator("#showing").get_by_text(label).click()
        agrees(123_456, showing=showing)
    page.press("#slider", "Home")
    agrees(0)
    page.press("#slider", "End")
    agrees(frontier.total_cost)
    type_budget("500,001")
    expect(page.locator("#question")).to_contain_text("no plan for 500,001")
    plan = agrees(500_000)
    assert {MARKUP, FORMULA} <= set(listed(2))

    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download").click()
    plan.to_file(tmp_path / "server.csv")
    ours, theirs = (
        pd.read_csv(io.BytesIO(path.read_bytes())).drop(columns="plan_notes", errors="ignore")
        for path in (waiting.value.path(), tmp_path / "server.csv")
    )
    theirs = theirs.drop(columns="lock_combination")
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-6)
    assert f"'{FORMULA}" in set(ours["name"])

    page.get_by_role("button", name="Cost", exact=True).click()
    assert listed(1) == theirs.sort_values("cost", ascending=False, kind="stable").id.tolist()
    site = river.sites.set_index("id").loc["B0"]
    page.evaluate(f"void {THE_MAP}.jumpTo({{center: [{site.lon}, {site.lat}], zoom: 14}})")
    page.click("#map")
    expect(page.locator("#details h2")).to_have_text(MARKUP)
    expect(page.locator("#rows [aria-current]")).to_have_attribute("data-barrier", "B0")

    page.select_option("#part", index=1)
    foot = json.loads(parts_of(out)["plans"])["scopes"][1]["foot"]
    type_budget("200k")
    assert sorted(listed(1)) == sorted(project.id for project in agrees(200_000, foot).actions)
    assert page.locator("img").count() == 1
    context.remove_listener("request", heard)
    assert errors == []
    assert [url for url in requests if not url.startswith(("blob:", "data:"))] == [out.as_uri()]
    policy = page.get_attribute("[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'")
    assert "connect-src" not in policy
