"""The first minute after installing, with nothing compiled or cached, beside release 0.1.0."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from measuring import heading, release_in, report, timed
from playwright.sync_api import sync_playwright

# isort: split
from browsing import launch

SETTLING_SECONDS = 90
PATIENCE_MS = 120_000
DRAWN = "document.body.dataset.drawing"
VALUE = "document.getElementById('figure-value')?.textContent"
QUESTION = "document.getElementById('question').textContent"
LATER = {
    "table": "document.querySelector('#table .ag-row')",
    "curve": "document.querySelector('#curve .own')",
}
IDLE = "!document.querySelector('.busy, .stale')"


@contextmanager
def cold_server(source=None):
    with tempfile.TemporaryDirectory() as empty:
        homes = ("NUMBA_CACHE_DIR", "RIVER_EXPLORER_CACHE", "XDG_CACHE_HOME", "XDG_DATA_HOME")
        environment = os.environ | dict.fromkeys(homes, empty)
        environment |= {"PYTHONPATH": str(source)} if source else {}
        command = [sys.executable, "-P", "-m", "river_explorer.cli", "serve", "--no-browser"]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                yield re.search(r"http://\S+", server.stdout.readline())[0]
            finally:
                server.kill()


def seconds_until(page, condition, started):
    page.wait_for_function(condition, timeout=PATIENCE_MS, polling=50)
    return time.perf_counter() - started


def first_plan(page, address, started):
    page.goto(address)
    return seconds_until(page, DRAWN, started), seconds_until(page, VALUE, started)


def until_it_changes(page, text, act):
    before = page.evaluate(text)
    act()
    page.wait_for_function(f"before => {text} !== before", arg=before, polling=20)


def at_rest(page):
    """So that drawing the last view is not counted against the next thing."""
    page.wait_for_function(IDLE)
    page.wait_for_timeout(1500)


def other_views(page):
    for view in ("Resident fish", "Roads", "Land"):
        at_rest(page)
        click = page.get_by_role("button", name=view, exact=True).click
        seconds, _ = timed(until_it_changes, page, VALUE, click)
        report(f"after {SETTLING_SECONDS} s, {view} opens in", f"{seconds:.1f} s")
    for view in ("Roads", "Land"):
        until_it_changes(page, VALUE, page.get_by_role("button", name=view, exact=True).click)
        at_rest(page)
        click = page.locator("#table .ag-row[row-index='0'] [col-id='cant']").click
        seconds, _ = timed(until_it_changes, page, QUESTION, click)
        report(f"a lock in {view} shows in", f"{seconds:.1f} s")


def main():
    heading("A cold start on the sample, in Chromium")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, release = launch(playwright), release_in(Path(folder))
        page, started = browser.new_page(), time.perf_counter()
        with cold_server(release) as address:
            _, released = first_plan(page, address, started)
        page.close()
        report("release 0.1.0: the map and the first plan", f"{released:.1f} s")
        page, started = browser.new_page(), time.perf_counter()
        with cold_server() as address:
            for name, seconds in zip(
                ("map", "first plan"), first_plan(page, address, started), strict=True
            ):
                report(
                    f"the {name}, and ÷ the release's",
                    f"{seconds:.1f} s, {seconds / released:.2f}×",
                )
            for name, shown in LATER.items():
                report(f"the {name}", f"{seconds_until(page, shown, started):.1f} s")
            time.sleep(max(started + SETTLING_SECONDS - time.perf_counter(), 0))
            other_views(page)


if __name__ == "__main__":
    main()
