import numpy as np
import pytest

from midiconv.config.loading import load_config
from midiconv.engine import Engine
from midiconv.errors import MidiconvError
from midiconv.midi.protocol import NOTE_ON
from midiconv.setup.calibration import Takes, measure, settings_for
from midiconv.setup.report import advice, facts
from tests.support.plucking import plucks
from tests.support.strings import hum, noise
from tests.support.takes import RATE


def session(soft_db, hard_db, hum_db=-70):
    """The guitar is on input 3, and input 1 has a loud, steady noise."""
    room = hum(60, 2, hum_db) + noise(2, -80)
    takes = [room, room + plucks(soft_db), room + plucks(hard_db)]
    return Takes(*(np.stack([noise(2, -3), 0 * t, t], axis=1) for t in takes), RATE)


def test_calibrated_plucks_play_at_the_soft_and_hard_velocities():
    takes = session(-36, -12)
    measured = measure(takes, load_config())
    assert not list(advice(measured))
    engine = Engine(load_config(None, settings_for(measured)), RATE, 3)
    silence, soft, hard = (
        [m[2] for _, _, m in engine.process(take) if m[0] == NOTE_ON] for take in takes[:3]
    )
    assert (len(silence), len(soft), len(hard)) == (0, 4, 4)
    assert np.median(soft) == pytest.approx(24, abs=2)
    assert np.median(hard) == pytest.approx(120, abs=2)


def test_a_wrong_old_gate_and_channel_do_not_deafen_it():
    old = load_config(None, {"tracking.gate_open_db": -5, "audio.channel": 1})
    takes = session(-36, -12)
    assert measure(takes, old) == measure(takes, load_config())


def test_hum_and_clipping_get_advice():
    measured = measure(session(-26, 4, hum_db=-48), load_config())
    assert facts(measured)["Hum"].startswith("60 Hz")
    clipping, humming = advice(measured)
    assert "gain down" in clipping
    assert "power supplies" in humming
    load_config(None, settings_for(measured))


@pytest.mark.parametrize(
    ("soft_db", "hard_db", "hum_db", "cause"),
    [
        (-130, -130, -70, "Nothing was louder"),
        (-130, -10, -70, "Too few soft"),
        (-30, -130, -70, "Too few hard"),
        (-20, -18, -70, "more contrast"),
        (-10, -30, -70, "more contrast"),
        (-36, -10, -48, "too near the noise"),
    ],
)
def test_what_is_unusable_is_refused(soft_db, hard_db, hum_db, cause):
    with pytest.raises(MidiconvError, match=cause):
        settings_for(measure(session(soft_db, hard_db, hum_db), load_config()))
