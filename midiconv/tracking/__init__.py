"""From audio to note events: the trackers' interface, and a folder for each tracker."""
