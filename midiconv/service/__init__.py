"""The live daemon: its audio callback, its main loop and its shutdown."""
