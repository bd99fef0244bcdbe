"""What every request passes first: the checks of Host, Origin and token."""

import asyncio
import contextlib
import secrets
from http import HTTPStatus

from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from midiconv.panel.address import names_this_machine
from midiconv.panel.replies import refusal

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    # The page's address holds the token.
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, listening: str) -> None:
        self._app = app
        self._token = token.encode()
        self._listening = listening

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        app = self._refusal(HTTPConnection(scope)) or self._app
        with contextlib.suppress(ClientDisconnect, asyncio.CancelledError):  # either end has left
            await app(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "")
        if not names_this_machine(host, self._listening):
            return refusal(
                HTTPStatus.FORBIDDEN,
                "The panel does not answer to that name: use the machine's IP address, its host "
                "name, or that name with .local.",
            )
        own = (f"http://{host.lower()}", f"https://{host.lower()}")
        if any(origin.lower() not in own for origin in request.headers.getlist("origin")):
            return refusal(HTTPStatus.FORBIDDEN, "Pages of other sites may not use the panel.")
        if f"{request.scope['path']}/".startswith("/api/") and not self._has_token(request):
            return refusal(
                HTTPStatus.UNAUTHORIZED,
                "The token is missing or wrong: open the address that `midiconv panel` printed.",
                {"WWW-Authenticate": "Bearer"},
            )
        return None

    def _has_token(self, request: HTTPConnection) -> bool:
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            given = request.query_params.get("token", "")
        return secrets.compare_digest(given.strip().encode(errors="replace"), self._token)
