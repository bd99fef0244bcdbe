import numpy as np
import pytest

from midiconv.config.loading import load_config
from midiconv.engine import Engine
from midiconv.errors import MidiconvError
from midiconv.midi.protocol import NOTE_ON, STATUS_MASK
from midiconv.setup.calibration import Takes
from midiconv.setup.divided import measure_strings, settings_for_strings
from tests.support.plucking import plucks
from tests.support.strings import noise, with_bleed
from tests.support.takes import RATE

OPEN = (64, 59, 55)
COILS_DB = np.array([-8, 0, 3])
DIVIDED = {"audio.channel": [1, 2, 3]}


def on_string(string, level_db):
    audio = np.zeros((2 * RATE, len(OPEN)))
    audio[:, string] = plucks(level_db, [OPEN[string]] * 4)
    return with_bleed(audio, -26) * 10 ** (COILS_DB / 20) + noise(2, -85)[:, None]


def session(soft_db=(-32, -32, -32)):
    return [
        Takes(on_string(n, -200), on_string(n, soft), on_string(n, -10), RATE)
        for n, soft in enumerate(soft_db)
    ]


def calibrated(takes, settings=DIVIDED):
    config = load_config(None, settings)
    return settings_for_strings(measure_strings(takes, config), config)


def test_uneven_coils_play_at_even_velocities():
    takes = session()
    found = calibrated(takes)
    assert found["tracking.trim_db"] == pytest.approx(-COILS_DB, abs=1)
    engine = Engine(load_config(None, found), RATE, 3)
    assert not engine.process(takes[0].silence)
    for own in takes:
        for take, velocity in ((own.soft, 24), (own.hard, 120)):
            played = [m[2] for _, _, m in engine.process(take) if m[0] & STATUS_MASK == NOTE_ON]
            assert played == pytest.approx([velocity] * 4, abs=5)


def test_old_trims_do_not_count():
    trimmed = {**DIVIDED, "tracking.trim_db": "9, -9"}
    assert calibrated(session(), trimmed) == calibrated(session())


def test_inputs_in_the_wrong_order_are_named():
    with pytest.raises(MidiconvError, match=r"String 1 \(E4\) sounds on input 1, but .* on 3"):
        calibrated(session(), {"audio.channel": [3, 2, 1]})


def test_a_string_that_was_not_heard_is_named():
    with pytest.raises(MidiconvError, match=r"String 2 \(B3\): Too few soft"):
        calibrated(session(soft_db=(-32, -200, -32)))
