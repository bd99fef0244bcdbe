"""Measurements on recorded audio, as plain functions on arrays."""
