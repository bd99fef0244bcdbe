"""Defaults that the command line shows without loading the sample tools."""

SMOOTHNESS_S = 0.05
