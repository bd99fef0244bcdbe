"""Setting up: checking the machine, and calibrating to the instrument."""
