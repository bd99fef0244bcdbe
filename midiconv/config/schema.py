"""Every setting, with its default and its limits. `config/midiconv.toml` explains them."""

from collections.abc import Iterator
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from midiconv.config import values
from midiconv.config.profiles import PROFILES
from midiconv.config.values import ANY_CASE, Key, Real, Text, Whole, WholeOrAuto
from midiconv.tracking.settings import (
    MAX_SAMPLE_RATE,
    MIN_SAMPLE_RATE,
    Response,
    StringSettings,
    TrackerSettings,
)

Backend = Literal["portaudio", "jack"]
MidiApi = Literal["auto", "alsa", "jack", "coremidi", "winmm"]

MAX_INPUTS = 64


def _has_profile(name: str) -> str:
    if name not in PROFILES:
        raise ValueError("no such profile")
    return name


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class AudioConfig(Section):
    backend: Annotated[Backend, ANY_CASE] = values.choice("portaudio", get_args(Backend))
    device: Text = Field(
        default="", description='part of a name in quotes, or "" for the default input'
    )
    channel: WholeOrAuto = values.whole(None, 1, MAX_INPUTS)
    sample_rate: WholeOrAuto = values.whole(None, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE)
    block_size: Whole = values.whole(128, 16, 4096)


class TrackingConfig(Section):
    response: Annotated[Response, ANY_CASE] = values.choice(
        TrackerSettings.response, get_args(Response)
    )
    concert_pitch_hz: Real = values.real(TrackerSettings.concert_pitch_hz, 380, 500)
    lowest_note: Key = values.note(StringSettings.lowest_semitone)
    highest_note: Key = values.note(StringSettings.highest_semitone)
    gate_open_db: Real = values.real(TrackerSettings.gate_open_db, -120, 0)
    gate_close_db: Real = values.real(TrackerSettings.gate_close_db, -120, 0)


class MidiConfig(Section):
    api: Annotated[MidiApi, ANY_CASE] = values.choice("auto", get_args(MidiApi))
    port: Text = Field(
        default="midiconv", min_length=1, max_length=60, description="a name of 1 to 60 characters"
    )
    connect: Text = Field(
        default="", description='part of a name in quotes, or "" for a virtual port'
    )
    channel: Whole = values.whole(1, 1, 16)
    bend_range: Whole = values.whole(2, 1, 96)
    velocity_soft_db: Real = values.real(-26.0, -120, 0)
    velocity_hard_db: Real = values.real(-4.0, -120, 0)


class RecordConfig(Section):
    directory: Text = Field(default="", description='a folder in quotes, or "" for no recording')
    new_take_after_s: Real = values.real(30.0, 1, 86_400)


class ServiceConfig(Section):
    socket: Text = Field(default="", description='a path in quotes, or "" for the usual one')


class Config(Section):
    """Checked, read-only settings, such as `config.midi.channel`. Get one from `load_config`."""

    instrument: Annotated[str, ANY_CASE, AfterValidator(_has_profile)] = values.choice(
        "guitar", PROFILES
    )
    audio: AudioConfig = AudioConfig()
    tracking: TrackingConfig = TrackingConfig()
    midi: MidiConfig = MidiConfig()
    record: RecordConfig = RecordConfig()
    service: ServiceConfig = ServiceConfig()


def _fields(section: type[Section], prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from _fields(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, field


SETTINGS = dict(_fields(Config))  # by dotted key, such as "midi.channel"

# In each pair the first setting must be below the second.
ORDERED_PAIRS = (
    ("tracking.lowest_note", "tracking.highest_note"),
    ("tracking.gate_close_db", "tracking.gate_open_db"),
    ("midi.velocity_soft_db", "midi.velocity_hard_db"),
)
