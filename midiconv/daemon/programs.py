"""Which preset each program change chooses."""

from typing import Any

from midiconv.config.schema import Config

_PROGRAMS = 128


def programs(config: Config) -> tuple[str, ...]:
    """Preset names, from program 0."""
    return config.control.programs or tuple(config.presets)[:_PROGRAMS]


def listing(config: Config) -> dict[str, Any]:
    """The preset in force, and every preset's program numbers."""
    order = programs(config)
    numbers = {name: [n for n, each in enumerate(order) if each == name] for name in config.presets}
    return {"preset": config.preset, "programs": numbers}
