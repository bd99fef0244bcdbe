"""An octave below the string: a flip-flop gates or inverts every other cycle, then a low-pass.

A pedal toggles its flip-flop on the wave's peaks, and miscounts when the second harmonic grows.
This one is toggled by a clock that runs at the tracked period. The clock is only nudged, towards
the fundamental's rising zero crossing, where switching gives the strongest octave. That phase is
measured over whole cycles, in which every harmonic sums to nothing.

On a real string the fundamental can fade out and come back upside down, and switching alone then
makes no octave. So whatever the octave lacks, against the string's whole level, is made up with a
fundamental from the clock.
"""

import math

from midiconv.dsp.compiler import inlined, kernel
from midiconv.synth.resonator import Resonator, resonate, warp

# The share of the phase error that one cycle makes up. The measurement is a cycle late, so a
# larger share would overshoot.
PULL = 0.25
# While the pluck hides it, the clock may find its phase at any speed. After that it strays from
# the tracked pitch by 17 cents at most, even if the fundamental beats through zero and turns over.
FINDING_CYCLES = 12
MAX_NUDGE = 0.01
# A fundamental with less than this share of the power counts for less, and the clock coasts.
WEAK_FUNDAMENTAL = 0.01
# The octave is kept to at least this share of what a pure tone as loud as the string would give.
LEAST_OCTAVE = 0.8
# The amplitude of the octave that inverting makes from a sine of amplitude 1.
OCTAVE_OF_SINE = 8 / (3 * math.pi)
# The low-pass follows the note, at these shares of its frequency. Gating leaves half as much of
# the octave as inverting does, and some of the string's own pitch, so it is cut lower.
INVERT_CUTOFF = 0.9
GATE_CUTOFF = 0.55
GATE_GAIN = 2.0
DAMPING = math.sqrt(2)
# The switch takes a twelfth of a cycle to go over, so that it neither buzzes nor aliases.
EDGE_STEEPNESS = 8.0


class Octaver:
    step: float  # the string's cycles per sample
    sine: float  # the clock: a point that makes half a turn in each cycle of the string
    cosine: float
    turn_sine: float  # of its angle per sample
    turn_cosine: float
    flip_flop: float  # 1 or -1
    cycles: int  # since the note began
    in_phase: float  # this and the next three are sums over the present cycle
    quadrature: float
    octave: float
    energy: float
    support: float  # the amplitude of the fundamental that is added
    wanted_support: float
    low_pass: Resonator


@kernel
def find_phase(octaver: Octaver, gating: float) -> None:
    """Call when a note begins, with `step` set."""
    octaver.cycles = 0
    _tune(octaver, 0.0, gating)


@kernel
def clear(octaver: Octaver) -> None:
    """Forget a note that is no longer heard."""
    octaver.sine, octaver.cosine, octaver.flip_flop = 0.0, 1.0, 1.0
    octaver.support = octaver.wanted_support = 0.0
    octaver.in_phase = octaver.quadrature = octaver.octave = octaver.energy = 0.0
    octaver.low_pass.band_state = octaver.low_pass.low_state = 0.0


@inlined
def divide(octaver: Octaver, sample: float, gating: float) -> float:
    """One sample of the octave below. `gating` fades from inverting, at 0, to gating, at 1."""
    sine, cosine = octaver.sine, octaver.cosine
    clock = 2 * sine * cosine
    octaver.in_phase += sample * clock
    octaver.octave += sample * cosine
    octaver.quadrature += sample * (1 - 2 * sine * sine)
    octaver.energy += sample * sample
    invert = octaver.flip_flop * min(EDGE_STEEPNESS * sine, 1.0)
    gate = GATE_GAIN * (1 + invert) / 2
    octaver.sine = sine * octaver.turn_cosine + cosine * octaver.turn_sine
    octaver.cosine = cosine * octaver.turn_cosine - sine * octaver.turn_sine
    if octaver.sine < 0:
        _toggle(octaver, gating)
    octaver.support += octaver.step * (octaver.wanted_support - octaver.support)
    switched = (sample + octaver.support * clock) * (invert + gating * (gate - invert))
    return resonate(octaver.low_pass, switched, DAMPING)[0]


@kernel
def _toggle(octaver: Octaver, gating: float) -> None:
    octaver.sine, octaver.cosine = -octaver.sine, -octaver.cosine
    octaver.flip_flop = -octaver.flip_flop
    octaver.cycles += 1
    _tune(octaver, _nudge(octaver), gating)
    level = math.sqrt(2 * octaver.step * octaver.energy)
    octave = 2 * octaver.step * octaver.octave / OCTAVE_OF_SINE
    octaver.wanted_support = max(LEAST_OCTAVE * level - octave, 0.0)
    octaver.in_phase = octaver.quadrature = octaver.octave = octaver.energy = 0.0


@kernel
def _nudge(octaver: Octaver) -> float:
    """How much faster the clock should run in the next cycle, as a share."""
    error = math.atan2(octaver.quadrature, octaver.in_phase) / (2 * math.pi)
    fundamental = 2 * octaver.step * (octaver.in_phase**2 + octaver.quadrature**2)
    trust = fundamental / (fundamental + WEAK_FUNDAMENTAL * octaver.energy + 1e-30)
    nudge = PULL * trust * error
    return min(max(nudge, -MAX_NUDGE), MAX_NUDGE) if octaver.cycles > FINDING_CYCLES else nudge


@kernel
def _tune(octaver: Octaver, nudge: float, gating: float) -> None:
    turn = math.pi * octaver.step * (1 + nudge)
    octaver.turn_sine, octaver.turn_cosine = math.sin(turn), math.cos(turn)
    share = INVERT_CUTOFF + gating * (GATE_CUTOFF - INVERT_CUTOFF)
    octaver.low_pass.warped = warp(share * octaver.step)
