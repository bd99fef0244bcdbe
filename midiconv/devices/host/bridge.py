"""The worker's audio thread: a block from the plug-in's shell, and the answer to it."""

import socket
import struct
from collections import deque
from collections.abc import Callable, Iterable
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from midiconv.devices.audio_source import BlockHandler
from midiconv.devices.host import packets
from midiconv.devices.host.packets import ANSWER, EVENT, REQUEST, RESET, Event
from midiconv.devices.host.schedule import Schedule
from midiconv.devices.host.virtual_port import VirtualPort

# A host may stop its blocks for as long as it likes. The main loop's actions must still run.
IDLE_S = 0.02
PAUSE_S = 0.2
_NO_AUDIO = np.zeros((0, 1), np.float32)


class Bridge:
    """It outlasts every backend, source and engine, as the shell's socket does."""

    def __init__(self, channel: socket.socket, port: VirtualPort) -> None:
        self.port = port
        self.sample_rate = 0  # until the first block
        self.looks_ahead = False
        self.late_blocks = 0
        self.is_paused = True  # the host sends no blocks: it has stopped, or bypasses the plug-in
        self.refused = False  # the shell shows that some settings are
        self.position = 0  # of the audio in hand, in frames since the last reset
        self.handler: BlockHandler | None = None
        self.inbox: deque[bytes] = deque(maxlen=packets.MAX_EVENTS)  # the host's MIDI that is due
        # Called with each request's flags and controls, and with each message on its sample.
        self.before_block: Callable[[int, bytes], None] = lambda _flags, _controls: None
        self.take_message: Callable[[bytes], None] = self.inbox.append
        self._channel = channel
        self._schedule = Schedule()
        self._sound = np.zeros(packets.MAX_FRAMES, np.float32)
        self._sounded = 0  # frames of this block
        self._frames = 0

    def serve(self) -> None:
        """Answer every block, until the shell has gone."""
        packet, idle_s = bytearray(packets.MAX_PACKET), 0.0
        words = np.frombuffer(packet, np.float32).reshape(-1, 1)
        timeout = struct.pack("ll", 0, int(IDLE_S * 1e6))
        self._channel.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, timeout)
        while True:
            try:
                if not self._channel.recv_into(packet):
                    return
                idle_s, self.is_paused = 0.0, False
                self._channel.send(self._answer(packet, words))
            except BlockingIOError:
                idle_s += IDLE_S
                self.run_actions()
                if idle_s > PAUSE_S + self._frames / max(self.sample_rate, 1):
                    self.is_paused = True
                    self.port.end_notes()
            except ConnectionError:
                return

    def send_at(self, message: bytes, frame: int) -> None:
        """The relay names the last frame that was heard, and the message follows it."""
        self._schedule.add((self.position + frame + 1, message))

    def play(self, mono: NDArray[np.float32]) -> None:
        self._sound[self._sounded : self._sounded + len(mono)] = mono
        self._sounded += len(mono)

    def run_actions(self) -> None:
        if handler := self.handler:
            handler(_NO_AUDIO, False)

    def start_afresh(self, greeting: Iterable[bytes]) -> None:
        """The shell has ended its notes, and wants none of those that wait here."""
        self._schedule = Schedule(self.sample_rate, self.looks_ahead, greeting)
        self.port.end_notes()

    def _answer(self, packet: bytearray, words: NDArray[np.float32]) -> bytes:
        end, frames, count, flags, self.sample_rate, self.late_blocks, controls = (
            REQUEST.unpack_from(packet)
        )
        if flags & RESET:
            self.position = 0
        self.before_block(flags, controls)
        first = (REQUEST.size + count * EVENT.size) // packets.SAMPLE_BYTES
        block, start = words[first : first + frames], self.position
        self._frames, self._sounded = frames, 0
        if count:
            block = self._obey(packets.events_in(packet, count), block)
        self._hear(block)
        events = self._schedule.take(start, self.position)
        if events:
            self.port.send_all(events)
        has_sound = self._sounded == frames
        head = ANSWER.pack(
            end, len(events), has_sound * packets.SOUND | self.refused * packets.REFUSED
        )
        if events:
            head += b"".join(starmap(EVENT.pack, events))
        return head + self._sound[:frames].tobytes() if has_sound else head

    def _obey(self, events: Iterable[Event], block: NDArray[np.float32]) -> NDArray[np.float32]:
        """Hear the block up to each of the host's messages. Gives the rest of it."""
        done = 0
        for frame, message in events:
            self._hear(block[done:frame])
            done = max(done, frame)
            self.take_message(message)
        return block[done:]

    def _hear(self, block: NDArray[np.float32]) -> None:
        if handler := self.handler:
            handler(block, False)
        self.position += len(block)
