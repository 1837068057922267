"""A section's panels side by side, drawn by Plotly and saved as SVG by Chromium."""

import re
from itertools import cycle
from urllib.parse import unquote

import numpy as np
from plotly.offline import get_plotlyjs
from plotly.subplots import make_subplots

from .page import GREEDY, MILP, OURS, PRIMAL_DUAL

WIDTH, ROW_HEIGHT, MOST_COLUMNS = 860, 290, 3
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555"
COLOURS = {OURS: BLUE, "RDP": BLUE, GREEDY: ORANGE, PRIMAL_DUAL: GREEN, "Coarse RDPB": GREEN}
COLOURS |= {"M-Greedy": GREEN, "Random": PURPLE}
REFERENCES = (MILP, "SAA+MILP", "DP+", "Proven limit")
"""Drawn dashed and hollow, since other lines often lie just under them."""


def plot_of(panels):
    columns = len(panels) if len(panels) <= MOST_COLUMNS else (len(panels) + 1) // 2
    rows = -(-len(panels) // columns)
    plot = make_subplots(
        rows,
        columns,
        subplot_titles=[panel.title for panel in panels],
        horizontal_spacing=0.1,
        vertical_spacing=0.2,
    )
    colours, spare = {}, cycle((BLUE, GREEN, PURPLE, ORANGE))
    for at, panel in enumerate(panels):
        place = {"row": 1 + at // columns, "col": 1 + at % columns}
        for name, line in panel.lines.items():
            is_new, is_reference, line = name not in colours, name in REFERENCES, line.dropna()
            if is_new:
                colours[name] = GREY if is_reference else COLOURS.get(name) or next(spare)
            plot.add_scatter(
                x=line.index.tolist(),
                y=line.tolist(),
                name=name,
                showlegend=is_new,
                mode="lines+markers",
                line={"color": colours[name], "width": 1, "dash": "dash"}
                if is_reference
                else {"color": colours[name], "width": 3.5 if name == OURS else 2},
                marker={"size": 11, "symbol": "circle-open"}
                if is_reference
                else {"size": 8 if name == OURS else 5},
                **place,
            )
        plot.update_xaxes(_axis(panel.x, panel.lines.index, "x" in panel.log), **place)
        plot.update_yaxes(_axis(panel.y, panel.lines, "y" in panel.log), **place)
    return plot.update_annotations(font_size=13, yshift=4).update_layout(
        template="simple_white",
        width=WIDTH,
        height=30 + ROW_HEIGHT * rows,
        font={"family": "Arial, Helvetica, sans-serif", "size": 12},
        margin={"l": 60, "r": 20, "t": 65, "b": 50},
        legend={"orientation": "h", "x": 0.5, "xanchor": "center"}
        | {"y": 0.99, "yref": "container", "yanchor": "top"},
        showlegend=True,
    )


def _axis(title, numbers, is_log):
    axis = {"title": {"text": title, "standoff": 6}, "showgrid": True, "gridcolor": "#eeeeee"}
    if not is_log:
        return axis
    is_wide = np.nanmax(numbers) > 300 * np.nanmin(numbers)
    ticks = np.outer(10.0 ** np.arange(-5, 7), [1] if is_wide else [1, 3]).ravel()
    return axis | {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:,g}" for tick in ticks]}


def drawn(plots):
    """Each plot as the text of an SVG file."""
    from browsing import launch
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.add_script_tag(content=get_plotlyjs())
        draw = """async ([json, width, height]) =>
            Plotly.toImage(JSON.parse(json), {format: "svg", width, height})"""
        urls = [page.evaluate(draw, [p.to_json(), WIDTH, p.layout.height]) for p in plots]
    return [_without_random_ids(unquote(url.partition(",")[2])) for url in urls]


def _without_random_ids(svg):
    """Plotly's ids are random, and would make an unchanged plot look changed."""
    for random in re.findall(r'id="defs-(\w+)"|class="trace scatter trace(\w+)"', svg):
        svg = svg.replace("".join(random), "")
    return svg + "\n"
