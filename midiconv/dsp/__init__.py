"""Small compiled signal blocks. They do no I/O and know nothing of notes."""
