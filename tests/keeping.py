"""Servers without a socket, and tabs that save to them as assets/projects/saving.js does."""

import copy
import io
import json
import time

from flask import Flask

from river_explorer.dashboard.projects.routes import routes as project_routes
from river_explorer.dashboard.report.rereading import Rereading
from river_explorer.dashboard.server.access import Access
from river_explorer.dashboard.server.open_study import OpenStudy, Origin, SolverResources
from river_explorer.dashboard.server.routes import routes
from river_explorer.dashboard.server.workspace import Workspace
from river_explorer.engine import solve
from river_explorer.engine.io.study.arguments import study_from
from river_explorer.engine.loader import Loader
from river_explorer.engine.runtime.progress import silent


class Server:
    def __init__(self, app, token=""):
        self.app, self.space = app, app.extensions["river_explorer"]
        self.headers = {"Authorization": f"Bearer {token}"}
        app.testing = True

    def send(self, route, **body):
        return self.app.test_client().post(f"/_river/{route}", json=body, headers=self.headers)

    def post(self, route, **body):
        return self.send(route, **body).json

    def upload(self, name, content):
        """A tab on the file."""
        upload = self.space.uploads[self.space.uploads.start()]
        upload.receive(name, io.BytesIO(content), len(content))
        file = upload.study_file()
        study = upload.study(file) if file else study_from(None, barriers=upload.only_file())
        loader = Loader(study, self.space.caches_readings)
        return Tab(
            self, self.space.add(solve(loader.read(), budgets=()), loader, Origin(upload)).key
        )

    def listed(self, *known):
        return self.post("projects/list", known=known)["projects"]

    def opened(self, project):
        reply = self.post("projects/open", project=project)
        job = reply.get("job")
        while job and "doing" in (reply := self.post("projects/opening", job=job)):
            time.sleep(0.002)
        return reply

    def tab(self, project=None):
        """On a project from Recent, or on the study that the server was started with."""
        return Tab(self, project and self.opened(project)["study"])


def own_server(study, *, cache=True):
    """The routes of a server on one's own machine, without the page."""
    loader = Loader(study_from(study))
    solved, resources = solve(loader.read(), budgets=()), SolverResources(cache=cache)
    first = OpenStudy.at_start(solved, loader=loader, resources=resources)
    app = Flask(__name__)
    app.extensions["river_explorer"] = Workspace(lambda: first, None, Access(keeps_projects=True))
    for each in (routes, project_routes):
        app.register_blueprint(each)
    return Server(app)


class Tab:
    def __init__(self, server, key):
        study = server.post("study", study=key)
        self.server, self.study = server, study["study"]
        found = server.post("projects/work", study=self.study)
        self.project, self.revision, self.base = found["project"], found["revision"], found["work"]
        self.work = copy.deepcopy(self.base)
        self.work["scenario"] = self.scenario or study["scenario"]

    @property
    def scenario(self):
        return self.work["scenario"]

    @property
    def names(self):
        return [each["name"] for each in self.work["scenarios"]]

    def ask(self, **changes):
        self.work["scenario"] = self.scenario | changes
        return self

    def keep(self, name, **changes):
        self.delete(name).work["scenarios"].append(self.scenario | changes | {"name": name})
        return self

    def delete(self, name):
        self.work["scenarios"] = [each for each in self.work["scenarios"] if each["name"] != name]
        return self

    def body(self):
        return {"study": self.study, "project": self.project, "revision": self.revision} | self.work

    def save(self):
        """The server's last reply, which has a revision if the work is on disk."""
        reply = self.server.post("projects/save", **self.body())
        if reply.get("isStale"):
            reply = self.server.post("projects/save", **self.body(), base=self.base)
        if "revision" in reply:
            self.project, self.revision = reply["project"], reply["revision"]
            self.work = reply.get("merged", self.work)
            self.base = copy.deepcopy(self.work)
        elif "movedTo" in reply:
            self.turn_to(reply["movedTo"])
            return self.save()
        elif reply.get("isBehind") and self.project:
            if "study" not in (reply := self.server.opened(self.project)):
                return reply
            self.study = reply["study"]
            return self.save()
        return reply

    def turn_to(self, key):
        if key.partition("-")[0] != self.study.partition("-")[0]:
            found = self.server.post("projects/work", study=key)
            self.project, self.revision = found["project"], found["revision"]
            self.base = found["work"]
        self.study = key

    def correct(self, column, formula):
        """Read the study again with a formula. Returns what the tab is told."""
        remedy = {"advice": "", "change": "formula", "names": [column], "value": formula}
        return self.reread("remedy", json.dumps([remedy]))

    def reread(self, ask, what=""):
        asked = {"study": self.study, "ask": ask, "what": what}
        key, notice = Rereading(self.server.space, asked)(silent)
        self.turn_to(key)
        return notice

    def pack(self):
        return self.server.send("projects/pack", **self.body())
