"""What one MIDI channel is sounding."""

from midiconv.midi import protocol
from midiconv.midi.protocol import MAX_BEND, MIN_BEND

# A pitch change smaller than this cannot be heard, even against another instrument.
BEND_STEP_CENTS = 1.0


class Voice:
    """One key at a time and its bend. Each method returns the messages that make the change."""

    def __init__(self, channel: int, bend_range: int) -> None:
        self.channel = channel
        self.bend_range = bend_range
        self.key: int | None = None
        self._bend = 0
        self._steps_per_semitone = -MIN_BEND / bend_range
        self._audible_steps = max(1, int(BEND_STEP_CENTS / 100 * self._steps_per_semitone))

    def announce_range(self) -> list[bytes]:
        return protocol.bend_range(self.channel, self.bend_range)

    def press(self, key: int, pitch: float, velocity: int) -> list[bytes]:
        """Start a note. Its bend goes first, so that it never sounds with the last note's."""
        messages = self.release() + self._set_bend(self._steps(pitch - key))
        messages.append(protocol.note_on(self.channel, key, velocity))
        self.key = key
        return messages

    def bend(self, semitones: float) -> list[bytes]:
        """Bend as far towards `semitones` as the range goes, if the change can be heard."""
        steps = self._steps(semitones)
        return self._set_bend(steps) if abs(steps - self._bend) >= self._audible_steps else []

    def release(self) -> list[bytes]:
        """End the note. The bend stays, so that the synth's release keeps its pitch."""
        key, self.key = self.key, None
        return [] if key is None else [protocol.note_off(self.channel, key)]

    def centre(self) -> list[bytes]:
        return self._set_bend(0)

    def _steps(self, semitones: float) -> int:
        steps = round(semitones * self._steps_per_semitone)
        # This runs for every update, and comparing is quicker than calling min and max.
        return MIN_BEND if steps < MIN_BEND else MAX_BEND if steps > MAX_BEND else steps

    def _set_bend(self, steps: int) -> list[bytes]:
        if steps == self._bend:
            return []
        self._bend = steps
        return [protocol.pitch_bend(self.channel, steps)]
