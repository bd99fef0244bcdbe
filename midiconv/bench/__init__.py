"""Measuring what the engine costs on this machine."""
