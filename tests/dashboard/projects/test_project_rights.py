"""Every route of projects, as the host, as a project's owner, and as a stranger to it."""

import io
import zipfile

import pytest
from keeping import Server, own_server

from river_explorer.dashboard.wsgi import application
from river_explorer.engine.io.projects.home import data_folder

TOKEN = "a token of some length"
PREFIX = "/_river/projects/"
ROUTES = ("list", "rename", "open", "opening", "work", "save", "pack", "delete")


@pytest.fixture
def study(small_table, write):
    small_table.write_text(small_table.read_text().replace("State", "HOSTS-SECRET"))
    return write("study.toml", 'version = 1\n[files]\nbarriers = "barriers.csv"\n')


@pytest.fixture
def server(study):
    return Server(application(study, token=TOKEN, keep_projects=True), TOKEN)


def owner_on(server, secret="OWNERS-SECRET"):
    table = f"id,downstream_id,habitat,passability,cost,owner\nX,,1,0,5,{secret}\n"
    tab = server.upload("own.csv", table.encode())
    assert tab.keep(secret).save()["project"]
    return tab


def asked(server, route, tab, **claims):
    """All that the reply holds, as text, for a request with the keys that this tab has."""
    body = tab.body() | {"name": "Renamed", "known": [tab.project], "job": tab.project} | claims
    if route == "opening":
        return str(server.opened(body["project"]))
    reply = server.send(f"projects/{route}", **body)
    if reply.mimetype != "application/zip":
        return reply.text
    with zipfile.ZipFile(io.BytesIO(reply.data)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def on_disk(tab):
    folder = next(data_folder().glob(f"*/{tab.project}"))
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_route_is_left_out(server):
    rules = {rule.rule for rule in server.app.url_map.iter_rules() if rule.rule.startswith(PREFIX)}
    assert rules == {PREFIX + route for route in ROUTES}


@pytest.mark.parametrize("is_host", [True, False])
def test_a_host_on_their_own_machine_and_an_owner_can_use_every_route(server, study, is_host):
    server = own_server(study) if is_host else server
    tab = server.tab().keep("HOSTS-SECRET") if is_host else owner_on(server)
    tab.save()
    replies = {route: asked(server, route, tab) for route in ROUTES}
    assert [route for route, text in replies.items() if "error" in text] == []
    assert all(tab.project in replies[route] for route in ("list", "opening", "work", "save"))
    assert all("-SECRET" in replies[route] for route in ("work", "pack"))
    assert server.listed(tab.project) == []


def test_without_the_token_no_route_answers(server):
    owner = owner_on(server)
    stranger, before = Server(server.app, "another token"), on_disk(owner)
    for route in ROUTES:
        assert stranger.send(f"projects/{route}", **owner.body()).status_code == 401
    assert on_disk(owner) == before


def test_a_visitor_gets_nothing_of_the_hosts_or_of_another_visitors(server, study):
    host, owner = own_server(study).tab().keep("HOSTS-SECRET"), owner_on(server)
    host.save()
    before = on_disk(host), on_disk(owner)
    for route in ROUTES:
        own, first, corrected = owner_on(server, "own"), server.tab(), server.tab()
        first.keep("own").save()  # This project, and the next, hold copies of the host's files.
        corrected.correct("more", "cost")
        tabs = [own, first, corrected, server.tab(first.project)]
        for tab in tabs:
            for claim in ("", "..", own.project, first.project, corrected.project, host.project):
                text = asked(server, route, tab, project=claim, known=[claim])
                assert "SECRET" not in text
                assert owner.project not in text
    assert (on_disk(host), on_disk(owner)) == before
    assert "the host's" in asked(server, "pack", server.tab(), project=owner.project)


def test_whose_files_a_study_has_outlasts_a_restart(server, study):
    owner, visitor = owner_on(server), server.tab().keep("Board")
    visitor.save()
    server = Server(application(study, token=TOKEN, keep_projects=True), TOKEN)
    assert "X,,1,0,5,OWNERS-SECRET" in asked(server, "pack", server.tab(owner.project))
    assert "the host's" in asked(server, "pack", server.tab(visitor.project))


def test_a_claim_never_saves_one_study_into_the_project_of_another(server):
    owner = owner_on(server)
    before = on_disk(owner)
    asked(server, "save", server.tab().keep("Board"), project=owner.project, base={})
    assert on_disk(owner) == before
