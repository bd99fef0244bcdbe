"""Audio and MIDI ports of a JACK server, through JACK-Client."""
