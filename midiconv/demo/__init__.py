"""The demo: a riff, and the synthesized string that plays it."""
