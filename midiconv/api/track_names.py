"""What the tracks of a type 1 MIDI file are called."""

from midiconv.config.schema import Config
from midiconv.midi.protocol import MPE_MANAGER
from midiconv.notes import note_name


def track_names(config: Config) -> dict[int, str]:
    """By channel, from 0, for the channels that mean more than their number."""
    midi = config.midi
    if midi.mpe:  # a note takes any free channel, whatever its string
        return {MPE_MANAGER: "MPE manager"}
    first = midi.channel - 1
    if isinstance(config.audio.channel, tuple):
        tuning = config.tracking.tuning[: config.audio.strings]
        return {first + n: f"String {n + 1} ({note_name(key)})" for n, key in enumerate(tuning)}
    return {first: config.instrument.capitalize()}
