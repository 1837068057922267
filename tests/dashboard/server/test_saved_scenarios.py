import base64
import json

import pytest
from browsing import serving
from visiting import Visitor

from river_explorer.engine import Scenario, read_river, solve

TABLE = "id,downstream_id,habitat_km,passability,cost,county\nA,,10,0,100,Ash\nB,,4,0,100,Elm\n"


@pytest.fixture
def old(write, tmp_path):
    """A file that was saved in km, by ranking, before the counties changed."""
    river = read_river(barriers=write("old.csv", TABLE.replace("Elm", "Ash")))
    area = {"where": ["county=Ash"]}
    Scenario(question="target", amount=9, area=area, method="ranking").save(tmp_path / "s", river)
    return (tmp_path / "s").read_bytes()


@pytest.fixture
def visitor(write):
    river = read_river(barriers=write("new.csv", TABLE), settings={"units": "miles"})
    with serving(solve(river)) as address:
        yield Visitor(address)


def test_the_page_converts_a_file_warns_of_the_rest_and_saves_what_it_shows(visitor, old):
    token = visitor.post("upload/new", {})["token"]
    visitor.put(token, "s.json", old)
    sent = [("scenario-file", "data", {"token": token, "name": "s.json"})]
    reply = visitor.callback(["scenario-result.children"], sent, [("view", "data", visitor.view)])
    said = reply["response"]["scenario-result"]["children"]["props"]["children"]
    assert 'the column "county"' in said
    assert "--method ranking" in said
    (told,) = reply["sideUpdate"].values()
    visitor.view["scenario"] = told["data"]["scenario"]
    reply = visitor.callback(
        ["scenario-download.data"],
        [("save-scenario", "n_clicks", 1)],
        [("view", "data", visitor.view)],
    )
    file = json.loads(base64.b64decode(reply["response"]["scenario-download"]["data"]["content"]))
    assert file["amount"] == pytest.approx(9 / 1.609344)
    assert (file["version"], file["basis"]["unit"], "method" in file) == (3, "mi", False)


def test_a_kept_scenario_is_told_of_in_the_same_way(visitor, old):
    kept = {
        key: value for key, value in json.loads(old).items() if key not in ("format", "version")
    }
    fitted = visitor.post("carry", visitor.view | {"scenario": kept})
    assert 'the column "county"' in fitted["notice"]
    assert "--method ranking" in fitted["notice"]
    assert not {"basis", "method"} & {*fitted["scenario"]}
    assert visitor.post("carry", visitor.view | {"scenario": fitted["saved"]})["notice"] == ""
    assert fitted["saved"]["basis"].keys() == {"unit", "column county"}
