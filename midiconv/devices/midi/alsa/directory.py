"""The sequencer's ports and connections, kept up to date by a thread.

Listing them waits for the kernel's workers. After an unplug PortAudio's real-time thread spins,
which on one core starves those workers until the main loop demotes it. So the main loop must never
be the one that waits. The thread has its own client, because a client's calls share a lock.
"""

import os
import select
import threading
import time
from collections import deque
from dataclasses import dataclass

from midiconv.devices.midi.alsa.client import Address, Client, Port


@dataclass(frozen=True)
class Listing:
    began_at: float
    ports: list[Port]
    subscribers: list[Address]


class Directory:
    """`listing` is replaced whole, so any thread may read it."""

    def __init__(self, sender: Address | None = None) -> None:
        self.arrivals: deque[Address] = deque()  # subscribers to `sender`, for the owner to take
        self._sender = sender
        self._client = Client("port watcher")
        try:
            self._news = self._client.hear_announcements()
        except OSError:
            self._client.close()
            raise
        self.listing = self._list()
        self._closed, self._closer = os.pipe()
        threading.Thread(target=self._follow, name="ALSA ports", daemon=True).start()

    def close(self) -> None:
        """It does not wait for the thread, which may be waiting for the kernel."""
        os.close(self._closer)

    def _follow(self) -> None:
        poller = select.poll()
        for descriptor in (self._news, self._closed):
            poller.register(descriptor, select.POLLIN)
        try:
            while self._closed not in dict(poller.poll()):
                # One that left and came back under the same number shows only here.
                joined = {to for by, to in self._client.new_connections() if by == self._sender}
                known, self.listing = self.listing.subscribers, self._list()
                self.arrivals.extend(
                    each for each in self.listing.subscribers if each in joined or each not in known
                )
        finally:
            self._client.close()
            os.close(self._closed)

    def _list(self) -> Listing:
        began_at, client = time.monotonic(), self._client
        ports = list(client.ports())
        return Listing(began_at, ports, client.subscribers(self._sender) if self._sender else [])
