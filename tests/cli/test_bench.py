import re

from tests.support.command import midiconv


def test_bench_prints_every_figure_for_the_given_settings():
    result = midiconv("bench", "--seconds", 1, "--instrument", "bass", "--channel", 3)
    assert result.returncode == 0
    for line in (
        r"Timing 1 s of synthesized bass, .*",
        r"Throughput +\d+ times real time",
        r"Callback, median +[\d.]+ us, [\d.]+% of a 64-frame block at 48 kHz",
        r"Callback, 99\.9% +[\d.]+ us, [\d.]+% of a 64-frame block at 48 kHz",
        r"Start-up +[\d.]+ s to the first possible note, with a warm cache",
        r"Memory +(\d+ MB resident|not known here)",
        r"Smallest block +(\d+ frames|none up to) .*",
        r".* the computing limit, not the driver's.*",
    ):
        assert re.search(f"^{line}$", result.stdout, re.MULTILINE), line


def test_bench_refuses_a_length_of_nothing():
    result = midiconv("bench", "--seconds", 0)
    assert result.returncode == 2
    assert "--seconds" in result.stderr
