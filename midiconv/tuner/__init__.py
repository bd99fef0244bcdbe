"""The tuner: its input, its needle and its dial."""
