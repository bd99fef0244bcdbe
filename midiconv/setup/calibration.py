"""From silence, soft plucks and hard plucks to a channel, a gate and a velocity range."""

import dataclasses
import statistics
from typing import NamedTuple

import numpy as np

from midiconv.analysis.hum import Hum, find_hum
from midiconv.analysis.levels import Audio, clipped_samples, noise_floor_db, peak_db
from midiconv.config.schema import Config
from midiconv.config.strings import tracker_settings
from midiconv.errors import MidiconvError
from midiconv.tracking.choice import make_tracker
from midiconv.tracking.events import START
from midiconv.tracking.settings import TrackerSettings

MIN_PLUCKS = 3
# The peaks of steady noise stray a few decibels above its floor; playing goes far beyond that.
PLAYED_ABOVE_NOISE_DB = 12.0
# Between these levels above the noise, plucks show in the peak but the tracker misses some.
HEARD_ABOVE_NOISE_DB = 6.0
CLEAR_OF_NOISE_DB = 18.0
# A note must not hang on the noise, and the noise must not start one.
CLOSE_ABOVE_NOISE_DB = 3.0
OPEN_ABOVE_NOISE_DB = 9.0
# Hammer-ons and ghost notes are well below a soft pluck, and must still open the gate.
OPEN_BELOW_SOFT_DB = 24.0
LEAST_OPEN_BELOW_SOFT_DB = 6.0
HYSTERESIS_DB = 12.0
# Over a narrower range, the unevenness between strings would swing the velocity end to end.
MIN_RANGE_DB = 6.0
LOWEST_GATE_DB = -96.0


class Takes(NamedTuple):
    """Each is shaped (frames, channels)."""

    silence: Audio
    soft: Audio
    hard: Audio
    sample_rate: int


class Measured(NamedTuple):
    channel: int  # from 1
    noise_db: float
    hum: Hum | None
    soft_db: list[float]  # the level of each pluck, as the tracker gives it for velocity
    hard_db: list[float]
    soft_peak_db: float
    peak_db: float
    clipped: int


def measure(takes: Takes, config: Config, channel: int | None = None, string: int = 0) -> Measured:
    """Measure `channel`, or else the loudest one on which something was played.

    Of a divided pickup, `string` gives the range of notes.
    """
    channel = channel or played_channel(takes)
    silence, soft, hard = (take[:, channel - 1] for take in takes[:3])
    played = np.concatenate([soft, hard])
    noise_db = noise_floor_db(silence, takes.sample_rate)
    settings = _listening(config, string, noise_db)
    soft_db, hard_db = _pluck_levels([silence, soft, hard], takes.sample_rate, settings)[1:]
    return Measured(
        channel=channel,
        noise_db=noise_db,
        hum=find_hum(silence, takes.sample_rate),
        soft_db=soft_db,
        hard_db=hard_db,
        soft_peak_db=peak_db(soft),
        peak_db=peak_db(played),
        clipped=clipped_samples(played),
    )


def settings_for(measured: Measured) -> dict[str, object]:
    """The settings to save. Raises MidiconvError if what was heard cannot be trusted."""
    _require_plucks(measured)
    noise = measured.noise_db
    soft, hard = statistics.median(measured.soft_db), statistics.median(measured.hard_db)
    if hard - soft < MIN_RANGE_DB:
        remedy = "Turn the gain down" if measured.clipped else "Switch off any compressor"
        raise MidiconvError(
            f"The hard plucks ({hard:.0f} dB) must be {MIN_RANGE_DB:g} dB louder than the soft "
            f"ones ({soft:.0f} dB). {remedy}, and play with more contrast."
        )
    gate_open = max(noise + OPEN_ABOVE_NOISE_DB, soft - OPEN_BELOW_SOFT_DB, LOWEST_GATE_DB)
    if soft - gate_open < LEAST_OPEN_BELOW_SOFT_DB:
        raise _too_near_the_noise(soft, noise)
    gate_close = max(noise + CLOSE_ABOVE_NOISE_DB, gate_open - HYSTERESIS_DB)
    return {
        "audio.channel": measured.channel,
        "tracking.gate_open_db": round(gate_open, 1),
        "tracking.gate_close_db": round(gate_close, 1),
        "midi.velocity_soft_db": round(soft, 1),
        "midi.velocity_hard_db": round(min(hard, 0.0), 1),
    }


def _require_plucks(measured: Measured) -> None:
    if measured.peak_db < measured.noise_db + PLAYED_ABOVE_NOISE_DB:
        raise MidiconvError(
            "Nothing was louder than the silence. Check the cable, the instrument's volume, "
            "--device and --channel, and mute the strings until you are asked to play."
        )
    drowned = HEARD_ABOVE_NOISE_DB < measured.soft_peak_db - measured.noise_db < CLEAR_OF_NOISE_DB
    if drowned and len(measured.soft_db) < MIN_PLUCKS:
        raise _too_near_the_noise(measured.soft_peak_db, measured.noise_db)
    for kind, levels in (("soft", measured.soft_db), ("hard", measured.hard_db)):
        if len(levels) < MIN_PLUCKS:
            raise MidiconvError(
                f"Too few {kind} plucks were heard: {len(levels)} of the {MIN_PLUCKS} needed. "
                "Play single notes within the range of --instrument, or allow more --seconds."
            )


def _too_near_the_noise(soft_db: float, noise_db: float) -> MidiconvError:
    return MidiconvError(
        f"The soft plucks ({soft_db:.0f} dB) are too near the noise ({noise_db:.0f} dB) for a gate "
        "to part them. Turn the instrument's volume up, and keep it muted for the silence."
    )


def played_channel(takes: Takes) -> int:
    """The loudest that rose above its own noise, from 1."""

    def rank(index: int) -> tuple[bool, int]:
        peak = max(peak_db(takes.soft[:, index]), peak_db(takes.hard[:, index]))
        noise = noise_floor_db(takes.silence[:, index], takes.sample_rate)
        return peak > noise + PLAYED_ABOVE_NOISE_DB, round(peak)

    return 1 + max(range(takes.silence.shape[1]), key=rank)


def _listening(config: Config, string: int, noise_db: float) -> TrackerSettings:
    """Gated by the noise and not by the old settings."""
    usual = tracker_settings(config)
    return dataclasses.replace(
        usual,
        detector="bacf",
        chords=False,
        strings=(dataclasses.replace(usual.strings[string], channel=0, trim_db=0.0),),
        gate_open_db=max(noise_db + OPEN_ABOVE_NOISE_DB, LOWEST_GATE_DB),
        gate_close_db=max(noise_db + CLOSE_ABOVE_NOISE_DB, LOWEST_GATE_DB - HYSTERESIS_DB),
    )


def _pluck_levels(
    takes: list[Audio], sample_rate: int, settings: TrackerSettings
) -> list[list[float]]:
    tracker = make_tracker(settings, sample_rate)
    return [
        [e.level_db for e in tracker.process(take) if e.kind == START and not e.legato]
        for take in takes
    ]
