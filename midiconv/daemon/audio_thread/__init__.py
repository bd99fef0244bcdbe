"""What runs in the audio callback. It never compiles, logs, locks or touches a disk."""
