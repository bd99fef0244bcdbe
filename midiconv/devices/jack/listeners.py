"""Noticing who connects to the JACK backend's MIDI port."""

from collections import deque
from collections.abc import Callable
from typing import Any

from midiconv.devices.audience import Newcomer


class JackListeners:
    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._everyone = Newcomer(send, is_private=False)  # a JACK port has one buffer for all
        self._arrivals: deque[str] = deque()

    def follow(self, client: Any, port: Any) -> None:
        """Before the client is activated."""
        own_name = port.name

        def note(one: Any, other: Any, connected: bool) -> None:
            if connected and own_name in (names := {one.name, other.name}):
                self._arrivals.extend(names - {own_name})

        self._arrivals.clear()
        client.set_port_connect_callback(note)

    def take_newcomers(self, greeted: str) -> list[Newcomer]:
        """`greeted` is the port that midiconv itself connects to."""
        arrived = {self._arrivals.popleft() for _ in range(len(self._arrivals))}
        return [self._everyone] if arrived - {greeted} else []
