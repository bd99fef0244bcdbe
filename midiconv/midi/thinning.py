"""Thinning bend curves to the fewest points, so that they can be edited by hand.

A synth holds each value until the next. So a stretch of curve needs one point if it spans no
more than twice the allowed error, and making every stretch as long as it can be gives the fewest.
"""

from collections import deque
from dataclasses import dataclass

from midiconv.midi import protocol
from midiconv.midi.protocol import MIN_BEND, PITCH_BEND, STATUS_MASK, Dated

# A point's value is known only when its stretch ends, and later messages wait for it.
MAX_WAITING = 10_000


@dataclass(slots=True)
class _Point:
    seconds: float
    channel: int
    lowest: int  # the values that would still serve its whole stretch
    highest: int
    is_settled: bool = False

    def settle(self) -> None:
        """Take the centre of the wheel if it will do, and else the middle of the curve."""
        value = 0 if self.lowest <= 0 <= self.highest else (self.lowest + self.highest) // 2
        self.lowest = self.highest = value
        self.is_settled = True


class BendThinner:
    """A stream filter. Each channel's first and last bend, and all other messages, are kept."""

    def __init__(self, error_cents: float, bend_range: int) -> None:
        self._error = int(error_cents / 100 * -MIN_BEND / bend_range)
        self._moment: list[Dated] = []
        self._waiting: deque[Dated | _Point] = deque()
        self._points: dict[int, _Point] = {}  # the newest on each channel
        self._last: dict[int, int] = {}
        self._now_s = 0.0

    def take(self, messages: list[Dated]) -> list[Dated]:
        """Gives the messages that are ready, in order."""
        for seconds, message in messages:
            if seconds > self._now_s:
                self._end_moment()
                self._now_s = seconds
            self._moment.append((self._now_s, message))
        return self._ready()

    def finish(self) -> list[Dated]:
        self._end_moment()
        for channel, point in self._points.items():
            point.settle()
            if point.lowest != self._last[channel]:
                self._waiting.append(
                    (self._now_s, protocol.pitch_bend(channel, self._last[channel]))
                )
        return self._ready()

    def _end_moment(self) -> None:
        """Only a moment's last bend is heard. It takes the first one's place, before any note."""
        if len(self._moment) == 1 and (only := self._moment[0][1])[0] & STATUS_MASK == PITCH_BEND:
            self._follow(self._moment.pop()[0], only)  # by far the commonest case
            return
        bends = {m[0]: m for _, m in self._moment if m[0] & STATUS_MASK == PITCH_BEND}
        for seconds, message in self._moment:
            if message[0] & STATUS_MASK != PITCH_BEND:
                self._waiting.append((seconds, message))
            elif bend := bends.pop(message[0], None):
                self._follow(seconds, bend)
        self._moment.clear()

    def _follow(self, seconds: float, bend: bytes) -> None:
        channel, value = bend[0] & ~STATUS_MASK, (bend[2] << 7 | bend[1]) + MIN_BEND
        self._last[channel] = value
        point = self._points.get(channel)
        error = self._error if point else 0
        lowest, highest = value - error, value + error
        if point and lowest <= point.highest and highest >= point.lowest:
            if lowest > point.lowest:
                point.lowest = lowest
            if highest < point.highest:
                point.highest = highest
            return
        if point:
            point.settle()
        self._points[channel] = _Point(seconds, channel, lowest, highest, is_settled=not error)
        self._waiting.append(self._points[channel])

    def _ready(self) -> list[Dated]:
        ready: list[Dated] = []
        while self._waiting:
            first = self._waiting[0]
            if isinstance(first, _Point):
                if not first.is_settled and len(self._waiting) < MAX_WAITING:
                    break
                first.settle()
                first = (first.seconds, protocol.pitch_bend(first.channel, first.lowest))
            ready.append(first)
            self._waiting.popleft()
        return ready
