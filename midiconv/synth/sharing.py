"""What the voices of a chord must share: one input, and the room under full scale."""

from collections.abc import Sequence

from midiconv.dsp.compiler import inlined, kernel
from midiconv.synth.envelope import IDLE, RELEASE
from midiconv.synth.resonator import resonate, warp
from midiconv.synth.voice import Voice

# Six oscillators at the default gain then stay under full scale even in phase, and a chord is
# still a few decibels louder than a lone note.
HEADROOM_EXPONENT = -1 / 3
# Two band-passes of this damping leave a tenth of a note that is a third away.
BAND_DAMPING = 1 / 6
# The time in which an octaver goes over from the whole input to its own note's band.
PARTING_S = 0.01
# A fifth of a semitone. Nearer than this, two oscillators out of phase cancel for long.
UNISON_RATIO = 0.012


class Shares:
    dry: float  # of the input, for each voice, so that together they pass it once
    oscillator: float
    notes: int  # that have not been released


@inlined
def share_out(shares: Shares, voices: Sequence[Voice], count: int) -> None:
    """The gains follow the envelopes, so they never jump. A lone note's are 1."""
    total, notes = 0.0, 0
    for index in range(count):
        envelope = voices[index].amp_envelope
        if envelope.stage != IDLE:
            total += envelope.level
            notes += envelope.stage != RELEASE
    shares.notes = notes
    shares.dry = 1 / max(total, 1.0)
    shares.oscillator = total**HEADROOM_EXPONENT if total > 1 else 1.0


@inlined
def own_string(voice: Voice, shares: Shares, sample: float, sample_s: float) -> float:
    """The input for a voice's octaver: only its own fundamental, while other notes sound."""
    first, second = voice.first_band, voice.second_band
    first.warped = second.warped = warp(voice.octaver.step)
    band = resonate(second, resonate(first, sample, BAND_DAMPING)[1], BAND_DAMPING)[1]
    is_released = voice.amp_envelope.stage == RELEASE
    if shares.notes > (0 if is_released else 1):
        voice.apart = min(voice.apart + sample_s / PARTING_S, 1.0)
    elif not is_released:
        voice.apart = max(voice.apart - sample_s / PARTING_S, 0.0)
    return sample + voice.apart * (band - sample)


@kernel
def fall_in(voices: Sequence[Voice], count: int, newcomer: int) -> None:
    """Start a voice in phase with one that has its pitch, as when a scale gives two one key."""
    voice = voices[newcomer]
    for index in range(count):
        other = voices[index]
        in_unison = abs(other.step.goal - voice.step.goal) < UNISON_RATIO * voice.step.goal
        if index != newcomer and other.amp_envelope.stage != IDLE and in_unison:
            voice.phase = other.phase
