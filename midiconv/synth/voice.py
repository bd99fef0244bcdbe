"""One string's voice: source, filter and amplifier, a sample at a time."""

import math

from midiconv.dsp.compiler import inlined, kernel
from midiconv.synth import cues
from midiconv.synth.cues import Cue
from midiconv.synth.envelope import IDLE, Envelope, advance, release, trigger
from midiconv.synth.octaver import Octaver, clear, divide, find_phase
from midiconv.synth.oscillator import saw, sine, square, triangle, wrap
from midiconv.synth.patch import Patch
from midiconv.synth.pickup import Pickup
from midiconv.synth.resonator import Resonator, resonate, warp

# Pitch and level arrive every few milliseconds. These time constants hide the steps.
PITCH_SMOOTHING_MS = 2.0
LEVEL_SMOOTHING_MS = 4.0
# As quick as a note can end without a click.
SILENCE_MS = 10.0
# Cutoff and loudness are worked out this often, in samples, and move in straight lines between.
SWEEP_SAMPLES = 16
# In cycles per sample. A key that is transposed past this stays here, under half the sample rate.
HIGHEST_STEP = 0.45
MAX_VELOCITY = 127
CONCERT_KEY = 69


class Rates:
    """What depends on the sample rate, each per sample."""

    seconds: float
    concert_step: float
    pitch_smoothing: float
    level_smoothing: float  # but this per sweep
    silence_step: float


class Smoothed:
    value: float
    goal: float


class Voice:
    pickup: Pickup
    phase: float
    step: Smoothed  # the oscillator's cycles per sample
    strength: Smoothed  # the velocity, as a gain
    fall: Smoothed  # the string's level, as a share of its pluck
    octaver: Octaver
    first_band: Resonator  # these two pick the note out of a chord for the octaver
    second_band: Resonator
    apart: float  # from 0, when the octaver hears the whole input, to 1
    filter: Resonator
    loudness: float  # what velocity and the string's level leave of the sound
    cutoff_sweep: float  # this and the next are changes per sample
    loudness_sweep: float
    sweep_left: int
    amp_envelope: Envelope
    filter_envelope: Envelope


def set_up_rates(rates: Rates, rate: int, concert_pitch_hz: float) -> None:
    rates.seconds = 1 / rate
    rates.concert_step = concert_pitch_hz / rate
    rates.pitch_smoothing = 1 - math.exp(-1000 / (PITCH_SMOOTHING_MS * rate))
    rates.level_smoothing = 1 - math.exp(-1000 * SWEEP_SAMPLES / (LEVEL_SMOOTHING_MS * rate))
    rates.silence_step = 1000 / (SILENCE_MS * rate)


@kernel
def obey(voice: Voice, cue: Cue, patch: Patch, rates: Rates) -> None:
    if cue.kind == cues.RELEASE or cue.kind == cues.SILENCE:
        let_go(voice)
        if cue.kind == cues.SILENCE:
            voice.amp_envelope.least_release_step = rates.silence_step
        return
    voice.step.goal = _step_of(cue.pitch, rates)
    voice.octaver.step = _step_of(cue.string_pitch, rates)
    voice.strength.goal = (cue.velocity / MAX_VELOCITY) ** 2
    voice.fall.goal = math.exp(min(cue.fall_db, 0.0) * (math.log(10) / 20))
    if cue.kind != cues.MOVE:
        find_phase(voice.octaver, patch.gating)
    if cue.kind == cues.PLUCK:
        if voice.amp_envelope.stage == IDLE:
            _wake(voice, patch, rates)
        voice.step.value = voice.step.goal  # the phase carries on, so this is no click
        trigger(voice.amp_envelope)
        trigger(voice.filter_envelope)


@kernel
def let_go(voice: Voice) -> None:
    release(voice.amp_envelope)
    release(voice.filter_envelope)


@inlined
def sound(
    voice: Voice, dry: float, string: float, oscillator_gain: float, patch: Patch, rates: Rates
) -> float:
    """The next sample of a voice that is not idle, given what each of its sources gets."""
    source = patch.dry * dry
    if patch.oscillator:
        source += oscillator_gain * _oscillate(voice, patch, rates)
    if patch.octaver:
        source += patch.octaver * divide(voice.octaver, string, patch.gating)
    if voice.sweep_left == 0:
        _plan_sweep(voice, patch, rates)
    voice.sweep_left -= 1
    voice.filter.warped += voice.cutoff_sweep
    voice.loudness += voice.loudness_sweep
    low, band = resonate(voice.filter, source, patch.damping)
    filtered = patch.through * source + patch.low * low + patch.band * band
    return filtered * voice.loudness * advance(voice.amp_envelope, patch.amp_envelope, 1)


@inlined
def _oscillate(voice: Voice, patch: Patch, rates: Rates) -> float:
    step = _smooth(voice.step, rates.pitch_smoothing)
    phase = voice.phase = wrap(voice.phase + step)
    wave = 0.0
    if patch.sine:
        wave += patch.sine * sine(phase)
    if patch.square:
        wave += patch.square * square(phase, step)
    if patch.saw:
        wave += patch.saw * saw(phase, step)
    if patch.triangle:
        wave += patch.triangle * triangle(phase, step)
    return wave


@kernel
def _plan_sweep(voice: Voice, patch: Patch, rates: Rates) -> None:
    advance(voice.filter_envelope, patch.filter_envelope, SWEEP_SAMPLES)
    _smooth(voice.strength, rates.level_smoothing)
    _smooth(voice.fall, rates.level_smoothing)
    voice.cutoff_sweep = (_cutoff(voice, patch, rates) - voice.filter.warped) / SWEEP_SAMPLES
    voice.loudness_sweep = (_loudness(voice, patch) - voice.loudness) / SWEEP_SAMPLES
    voice.sweep_left = SWEEP_SAMPLES


@kernel
def _loudness(voice: Voice, patch: Patch) -> float:
    by_velocity = 1 + patch.velocity * (voice.strength.value - 1)
    by_string = 1 + patch.follow * (voice.fall.value - 1)
    return by_velocity * by_string


@kernel
def _wake(voice: Voice, patch: Patch, rates: Rates) -> None:
    """Forget the last note. Nothing sounds, so nothing needs to glide."""
    clear(voice.octaver)
    voice.phase = voice.filter_envelope.level = voice.apart = 0.0
    voice.first_band.band_state = voice.first_band.low_state = 0.0
    voice.second_band.band_state = voice.second_band.low_state = 0.0
    voice.strength.value, voice.fall.value = voice.strength.goal, voice.fall.goal
    voice.loudness = _loudness(voice, patch)
    voice.filter.band_state = voice.filter.low_state = 0.0
    voice.filter.warped, voice.sweep_left = _cutoff(voice, patch, rates), 0


@kernel
def _cutoff(voice: Voice, patch: Patch, rates: Rates) -> float:
    octaves = patch.cutoff_octaves + patch.depth_octaves * voice.filter_envelope.level
    return warp(math.exp(octaves * math.log(2)) * rates.seconds)


@kernel
def _step_of(pitch: float, rates: Rates) -> float:
    ratio = math.exp((pitch - CONCERT_KEY) * (math.log(2) / 12))
    return min(rates.concert_step * ratio, HIGHEST_STEP)


@kernel
def _smooth(smoothed: Smoothed, share: float) -> float:
    smoothed.value += share * (smoothed.goal - smoothed.value)
    return smoothed.value
