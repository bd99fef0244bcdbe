"""The strict synth's rig, with the voices of a chord in place of strings."""

from midiconv.config.schema import TrackingConfig
from midiconv.midi.articulation import Articulator
from tests.midi.model import RATE, Rig, Synth, settings


def with_chords(**chosen):
    return settings(**chosen).model_copy(update={"tracking": TrackingConfig(chords=True)})


class ChordRig(Rig):
    """`timed` keeps all that was sent. `lag` is how late the tracker tells of what comes next."""

    def __init__(self, **chosen):
        self.now = self.lag = 0
        self.frets = {}
        self.timed = []
        self.synth = Synth()
        self.articulator = Articulator(with_chords(**chosen), RATE)
        self._played = [0] * 6
        self.send([(0, 0, m) for m in self.articulator.greeting()])

    def send(self, timed):
        self.timed += timed
        return super().send(timed)

    def event(self, kind, string, *rest, **sound):
        played = self._played[string] = max(self._played[string], self.now - self.lag)
        return super().event(kind, string, *rest, **sound)._replace(played=played)

    def change(self, **chosen):
        return self.send(self.articulator.reconfigure(with_chords(**chosen), self.now))

    def strum(self, *frets):
        return [m for voice, fret in enumerate(frets) for m in self.pluck(fret, 0.1, voice)]
