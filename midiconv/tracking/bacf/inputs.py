"""Finding the instrument on input 1 or 2.

One input is followed at a time and the two are never mixed, so a silent side or sides out of
phase do no harm.
"""

from midiconv.dsp.compiler import kernel
from midiconv.dsp.records import Samples

# Each input's level is the peak of its changes, which ignores an offset, held for seconds.
HOLD_SECONDS = 3.0
# The other input takes over when it is 12 dB louder: no stereo image is that lopsided.
TAKE_OVER = 4.0
MAX_CHANGE = 100.0


class Side:
    previous: float
    level: float


class Chooser:
    first: Side
    second: Side
    fade: float  # what a level keeps of itself per sample
    channel: int


@kernel
def choose_input(chooser: Chooser, frames: Samples, out: Samples) -> None:
    """Copy the louder of the first two columns to `out`."""
    for i in range(len(out)):
        first = _measure(chooser.first, frames[i, 0], chooser.fade)
        second = _measure(chooser.second, frames[i, 1], chooser.fade)
        if second > TAKE_OVER * first:
            chooser.channel = 1
        elif first > TAKE_OVER * second:
            chooser.channel = 0
        out[i] = frames[i, chooser.channel]


@kernel
def _measure(side: Side, sample: float, fade: float) -> float:
    change = abs(sample - side.previous)
    side.previous = sample
    side.level = max(side.level * fade, change if change < MAX_CHANGE else 0.0, 1e-9)
    return side.level
