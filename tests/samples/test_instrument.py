"""Built instruments, played by sfizz."""

import shlex
import shutil

import mido
import numpy as np
import pysfizz
import pytest

from midiconv.demo.string import Move, Pluck, render
from tests.samples.tones import RATE, band_db, between, bowed, cents_off, harmonic, roughest, saved
from tests.support.command import midiconv
from tests.support.strings import hertz
from tests.support.takes import read_midi

BLOCK = 64
NAMES = ["soft one", "pitch_keycenter=30 <group>", "très fort // $x"]


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """The names do not give the order, and the layers differ in tuning, length and rate."""
    folder = tmp_path_factory.mktemp("recordings")
    layers = ((57.2, 2.2, 0.1, RATE), (56.8, 2.9, 0.55, 48_000), (57.1, 2.5, 1, RATE))
    for seed, (name, (pitch, seconds, force, rate)) in enumerate(zip(NAMES, layers, strict=True)):
        audio = bowed(pitch, seconds, force=force, seed=seed, lead_s=0.2 * seed, rate=rate)
        saved(folder / f"{name.replace('//', '')}.wav", audio, rate)
    saved(folder / "high.flac", bowed(72, 1.5))
    saved(folder / "breath.wav", 0.1 * np.random.default_rng(0).standard_normal(RATE))
    (folder / "notes.txt").write_text("dry")
    return folder


def build(recordings, sfz, *options):
    result = midiconv("samples", "build", recordings, "-o", sfz, *options)
    assert result.returncode == 0, result.stderr
    return result


def load(sfz):
    player = pysfizz.Synth(RATE, BLOCK)
    assert player.load_sfz_file(sfz)
    return player._synth


def play(synth, messages, seconds):
    waiting, blocks = list(messages), []
    for first in range(0, round(seconds * RATE), BLOCK):
        while waiting and waiting[0].time * RATE < first + BLOCK:
            message = waiting.pop(0)
            if message.type in ("note_on", "note_off"):
                getattr(synth, message.type)(0, message.note, message.velocity)
            elif message.type == "control_change":
                synth.cc(0, message.control, message.value)
            elif message.type == "pitchwheel":
                synth.pitch_wheel(0, message.pitch)
        blocks.append(np.array(synth.render_block()[0]))
    return np.concatenate(blocks)


def held(key, *others):
    return [*others, mido.Message("note_on", note=key)]


def test_a_guitar_swell_grows_louder_and_brighter_with_no_phasing(recordings, tmp_path):
    sfz, key, seconds = tmp_path / "a = b.sfz", 59, 7
    built = build(recordings, sfz)
    assert "breath.wav has no steady pitch" in built.stderr
    guitar = render([Pluck(0.2, seconds, key, -3)], RATE)
    level = np.sqrt(np.convolve(guitar**2, np.hanning(4410), "same") / 2205) + 1e-6
    swell_db = np.interp(np.arange(len(guitar)) / RATE, [0.2, 6.5], [-42, -10])
    guitar[: seconds * RATE] *= (10 ** (swell_db / 20) / np.maximum(level, 1e-5))[: seconds * RATE]
    take = saved(tmp_path / "swell.wav", guitar[: seconds * RATE])
    command, run, *flags = shlex.split(built.stdout.splitlines()[-1])
    assert (command, run) == ("midiconv", "run")
    assert "1 note" in midiconv("convert", take, *flags).stdout

    audio = play(load(sfz), read_midi(take.with_suffix(".mid")), seconds)
    assert np.abs(cents_off(audio, key, 0.8, 6.5, span_s=0.5)).max() < 6
    parts = [between(audio, at_s, at_s + 0.8) for at_s in (2, 3.7, 5.6)]
    brightness = [band_db(part, 600, 4000) - band_db(part, 100, 600) for part in parts]
    assert np.diff(brightness).min() > 2
    for n in (1, 2, 3):  # it rises, through several loops, and never dips
        levels_db = 20 * np.log10(np.abs(harmonic(audio, n * hertz(key), 0.8, 6.5)))
        assert levels_db[-1] > levels_db[0] + 12
        assert (np.maximum.accumulate(levels_db) - levels_db).max() < 1.5
    rough = np.array([roughest(between(audio, t, t + 0.05)) for t in np.arange(0.8, 6.5, 0.05)])
    assert (rough[1:] / rough[:-1]).max() < 2


def test_a_note_plays_on_without_waiting_for_the_disk(recordings, tmp_path):
    build(recordings, tmp_path / "a.sfz")
    synth = load(tmp_path / "a.sfz")
    shutil.rmtree(tmp_path / "a-samples")
    assert np.abs(cents_off(play(synth, held(57), 3), 57, 0.3, 2.9)).max() < 3


def test_keys_bends_and_the_controller_follow_the_settings(recordings, tmp_path):
    sfz = tmp_path / "bowed.sfz"
    built = build(recordings, sfz, "--preset", "lead", "--set", "controllers.envelope=2")
    assert "--preset lead --set controllers.envelope=2 --set midi.bend_range=12" in built.stdout
    assert (tmp_path / "bowed-samples" / "soft one.wav").exists()
    assert "sample=bowed-samples/très fort" in sfz.read_text("utf-8")
    for key in (45, 64, 65, 80):
        assert np.abs(cents_off(play(load(sfz), held(key), 1), key, 0.3, 0.9)).max() < 3
    bent = play(load(sfz), held(57, mido.Message("pitchwheel", pitch=4096)), 1)
    assert np.abs(cents_off(bent, 63, 0.3, 0.9)).max() < 3
    soft, loud = (
        play(load(sfz), held(57, mido.Message("control_change", control=2, value=value)), 1).std()
        for value in (56, 127)
    )
    assert loud > 4 * soft > 0


@pytest.mark.parametrize("depth", [1, 0.5])
def test_a_performance_is_put_back_at_its_depths(depth, recordings, tmp_path):
    performance = saved(tmp_path / "solo.wav", bowed(69.2, 6, vibrato=30))
    options = ("--performance", performance, "--vibrato", depth, "--detune", depth)
    build(recordings, tmp_path / "a.sfz", *options, "--pitch-envelope", 0)
    audio = play(load(tmp_path / "a.sfz"), held(69), 3)
    cents = cents_off(audio, 69, 0.5, 2.8, span_s=0.01)
    played = cents_off(bowed(69, 6, vibrato=30 * depth), 69, 0.5, 2.8, span_s=0.01)
    assert cents.mean() == pytest.approx(20 * depth, abs=3)
    assert cents.std() == pytest.approx(played.std(), rel=0.2)
    spectrum = np.abs(np.fft.rfft(cents - cents.mean(), 4000))
    assert spectrum.argmax() / 40 == pytest.approx(5.5, abs=0.2)


def test_a_scoop_is_put_back(recordings, tmp_path):
    scoop = render([Pluck(0.1, 2, 68.55, moves=(Move(0.05, 69, 0.4),))], RATE)
    build(recordings, tmp_path / "a.sfz", "--performance", saved(tmp_path / "solo.wav", scoop))
    cents = cents_off(play(load(tmp_path / "a.sfz"), held(69), 2), 69, 0.05, 1.8, span_s=0.05)
    assert cents[0] < -25 and abs(cents[-1]) < 4
