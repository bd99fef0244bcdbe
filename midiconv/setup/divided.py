"""Calibrating a divided pickup: a trim for each string, then one gate and one velocity range."""

import statistics
from collections.abc import Sequence

from midiconv.config.schema import MAX_TRIM_DB, Config
from midiconv.errors import MidiconvError
from midiconv.notes import note_name
from midiconv.setup.calibration import Measured, Takes, measure, played_channel, settings_for

# A neighbour's bleed into a hotter coil stays well below this.
MISWIRED_DB = 6.0


def string_names(config: Config) -> list[str]:
    tuning = config.tracking.tuning[: config.audio.strings]
    return [f"String {number} ({note_name(key)})" for number, key in enumerate(tuning, 1)]


def measure_strings(takes: Sequence[Takes], config: Config) -> list[Measured]:
    """From the takes of each string, highest first. Raises MidiconvError if one is miswired."""
    channels = config.audio.channel
    assert isinstance(channels, tuple)
    strings = []
    for index, (name, own) in enumerate(zip(string_names(config), takes, strict=True)):
        strings.append(measure(own, config, channels[index], index))
        loudest = played_channel(own)
        if loudest != channels[index] and loudest in channels:
            other = measure(own, config, loudest, index)
            if other.hard_db and other.peak_db > strings[-1].peak_db + MISWIRED_DB:
                raise MidiconvError(
                    f"{name} sounds on input {loudest}, but audio.channel has it on "
                    f"{channels[index]}. List the inputs from the highest string to the lowest."
                )
    return strings


def settings_for_strings(strings: Sequence[Measured], config: Config) -> dict[str, object]:
    """The settings to save. Raises MidiconvError if a string cannot be trusted."""
    for name, measured in zip(string_names(config), strings, strict=True):
        try:
            settings_for(measured)
        except MidiconvError as error:
            raise MidiconvError(f"{name}: {error}") from error
    levels = [
        (statistics.median(each.soft_db) + statistics.median(each.hard_db)) / 2 for each in strings
    ]
    usual = statistics.median(levels)
    trims = [round(min(max(usual - level, -MAX_TRIM_DB), MAX_TRIM_DB), 1) for level in levels]
    trimmed = list(zip(strings, trims, strict=True))
    evened = strings[0]._replace(
        noise_db=max(each.noise_db + trim for each, trim in trimmed),
        soft_db=[level + trim for each, trim in trimmed for level in each.soft_db],
        hard_db=[level + trim for each, trim in trimmed for level in each.hard_db],
        peak_db=max(each.peak_db + trim for each, trim in trimmed),
    )
    channels = [each.channel for each in strings]
    return {**settings_for(evened), "audio.channel": channels, "tracking.trim_db": trims}
