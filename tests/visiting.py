"""A visitor without a browser: the requests that the page would send."""

import base64
import json
import time
import urllib.request

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Visitor:
    def __init__(self, address):
        self.address = address
        self.open_study(None)

    def open_study(self, key):
        study = self.post("study", {"study": key})
        self.view = {"study": study["study"], "scenario": study["scenario"]}

    def send(self, path, body, method="POST"):
        headers = {"Content-Type": "application/json"}
        with _DIRECT.open(
            urllib.request.Request(self.address + path, body, headers, method=method)
        ) as reply:
            return json.load(reply)

    def fetch(self, path):
        with _DIRECT.open(self.address + path) as reply:
            return reply.read()

    def post(self, route, body):
        return self.send(f"_river/{route}", json.dumps(body).encode())

    def put(self, token, name, content):
        return self.send(f"_river/upload/{token}?name={name}", content, "PUT")

    def answer(self, *, effort="finished", **changes):
        self.view["scenario"] |= changes
        answer = self.post("answer", self.view | {"effort": effort})
        assert "error" not in answer, answer["error"]
        return answer

    def callback(self, outputs, inputs, state=()):
        """Outputs are "id.property"; inputs and state are (id, property, value)."""

        def listed(props):
            return [dict(zip(("id", "property", "value"), each, strict=False)) for each in props]

        many = len(outputs) > 1
        wanted = listed(name.split(".") for name in outputs)
        body = {
            "output": f"..{'...'.join(outputs)}.." if many else outputs[0],
            "outputs": wanted if many else wanted[0],
            "inputs": [[each] if isinstance(each["id"], dict) else each for each in listed(inputs)],
            "state": listed(state),
            "changedPropIds": [f"{_name(inputs[0][0])}.{inputs[0][1]}"],
        }
        return self.send("_dash-update-component", json.dumps(body).encode())

    def table(self, *, effort="finished"):
        view = self.view | {"effort": effort}
        return self.callback(["table.rowData", "table.columnDefs"], [("view", "data", view)])

    def curve(self):
        return self.callback(["curve-lines.data"], [("scope-view", "data", self.view)])

    def export(self, ending):
        reply = self.callback(
            ["download.data", "export-problem.children"],
            [({"export": ending}, "n_clicks", 1)],
            [("view", "data", self.view)],
        )
        return base64.b64decode(reply["response"]["download"]["data"]["content"])

    def open_files(self, files):
        """Upload, solve and turn to them. Returns the upload's token."""
        token = self.post("upload/new", {})["token"]
        for name, content in files.items():
            assert self.put(token, name, content) == {}
        outputs = ["import-tables.children", "import-settings.className"]
        outputs += ["import-formulas.children", "import-job.data"]
        reply = self.callback(
            outputs, [("import-values", "data", {"token": token, "pressed": "open"})]
        )
        job = [
            ("import-job", "data", reply["response"]["import-job"]["data"]),
            ("import-clock", "n_intervals", 1),
            ("import-cancel", "n_clicks", 0),
        ]
        parts = "result.children running.hidden clock.max_intervals stage.children progress.value"
        while "sideUpdate" not in (
            reply := self.callback([f"import-{p}" for p in parts.split()], job)
        ):
            assert not reply["response"]["import-running"]["hidden"], reply
            time.sleep(0.4)
        self.open_study(reply["sideUpdate"]["opened"]["data"])
        return token


def _name(component):
    return component if isinstance(component, str) else json.dumps(component, separators=(",", ":"))
