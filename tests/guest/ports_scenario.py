"""Synths and a pedal board that come, go and freeze on ALSA's sequencer. For the guest only.

Each step prints what it saw as a line of JSON, for `test_ports.py` to judge.
"""

import os
import re
import signal
import subprocess
import threading
import time
from pathlib import Path

from alsa_midi import READ_PORT, WRITE_PORT, ControlChangeEvent, SequencerClient

from tests.guest import scenario
from tests.guest.scenario import LISTENER_PRIORITY, play, run, tell, wait_for

SUSTAIN = 64
SETTLE_S = 1
_KINDS = {
    "Note on": "on",
    "Note off": "off",
    "Control change": "cc",
    "Pitch bend": "bend",
    "Channel aftertouch": "pressure",
}


class Dump:
    """An `aseqdump`. It hears lists of a kind, a channel from 1, and the message's numbers."""

    def __init__(self, *options):
        self.heard, self.released_at = [], None
        self.process = subprocess.Popen(["aseqdump", *options], stdout=subprocess.PIPE, text=True)
        reader = threading.Thread(target=self._read, daemon=True)
        reader.start()
        for task in (self.process.pid, reader.native_id):
            os.sched_setscheduler(task, os.SCHED_FIFO, os.sched_param(LISTENER_PRIORITY))
        wait_for(lambda: self.heard)  # the greeting
        time.sleep(SETTLE_S)

    def _read(self):
        for line in self.process.stdout:
            if found := re.search(f"({'|'.join(_KINDS)}) (.*)", line):
                channel, *numbers = map(int, re.findall(r"-?\d+", found[2]))
                self.heard.append([_KINDS[found[1]], channel + 1, *numbers])
                if found[1] == "Note off":
                    self.released_at = time.monotonic()

    def take(self):
        heard, self.heard = self.heard, []
        return heard

    def wait_for(self, kind):
        wait_for(lambda: any(message[0] == kind for message in self.heard))

    def quit(self):
        self.process.terminate()
        self.process.wait()


class Board:
    def __init__(self):
        self.client = SequencerClient("board")
        self._port = self.client.create_port("out", READ_PORT)
        wait_for(self._port.list_subscribers)

    def sustain(self, value):
        self.client.event_output(ControlChangeEvent(0, SUSTAIN, value), port=self._port)
        self.client.drain_output()
        time.sleep(SETTLE_S / 2)


def perform(name):
    play(name).wait()
    time.sleep(SETTLE_S / 2)


def connect_late():
    early = Dump("-p", "midiconv")
    tell("greeting", early.take())
    player = play("held.wav")
    early.wait_for("on")
    late = Dump("-p", "midiconv")
    tell("late greeting", late.take())
    tell("beside a latecomer", early.take())
    player.terminate()
    early.wait_for("off")
    time.sleep(SETTLE_S)
    return early, late


def freeze(first, second):
    """The kernel serves subscribers in order, so there is one on each side of the frozen one."""
    last = Dump("-p", "midiconv")
    for dump in (first, second, last):
        dump.take()
    player = play("vibrato.wav")
    second.wait_for("on")
    second.process.send_signal(signal.SIGSTOP)
    player.wait()
    perform("phrase.wav")
    second.take()
    second.process.send_signal(signal.SIGCONT)
    time.sleep(2 * SETTLE_S)
    tell("beside the frozen", [first.take(), last.take()])
    tell("on waking", second.take())
    perform("phrase.wav")
    tell("after waking", second.take())
    for dump in (first, second, last):
        dump.quit()


def reconnect():
    scenario.SETTINGS.write_text(
        scenario.CONFIGURATION + 'connect = "aseqdump"\n[control]\nconnect = "board"\n'
    )
    run("systemctl", "reload", "midiconv")
    time.sleep(3)
    scenario.wait_for_capture()
    synth = Dump()
    tell("connected", synth.take())
    synth.quit()
    synth = Dump()  # at once, so under the same name and number
    tell("reconnected", synth.take())
    return synth


def press_sustain(synth):
    board = Board()
    board.sustain(127)
    perform("phrase.wav")
    board.sustain(0)
    tell("sustained phrase", synth.take())
    board.sustain(127)
    board.client.close()
    time.sleep(SETTLE_S)
    tell("board pulled", synth.take())


def unplug_while_ports_change(synth):
    """An interface takes its MIDI ports with it, just as PortAudio's thread begins to spin."""
    board, cable = Board(), SequencerClient("cable")
    ports = [cable.create_port(str(number), WRITE_PORT) for number in range(10)]
    board.sustain(127)  # the daemon now looks for the board at every tick

    def remove_ports():
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(LISTENER_PRIORITY))
        for port in ports:
            time.sleep(0.02)
            port.close()

    player = play("held.wav")
    synth.wait_for("on")
    threading.Thread(target=remove_ports).start()
    unplugged = time.monotonic()
    scenario.unplug("snd_aloop")
    synth.wait_for("off")
    tell("release_s", synth.released_at - unplugged)
    player.wait()


def main():
    scenario.prepare()
    scenario.SETTINGS.write_text(scenario.CONFIGURATION + "mpe = true\n")
    scenario.plug("snd_aloop")
    run(*scenario.MIDICONV, "service", "install")
    scenario.wait_for_capture()
    pid = scenario.unit("MainPID")
    tell("hw_params", Path("/proc/asound/Loopback/pcm1c/sub0/hw_params").read_text())
    tell("sources", run("aconnect", "-i"))
    freeze(*connect_late())
    synth = reconnect()
    press_sustain(synth)
    unplug_while_ports_change(synth)
    tell("journal", scenario.journal())
    tell("same process", scenario.unit("MainPID") == pid)


if __name__ == "__main__":
    scenario.in_the_guest(main)
