"""Synths that connect to the JACK backend after it has started. ALSA's are in `tests/guest`."""

import pytest

from midiconv.demo.string import Pluck, render
from tests.support.jack_rig import wait_for
from tests.support.live import ON_JACK, controls, stop
from tests.support.takes import RATE, keys

PORT = "midiconv:midiconv"
MPE = ("--set", "midi.mpe=true", "--set", "midi.mpe_channels=2")


def data_entries(messages):
    return [value for control, value in controls(messages) if control == 6]


@pytest.mark.parametrize(("options", "expected"), [((), [2]), (MPE, [2, 48, 48])])
def test_it_is_greeted_each_time_it_connects(options, expected, jack_server, guitar, recorder):
    daemon = jack_server.start_daemon(*ON_JACK, *options)
    for _ in range(2):
        recorder.messages.clear()
        recorder.connect(PORT, "recorder:midi")
        wait_for(
            lambda: sum(m.type == "pitchwheel" for m in recorder.messages) >= len(expected[:2])
        )
        assert data_entries(recorder.messages) == expected
        assert ((100, 6) in controls(recorder.messages)) == bool(options)
        recorder.client.disconnect(PORT, "recorder:midi")
    stop(daemon)


def test_the_mpe_configuration_waits_for_the_others_note_to_end(jack_server, guitar, recorder):
    daemon = jack_server.start_daemon(*ON_JACK, *MPE)
    late = jack_server.client("late")
    late.midi_inports.register("midi")
    late.activate()
    recorder.connect(PORT, "recorder:midi")
    wait_for(lambda: data_entries(recorder.messages))
    guitar.start(render([Pluck(0.1, 3, 57, level_db=-6)], RATE))
    wait_for(lambda: keys(recorder.messages))
    recorder.connect(PORT, "late:midi")
    wait_for(lambda: controls(recorder.messages).count((100, 6)) == 2)
    stop(daemon)
    story = [m for m in recorder.messages if "note" in m.type or controls([m]) == [(100, 6)]]
    assert [m.type for m in story] == ["control_change", "note_on", "note_off", "control_change"]
