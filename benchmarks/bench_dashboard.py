"""How long a slider step holds the page's main thread, and how soon --help answers."""

import json
import subprocess
import sys
import time
from itertools import pairwise

import numpy as np
from measuring import heading, report, synthetic_river, timed
from playwright.sync_api import sync_playwright

from river_explorer.engine import solve

# isort: split
from browsing import THE_MAP, Tab, launch, serving

SHOWN = f"document.getElementById('figure-value')?.textContent && {THE_MAP}.loaded()"
DRAG = """async (positions) => {
  const slider = document.getElementById('slider'), box = document.getElementById('amount');
  for (const position of positions) {
    const before = box.value;
    slider.value = position;
    slider.dispatchEvent(new Event('input'));
    while (box.value === before) await new Promise((done) => setTimeout(done, 4));
    await new Promise(requestAnimationFrame);
    console.timeStamp('step');
  }
}"""
REDRAW_TRACES = """async () => {
  const { lines, sites } = (await import('/assets/map/map.js')).drawn;
  const [lon, lat] = [[], []];
  for (let at = 4 * sites.coarse; at < lines.length; at += 4) {
    lon.push((lines[at] + sites.origin[0]) * 180 / Math.PI);
    lat.push(Math.atan(Math.sinh(lines[at + 1] + sites.origin[1])) * 180 / Math.PI);
    if (lines[at + 3] < 0) lon.push(null), lat.push(null);
  }
  const graph = document.querySelector('#map .js-plotly-plot');
  const trace = {type: 'scattermap', mode: 'lines', lon, lat};
  const started = performance.now();
  await Plotly.react(graph, [trace], graph.layout);
  return performance.now() - started;
}"""


def longest_task_per_step(browser, tab, script, argument):
    """In ms of the main thread's own processor time, from Chromium's trace."""
    browser.start_tracing(page=tab.page, categories=["toplevel", "devtools.timeline"])
    tab.page.evaluate(script, argument)
    events = json.loads(browser.stop_tracing())["traceEvents"]
    marks = [event for event in events if event["name"] == "TimeStamp"]
    thread = (marks[0]["pid"], marks[0]["tid"])
    tasks = [
        e
        for e in events
        if (e["pid"], e["tid"]) == thread and e["name"].endswith("RunTask") and "tdur" in e
    ]
    times = sorted(mark["ts"] for mark in marks)
    return [
        max(
            task["tdur"] for task in tasks if task["ts"] + task["dur"] > start and task["ts"] < stop
        )
        / 1e3
        for start, stop in pairwise(times)
    ]


def slider_steps(browser, barriers):
    frontier = solve(synthetic_river(barriers))
    heading(f"{barriers:,} barriers on {barriers * 18_550 // 8_162:,} lines, drawn in software")
    started = time.perf_counter()
    with serving(frontier) as address, browser.new_context() as context:
        page = context.new_page()
        page.goto(address)
        page.wait_for_function(SHOWN, polling=50)
        report("from the solve to the map and figures", f"{time.perf_counter() - started:.1f} s")
        page.close()
        tab = Tab(context, address)
        locks(tab)
        sizes = []
        tab.page.on(
            "response", lambda reply: sizes.append(int(reply.headers.get("content-length", 0)))
        )
        seen = len(tab.requests)
        tab.page.evaluate(
            "document.getElementById('slider').dispatchEvent(new Event('pointerdown'))"
        )
        steps = longest_task_per_step(browser, tab, DRAG, list(range(30, 301, 4)))
        report(
            "longest task in a step: median, 95th percentile, most",
            ", ".join(f"{ms:.1f}" for ms in np.percentile(steps, [50, 95, 100])) + " ms",
        )
        report("requests per step", f"{(len(tab.requests) - seen) / (len(steps) + 1):.2f}")
        report("largest reply (the table, when the hand pauses)", f"{max(sizes) / 1e3:.0f} kB")
        report("geometry requests", sum("drawing" in url for url in tab.requests[seen:]))
        if barriers > 10_000:
            return
        redraw = tab.page.evaluate(REDRAW_TRACES)
        report(
            "redrawing the lines as a Plotly trace",
            f"{redraw:.0f} ms, {redraw / np.median(steps):.0f}×",
        )


LOCK = """async (barrier) => {
  const { commands } = await import('/assets/state/commands.js');
  const listed = document.getElementById('in-force'), started = performance.now();
  commands.lockOut({ barrier });
  await new Promise((done) => new MutationObserver(done).observe(listed, {childList: true}));
  return performance.now() - started;
}"""


def locks(tab):
    """Until the answer is in the page. A timer would sometimes count drawing it, in software."""
    for budget in ("0.5%", "10%"):
        tab.type_budget(budget)
        times = []
        for row in tab.table_rows()[3:8]:
            times.append(tab.page.evaluate(LOCK, row["id"]))
            tab.settle()
        figures = f"{np.median(times):.0f}, {max(times):.0f} ms"
        report(f"a lock to its answer, {budget} budget: median, slowest", figures)


def help_time():
    heading("--help")
    bare, ours = (
        timed(subprocess.run, [sys.executable, *words], capture_output=True, repeats=9)[0]
        for words in (["-c", ""], ["-m", "river_explorer.cli", "--help"])
    )
    report("time, and ÷ Python's own start", f"{ours:.2f} s, {ours / bare:.1f}×")


with sync_playwright() as playwright:
    chromium = launch(playwright)
    help_time()
    slider_steps(chromium, 8_162)
    slider_steps(chromium, 88_000)
