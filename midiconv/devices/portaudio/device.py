"""An input or an output that PortAudio can open."""

from dataclasses import dataclass
from typing import Literal

PIPEWIRE = "PipeWire"
WASAPI = "Windows WASAPI"

Direction = Literal["input", "output"]


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    system: str  # ALSA, PipeWire, JACK, Core Audio and so on
    channels: int
    sample_rate: int
    latency_s: float
    is_default: bool
    # The rest is PipeWire's.
    node: str = ""  # "" follows the desktop's default
    card: str = ""
    aliases: tuple[str, ...] = ()  # the ALSA devices that lead here
    min_block: int = 0

    @property
    def label(self) -> str:
        return f'"{self.name}" ({self.system})'
