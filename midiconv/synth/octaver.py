"""An octave below the string: a flip-flop gates or inverts every other cycle, then a low-pass.

A pedal toggles its flip-flop on the wave's peaks, and miscounts when the second harmonic grows.
This one is toggled by a clock that runs at the tracked period. The clock is only nudged, towards
the fundamental's rising zero crossing, where switching gives the strongest octave. That phase is
measured over whole cycles, in which every harmonic sums to nothing.
"""

import math

from midiconv.dsp.compiler import kernel
from midiconv.synth.oscillator import sine, square, wrap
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
# The low-pass follows the note, passing the new octave and cutting the fifth above the string.
CUTOFF_RATIO = 0.8
DAMPING = math.sqrt(2)
# Gating leaves half as much of the octave as inverting, and some of the string's own pitch.
GATE_GAIN = 1.5


class Octaver:
    step: float  # the string's cycles per sample
    nudge: float  # as a share of the step
    phase: float  # within one cycle of the string
    flipped: bool
    cycles: int  # since the note began
    in_phase: float  # this and the next two are sums over the present cycle
    quadrature: float
    energy: float
    low_pass: Resonator


@kernel
def find_phase(octaver: Octaver) -> None:
    """Call when a note begins, with `step` set."""
    octaver.cycles = 0
    octaver.low_pass.warped = warp(CUTOFF_RATIO * octaver.step)


@kernel
def divide(octaver: Octaver, sample: float, gating: float) -> float:
    """One sample of the octave below. `gating` fades from inverting, at 0, to gating, at 1."""
    octaver.in_phase += sample * sine(octaver.phase)
    octaver.quadrature += sample * sine(wrap(octaver.phase + 0.25))
    octaver.energy += sample * sample
    flip_flop = square((octaver.phase + octaver.flipped) / 2, octaver.step / 2)
    gate = GATE_GAIN * (1 + flip_flop) / 2
    octaver.phase += octaver.step * (1 + octaver.nudge)
    if octaver.phase >= 1:
        _toggle(octaver)
    switched = sample * (flip_flop + gating * (gate - flip_flop))
    return resonate(octaver.low_pass, switched, DAMPING)[0]


@kernel
def _toggle(octaver: Octaver) -> None:
    octaver.phase -= 1
    octaver.flipped = not octaver.flipped
    octaver.cycles += 1
    error = math.atan2(octaver.quadrature, octaver.in_phase) / (2 * math.pi)
    fundamental = 2 * octaver.step * (octaver.in_phase**2 + octaver.quadrature**2)
    trust = fundamental / (fundamental + WEAK_FUNDAMENTAL * octaver.energy + 1e-30)
    octaver.nudge = PULL * trust * error
    if octaver.cycles > FINDING_CYCLES:
        octaver.nudge = min(max(octaver.nudge, -MAX_NUDGE), MAX_NUDGE)
    octaver.in_phase = octaver.quadrature = octaver.energy = 0.0
    octaver.low_pass.warped = warp(CUTOFF_RATIO * octaver.step)
