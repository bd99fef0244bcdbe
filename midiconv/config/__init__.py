"""Settings: their schema, the instrument profiles, and loading them in layers."""
