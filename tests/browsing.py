"""Driving the dashboard in Chromium. Run as a script, it fetches one if there is none."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from playwright.sync_api import expect
from waitress.wasyncore import close_all

from river_explorer.dashboard.app import create_app
from river_explorer.dashboard.server.open_study import OpenStudy
from river_explorer.dashboard.serving import make_server
from river_explorer.engine import solve
from river_explorer.engine.io.study.study_file import read_study
from river_explorer.engine.loader import Loader
from river_explorer.engine.runtime.stopping import Stop

CHROMIUM_FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    # Only the map goes through the emulated graphics card, which is slow.
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    "--disable-accelerated-2d-canvas",
    "--disable-background-networking",
    "--disable-component-update",
]
THE_MAP = "document.querySelector('#map .js-plotly-plot')._fullLayout.map._subplot.map"
_origins = set()
expect.set_options(timeout=30_000)


def own_chromium():
    """The headless shell comes first: the whole browser builds a toolbar for every context."""
    names = ("chromium-headless-shell", "chromium", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    """The machine's own Chromium, else Playwright's."""
    return playwright.chromium.launch(executable_path=own_chromium(), args=CHROMIUM_FLAGS)


def launch_for_tests(playwright, profile):
    """One profile for many tests, since loading the page afresh is most of a short test's work.

    A page is too short-lived to repay optimising its scripts. Each frame of the map is drawn in
    software, so it has few pixels, and jumps instead of moving.
    """
    return playwright.chromium.launch_persistent_context(
        profile,
        executable_path=own_chromium(),
        args=[*CHROMIUM_FLAGS, "--js-flags=--no-turbofan --min-semi-space-size=64"],
        viewport={"width": 1280, "height": 800},
        device_scale_factor=0.5,
        reduced_motion="reduce",
    )


def clear(context):
    """Leaves only what the browser has cached."""
    blank, *pages = context.pages
    for page in pages:
        page.close()
    context.unroute_all()
    context.clear_cookies()
    session = context.new_cdp_session(blank)
    while _origins:
        forgotten = {"origin": _origins.pop(), "storageTypes": "local_storage"}
        session.send("Storage.clearDataForOrigin", forgotten)
    session.detach()


@cache
def usual_port():
    """The browser keeps compiled scripts by their address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@contextmanager
def serving(what, access=None):
    """A frontier, or a study file with all its views."""
    loader = Loader(read_study(what)) if isinstance(what, Path) else None
    frontier = solve(loader.read()) if loader else what
    app = create_app(lambda: OpenStudy.at_start(frontier, loader=loader), access)
    app.server.config["SEND_FILE_MAX_AGE_DEFAULT"] = 3600
    server, address = make_server(app.server, "127.0.0.1", usual_port())
    # A solve that outlived its test would slow all those after it.
    stop, application = Stop(), server.application
    server.application = lambda *request: stop.run(application, *request)
    (loop := threading.Thread(target=server.run, daemon=True)).start()
    try:
        yield address
    finally:
        stop.set()
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(partial(close_all, server._map))
        loop.join()


class Tab:
    """A page, with a record of its requests and errors. `stored` is what the browser has kept."""

    def __init__(self, context, address, stored=None):
        self.page, self.address = context.new_page(), address
        self.errors, self.requests = [], []
        _origins.add(address.rstrip("/"))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        self.page.on("request", lambda request: self.requests.append(request.url))
        if stored:
            self.page.add_init_script(f"Object.assign(localStorage, {json.dumps(stored)})")
        self.page.goto(address)
        self.ready()

    def ready(self):
        expect(self.page.locator("#figure-value")).not_to_be_empty()
        self.settle()

    def settle(self):
        """Wait until the server has answered, Dash has rendered and the map stands still."""
        idle = (
            f"!document.querySelector('.busy, .stale, [data-dash-is-loading=true]') && "
            f"{THE_MAP}.loaded() && !{THE_MAP}.isMoving()"
        )
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.wait_for_function(idle, polling=50)

    def map(self, expression):
        return self.page.evaluate(f"() => {{ const map = {THE_MAP}; return {expression}; }}")

    def shades(self):
        """Each region's shade on the map; 255 is out of play."""
        return self.page.evaluate(
            "async () => [...(await import('/assets/map/map.js')).drawn.shades]"
        )

    def picture(self):
        """The streams as the graphics card drew them."""
        return self.map(
            "new Promise((done) => map.once('render', () => done(map.getCanvas().toDataURL()))"
            ".triggerRepaint())"
        )

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def expect_in_force(self, *words):
        """The what-ifs that are listed beside the budget, each as its words or a pattern."""
        expect(self.page.locator("#in-force .words")).to_have_text(list(words))

    def press(self, name, **options):
        self.page.get_by_role("button", name=name, **options).click()
        self.settle()

    def open_files(self, *files):
        """Through the dialog, which must be open. Ends on the review, or on the plan."""
        if files:
            self.page.set_input_files("#drop input", files)
        self.press("Open and solve")
        expect(self.page.locator("#import")).to_be_hidden(timeout=120_000)
        self.settle()

    @contextmanager
    def rereading(self):
        """Around a change in the review, to wait until the new reading is shown."""
        shown = self.page.locator("#review [data-study]")
        before = shown.get_attribute("data-study")
        yield
        expect(shown).not_to_have_attribute("data-study", before)
        self.page.wait_for_function("!document.getElementById('review').inert")

    def answer(self, question, answer):
        """Each is some of the words, or a pattern."""
        card = self.page.locator(".question", has_text=question).first
        with self.rereading():
            card.locator("[data-do=answer]", has_text=answer).first.click()

    def go_to_the_plan(self):
        """Past the review, if it is shown."""
        if self.page.locator(".panel-review").is_visible():
            self.press("Go to the plan")

    def type_budget(self, text):
        self.page.fill("#amount", str(text))
        self.page.press("#amount", "Enter")
        self.settle()

    def point_at(self, lon, lat):
        spot = self.map(f"map.project([{lon}, {lat}])")
        corner = self.page.locator("#map").bounding_box()
        return corner["x"] + spot["x"], corner["y"] + spot["y"]

    def click_barrier(self, river, barrier_id):
        site = river.sites.set_index("id").loc[barrier_id]
        self.map(f"void map.jumpTo({{center: [{site.lon}, {site.lat}], zoom: 15, padding: 0}})")
        self.map("void map.panBy([150, 0], {animate: false})")
        self.settle()
        self.page.mouse.click(*self.point_at(site.lon, site.lat))
        self.settle()

    def table_rows(self):
        return self.page.evaluate(
            """() => { const rows = [];
            dash_ag_grid.getApi('table').forEachNodeAfterFilterAndSort((n) => rows.push(n.data));
            return rows; }"""
        )

    def download(self, click):
        with self.page.expect_download() as waiting:
            click()
        return waiting.value

    def export(self, name):
        self.page.click("#export summary")
        return self.download(self.page.locator("#export button", has_text=name).click)

    def outside_requests(self):
        return [u for u in self.requests if not u.startswith((self.address, "blob:", "data:"))]


if __name__ == "__main__" and not own_chromium():
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
