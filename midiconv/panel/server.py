"""Serving the panel until it is told to stop."""

import socket
from collections.abc import Callable

import uvicorn

from midiconv.panel.connections import Connection
from midiconv.panel.guard import Guard
from midiconv.panel.routes import make_app
from midiconv.process import on_stop_signal

MAX_HEADER_BYTES = 16_384
SHUTDOWN_S = 1


def serve(
    listener: socket.socket, host: str, token: str, socket_setting: str, ready: Callable[[], None]
) -> None:
    """`host` is the name that `listener` was asked for, and `socket_setting` the daemon's."""
    config = uvicorn.Config(
        Guard(make_app(socket_setting), token, host),
        http=Connection,
        loop="asyncio",
        ws="none",
        lifespan="off",
        access_log=False,  # an address may hold the token
        log_level="error",
        proxy_headers=False,
        server_header=False,
        h11_max_incomplete_event_size=MAX_HEADER_BYTES,
        timeout_graceful_shutdown=SHUTDOWN_S,
    )
    server = uvicorn.Server(config)

    def stop() -> None:
        server.should_exit = True

    # For the time before uvicorn takes the signals, and after, when it raises them again. A
    # KeyboardInterrupt could be lost in an import, or leave asyncio half made.
    on_stop_signal(stop)
    ready()
    server.run([listener])
