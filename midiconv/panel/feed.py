"""One poller of the daemon for all browsers, as server-sent events. With none it rests."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator, Iterator

from midiconv.daemon.control import Message
from midiconv.errors import MidiconvError
from midiconv.panel.link import Link, Overloaded
from midiconv.panel.tuning import Tuning

MAX_LISTENERS = 16
# The daemon answers at its tick, which sets the pace. This only rules out a busy loop.
MIN_POLL_S = 0.02
OFFLINE_EVERY_S = 1.0
BUSY = "midiconv is busy, perhaps compiling or opening a device."


class Listener:
    """Holds only the newest event of each kind, so a slow browser skips and nothing piles up."""

    def __init__(self) -> None:
        self._unsent: dict[str, bytes] = {}
        self._has_news = asyncio.Event()

    def offer(self, kind: str, event: bytes) -> None:
        self._unsent.pop(kind, None)  # to keep the order of events
        self._unsent[kind] = event
        self._has_news.set()

    async def events(self) -> AsyncIterator[bytes]:
        while True:
            await self._has_news.wait()
            self._has_news.clear()
            unsent, self._unsent = self._unsent, {}
            yield b"".join(unsent.values())


class Feed:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._listeners: set[Listener] = set()
        self._poller: asyncio.Task[None] | None = None
        self._fetcher: asyncio.Task[None] | None = None
        self._forget()

    @contextlib.contextmanager
    def listening(self) -> Iterator[Listener]:
        if len(self._listeners) >= MAX_LISTENERS:
            raise Overloaded(f"The panel is open in {MAX_LISTENERS} browsers already: close one.")
        listener = Listener()
        if self._settings:
            listener.offer("settings", _event("settings", self._settings))
        self._listeners.add(listener)
        if not self._poller or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        try:
            yield listener
        finally:
            self._listeners.remove(listener)

    def _forget(self) -> None:
        if self._fetcher:
            self._fetcher.cancel()
        self._settings: Message = {}
        self._tuning = Tuning()
        self._uptime_s = 0.0

    async def _poll(self) -> None:
        while self._listeners:
            began, period = time.monotonic(), MIN_POLL_S
            try:
                await self._pass_on_status()
            except MidiconvError as error:
                self._forget()
                self._publish("offline", {"error": str(error)})
                period = OFFLINE_EVERY_S
            await asyncio.sleep(began + period - time.monotonic())
        self._forget()

    async def _pass_on_status(self) -> None:
        now = time.monotonic()
        wants_tuner = self._tuning.is_due(now)
        asking = asyncio.create_task(self._link.ask("status", tuner=wants_tuner, wait=False))
        while not (await asyncio.wait([asking], timeout=OFFLINE_EVERY_S))[0]:
            self._publish("offline", {"error": BUSY})
            self._settings = {}
        status = asking.result()
        if status["uptime_s"] < self._uptime_s:  # another daemon, which counts revisions anew
            self._forget()
        self._uptime_s = status["uptime_s"]
        if wants_tuner:
            self._tuning.take(status["tuner"], now)
        is_stale = self._settings.get("revision", -1) < status.get("revision", 0)
        if is_stale and (not self._fetcher or self._fetcher.done()):
            # Beside the polling, or a moving slider would halve the frame rate.
            self._fetcher = asyncio.create_task(self._pass_on_settings())
        self._publish("status", status | self._tuning.facts)

    async def _pass_on_settings(self) -> None:
        with contextlib.suppress(MidiconvError):  # the poller reports it, and tries again
            self._settings = await self._link.ask("settings")
            self._publish("settings", self._settings)

    def _publish(self, kind: str, content: Message) -> None:
        event = _event(kind, content)
        for listener in self._listeners:
            listener.offer(kind, event)


def _event(kind: str, content: Message) -> bytes:
    return f"event: {kind}\ndata: {json.dumps(content)}\n\n".encode()
