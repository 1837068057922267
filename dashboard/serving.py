"""Serving the app with Waitress."""

import errno
import gc
import logging
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

from flask import Flask
from waitress import create_server

from ..engine.core.errors import InputError
from ..engine.io.formats.limits import MOST_UPLOAD_BYTES
from .server.access import Access, is_loopback
from .starting import Starting

_PORTS_TRIED = 100
_PORT_IS_TAKEN = (errno.EADDRINUSE, 10048, 10013)
"""Windows has numbers of its own, the second for the ports that it reserves."""
_MOST_CONNECTIONS = 400


def access_for(host: str, token: str, allowed: Sequence[str]) -> Access:
    """Beyond loopback, the machine's own name is allowed too, and that takes a token."""
    own = [] if is_loopback(host) else [host, socket.gethostname()]
    return Access(token, (*allowed, *own))


def run_server(
    make_app: Callable[[], Flask], host: str, port: int, access: Access, *, open_browser: bool
) -> None:
    """It listens before the app is made, so that the browser starts meanwhile."""
    server, address = make_server(starting := Starting(access), host, port)
    print(f"River Explorer is running at {address}  (Ctrl+C stops it)", flush=True)
    if open_browser:
        link = f"{address}?token={quote(access.token)}" if access.token else address
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    # On Ctrl-C, Waitress would wait for the solves in its threads.
    threading.Thread(target=server.run, daemon=True).start()
    gc.disable()  # Importing makes a million objects, and no garbage.
    starting.app.set_result(make_app())
    gc.enable()
    while True:
        time.sleep(3600)


def make_server(app: Any, host: str, port: int) -> tuple[Any, str]:
    """A server that is listening but not yet running, and its address."""
    listener = _listen(host, port)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        app,
        sockets=[listener],
        # A thread for every request, so that those who wait for a solve hold up nobody.
        threads=_MOST_CONNECTIONS,
        connection_limit=_MOST_CONNECTIONS,
        max_request_body_size=MOST_UPLOAD_BYTES + 1,
        recv_bytes=2**20,  # An upload arrives in fewer steps, each of which holds up the others.
        # Replies are in memory already. Passed through a full disk, they would be cut short.
        outbuf_overflow=sys.maxsize,
    )
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return server, f"http://{shown}:{listener.getsockname()[1]}/"


def _listen(host: str, first_port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in range(first_port, min(first_port + _PORTS_TRIED, 2**16)):
        try:
            return socket.create_server((host, port), family=family)
        except OSError as fault:
            if getattr(fault, "winerror", fault.errno) not in _PORT_IS_TAKEN:
                raise InputError(f"Cannot listen on {host}:{port}: {fault.strerror}.") from None
            if port == first_port:
                print(f"Port {port} is taken; using the next free one.", file=sys.stderr)
    raise InputError(f"The ports from {first_port} on are all taken. Choose another with --port.")
