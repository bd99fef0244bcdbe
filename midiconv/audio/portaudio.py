"""Live input through PortAudio."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from midiconv.audio.devices import choose_input, list_inputs, sounddevice
from midiconv.audio.source import AUTO_CHANNELS, BlockHandler
from midiconv.config.schema import AudioConfig
from midiconv.errors import MidiconvError, Unavailable
from midiconv.quiet import quiet_libraries

_SERVER_BLOCK_SIZE = 0
_INVALID_SAMPLE_RATE = -9997


class PortAudioSource:
    """An AudioSource for a sound card, or for a JACK client's outputs."""

    def __init__(self, config: AudioConfig) -> None:
        device = self._device = choose_input(config.device, list_inputs())
        self.on_jack = device.system == "JACK"
        self.name = f'"{device.name}" ({device.system})'
        self.sample_rate = (not self.on_jack and config.sample_rate) or device.sample_rate
        self.channels = min(config.inputs_needed or AUTO_CHANNELS, device.channels)
        self.dropouts = 0
        self._block_size = _SERVER_BLOCK_SIZE if self.on_jack else config.block_size
        self._stream: Any = None

    @property
    def stall_means(self) -> Literal["reopen", "exit"]:
        return "exit" if self.on_jack else "reopen"

    def start(self, handler: BlockHandler) -> None:
        def callback(block: NDArray[np.float32], frames: int, _time: Any, status: Any) -> None:
            self._block_size = frames
            overflowed = status.input_overflow
            self.dropouts += overflowed
            # JACK reports every program's late cycles, most of which cost this one no audio.
            handler(block, overflowed and not self.on_jack)

        portaudio = sounddevice()
        try:
            with quiet_libraries():
                self._stream = portaudio.InputStream(
                    device=self._device.index,
                    samplerate=self.sample_rate,
                    channels=self.channels,
                    dtype="float32",
                    blocksize=self._block_size,
                    # Unless it is given a number, PortAudio buffers for many blocks.
                    latency=self._block_size / self.sample_rate,
                    callback=callback,
                )
                self._stream.start()
        except portaudio.PortAudioError as error:
            raise self._refusal(error) from error

    def trouble(self) -> None:
        """PortAudio never says."""

    def buffering(self) -> str:
        block_ms = 1e3 * self._block_size / self.sample_rate
        blocks = f"blocks of {self._block_size} frames ({block_ms:.1f} ms)"
        if self.on_jack:  # the stream's own figure is meaningless there
            return f"{blocks}, set by the JACK server"
        return f"{blocks}, input latency {1e3 * self._stream.latency:.1f} ms"

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            with quiet_libraries():
                stream.close(ignore_errors=True)

    def _refusal(self, error: Exception) -> MidiconvError:
        if _INVALID_SAMPLE_RATE in error.args:
            return MidiconvError(
                f"{self.name} cannot run at {self.sample_rate} Hz: set audio.sample_rate to a "
                f"rate that it has, such as {self._device.sample_rate}."
            )
        return Unavailable(
            f"Cannot open {self.name} ({error.args[0]}): close any program that is using it, "
            "or raise audio.block_size."
        )
