"""What every tracker offers. Importing this does not load the compiler."""

from typing import Any, Protocol

from numpy.typing import NDArray

from midiconv.tracking.events import NoteEvent


class Tracker(Protocol):
    """Causal, and blind to how the audio is cut into blocks. It is compiled when it is built."""

    @property
    def samples(self) -> int:
        """How many frames it has taken."""

    @property
    def level_db(self) -> float:
        """The input's recent peak."""

    @property
    def channel(self) -> int:
        """The input in use, counted from 0."""

    @property
    def clipped(self) -> int:
        """How many samples have reached full scale."""

    @property
    def too_low(self) -> int | None:
        """The lowest note that it has heard below its range, and so not played."""

    def process(self, block: NDArray[Any]) -> list[NoteEvent]:
        """Take (frames,) or (frames, channels) samples and give what they decided, in order."""

    def finish(self) -> list[NoteEvent]:
        """End whatever sounds. Tracking can go on afterwards."""
