"""The last stage: it joins the sound to what came before, and limits it with no delay."""

import math

from midiconv.dsp.compiler import inlined

# Leaves room for rounding to 16 bits.
CEILING = 0.98
# Several cycles of the lowest note, so that the gain does not follow the wave and distort it.
RECOVERY_MS = 150.0
# A step that is spread over this time is no longer a click.
SEAM_MS = 3.0
INAUDIBLE = 1e-9


class Output:
    recovery: float  # what `excess` keeps of itself per sample
    seam_fade: float  # and what `seam` does
    excess: float  # of the recent peak over the ceiling
    at_seam: bool  # the next sample need not follow from the last
    seam: float
    last: float  # before limiting


def set_up_output(output: Output, rate: int) -> None:
    output.recovery = math.exp(-1000 / (RECOVERY_MS * rate))
    output.seam_fade = math.exp(-1000 / (SEAM_MS * rate))
    output.at_seam = True


@inlined
def put_out(output: Output, sample: float) -> float:
    if output.at_seam:
        output.seam, output.at_seam = output.last - sample, False
    if abs(output.seam) > INAUDIBLE:
        sample += output.seam
        output.seam *= output.seam_fade
    output.last = sample
    if abs(sample) <= CEILING and output.excess < INAUDIBLE:
        return sample
    output.excess = max(output.excess * output.recovery, abs(sample) - CEILING)
    return sample * CEILING / (CEILING + output.excess)
