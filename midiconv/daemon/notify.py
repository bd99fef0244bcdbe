"""Telling systemd how the daemon is doing, as in sd_notify(3). Without systemd, nothing is sent."""

import contextlib
import os
import socket
import threading
import time
from collections.abc import Iterator

FEED_EVERY_S = 1.0
EXTEND_EVERY_S = 5.0
# The compiler can keep the thread that asks for more time waiting for a long while.
EXTENSION_S = 90


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        watchdog_us = os.environ.get("WATCHDOG_USEC", "")
        timeout_s = int(watchdog_us) / 1e6 if watchdog_us.isdecimal() else float("inf")
        self._feed_every_s = min(FEED_EVERY_S, timeout_s / 4)
        self._next_feed = 0.0
        self._status = ""

    def ready(self) -> None:
        self._send("READY=1")

    def reloading(self) -> None:
        self._send(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self._send(f"STATUS={' '.join(text.splitlines())}")

    def feed_watchdog(self) -> None:
        if (now := time.monotonic()) >= self._next_feed:
            self._next_feed = now + self._feed_every_s
            self._send("WATCHDOG=1")

    @contextlib.contextmanager
    def taking_long(self, status: str) -> Iterator[None]:
        """Keep putting off the start's timeout and the watchdog while the body runs."""
        done = threading.Event()
        more_time = f"EXTEND_TIMEOUT_USEC={EXTENSION_S * 1_000_000}"

        def extend() -> None:
            while not done.wait(EXTEND_EVERY_S):
                self._send(more_time)
                self._send("WATCHDOG=1")

        self.status(status)
        self._send(more_time)
        threading.Thread(target=extend, name="notifier", daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def _send(self, message: str) -> None:
        if self._address:
            with (
                contextlib.suppress(OSError),
                socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as s,
            ):
                s.setblocking(False)
                s.sendto(message.encode(errors="replace"), self._address)
