"""The recent wave, as far back as the largest window reaches, and how often it is read."""

from typing import Annotated

from midiconv.dsp.compiler import inlined, kernel
from midiconv.dsp.records import Samples

MAX_SPAN = 16_384


class Tape:
    """A ring that stores every sample twice, so that a frame never has to wrap round."""

    values: Annotated[Samples, 2 * MAX_SPAN]
    head: int
    span: int  # working samples in a frame
    step_ms: int  # from one frame to the next


@kernel
def record(tape: Tape, samples: Samples) -> None:
    for sample in samples:
        tape.values[tape.head] = tape.values[tape.head + tape.span] = sample
        tape.head = tape.head + 1 if tape.head + 1 < tape.span else 0


@inlined
def frame(tape: Tape) -> Samples:
    """The last `span` samples, oldest first."""
    return tape.values[tape.head : tape.head + tape.span]
