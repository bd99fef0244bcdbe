"""MIDI ports: outputs on ALSA through alsa-midi, and the rest through RtMidi."""
