"""What PipeWire needs, whether it is reached through its ALSA device or its JACK layer."""
