"""Playing the tracked riff to the MIDI port, and on the monitor's output."""

import contextlib
import time
from collections.abc import Callable, Iterator

from midiconv.config.schema import Config, MidiConfig
from midiconv.demo.performance import Performance, synth_sound
from midiconv.devices.midi.output import MidiOutput
from midiconv.devices.portaudio.playback import monitor_output, playing
from midiconv.errors import MidiconvError
from midiconv.midi.protocol import STATUS_MASK

Say = Callable[[str], None]
Accompaniment = Callable[[], contextlib.AbstractContextManager[None]]

# Synths that connect to every new port by themselves need a moment to do it.
CONNECT_WAIT_S = 0.5


def play(performance: Performance, config: Config, say: Say) -> None:
    """What is missing is said, and is an error only if it is the port in `midi.connect`."""
    accompaniment = _monitor(config, say) if config.monitor.enabled else contextlib.nullcontext
    try:
        _send(performance, config.midi, accompaniment, say)
    except MidiconvError as error:
        if config.midi.connect:
            raise
        say(f"{'No MIDI was sent' if config.monitor.enabled else 'Not played live'}. {error}")
        with accompaniment():
            pass


def _monitor(config: Config, say: Say) -> Accompaniment:
    """The riff in the monitor's voice, ready to start. With no output, that is said instead."""
    try:
        device = monitor_output(config)
        sound = synth_sound(config, device.sample_rate)
    except MidiconvError as error:
        say(str(error))
        return contextlib.nullcontext

    @contextlib.contextmanager
    def accompany() -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(playing(sound, device))
                say(f"Monitor: {device.label}")
            except MidiconvError as error:
                say(str(error))
            yield

    return accompany


def _send(
    performance: Performance, config: MidiConfig, accompaniment: Accompaniment, say: Say
) -> None:
    with contextlib.closing(MidiOutput(config)) as output:
        say(f"Playing: {output.open()}")
        try:
            time.sleep(CONNECT_WAIT_S)
            with accompaniment():  # inside the port's life: see MidiOutput.close
                start = time.monotonic()
                for seconds, message in performance:
                    time.sleep(max(0.0, start + seconds - time.monotonic()))
                    output.send(message)
        finally:  # zones and MPE play on more channels than closing would silence
            output.silence(sorted({message[0] & ~STATUS_MASK for _, message in performance}))
