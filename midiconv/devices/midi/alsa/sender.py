"""An output port on which a subscriber that stops reading harms only itself.

Each message is written once, to all subscribers, so that the kernel stamps it for those that ask.
The kernel goes on past one whose queue is full, and empties that queue when its owner next reads.
"""

import time
from functools import partial

from midiconv.devices.audience import Newcomer
from midiconv.devices.midi.alsa.client import SUBSCRIBERS, Address, Client
from midiconv.devices.midi.alsa.directory import Directory

_PORT = 0  # a client's first


class AlsaSender:
    """A Sender. Making one raises OSError if there is no sequencer."""

    errors: tuple[type[Exception], ...] = (OSError,)

    def __init__(self, client_name: str) -> None:
        self._client = Client(client_name)
        try:
            self._directory = Directory((self._client.id, _PORT))
        except OSError:
            self._client.close()
            raise
        self._has_port = False
        self._destination: Address | None = None
        self._connected_at = 0.0
        self._invited: Address | None = None  # whoever connects it also greets it
        self._stalled: set[Address] = set()
        self._waking: set[Address] = set()

    def names(self) -> list[str]:
        return [port.name for port in self._directory.listing.ports if port.takes]

    def open_virtual(self, port_name: str) -> None:
        if not self._has_port:
            self._client.add_output(port_name)
            self._has_port = True

    def connect(self, destination: str, port_name: str) -> None:
        self.open_virtual(port_name)
        listing = self._directory.listing
        address = next((port.address for port in listing.ports if port.name == destination), None)
        if address is None:
            raise OSError(f'"{destination}" has gone')
        if address not in listing.subscribers:  # or a patch bay was quicker
            self._invited = address
            self._client.connect(_PORT, address)
            self._connected_at = time.monotonic()
        self._destination = address

    def is_connected(self) -> bool:
        listing = self._directory.listing
        return self._destination in listing.subscribers or listing.began_at < self._connected_at

    def send(self, message: bytes) -> None:
        if not self._client.send(_PORT, SUBSCRIBERS, message):
            self._find_the_stalled()

    def stalled(self) -> list[str]:
        names = {port.address: port.name for port in self._directory.listing.ports}
        return [names.get(each, f"{each[0]}:{each[1]}") for each in sorted(self._stalled.copy())]

    def take_newcomers(self) -> list[Newcomer]:
        """One that wakes is given at the next call, when it has finished emptying its queue."""
        arrivals, woken = self._directory.arrivals, self._waking
        arrived = {arrivals.popleft() for _ in range(len(arrivals))}
        if self._invited in arrived:
            arrived.discard(self._invited)
            self._invited = None
        present = set(self._directory.listing.subscribers)
        stalled = self._stalled.copy()  # the audio thread may add to it
        self._stalled.difference_update(stalled - present)
        self._waking = set()
        for each in stalled & present:
            if self._client.send(_PORT, each, None):
                self._stalled.discard(each)
                self._waking.add(each)
        return [
            Newcomer(partial(self._send_to, each), is_private=True, lost_messages=each in woken)
            for each in (arrived | woken) & present
        ]

    def close(self) -> None:
        self._directory.close()
        self._client.close()

    def _send_to(self, subscriber: Address, message: bytes) -> None:
        if not self._client.send(_PORT, subscriber, message):
            self._stalled.add(subscriber)

    def _find_the_stalled(self) -> None:
        subscribers = self._directory.listing.subscribers
        for each in subscribers:
            if each not in self._stalled and not self._client.send(_PORT, each, None):
                self._stalled.add(each)
        if not self._stalled:  # it has woken already, so it could be any
            self._stalled.update(subscribers)
