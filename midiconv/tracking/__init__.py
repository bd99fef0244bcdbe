"""From audio to note events: pitch, onsets and the life of a note."""
