"""Making the tracker that the settings choose. Importing this does not load the compiler."""

from importlib import import_module
from typing import TYPE_CHECKING

from midiconv.tracking.settings import TrackerSettings

if TYPE_CHECKING:
    from midiconv.tracking.bacf.tracker import Tracker


def make_tracker(settings: TrackerSettings, sample_rate: int, channels: int = 1) -> "Tracker":
    """A compiled and warm tracker. Only the chosen detector is imported and compiled."""
    if settings.detector == "bacf":
        from midiconv.tracking.bacf.tracker import Tracker

        return Tracker(settings, sample_rate, channels)
    from midiconv.tracking.classic.tracker import ClassicTracker

    method = import_module(f"midiconv.tracking.classic.{settings.detector}").METHOD
    return ClassicTracker(method, settings, sample_rate, channels)
