"""Pieces of page that several panels use. Dash renders every string as text, never as HTML."""

import errno
import os
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any

import pandas as pd
from dash import dcc, html, set_props
from dash.development.base_component import Component

from ..engine import InputError
from ..engine.presentation.remedies import for_page
from ..engine.presentation.views import SiteLinks
from ..engine.runtime.workers import WorkerEndedError

Children = Any


def command(
    label: Children, name: str, *, css: str = "", pressed: bool | None = None, **data: Any
) -> html.Button:
    """A button that runs a command of assets/state/commands.js, with `data` as its arguments."""
    props: dict[str, Any] = {
        key: data.pop(key) for key in ("id", "disabled", "title") if key in data
    }
    if "title" in props and len(str(label)) < 3:
        props["aria-label"] = props["title"]
    if pressed is not None:
        props["aria-pressed"] = str(pressed).lower()
    props |= {f"data-{key}": str(value) for key, value in {"do": name, **data}.items()}
    return html.Button(label, className=css, type="button", **props)


def tell_page(name: str, **arguments: Any) -> None:
    """From a callback, run one of the page's commands."""
    set_props("message", {"data": {"command": name, "at": time.time(), **arguments}})


def file_button(label: str, store: str) -> html.Div:
    """Sends one file, and puts its upload's token and its name in the store."""
    return html.Div([command(label, "pickFile", store=store), dcc.Store(id=store)])


def editable(label: str, value: str, barrier_id: str, action: str, field: str) -> html.Label:
    """A number that assets/panels/what_ifs.js turns into an edit when it changes."""
    data: dict[str, Any] = {"data-barrier": barrier_id, "data-action": action, "data-field": field}
    box = dcc.Input(value=value, autoComplete="off", debounce=True)
    return html.Label([html.Span(label, className="unseen"), box], **data)


def barrier_links(ids: Sequence[str], most: int = 8) -> list[Children]:
    parts = [part for key in ids[:most] for part in (barrier_link(key), " · ")][:-1]
    return parts + [f" and {len(ids) - most:,} more"] * (len(ids) > most)


def share_bars(table: pd.DataFrame, most: int = 15) -> html.Div:
    rows = [
        (
            barrier_link(key, name),
            html.Progress(value=str(share), max="1"),
            html.Span(f"{share:.0%}"),
        )
        for key, name, share in table[["id", "name", "share"]].head(most).to_numpy()
    ]
    return html.Div([cell for row in rows for cell in row], className="bars")


def barrier_link(barrier_id: str, name: str = "") -> html.Button:
    return command(name or barrier_id, "visit", css="link", barrier=barrier_id)


def facts(rows: Iterable[tuple[str, Children]]) -> html.Dl:
    pairs = [(html.Dt(label), html.Dd(value)) for label, value in rows]
    return html.Dl([part for pair in pairs for part in pair], className="facts")


def page_words(fault: InputError) -> str:
    """A missing file is named without its folder, which is no business of a visitor's."""
    words = "\n".join(map(for_page, fault.statements))
    return re.sub(r"(?<=There is no file ).*[/\\]", "", words)


def disk_fault(fault: OSError, what: str = "A file could not be read or written") -> InputError:
    """Why the server's disk refused, without the paths that the system's own words hold."""
    lacks_temporary_folder = fault.errno == errno.ENOENT and fault.filename is None
    code = errno.ENOSPC if lacks_temporary_folder else fault.errno or errno.EIO
    remedy = " Free some space there, then try again." * (code in (errno.ENOSPC, errno.EDQUOT))
    return InputError(
        f"{what} on the computer that runs River Explorer: {os.strerror(code)}.{remedy}"
    )


def problem(fault: InputError | str) -> html.Div:
    words = fault if isinstance(fault, str) else page_words(fault)
    return html.Div(words, className="problem", role="alert")


def explained(render: Callable[..., Children]) -> Callable[..., Children]:
    """For a callback with one output of children: show bad input's message in their place."""

    @wraps(render)
    def guarded(*arguments: Any) -> Children:
        try:
            return render(*arguments)
        except InputError as fault:
            return problem(fault)

    return guarded


def as_input_error(fault: Exception) -> InputError | None:
    """What a visitor is told of a fault that is no bug of ours."""
    if isinstance(fault, OSError) and fault.errno:
        return disk_fault(fault)
    if isinstance(fault, WorkerEndedError):
        return InputError(f"{fault} Try again.")
    return fault if isinstance(fault, InputError) else None


def show_fault(fault: Exception) -> None:
    """For bad input that a callback has no place of its own to explain. A bug is still raised."""
    if (known := as_input_error(fault)) is None:
        raise fault
    tell_page("notice", text=page_words(known))


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def form(store: str, children: Children, *, live: bool = False, **props: Any) -> html.Form:
    """A form whose values assets/panels/forms.js puts in a store when it is submitted or, if
    `live`, when a field changes. The submit button's value arrives as "pressed"."""
    data: dict[str, Any] = {"data-store": store, "data-live": str(live).lower()}
    return html.Form(children, **data, **props)


def submit(label: str, value: str = "go", css: str = "") -> html.Button:
    return html.Button(label, type="submit", name="pressed", value=value, className=css)


def text_field(label: str, name: str, value: object = "", hint: str = "") -> html.Label:
    box = dcc.Input(
        name=name, value=str(value), placeholder=hint, autoComplete="off", debounce=True
    )
    return html.Label([html.Span(label), box], className="field")


def condition_field() -> html.Label:
    """For a condition that the lists beside it cannot put together."""
    return text_field("Or write a condition", "condition", hint="owner=State or huc12=0109*")


class Choices(Component):
    """A list to choose from, with each value's text. assets/before_dash.js draws it."""

    _namespace, _type = "river_components", "Choices"

    def __init__(self, options: Mapping[str, str], chosen: str | None = None, **props: str) -> None:
        self._prop_names = ["options", "chosen", "name", "key"]
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(options=list(options.items()), chosen=chosen, **props)


def choice_field(label: str, name: str, options: Mapping[str, str], value: str = "") -> html.Label:
    # The key makes React build the list afresh, since a browser keeps its own choice otherwise.
    box = Choices(options, value, name=name, key=f"{name}={value}")
    return html.Label([html.Span(label), box], className="field")


def site_links(links: SiteLinks) -> html.Ul:
    """A list of sites that can be clicked, each with its remark."""
    items = [html.Li([barrier_link(key, name), remark]) for key, name, remark in links.shown]
    return html.Ul(items + [html.Li(f"and {links.more:,} more")] * (links.more > 0))
