"""Play a synth from a guitar or bass. The names listed here are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from midiconv.errors import ConfigError, MidiconvError

if TYPE_CHECKING:
    from midiconv.api.blocks import Converter
    from midiconv.api.files import Conversion, convert_file
    from midiconv.config.loading import load_config
    from midiconv.config.schema import Config

__version__ = "0.1.0"
__all__ = [
    "Config",
    "ConfigError",
    "Conversion",
    "Converter",
    "MidiconvError",
    "convert_file",
    "load_config",
]

# Imported on first use, so that `midiconv --help` answers at once.
_MODULES = {
    "Config": "midiconv.config.schema",
    "Conversion": "midiconv.api.files",
    "Converter": "midiconv.api.blocks",
    "convert_file": "midiconv.api.files",
    "load_config": "midiconv.config.loading",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'midiconv' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
