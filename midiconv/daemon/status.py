"""What a running daemon says about itself."""

import dataclasses
from collections.abc import Callable
from typing import Any, Literal


@dataclasses.dataclass(frozen=True)
class Status:
    state: Literal["playing", "waiting"]
    device: str
    port: str
    sample_rate: int
    block_size: int
    channel: int  # the input in use, from 1
    level_db: float
    clipped: int  # samples at full scale so far
    pitch: float | None  # in semitones; None between notes
    load: float  # the callback's time as a share of the block's: the recent mean
    peak_load: float
    dropouts: int
    reconnects: int
    recording: str | None  # the take that is being written
    uptime_s: float
    preset: str = "default"
    monitor: str | None = None  # its output; None when it is off
    # Measuring takes milliseconds, so it waits until somebody asks for `as_dict`.
    tuner: Callable[[], dict[str, Any] | None] = dataclasses.field(
        default=lambda: None, compare=False, repr=False
    )

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "tuner": self.tuner()}
