"""One string's envelope, brightness, pick noise and vibrato as controllers."""

import math

from midiconv.config.schema import Config
from midiconv.midi.channel import Channel, Destination, Voice
from midiconv.midi.protocol import MAX_VALUE
from midiconv.midi.vibrato import VibratoMeter
from midiconv.tracking.events import START, UPDATE, NoteEvent

# Bends take up to 250 messages a second. Three moving controllers at this interval add 125,
# which leaves room for fast picking within half of what a DIN cable carries.
SEND_EVERY_S = 0.024
# From a hard pluck down to where a string has all but died away.
ENVELOPE_RANGE_DB = 48.0
# To each side: about the widest vibrato that is still heard as one note.
FULL_VIBRATO_SEMITONES = 0.5
# A value must move by this many steps from the one sent, or it would flicker between two.
CHANGE_STEPS = 0.75

ENVELOPE, BRIGHTNESS, PICK_NOISE, VIBRATO = range(4)


def assignments(config: Config) -> dict[Destination, int]:
    """The source of each destination: the first that asks for it."""
    chosen = config.controllers
    wanted = (chosen.envelope, chosen.brightness, chosen.pick_noise, chosen.vibrato)
    sources: dict[Destination, int] = {}
    for source, destination in enumerate(wanted):
        if destination is not None:
            sources.setdefault(destination, source)
    return sources


class Sender:
    """Turns the sources' levels into the messages for those that have changed."""

    def __init__(self) -> None:
        self.due = 0.0  # the sample from which the next may go
        self._values = [0] * 4

    def send(
        self, channel: Channel, sources: dict[Destination, int], levels: list[float]
    ) -> list[bytes]:
        messages = []
        for destination, source in sources.items():
            value = max(0.0, min(1.0, levels[source])) * MAX_VALUE
            if abs(value - self._values[source]) >= CHANGE_STEPS:
                self._values[source] = round(value)
            messages += channel.control(destination, self._values[source])
        return messages


class Controllers:
    """Smooths the four sources, and sends those that changed to the channel of the note."""

    def __init__(self, config: Config, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        self._interval = SEND_EVERY_S * sample_rate
        self._vibrato = VibratoMeter(sample_rate)
        self.levels = [0.0] * 4  # by source, from 0 to 1
        self._sender = Sender()
        self.voice: Voice | None = None
        self._time = 0
        self.configure(config)

    def configure(self, config: Config) -> None:
        self.sources = assignments(config)
        self._lag = config.controllers.smoothing_ms / 1000 * self._sample_rate
        self._floor_db = config.midi.velocity_hard_db - ENVELOPE_RANGE_DB

    def follow(self, event: NoteEvent, voice: Voice | None) -> list[bytes]:
        """`voice` is what the string plays once every note of the event's moment has gone out."""
        if event.kind == START:
            self._start(event)
        elif event.kind == UPDATE:
            self._smooth(event)
        elif voice:
            return []  # the next note has begun, and its START follows
        return self.move_to(event, voice)

    def move_to(self, event: NoteEvent, voice: Voice | None) -> list[bytes]:
        """Send the present levels for `voice`: at once, if it is a new one."""
        messages = []
        previous, self.voice = self.voice, voice
        if voice is not previous:
            self._sender.due = 0.0
        if previous and previous is not voice and not previous.channel.voices:
            messages += previous.channel.restore("pressure")
        return messages + self._offer(event, voice) if voice else messages

    def _offer(self, event: NoteEvent, voice: Voice) -> list[bytes]:
        """Send the levels, if it is time and the channel is this note's to move."""
        sender = self._sender
        if event.time < sender.due and event.kind != START:
            return []
        sender.due = event.time + self._interval
        return sender.send(voice.channel, self.sources, self.levels) if voice.leads else []

    def _start(self, event: NoteEvent) -> None:
        """A pluck is not smoothed, and a hammer-on carries on from the note before."""
        self._vibrato.start(event.pitch, event.time)
        if not event.legato or self.voice is None:
            self.levels = [self._envelope(event), event.brightness, 0.0, 0.0]
        self.levels[PICK_NOISE] = event.pick_noise
        self._time = event.time

    def _smooth(self, event: NoteEvent) -> None:
        share = 1 - math.exp((self._time - event.time) / self._lag) if self._lag else 1.0
        self._time = event.time
        self._vibrato.follow(event.pitch, event.time)
        vibrato = min(1.0, self._vibrato.depth / FULL_VIBRATO_SEMITONES)
        levels = self.levels
        levels[ENVELOPE] += share * (self._envelope(event) - levels[ENVELOPE])
        levels[BRIGHTNESS] += share * (event.brightness - levels[BRIGHTNESS])
        levels[VIBRATO] += share * (vibrato - levels[VIBRATO])

    def _envelope(self, event: NoteEvent) -> float:
        return max(0.0, min(1.0, (event.level_db - self._floor_db) / ENVELOPE_RANGE_DB))
