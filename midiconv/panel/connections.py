"""Limits on connections. Left alone, uvicorn keeps a silent or a stalled one for ever."""

import asyncio
import socket
import time

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 128
# For a request to arrive, or for a browser that has stopped reading to go on.
PATIENCE_S = 30.0
# What waits for a stalled browser, in the kernel and again here. It is stale when it arrives.
SEND_BUFFER_BYTES = 32_768


class Connection(H11Protocol):
    _stalled: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        connection = transport.get_extra_info("socket")
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        transport.set_write_buffer_limits(SEND_BUFFER_BYTES)
        self._await_request()
        others = [each for each in self.connections if isinstance(each, Connection)]
        still_open = [each for each in others if not each.transport.is_closing()]
        if len(still_open) > MAX_CONNECTIONS:
            # The one that has been silent longest goes, so silent ones cannot lock a player out.
            silent = (each for each in still_open if each._is_silent())
            min(silent, key=lambda each: each._silent_since).transport.abort()

    def on_response_complete(self) -> None:
        self._silence.cancel()
        self._await_request()
        super().on_response_complete()  # type: ignore[no-untyped-call,unused-ignore]

    def pause_writing(self) -> None:
        super().pause_writing()
        self._stalled = self.loop.call_later(PATIENCE_S, self.transport.abort)

    def resume_writing(self) -> None:
        super().resume_writing()
        if self._stalled:
            self._stalled.cancel()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._silence.cancel()
        if self._stalled:
            self._stalled.cancel()

    def shutdown(self) -> None:
        """At once: a stream of events never ends by itself, and the daemon may be busy."""
        self.transport.abort()
        for task in self.tasks:
            self.loop.call_soon(task.cancel)

    def _await_request(self) -> None:
        self._silent_since = time.monotonic()
        self._silence = self.loop.call_later(PATIENCE_S, self._drop_if_silent)

    def _is_silent(self) -> bool:
        """Whether it has no whole request that is being answered."""
        return self.cycle is None or self.cycle.response_complete or self.cycle.more_body

    def _drop_if_silent(self) -> None:
        if self._is_silent():
            self.transport.abort()
