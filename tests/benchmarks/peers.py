"""Other converters' results on the corpus. They are quoted, and no script here re-runs them."""

PEERS = ("aubio 0.4.9", "Cycfi Q", "Basic Pitch 0.4.0")
# F1 and, for those that work live, the median latency in milliseconds.
QUOTED = {
    "plucks": ("0.846, 50", "0.759, 36", "0.764"),
    "runs": ("0.862, 53", "0.673, 44", "0.854"),
    "legato": ("0.374, 51", "0.909, 45", "0.823"),
    "bends": ("0.810, 51", "0.811, 32", "0.429"),
    "played": ("0.721, 50", "0.804, 44", "0.865"),
    "traps": ("0.849, 51", "0.647, 34", "0.609"),
    "rough": ("0.776, 52", "0.598, 48", "0.787"),
    "acoustic": ("0.564, 51", "0.178, 60", "0.664"),
    "bass-plucks": ("0.577, 53", "0.754, 76", "0.607"),
    "bass-runs": ("0.697, 56", "0.649, 107", "0.786"),
}
# Basic Pitch's F1 within 50 ms of the attack, the better of two settings for each set.
OFFLINE = {
    "chords": "0.892",
    "double-stops": "0.908",
    "arpeggios": "0.853",
    "comping": "0.662",
    "played": "0.898",
    "acoustic": "0.830",
    "techniques": "0.762",
}
