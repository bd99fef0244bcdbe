"""What PipeWire's JACK layer does not report, read from its cycles."""

# Before 0.3.71 it does not say that the server has gone: the cycles just stop. Checks are
# counted, not timed, so that a suspended process sees no loss. This is about 2 s.
MAX_IDLE_CHECKS = 10
# A longer jump is a move to another device's clock, or a stall that the input's watch counts.
MAX_GAP_FRAMES = 48_000


class Pulse:
    def __init__(self) -> None:
        self._idle_checks = 0
        self._frames = self._clock = 0

    def beat(self, frames: int, clock: int) -> bool:
        """End a cycle at this frame of the server's clock, and say whether it ended late.

        0.3.65 calls a client's xrun callback only for the sound card's own dropouts.
        """
        gap, same_size = clock - self._clock, frames == self._frames
        self._idle_checks, self._frames, self._clock = 0, frames, clock
        return same_size and frames < gap <= MAX_GAP_FRAMES

    def has_stopped(self) -> bool:
        """For the main loop, at each check of the port."""
        self._idle_checks += 1
        return self._idle_checks > MAX_IDLE_CHECKS
