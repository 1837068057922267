"""A progress bar with Cancel. A panel starts a job by putting its key in the store "NAME-job"."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, ctx, dcc, html, no_update

from ..components import Children
from ..server.workspace import workspace

_HELD_SECONDS = 0.6
"""A reply waits this long for the job's end. Each costs the page work, which would slow the job."""


def layout(name: str) -> html.Div:
    bar = [
        html.Span(id=f"{name}-stage"),
        html.Progress(id=f"{name}-progress", max="1"),
        html.Button("Cancel", id=f"{name}-cancel", type="button"),
    ]
    return html.Div(
        [
            html.Div(bar, id=f"{name}-running", className="running", hidden=True, role="status"),
            html.Div(id=f"{name}-result"),
            dcc.Store(id=f"{name}-job"),
            dcc.Interval(id=f"{name}-clock", interval=250, max_intervals=0),
        ]
    )


def register(app: Dash, name: str, show: Callable[[Any], Children]) -> None:
    """`show` renders what the job returned, or the InputError that stopped it."""

    @app.callback(
        Output(f"{name}-result", "children"),
        Output(f"{name}-running", "hidden"),
        Output(f"{name}-clock", "max_intervals"),
        Output(f"{name}-stage", "children"),
        Output(f"{name}-progress", "value"),
        Input(f"{name}-job", "data"),
        Input(f"{name}-clock", "n_intervals"),
        Input(f"{name}-cancel", "n_clicks"),
    )
    def follow(key: str | None, ticks: object, _clicks: int) -> tuple[Any, ...]:
        job = workspace().jobs.find(key)
        if job and f"{name}-cancel" in ctx.triggered_prop_ids.values():
            job.stop.set()
        elif job and f"{name}-clock" in ctx.triggered_prop_ids.values():
            job.wait(_HELD_SECONDS)
        if job is None or job.stop.is_set:
            return html.P("Cancelled.", className="quiet") if job else None, True, 0, "", "0"
        if job.is_done:
            return show(job.result), True, 0, no_update, no_update
        # One tick for each reply. Dash drops a reply that a later tick has overtaken, so on a
        # busy machine a clock that ran freely would never be stopped.
        return (
            None,
            False,
            (ticks if isinstance(ticks, int) else 0) + 1,
            f"{job.stage}…",
            str(job.share),
        )
