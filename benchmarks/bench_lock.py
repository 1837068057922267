"""From a lock to new figures on the page, in a large river, beside release 0.2.0.

Each time ends once the browser has drawn the frame that shows the change.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

import numpy as np
import psutil
from measuring import heading, release_in, report, synthetic_study
from playwright.sync_api import sync_playwright

# isort: split
from browsing import Tab, expect, launch

BARRIERS, LOCKS, PATIENCE_MS = 88_000, 5, 600_000
LOCK = """async (barrier) => {
  const { commands } = await import('/assets/state/commands.js');
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const listed = document.querySelector('#in-force, #question');
  const [before, started] = [listed.textContent, performance.now()];
  await new Promise((done) => {
    const watch = new MutationObserver(() => listed.textContent === before || done());
    watch.observe(listed, { childList: true, characterData: true, subtree: true });
    commands.lockOut({ barrier });
  });
  await drawn();
  const figures = performance.now() - started;
  while (document.querySelector('#busy.busy, #improving.busy')) {
    await new Promise((done) => setTimeout(done, 2));
  }
  for (let frame = 0; frame < 3; frame++) await drawn();
  return [figures, performance.now() - started];
}"""


@contextmanager
def served(source=None):
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    words = ["serve", synthetic_study(BARRIERS), "--no-browser", "--port", "0"]
    command = [sys.executable, "-P", "-m", "river_explorer.cli", *words]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield next(word for line in server.stdout for word in line.split() if "://" in word)
        finally:
            server.terminate()


def seconds_used():
    """By both servers, their workers and the browser."""
    seconds = 0.0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(child.cpu_times()[:2])
    return seconds


def wait_for_rest():
    """What one server still does for its last lock must not be charged to the other."""
    before = -np.inf
    while (now := seconds_used()) - before > 0.05:
        before = now
        time.sleep(0.5)


def locks(tab, first, second):
    """One lock at rest, and another a second after its finished plan, while the panels catch up."""
    wait_for_rest()
    times = tab.page.evaluate(LOCK, first)
    tab.page.wait_for_timeout(1000)
    return [*times, *tab.page.evaluate(LOCK, second)]


heading(f"A lock at {BARRIERS:,} barriers, the median of {LOCKS}: time, and ÷ release 0.2.0's")
expect.set_options(timeout=PATIENCE_MS)
with (
    tempfile.TemporaryDirectory() as folder,
    sync_playwright() as playwright,
    served() as ours,
    served(release_in(Path(folder), "0.2.0")) as released,
):
    context = launch(playwright).new_context()
    context.set_default_timeout(PATIENCE_MS)
    tabs = [Tab(context, address) for address in (ours, released)]
    barriers = [row["id"] for row in tabs[0].table_rows()[3 : 3 + 2 * LOCKS]]
    turns = [[locks(tab, *pair) for tab in tabs] for pair in np.reshape(barriers, (-1, 2)).tolist()]
    now, before = np.median(turns, axis=0)
    names = product(("at rest", "soon after another"), ("new figures", "the finished map"))
    for (when, what), ms, old in zip(names, now, before, strict=True):
        report(f"{when}, to {what}", f"{ms:,.0f} ms against {old:,.0f}, {ms / old:.2f}×")
