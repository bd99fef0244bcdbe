from midiconv.cli.meter import Meter, meter_line
from midiconv.daemon.status import Status


def playing(level_db, pitch, channel, clipped, dropouts):
    device = ("playing", "guitar", "port", 48_000, 128)
    return Status(*device, channel, level_db, clipped, pitch, 0, 0, dropouts, 0, None, 1)


def test_the_line_shows_level_note_and_cents():
    line = meter_line(playing(-18.2, 56.88, 2, 0, 0), clipping=False)
    assert line.rstrip() == "in 2 [##################......] -18 dB  A3  -12 cents"


def test_the_line_shows_silence_and_trouble():
    line = meter_line(playing(float("-inf"), None, 1, 9, 2), clipping=True)
    assert line == "in 1 [........................] -72 dB  -              CLIPPING  2 dropouts"


def test_off_a_terminal_each_trouble_is_told_once(capsys):
    meter = Meter()
    for count in range(5):
        meter.show(playing(-3, 60, 1, count, count))
    output = capsys.readouterr()
    assert output.out == ""
    assert [output.err.count(word) for word in ("clipping", "dropped out")] == [1, 1]


def test_on_a_terminal_the_line_leaves_room_for_ctrl_c_and_is_erased(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    meter = Meter()
    meter.show(playing(level_db=-18, pitch=57.2, channel=1, clipped=0, dropouts=0))
    meter.close()
    _, drawn, erased = capsys.readouterr().out.split("\r")
    assert len(drawn.removesuffix("\x1b[K") + "^C") < 40
    assert erased == "\x1b[K"
