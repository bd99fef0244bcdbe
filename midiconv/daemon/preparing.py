"""Compiling ahead whatever a preset or a pedal could call for, so that switching is quick."""

from collections.abc import Iterator

from midiconv.config.changing import with_monitor
from midiconv.config.schema import Config
from midiconv.config.strings import tracker_settings
from midiconv.daemon.engines import idle_engine, may_monitor
from midiconv.dsp.compiler import is_warm
from midiconv.tracking.choice import entry_module

_SYNTH_ENTRY_MODULE = "midiconv.synth.mixer"


def must_prepare(config: Config) -> bool:
    return any(_cold(config))


def prepare(config: Config) -> None:
    """This can take many seconds."""
    for each in _cold(config):
        idle_engine(each)


def _cold(config: Config) -> Iterator[Config]:
    """The settings within reach of `config` whose engine would have to load or compile."""
    for each in (config, *config.presets.values()):
        if not is_warm(entry_module(tracker_settings(each))):
            yield each
    if may_monitor(config) and not is_warm(_SYNTH_ENTRY_MODULE):
        yield with_monitor(config, enabled=True)
