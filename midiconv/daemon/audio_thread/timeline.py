"""One clock for a recording, across engines and outages."""

import time


class Timeline:
    """Follows the samples while audio flows, and the system's clock across each gap."""

    def __init__(self) -> None:
        self._origin_s = self._latest_s = time.monotonic()

    def anchor(self, position_s: float) -> None:
        """Say that this position in the audio is now."""
        self._origin_s = max(time.monotonic(), self._latest_s) - position_s

    def date(self, position_s: float) -> float:
        """The time of a position in the audio. It is never before the last one given."""
        self._latest_s = max(self._latest_s, self._origin_s + position_s)
        return self._latest_s

    def date_freely(self, position_s: float) -> float:
        """As `date`, but it may go back, as the notes of a chord do."""
        self.date(position_s)
        return self._origin_s + position_s
