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

    def _offer(self, event: NoteEvent, voice: Voice) -> list[bytes]:
        channel = voice.channel
        blend = self._blends[channel]
        is_due = event.time >= blend.sender.due
        if channel.frozen or not (is_due or event.kind == START):
            return []
        notes = [peer.levels for peer in self._peers if peer.voice in channel.voices]
        starts_alone = event.kind == START and len(notes) == 1
        blend.is_solo = len(notes) == 1 and (blend.is_solo or starts_alone)
        if not (is_due or starts_alone):
            return []
        if blend.is_solo:
            blend.levels[:] = self.levels
        else:
            _move_towards(blend.levels, notes)
        blend.sender.due = event.time + self._interval
        return blend.sender.send(channel, self.sources, blend.levels)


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
