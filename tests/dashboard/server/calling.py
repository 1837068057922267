"""A tab without a browser, which can call any route and any callback of a test server."""

import json
import time

CALLBACKS = "/_dash-update-component"


class Caller:
    def __init__(self, server, token=""):
        server.testing = True  # A failure raises, with its traceback.
        self.server, self.client = server, server.test_client()
        if token:
            self.client.post("/", data={"token": token})
        self.callbacks = self.client.get("/_dash-dependencies").json
        self.upload, self.jobs = "", {}
        self.turn_to(None)

    def turn_to(self, key):
        study = self.post("study", {"study": key})
        self.view = {"study": study["study"], "scenario": study["scenario"]}

    def post(self, route, body):
        return self.client.post(f"/_river/{route}", json=body).json

    def start_upload(self):
        self.upload = self.post("upload/new", {})["token"]
        return self.upload

    def put(self, name, content, environ_overrides=None, **place):
        return self.client.put(
            f"/_river/upload/{self.upload}",
            query_string={"name": name, **place},
            data=content,
            environ_overrides=environ_overrides,
        ).json

    def request_for(self, callback, value_of, button=""):
        """The body that Dash would send. `value_of` gives each store's value by its name."""

        def filled(wanted):
            if wanted["id"].startswith("{"):
                return [
                    wanted | {"id": dict.fromkeys(json.loads(wanted["id"]), button), "value": 1}
                ]
            return wanted | {"value": value_of(wanted["id"])}

        output, inputs = callback["output"], list(map(filled, callback["inputs"]))
        outputs = [
            dict(zip(("id", "property"), name.split("."), strict=False))
            for name in output.strip(".").split("...")
        ]
        first = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
        name = json.dumps(first["id"], separators=(",", ":")).strip('"')
        return {
            "output": output,
            "outputs": outputs if output.startswith("..") else outputs[0],
            "inputs": inputs,
            "state": list(map(filled, callback["state"])),
            "changedPropIds": [f"{name}.{first['property']}"],
        }

    def call(self, trigger, value=None, button="", **stores):
        """The reply of the first callback that this store or button sets off."""
        given = {"view": self.view, trigger: value, **stores}
        callback = next(each for each in self.callbacks if each["inputs"][0]["id"] == trigger)
        return self.client.post(CALLBACKS, json=self.request_for(callback, given.get, button)).json

    def outcome(self, panel, started):
        """Waits for the job that a callback's reply has started."""
        self.jobs[panel] = key = started["response"][f"{panel}-job"]["data"]
        while not (reply := self.call(f"{panel}-job", key))["response"][f"{panel}-running"][
            "hidden"
        ]:
            time.sleep(0.03)
        return reply

    def cards(self):
        return json.dumps(self.call("import-values", {"token": self.upload}), ensure_ascii=False)

    def try_upload(self, **form):
        values = {"token": self.upload, "pressed": "open", **form}
        return self.outcome("import", self.call("import-values", values))

    def open_upload(self):
        reply = self.try_upload()
        assert "sideUpdate" in reply, reply
        self.turn_to(reply["sideUpdate"]["opened"]["data"])
        return self.view["study"]
