import numpy as np
import pytest

from midiconv.demo.string import Pluck, render
from midiconv.engine import Engine
from tests.synth.listening import RATE, Keyboard, heard, play, settings, spectrum, tone


def envelope_of(rate, held_s, **adsr):
    """The gain at every sample: a dry tone with the envelope, over the same tone without."""
    monitor = {f"amp_envelope.{key}": value for key, value in adsr.items()}
    shaped = Keyboard({"source": "dry", "gain_db": 0, **monitor}, rate=rate)
    plain = Keyboard({"dry_mix": 1}, rate=rate)
    for keyboard in (shaped, plain):
        keyboard.run(0.1)
        keyboard.press(57).run(audio=np.resize([0.1, -0.1], round(held_s * rate)))
        keyboard.lift().run(audio=np.resize([0.1, -0.1], rate))
    return shaped.out[rate // 10 :] / plain.out[rate // 10 :]


@pytest.mark.parametrize("rate", [44_100, 96_000])
@pytest.mark.parametrize(("attack", "decay", "rest"), [(3, 10, 10), (20, 100, 50), (300, 400, 900)])
def test_each_stage_takes_its_time(attack, decay, rest, rate):
    gain = envelope_of(rate, 1, attack_ms=attack, decay_ms=decay, sustain=0.4, release_ms=rest)
    ms = rate / 1000
    peak = gain.argmax()
    assert gain[peak] == pytest.approx(1, abs=1e-6)
    assert peak == pytest.approx(attack * ms, abs=2)
    # A fall has an eighth left at half its time, and a thousandth at nine tenths.
    for share, left in ((0.5, 1 / 8), (0.9, 1e-3)):
        decayed = np.argmax(gain[peak:] < 0.4 + 0.6 * left)
        assert decayed == pytest.approx(share * decay * ms, abs=2)
        assert np.argmax(gain[rate:] < 0.4 * left) == pytest.approx(share * rest * ms, abs=2)
    assert gain[peak + round(decay * ms) + 2 : rate] == pytest.approx(0.4, abs=1e-6)
    assert np.flatnonzero(gain)[-1] - rate == pytest.approx(rest * ms, abs=3)


@pytest.mark.parametrize("sensitivity", [0, 0.5, 1])
def test_velocity_counts_as_much_as_it_is_told_to(sensitivity):
    keyboard = Keyboard({"velocity": sensitivity}, {"midi.velocity_fixed": 64})
    expected = 0.5 * (1 - sensitivity + sensitivity * (64 / 127) ** 2)
    assert keyboard.press(57).run(0.2).max() == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(("follow", "expected"), [(0, 1), (0.5, 0.55), (1, 0.1)])
def test_follows_the_string_as_it_decays(follow, expected):
    keyboard = Keyboard({"follow_envelope": follow})
    assert keyboard.press(57, db=-10).run(0.1).max() == pytest.approx(0.5, rel=0.001)
    out = keyboard.move(57, db=-30).run(0.2)[RATE // 10 :]
    assert out.max() == pytest.approx(0.5 * expected, rel=0.001)


def test_the_dry_mix_fades_from_the_synth_to_the_guitar():
    out = Keyboard({"dry_mix": 0.25}).press(57).run(audio=tone(1000, 1.1))
    assert spectrum(out[-RATE:])[1][[220, 1000]] == pytest.approx([0.375, 0.025], rel=0.001)


def test_the_limiter_turns_a_loud_tone_down_without_distorting_it():
    out = Keyboard({"gain_db": 24}).press(45).run(1.1)[-RATE:]
    amplitudes = spectrum(out)[1]
    assert 0.9 < amplitudes[110] < 1
    assert amplitudes[220::110].max() < 0.01


def random_settings(rng):
    def between(low, high):
        return float(rng.choice([low, high, rng.uniform(low, high)]))

    monitor = {
        "source": str(rng.choice(["oscillator", "dry", "octaver"])),
        "waveform": str(rng.choice(["sine", "square", "saw", "triangle"])),
        "octaver": str(rng.choice(["gate", "invert"])),
        "gain_db": between(-60, 24),
        "filter.type": str(rng.choice(["off", "lowpass", "highpass", "bandpass", "allpass"])),
        "filter.cutoff_hz": between(20, 20_000),
        "filter.q": between(0.3, 20),
        "filter_envelope.depth_octaves": between(-8, 8),
    }
    monitor |= {key: between(0, 1) for key in ("dry_mix", "velocity", "follow_envelope")}
    for envelope in ("amp_envelope", "filter_envelope"):
        monitor[f"{envelope}.sustain"] = between(0, 1)
        for stage in ("attack", "decay", "release"):
            monitor[f"{envelope}.{stage}_ms"] = between(0, int(rng.choice([50, 10_000])))
    return settings(monitor, {"midi.transpose": int(rng.choice([-24, 0, 24]))})


@pytest.mark.parametrize("rate", [16_000, 44_100, 192_000])
@pytest.mark.parametrize("seed", range(4))
def test_nothing_gives_nan_or_passes_full_scale(seed, rate):
    rng = np.random.default_rng(seed)
    engine = Engine(random_settings(rng), rate)
    for _ in range(12):
        audio = render([Pluck(0.01, 0.15, rng.uniform(40, 88), 0)], rate, tail_s=0)
        faults = [np.nan, np.inf, -np.inf, 3e38, -3e38, 1e-42, 1, -1]
        audio[rng.integers(len(audio) // 2, len(audio), 20)] = rng.choice(faults, 20)
        audio[-rate // 50 :] = rng.choice(faults)
        assert np.abs(play(engine, audio, int(rng.integers(30, 3000)))).max() < 1
        engine.reconfigure(random_settings(rng))


@pytest.mark.parametrize("source", ["dry", "octaver"])
def test_sounds_again_after_a_burst_of_nan(source):
    audio = render([Pluck(0.1, 0.3, 57), Pluck(1.0, 0.3, 57)], RATE)
    clean = heard(audio, {"source": source})
    audio[RATE // 4 : RATE // 3] = np.nan
    assert heard(audio, {"source": source})[RATE:].std() == pytest.approx(clean[RATE:].std(), 0.1)
