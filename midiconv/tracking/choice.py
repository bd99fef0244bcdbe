"""Making the tracker that the settings choose. Importing this does not load the compiler."""

from importlib import import_module

from midiconv.tracking.interface import Tracker
from midiconv.tracking.settings import (
    HIGHEST_CHORD_SEMITONE,
    LOWEST_CHORD_SEMITONE,
    TrackerSettings,
)


def make_tracker(settings: TrackerSettings, sample_rate: int, channels: int = 1) -> Tracker:
    """A compiled and warm tracker. Only the chosen detector is imported and compiled."""
    if uses_network(settings):
        from midiconv.tracking.chords.tracker import ChordTracker

        return ChordTracker(settings, sample_rate, channels)
    if settings.detector == "bacf":
        from midiconv.tracking.bacf.tracker import BacfTracker

        return BacfTracker(settings, sample_rate, channels)
    from midiconv.tracking.classic.tracker import ClassicTracker

    method = import_module(entry_module(settings)).METHOD
    return ClassicTracker(method, settings, sample_rate, channels)


def uses_network(settings: TrackerSettings) -> bool:
    """It knows one ordinary input, and would take a note below its range for an overtone."""
    if settings.chords:
        return True
    string, *others = settings.strings
    in_range = (
        string.lowest_semitone >= LOWEST_CHORD_SEMITONE
        and string.highest_semitone <= HIGHEST_CHORD_SEMITONE
    )
    return settings.network and settings.detector == "bacf" and in_range and not others


def entry_module(settings: TrackerSettings) -> str:
    """The module with the last entry point that `make_tracker` compiles for these settings."""
    if uses_network(settings):
        return "midiconv.tracking.chords.frame"
    if settings.detector == "bacf":
        return "midiconv.tracking.bacf.tracker"
    return f"midiconv.tracking.classic.{settings.detector}"
