"""From note events to MIDI bytes, with no I/O."""
