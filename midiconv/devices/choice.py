"""Opening the backend that the settings choose."""

from midiconv.config.schema import Config
from midiconv.devices.backend import Backend


def open_backend(config: Config) -> Backend:
    control = config.control if config.control.enabled else None
    if config.audio.backend == "jack":
        from midiconv.devices.jack.backend import JackBackend

        return JackBackend(config.midi, control)
    from midiconv.devices.portaudio.backend import PortAudioBackend

    return PortAudioBackend(config.midi, control)


def port_settings(config: Config) -> tuple[object, ...]:
    """The settings that a backend is opened with."""
    midi, control = config.midi, config.control
    listening = control.enabled and (control.port, control.connect)
    return config.audio.backend, midi.api, midi.port, midi.connect, listening
