"""Turning dry recordings into a sampled instrument whose layers crossfade without phasing."""
