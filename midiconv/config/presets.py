"""The built-in presets, and choosing among all presets."""

from collections.abc import Collection
from difflib import get_close_matches
from typing import TYPE_CHECKING

from midiconv.errors import ConfigError

if TYPE_CHECKING:
    from midiconv.config.schema import Config

BUILT_IN: dict[str, dict[str, object]] = {
    "piano": {"midi.mode": "chromatic", "midi.legato": False, "midi.mpe": False},
    "lead": {
        "midi.mode": "bend",
        "midi.legato": True,
        "midi.mpe": False,
        "midi.bend_range": 12,
        "midi.dead_zone_cents": 10,
    },
    "mpe": {
        "midi.mode": "glide",
        "midi.mpe": True,
        "midi.bend_range": 48,
        "controllers.envelope": "pressure",
        "controllers.brightness": 74,
    },
    "notation": {
        "midi.mode": "chromatic",
        "midi.legato": False,
        "midi.mpe": False,
        "midi.velocity_fixed": 80,
        "tracking.response": "careful",
    },
}


def choose_preset(config: "Config", name: str) -> "Config":
    """The same file and flags under another preset, which can be switched again."""
    chosen = config.presets.get(name.strip().lower())
    if chosen is None:
        raise ConfigError(no_such_preset(name, config.presets))
    return chosen.model_copy(update={"presets": config.presets})


def no_such_preset(name: str, names: Collection[str]) -> str:
    nearest = get_close_matches(name.strip().lower(), names, n=1)
    guess = f' Did you mean "{nearest[0]}"?' if nearest else ""
    return f'There is no preset "{name}".{guess} Presets: {", ".join(names)}.'
