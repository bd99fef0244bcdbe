"""The MIDI input for pedals and program changes, through RtMidi."""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from midiconv.config.schema import ControlConfig
from midiconv.devices.midi.listing import lasting_name, rtmidi_names
from midiconv.devices.midi.output import (
    BOARD_CLIENT,
    INPUT_CLIENT,
    api_of,
    choose_port,
    is_own_port,
    rtmidi_module,
)
from midiconv.devices.quiet import quiet_libraries
from midiconv.errors import MidiconvError, Unavailable

if TYPE_CHECKING:
    from midiconv.devices.midi.alsa.directory import Directory

# Seconds of a busy cable, for while the main loop is opening a device.
MAX_QUEUED = 8192


class MidiInput:
    """A ControlInput: a virtual port where the system has them, and a link to a pedal board.

    It is polled. A Python callback would make RtMidi's thread wait for the interpreter's lock.
    """

    def __init__(self, config: ControlConfig, system: str, owner: str) -> None:
        self._config = config
        self._system = system
        self._owner = owner
        self._directory: Directory | None = None
        self._tried = False
        self._virtual: Any = None
        self._board: Any = None  # a client of its own, because RtMidi gives each only one port
        self._board_name = ""

    def receive(self) -> bytes | None:
        for client in (self._virtual, self._board):
            if client is not None and (received := client.get_message()):
                return bytes(received[0])
        return None

    def senders(self) -> set[str]:
        """RtMidi cannot tell which ports are connected, so these are all that could be."""
        return {lasting_name(name, self._system) for name in self._names() if name}

    def tend(self, close_audio: Callable[[], None]) -> None:
        try:
            if not self._tried:
                self._tried = True
                self._virtual = self._new_client(INPUT_CLIENT, close_audio)
                self._directory = _alsa_directory() if self._system == "ALSA" else None
                with quiet_libraries(), contextlib.suppress(NotImplementedError):  # Windows
                    self._virtual.open_virtual_port(self._config.port)
            if self._config.connect and self._virtual is not None:
                self._tend_board(close_audio)
        except (rtmidi_module().RtMidiError, OSError) as error:
            raise MidiconvError(
                f"Cannot open the MIDI input ({error}): close any program that holds it."
            ) from error

    def close(self) -> None:
        """As for MidiOutput.close, no audio callback may be running."""
        clients, self._virtual, self._board = (self._virtual, self._board), None, None
        for client in clients:
            _delete(client)
        directory, self._directory = self._directory, None
        if directory:
            directory.close()

    def _tend_board(self, close_audio: Callable[[], None]) -> None:
        names = self._names()
        if self._board_name:
            renumbered = self._system == "Windows MIDI" and (
                lasting_name(self._board_name, self._system) in self.senders()
            )
            if self._board_name in names or renumbered:
                return
            gone, self._board_name = self._board_name, ""
            raise Unavailable(f'The MIDI port "{gone}" has gone.')
        name = names[choose_port(self._config.connect, names, self._system)]
        board = self._new_client(BOARD_CLIENT, close_audio)
        old, self._board = self._board, board
        _delete(old)
        if name in (names := rtmidi_names(board)):  # closing the audio took time
            with quiet_libraries():
                board.open_port(names.index(name), self._config.port)
            self._board_name = name

    def _new_client(self, suffix: str, close_audio: Callable[[], None]) -> Any:
        if self._system == "JACK":
            close_audio()  # see MidiOutput.close
        with quiet_libraries():
            return rtmidi_module().MidiIn(api_of(self._system), self._owner + suffix, MAX_QUEUED)

    def _names(self) -> list[str]:
        """With midiconv's own ports blanked."""
        if self._virtual is None:
            return []
        if self._directory:
            names = [port.name for port in self._directory.listing.ports if port.sends]
        else:
            names = rtmidi_names(self._virtual)
        return ["" if not name or is_own_port(name, self._owner) else name for name in names]


def _alsa_directory() -> "Directory":
    from midiconv.devices.midi.alsa.directory import Directory

    return Directory()


def _delete(client: Any) -> None:
    if client is not None:
        with quiet_libraries(), contextlib.suppress(rtmidi_module().RtMidiError):
            client.delete()
