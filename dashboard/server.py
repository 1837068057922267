"""Serving the app with Waitress."""

import contextlib
import errno
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

from waitress import create_server

from ..engine import InputError
from ..engine.io.limits import MOST_UPLOAD_BYTES
from .app import create_app
from .open_study import OpenStudy

_PORTS_TRIED = 100


def run_server(load: Callable[[], OpenStudy], host: str, port: int, *, open_browser: bool) -> None:
    server, address = make_server(load, host, port)
    print(f"River Explorer is running at {address}  (Ctrl+C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        server.run()


def make_server(load: Callable[[], OpenStudy], host: str, port: int) -> tuple[Any, str]:
    """A server that is listening but not yet running, and its address."""
    listener = _listen(host, port)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        create_app(load).server,
        sockets=[listener],
        threads=8,
        max_request_body_size=MOST_UPLOAD_BYTES + 1,
    )
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    return server, f"http://{shown}:{listener.getsockname()[1]}/"


def _listen(host: str, first_port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in range(first_port, min(first_port + _PORTS_TRIED, 2**16)):
        try:
            return socket.create_server((host, port), family=family)
        except OSError as fault:
            if fault.errno != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {host}:{port}: {fault.strerror}.") from None
            if port == first_port:
                print(f"Port {port} is taken; using the next free one.", file=sys.stderr)
    raise InputError(f"The ports from {first_port} on are all taken. Choose another with --port.")
