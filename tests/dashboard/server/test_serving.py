import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import networks
import numpy as np
import openpyxl
import pytest
from browsing import serving
from distributed import Client, LocalCluster, get_task_stream
from visiting import Visitor

from river_explorer.dashboard.server import uploads, workspace
from river_explorer.dashboard.serving import _listen
from river_explorer.dashboard.wsgi import application
from river_explorer.engine import InputError, Scenario
from river_explorer.engine.runtime.solution_cache import cache_folder

TOKEN = "correct-horse-battery-staple"


@pytest.fixture
def study(small_table, write):
    return write("study.toml", 'version = 1\n[files]\nbarriers = "barriers.csv"\n')


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "127.0.0.1:8050", "Origin": "http://127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Host": "elsewhere.example"}, 403),
        ({"Host": "localhost.elsewhere.example"}, 403),
        ({"Host": "192.0.2.7"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused(study, headers, status):
    client = application(study).test_client()
    assert client.get("/_dash-layout", headers=headers).status_code == status
    assert client.post("/_river/study", json={}, headers=headers).status_code == status


def test_other_machines_need_a_token(study, cli):
    afar = {"REMOTE_ADDR": "192.0.2.7"}
    assert application(study).test_client().get("/", environ_base=afar).status_code == 403
    with pytest.raises(InputError, match="needs an access token"):
        application(study, hosts=["rivers.example"])
    assert "needs an access token" in cli("serve", "--host", "0.0.0.0", code=2).stderr
    assert "16 characters" in cli("serve", "--token", "short", code=2).stderr


def test_the_token_opens_everything_and_nothing_opens_without_it(study):
    client = application(study, token=TOKEN, hosts=["Rivers.example"]).test_client()
    site = {"base_url": "https://rivers.example"}
    for path in ("/", "/?token=wrong", "/_dash-layout", "/assets/main.js", "/_river/template.csv"):
        assert client.get(path, **site).status_code == 401
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    assert client.get("/_dash-layout", headers=bearer, **site).status_code == 200
    assert client.get("/", headers=bearer, base_url="https://other.example").status_code == 403
    cookie = client.post("/", data={"token": TOKEN}, **site).headers["Set-Cookie"]
    assert ("HttpOnly" in cookie, "Secure" in cookie, TOKEN in cookie) == (True, True, False)
    assert client.get("/_dash-layout", **site).status_code == 200


def table_of(number):
    return (
        f"id,downstream_id,habitat,passability,cost\nmine{number},,{number + 1},0,5\nx,,0.5,0,5\n"
    )


def test_twenty_visitors_each_see_only_their_own(study):
    def visit(number):
        visitor = Visitor(address)
        shared = visitor.answer(amount=100 + 10 * number, lock_out=["ABCEF"[number % 5]])
        assert shared["cantDo"] == ["ABCEF"[number % 5]]
        visitor.open_files({"t.csv": table_of(number).encode()})
        assert visitor.answer(amount=5)["figures"]["figure-value"] == str(number + 1)
        return visitor.view["study"], visitor.export("csv").decode().splitlines()[1].split(",")[0]

    with serving(study) as address, ThreadPoolExecutor(20) as pool:
        keys, exported = zip(*pool.map(visit, range(20)), strict=True)
        assert exported == tuple(f"mine{number}" for number in range(20))
        assert len({*keys, Visitor(address).view["study"]}) == 21


def test_stored_uploads_and_open_studies_are_bounded(study, monkeypatch):
    monkeypatch.setattr(uploads, "_MOST_BYTES", 100)
    monkeypatch.setattr(workspace, "_MOST_BYTES", 60_000)  # Two studies, with their stages.
    with serving(study) as address:
        visitors = [Visitor(address) for _ in range(3)]
        tokens = [
            each.open_files({"t.csv": table_of(n).encode()}) for n, each in enumerate(visitors)
        ]
        assert ["error" in each.post("answer", each.view) for each in visitors] == [
            True,
            False,
            False,
        ]
        assert "no longer on the server" in visitors[1].put(tokens[1], "more.csv", b"x")["error"]


SAVING_FOR_EVER = """
import sys
from pathlib import Path
from river_explorer.engine import Scenario, read_river, solve
folder = Path(sys.argv[1])
for turn in range(10**9):
    river = read_river(barriers=folder / "barriers.csv", weights=[1 + turn])
    solve(river, cache=True).at_budget(200).to_file(folder / "plan.xlsx")
    Scenario(amount=turn, lock_out=("A",) * 20_000).save(folder / "scenario.json", river)
    print(flush=True)
"""


@pytest.mark.skipif(os.name == "nt", reason="stops a process with a signal")
def test_wherever_a_process_is_stopped_every_saved_file_is_whole(small_table):
    folder = small_table.parent
    with subprocess.Popen(
        [sys.executable, "-c", SAVING_FOR_EVER, folder], stdout=subprocess.PIPE
    ) as saver:
        saver.stdout.readline()
        try:
            for pause in range(40):  # The disk is as a kill at this instant would leave it.
                time.sleep(pause / 2000)
                saver.send_signal(signal.SIGSTOP if pause < 39 else signal.SIGKILL)
                assert openpyxl.load_workbook(folder / "plan.xlsx")["Plan"].max_row == 3
                assert len(Scenario.load(folder / "scenario.json").lock_out) == 20_000
                for entry in cache_folder().glob("*.npz"):
                    assert np.load(entry)["entries"].size
                saver.send_signal(signal.SIGCONT)
        finally:
            saver.kill()


def test_a_dask_cluster_gives_the_same_answers(cli, small_table, tmp_path):
    edges, rewards = networks.random_graph(5, nodes=6, count=10, actions=4)
    files = networks.saved(tmp_path, edges=edges, rewards=rewards)
    graph = ["--edges", files["edges"], "--rewards", files["rewards"], "--samples", 20]
    commands = [
        ["redraw", "--barriers", small_table, "--budget", 200, "--samples", 8],
        ["solve", *graph, "--budget", "3,6", "--replications", 3],
    ]
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        for command in commands:
            with Client(cluster) as client, get_task_stream(client) as tasks:
                there = cli(*command, "--scheduler", cluster.scheduler_address, "--json").json
            assert len(tasks.data) >= 8
            assert there | {"seconds": 0} == cli(*command, "--json").json | {"seconds": 0}


@pytest.mark.parametrize("code", [10048, 10013])
def test_a_port_that_windows_refuses_is_passed_over(code, monkeypatch):
    def create_server(address, family):
        if address[1] == 8050:
            fault = OSError(13, "refused")
            fault.winerror = code
            raise fault
        return address

    monkeypatch.setattr(socket, "create_server", create_server)
    assert _listen("127.0.0.1", 8050) == ("127.0.0.1", 8051)
