"""Makes the chord tracker's weights. It is not installed with midiconv."""
