"""Putting the panels together."""

import sys
from collections.abc import Callable
from functools import partial

from dash import ClientsideFunction, Dash, Input, dcc, html

from ..engine.runtime.workers import LOW_PRIORITY, Worker
from . import whatif
from .ahead.views import Ahead
from .components import aria, command, show_fault
from .importing import panel as import_panel
from .metrics import panel as metrics
from .panels import card, curve, export, map_frame, sharing, side, table
from .projects.routes import routes as project_routes
from .report import corrections, rereading
from .report import panel as report
from .review import panel as review
from .server.access import Access
from .server.collecting import collect_seldom
from .server.jobs import Jobs
from .server.open_study import OpenStudy
from .server.request_bodies import check_callbacks
from .server.routes import routes
from .server.workspace import Workspace
from .starting import ASSETS, page_for

# The page's scripts write these, and read "message". "scope-view" leaves out the amount, so what
# depends on it is not redrawn when only the budget moves. A panel is told the study when it opens.
_STORES = (
    *("view", "scope-view", "selected", "why-asked", "ranking-asked", "message"),
    *(f"{panel}-study" for panel in ("shown", "review", "report", "correct", "whatif", "share")),
)


def create_app(
    load: Callable[[], OpenStudy], access: Access | None = None, *, has_workers: bool = False
) -> Dash:
    """With workers, long work goes to other processes, and some is done before it is asked for."""
    # A request takes Python's lock many times, and would wait 5 ms for a busy thread each time.
    sys.setswitchinterval(0.0002)
    collect_seldom()
    app = Dash(
        __name__,
        title="River Explorer",
        update_title="",
        assets_folder=str(ASSETS),
        include_assets_files=False,  # The start of the page names them.
        prevent_initial_callbacks=True,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        on_error=show_fault,
    )
    app.index_string = page_for(app.server)
    jobs = Jobs(Worker(LOW_PRIORITY) if has_workers else None)
    on_open = Ahead(jobs).take_up if has_workers else None
    app.server.extensions["river_explorer"] = Workspace(load, on_open, access, jobs)
    app.server.wsgi_app = partial(jobs.with_the_worker, app.server.wsgi_app)
    (access or Access()).guard(app.server)
    check_callbacks(app)
    app.server.register_blueprint(routes)
    app.server.register_blueprint(project_routes)
    results = html.Div([curve.layout(), table.layout(), metrics.layout()], className="results")
    drawer = html.Aside(
        [
            command("×", "drawer", css="close", title="Close", panel=""),
            review.layout(),
            report.layout(),
            corrections.layout(),
            whatif.layout(),
            sharing.layout(),
        ],
        className="drawer",
        tabIndex="-1",
        **aria(label="What-ifs, the review and the import report"),
    )
    app.layout = html.Div(
        [
            side.layout(),
            html.Main(
                [drawer, map_frame.layout(corrections.hint_layout(), rereading.layout()), results]
            ),
            import_panel.layout(),
            *(dcc.Store(id=name) for name in _STORES),
        ],
        className="app",
    )
    for part in (
        side,
        export,
        sharing,
        curve,
        table,
        metrics,
        card,
        import_panel,
        review,
        report,
        corrections,
        rereading,
        whatif,
    ):
        part.register(app)
    app.clientside_callback(ClientsideFunction("river", "run"), Input("message", "data"))
    return app
