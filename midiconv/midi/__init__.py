"""From note events to MIDI: articulation, ports and files."""
