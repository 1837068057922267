"""From the command to the sample in Chromium, cold and warm, by turns with release 0.2.0."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from measuring import heading, release_in, report, timed
from playwright.sync_api import sync_playwright

# isort: split
from browsing import THE_MAP, launch

SETTLING_SECONDS, WARM_TURNS = 90, 5
PATIENCE_MS = 120_000
VALUE = "document.getElementById('figure-value')?.textContent"
QUESTION = "document.getElementById('in-force').textContent"
CURVE = "document.querySelector('#curve .own')"
KEY = "document.querySelector('.curve-key-own').textContent"
SHOWN = {
    "the map and figures": f"{VALUE} && document.body.dataset.drawing && {THE_MAP}.loaded()",
    "the table": "document.querySelector('#table .ag-row')",
    "a curve": CURVE,
    "the finished curve": f"{CURVE} && {KEY} === 'Ours'",
}
WATCH = "window.seen = {}; setInterval(() => {%s}, 40)" % "".join(  # noqa: UP031
    f"if (!seen[{json.dumps(name)}] && {test}) seen[{json.dumps(name)}] = Date.now();"
    for name, test in SHOWN.items()
)
IDLE = "!document.querySelector('.busy, .stale')"


@contextmanager
def started(browser, home, source):
    """A fresh browser profile, and a server whose caches are in `home`. Gives the seconds too."""
    homes = ("NUMBA_CACHE_DIR", "RIVER_EXPLORER_CACHE", "XDG_CACHE_HOME", "XDG_DATA_HOME")
    environment = os.environ | dict.fromkeys(homes, str(home))
    environment |= {"PYTHONPATH": str(source)} if source else {}
    command = [sys.executable, "-P", "-m", "river_explorer.cli", "serve", "--no-browser"]
    with browser.new_context() as context:
        page = context.new_page()
        page.add_init_script(WATCH)
        start = time.time()
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                page.goto(re.search(r"http://\S+", server.stdout.readline())[0])
                is_done = f"Object.keys(seen).length === {len(SHOWN)}"
                page.wait_for_function(is_done, timeout=PATIENCE_MS, polling=200)
                yield page, [page.evaluate("seen")[name] / 1e3 - start for name in SHOWN]
            finally:
                server.kill()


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


def compare(title, ours, released):
    heading(f"{title}: ours, release 0.2.0's, and the ratio")
    for name, own, theirs in zip(SHOWN, np.median(ours, 0), np.median(released, 0), strict=True):
        report(name, f"{own:.1f} s, {theirs:.1f} s, {own / theirs:.2f}×")


def main():
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser, sources = launch(playwright), (release_in(Path(folder), "0.2.0"), None)
        # As pip does when it installs.
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        seconds = [], []
        for turn in range(1 + WARM_TURNS):
            for side, source in enumerate(sources):
                with started(browser, Path(folder, f"home-{side}"), source) as (page, taken):
                    seconds[side].append(taken)
                    if turn == 0:  # The rest is compiled meanwhile.
                        time.sleep(max(SETTLING_SECONDS - max(taken), 0))
                    if turn == 0 and source is None:
                        compare("A cold start", seconds[1], seconds[0])
                        other_views(page)
        compare(f"A warm start, the median of {WARM_TURNS}", seconds[1][1:], seconds[0][1:])


if __name__ == "__main__":
    main()
