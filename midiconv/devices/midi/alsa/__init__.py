"""ALSA's sequencer, through the binding in alsa-midi."""
