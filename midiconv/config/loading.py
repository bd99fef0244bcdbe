"""Finding the configuration file and loading it."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

import platformdirs

from midiconv.config.layers import Layer, make_layer, resolve
from midiconv.config.reading import read_toml
from midiconv.config.schema import Config

FILE_NAME = "midiconv.toml"


def load_config(
    path: str | os.PathLike[str] | None = None, overrides: Mapping[str, object] | None = None
) -> Config:
    """The defaults, then the TOML file at `path` if one is given, then `overrides`.

    Overrides go by dotted key: `{"instrument": "bass", "midi.channel": 2}`.
    Raises ConfigError, naming every wrong key and value.
    """
    from_file = [] if path is None else [file_layer(Path(path))]
    return resolve([*from_file, make_layer("overrides", overrides or {})]).config


def file_layer(path: Path) -> Layer:
    return make_layer(str(path), read_toml(path), is_file=True)


def user_file() -> Path:
    return platformdirs.user_config_path("midiconv", appauthor=False) / FILE_NAME


def system_file() -> Path:
    if sys.platform == "linux":
        return Path("/etc/midiconv") / FILE_NAME
    return platformdirs.site_config_path("midiconv", appauthor=False) / FILE_NAME


def find_file() -> Path | None:
    """The user's file, else the system's, else None."""
    return next((path for path in (user_file(), system_file()) if os.path.lexists(path)), None)
