"""Keeping the monitor's output open. Nothing that happens to it stops the MIDI."""

import time

from midiconv.daemon import realtime
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.daemon.log import Log
from midiconv.devices.audio_output import AudioOutput
from midiconv.devices.audio_source import AudioSource
from midiconv.devices.backend import Backend
from midiconv.errors import MidiconvError

# Enough for a faded block to pass through a device's buffers.
DRAIN_S = 0.03


class OutputWatch:
    """An output is open only while the input is, since it plays that input's blocks."""

    def __init__(self, relay: Relay, log: Log) -> None:
        self.device: str | None = None  # as in `monitor.device`; None when no output is wanted
        self.output: AudioOutput | None = None
        self._relay = relay
        self._log = log
        self._warned = False
        self._promoted = 0
        self._next_try = 0.0

    @property
    def is_missing(self) -> bool:
        return self.device is not None and self.output is None

    def want(self, device: str | None) -> None:
        if device != self.device:
            self.close()
            self.device, self._warned = device, False

    def tick(self, backend: Backend, source: AudioSource | None) -> None:
        if self.output:
            if trouble := self.output.trouble():
                self.close()
                self._next_try = time.monotonic() + backend.retry_s
                self._warn(trouble, backend)
            elif self._promoted != self.output.thread_id:
                self._promoted = self.output.thread_id
                realtime.promote(self._promoted)  # a refusal is the input's to report
        elif self.device is not None and source and time.monotonic() >= self._next_try:
            self._open(backend, self.device, source)

    def fade_out(self) -> None:
        """Bring the sound down without a click, ahead of a change that would cut it off."""
        if self.output and self._relay.engine.monitor:
            self._relay.submit(self._relay.sound.fade_out)
            self._relay.settle()
            time.sleep(DRAIN_S)

    def close(self) -> None:
        output, self.output = self.output, None
        self._relay.sound.play = None
        self._next_try = 0.0
        if self._promoted:
            realtime.demote(self._promoted)  # after an unplug it spins
            self._promoted = 0
        if output:
            output.close()

    def _open(self, backend: Backend, device: str, source: AudioSource) -> None:
        try:
            self.output = backend.open_output(device, source)
        except MidiconvError as error:
            self._next_try = time.monotonic() + backend.retry_s
            self._warn(str(error), backend)
            return
        self._relay.sound.connect(self.output.play)
        if self._warned:
            self._warned = False
            self._log.say(f"Monitor: {self.output.name}.")

    def _warn(self, trouble: str, backend: Backend) -> None:
        if not self._warned:
            self._warned = True
            again = "; a reload looks for it again" if backend.output_opens_with_input else ""
            self._log.warn(f"{trouble} MIDI carries on without the monitor{again}.")
