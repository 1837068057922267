"""Who may use the server: which host names it answers to, and its token, and what it keeps."""

import hashlib
import hmac
import ipaddress
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

from flask import Flask, Response, redirect, render_template, request
from werkzeug.wrappers import Response as AnyResponse

from ...engine.core.errors import InputError

_SHORTEST_TOKEN = 16
_COOKIE = "river_explorer_access"
_MOST_BYTES_BUT_FOR_UPLOADS = 32 * 1024**2
MAKING_A_TOKEN = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe())"'


def is_loopback(host: str) -> bool:
    address = _as_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _as_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


@dataclass(frozen=True)
class Access:
    """Without a token, only this machine may ask."""

    token: str = ""
    hosts: tuple[str, ...] = ()
    """The names that visitors type, besides localhost and plain addresses."""
    keeps_projects: bool = False
    is_hosted: bool = False
    """Under another web server, whose visitors may all seem to come from this machine."""

    def __post_init__(self) -> None:
        if self.token and len(self.token) < _SHORTEST_TOKEN:
            raise InputError(
                f"A token needs {_SHORTEST_TOKEN} characters or more. {MAKING_A_TOKEN}"
            )
        if not self.token and not all(map(is_loopback, self.hosts)):
            raise InputError(
                "Serving other machines needs an access token: $RIVER_EXPLORER_TOKEN or --token. "
                + MAKING_A_TOKEN
            )

    @property
    def is_shared(self) -> bool:
        return self.is_hosted or bool(self.token)

    def keeping_projects(self, asked: bool | None) -> "Access":
        """Unless the host says, they are kept on one's own machine, and not on a shared server."""
        return replace(self, keeps_projects=not self.is_shared if asked is None else asked)

    def guard(self, server: Flask) -> None:
        # Ahead of Dash's own hooks, which would otherwise work for a stranger.
        server.before_request_funcs.setdefault(None, []).insert(0, self._refusal)
        server.after_request(_with_headers)

    def _refusal(self) -> AnyResponse | None:
        if not self._is_own_host():
            return _plain(
                403, "This server does not answer to that name. Allow it with --allow-host."
            )
        origin = request.headers.get("Origin")
        if origin is not None and origin.partition("://")[2].lower() != request.host.lower():
            return _plain(403, "Pages from other sites may not use this server.")
        is_upload = request.method == "PUT"
        if not is_upload and (request.content_length or 0) > _MOST_BYTES_BUT_FOR_UPLOADS:
            return _plain(413, "This request is too large.")
        if request.path.startswith("/assets/") and ".py" in request.path.lower():
            # The assets are a package, and its bytecode holds the path that it is installed at.
            return _plain(404, "There is no such file.")
        if self.token:
            return self._challenge()
        if request.remote_addr and not is_loopback(request.remote_addr):
            return _plain(403, "Serving other machines needs an access token.")
        return None

    def _is_own_host(self) -> bool:
        """Another site can point its own name at this server, but never a plain address."""
        try:
            name = urlsplit(f"//{request.host}").hostname or ""
        except ValueError:
            return False
        is_listed = name in (host.lower() for host in self.hosts)
        return is_loopback(name) or is_listed or bool(self.token and _as_address(name))

    def _challenge(self) -> AnyResponse | None:
        ticket = hmac.new(self.token.encode(), b"cookie", hashlib.sha256).hexdigest()
        offered = request.values.get("token") if request.path == "/" else None
        if offered is not None and _same(offered.strip(), self.token):
            reply = redirect(request.script_root + "/", 303)
            reply.set_cookie(
                _COOKIE, ticket, httponly=True, samesite="Lax", secure=request.is_secure
            )
            return reply
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if _same(request.cookies.get(_COOKIE, ""), ticket) or _same(bearer, self.token):
            return None
        page = render_template("sign_in.html", was_wrong=offered is not None)
        return Response(page, 401, {"WWW-Authenticate": "Bearer"})


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _plain(status: int, text: str) -> Response:
    return Response(text, status, mimetype="text/plain")


def _with_headers(reply: Response) -> Response:
    reply.headers["X-Frame-Options"] = "DENY"
    reply.headers["X-Content-Type-Options"] = "nosniff"
    return reply
