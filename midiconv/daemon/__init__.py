"""The running process: its main loop, its audio callback and its shutdown."""
