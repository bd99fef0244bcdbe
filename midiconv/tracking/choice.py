"""Making the tracker that the settings choose. Importing this does not load the compiler."""

from importlib import import_module

from midiconv.tracking.interface import Tracker
from midiconv.tracking.settings import TrackerSettings


def make_tracker(settings: TrackerSettings, sample_rate: int, channels: int = 1) -> Tracker:
    """A compiled and warm tracker. Only the chosen detector is imported and compiled."""
    if settings.chords:
        from midiconv.tracking.chords.tracker import ChordTracker

        return ChordTracker(settings, sample_rate, channels)
    if settings.detector == "bacf":
        from midiconv.tracking.bacf.tracker import BacfTracker

        return BacfTracker(settings, sample_rate, channels)
    from midiconv.tracking.classic.tracker import ClassicTracker

    method = import_module(entry_module(settings)).METHOD
    return ClassicTracker(method, settings, sample_rate, channels)


def entry_module(settings: TrackerSettings) -> str:
    """The module with the entry point that `make_tracker` compiles for these settings."""
    if settings.chords:
        return "midiconv.tracking.chords.tracker"
    if settings.detector == "bacf":
        return "midiconv.tracking.bacf.tracker"
    return f"midiconv.tracking.classic.{settings.detector}"
