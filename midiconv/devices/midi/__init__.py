"""MIDI ports, through RtMidi."""
