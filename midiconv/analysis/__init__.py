"""Measurements of tones and takes, as plain functions on arrays."""
