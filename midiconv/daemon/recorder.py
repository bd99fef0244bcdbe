"""Recording what is played as MIDI takes, on a thread of its own."""

import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from midiconv.config.schema import RecordConfig
from midiconv.errors import reason
from midiconv.files.take import Take
from midiconv.midi.ordering import PlayedOrder
from midiconv.midi.protocol import NOTE_OFF, NOTE_ON, STATUS_MASK, state_slot

# What was played is on the disk this much later, plus the time that the disk takes. Chords first
# wait to be put in order.
SAVE_EVERY_S = 0.25
# Minutes of playing, should the disk stall.
MAX_QUEUED_BATCHES = 50_000
CLOSE_TIMEOUT_S = 2.0

Batch = list[tuple[float, bytes]]


class _Greeting(NamedTuple):
    messages: list[bytes]
    chords: bool


class TakeRecorder:
    """Never raises and never makes its caller wait. A failure ends it, with one warning."""

    def __init__(
        self,
        config: RecordConfig,
        greeting: list[bytes],
        warn: Callable[[str], None],
        chords: bool = False,
    ) -> None:
        self._folder = Path(config.directory).expanduser().absolute()
        self._silence_s = config.new_take_after_s
        self._greeting = greeting
        self._warn = warn
        self._queue: deque[Batch | _Greeting] = deque(maxlen=MAX_QUEUED_BATCHES)
        self._take: Take | None = None
        self._state: dict[bytes, bytes] = {}  # the last of each bend and controller
        self._order = PlayedOrder() if chords else None
        self._last_note_s = self._latest_s = self._written_s = 0.0
        self._last_heard = time.monotonic()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def path(self) -> Path | None:
        take = self._take
        return take.path if take else None

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def put(self, batch: Batch) -> None:
        """Queue messages, dated in seconds. Safe on the audio thread."""
        self._queue.append(batch)

    def greet_with(self, greeting: list[bytes], chords: bool = False) -> None:
        """Change what the takes that begin from here on start with. Safe on the audio thread."""
        self._queue.append(_Greeting(greeting, chords))

    def close(self) -> None:
        self._closing.set()
        self._thread.join(CLOSE_TIMEOUT_S)

    def _run(self) -> None:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            while not self._closing.wait(SAVE_EVERY_S):
                self._write_queued()
            self._write_queued(is_last=True)
        except OSError as error:
            kept = f" {self._take.path.name} is kept as far as it got." if self._take else ""
            self._warn(
                f"Recording to {self._folder} stopped: {reason(error)}.{kept} "
                "Playing goes on; mend that and reload to record again."
            )
        finally:
            self._end_take()

    def _write_queued(self, is_last: bool = False) -> None:
        heard = False
        while self._queue:
            heard, self._last_heard = True, time.monotonic()
            item = self._queue.popleft()
            if isinstance(item, _Greeting):
                self._change_to(item)
            elif item:
                self._latest_s = max(self._latest_s, *(seconds for seconds, _ in item))
                self._write_all(self._order.take(item, self._latest_s) if self._order else item)
        now_s = self._latest_s + time.monotonic() - self._last_heard
        if order := self._order:
            ready = order.finish() if is_last else order.take([], now_s)
            self._write_all(ready)
            heard = heard or bool(ready)
        if self._take and (heard or self._take.held):
            self._take.save(now_s - self._written_s)

    def _change_to(self, greeting: _Greeting) -> None:
        if self._order:
            self._write_all(self._order.finish())
        self._greeting = greeting.messages
        self._order = (self._order or PlayedOrder()) if greeting.chords else None

    def _write_all(self, batch: Batch) -> None:
        for seconds, message in batch:
            self._write(seconds, message)
            self._written_s = seconds

    def _write(self, seconds: float, message: bytes) -> None:
        kind, take = message[0] & STATUS_MASK, self._take
        if take and not take.held and seconds - self._last_note_s >= self._silence_s:
            take.save()
            self._end_take()
        if kind == NOTE_ON and not self._take:
            self._take = Take(self._folder, seconds, [*self._greeting, *self._state.values()])
        if kind in (NOTE_ON, NOTE_OFF):
            self._last_note_s = seconds
        elif (slot := state_slot(message)) is not None:
            self._state[slot] = message
        if self._take:
            self._take.add(seconds, message)

    def _end_take(self) -> None:
        take, self._take = self._take, None
        if take:
            take.close()
