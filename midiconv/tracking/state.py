"""Everything that the tracker knows about one input."""

from midiconv.dsp.history import History
from midiconv.tracking.attack import Attack
from midiconv.tracking.background import Background
from midiconv.tracking.follower import Follower
from midiconv.tracking.listener import Listener
from midiconv.tracking.onsets import Onsets
from midiconv.tracking.periodicity import Periodicity
from midiconv.tracking.reports import Note, Outbox
from midiconv.tracking.scale import Scale


class Before:
    """The string just before an onset."""

    level: float
    dip: float  # the lowest level on the way to the onset
    edge: float
    others: float  # the level of whatever was not the ringing note
    worst_mismatch: float  # of the ringing period since


class String:
    scale: Scale
    ear: Listener
    onsets: Onsets
    attack: Attack
    before: Before
    follower: Follower
    periodicity: Periodicity
    background: Background
    note: Note
    outbox: Outbox
    levels: History  # one a hop
    threshold: float  # the least level that can be a note
    gate_open: float
    gate_close: float
    patience: float
    clock_ms: int
