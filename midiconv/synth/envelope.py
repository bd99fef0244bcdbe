"""An ADSR envelope whose stages take exactly their time.

Every stage starts from the present level, so nothing makes it jump. The attack is a straight
line. Decay and release fall quickly and then slowly, as a string does, but they arrive.
"""

from midiconv.dsp.compiler import inlined, kernel
from midiconv.synth.patch import Adsr

IDLE, ATTACK, DECAY, SUSTAIN, RELEASE = range(5)


class Envelope:
    stage: int
    progress: float  # through the stage, from 0 to 1
    origin: float  # the level at which the stage began
    level: float
    least_release_step: float  # above 0 when the note must end sooner than its setting says


@kernel
def trigger(envelope: Envelope) -> None:
    envelope.least_release_step = 0.0
    _begin(envelope, ATTACK)


@kernel
def release(envelope: Envelope) -> None:
    if envelope.stage != IDLE and envelope.stage != RELEASE:
        _begin(envelope, RELEASE)


@inlined
def advance(envelope: Envelope, adsr: Adsr, samples: int) -> float:
    """The level so many samples on."""
    if envelope.stage == SUSTAIN:
        envelope.level = adsr.sustain
    elif envelope.stage == ATTACK:
        _move(envelope, 1.0, _remaining(envelope, samples * adsr.attack_step), DECAY)
    elif envelope.stage == DECAY:
        _move(envelope, adsr.sustain, _remaining(envelope, samples * adsr.decay_step) ** 3, SUSTAIN)
    elif envelope.stage == RELEASE:
        step = max(adsr.release_step, envelope.least_release_step)
        _move(envelope, 0.0, _remaining(envelope, samples * step) ** 3, IDLE)
    return envelope.level


@inlined
def _remaining(envelope: Envelope, step: float) -> float:
    envelope.progress += step
    return max(1 - envelope.progress, 0.0)


@inlined
def _move(envelope: Envelope, goal: float, share_left: float, next_stage: int) -> None:
    envelope.level = goal + (envelope.origin - goal) * share_left
    if share_left == 0:
        _begin(envelope, next_stage)


@kernel
def _begin(envelope: Envelope, stage: int) -> None:
    envelope.stage, envelope.progress, envelope.origin = stage, 0.0, envelope.level
