import os
import sys

import pytest

from midiconv.config.loading import load_config
from midiconv.daemon import control
from midiconv.errors import MidiconvError
from midiconv.setup import connections, machine

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="a check of Linux")


def test_a_missing_library_names_its_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "jack", None)
    findings = machine.libraries(load_config(None, {"audio.backend": "jack"}))
    assert ("FAIL", "jack is missing: pip install JACK-Client") in list(findings)


@linux_only
def test_a_closed_device_names_the_group(tmp_path, monkeypatch):
    (tmp_path / "pcmC1D0c").touch()
    monkeypatch.setattr(machine, "SOUND_DEVICES", tmp_path)
    monkeypatch.setattr(os, "access", lambda *_: False)
    [finding] = machine.permissions(load_config())
    assert finding.verdict == "FAIL"
    assert "usermod -aG audio" in finding.text


@linux_only
def test_no_real_time_is_only_a_warning(monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setscheduler", refuse)
    [finding] = machine.real_time(load_config())
    assert finding.verdict == "warn"
    assert "rtprio" in finding.text


def test_an_input_that_the_daemon_holds_is_no_failure(monkeypatch):
    status = {"state": "playing", "device": '"Scarlett 2i2" (ALSA)'}
    monkeypatch.setattr(control, "ask", lambda *_, **__: status)
    [finding] = connections.audio_input(load_config(None, {"audio.device": "scarlett 2i2"}))
    assert finding == ("ok", '"Scarlett 2i2" (ALSA) is held by the running midiconv')
    with pytest.raises(MidiconvError, match="running midiconv has"):
        list(connections.audio_input(load_config(None, {"audio.device": "no such input"})))
