"""From what the articulation plays to cues for the monitor's voices, one for each of its own."""

from dataclasses import dataclass

from midiconv.midi.channel import Voice
from midiconv.synth.cues import MOVE, PLUCK, RELEASE, SILENCE, SLUR, CueSheet
from midiconv.tracking.events import START, NoteEvent

# Pedals and settings leave a few cues between two blocks. More mean that nobody is rendering.
MAX_BACKLOG = 256


@dataclass(slots=True)
class Part:
    """What one string's voice was last told."""

    string: int
    playing: Voice | None = None
    held: Voice | None = None  # by the hold pedal; it comes back when a later note ends
    string_pitch: float = 0.0
    pluck_db: float = 0.0
    fall_db: float = 0.0


class Conductor:
    """The articulator's watcher."""

    def __init__(self, strings: int) -> None:
        self.sheet = CueSheet()
        self._parts = [Part(string) for string in range(strings)]
        self._sustained = False

    def follow(self, event: NoteEvent, voice: Voice | None) -> None:
        part, kind = self._parts[event.string], MOVE
        part.string_pitch = event.pitch
        if event.kind == START:
            kind = SLUR
            if not event.legato:
                part.pluck_db = event.level_db
        if voice and not voice.held:
            part.fall_db = event.level_db - part.pluck_db
        self._cue(part, event.time, voice, kind)

    def settle(self, now: int, voices: list[Voice | None], sustained: bool) -> None:
        self._sustained = sustained
        for part, voice in zip(self._parts, voices, strict=True):
            if voice and voice.held:
                part.held = voice
            self._cue(part, now, voice, MOVE)

    def silence(self, now: int) -> None:
        for part in self._parts:
            self.sheet.add(now, part.string, SILENCE, 0, 0, 0, 0)

    def drop_backlog(self) -> None:
        """Replace cues that were never rendered by the state to which they led."""
        if self.sheet.count <= MAX_BACKLOG:
            return
        self.sheet.count = 0
        self.silence(0)
        for part in self._parts:
            voice, part.playing = part.playing, None
            self._cue(part, 0, voice, MOVE)

    def _cue(self, part: Part, time: int, voice: Voice | None, kind: int) -> None:
        if voice is None and part.held and part.held.held:
            voice = part.held
        playing = part.playing
        if voice is None:
            if playing and not self._sustained:
                part.playing = None
                self.sheet.add(time, part.string, RELEASE, 0, 0, 0, 0)
            return
        if voice is not playing:
            part.playing = voice
            if playing is None or playing.attacks != voice.attacks:
                kind = PLUCK
        pitch = voice.fine_pitch
        self.sheet.add(
            time, part.string, kind, voice.velocity, pitch, part.string_pitch, part.fall_db
        )
