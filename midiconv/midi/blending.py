"""The controllers of a chord, whose notes may share a channel."""

from collections import defaultdict
from dataclasses import dataclass, field

from midiconv.config.schema import Config
from midiconv.midi.channel import Channel, Voice
from midiconv.midi.controllers import ENVELOPE, Controllers, Sender
from midiconv.tracking.events import START, NoteEvent

# How far each message goes towards the chord's values. A note that joins or leaves then takes
# about 50 ms to tell, which is heard as a change and not as a step.
BLEND_SHARE = 0.4


@dataclass(slots=True)
class _Blend:
    """What one channel is being sent."""

    sender: Sender = field(default_factory=Sender)
    levels: list[float] = field(default_factory=lambda: [0.0] * 4)
    is_solo: bool = True  # its note has been alone since it began


class _ChordControllers(Controllers):
    """A lone note's are its own. A chord has its loudest note's envelope, and the others' mean."""

    def __init__(
        self, config: Config, rate: int, peers: list[Controllers], blends: dict[Channel, _Blend]
    ) -> None:
        super().__init__(config, rate)
        self._peers = peers
        self._blends = blends
        self._offered: Voice | None = None

    def _offer(self, event: NoteEvent, voice: Voice) -> list[bytes]:
        channel, blend = voice.channel, self._blends[voice.channel]
        if voice is not self._offered or event.kind == START:
            self._offered = voice
            blend.is_solo = len(self._notes_on(channel)) == 1
        if blend.is_solo:
            messages = super()._offer(event, voice)
            blend.levels[:], blend.sender.due = self.levels, self._sender.due
            return messages
        if channel.frozen or event.time < blend.sender.due:
            return []
        _move_towards(blend.levels, self._notes_on(channel))
        blend.sender.due = event.time + self._interval
        return blend.sender.send(channel, self.sources, blend.levels)

    def _notes_on(self, channel: Channel) -> list[list[float]]:
        return [peer.levels for peer in self._peers if peer.voice in channel.voices]


def chord_controllers(config: Config, sample_rate: int, voices: int) -> list[Controllers]:
    """One for each voice. Together they send no more on a channel than one note does."""
    peers: list[Controllers] = []
    blends: dict[Channel, _Blend] = defaultdict(_Blend)
    peers += [_ChordControllers(config, sample_rate, peers, blends) for _ in range(voices)]
    return peers


def _move_towards(levels: list[float], notes: list[list[float]]) -> None:
    for source, values in enumerate(zip(*notes, strict=True)):
        goal = max(values) if source == ENVELOPE else sum(values) / len(values)
        is_pluck = source == ENVELOPE and goal > levels[source]
        levels[source] += (1.0 if is_pluck else BLEND_SHARE) * (goal - levels[source])
