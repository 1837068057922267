"""Serving the start of the page while Python still loads the engine and Dash.

Each takes about two seconds, and so do Plotly and the map in the browser. They run side by side.
This module must import neither.
"""

import mimetypes
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, render_template, request, send_file

from .. import assets
from .server.access import Access

ASSETS = Path(assets.__file__).parent
_PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"
"""Where Dash serves it."""
_NOT_MODULES = ("offline/", "before_dash.js")
_PAGE_END = """{%app_entry%}{%config%}{%scripts%}
<script src="/assets/before_dash.js"></script>
{%renderer%}
<script type="module" src="/assets/main.js"></script>
</body>
</html>"""

mimetypes.add_type("text/javascript", ".js")  # Windows can map it to text/plain.


def page_for(server: Flask) -> str:
    """With the places that Dash fills in."""
    styles, scripts = (
        sorted(path.relative_to(ASSETS).as_posix() for path in ASSETS.rglob(pattern))
        for pattern in ("*.css", "*.js")
    )
    modules = [name for name in scripts if not name.startswith(_NOT_MODULES)]
    with server.app_context():
        start = render_template("page_start.html", plotly=_PLOTLY, styles=styles, modules=modules)
    return start.lstrip() + _PAGE_END


class Starting:
    """A WSGI application that stands in for `app` until that is set. Other requests wait for it."""

    def __init__(self, access: Access) -> None:
        self.app: Future[Flask] = Future()
        self._early = early = Flask(__name__, static_folder=ASSETS, static_url_path="/assets")
        access.guard(early)
        early.add_url_rule("/", "page", lambda: Response(self._page(dict(request.environ))))
        early.add_url_rule(_PLOTLY, "plotly", _plotly)
        self._start = page_for(early).removesuffix(_PAGE_END)

    def __call__(self, environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        is_early = path in ("/", _PLOTLY) or path.startswith("/assets/")
        is_early &= environ["REQUEST_METHOD"] == "GET"
        app = self._early if is_early and not self.app.done() else self.app.result()
        return app(environ, respond)

    def _page(self, environ: dict[str, Any]) -> Iterator[str]:
        yield self._start
        whole = Response.from_app(self.app.result(), environ).get_data(as_text=True)
        yield whole.removeprefix(self._start)


def _plotly() -> Response:
    spec: Any = find_spec("plotly")
    return send_file(Path(spec.origin).with_name("package_data") / "plotly.min.js")
