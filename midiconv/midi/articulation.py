"""From the tracker's note events to keys, velocities and bends."""

from collections.abc import Iterable

from midiconv.config.schema import MidiConfig
from midiconv.midi import protocol
from midiconv.midi.protocol import TimedMessage
from midiconv.midi.velocity import velocity
from midiconv.midi.voice import Voice
from midiconv.tracking.events import START, UPDATE, NoteEvent

# Players overshoot a bend by up to 30 cents and add vibrato. Within this margin past the
# range, the bend stays at its limit instead of moving to another key.
BEND_OVERSHOOT_SEMITONES = 0.5
# A rest this long is time enough to connect a synth or change its patch.
REANNOUNCE_AFTER_S = 3.0


class Articulator:
    """Turns note events into messages, adding no delay. Every note-on gets its note-off."""

    def __init__(self, config: MidiConfig, sample_rate: int) -> None:
        self.pitch: float | None = None  # of the sounding note, in semitones
        self._voice = Voice(config.channel - 1, config.bend_range)
        self._soft_db = config.velocity_soft_db
        self._hard_db = config.velocity_hard_db
        self._long_rest = REANNOUNCE_AFTER_S * sample_rate
        self._rest_began = 0
        self._pluck_db = 0.0

    def greeting(self) -> list[bytes]:
        """What a synth must hear before the first note."""
        return [*self._voice.announce_range(), protocol.pitch_bend(self._voice.channel, 0)]

    def play(self, events: Iterable[NoteEvent]) -> list[TimedMessage]:
        timed: list[TimedMessage] = []
        for event in events:
            if event.kind == UPDATE:
                messages = self._follow(event)
            elif event.kind == START:
                messages = self._start(event)
            else:
                messages = self._end(event.time)
            for message in messages:
                timed.append((event.time, event.played, message))
        return timed

    def rest(self, now: int) -> list[TimedMessage]:
        """Release any note and centre the bend."""
        return [(now, now, message) for message in self._end(now) + self._voice.centre()]

    def _start(self, event: NoteEvent) -> list[bytes]:
        self._pluck_db = event.level_db
        messages = self._press(event.semitone, event)
        if event.time - self._rest_began >= self._long_rest:
            messages += self._voice.announce_range()  # after the note, which must not wait
        return messages

    def _follow(self, event: NoteEvent) -> list[bytes]:
        voice = self._voice
        if voice.key is None:
            return []
        semitones = event.pitch - voice.key
        past_the_range = abs(semitones) > voice.bend_range + BEND_OVERSHOOT_SEMITONES
        if past_the_range:
            return self._press(round(event.pitch), event)
        self.pitch = event.pitch
        return voice.bend(semitones)

    def _press(self, key: int, event: NoteEvent) -> list[bytes]:
        self.pitch = event.pitch
        level_db = min(event.level_db, self._pluck_db)
        return self._voice.press(key, event.pitch, velocity(level_db, self._soft_db, self._hard_db))

    def _end(self, now: int) -> list[bytes]:
        self.pitch = None
        self._rest_began = now
        return self._voice.release()
